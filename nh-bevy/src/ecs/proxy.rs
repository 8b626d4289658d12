//! Live paths: `entity->Component->field`, read and written in the world.
//!
//! The VM passes each step on a handle to [`Proxy`], one key at a time. A step that arrives at a
//! plain value, such as a number or a vector, gives a copy. Any other gives a longer path.
//!
//! ```text
//! place := self->Transform.       // a live path
//! start := place->translation.    // a vector, so a copy
//! place->translation->x = 50.     // writes to the world
//! ```
//!
//! In the last line, `translation` is read with `through` set, which says that it is only a step on
//! the way. It then stays a path although it is a vector, so the write reaches the component.

use std::rc::Rc;

use bevy::prelude::*;
use bevy::reflect::ReflectRef;
use bevy::reflect::enums::VariantType;
use nh_core::Error;
use nh_core::raw::{self, Context, Fault, Handle, Kind, Value};

use super::EcsAccess;
use super::paths::{Path, PathId};
use super::steps::{self, Step, ends_in_variant, field_name, follow, innermost};
use crate::reflect::{Axis, Leaf, copy, is_hidden};

/// The fuel for a read or a write along a known path, which costs about as much as this many
/// instructions.
const FUEL: usize = 8;
/// The fuel for looking a key up by reflection.
const SLOW_FUEL: usize = 64;

/// Answers the VM when a script reads or writes through an entity or a live path.
pub(super) struct Proxy(pub(super) Rc<EcsAccess>);

/// The entity that a handle is, or that its path starts from.
pub(super) fn entity(handle: Handle) -> Entity {
    Entity::try_from_bits(handle.bits).unwrap_or(Entity::PLACEHOLDER)
}

/// A live path, as a script's value.
fn live<'gc>(entity: Entity, path: PathId) -> Value<'gc> {
    Handle { kind: path.0, bits: entity.to_bits() }.into()
}

/// Whether a script gets the value itself, rather than a path to it.
fn is_plain(value: &dyn PartialReflect) -> bool {
    let value = innermost(value);
    match value.reflect_ref() {
        ReflectRef::Enum(found) => {
            found.is_variant(VariantType::Unit)
                || value.get_represented_type_info().is_some_and(is_hidden)
        }
        ReflectRef::Opaque(_) | ReflectRef::Set(_) => true,
        _ => Leaf::of(value).is_some(),
    }
}

/// The error for a script that uses a path which no longer leads anywhere.
#[cold]
pub(super) fn gone(label: &str) -> Fault {
    Error::runtime(format!("`{label}` is not there now"))
        .with_help("its list, map, option or variant has changed")
        .into()
}

impl Path {
    /// The component or resource that this path starts at, on `entity`.
    #[inline]
    pub(super) fn component<'w>(
        &self,
        world: &'w World,
        entity: Entity,
    ) -> Result<&'w dyn PartialReflect, Fault> {
        (self.root.get)(world, entity).ok_or_else(|| self.root.missing(world, entity))
    }

    fn value<'w>(&self, world: &'w World, entity: Entity) -> Result<&'w dyn PartialReflect, Fault> {
        follow(self.component(world, entity)?, &self.steps).ok_or_else(|| gone(&self.label))
    }

    /// The steps from the component to the part `key` of this path.
    pub(super) fn steps_to<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        key: Value<'gc>,
    ) -> Result<Vec<Step>, Fault> {
        let mut steps = self.steps.clone();
        context.pay(SLOW_FUEL)?;
        steps::extend(
            context,
            &self.root.types,
            &mut steps,
            (self.value(world, entity)?, &self.label),
            key,
        )?;
        Ok(steps)
    }
}

