//! The general case of a write through a live path.
//!
//! `Proxy::set` writes a number or a vector by itself when it already knows the field's path. Every
//! other write comes here, and takes four steps: find the place, build and check the new value,
//! charge its bytes to the script, and only then change the component.

use bevy::prelude::*;
use bevy::reflect::{ReflectMut, TypeInfo};
use nh_core::Error;
use nh_core::raw::{Context, Fault, Kind, Value};

use super::EcsAccess;
use super::colours::{convert_for_writing, reach};
use super::exposed::Exposed;
use super::paths::PathId;
use super::proxy::gone;
use super::steps::{Step, ends_in_variant, follow, follow_mut, unwrap_all};
use crate::reflect::{BYTES_PER_ITEM, Builder, Draft, Leaf, Patch, weight};

/// The place in a component that an assignment writes to, and its type.
struct Place {
    steps: Vec<Step>,
    info: &'static TypeInfo,
    kind: PlaceKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PlaceKind {
    /// A field or an element that exists, or the whole component.
    Part,
    /// A map's entry, which need not exist yet.
    Entry,
    /// An existing struct that is assigned a table, and so changes only in the fields that the
    /// table names. The struct may be inside an `Option`, a newtype or a map's entry.
    Within,
}

impl Place {
    /// Decides where `value` goes when it is assigned to the end of `steps`. Gives `None` if
    /// nothing there can be assigned, such as a variant other than the present one.
    fn find(component: &dyn PartialReflect, steps: Vec<Step>, value: Value<'_>) -> Option<Self> {
        let mut spare = None;
        let present = reach(component, &steps, &mut spare).filter(|_| !ends_in_variant(&steps));
        if let (Kind::Table(_), Some(present)) = (value.kind(), present) {
            let mut steps = steps.clone();
            let inner = unwrap_all(present, &mut steps);
            if let Some(info @ TypeInfo::Struct(_)) =
                inner.get_represented_type_info().filter(|_| Leaf::of(inner).is_none())
            {
                return Some(Self { steps, info, kind: PlaceKind::Within });
            }
        }
        let (info, kind) = match steps.split_last() {
            Some((Step::Entry(_), to_map)) => (
                follow(component, to_map)?
                    .get_represented_type_info()?
                    .as_map()
                    .ok()?
                    .value_info()?,
                PlaceKind::Entry,
            ),
            _ => (present?.get_represented_type_info()?, PlaceKind::Part),
        };
        Some(Self { steps, info, kind })
    }
}

impl EcsAccess {
    /// Assigns `value` to the part `key` of a path, or with no key to the whole component.
    #[inline(never)]
    pub(super) fn assign<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        (entity, parent): (Entity, PathId),
        key: Option<Value<'gc>>,
        value: Value<'gc>,
    ) -> Result<(), Fault> {
        let value = context.contents(value)?;
        let paths = self.paths.borrow();
        let (path, root) = (paths.get(parent), paths.get(parent).root.clone());
        let (writing, label) =
            (root.writing()?, key.map_or_else(|| path.label.clone(), |key| path.label_of(key)));
        let Place { steps, info, kind } = context.with_lent(|context, world: &mut World| {
            let steps =
                key.map_or(Ok(Vec::new()), |key| path.steps_to(context, world, entity, key))?;
            let misplaced = || {
                Error::runtime(format!("`{label}` cannot be assigned"))
                    .with_help("assign the whole enum, as in `{ Variant: contents }`")
            };
            Ok(Place::find(path.component(world, entity)?, steps, value).ok_or_else(misplaced)?)
        })?;
        drop(paths);
        self.check_write(context, Some(entity), &root)?;

        let mut builder = Builder::new(context, &root.types);
        let change = match (kind, value.kind()) {
            (PlaceKind::Entry, Kind::Nil) => Ok(Change::RemoveEntry),
            (PlaceKind::Entry, _) => builder.make_finished(value, Some(info)).map(Change::SetEntry),
            _ => builder.patch(value, Some(info)).map(Change::Patch),
        };
        let change = change.map_err(|fault| fault.about(&label))?;
        let bytes = builder.bytes
            + if matches!(change, Change::SetEntry(_)) { BYTES_PER_ITEM + label.len() } else { 0 };
        context.with_lent(|context, world: &mut World| {
            let change = change.fitted_to(root.on(world, entity)?, &steps, &label)?;
            self.charge(context, world, (entity, &root), bytes)?;
            let freed =
                follow(root.on(world, entity)?, &steps).map_or(0, |present| match &change {
                    Change::Patch(patch) => patch.replaced_weight(present),
                    Change::SetEntry(_) | Change::RemoveEntry => {
                        BYTES_PER_ITEM + label.len() + weight(present)
                    }
                });
            self.with_holdings(|holdings| holdings.release(entity, &root, freed, bytes));
            let Some(mut component) = (writing.get_mut)(world, entity) else {
                return Err(root.missing(world, entity));
            };
            convert_for_writing(&mut *component, &steps);
            change.apply(&mut *component, &steps).ok_or_else(|| gone(&label))
        })?;
        self.note_write(entity, &root);
        if let Some(key) = key.filter(|key| kind == PlaceKind::Part && key.as_text().is_some()) {
            // This only speeds the next write up, so it may fail.
            _ = self.paths.borrow_mut().add(parent, key, steps, Some(info));
        }
        Ok(())
    }

    /// Counts `bytes` that are about to be stored in a component, or fails at the script's limit.
    pub(super) fn charge(
        &self,
        context: &mut Context<'_, '_>,
        world: &World,
        (entity, component): (Entity, &Exposed),
        bytes: usize,
    ) -> Result<(), Fault> {
        self.with_holdings(|holdings| {
            holdings.make_room_for_bytes(context, world, bytes)?;
            holdings.record(entity, component, bytes);
            Ok(())
        })
    }
}

/// A write that has been checked, and waits to be applied.
enum Change<P> {
    Patch(P),
    SetEntry(Box<dyn PartialReflect>),
    RemoveEntry,
}

impl Change<Draft> {
    /// Fits the change to the value at the end of `steps`, which a script calls `label`.
    fn fitted_to(
        self,
        component: &dyn PartialReflect,
        steps: &[Step],
        label: &str,
    ) -> Result<Change<Patch>, Fault> {
        Ok(match self {
            Self::Patch(draft) => {
                let mut spare = None;
                let present = reach(component, steps, &mut spare).ok_or_else(|| gone(label))?;
                Change::Patch(draft.fitted_to(present).map_err(|fault| fault.about(label))?)
            }
            Self::SetEntry(new) => Change::SetEntry(new),
            Self::RemoveEntry => Change::RemoveEntry,
        })
    }
}

impl Change<Patch> {
    /// Makes the change at the end of `steps`. Gives `None` if they lead nowhere.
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
