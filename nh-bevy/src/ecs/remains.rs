//! Lets `on_unload` read `self` after it has been despawned.
//!
//! No script can run in the middle of a despawn, so the hook comes later. Until then, a copy is kept
//! of the exposed components of each scripted entity that has gone.

use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::exposed::{Exposed, Getter};

#[derive(Resource, Default)]
pub(crate) struct Remains {
    watched: Vec<(ComponentId, Getter)>,
    kept: EntityHashMap<Vec<(ComponentId, Box<dyn Reflect>)>>,
    /// The entity whose remains can be read: the `self` of the script that is ending.
    shown: Option<Entity>,
}

fn keep<Marks: Bundle>(despawn: On<Despawn, Marks>, mut world: DeferredWorld) {
    let entity = despawn.entity;
    let Some(remains) = world.get_resource::<Remains>() else { return };
    let copy = |&(id, get): &(_, Getter)| Some((id, get(&world, entity)?.reflect_clone().ok()?));
    let copies = remains.watched.iter().filter_map(copy).collect();
    world.resource_mut::<Remains>().kept.insert(entity, copies);
}

impl Remains {
    /// Starts keeping the remains of entities that have any component of `Marks`.
    pub(crate) fn install<Marks: Bundle>(world: &mut World) {
        world.init_resource::<Self>();
        world.add_observer(keep::<Marks>);
    }

    pub(super) fn watch(world: &mut World, exposed: &Exposed) {
        let watched = &mut world.get_resource_or_init::<Self>().into_inner().watched;
        if !exposed.is_resource && watched.iter().all(|&(id, _)| id != exposed.id) {
            watched.push((exposed.id, exposed.get));
        }
    }

    /// Whether `entity` has been despawned, and its script has yet to end.
    pub(super) fn are_kept(world: &World, entity: Entity) -> bool {
        world.get_resource::<Self>().is_some_and(|remains| remains.kept.contains_key(&entity))
    }

    /// Whether `entity` is the `self` of the script that is ending.
    pub(super) fn are_shown(world: &World, entity: Entity) -> bool {
        world.get_resource::<Self>().is_some_and(|remains| remains.shown == Some(entity))
    }

    pub(crate) fn show(world: &mut World, entity: Option<Entity>) {
        world.get_resource_or_init::<Self>().shown = entity;
    }

    /// Drops all remains but those of `wanted`.
    pub(crate) fn retain(world: &mut World, wanted: impl Iterator<Item = Entity>) {
        let kept = &mut world.get_resource_or_init::<Self>().into_inner().kept;
        if !kept.is_empty() {
            let wanted: EntityHashSet = wanted.filter(|entity| kept.contains_key(entity)).collect();
            kept.retain(|entity, _| wanted.contains(entity));
        }
    }

    #[cold]
    pub(super) fn of(
        world: &World,
        entity: Entity,
        id: ComponentId,
    ) -> Option<&dyn PartialReflect> {
        let remains =
            world.get_resource::<Self>().filter(|remains| remains.shown == Some(entity))?;
        let (_, component) = remains.kept.get(&entity)?.iter().find(|(other, _)| *other == id)?;
        Some(component.as_partial_reflect())
    }
}
