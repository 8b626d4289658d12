//! Copies Rust values into a script.

use bevy::math::{DVec2, DVec3};
use bevy::reflect::enums::{Enum, VariantType};
use bevy::reflect::{PartialReflect, ReflectRef, TypeInfo};
use nh_core::IntoScript;
use nh_core::raw::{Context, Fault, Value};

use super::{Leaf, assets};

const FUEL_PER_VALUE: usize = 4;

pub(crate) fn is_option(info: &TypeInfo) -> bool {
    info.type_path().starts_with("core::option::Option<")
}

/// Whether scripts see values of this type only as `nil`: it is opaque to reflection, and not a leaf.
pub(super) fn is_hidden(info: &TypeInfo) -> bool {
    info.as_opaque().is_ok() && Leaf::for_type(info.type_id()).is_none()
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

/// What a copy keeps of a `DVec2` or a `DVec3`, which has more digits than a script's vector.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Digits {
    /// It becomes a vector.
    Rounded,
    /// It becomes an array of floats.
    All,
}

/// Makes a deep copy of a Rust value as a script's. What reflection cannot see into becomes `nil`.
pub(crate) fn copy<'gc>(
    context: &mut Context<'_, 'gc>,
    value: &dyn PartialReflect,
) -> Result<Value<'gc>, Fault> {
    copy_with(context, Digits::Rounded, value)
}

/// Makes a copy that rounds nothing, for a snapshot.
pub(crate) fn exact_copy<'gc>(
    context: &mut Context<'_, 'gc>,
    value: &dyn PartialReflect,
) -> Result<Value<'gc>, Fault> {
    copy_with(context, Digits::All, value)
}

fn wide_coordinates(value: &dyn PartialReflect) -> Option<Vec<f64>> {
    let flat = value.try_downcast_ref::<DVec2>().map(|vector| vector.to_array().to_vec());
    flat.or_else(|| value.try_downcast_ref::<DVec3>().map(|vector| vector.to_array().to_vec()))
}

fn array<'a, 'gc>(
    context: &mut Context<'_, 'gc>,
    digits: Digits,
    items: impl Iterator<Item = &'a dyn PartialReflect>,
) -> Result<Value<'gc>, Fault> {
    let items: Vec<_> =
        items.map(|item| copy_with(context, digits, item)).collect::<Result<_, _>>()?;
    Ok(context.array(&items))
}

fn table<'a, 'gc>(
    context: &mut Context<'_, 'gc>,
    digits: Digits,
    fields: impl Iterator<Item = (&'a str, &'a dyn PartialReflect)>,
) -> Result<Value<'gc>, Fault> {
    let fields: Vec<_> = fields
        .map(|(name, field)| Ok((context.name(name), copy_with(context, digits, field)?)))
        .collect::<Result<_, Fault>>()?;
    context.table(&fields)
}

fn variant<'gc>(
    context: &mut Context<'_, 'gc>,
    digits: Digits,
    value: &dyn Enum,
) -> Result<Value<'gc>, Fault> {
    let contents = match (value.variant_type(), value.field_at(0)) {
        (VariantType::Unit, _) => return Ok(context.text(value.variant_name())),
        (VariantType::Tuple, Some(only)) if value.field_len() == 1 => {
            copy_with(context, digits, only)?
        }
        (VariantType::Tuple, _) => {
            array(context, digits, value.iter_fields().map(|field| field.value()))?
        }
        (VariantType::Struct, _) => table(
            context,
            digits,
            value.iter_fields().map(|field| (field.name().unwrap_or(""), field.value())),
        )?,
    };
    context.table(&[(context.name(value.variant_name()), contents)])
}

fn copy_with<'gc>(
    context: &mut Context<'_, 'gc>,
    digits: Digits,
    value: &dyn PartialReflect,
) -> Result<Value<'gc>, Fault> {
    context.pay(FUEL_PER_VALUE)?;
    if digits == Digits::All
        && let Some(parts) = wide_coordinates(value)
    {
        return parts.into_script(context);
    }
    if let Some(asset) = assets::read(context, value) {
        return asset;
    }
    if let Some((leaf, any)) = Leaf::of(value) {
        return (leaf.read)(context, any);
    }
    if let Some(inner) = unwrap(value) {
        return copy_with(context, digits, inner);
    }
    match value.reflect_ref() {
        ReflectRef::Struct(fields) => table(
            context,
            digits,
            (0..fields.field_len()).filter_map(|at| fields.name_at(at).zip(fields.field_at(at))),
        ),
        ReflectRef::TupleStruct(fields) => array(context, digits, fields.iter_fields()),
        ReflectRef::Tuple(fields) => array(context, digits, fields.iter_fields()),
        ReflectRef::List(items) => array(context, digits, items.iter()),
        ReflectRef::Array(items) => array(context, digits, items.iter()),
        ReflectRef::Set(items) => array(context, digits, items.iter()),
        ReflectRef::Map(map) => {
            let entries = map.iter().map(|(key, value)| {
                Ok((copy_with(context, digits, key)?, copy_with(context, digits, value)?))
            });
            let entries: Vec<_> = entries.collect::<Result<_, Fault>>()?;
            entries.iter().for_each(|&(key, _)| Context::settle_key(key));
            context.table(&entries)
        }
        ReflectRef::Enum(found) if !value.get_represented_type_info().is_some_and(is_option) => {
            variant(context, digits, found)
        }
        _ => Ok(Value::NIL),
    }
}
