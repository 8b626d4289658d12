//! The bytes that a Rust value's strings and lists count for, under a script's memory limit.

use std::borrow::Cow;

use bevy::prelude::*;
use bevy::reflect::ReflectRef;

use super::ScriptGlobals;

/// The bytes charged for each element of a list, a set or a map.
pub(crate) const BYTES_PER_ITEM: usize = 64;

/// What a [`Builder`](super::Builder) would count for making `value`.
pub(crate) fn weight(value: &dyn PartialReflect) -> usize {
    if let Some(name) = value.try_downcast_ref::<Name>() {
        return name.len();
    }
    if let Some(globals) = value.try_downcast_ref::<ScriptGlobals>() {
        return globals.weight();
    }
    let item = |item| BYTES_PER_ITEM + weight(item);
    match value.reflect_ref() {
        ReflectRef::Struct(fields) => {
            (0..fields.field_len()).filter_map(|at| fields.field_at(at)).map(weight).sum()
        }
        ReflectRef::TupleStruct(fields) => fields.iter_fields().map(weight).sum(),
        ReflectRef::Tuple(fields) => fields.iter_fields().map(weight).sum(),
        ReflectRef::Enum(fields) => fields.iter_fields().map(|field| weight(field.value())).sum(),
        ReflectRef::Array(items) => items.iter().map(weight).sum(),
        ReflectRef::List(items) => items.iter().map(item).sum(),
        ReflectRef::Set(items) => items.iter().map(item).sum(),
        ReflectRef::Map(map) => map.iter().map(|(key, value)| weight(key) + item(value)).sum(),
        _ => {
            let owned = value.try_downcast_ref::<String>().map(String::len);
            let either = || value.try_downcast_ref::<Cow<'static, str>>().map(|text| text.len());
            owned.or_else(either).unwrap_or(0)
        }
    }
}
