//! Runs an instance's code, and reports what goes wrong.

use bevy::prelude::*;
use nh_core::raw::{Hook, mods};
use nh_core::{Args, Error, Vm};
use nh_engine::Canvas;

use super::component::ScriptCanvas;
use super::instance::Instance;
use super::reporter::Reporter;
use super::runtime::{Identity, Runtime};

/// The world, and the parts of the host that it takes to run an instance's code.
pub(super) struct InstanceRunner<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) runtime: &'a Runtime,
    pub(super) reporter: &'a mut Reporter,
    pub(super) world: &'a mut World,
    pub(super) retries_failed_hooks: bool,
}

impl InstanceRunner<'_> {
    /// Runs `edit` on the instance's canvas, if it has one.
    pub(super) fn canvas(&mut self, instance: &Instance, edit: impl FnOnce(&mut Canvas)) {
        if let Some(ScriptCanvas { io, .. }) =
            self.world.get_mut(instance.entity).map(Mut::into_inner)
        {
            let others = instance.pool.painted.get().minus(io.usage());
            edit(&mut io.canvas);
            instance.pool.painted.set(others.plus(io.usage()));
        }
    }

    /// Runs a script's code with the world lent to it, and reports the errors of its tasks and of
    /// those that it has started in other scripts.
    pub(super) fn attempt<T>(&mut self, script: &Identity, code: impl FnOnce(&mut Vm) -> T) -> T {
        let result = self.runtime.run_as(self.vm, self.world, script, code);
        for error in self.vm.take_errors() {
            let culprit = error.script().and_then(|it| self.runtime.identity_of(self.world, it));
            self.reporter.failed(
                self.world,
                culprit.as_ref().unwrap_or(script).running.carrier,
                error,
            );
        }
        result
    }

    /// Runs an instance's code as [`Self::attempt`] does, and also reports the error that `code`
    /// itself returns, giving `None` in that case.
    pub(super) fn run<T>(
        &mut self,
        instance: &Instance,
        code: impl FnOnce(&mut Vm) -> Result<T, Error>,
    ) -> Option<T> {
        self.attempt(&instance.identity(), code)
            .map_err(|error| self.reporter.failed(self.world, instance.entity, error))
            .ok()
    }

    /// Calls a hook if the script has it, and gives `true` if it ran to its end. A hook that fails
    /// is switched off until the next reload, unless the game says otherwise.
    pub(super) fn call(&mut self, instance: &mut Instance, hook: Hook, args: impl Args) -> bool {
        let Some(script) = instance.script.filter(|_| instance.hooks.has(hook)) else {
            return false;
        };
        // Others in its pool may have burnt the frame's fuel, which is no fault of this hook's.
        let is_starved = mods::has_had_runaway(self.vm, &instance.pool.budget);
        let has_run = self.run(instance, |vm| vm.call::<()>(script, hook.name(), args)).is_some();
        instance.hooks.set(hook, has_run || is_starved || self.retries_failed_hooks);
        has_run
    }
}
