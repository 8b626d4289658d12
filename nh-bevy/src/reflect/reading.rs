//! Copies Rust values into a script.

use bevy::reflect::enums::{Enum, VariantType};
use bevy::reflect::{PartialReflect, ReflectRef, TypeInfo};
use nh_core::raw::{Context, Fault, Value};

use super::Leaf;

const FUEL_PER_VALUE: usize = 4;

pub(crate) fn is_option(info: &TypeInfo) -> bool {
    info.type_path().starts_with("core::option::Option<")
}

/// Whether scripts see values of this type only as `nil`: it is an asset's handle, or is opaque to
/// reflection and not a leaf.
pub(crate) fn is_hidden(info: &TypeInfo) -> bool {
    info.type_path().starts_with("bevy_asset::handle::Handle<")
        || (info.as_opaque().is_ok() && Leaf::for_type(info.type_id()).is_none())
}

/// The value inside a newtype or a `Some`, or `None` if `value` is neither.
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
    context: &mut Context<'_, 'gc>,
    items: impl Iterator<Item = &'a dyn PartialReflect>,
) -> Result<Value<'gc>, Fault> {
    let items: Vec<_> = items.map(|item| copy(context, item)).collect::<Result<_, _>>()?;
    Ok(context.array(&items))
}

fn table<'a, 'gc>(
    context: &mut Context<'_, 'gc>,
    fields: impl Iterator<Item = (&'a str, &'a dyn PartialReflect)>,
) -> Result<Value<'gc>, Fault> {
    let fields: Vec<_> = fields
        .map(|(name, field)| Ok((context.name(name), copy(context, field)?)))
        .collect::<Result<_, Fault>>()?;
    context.table(&fields)
}

fn variant<'gc>(context: &mut Context<'_, 'gc>, value: &dyn Enum) -> Result<Value<'gc>, Fault> {
    let contents = match (value.variant_type(), value.field_at(0)) {
        (VariantType::Unit, _) => return Ok(context.text(value.variant_name())),
        (VariantType::Tuple, Some(only)) if value.field_len() == 1 => copy(context, only)?,
        (VariantType::Tuple, _) => array(context, value.iter_fields().map(|field| field.value()))?,
        (VariantType::Struct, _) => table(
            context,
            value.iter_fields().map(|field| (field.name().unwrap_or(""), field.value())),
        )?,
    };
    context.table(&[(context.name(value.variant_name()), contents)])
}

/// Makes a deep copy of a Rust value as a script's. What reflection cannot see into becomes `nil`.
pub(crate) fn copy<'gc>(
    context: &mut Context<'_, 'gc>,
    value: &dyn PartialReflect,
) -> Result<Value<'gc>, Fault> {
    context.pay(FUEL_PER_VALUE)?;
    if let Some((leaf, any)) = Leaf::of(value) {
        return (leaf.read)(context, any);
    }
    if let Some(inner) = unwrap(value) {
        return copy(context, inner);
    }
    match value.reflect_ref() {
        ReflectRef::Struct(fields) => table(
            context,
            (0..fields.field_len()).filter_map(|at| fields.name_at(at).zip(fields.field_at(at))),
        ),
        ReflectRef::TupleStruct(fields) => array(context, fields.iter_fields()),
        ReflectRef::Tuple(fields) => array(context, fields.iter_fields()),
        ReflectRef::List(items) => array(context, items.iter()),
        ReflectRef::Array(items) => array(context, items.iter()),
        ReflectRef::Set(items) => array(context, items.iter()),
        ReflectRef::Map(map) => {
            let entries =
                map.iter().map(|(key, value)| Ok((copy(context, key)?, copy(context, value)?)));
            let entries: Vec<_> = entries.collect::<Result<_, Fault>>()?;
            context.table(&entries)
        }
        ReflectRef::Enum(found)
            if !value
                .get_represented_type_info()
                .is_some_and(|info| is_option(info) || is_hidden(info)) =>
        {
            variant(context, found)
        }
        _ => Ok(Value::NIL),
    }
}
