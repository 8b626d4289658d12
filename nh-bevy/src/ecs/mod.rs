//! What scripts can reach of the ECS: the types that the game has exposed, and nothing else.
//!
//! A script reaches components through *live paths*, such as `self->Transform->translation`. A live
//! path holds no reference into the world: it is an entity and a number in the table of `paths`,
//! and is followed afresh at each use. `proxy` reads through it, `assigning` writes through it, and
//! `steps` walks the reflected value.
//!
//! An entity with a `Script` component is called that script's *carrier*. The script's `self` is
//! its carrier, unless `ScriptOf` names another entity.

mod assigning;
mod colours;
mod exposed;
mod functions;
mod hierarchy;
mod holdings;
mod inserting;
mod lists;
mod messages;
mod paths;
mod proxy;
mod query;
mod remains;
mod saving;
mod steps;
mod systems;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
pub(crate) use exposed::Exposed;
pub(crate) use hierarchy::{despawn_sparing, restore_parents};
pub(crate) use messages::ExposedMessage;
use nh_core::{Vm, raw};
pub(crate) use remains::Remains;
pub(crate) use systems::register_system;
pub use systems::{CallingScript, ScriptFn, ScriptOutput};

pub(crate) use saving::{Restoration, SpawnOrder};

use self::holdings::Holdings;
use self::paths::Paths;
use crate::reflect::entity_value;

/// The entities of the script instance whose code is running.
#[derive(Clone, Copy)]
pub(crate) struct Running {
    /// The entity with the `Script`.
    pub(crate) carrier: Entity,
    /// What the script knows as `self`.
    pub(crate) this: Entity,
}

/// What the ECS functions of one VM share. The `World` itself is lent for each run.
pub(crate) struct EcsAccess {
    pub(crate) running: Cell<Running>,
    pub(crate) messages: RefCell<Vec<ExposedMessage>>,
    paths: RefCell<Paths>,
    /// What each script has put into the world, by the script's carrier.
    holdings: RefCell<EntityHashMap<Holdings>>,
    /// How many entities scripts have spawned, which is the next [`SpawnOrder`].
    spawned_ever: Cell<u64>,
    may_despawn_any: bool,
}

impl EcsAccess {
    /// Gives `vm` the `ecs_` functions, `self` and live paths.
    pub(crate) fn install(vm: &mut Vm, world: &mut World, may_despawn_any: bool) -> Rc<Self> {
        let running =
            Cell::new(Running { carrier: Entity::PLACEHOLDER, this: Entity::PLACEHOLDER });
        let ecs = Rc::new(Self {
            running,
            messages: default(),
            paths: default(),
            holdings: default(),
            spawned_ever: default(),
            may_despawn_any,
        });
        let shared = ecs.clone();
        raw::register_property(vm, nh_engine::SELF, move |_| {
            Ok(entity_value(shared.running.get().this))
        });
        raw::set_proxy(vm, proxy::Proxy(ecs.clone()));
        functions::register(vm, &ecs);
        let link = Exposed::parent_link(world);
        ecs.expose(world, link);
        ecs
    }

    /// Gives the path of the type that had this name before, if one did.
    pub(crate) fn expose(&self, world: &mut World, exposed: Exposed) -> Option<&'static str> {
        Remains::watch(world, &exposed);
        self.paths.borrow_mut().add_root(exposed)
    }

    /// Whether the running script may despawn `entity`, or move it in the hierarchy.
    fn may_dispose_of(&self, entity: Entity) -> bool {
        self.may_despawn_any
            || entity == self.running.get().this
            || self.with_holdings(|holdings| holdings.spawned.contains(&entity))
    }

    /// Drops the ledger of a script that has ended. What the script has spawned stays in the world.
    pub(crate) fn forget(&self, carrier: Entity) {
        self.holdings.borrow_mut().remove(&carrier);
    }

    /// Runs `work` on the ledger of the running script.
    fn with_holdings<T>(&self, work: impl FnOnce(&mut Holdings) -> T) -> T {
        work(self.holdings.borrow_mut().entry(self.running.get().carrier).or_default())
    }
}
