//! What a snapshot needs of the ECS: exposed components, live paths, and who has spawned what.

use bevy::prelude::*;
use nh_core::raw::{Context, Fault, Handle, Value};

use super::colours::reach;
use super::hierarchy::{Places, parent_of};
use super::inserting::{NewComponent, insert_all};
use super::paths::PathId;
use super::{EcsAccess, Pool};
use crate::mods::ModId;
use crate::reflect::{Builder, entity_of, entity_value, exact_copy};

/// An entity's place in the order in which scripts have spawned entities. Unlike ids, that order
/// survives a snapshot.
#[derive(Component, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SpawnOrder(u64);

/// The key under which an entity's parent is saved, among its components.
const PARENT: &str = "ChildOf";
/// The key under which its place among that parent's children is saved.
const PLACE: &str = "(place)";

/// A checked change to a component that an entity has.
type Change = Box<dyn FnOnce(&mut EntityWorldMut<'_>)>;

/// Checked changes that give an entity the exposed components that it had.
#[derive(Default)]
pub(crate) struct Restoration {
    changes: Vec<Change>,
    missing: Vec<NewComponent>,
    pub(crate) parent: Option<Entity>,
    /// The place among the children of that parent.
    pub(crate) place: Option<i64>,
    /// The bytes of each component's strings and lists.
    bytes: Vec<(&'static str, usize)>,
    /// The names of the saved components that are no longer exposed for writing, or that no longer
    /// take the saved value.
    pub(crate) skipped: Vec<String>,
}

impl EcsAccess {
    pub(crate) fn next_spawn(&self) -> SpawnOrder {
        SpawnOrder(self.spawned_ever.replace(self.spawned_ever.get() + 1))
    }

    /// Counts `entity` as spawned by `pool`, later than every entity so far.
    pub(crate) fn adopt(&self, world: &mut World, pool: &Pool, entity: Entity) {
        if let Ok(mut found) = world.get_entity_mut(entity) {
            found.insert(self.next_spawn());
            pool.mark.map(|mark| found.insert(mark));
            pool.with_holdings(|holdings| holdings.spawned.insert(entity));
        }
    }

    /// The names of the exposed components that an entity has, sorted. Those that only mods have
    /// are left out.
    pub(crate) fn exposed_on(&self, entity: EntityRef<'_>) -> Vec<String> {
        self.switch_to(ModId::NONE);
        let paths = self.paths.borrow();
        let mut names: Vec<_> = paths
            .components()
            .filter(|exposed| entity.contains_id(exposed.id))
            .map(|exposed| exposed.name.to_owned())
            .collect();
        names.sort_unstable();
        names
    }

    /// A table of the entity's components that scripts may write, and its parent.
    pub(crate) fn components_of<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        places: &mut Places,
    ) -> Result<Value<'gc>, Fault> {
        let mut components = Vec::new();
        for exposed in self.paths.borrow().saved() {
            if let Some(component) = (exposed.get)(world, entity) {
                components.push((context.name(exposed.name), exact_copy(context, component)?));
            }
        }
        if let Some(parent) = parent_of(world, entity) {
            let place = places.of(world, parent, entity) as i64;
            components.push((context.name(PARENT), entity_value(parent)));
            components.push((context.name(PLACE), place.into()));
        }
        context.table(&components)
    }

    /// Works out the changes that bring an entity's writable components back to `saved`, without
    /// making them. `saved` is a table from [`EcsAccess::components_of`].
    pub(crate) fn restoration<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        saved: Value<'gc>,
    ) -> Restoration {
        let (paths, mut restoration) = (self.paths.borrow(), Restoration::default());
        // The game may have exposed more since the save, and a sprite is not drawn without its anchor.
        let kept = paths.saved().filter(|exposed| context.field(saved, exposed.name).is_some());
        let required: Vec<_> = kept
            .filter_map(|exposed| world.components().get_info(exposed.id))
            .flat_map(|info| info.required_components().iter_ids())
            .collect();
        for exposed in paths.saved() {
            let (id, Some(writing)) = (exposed.id, &exposed.writing) else { continue };
            let (get_mut, earlier) = (writing.get_mut, context.field(saved, exposed.name));
            let mut builder = Builder::new(context, &exposed.types);
            let change: Result<Option<Change>, _> = match (earlier, (exposed.get)(world, entity)) {
                (None, None) => continue,
                (None, Some(_)) if required.contains(&id) => continue,
                (None, Some(_)) => Ok(Some(Box::new(move |found| _ = found.remove_by_id(id)))),
                (Some(earlier), None) => (writing.make)(&mut builder, earlier).map(|new| {
                    restoration.missing.push(new);
                    None
                }),
                (Some(earlier), Some(present)) => {
                    builder.difference(earlier, present).map(|patch| {
                        patch.map(|patch| -> Change {
                            Box::new(move |found| {
                                found.world_scope(|world| {
                                    get_mut(world, entity)
                                        .map(|mut component| patch.apply(&mut *component))
                                });
                            })
                        })
                    })
                }
            };
            restoration.bytes.push((exposed.name, builder.bytes));
            match change {
                Ok(change) => restoration.changes.extend(change),
                Err(_) => restoration.skipped.push(exposed.name.to_owned()),
            }
        }
        restoration.parent = context.field(saved, PARENT).and_then(|parent| entity_of(parent).ok());
        restoration.place =
            context.field(saved, PLACE).and_then(|place| place.as_f64()).map(|at| at as i64);
        let names = saved
            .entries()
            .filter_map(|(name, _)| name.as_text())
            .filter(|name| ![PARENT, PLACE].contains(name));
        let unknown = names.filter(|&name| paths.saved().all(|exposed| exposed.name != name));
        restoration.skipped.extend(unknown.map(str::to_owned));
        restoration
    }

    /// Applies a [`Restoration`] to `entity`, and charges its bytes to `pool`.
    pub(crate) fn restore(
        &self,
        world: &mut World,
        pool: &Pool,
        entity: Entity,
        restoration: Restoration,
    ) {
        self.switch_to(pool.of_mod());
        for (name, bytes) in restoration.bytes.into_iter().filter(|&(_, bytes)| bytes > 0) {
            if let Some(exposed) = self.paths.borrow().saved().find(|exposed| exposed.name == name)
            {
                pool.with_holdings(|holdings| holdings.record(entity, exposed, bytes));
            }
        }
        insert_all(world, entity, restoration.missing);
        for change in restoration.changes {
            // An observer may despawn the entity between two changes.
            if let Ok(mut found) = world.get_entity_mut(entity) {
                change(&mut found);
            }
        }
    }

    /// A live path as a snapshot stores it: the name of its root, and then its keys. The list is
    /// empty if the path has expired.
    pub(crate) fn keys_of<'gc>(
        &self,
        context: &Context<'_, 'gc>,
        handle: Handle,
    ) -> Vec<Value<'gc>> {
        let paths = self.paths.borrow();
        let Ok(path) = paths.of(handle) else { return Vec::new() };
        [context.text(path.root.name)]
            .into_iter()
            .chain(path.keys.iter().map(|key| key.value(context)))
            .collect()
    }

    /// The inverse of [`EcsAccess::keys_of`]. A path that leads nowhere comes back expired.
    pub(crate) fn path_along<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        keys: &[Value<'gc>],
    ) -> Handle {
        let found = self.follow_keys(context, world, entity, keys);
        let (entity, PathId(kind)) =
            found.unwrap_or_else(|| (entity, self.paths.borrow().expired()));
        Handle { kind, bits: entity.to_bits() }
    }

    fn follow_keys<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        keys: &[Value<'gc>],
    ) -> Option<(Entity, PathId)> {
        let ((&name, keys), mut paths) = (keys.split_first()?, self.paths.borrow_mut());
        let (entity, mut id) = match paths.component(name) {
            Ok(id) => (entity, id),
            Err(_) => {
                let id = paths.resource(name).ok()?;
                (paths.get(id).root.resource_entity(world), id)
            }
        };
        for &key in keys {
            let path = paths.get(id);
            id = match path.field(key) {
                Some(known) => known,
                None => {
                    let steps = path.steps_to(context, world, entity, key).ok()?;
                    let info = reach(path.component(world, entity).ok()?, &steps, &mut None)
                        .and_then(PartialReflect::get_represented_type_info);
                    paths.add(id, key, steps, info).ok()?
                }
            };
        }
        Some((entity, id))
    }
}
