//! Sets up the context in which one script's tasks run, for as long as the arena is entered.

use gc_arena::{Gc, Mutation};

use super::context::Context;
use super::fuel::BYTES_PER_FUEL;
use super::host::Host;
use super::tasks::Tasks;
use super::world::{Runner, World};
use super::{Reentry, Reply};
use crate::heap::Heap;
use crate::{Error, ScriptId};

/// Errors from tasks, waiting for the host to take them.
#[derive(Default)]
pub(crate) struct Reports {
    pub(crate) errors: Vec<Error>,
    /// The error that ended the host's own call, if it failed.
    pub(crate) call: Option<Error>,
}

impl Reports {
    /// The most errors that are kept for one script; a flood says no more than its start.
    const MOST: usize = 64;

    /// Keeps `error` for the host, unless `script` already has too many waiting.
    pub(crate) fn add(&mut self, script: ScriptId, error: Error) {
        if self
            .errors
            .iter()
            .rev()
            .take(16 * Self::MOST)
            .filter(|other| other.script() == Some(script))
            .count()
            < Self::MOST
        {
            self.errors.push(error.in_script(script));
        }
    }
}

/// Why the driver has left the arena.
pub(super) enum Break {
    /// No task is active or due.
    Done,
    /// A slice of fuel is used up, and the collector may run.
    Breathe,
    /// The collector may run, and the last instruction allocated, so that instruction can be blamed
    /// if the script is over its memory limit.
    Allocated,
    /// The last instruction had no effect, and needs room for this many bytes.
    NeedsMemory(usize),
    /// A host function needs the whole VM.
    Reenter(Reentry),
}

/// How the driver is to go on after a [`Break`].
pub(super) enum Resume {
    Continue,
    /// Run the active task's last instruction again.
    Retry,
    /// Raise this error in the active task.
    Fail(Error),
    /// End the active task's call with what a host function that took the whole VM has returned.
    Reply(Reply),
}

/// Runs the tasks of `script` during one stay in the arena.
pub(crate) struct Driver<'a, 'gc> {
    pub(crate) world: &'a mut World<'gc>,
    pub(crate) host: &'a Host,
    pub(crate) reports: &'a mut Reports,
    pub(crate) mc: &'gc Mutation<'gc>,
    pub(crate) script: ScriptId,
    /// The `pause_at` and `full_at` of each [`Heap`] that the driver makes.
    pub(crate) marks: (u64, u64),
}

impl<'gc> Driver<'_, 'gc> {
    /// Runs `work` in the script's own realm.
    pub(crate) fn enter<T>(
        &mut self,
        work: impl FnOnce(&mut Context<'_, 'gc>, &mut Tasks<'_, 'gc>) -> T,
    ) -> T {
        self.enter_realm(self.script, work)
    }

    /// Runs `work` with the globals and functions of `realm`, and the tasks and budgets of the
    /// driver's script. That script then pays fuel for what `work` allocated.
    fn enter_realm<T>(
        &mut self,
        realm: ScriptId,
        work: impl FnOnce(&mut Context<'_, 'gc>, &mut Tasks<'_, 'gc>) -> T,
    ) -> T {
        let world = &mut *self.world;
        let (Some(realm), Some(runner)) =
            (world.realms.get_mut(&realm), world.runners.get_mut(&self.script))
        else {
            unreachable!("the machine checks that a script is loaded");
        };
        let Runner { scheduler, failed, state } = &mut **runner;
        let (pause_at, full_at) = self.marks;
        let heap = Heap {
            pause_at,
            full_at,
            ..Heap::unlimited(self.mc, &state.budget.account, world.empty_shape)
        };
        let allocated = heap.allocated();
        let mut context = Context {
            fuel: state.budget.fuel.get(),
            heap,
            host: self.host,
            shared: &mut world.shared,
            bridge: world.bridge,
            handles: world.handles,
            warning: None,
            unpaid_bytes: 0,
            globals: &mut realm.globals,
            functions: &Gc::as_ref(realm.module).functions,
            module: realm.module,
            stamp: realm.stamp,
            language: realm.module.program.0.language,
            given: &realm.given,
            state,
        };
        let takes_due_tasks = world.set_aside.is_empty() && !world.is_reloading;
        let (active, scratch, caller) = (&mut world.active, &mut world.scratch, world.caller);
        let result = work(
            &mut context,
            &mut Tasks {
                scheduler,
                failed,
                active,
                scratch,
                caller,
                takes_due_tasks,
                reports: self.reports,
            },
        );
        let paid_until = context.heap.allocated() - context.unpaid_bytes;
        context.fuel.owe((paid_until / BYTES_PER_FUEL - allocated / BYTES_PER_FUEL) as usize);
        context.state.budget.fuel.set(context.fuel);
        result
    }

    /// Runs until no task is active or due, or until the arena must be left.
    pub(super) fn run(&mut self, resume: Resume) -> Break {
        let (mut resume, mut realm) = (Some(resume), self.script);
        loop {
            if !self.world.realms.contains_key(&realm) {
                let error = Error::runtime("this function belongs to a script that has ended");
                resume =
                    Some(Resume::Fail(error.with_help("stop calling it once its script is gone")));
                realm = self.script;
            }
            match self.enter_realm(realm, |context, tasks| tasks.run(context, resume.take())) {
                Ok(stop) => return stop,
                Err(other) => realm = other,
            }
        }
    }
}
