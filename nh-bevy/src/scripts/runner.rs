//! The one place where script code runs.

use bevy::prelude::*;
use nh_core::raw::Hook;
use nh_core::{Args, Error, Vm};
use nh_engine::{Canvas, Engine};

use super::component::ScriptCanvas;
use super::instance::Instance;
use super::reporter::Reporter;
use crate::ecs::{EcsAccess, Running};
use crate::reflect::AssetValues;

/// The world, and the parts of the host that it takes to run an instance's code.
pub(super) struct InstanceRunner<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) engine: &'a Engine,
    pub(super) ecs: &'a EcsAccess,
    pub(super) reporter: &'a mut Reporter,
    pub(super) world: &'a mut World,
    pub(super) assets: &'a AssetValues,
    pub(super) retries_failed_hooks: bool,
}

impl InstanceRunner<'_> {
    /// Runs `edit` on the entity's canvas, if it has one.
    pub(super) fn canvas(&mut self, entity: Entity, edit: impl FnOnce(&mut Canvas)) {
        if let Some(mut canvas) = self.world.get_mut::<ScriptCanvas>(entity) {
            edit(&mut canvas.io.canvas);
        }
    }

    /// Runs an instance's code with the world lent to it, and reports the errors of its tasks.
    pub(super) fn attempt<T>(&mut self, instance: &Instance, code: impl FnOnce(&mut Vm) -> T) -> T {
        let entity = instance.entity;
        self.ecs.running.set(Running { carrier: entity, this: instance.this });
        self.assets.running.set((entity, instance.asset));
        let mut spare;
        let io = match self.world.get_mut::<ScriptCanvas>(entity) {
            Some(canvas) => &mut canvas.into_inner().io,
            // The entity is gone, and its last code paints nowhere.
            None => {
                spare = self.engine.new_script();
                spare.canvas.begin_frame(self.vm.limits(), Vec2::ZERO);
                &mut spare
            }
        };
        self.engine.exchange(io);
        let result = self.vm.with_context(self.world, code);
        match self.world.get_mut::<ScriptCanvas>(entity) {
            Some(mut canvas) => self.engine.exchange(&mut canvas.io),
            None => self.engine.exchange(&mut default()),
        }
        for error in self.vm.take_errors() {
            self.reporter.failed(self.world, entity, error);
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
        self.attempt(instance, code)
            .map_err(|error| self.reporter.failed(self.world, instance.entity, error))
            .ok()
    }

    /// Calls a hook if the script has it, and gives `true` if it ran to its end. A hook that fails
    /// is switched off until the next reload, unless the game says otherwise.
    pub(super) fn call(&mut self, instance: &mut Instance, hook: Hook, args: impl Args) -> bool {
        let Some(script) = instance.script.filter(|_| instance.hooks.has(hook)) else {
            return false;
        };
        let has_run = self.run(instance, |vm| vm.call::<()>(script, hook.name(), args)).is_some();
        instance.hooks.set(hook, has_run || self.retries_failed_hooks);
        has_run
    }
}
