//! Live paths: `entity->Component->field`, read and written in the world.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use bevy::prelude::*;
use bevy::reflect::enums::VariantType;
use bevy::reflect::{ReflectMut, ReflectRef};
use nh_core::Error;
use nh_core::raw::{self, Handle, Kind, Scope, Stop, Value};

use super::Bridge;
use super::paths::{Path, PathId};
use super::steps::{self, Step, ends_in_variant, follow, follow_mut, unwrap_all};
use crate::reflect::{Builder, Leaf, copy, set_number};

/// A read or a write costs about as much as this many instructions.
const FUEL: usize = 8;
const SLOW_FUEL: usize = 64;

pub(super) struct Proxy(pub(super) Rc<Bridge>);

fn entity(handle: Handle) -> Entity {
    Entity::try_from_bits(handle.bits).unwrap_or(Entity::PLACEHOLDER)
}

fn live<'gc>(entity: Entity, path: PathId) -> Value<'gc> {
    Handle { kind: path.0, bits: entity.to_bits() }.into()
}

/// Whether a script gets the value itself, rather than a path to it.
fn is_plain(value: &dyn PartialReflect) -> bool {
    let value = unwrap_all(value, &mut Vec::new());
    match value.reflect_ref() {
        ReflectRef::Enum(found) => found.is_variant(VariantType::Unit),
        ReflectRef::Opaque(_) | ReflectRef::Set(_) => true,
        _ => Leaf::of(value).is_some(),
    }
}

#[cold]
fn gone(label: &str) -> Stop {
    Error::runtime(format!("`{label}` is not there now"))
        .with_help("its list, map, option or variant has changed")
        .into()
}

impl Path {
    #[inline]
    fn component<'w>(
        &self,
        world: &'w World,
        entity: Entity,
    ) -> Result<&'w dyn PartialReflect, Stop> {
        (self.root.get)(world, entity).ok_or_else(|| self.root.missing(world, entity))
    }

    fn value<'w>(&self, world: &'w World, entity: Entity) -> Result<&'w dyn PartialReflect, Stop> {
        follow(self.component(world, entity)?, &self.steps).ok_or_else(|| gone(&self.label))
    }

    /// The steps from the component to the part `key` of this path.
    fn steps_to<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        world: &World,
        entity: Entity,
        key: Value<'gc>,
    ) -> Result<Vec<Step>, Stop> {
        let mut steps = self.steps.clone();
        scope.pay(SLOW_FUEL)?;
        steps::extend(
            scope,
            &self.root.types,
            &mut steps,
            (self.value(world, entity)?, &self.label),
            key,
        )?;
        Ok(steps)
    }
}

impl Bridge {
    /// What a script gets for a path: a plain value, or else the path.
    pub(super) fn read<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        world: &World,
        entity: Entity,
        id: PathId,
    ) -> Result<Option<Value<'gc>>, Stop> {
        let paths = self.paths.borrow();
        let path = paths.get(id);
        scope.pay(FUEL)?;
        let Some(value) = follow(path.component(world, entity)?, &path.steps) else {
            return Ok(None);
        };
        match path.leaf.zip(value.try_as_reflect()) {
            Some((leaf, value)) => (leaf.read)(scope, value.as_any()),
            None if is_plain(value) => copy(scope, value),
            None => Ok(live(entity, id)),
        }
        .map(Some)
    }

    /// Reads a part that has no path yet, or whose path leads nowhere.
    fn explore<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        world: &World,
        (entity, parent): (Entity, PathId),
        key: Value<'gc>,
        through: bool,
    ) -> Result<Value<'gc>, Stop> {
        let paths = self.paths.borrow();
        let steps = paths.get(parent).steps_to(scope, world, entity, key)?;
        let Some(value) = follow(paths.get(parent).component(world, entity)?, &steps) else {
            return Ok(Value::NIL);
        };
        drop(paths);
        let is_vector = matches!(value.reflect_ref(), ReflectRef::Struct(_)) && through;
        let is_field = key.as_text().is_some() && !matches!(steps.last(), Some(Step::Entry(_)));
        if is_plain(value) && !is_vector && !is_field {
            return copy(scope, value);
        }
        let id =
            self.paths.borrow_mut().add(parent, key, steps, value.get_represented_type_info())?;
        self.arrive(scope, world, entity, id, through).map(|value| value.unwrap_or(Value::NIL))
    }

    fn arrive<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        world: &World,
        entity: Entity,
        id: PathId,
        through: bool,
    ) -> Result<Option<Value<'gc>>, Stop> {
        let value = self.read(scope, world, entity, id)?;
        // A vector in a newtype or an `Option` must still be written through.
        Ok(value.map(|value| {
            if through && matches!(value.sort(), Kind::Vec2(_) | Kind::Vec3(_)) {
                live(entity, id)
            } else {
                value
            }
        }))
    }

    #[inline(never)]
    fn write<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        value: Value<'gc>,
    ) -> Result<(), Stop> {
        let (entity, paths) = (entity(handle), self.paths.borrow());
        let parent = if handle.kind == 0 { paths.component(key)? } else { PathId(handle.kind) };
        let (path, root) = (paths.get(parent), paths.get(parent).root.clone());
        let (writing, label) = (
            root.writing()?,
            if handle.kind == 0 { path.label.clone() } else { path.label_of(key) },
        );
        let (steps, info) = scope.with_lent(|scope, world: &mut World| {
            let steps = if handle.kind == 0 {
                Vec::new()
            } else {
                path.steps_to(scope, world, entity, key)?
            };
            let component = path.component(world, entity)?;
            let info = match steps.split_last() {
                Some((Step::Entry(_), to_map)) => follow(component, to_map)
                    .and_then(|map| map.get_represented_type_info()?.as_map().ok()?.value_info()),
                _ => follow(component, &steps)
                    .filter(|_| !ends_in_variant(&steps))
                    .and_then(PartialReflect::get_represented_type_info),
            };
            let misplaced = || {
                Error::runtime(format!("`{label}` cannot be assigned"))
                    .with_help("assign the whole enum, as in `{ Variant: contents }`")
            };
            Ok((steps, info.ok_or_else(misplaced)?))
        })?;
        drop(paths);

        let mut builder = Builder::new(scope, &root.types);
        let change = match steps.split_last() {
            Some((Step::Entry(_), _)) if matches!(value.sort(), Kind::Nil) => Change::RemoveEntry,
            Some((Step::Entry(_), _)) => Change::SetEntry(
                builder.make_finished(value, Some(info)).map_err(|stop| stop.about(&label))?,
            ),
            _ => {
                Change::Patch(builder.patch(value, Some(info)).map_err(|stop| stop.about(&label))?)
            }
        };
        let bytes =
            builder.bytes + if matches!(change, Change::SetEntry(_)) { label.len() } else { 0 };
        scope.with_lent(|scope, world: &mut World| {
            if bytes > 0 {
                self.with_holdings(|holdings| {
                    holdings.make_room_for_bytes(scope, world, bytes)?;
                    holdings.record(entity, place_of(&label), bytes);
                    Ok::<_, Stop>(())
                })?;
            }
            let mut component = (writing.get_mut)(world, entity).ok_or_else(|| gone(&label))?;
            change.apply(&mut *component, &steps).ok_or_else(|| gone(&label))
        })?;
        if handle.kind != 0
            && key.as_text().is_some()
            && matches!(steps.last(), Some(Step::Part(_)))
        {
            // This only speeds the next write up, so it may fail.
            _ = self.paths.borrow_mut().add(parent, key, steps, Some(info));
        }
        Ok(())
    }
}

