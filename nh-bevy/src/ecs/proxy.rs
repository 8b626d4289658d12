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
use nh_core::raw::{self, Context, Fault, Handle, Kind, ListEdit, Value};

use super::EcsAccess;
use super::colours::reach;
use super::paths::{Path, PathId};
use super::steps::{self, Step, ends_in_variant, field_name, innermost};
use super::structs::Column;
use crate::reflect::{Axis, Leaf, copy, is_handle, is_option};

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
                || value.get_represented_type_info().is_some_and(is_handle)
        }
        ReflectRef::Opaque(_) | ReflectRef::Set(_) => true,
        _ => Leaf::of(value).is_some(),
    }
}

/// The name of the variant, if `value` is an enum's variant with no data.
fn plain_variant(value: &dyn PartialReflect) -> Option<&str> {
    let value = innermost(value);
    let found = value.reflect_ref().as_enum().ok()?;
    let is_none = value.get_represented_type_info().is_some_and(is_option);
    (found.is_variant(VariantType::Unit) && !is_none).then(|| found.variant_name())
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
        self.root.on(world, entity)
    }

    /// The value at the path's end. `spare` holds it if it is part of a converted colour.
    fn value<'w>(
        &self,
        world: &'w World,
        entity: Entity,
        spare: &'w mut Option<Color>,
    ) -> Result<&'w dyn PartialReflect, Fault> {
        reach(self.component(world, entity)?, &self.steps, spare).ok_or_else(|| gone(&self.label))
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
            (self.value(world, entity, &mut None)?, &self.label),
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
        let mut spare = None;
        let Some(value) = reach(path.component(world, entity)?, &path.steps, &mut spare) else {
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
        self.reached(context, entity(handle))?;
        let paths = self.paths.borrow();
        let known = match handle.kind {
            0 if let Some(id) = paths.find_component(key) => Some(id),
            0 if let Some(column) = Column::find(context, key)? => {
                return column.read(context, entity(handle));
            }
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
        let (path, mut spare) = (paths.get(parent), None);
        if let Some(method) = paths.method(context, world, (entity, path), key)? {
            return Ok(method);
        }
        // To a script, a plain variant is also its name, which it may index as any string.
        if key.as_text().is_none()
            && let Some(name) = plain_variant(path.value(world, entity, &mut spare)?)
        {
            return context.index(context.text(name), key);
        }
        let steps = path.steps_to(context, world, entity, key)?;
        let Some(value) = reach(path.component(world, entity)?, &steps, &mut spare) else {
            return Ok(Value::NIL);
        };
        drop(paths);
        let has_parts = matches!(innermost(value).reflect_ref(), ReflectRef::Struct(_))
            || plain_variant(value).is_some();
        let is_field = field_name(key, &steps).is_some();
        if is_plain(value) && !(through && has_parts) && !is_field {
            return copy(context, value);
        }
        let id =
            self.paths.borrow_mut().add(parent, key, steps, value.get_represented_type_info())?;
        self.arrive(context, world, entity, id, through).map(|value| value.unwrap_or(Value::NIL))
    }

    /// Reads a path as `read` does, except that with `through` some plain values stay paths: a vector,
    /// to be written to; a plain variant, to be asked for its variants; and a type with methods.
    fn arrive<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        entity: Entity,
        id: PathId,
        through: bool,
    ) -> Result<Option<Value<'gc>>, Fault> {
        let stays_live = |value: Value<'gc>| match value.kind() {
            Kind::Vec2(_) | Kind::Vec3(_) => true,
            Kind::String(_) => {
                let paths = self.paths.borrow();
                paths
                    .get(id)
                    .value(world, entity, &mut None)
                    .is_ok_and(|found| plain_variant(found).is_some())
            }
            _ => false,
        } || self.paths.borrow().has_methods(id);
        let value = self.read(context, world, entity, id)?;
        Ok(value.map(|value| if through && stays_live(value) { live(entity, id) } else { value }))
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
        self.0.reached(context, entity(handle))?;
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
        let (parent, part) = match handle.kind {
            0 if let Some(id) = paths.find_component(key) => (id, None),
            0 if let Some(column) = Column::find(context, key)? => {
                return column.assign(context, entity(handle), value);
            }
            0 => (paths.component(key)?, None),
            kind => (PathId(kind), Some(key)),
        };
        let is_move = paths.get(parent).root.is_parent_link();
        drop(paths);
        if is_move {
            let link = context.table(&[(key, value)])?;
            return raw::guarded(|| self.0.insert(context, Some(entity(handle)), link)).map(drop);
        }
        self.0.assign(context, (entity(handle), parent), part, value)
    }

    fn edit<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        edit: ListEdit<'gc>,
    ) -> Result<Option<Value<'gc>>, Fault> {
        self.0.reached(context, entity(handle))?;
        self.0.edit_list(context, handle, edit)
    }

    fn contents<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
    ) -> Result<Value<'gc>, Fault> {
        self.0.reached(context, entity(handle))?;
        let paths = self.0.paths.borrow();
        let path = paths.of(handle)?;
        let whole = context.with_lent(|context, world: &mut World| {
            copy(context, path.value(world, entity(handle), &mut None)?)
        })?;
        Ok(whole
            .entries()
            .next()
            .filter(|_| ends_in_variant(&path.steps))
            .map_or(whole, |(_, fields)| fields))
    }

    fn len(&self, context: &mut Context<'_, '_>, handle: Handle) -> Result<Option<usize>, Fault> {
        self.0.reached(context, entity(handle))?;
        let paths = self.0.paths.borrow();
        let count = |path: &Path, world: &World| {
            Ok(steps::len(innermost(path.value(world, entity(handle), &mut None)?)))
        };
        (handle.kind != 0)
            .then(|| context.with_lent(|_, world: &mut World| count(paths.of(handle)?, world)))
            .transpose()
    }

    fn describe(&self, handle: Handle) -> String {
        format!("entity {}", entity(handle))
    }
}
