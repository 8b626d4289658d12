//! Loading scripts, calling them and running their tasks.

use std::fmt;
use std::sync::Arc;

use gc_arena::{DynamicRoot, Gc, Rootable};

use super::convert::sealed::{Input, Maker};
use super::{Args, FromScript};
use crate::bytecode::{DeclarationKind, FunctionSlot};
use crate::error::nearest;
use crate::front::Environment;
use crate::heap::{self, Outcome, Status, Value};
use crate::reload::{self, TaskPolicy};
use crate::stdlib::Random;
use crate::syntax::ast::VariableKind;
use crate::vm::{Context, Machine};
use crate::{Error, Program, Reload, ScriptId};

/// Runs any number of scripts, which share nothing but their `@shared` variables.
///
/// A VM stays on the thread that made it. [`Vm::compiler`] lets other threads compile for it.
pub struct Vm {
    pub(super) machine: Machine,
    pub(super) environment: Arc<Environment>,
    pub(super) seed: u64,
    scripts_loaded: u64,
    host_marks_frames: bool,
}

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
    /// A VM with the built-in functions and the default [`Limits`](crate::Limits).
    pub fn new() -> Self {
        Self {
            machine: Machine::new(),
            environment: Arc::default(),
            seed: 0,
            scripts_loaded: 0,
            host_marks_frames: false,
        }
    }

    /// Starts a frame, renewing every script's fuel and log lines.
    ///
    /// Until this is first called, each load, call and tick counts as a frame of its own.
    pub fn begin_frame(&mut self) {
        self.host_marks_frames = true;
        self.machine.frame += 1;
    }

    fn begin_entry(&mut self) -> &mut Machine {
        self.machine.frame += u64::from(!self.host_marks_frames);
        &mut self.machine
    }

    /// Makes a new instance of `program` and runs its initialisers. It does not start `main`.
    pub fn load(&mut self, program: &Program) -> Result<ScriptId, Error> {
        let random = Random::for_script(self.seed, self.scripts_loaded);
        reload::load(self.begin_entry(), program, random).inspect(|_| self.scripts_loaded += 1)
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

    /// Cancels a script's tasks and frees all that it owns.
    pub fn unload(&mut self, script: ScriptId) {
        reload::unload(self.begin_entry(), script);
    }

    /// The code that a script is running, if it is loaded.
    pub fn program(&self, script: ScriptId) -> Option<Program> {
        self.machine
            .read(|world| world.realms.get(&script).map(|realm| realm.module.program.clone()))
    }

    /// Calls a script's function, which must finish without waiting.
    pub fn call<R: FromScript>(
        &mut self,
        script: ScriptId,
        function: &str,
        args: impl Args,
    ) -> Result<R, Error> {
        let machine = self.begin_entry();
        machine.prepare(script)?;
        machine.enter(script, |context, tasks| {
            call_parts(context, function, args).map(|parts| tasks.begin_call(context, &parts))
        })?;
        machine.finish_call(script)?;
        machine.attempt(script, |context, tasks| convert(context, tasks.caller.result()))
    }

    /// Starts a script's function as a task, and runs it until it first waits. If it fails, the
    /// error is among those of [`Vm::take_errors`].
    pub fn start(
        &mut self,
        script: ScriptId,
        function: &str,
        args: impl Args,
    ) -> Result<Task, Error> {
        let machine = self.begin_entry();
        machine.prepare(script)?;
        machine.enter(script, |context, tasks| {
            call_parts(context, function, args).map(|parts| *tasks.scratch = parts)
        })?;
        let started = machine.attempt(script, |context, tasks| {
            let parts = tasks.scratch.clone();
            tasks.begin_task(context, &parts).map(|_| ())
        });
        let root = machine.edit(|mc, world| {
            world.scratch.clear();
            world.active.last().map(|&task| world.handles.stash(mc, Gc::new(mc, task)))
        });
        started?;
        machine.drive(script);
        root.map(|root| Task { script, root })
            .ok_or_else(|| Error::request("the task did not start"))
    }

    /// Whether a task has returned, failed or been cancelled.
    pub fn has_ended(&self, task: &Task) -> bool {
        self.machine.read(|world| {
            let is_loaded = world.runners.contains_key(&task.script);
            !is_loaded || world.handles.fetch(&task.root).has_ended()
        })
    }

    /// What a task returned. `None` if it is still running, failed or was cancelled.
    pub fn result<R: FromScript>(&mut self, task: &Task) -> Result<Option<R>, Error> {
        let machine = self.begin_entry();
        machine.prepare(task.script)?;
        machine.edit(|_, world| {
            if let Status::Returned(value) = world.handles.fetch(&task.root).status() {
                world.scratch.push(value);
            }
        });
        let result = machine.attempt(task.script, |context, tasks| {
            tasks.scratch.last().map(|&value| convert(context, value)).transpose()
        });
        machine.edit(|_, world| world.scratch.clear());
        result
    }

    /// The value of a script's global or constant.
    pub fn global<R: FromScript>(&mut self, script: ScriptId, name: &str) -> Result<R, Error> {
        let machine = self.begin_entry();
        machine.prepare(script)?;
        machine.attempt(script, |context, _| {
            let value = export(context, name, "global")?;
            convert(context, value)
        })
    }

    /// Advances every script by one tick, in the order they were loaded, and takes the errors.
    #[must_use = "these are the only report of tasks that failed"]
    pub fn tick(&mut self) -> Vec<Error> {
        for script in self.machine.read(|world| world.runners.keys().copied().collect::<Vec<_>>()) {
            self.tick_script(script);
        }
        self.take_errors()
    }

    /// Advances one script by one tick, resuming its due tasks in the order they were started.
    pub fn tick_script(&mut self, script: ScriptId) {
        let machine = self.begin_entry();
        let has_work = machine.edit(|_, world| {
            world.runners.get_mut(&script).is_some_and(|runner| {
                runner.state.tick += 1;
                runner.scheduler.begin_tick(runner.state.tick)
            })
        });
        if has_work && machine.prepare(script).is_ok() {
            machine.drive(script);
        }
    }

    /// Passes over the ticks in which none of a script's tasks is due, for a host with no clock to
    /// keep to.
    pub fn skip_idle_ticks(&mut self, script: ScriptId) {
        self.machine.edit(|_, world| {
            if let Some(runner) = world.runners.get_mut(&script)
                && let Some(due) = runner.scheduler.next_wake(runner.state.tick)
            {
                runner.state.tick = due - 1;
            }
        });
    }

    /// The errors that have ended tasks since this was last called. Of a flood from one script,
    /// only the first are kept.
    pub fn take_errors(&mut self) -> Vec<Error> {
        std::mem::take(&mut self.machine.reports.errors)
    }

    /// How many of a script's tasks are unfinished.
    pub fn task_count(&self, script: ScriptId) -> usize {
        self.machine
            .read(|world| world.runners.get(&script).map_or(0, |runner| runner.state.tasks_alive))
    }

    /// The bytes held by all scripts and their code, including garbage not yet collected.
    pub fn heap_bytes(&self) -> usize {
        self.machine.heap_bytes()
    }

    /// Frees all garbage now. The VM does this by itself, a little at a time.
    pub fn collect_garbage(&mut self) {
        self.machine.collect_all();
    }
}