impl EcsAccess {
    /// What a script gets for a path: a plain value, or else the path itself. Gives `None` if the
    /// path leads nowhere now.
    pub(super) fn read<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        id: PathId,
    ) -> Result<Option<Value<'gc>>, Fault> {
        let paths = self.paths.borrow();
        let path = paths.get(id);
        context.pay(FUEL)?;
        let Some(value) = follow(path.component(world, entity)?, &path.steps) else {
            return Ok(None);
        };
        match path.leaf.zip(value.try_as_reflect()) {
            Some((leaf, value)) => (leaf.read)(context, value.as_any()),
            None if is_plain(value) => copy(context, value),
            None => Ok(live(entity, id)),
        }
        .map(Some)
    }

    /// Reads the part `key` of an entity or a path, by way of the table of paths if it is there.
    #[inline(never)]
    fn look<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        through: bool,
    ) -> Result<Value<'gc>, Fault> {
        let paths = self.paths.borrow();
        let known = match handle.kind {
            0 => Some(paths.component(key).map_err(|fault| fault.about("an entity"))?),
            _ => paths.of(handle)?.field(key),
        };
        drop(paths);
        context.with_lent(|context, world: &mut World| {
            match known
                .map(|id| self.arrive(context, world, entity(handle), id, through))
                .transpose()?
                .flatten()
            {
                Some(value) => Ok(value),
                None => self.explore(
                    context,
                    world,
                    (entity(handle), PathId(handle.kind)),
                    key,
                    through,
                ),
            }
        })
    }

    /// Reads a part that has no path yet, or whose path leads nowhere, looking `key` up by
    /// reflection. A map's missing entry, or a variant other than the present one, reads as `nil`.
    fn explore<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        (entity, parent): (Entity, PathId),
        key: Value<'gc>,
        through: bool,
    ) -> Result<Value<'gc>, Fault> {
        let paths = self.paths.borrow();
        let steps = paths.get(parent).steps_to(context, world, entity, key)?;
        let Some(value) = follow(paths.get(parent).component(world, entity)?, &steps) else {
            return Ok(Value::NIL);
        };
        drop(paths);
        let is_vector = matches!(value.reflect_ref(), ReflectRef::Struct(_)) && through;
        let is_field = field_name(key, &steps).is_some();
        if is_plain(value) && !is_vector && !is_field {
            return copy(context, value);
        }
        let id =
            self.paths.borrow_mut().add(parent, key, steps, value.get_represented_type_info())?;
        self.arrive(context, world, entity, id, through).map(|value| value.unwrap_or(Value::NIL))
    }

    /// Reads a path as `read` does, except that with `through` a vector stays a path.
    fn arrive<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        id: PathId,
        through: bool,
    ) -> Result<Option<Value<'gc>>, Fault> {
        let value = self.read(context, world, entity, id)?;
        // A vector in a newtype or an `Option` must still be written through.
        Ok(value.map(|value| {
            if through && matches!(value.kind(), Kind::Vec2(_) | Kind::Vec3(_)) {
                live(entity, id)
            } else {
                value
            }
        }))
    }
}

impl raw::Proxy for Proxy {
    fn get<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        through: bool,
    ) -> Result<Value<'gc>, Fault> {
        match through.then(|| self.0.paths.borrow().struct_within(handle, key)).flatten() {
            Some(id) => Ok(Handle { kind: id.0, ..handle }.into()),
            None => self.0.look(context, handle, key, through),
        }
    }

    fn set<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        value: Value<'gc>,
    ) -> Result<(), Fault> {
        let paths = self.0.paths.borrow();
        if handle.kind != 0 {
            let parent = paths.of(handle)?;
            let known = match parent.is_vec3.then(|| Axis::named(key)).flatten() {
                Some(axis) => Some((parent, Some(axis))),
                None => parent.field(key).map(|id| (paths.get(id), None)),
            };
            if let (Some((path, axis)), Some(writing)) = (known, &parent.root.writing)
                && context
                    .with_lent(|_, world| {
                        Ok((writing.quickly)(world, entity(handle), &path.steps, axis, value))
                    })?
                    .is_some()
            {
                return context.pay(FUEL);
            }
        }
        drop(paths);
        self.0.assign(context, handle, key, value)
    }

    fn contents<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
    ) -> Result<Value<'gc>, Fault> {
        let paths = self.0.paths.borrow();
        let path = paths.of(handle)?;
        let whole = context.with_lent(|context, world: &mut World| {
            copy(context, path.value(world, entity(handle))?)
        })?;
        Ok(whole
            .entries()
            .next()
            .filter(|_| ends_in_variant(&path.steps))
            .map_or(whole, |(_, fields)| fields))
    }

    fn len(&self, context: &mut Context<'_, '_>, handle: Handle) -> Result<Option<usize>, Fault> {
        let paths = self.0.paths.borrow();
        let count = |path: &Path, world: &World| {
            Ok(steps::len(innermost(path.value(world, entity(handle))?)))
        };
        (handle.kind != 0)
            .then(|| context.with_lent(|_, world: &mut World| count(paths.of(handle)?, world)))
            .transpose()
    }

    fn describe(&self, handle: Handle) -> String {
        format!("entity {}", entity(handle))
    }
}
