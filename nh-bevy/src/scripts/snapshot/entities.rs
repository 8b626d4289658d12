//! Finds what each saved entity is now.
//!
//! The game's own answer comes first. After that, in the world that the snapshot was saved from, an
//! entity is found by its id. In any other world ids mean little, so it is matched by a unique
//! `Name`, then by the script that it carries, and last by its id if it still has the same
//! [`Likeness`].
//!
//! A carrier, a `self` or a spawned entity that is not found is spawned anew. Any other counts as
//! despawned.

use std::collections::{HashMap, VecDeque};

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::format::{Likeness, Owned, Saved, SavedId};
use crate::ecs::{EcsAccess, SpawnOrder};
use crate::{Script, ScriptOf};

/// What an entity can be recognised by in another run, or `None` if it has been despawned.
pub(super) fn likeness(ecs: &EcsAccess, world: &World, entity: Entity) -> Option<Likeness> {
    let found = world.get_entity(entity).ok()?;
    Some(Likeness {
        name: found.get::<Name>().map(Name::to_string),
        components: ecs.exposed_on(found),
    })
}

/// The map from a snapshot's entities to the world's.
#[derive(Default)]
pub(super) struct Entities {
    now: HashMap<SavedId, Entity>,
    /// The existing entities that have been matched with a saved one.
    taken: EntityHashSet,
    /// The entities that have been spawned for this load, to be despawned if it fails.
    pub(super) new: Vec<Entity>,
}

impl Entities {
    /// Matches the saved entities with the world's, and spawns those that are needed but missing.
    /// `find` is the game's own mapping. `is_same_world` says that the snapshot was saved from this
    /// world, so that its ids still hold.
    pub(super) fn find(
        ecs: &EcsAccess,
        world: &mut World,
        saved: &Saved,
        is_same_world: bool,
        find: &mut dyn FnMut(Entity) -> Option<Entity>,
    ) -> Self {
        let mut entities = Self::default();
        for &id in saved.entities.keys() {
            entities.offer(id, find(id.entity()).filter(|&found| world.get_entity(found).is_ok()));
        }
        if is_same_world {
            for &id in saved.entities.keys() {
                entities.offer(id, world.get_entity(id.entity()).ok().map(|found| found.id()));
            }
        } else {
            entities.find_by_likeness(ecs, world, saved);
        }
        let carriers = saved
            .instances
            .iter()
            .flat_map(|instance| [instance.of, Some(instance.entity)])
            .flatten();
        for id in carriers.chain(saved.owned.iter().map(|owned| owned.parts().1)) {
            entities.now.entry(id).or_insert_with(|| {
                entities.new.push(world.spawn_empty().id());
                entities.new[entities.new.len() - 1]
            });
        }
        entities
    }

    /// Matches `id` with `entity`, unless either of them has a match already.
    fn offer(&mut self, id: SavedId, entity: Option<Entity>) {
        if let Some(entity) =
            entity.filter(|&entity| !self.now.contains_key(&id) && self.taken.insert(entity))
        {
            self.now.insert(id, entity);
        }
    }

    /// Matches the entities of a snapshot from another world. Those that scripts spawned are left
    /// out, to be spawned anew.
    fn find_by_likeness(&mut self, ecs: &EcsAccess, world: &mut World, saved: &Saved) {
        let spawned = saved.owned.iter().filter(|owned| matches!(owned, Owned::Spawned(..)));
        let mut wanted = saved.entities.clone();
        spawned.for_each(|owned| _ = wanted.remove(&owned.parts().1));

        let mut by_name = HashMap::new();
        for (entity, name) in
            world.query_filtered::<(Entity, &Name), Without<SpawnOrder>>().iter(world)
        {
            by_name.entry(name.to_string()).and_modify(|only| *only = None).or_insert(Some(entity));
        }
        for (&id, likeness) in &wanted {
            self.offer(id, likeness.name.as_ref().and_then(|name| *by_name.get(name)?));
        }

        self.find_carriers(world, saved);
        // A matching id is too weak a reason to give an entity a script or to change its
        // components, so carriers and selves are left out. It is enough for a script to go on
        // pointing at it.
        for instance in &saved.instances {
            [Some(instance.entity), instance.of]
                .iter()
                .flatten()
                .for_each(|id| _ = wanted.remove(id));
        }
        for (&id, was) in &wanted {
            let is_alike = likeness(ecs, world, id.entity()).is_some_and(|is| is == *was);
            self.offer(
                id,
                Some(id.entity())
                    .filter(|&entity| is_alike && world.get::<SpawnOrder>(entity).is_none()),
            );
        }
    }

    /// Pairs the saved instances of each script, in order, with the entities that carry that script
    /// now. An instance's `self` is then its carrier's `ScriptOf`.
    fn find_carriers(&mut self, world: &mut World, saved: &Saved) {
        let mut carriers: Vec<_> = world.query::<(Entity, &Script)>().iter(world).collect();
        carriers.sort_unstable_by_key(|(entity, _)| entity.index_u32());
        let mut by_asset: HashMap<_, VecDeque<_>> = HashMap::new();
        for (entity, script) in
            carriers.into_iter().filter(|(entity, _)| !self.taken.contains(entity))
        {
            by_asset
                .entry(script.0.path().map(ToString::to_string).unwrap_or_default())
                .or_default()
                .push_back(entity);
        }
        for instance in &saved.instances {
            if !self.now.contains_key(&instance.entity) {
                self.offer(
                    instance.entity,
                    by_asset.get_mut(&instance.asset).and_then(VecDeque::pop_front),
                );
            }
            if let Some((of, &carrier)) = instance.of.zip(self.now.get(&instance.entity)) {
                self.offer(of, world.get::<ScriptOf>(carrier).map(|of| of.0));
            }
        }
    }

    /// The present entity for a carrier, a `self` or an entity that a script spawned. Those always
    /// have one; any other `id` may panic.
    pub(super) fn of(&self, id: SavedId) -> Entity {
        self.now[&id]
    }

    /// The present entity for any saved id. If none was found, this gives the id of a despawned
    /// entity, so that a script cannot reach an unrelated one through it.
    pub(super) fn or_despawned(
        &mut self,
        world: &mut World,
        id: SavedId,
        is_same_world: bool,
    ) -> Entity {
        *self.now.entry(id).or_insert_with(|| {
            if is_same_world && world.get_entity(id.entity()).is_err() {
                return id.entity();
            }
            let stand_in = world.spawn_empty().id();
            world.despawn(stand_in);
            stand_in
        })
    }

    /// Whether `entity` existed before the load and has been matched with a saved entity.
    pub(super) fn has(&self, entity: Entity) -> bool {
        self.taken.contains(&entity)
    }
}
