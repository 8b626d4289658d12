//! Turns reflected Rust values into script values, and back.
//!
//! A struct is a table, and a tuple, list or set an array. A newtype is what it wraps, and an
//! `Option` is `nil` or what it holds. A unit variant is its name, and any other
//! `{ Variant: contents }`.

mod assets;
mod colours;
mod data;
mod difference;
mod functions;
mod globals;
mod host_values;
mod leaves;
mod made_assets;
mod patch;
mod reading;
mod weight;
mod writing;

use std::cell::LazyCell;

#[cfg(feature = "sound")]
pub(crate) use assets::MOST_LOADING;
pub(crate) use assets::is_handle;
use bevy::reflect::{FromReflect, PartialReflect, Reflectable, TypeRegistry};
pub(crate) use colours::{register_colour_functions, srgba};
pub(crate) use data::Data;
pub use functions::ScriptFunction;
pub use globals::ScriptGlobals;
pub(crate) use host_values::HostValues;
pub(crate) use leaves::{Axis, Leaf, entity_of, entity_value, quick_from, quick_into, set_number};
use nh_core::raw::{Context, Fault, Value};
use nh_core::{Args, FromScript, IntoScript};
pub(crate) use patch::{Draft, Patch};
pub(crate) use reading::{copy, exact_copy, is_option, unwrap};
pub(crate) use weight::{BYTES_PER_ITEM, weight};
pub(crate) use writing::Builder;

/// A registry of one type and the types within it. It is built on first use, since many conversions
/// never need it.
pub(crate) type Types = LazyCell<TypeRegistry>;

pub(crate) fn types_of<T: Reflectable>() -> Types {
    LazyCell::new(|| {
        let mut types = TypeRegistry::empty();
        types.register::<T>();
        types
    })
}

/// A Rust value that can cross to scripts and back: anything with `#[derive(Reflect)]`, and most
/// types of std, glam and Bevy.
pub trait ScriptValue: FromReflect + Reflectable {}

impl<T: FromReflect + Reflectable> ScriptValue for T {}

/// Wraps a Rust value so that it is converted to and from a script's by reflection.
#[derive(Clone)]
pub(crate) struct Reflected<T>(pub(crate) T);

impl<T: PartialReflect> IntoScript for Reflected<T> {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        copy(context, &self.0)
    }
}

impl<T: ScriptValue> FromScript for Reflected<T> {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        Builder::new(context, &types_of::<T>()).finished(value).map(Self)
    }
}

/// A reflected value as the arguments of a call. A tuple is several, and anything else is one.
pub(crate) struct Arguments<'a>(pub(crate) &'a dyn PartialReflect);

impl Args for Arguments<'_> {
    fn push_to<'gc>(
        self,
        context: &mut Context<'_, 'gc>,
        values: &mut Vec<Value<'gc>>,
    ) -> Result<(), Fault> {
        match self.0.reflect_ref().as_tuple() {
            Ok(tuple) => tuple
                .iter_fields()
                .try_for_each(|field| copy(context, field).map(|value| values.push(value))),
            Err(_) => copy(context, self.0).map(|value| values.push(value)),
        }
    }
}

/// A reflected value as a single argument, even if it is a tuple.
pub(crate) struct One<'a>(pub(crate) &'a dyn PartialReflect);

impl IntoScript for One<'_> {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        copy(context, self.0)
    }
}
