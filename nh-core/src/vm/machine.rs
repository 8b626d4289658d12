//! Owns the arena, and alternates between running scripts inside it and collecting outside it.
//!
//! gc-arena cannot collect while any code holds its values. So `Vm::drive` enters the arena and
//! runs tasks until they give a [`Break`]; deals with that outside, by collecting or by calling a
//! host function that needs the whole VM; and enters again with a [`Resume`] that says how to go
//! on.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use gc_arena::{Gc, Mutation};
use nh_compiler::environment::Environment;

use super::collector::{Collector, Stress, WorldArena};
use super::context::Context;
use super::driver::{Break, Driver, Reports, Resume};
use super::host::Host;
use super::module::Module;
use super::spending::Spender;
use super::tasks::Tasks;
use super::world::World;
use super::{
    Budget, Checkpoint, Fault, FaultKind, Languages, ModId, Outcome, Reentry, Rules, Runner,
};
use crate::heap::{Account, Heap, Ledger, Value};
use crate::{Error, Limit, Program, ScriptId};

/// The interpreter leaves the arena after burning this much fuel, even if it allocates nothing.
const SLICE: i64 = 1 << 20;
/// A collection that a script forces costs it a unit of fuel for this many bytes.
const TRACED_PER_FUEL: usize = 32;
/// How deeply the host may call back into scripts from its own functions. These are the only calls
/// that nest on the native stack.
const MOST_REENTRIES: usize = 32;

/// Runs any number of scripts, which share nothing but their `@shared` variables.
///
/// A VM stays on the thread that made it. [`Vm::compiler`] lets other threads compile for it.
pub struct Vm {
    /// What the compiler must know of this VM, such as the host's functions.
    pub(crate) environment: Arc<Environment>,
    /// How many scripts have ever been loaded, including those since unloaded.
    pub(crate) scripts_loaded: u64,
    /// Whether the host has called [`Vm::begin_frame`], and so decides when budgets are renewed.
    pub(crate) host_marks_frames: bool,
    /// The scripts whose calls to the host have called back in, outermost first.
    pub(crate) interrupted: Vec<ScriptId>,
    /// Scripts that were unloaded while they were running. They go when the outermost call ends.
    pub(crate) doomed: Vec<ScriptId>,
    pub(crate) host: Host,
    pub(crate) reports: Reports,
    arena: WorldArena,
    collector: Collector,
    /// Pays for code, and whatever else belongs to no script.
    account: Rc<Account>,
    /// The number of the present frame. A script's budgets are renewed when it changes.
    pub(crate) frame: u64,
    /// Set while tasks run. Only a panic leaves it set, after which a fiber may be half updated and
    /// must never run.
    is_driving: bool,
}

impl Vm {
    pub(crate) fn with_languages(languages: Languages) -> Self {
        let ledger = Rc::new(Ledger::default());
        let account = Account::new(&ledger);
        let arena = WorldArena::new(|mc| World::new(mc, &account));
        let host = Host::new(SLICE, languages);
        let collector = Collector::new(&arena, ledger);
        Self {
            host,
            reports: Reports::default(),
            arena,
            collector,
            account,
            environment: Arc::default(),
            scripts_loaded: 0,
            host_marks_frames: false,
            interrupted: Vec::new(),
            doomed: Vec::new(),
            frame: 1,
            is_driving: false,
        }
    }

    pub(crate) fn apply_stress(&mut self, stress: Stress) {
        if stress == Stress::Unoptimised {
            (Arc::make_mut(&mut self.environment).optimises, self.host.shuns_quick_paths) =
                (false, true);
        } else {
            (self.collector.stress, self.host.slice) = (Some(stress), 0);
        }
    }

    /// Caps the time that collecting garbage takes in a frame; see [`Vm::begin_frame`]. Work that
    /// does not fit is put off, until the heap is four times what was last alive or a script nears
    /// its memory limit.
    ///
    /// With no budget, a heap of up to 4 MiB is collected in one go, and a larger one in step with
    /// what scripts allocate.
    pub fn set_collection_budget(&mut self, budget: Option<Duration>) -> &mut Self {
        self.collector.budget = budget;
        self
    }

