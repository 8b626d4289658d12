//! Loading scripts, calling them and running their tasks.

use std::fmt;
use std::rc::Rc;

use gc_arena::{DynamicRoot, Gc, Rootable};
use nh_compiler::language::Hook;

use super::exports::{export, global_place};
use super::{Args, FromScript, IntoScript, StartingValues};
use crate::heap::{self, Status, Value};
use crate::reload::{self, TaskPolicy};
use crate::vm::{Budget, Context, ModId, Outcome, Random, Vm};
use crate::{Error, Program, Reload, ScriptId, Snapshot, snapshot};

/// A task that the host started, with [`Vm::start`].
#[derive(Clone)]
pub struct Task {
    script: ScriptId,
    root: DynamicRoot<Rootable![heap::Task<'_>]>,
}

impl Default for Vm {
    fn default() -> Self {
        Self::new()
    }
}

impl Vm {
    /// Starts a frame, renewing every script's fuel and log lines, and the collector's budget.
    ///
    /// Until this is first called, each load, call and tick counts as a frame of its own.
    pub fn begin_frame(&mut self) {
        self.host_marks_frames = true;
        self.next_frame();
    }

    /// Readies the VM for a request from the host. Unless that comes from inside a call, it starts
    /// a frame if the host does not mark them, and unloads the scripts whose unloading was put off.
    pub(super) fn begin_entry(&mut self) -> &mut Self {
        if self.interrupted.is_empty() {
            if !self.host_marks_frames {
                self.next_frame();
            }
            while let Some(script) = self.doomed.pop() {
                reload::unload(self, script);
            }
        }
        self
    }

    /// Makes a new instance of `program` and runs its initialisers. It does not start `main`.
    ///
    /// Danmakufu script runs as far as the end of `@Initialize`. An error after its top level is
    /// among those of [`Vm::take_errors`].
    pub fn load(&mut self, program: &Program) -> Result<ScriptId, Error> {
        self.load_with(program, &StartingValues::new())
    }

    /// Like [`Vm::load`], with values for some globals in place of their initialisers.
    pub fn load_with(
        &mut self,
        program: &Program,
        starting: &StartingValues,
    ) -> Result<ScriptId, Error> {
        self.load_on(self.new_budget(ModId::NONE), program, starting)
    }

    /// Loads a script that draws on `budget`.
    pub(crate) fn load_on(
        &mut self,
        budget: Rc<Budget>,
        program: &Program,
        starting: &StartingValues,
    ) -> Result<ScriptId, Error> {
        let may_start_at_one = self.host.languages.rules(program.0.language).starts_random_at_one();
        let random = Random::for_script(self.host.seeding, self.scripts_loaded, may_start_at_one);
        reload::load(self.begin_entry(), program, budget, random, |vm, script| {
            starting.install(vm, script)
        })
        .inspect(|_| self.scripts_loaded += 1)
    }

    /// Compiles and loads a script that is a single file. `path` names it in errors.
    pub fn load_source(&mut self, path: &str, source: impl AsRef<[u8]>) -> Result<ScriptId, Error> {
        self.load(&self.compiler().compile(path, source)?)
    }

    /// Gives a running script new code, keeping all the state that the edit did not touch. After
    /// an error, the script is as it was.
    pub fn reload(&mut self, script: ScriptId, program: &Program) -> Result<Reload, Error> {
        self.reload_with(script, program, TaskPolicy::MoveOrRestart)
    }

    pub(super) fn reload_with(
        &mut self,
        script: ScriptId,
        program: &Program,
        policy: TaskPolicy,
    ) -> Result<Reload, Error> {
        reload::reload(self.begin_entry(), script, program, policy)
    }

    /// Cancels a script's tasks and frees all that it owns. A script that is in the middle of a
    /// call to the host finishes first.
    pub fn unload(&mut self, script: ScriptId) {
        reload::unload(self.begin_entry(), script);
    }

