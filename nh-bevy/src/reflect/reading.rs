//! Copies Rust values into a script.

use bevy::reflect::enums::{Enum, VariantType};
use bevy::reflect::{PartialReflect, ReflectRef, TypeInfo};
use nh_core::raw::{Scope, Stop, Value};

use super::Leaf;

const FUEL_PER_VALUE: usize = 4;

pub(crate) fn is_option(info: &TypeInfo) -> bool {
    info.type_path().starts_with("core::option::Option<")
}

/// Whether scripts see it only as `nil`: it is opaque, or an asset's handle.
pub(crate) fn is_hidden(info: &TypeInfo) -> bool {
    info.type_path().starts_with("bevy_asset::handle::Handle<")
        || (info.as_opaque().is_ok() && Leaf::for_type(info.type_id()).is_none())
}

/// What a newtype or a `Some` holds.
pub(crate) fn unwrap(value: &dyn PartialReflect) -> Option<&dyn PartialReflect> {
    match value.reflect_ref() {
        ReflectRef::TupleStruct(newtype)
            if newtype.field_len() == 1 && Leaf::of(value).is_none() =>
        {
            newtype.field(0)
        }
        ReflectRef::Enum(option) if value.get_represented_type_info().is_some_and(is_option) => {
            option.field_at(0)
        }
        _ => None,
    }
}

fn array<'a, 'gc>(
    scope: &mut Scope<'_, 'gc>,
    items: impl Iterator<Item = &'a dyn PartialReflect>,
) -> Result<Value<'gc>, Stop> {
    let items: Vec<_> = items.map(|item| copy(scope, item)).collect::<Result<_, _>>()?;
    Ok(scope.array(&items))
}

fn table<'a, 'gc>(
    scope: &mut Scope<'_, 'gc>,
    fields: impl Iterator<Item = (&'a str, &'a dyn PartialReflect)>,
) -> Result<Value<'gc>, Stop> {
    let fields: Vec<_> = fields
        .map(|(name, field)| Ok((scope.name(name), copy(scope, field)?)))
        .collect::<Result<_, Stop>>()?;
    scope.table(&fields)
}

fn variant<'gc>(scope: &mut Scope<'_, 'gc>, value: &dyn Enum) -> Result<Value<'gc>, Stop> {
    let contents = match (value.variant_type(), value.field_at(0)) {
        (VariantType::Unit, _) => return Ok(scope.text(value.variant_name())),
        (VariantType::Tuple, Some(only)) if value.field_len() == 1 => copy(scope, only)?,
        (VariantType::Tuple, _) => array(scope, value.iter_fields().map(|field| field.value()))?,
        (VariantType::Struct, _) => table(
            scope,
            value.iter_fields().map(|field| (field.name().unwrap_or(""), field.value())),
        )?,
    };
    scope.table(&[(scope.name(value.variant_name()), contents)])
}

/// What reflection cannot see into is `nil`.
pub(crate) fn copy<'gc>(
    scope: &mut Scope<'_, 'gc>,
    value: &dyn PartialReflect,
) -> Result<Value<'gc>, Stop> {
    scope.pay(FUEL_PER_VALUE)?;
    if let Some((leaf, any)) = Leaf::of(value) {
        return (leaf.read)(scope, any);
    }
    if let Some(inner) = unwrap(value) {
        return copy(scope, inner);
    }
    match value.reflect_ref() {
        ReflectRef::Struct(fields) => table(
            scope,
            (0..fields.field_len()).filter_map(|at| fields.name_at(at).zip(fields.field_at(at))),
        ),
        ReflectRef::TupleStruct(fields) => array(scope, fields.iter_fields()),
        ReflectRef::Tuple(fields) => array(scope, fields.iter_fields()),
        ReflectRef::List(items) => array(scope, items.iter()),
        ReflectRef::Array(items) => array(scope, items.iter()),
        ReflectRef::Set(items) => array(scope, items.iter()),
        ReflectRef::Map(map) => {
            let entries =
                map.iter().map(|(key, value)| Ok((copy(scope, key)?, copy(scope, value)?)));
            let entries: Vec<_> = entries.collect::<Result<_, Stop>>()?;
            scope.table(&entries)
        }
        ReflectRef::Enum(found)
            if !value
                .get_represented_type_info()
                .is_some_and(|info| is_option(info) || is_hidden(info)) =>
        {
            variant(scope, found)
        }
        _ => Ok(Value::NIL),
    }
}
