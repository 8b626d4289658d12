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
mod inputs;
mod inserting;
mod lists;
mod messages;
mod methods;
mod paths;
mod pool;
mod proxy;
mod query;
mod remains;
mod rights;
mod saving;
mod states;
mod steps;
mod structs;
mod systems;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
pub(crate) use exposed::Exposed;
pub(crate) use hierarchy::{
    Places, despawn_sparing, restore_global_transform, restore_order, restore_parents,
};
pub(crate) use messages::ExposedMessage;
pub use methods::ScriptMethod;
use nh_core::{Vm, raw};
pub(crate) use pool::Pool;
pub(crate) use remains::Remains;
pub(crate) use saving::{Restoration, SpawnOrder};
pub(crate) use states::ExposedState;
pub(crate) use systems::register_system;
pub use systems::{ScriptFn, ScriptOutput};

use self::holdings::Holdings;
use self::paths::Paths;
use crate::mods::{ModId, PerMod};
use crate::reflect::entity_value;
use crate::running::{Running, SharedRunning};

/// What the ECS functions of one VM share. The `World` itself is lent for each run.
pub(crate) struct EcsAccess {
    pub(crate) running: SharedRunning,
    /// The pool of the running script.
    pool: RefCell<Rc<Pool>>,
    /// Whether the running script is kept from other mods' entities.
    is_fenced: Cell<bool>,
    pub(crate) messages: RefCell<PerMod<Vec<ExposedMessage>>>,
    pub(crate) states: RefCell<PerMod<Vec<ExposedState>>>,
    /// The types and paths of the running script's mod. Those of the others wait in `other_paths`.
    paths: RefCell<Paths>,
    other_paths: RefCell<PerMod<Paths>>,
    /// The pool of the script that gave each entity its `Script`, until that has been attached.
    pub(crate) heirs: RefCell<EntityHashMap<Rc<Pool>>>,
    /// How many entities scripts have spawned, which is the next [`SpawnOrder`].
    spawned_ever: Cell<u64>,
    may_despawn_any: bool,
}

impl EcsAccess {
    /// Gives `vm` the `ecs_` functions, `self` and live paths.
    pub(crate) fn install(
        vm: &mut Vm,
        world: &mut World,
        running: SharedRunning,
        may_despawn_any: bool,
    ) -> Rc<Self> {
        let ecs = Rc::new(Self {
            running: running.clone(),
            pool: RefCell::new(Pool::new(vm, None)),
            is_fenced: default(),
            messages: default(),
            states: default(),
            paths: default(),
            other_paths: default(),
            heirs: default(),
            spawned_ever: default(),
            may_despawn_any,
        });
        raw::register_property(vm, nh_engine::SELF, move |_| Ok(entity_value(running.get().this)));
        raw::set_proxy(vm, proxy::Proxy(ecs.clone()));
        functions::register(vm, &ecs);
        ecs.expose_hierarchy(world, ModId::NONE);
        ecs
    }

    /// Makes the ECS functions act for a script of `pool`.
    #[inline]
    pub(crate) fn enter(&self, running: Running, pool: &Rc<Pool>) {
        self.switch_to(running.of_mod);
        self.running.set(running);
        self.is_fenced.set(pool.is_fenced.get());
        *self.pool.borrow_mut() = pool.clone();
    }

    pub(crate) fn running_pool(&self) -> Rc<Pool> {
        self.pool.borrow().clone()
    }

    /// Brings in the types and paths of a mod.
    #[inline]
    pub(crate) fn switch_to(&self, of_mod: ModId) {
        let was = self.running.get();
        if was.of_mod != of_mod {
            let (paths, others) =
                (&mut *self.paths.borrow_mut(), &mut *self.other_paths.borrow_mut());
            std::mem::swap(paths, others.of(was.of_mod));
            std::mem::swap(paths, others.of(of_mod));
            self.running.set(Running { of_mod, ..was });
        }
    }

    /// Gives a mod `ChildOf`, which every script has.
    pub(crate) fn expose_hierarchy(&self, world: &mut World, of_mod: ModId) {
        let link = Exposed::parent_link(world);
        self.expose(world, of_mod, link);
    }

    /// Gives the path of the type that had this name before, if one did.
    pub(crate) fn expose(
        &self,
        world: &mut World,
        of_mod: ModId,
        exposed: Exposed,
    ) -> Option<&'static str> {
        Remains::watch(world, &exposed);
        self.switch_to(of_mod);
        self.paths.borrow_mut().add_root(exposed)
    }

    /// Runs `work` on the ledger of the running script's pool.
    fn with_holdings<T>(&self, work: impl FnOnce(&mut Holdings) -> T) -> T {
        self.pool.borrow().with_holdings(work)
    }
}