    /// Starts a new frame, which renews the collector's budget and those of the scripts.
    pub(crate) fn next_frame(&mut self) {
        (self.frame, self.collector.spent) = (self.frame + 1, Duration::ZERO);
    }

    /// The bytes held by all scripts and their code, including garbage not yet collected.
    pub fn heap_bytes(&self) -> usize {
        self.collector.ledger.in_use()
    }

    pub(crate) fn new_budget(&self, of_mod: ModId) -> Rc<Budget> {
        Budget::new(of_mod, Account::new(&self.collector.ledger))
    }

    /// Frees all garbage now. The VM does this by itself, a little at a time.
    pub fn collect_garbage(&mut self) {
        self.collector.collect_all(&mut self.arena);
    }

    /// Enters the arena to look at the world.
    pub(crate) fn read<T>(&self, read: impl for<'gc> FnOnce(&World<'gc>) -> T) -> T {
        self.arena.mutate(|_, world| read(world))
    }

    /// Enters the arena to change the world.
    pub(crate) fn edit<T>(
        &mut self,
        edit: impl for<'gc> FnOnce(&'gc Mutation<'gc>, &mut World<'gc>) -> T,
    ) -> T {
        self.arena.mutate_root(|mc, world| edit(mc, world))
    }

    /// Enters the arena to change the world and the host together. `edit` is also given the account
    /// that pays for what belongs to no script.
    pub(crate) fn with_everything<T>(
        &mut self,
        edit: impl for<'gc> FnOnce(&'gc Mutation<'gc>, &mut World<'gc>, &mut Host, &Rc<Account>) -> T,
    ) -> T {
        self.arena.mutate_root(|mc, world| edit(mc, world, &mut self.host, &self.account))
    }

    /// Does whatever collection is due, for work that makes garbage and runs no script.
    pub(crate) fn collect_a_little(&mut self) {
        self.collector.step(&mut self.arena);
    }

    /// Links `program`, or finds the module already linked for it, counts one more user of that
    /// module, and hands it to `install`. With `replacing`, the module's slots agree with that
    /// script's.
    pub(crate) fn link(
        &mut self,
        (program, of_mod): (&Program, ModId),
        replacing: Option<ScriptId>,
        install: impl for<'gc> FnOnce(&mut World<'gc>, Gc<'gc, Module<'gc>>),
    ) -> Result<(), Error> {
        self.arena.mutate_root(|mc, world| {
            let layout = replacing.map(|script| world.realms[&script].module.layout.clone());
            let linked = world.modules.iter_mut().find(|(module, _)| {
                Arc::ptr_eq(&module.program.0, &program.0)
                    && module.of_mod == of_mod
                    && layout.as_ref().is_none_or(|layout| Rc::ptr_eq(layout, &module.layout))
            });
            let module = if let Some((module, users)) = linked {
                *users += 1;
                *module
            } else {
                let heap = Heap::unlimited(mc, &self.account, world.empty_shape);
                let module = Module::link(
                    &heap,
                    &mut self.host,
                    (program, of_mod),
                    layout.unwrap_or_default(),
                )?;
                world.modules.push((module, 1));
                world.shared.resize(self.host.shared_names.len(), Value::UNSET);
                module
            };
            install(world, module);
            Ok(())
        })
    }

    /// Checks that `script` is loaded, and renews its budgets if the frame is new.
    pub(crate) fn prepare(&mut self, script: ScriptId) -> Result<(), Error> {
        self.arena.mutate_root(|_, world| {
            let runner = world.runners.get_mut(&script).ok_or_else(|| {
                Error::request("this script is not loaded")
                    .with_help("it was unloaded, or belongs to another VM")
            })?;
            let state = &mut runner.state;
            if std::mem::replace(&mut state.frame, self.frame) != self.frame {
                let limits = self.host.limits_of(state.budget.of_mod);
                state.budget.renew(self.frame, limits.fuel_per_frame);
                state.spending.clear();
            }
            Ok(())
        })
    }

    fn with_driver<T>(
        &mut self,
        script: ScriptId,
        work: impl for<'gc> FnOnce(&mut Driver<'_, 'gc>) -> T,
    ) -> T {
        self.arena.mutate_root(|mc, world| {
            let budget = &world.runners[&script].state.budget;
            let marks = self.collector.marks(&budget.account, self.host.limits_of(budget.of_mod));
            work(&mut Driver {
                world,
                host: &self.host,
                reports: &mut self.reports,
                mc,
                script,
                marks,
            })
        })
    }

    /// Runs `work`, which cannot fail, in the context of a script that has been through
    /// [`Self::prepare`].
    pub(crate) fn enter<T>(
        &mut self,
        script: ScriptId,
        work: impl for<'gc> FnOnce(&mut Context<'_, 'gc>, &mut Tasks<'_, 'gc>) -> T,
    ) -> T {
        self.with_driver(script, |driver| driver.enter(work))
    }

    /// Runs `work`, which may fail, in the context of a prepared script. If it lacks memory and a
    /// collection makes room, it is run again.
    pub(crate) fn attempt<T>(
        &mut self,
        script: ScriptId,
        mut work: impl for<'gc> FnMut(&mut Context<'_, 'gc>, &mut Tasks<'_, 'gc>) -> Outcome<T>,
    ) -> Result<T, Error> {
        loop {
            let allocated = self.collector.ledger.allocated();
            match self.enter(script, &mut work).map_err(|fault| *fault.0) {
                Ok(result) => return Ok(result),
                Err(FaultKind::NeedsMemory(bytes)) => {
                    let made = (self.collector.ledger.allocated() - allocated) as usize;
                    self.make_room(script, bytes.saturating_add(made))?;
                }
                Err(other) => return Err(Fault::from(other).into_error()),
            }
        }
    }

    /// Runs `work`, which may fail, in the context of a prepared script. It cannot be run again, so
    /// the memory limit is lifted while it runs.
    pub(crate) fn attempt_once<T>(
        &mut self,
        script: ScriptId,
        work: impl for<'gc> FnOnce(&mut Context<'_, 'gc>, &mut Tasks<'_, 'gc>) -> Outcome<T>,
    ) -> Result<T, Error> {
        let mut work = Some(work);
        self.attempt(script, |context, tasks| match work.take() {
            Some(work) => context.unlimited(|context| work(context, tasks)),
            None => Err(Error::limit(Limit::Memory, "this value is too large for a script").into()),
        })
    }

    /// Advances a script's tick, and runs the tasks that are then due.
    pub(crate) fn run_due_tasks(&mut self, script: ScriptId) {
        let has_work = self.edit(|_, world| {
            world.runners.get_mut(&script).is_some_and(|runner| {
                runner.state.tick += 1;
                runner.scheduler.begin_tick(runner.state.tick)
            })
        });
        if has_work && self.prepare(script).is_ok() {
            self.drive(script);
        }
    }

    /// The rules of a script's language, if the script is loaded.
    pub(crate) fn rules_of(&self, script: ScriptId) -> Option<&'static dyn Rules> {
        let language =
            self.read(|world| Some(world.realms.get(&script)?.module.program.0.language));
        language.map(|language| self.host.languages.rules(language))
    }

    /// Runs the active and due tasks of a prepared script until there are none.
    pub(crate) fn drive(&mut self, script: ScriptId) {
        assert!(
            !std::mem::replace(&mut self.is_driving, true),
            "this VM was interrupted by a panic"
        );
        let mut resume = Resume::Continue;
        loop {
            let stop = self.with_driver(script, |driver| driver.run(resume));
            resume = match stop {
                Break::Done => {
                    self.collector.step(&mut self.arena);
                    self.is_driving = false;
                    return;
                }
                Break::Reenter(work) => self.reenter(script, work),
                Break::NeedsMemory(bytes) => {
                    self.make_room(script, bytes).map_or_else(Resume::Fail, |()| Resume::Retry)
                }
                Break::Allocated if self.is_pressed(script) => {
                    self.make_room(script, 0).map_or_else(Resume::Fail, |()| Resume::Continue)
                }
                Break::Allocated | Break::Breathe => {
                    self.collector.step(&mut self.arena);
                    Resume::Continue
                }
            };
        }
    }

    /// Runs a host function that takes the whole VM. Whatever was running is set aside meanwhile.
    fn reenter(&mut self, script: ScriptId, work: Reentry) -> Resume {
        if self.interrupted.len() >= MOST_REENTRIES {
            let message = format!(
                "this passes the limit of {MOST_REENTRIES} calls from the host back into scripts"
            );
            return Resume::Fail(
                Error::limit(Limit::CallDepth, message)
                    .with_help("a callback may be calling itself"),
            );
        }
        let account = self.account.clone();
        self.edit(|mc, world| world.set_aside(&Heap::unlimited(mc, &account, world.empty_shape)));
        self.interrupted.push(script);
        self.is_driving = false;
        let answer = work(self);
        assert!(
            !std::mem::replace(&mut self.is_driving, true),
            "this VM was interrupted by a panic"
        );
        assert_eq!(
            self.interrupted.pop(),
            Some(script),
            "a host function replaced the VM that called it"
        );
        self.edit(|_, world| world.take_up());
        Resume::Reply(answer)
    }

    /// Runs the call that `Tasks::begin_call` readied, to its end. The value that it gave is then
    /// the result of `World::caller`.
    pub(crate) fn finish_call(&mut self, script: ScriptId) -> Result<(), Error> {
        self.drive(script);
        self.reports.call.take().map_or(Ok(()), Err)
    }

    /// Runs `work` on the checkpoint of the reload under way, if there is one. `work` is also given
    /// the scratch stack, and a heap whose allocations count against no script.
    pub(crate) fn with_checkpoint<T>(
        &mut self,
        work: impl for<'gc> FnOnce(&Heap<'gc>, &mut Checkpoint<'gc>, &[Value<'gc>]) -> T,
    ) -> Option<T> {
        self.arena.mutate_root(|mc, world| {
            let heap = Heap::unlimited(mc, &self.account, world.empty_shape);
            world.checkpoint.as_mut().map(|checkpoint| work(&heap, checkpoint, &world.scratch))
        })
    }

    /// Enters the arena to change the world, with a heap whose allocations count against `script` but
    /// cannot fail.
    pub(crate) fn edit_with_heap<T>(
        &mut self,
        script: ScriptId,
        edit: impl for<'gc> FnOnce(&Heap<'gc>, &mut World<'gc>) -> T,
    ) -> T {
        self.arena.mutate_root(|mc, world| {
            let account = &world.runners[&script].state.budget.account;
            edit(&Heap::unlimited(mc, account, world.empty_shape), world)
        })
    }

    fn is_pressed(&self, script: ScriptId) -> bool {
        self.read(|world| {
            let budget = &world.runners[&script].state.budget;
            self.collector.is_pressed(&budget.account, self.host.limits_of(budget.of_mod))
        })
    }

    /// Fails if a prepared script is over its memory limit, even after a collection.
    pub(crate) fn check_memory(&mut self, script: ScriptId) -> Result<(), Error> {
        if self.is_pressed(script) { self.make_room(script, 0) } else { Ok(()) }
    }

    /// Collects everything, at the cost of the script's fuel. Fails if the script still may not
    /// have `bytes` more.
    fn make_room(&mut self, script: ScriptId, bytes: usize) -> Result<(), Error> {
        let budget = self.read(|world| world.runners[&script].state.budget.clone());
        let (account, limits) = (&budget.account, self.host.limits_of(budget.of_mod).clone());
        // What could never fit needs no collection to refuse.
        if bytes > limits.memory_bytes {
            return self.collector.admit(account, &limits, bytes);
        }
        let mut fuel = budget.fuel.get();
        fuel.has_some()?;
        self.edit(|mc, world| {
            for task in &world.active {
                if let Some(fiber) =
                    task.fiber(mc).as_mut().filter(|fiber| !fiber.code().chunk.is_bridge())
                {
                    fiber.clear_dead_registers();
                }
            }
        });
        self.collect_garbage();
        let admitted = self.collector.admit(account, &limits, bytes);
        // While all goes well, a script's fuel does not depend on what others hold.
        let traced = if admitted.is_ok() { account.in_use() / 4 } else { self.heap_bytes() };
        fuel.owe(traced / TRACED_PER_FUEL);
        budget.fuel.set(fuel);
        self.edit(|_, world| {
            let runner = world.runners.get_mut(&script);
            if let Some(Runner { state, .. }) = runner.map(Box::as_mut) {
                state.spending.add(Spender::Collecting, (traced / TRACED_PER_FUEL) as i64);
            }
        });
        admitted
    }
}
