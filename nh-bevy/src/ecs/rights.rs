//! Which entities the running script may see, and which it may dispose of.

use bevy::prelude::*;
use nh_core::Error;
use nh_core::raw::{Context, Fault};

use super::EcsAccess;
use super::exposed::Exposed;
use crate::mods::InMod;

/// The fuel for giving an entity a script, which will have to be started.
const FUEL_PER_SCRIPT: usize = 2000;

impl EcsAccess {
    /// Whether the running script may see `entity`, which it may unless that is another mod's.
    #[inline]
    pub(crate) fn can_reach(&self, world: &World, entity: Entity) -> bool {
        !self.is_fenced.get() || {
            let running = self.running.get();
            entity == running.this
                || world.get::<InMod>(entity).is_none_or(|mark| mark.id == running.of_mod)
        }
    }

    /// Gives `entity` back, unless it is another mod's.
    #[inline]
    pub(super) fn reached(
        &self,
        context: &mut Context<'_, '_>,
        entity: Entity,
    ) -> Result<Entity, Fault> {
        if self.is_fenced.get()
            && !context.with_lent(|_, world| Ok(self.can_reach(world, entity)))?
        {
            return Err(of_another_mod(entity));
        }
        Ok(entity)
    }

    /// Whether the running script may despawn `entity`, or move it in the hierarchy.
    pub(super) fn may_dispose_of(&self, entity: Entity) -> bool {
        self.may_despawn_any
            || entity == self.running.get().this
            || self.with_holdings(|holdings| holdings.spawned.contains(&entity))
    }

    /// Checks a write to a component of `entity`, or with `None` of a new entity. A script can
    /// despawn its `self`, so `Script`, like `DespawnOnExit`, may be written only where despawning is
    /// allowed already.
    pub(super) fn check_write(
        &self,
        context: &mut Context<'_, '_>,
        entity: Option<Entity>,
        component: &Exposed,
    ) -> Result<(), Fault> {
        if !component.is_script && !component.despawns {
            return Ok(());
        } else if let Some(entity) = entity.filter(|&entity| !self.may_dispose_of(entity)) {
            let name = component.name;
            let error = Error::runtime(format!(
                "this script may not change the `{name}` of entity {entity}"
            ));
            return Err(error
                .with_help("it may do so only for `self` and what it has spawned")
                .into());
        }
        context.pay(if component.is_script { FUEL_PER_SCRIPT } else { 0 })
    }

    /// Notes a write to a component. If that is `Script`, the new script will join the writer's pool.
    pub(super) fn note_write(&self, entity: Entity, component: &Exposed) {
        if component.is_script {
            self.heirs.borrow_mut().insert(entity, self.pool.borrow().clone());
        }
    }
}

#[cold]
pub(super) fn of_another_mod(entity: Entity) -> Fault {
    Error::runtime(format!("entity {entity} belongs to another mod"))
        .with_help("a mod can reach only its own entities and the game's")
        .into()
}
