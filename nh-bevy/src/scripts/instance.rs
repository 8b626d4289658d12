//! One instance of a script, and the one way in which its code is run.

use bevy::prelude::*;
use nh_core::{Args, Error, ScriptId, Vm};
use nh_engine::{Canvas, Engine};

use super::component::{Script, ScriptCanvas};
use super::hooks::{Hook, HookSet};
use super::reporter::Reporter;
use crate::NhScript;
use crate::assets::Version;

/// The state of its asset that an instance has last acted on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Seen {
    Nothing,
    Missing,
    Version(Version),
}

pub(super) struct Instance {
    pub(super) entity: Entity,
    pub(super) asset: AssetId<NhScript>,
    pub(super) seen: Seen,
    /// The last version could not be loaded.
    pub(super) is_behind: bool,
    /// `None` until a version has loaded.
    pub(super) script: Option<ScriptId>,
    /// The hooks that it has and that have not failed since the last reload.
    pub(super) hooks: HookSet,
    /// Those of `game_init` and `main` that need not run again.
    pub(super) started: HookSet,
    pub(super) update_takes_dt: bool,
}

impl Instance {
    pub(super) fn new(entity: Entity, asset: AssetId<NhScript>) -> Self {
        let (hooks, started) = Default::default();
        Self {
            entity,
            asset,
            seen: Seen::Nothing,
            is_behind: false,
            script: None,
            hooks,
            started,
            update_takes_dt: false,
        }
    }

    pub(super) fn is_attached(&self, world: &World) -> bool {
        world.get::<Script>(self.entity).is_some_and(|script| script.0.id() == self.asset)
    }
}

/// All that it takes to run an instance.
pub(super) struct Runner<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) engine: &'a Engine,
    pub(super) reporter: &'a mut Reporter,
    pub(super) world: &'a mut World,
}

impl Runner<'_> {
    pub(super) fn canvas(&mut self, entity: Entity, edit: impl FnOnce(&mut Canvas)) {
        if let Some(mut canvas) = self.world.get_mut::<ScriptCanvas>(entity) {
            edit(&mut canvas.io.canvas);
        }
    }

    /// Runs script code for `entity`, and reports every error that comes of it.
    pub(super) fn run<T>(
        &mut self,
        entity: Entity,
        code: impl FnOnce(&mut Vm) -> Result<T, Error>,
    ) -> Option<T> {
        let result = match self.world.get_mut::<ScriptCanvas>(entity) {
            Some(mut canvas) => self.engine.with_script(&mut canvas.io, || code(self.vm)),
            // The entity is gone, and its last code paints nowhere.
            None => {
                let mut io = self.engine.new_script();
                io.canvas.begin_frame(self.vm.limits().draw_calls_per_frame, Vec2::ZERO);
                self.engine.with_script(&mut io, || code(self.vm))
            }
        };
        for error in self.vm.take_errors() {
            self.reporter.failed(self.world, entity, error);
        }
        result.map_err(|error| self.reporter.failed(self.world, entity, error)).ok()
    }

    /// Calls a hook if the script has it, and gives whether it ran to its end.
    pub(super) fn call(&mut self, instance: &mut Instance, hook: Hook, args: impl Args) -> bool {
        let Some(script) = instance.script.filter(|_| instance.hooks.has(hook)) else {
            return false;
        };
        let has_run =
            self.run(instance.entity, |vm| vm.call::<()>(script, hook.name(), args)).is_some();
        instance.hooks.set(hook, has_run);
        has_run
    }
}