pub(super) fn place_of(label: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(label)
}

enum Change {
    Patch(crate::reflect::Patch),
    SetEntry(Box<dyn PartialReflect>),
    RemoveEntry,
}

impl Change {
    fn apply(self, component: &mut dyn PartialReflect, steps: &[Step]) -> Option<()> {
        match (self, steps.split_last()) {
            (Self::Patch(patch), _) => patch.apply(follow_mut(component, steps)?),
            (change, Some((Step::Entry(key), to_map))) => {
                let ReflectMut::Map(map) = follow_mut(component, to_map)?.reflect_mut() else {
                    return None;
                };
                match change {
                    Self::SetEntry(new) => {
                        _ = map.insert_boxed(key.reflect_clone().ok()?.into_partial_reflect(), new)
                    }
                    _ => _ = map.remove(&**key),
                }
            }
            _ => return None,
        }
        Some(())
    }
}

impl raw::Proxy for Proxy {
    fn get<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        through: bool,
    ) -> Result<Value<'gc>, Stop> {
        let paths = self.0.paths.borrow();
        let known = match handle.kind {
            0 => Some(paths.component(key).map_err(|stop| stop.about("an entity"))?),
            _ => paths.of(handle)?.field(key),
        };
        if let Some(id) = known.filter(|&id| through && paths.get(id).is_struct) {
            return Ok(Handle { kind: id.0, ..handle }.into());
        }
        drop(paths);
        scope.with_lent(|scope, world: &mut World| {
            match known
                .map(|id| self.0.arrive(scope, world, entity(handle), id, through))
                .transpose()?
                .flatten()
            {
                Some(value) => Ok(value),
                None => self.0.explore(
                    scope,
                    world,
                    (entity(handle), PathId(handle.kind)),
                    key,
                    through,
                ),
            }
        })
    }

    fn set<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        value: Value<'gc>,
    ) -> Result<(), Stop> {
        let paths = self.0.paths.borrow();
        if handle.kind != 0
            && let Some(id) = paths.of(handle)?.field(key)
        {
            let path = paths.get(id);
            let set = |world: &mut World| {
                let mut component = (path.root.writing.as_ref()?.get_mut)(world, entity(handle))?;
                let place = follow_mut(component.bypass_change_detection(), &path.steps)?
                    .try_as_reflect_mut()?;
                set_number(place.as_any_mut(), value).then(|| component.set_changed())
            };
            if scope.with_lent(|_, world| Ok(set(world)))?.is_some() {
                return scope.pay(FUEL);
            }
        }
        drop(paths);
        self.0.write(scope, handle, key, value)
    }

    fn contents<'gc>(
        &self,
        scope: &mut Scope<'_, 'gc>,
        handle: Handle,
    ) -> Result<Value<'gc>, Stop> {
        let paths = self.0.paths.borrow();
        let path = paths.of(handle)?;
        let whole = scope.with_lent(|scope, world: &mut World| {
            copy(scope, path.value(world, entity(handle))?)
        })?;
        Ok(whole
            .entries()
            .next()
            .filter(|_| ends_in_variant(&path.steps))
            .map_or(whole, |(_, fields)| fields))
    }

    fn len(&self, scope: &mut Scope<'_, '_>, handle: Handle) -> Result<Option<usize>, Stop> {
        let paths = self.0.paths.borrow();
        let count = |path: &Path, world: &World| {
            Ok(steps::len(unwrap_all(path.value(world, entity(handle))?, &mut Vec::new())))
        };
        (handle.kind != 0)
            .then(|| scope.with_lent(|_, world: &mut World| count(paths.of(handle)?, world)))
            .transpose()
    }

    fn describe(&self, handle: Handle) -> String {
        format!("entity {}", entity(handle))
    }
}
