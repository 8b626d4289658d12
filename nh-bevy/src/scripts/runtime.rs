//! Points the engine and the ECS functions at the script that is about to run.
//!
//! The host is busy while a script runs, so what a call from one script to another needs of it is
//! here, where both can reach it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use bevy::asset::handle_internal_asset_events;
use bevy::prelude::*;
use nh_core::raw::mods;
use nh_core::{Program, ScriptId, Vm};
use nh_engine::{Engine, ScriptIo};

use super::component::{ScriptCanvas, ScriptOf};
use super::sound_news::{SoundNews, Speaker};
use crate::NhScript;
use crate::ecs::{EcsAccess, Pool};
use crate::reflect::HostValues;
use crate::running::{CallingScript, Running};

/// Whose code runs, and at whose expense.
#[derive(Clone)]
pub(crate) struct Identity {
    pub(crate) running: Running,
    pub(crate) pool: Rc<Pool>,
}

/// What a call needs to know of a script that has started.
pub(super) struct Started {
    pub(super) carrier: Entity,
    pub(super) asset: AssetId<NhScript>,
    pub(super) pool: Rc<Pool>,
    pub(super) program: Program,
}

pub(crate) struct Runtime {
    pub(crate) engine: Engine,
    pub(crate) ecs: Rc<EcsAccess>,
    pub(crate) values: Rc<HostValues>,
    pub(super) started: RefCell<HashMap<ScriptId, Started>>,
}

impl Runtime {
    /// The identity of a script, unless it has ended.
    pub(crate) fn identity_of(&self, world: &World, script: ScriptId) -> Option<Identity> {
        let started = self.started.borrow();
        let &Started { carrier, asset, ref pool, .. } = started.get(&script)?;
        let this = world.get::<ScriptOf>(carrier).map_or(carrier, |of| of.0);
        Some(Identity {
            running: Running { carrier, this, asset, of_mod: pool.of_mod() },
            pool: pool.clone(),
        })
    }

    /// The asset of `script`, or without one, of the oldest script of a mod.
    #[cfg(feature = "render")]
    pub(crate) fn asset_of(
        &self,
        script: Option<ScriptId>,
        of_mod: mods::ModId,
    ) -> Option<AssetId<NhScript>> {
        let started = self.started.borrow();
        let own = || started.iter().filter(|it| it.1.pool.of_mod() == of_mod).map(|it| *it.0).min();
        started.get(&script.or_else(own)?).map(|started| started.asset)
    }

    /// Runs a script's code with the world lent to it.
    pub(super) fn run_as<T>(
        &self,
        vm: &mut Vm,
        world: &mut World,
        script: &Identity,
        code: impl FnOnce(&mut Vm) -> T,
    ) -> T {
        self.enter(vm, world, script);
        let result = vm.with_context(world, code);
        self.leave(world, script);
        result
    }

    pub(super) fn enter(&self, vm: &Vm, world: &mut World, Identity { running, pool }: &Identity) {
        self.ecs.enter(*running, pool);
        self.engine.shots().switch_to(running.of_mod);
        let calling = CallingScript {
            this: running.this,
            carrier: running.carrier,
            mod_name: pool.mark.map(|mark| mark.name),
        };
        match world.get_resource_mut() {
            Some(mut earlier) => *earlier = calling,
            None => world.insert_resource(calling),
        }
        let mut spare;
        let io = match world.get_mut::<ScriptCanvas>(running.carrier) {
            Some(canvas) => &mut canvas.into_inner().io,
            // The entity is gone, and its last code paints nowhere.
            None => {
                spare = self.engine.new_script();
                spare.canvas.begin_frame(mods::limits(vm, running.of_mod), Vec2::ZERO);
                &mut spare
            }
        };
        io.canvas.others = pool.painted.get().minus(io.usage());
        self.engine.exchange(io);
    }

    pub(super) fn leave(&self, world: &mut World, Identity { running, pool }: &Identity) {
        let mut spare;
        let (io, serial) = match world.get_mut::<ScriptCanvas>(running.carrier).map(Mut::into_inner)
        {
            Some(canvas) => (&mut canvas.io, Some(canvas.serial)),
            None => {
                spare = ScriptIo::default();
                (&mut spare, None)
            }
        };
        self.engine.exchange(io);
        pool.painted.set(io.canvas.others.plus(io.usage()));
        if let Some(list) = io.take_changed_sounds() {
            SoundNews::tell(world, Speaker { script: *running, serial }, list);
        }
        self.add_made_assets(world);
    }

    /// Puts the assets that scripts have made into the world now, so that they are drawn in this frame.
    pub(super) fn add_made_assets(&self, world: &mut World) {
        if self.values.made.are_waiting.take() && world.contains_resource::<AssetServer>() {
            handle_internal_asset_events(world);
        }
    }
}