    /// Saves these scripts, with their tasks and the `@shared` variables that they declare. What
    /// cannot be saved is an error that gives the path to it.
    ///
    /// ```
    /// # use nh_core::{Snapshot, Vm};
    /// let mut vm = Vm::new();
    /// let script = vm.load_source("count.nh", "n := 0. #main() > loop > n += 1. /yield/. < <")?;
    /// vm.start(script, "main", ())?;
    /// let text = vm.save(&[script])?.to_ron();
    ///
    /// let mut later = Vm::new();
    /// let script = later.restore(&Snapshot::from_ron(&text)?, &[])?[0];
    /// assert!(later.tick().is_empty());
    /// assert_eq!(later.global::<i64>(script, "n")?, 2);
    /// # Ok::<(), nh_core::Error>(())
    /// ```
    pub fn save(&mut self, scripts: &[ScriptId]) -> Result<Snapshot, Error> {
        snapshot::save(self, scripts, &mut ())
    }

    /// Brings back the scripts of a snapshot, in the order they were saved, and drops those in
    /// `replaced`. No script code runs. After an error, nothing has changed.
    ///
    /// The scripts have the code that they were saved with; [`Vm::reload`] moves each on to
    /// today's, and before the next tick it restarts no task for what that has left behind. The difficulty, the seed and their `@shared` variables become what they were.
    pub fn restore(
        &mut self,
        snapshot: &Snapshot,
        replaced: &[ScriptId],
    ) -> Result<Vec<ScriptId>, Error> {
        snapshot::restore(self.begin_entry(), snapshot, replaced, &mut ())
    }

    /// The code that a script is running, if it is loaded.
    pub fn program(&self, script: ScriptId) -> Option<Program> {
        self.read(|world| world.realms.get(&script).map(|realm| realm.module.program.clone()))
    }

    /// Calls a script's function, which must finish without waiting.
    pub fn call<R: FromScript>(
        &mut self,
        script: ScriptId,
        function: &str,
        args: impl Args,
    ) -> Result<R, Error> {
        let call = |vm: &mut Self| {
            vm.call_value(script, |context| Ok(export(context, function, "function")?), args)
        };
        if function == Hook::Init.name() { reload::set_up(self, script, call) } else { call(self) }
    }

    /// Calls the value that `callee` gives, which must finish without waiting.
    pub(super) fn call_value<R: FromScript>(
        &mut self,
        script: ScriptId,
        callee: impl for<'gc> FnOnce(&Context<'_, 'gc>) -> Outcome<Value<'gc>>,
        args: impl Args,
    ) -> Result<R, Error> {
        self.begin_entry().prepare(script)?;
        self.attempt_once(script, |context, tasks| {
            call_parts(callee(context)?, context, args)
                .map(|parts| tasks.begin_call(context, &parts))
        })?;
        self.finish_call(script)?;
        self.attempt(script, |context, tasks| R::from_script(context, tasks.caller.result()))
    }

    /// Starts a script's function as a task, and runs it until it first waits. If it fails, the
    /// error is among those of [`Vm::take_errors`].
    pub fn start(
        &mut self,
        script: ScriptId,
        function: &str,
        args: impl Args,
    ) -> Result<Task, Error> {
        let vm = self.begin_entry();
        vm.prepare(script)?;
        vm.attempt_once(script, |context, tasks| {
            call_parts(export(context, function, "function")?, context, args)
                .map(|parts| *tasks.scratch = parts)
        })?;
        let started = vm.attempt(script, |context, tasks| {
            let parts = tasks.scratch.clone();
            tasks.begin_task(context, &parts).map(|_| ())
        });
        let root = vm.edit(|mc, world| {
            world.scratch.clear();
            world.active.last().map(|&task| world.handles.stash(mc, Gc::new(mc, task)))
        });
        started?;
        vm.drive(script);
        root.map(|root| Task { script, root })
            .ok_or_else(|| Error::request("the task did not start"))
    }

    /// Whether a task has returned, failed or been cancelled.
    pub fn has_ended(&self, task: &Task) -> bool {
        self.read(|world| {
            let is_loaded = world.runners.contains_key(&task.script);
            !is_loaded || world.handles.fetch(&task.root).has_ended()
        })
    }