fn convert<'gc, R: FromScript>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Outcome<R> {
    R::from_script(Input { context, value, index: 0 }).map_err(|rejected| rejected.0)
}

/// The value that a script's file-level name has now.
fn export<'gc>(context: &Context<'_, 'gc>, name: &str, wanted: &str) -> Result<Value<'gc>, Error> {
    let program = &context.module.program.0;
    let Some(&id) = program.exports.get(name) else {
        let error = Error::request(format!("the script has no {wanted} `{name}`"));
        return Err(match nearest(name, program.exports.keys().map(|name| name.as_str())) {
            Some(near) => error.with_help(format!("did you mean `{near}`?")),
            None => error,
        });
    };
    let slot = context.module.slot(id);
    Ok(match &program.declaration(id).kind {
        DeclarationKind::Function(_) => Value::function(context.stamp.script(), FunctionSlot(slot)),
        DeclarationKind::Global(global) if global.kind == VariableKind::Shared => {
            context.shared[slot as usize]
        }
        DeclarationKind::Global(_) => context.globals[slot as usize],
        DeclarationKind::Constant(literal) => context.literal(literal),
        DeclarationKind::LocalShared | DeclarationKind::Erased => Value::NIL,
    })
}

fn call_parts<'gc>(
    context: &Context<'_, 'gc>,
    function: &str,
    args: impl Args,
) -> Result<Vec<Value<'gc>>, Error> {
    let mut parts = vec![export(context, function, "function")?];
    args.for_each(Maker(&context.heap), &mut |argument| parts.push(argument.0));
    Ok(parts)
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
