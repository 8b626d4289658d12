//! A checked change to a Rust value.
//!
//! A `Builder` works from types alone, and gives a [`Draft`]. Some choices depend on the value that
//! is there now, so the draft is *fitted* to that value. Fitting is the last step that can fail.

use bevy::reflect::{PartialReflect, ReflectMut, ReflectRef};
use nh_core::raw::Fault;

use super::weight;

/// A change that has yet to be fitted to the value that it changes.
pub(crate) enum Draft {
    Whole(Box<dyn PartialReflect>),
    Fields(Vec<(usize, Draft)>),
    /// A table for an `Option` of a struct. It changes the fields that it names if there is a
    /// struct, and otherwise must make a whole one.
    Optional {
        if_some: Box<Draft>,
        if_none: Result<Box<dyn PartialReflect>, Fault>,
    },
    /// A script's vector for a `DVec2` or a `DVec3`. A coordinate that is the present one, rounded,
    /// is left alone, so that writing a copy back loses no digits.
    Rounded(Vec<f32>),
}

/// A change that is ready to apply.
pub(crate) enum Patch {
    /// Replaces the value.
    Whole(Box<dyn PartialReflect>),
    /// Changes some fields, given by position. The other fields stay as they are.
    Fields(Vec<(usize, Patch)>),
}

fn field_at(value: &dyn PartialReflect, at: usize) -> Option<&dyn PartialReflect> {
    match value.reflect_ref() {
        ReflectRef::Struct(fields) => fields.field_at(at),
        ReflectRef::Tuple(fields) => fields.field(at),
        ReflectRef::TupleStruct(fields) => fields.field(at),
        ReflectRef::Enum(fields) => fields.field_at(at),
        ReflectRef::Array(items) => items.get(at),
        _ => None,
    }
}

impl Draft {
    pub(crate) fn fitted_to(self, present: &dyn PartialReflect) -> Result<Patch, Fault> {
        Ok(match self {
            Self::Whole(new) => Patch::Whole(new),
            Self::Fields(fields) => {
                let fitted = fields.into_iter().filter_map(|(at, draft)| {
                    Some(draft.fitted_to(field_at(present, at)?).map(|patch| (at, patch)))
                });
                Patch::Fields(fitted.collect::<Result<_, _>>()?)
            }
            Self::Optional { if_some, if_none } => match field_at(present, 0) {
                Some(inner) => Patch::Fields(vec![(0, if_some.fitted_to(inner)?)]),
                None => Patch::Whole(if_none?),
            },
            Self::Rounded(parts) => {
                let changed = parts.into_iter().enumerate().filter(|&(at, new)| {
                    let old = field_at(present, at).and_then(|old| old.try_downcast_ref::<f64>());
                    old.is_none_or(|&old| old as f32 != new)
                });
                Patch::Fields(
                    changed.map(|(at, new)| (at, Patch::Whole(Box::new(f64::from(new))))).collect(),
                )
            }
        })
    }
}

impl Patch {
    /// The weight of the parts of `present` that this would replace.
    pub(crate) fn replaced_weight(&self, present: &dyn PartialReflect) -> usize {
        match self {
            Self::Whole(_) => weight(present),
            Self::Fields(fields) => fields
                .iter()
                .filter_map(|(at, patch)| Some(patch.replaced_weight(field_at(present, *at)?)))
                .sum(),
        }
    }

    pub(crate) fn apply(self, place: &mut dyn PartialReflect) {
        match self {
            Self::Whole(new) => match (new.try_into_reflect(), place.try_as_reflect_mut()) {
                (Ok(new), Some(place)) => _ = place.set(new),
                (Ok(new), None) => _ = place.try_apply(new.as_partial_reflect()),
                (Err(new), _) => {
                    // Applying a list never shortens it.
                    if let ReflectMut::List(list) = place.reflect_mut() {
                        list.drain();
                    }
                    _ = place.try_apply(&*new);
                }
            },
            Self::Fields(fields) => {
                for (at, patch) in fields {
                    let field = match place.reflect_mut() {
                        ReflectMut::Struct(place) => place.field_at_mut(at),
                        ReflectMut::Tuple(place) => place.field_mut(at),
                        ReflectMut::TupleStruct(place) => place.field_mut(at),
                        ReflectMut::Enum(place) => place.field_at_mut(at),
                        ReflectMut::Array(place) => place.get_mut(at),
                        _ => None,
                    };
                    if let Some(field) = field {
                        patch.apply(field);
                    }
                }
            }
        }
    }
}
