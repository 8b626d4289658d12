//! Finds what each saved entity is now.

use std::collections::{HashMap, VecDeque};

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::format::{Likeness, Owned, Saved, SavedId};
use crate::ecs::{EcsAccess, SpawnOrder};
use crate::{Script, ScriptOf};

pub(super) fn likeness(bridge: &EcsAccess, world: &World, entity: Entity) -> Option<Likeness> {
    let found = world.get_entity(entity).ok()?;
    Some(Likeness {
        name: found.get::<Name>().map(Name::to_string),
        components: bridge.exposed_on(found),
    })
}

#[derive(Default)]
pub(super) struct Entities {
    now: HashMap<SavedId, Entity>,
    taken: EntityHashSet,
    /// Those that have been spawned for this load, and that go again if it fails.
    pub(super) new: Vec<Entity>,
}

impl Entities {
    /// `is_same_world` says that ids mean what they did.
    pub(super) fn find(
        bridge: &EcsAccess,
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
            entities.find_by_likeness(bridge, world, saved);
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

    /// The first offer counts, and no entity stands for two.
    fn offer(&mut self, id: SavedId, entity: Option<Entity>) {
        if let Some(entity) =
            entity.filter(|&entity| !self.now.contains_key(&id) && self.taken.insert(entity))
        {
            self.now.insert(id, entity);
        }
    }

    fn find_by_likeness(&mut self, bridge: &EcsAccess, world: &mut World, saved: &Saved) {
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
        // An id alone is no reason to change an entity, only to go on pointing at it.
        for instance in &saved.instances {
            [Some(instance.entity), instance.of]
                .iter()
                .flatten()
                .for_each(|id| _ = wanted.remove(id));
        }
        for (&id, was) in &wanted {
            let is_alike = likeness(bridge, world, id.entity()).is_some_and(|is| is == *was);
            self.offer(
                id,
                Some(id.entity())
                    .filter(|&entity| is_alike && world.get::<SpawnOrder>(entity).is_none()),
            );
        }
    }

    /// Instances of one script are paired off in order.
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

    /// For a carrier, a `self` or what a script has spawned.
    pub(super) fn of(&self, id: SavedId) -> Entity {
        self.now[&id]
    }

    /// One that was not found is one that has been despawned, and no other.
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

    pub(super) fn has(&self, entity: Entity) -> bool {
        self.taken.contains(&entity)
    }
}