    /// What a task returned. `None` if it is still running, failed or was cancelled.
    pub fn result<R: FromScript>(&mut self, task: &Task) -> Result<Option<R>, Error> {
        let vm = self.begin_entry();
        vm.prepare(task.script)?;
        vm.edit(|_, world| {
            if let Status::Returned(value) = world.handles.fetch(&task.root).status() {
                world.scratch.push(value);
            }
        });
        let result = vm.attempt(task.script, |context, tasks| {
            tasks.scratch.last().map(|&value| R::from_script(context, value)).transpose()
        });
        vm.edit(|_, world| world.scratch.clear());
        result
    }

    /// The value of a script's global or constant.
    pub fn global<R: FromScript>(&mut self, script: ScriptId, name: &str) -> Result<R, Error> {
        let vm = self.begin_entry();
        vm.prepare(script)?;
        vm.attempt(script, |context, _| {
            let value = export(context, name, "global")?;
            R::from_script(context, value)
        })
    }

    /// Assigns one of a script's globals.
    pub fn set_global(
        &mut self,
        script: ScriptId,
        name: &str,
        value: impl IntoScript,
    ) -> Result<(), Error> {
        self.begin_entry().prepare(script)?;
        self.attempt_once(script, |context, _| {
            let value = value.into_script(context)?;
            *global_place(context, name)?.1 = value;
            Ok(())
        })
    }

    /// Advances every script by one tick, in the order they were loaded, and gives what
    /// [`Vm::take_errors`] would.
    #[must_use = "these are the only report of tasks that failed"]
    pub fn tick(&mut self) -> Vec<Error> {
        for script in
            self.read(|world| world.runners.keys().map(|script| script.0).collect::<Vec<_>>())
        {
            self.tick_script(script);
        }
        self.take_errors()
    }

    /// Advances one script by one tick, resuming its due tasks in the order they were started.
    /// Inside a call from a script, it does nothing.
    pub fn tick_script(&mut self, script: ScriptId) {
        if !self.interrupted.is_empty() {
            return;
        }
        if let Some(rules) = self.begin_entry().rules_of(script) {
            rules.tick(self, script);
        }
    }

    /// Whether later ticks would run any of a script's code: it has unfinished tasks or, in
    /// Danmakufu script, a `@MainLoop`, and has not closed.
    pub fn is_running(&self, script: ScriptId) -> bool {
        self.has_blocks_to_run(script).is_some_and(|runs| runs || self.task_count(script) > 0)
    }

    fn has_blocks_to_run(&self, script: ScriptId) -> Option<bool> {
        self.rules_of(script)?.has_blocks_to_run(self, script)
    }

    /// Passes over the ticks in which none of a script's tasks is due, for a host with no clock to
    /// keep to.
    pub(crate) fn skip_idle_ticks(&mut self, script: ScriptId) {
        if self.has_blocks_to_run(script) != Some(false) {
            return;
        }
        self.edit(|_, world| {
            if let Some(runner) = world.runners.get_mut(&script)
                && let Some(due) = runner.scheduler.next_wake(runner.state.tick)
            {
                runner.state.tick = due - 1;
            }
        });
    }

    /// Takes the errors that have ended tasks since this was last called, and the warnings of host
    /// functions. If one script gives a flood of them, only the first are kept.
    pub fn take_errors(&mut self) -> Vec<Error> {
        std::mem::take(&mut self.reports.errors)
    }

    /// How many tasks of all scripts are unfinished.
    pub fn total_task_count(&self) -> usize {
        self.read(|world| world.runners.values().map(|runner| runner.state.tasks_alive()).sum())
    }

    /// How many of a script's tasks are unfinished.
    pub fn task_count(&self, script: ScriptId) -> usize {
        self.read(|world| world.runners.get(&script).map_or(0, |runner| runner.state.tasks_alive()))
    }
}

/// The callee followed by its arguments, as script values.
fn call_parts<'gc>(
    callee: Value<'gc>,
    context: &mut Context<'_, 'gc>,
    args: impl Args,
) -> Outcome<Vec<Value<'gc>>> {
    let mut parts = vec![callee];
    args.push_to(context, &mut parts).map(|()| parts)
}

impl fmt::Debug for Vm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vm").field("heap_bytes", &self.heap_bytes()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").field("script", &self.script).finish_non_exhaustive()
    }
}
