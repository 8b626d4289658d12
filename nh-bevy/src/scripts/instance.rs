//! One instance of a script, and how it is tied to its entity.

use std::rc::Rc;

use bevy::ecs::change_detection::{MAX_CHANGE_AGE, Tick};
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::prelude::*;
use nh_core::raw::Hook;
use nh_core::{Program, ScriptId};

use super::component::{Script, ScriptCanvas, ScriptOf, ScriptOrder, ScriptPaused};
use super::hooks::HookSet;
use super::runtime::{Identity, Runtime, Started};
use crate::NhScript;
use crate::assets::Version;
use crate::ecs::Pool;
use crate::running::Running;

/// The state of its asset that an instance has last acted on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Seen {
    /// The asset has not been seen yet, usually because it is still loading.
    Nothing,
    /// The asset failed to load, and that has been reported.
    Missing,
    /// This version has been loaded, or tried and refused.
    Version(Version),
}

/// What the host keeps for one `Script` component.
pub(super) struct Instance {
    /// The carrier: the entity that has the `Script`.
    pub(super) entity: Entity,
    pub(super) asset: AssetId<NhScript>,
    /// When the `Script` was added, which tells it from one that has been removed and added again.
    pub(super) added: Tick,
    /// The key that instances run in the order of: the `ScriptOrder`, then the serial number.
    pub(super) rank: (ScriptOrder, u64),
    /// The entity that the script knows as `self`.
    pub(super) this: Entity,
    pub(super) pool: Rc<Pool>,
    /// Whether a script gave the carrier this `Script`, rather than the game.
    pub(super) is_heir: bool,
    pub(super) seen: Seen,
    /// Whether the latest version of the asset failed to compile or to load.
    pub(super) is_behind: bool,
    /// The script in the VM. It is `None` until a version has loaded.
    pub(super) script: Option<ScriptId>,
    /// The hooks that the script has, less those that have failed since the last reload.
    pub(super) hooks: HookSet,
    /// Which of `game_init` and `main` need not be run again.
    pub(super) started: HookSet,
    pub(super) update_takes_dt: bool,
}

impl Instance {
    pub(super) fn new(
        entity: Entity,
        script: &Ref<'_, Script>,
        serial: u64,
        pool: Rc<Pool>,
    ) -> Self {
        let (hooks, started) = Default::default();
        Self {
            entity,
            asset: script.0.id(),
            added: script.added(),
            rank: (ScriptOrder(0), serial),
            this: entity,
            pool,
            is_heir: false,
            seen: Seen::Nothing,
            is_behind: false,
            script: None,
            hooks,
            started,
            update_takes_dt: false,
        }
    }

    #[inline]
    pub(super) fn identity(&self) -> Identity {
        let Self { entity: carrier, this, asset, ref pool, .. } = *self;
        Identity {
            running: Running { carrier, this, asset, of_mod: pool.of_mod() },
            pool: pool.clone(),
        }
    }

    /// Notes that the script now runs `program`. This switches on every hook, including those that
    /// had failed, and lets other scripts call its functions.
    pub(super) fn take_on(&mut self, runtime: &Runtime, world: &mut World, program: &Program) {
        let started = Started {
            carrier: self.entity,
            asset: self.asset,
            pool: self.pool.clone(),
            program: program.clone(),
        };
        runtime.started.borrow_mut().extend(self.script.map(|script| (script, started)));
        if let Some(mut canvas) = world.get_mut::<ScriptCanvas>(self.entity) {
            canvas.script = self.script;
        }
        self.hooks = HookSet::of(program);
        self.update_takes_dt = program.parameter_count(Hook::Update.name()) != Some(0);
    }

    /// Whether the carrier still has the very `Script` that this instance was made for.
    pub(super) fn is_attached(&self, world: &World) -> bool {
        let script =
            world.get_entity(self.entity).ok().and_then(|carrier| carrier.get_ref::<Script>());
        script.is_some_and(|script| {
            script.0.id() == self.asset && (script.added() == self.added || self.is_ancient(world))
        })
    }

    /// Whether the `Script` is so old that Bevy may have moved its `added` tick forward. A changed
    /// tick is then no sign of a new component.
    #[cold]
    fn is_ancient(&self, world: &World) -> bool {
        let added = world
            .entity(self.entity)
            .get_ref::<Script>()
            .map_or(self.added, |script| script.added());
        world.read_change_tick().get().wrapping_sub(added.get()) >= MAX_CHANGE_AGE
    }

    pub(super) fn is_paused(&self, world: &World) -> bool {
        let is_paused = |entity| world.get::<ScriptPaused>(entity).is_some();
        is_paused(self.entity)
            || (self.this != self.entity && is_paused(self.this))
            || self.is_disabled(world)
    }

    /// Whether the carrier or `self` has `Disabled`, or another component that hides it from queries.
    pub(super) fn is_disabled(&self, world: &World) -> bool {
        let Some(filters) = world.get_resource::<DefaultQueryFilters>() else { return false };
        let is_disabled = |entity: Entity| {
            world
                .get_entity(entity)
                .is_ok_and(|found| filters.disabling_ids().any(|id| found.contains_id(id)))
        };
        is_disabled(self.entity) || (self.this != self.entity && is_disabled(self.this))
    }

    /// Reads the carrier's `ScriptOf` and `ScriptOrder` again.
    pub(super) fn refresh(&mut self, world: &mut World) {
        let Ok(mut carrier) = world.get_entity_mut(self.entity) else { return };
        self.this = carrier.get::<ScriptOf>().map_or(self.entity, |of| of.0);
        let order = carrier.get().copied().unwrap_or_default();
        if std::mem::replace(&mut self.rank.0, order) != order
            && let Some(mut canvas) = carrier.get_mut::<ScriptCanvas>()
        {
            canvas.order = order;
        }
    }
}
