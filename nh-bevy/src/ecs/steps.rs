//! The way from a component to a value inside it.
//!
//! A script's keys are turned into [`Step`]s once, so that following them again compares no field
//! names. Keys and steps do not match one for one: scripts do not see newtypes and `Some`s, but
//! going into each takes a step.

use std::rc::Rc;

use bevy::reflect::enums::VariantType;
use bevy::reflect::{PartialReflect, ReflectMut, ReflectRef, TypeInfo};
use nh_core::Error;
use nh_core::raw::{Context, Fault, Kind, Value, unknown};

use crate::reflect::{Builder, Types, is_option, unwrap};

/// One move from a reflected value towards a part of it.
#[derive(Clone)]
pub(super) enum Step {
    /// A field or an element, by position.
    Part(usize),
    /// Stays on an enum, but leads nowhere unless the enum is the variant with this index. The next
    /// step picks one of that variant's fields.
    Variant(usize),
    /// A map's entry, by its key.
    Entry(Rc<dyn PartialReflect>),
}

/// The value that `steps` lead to from `value`, or `None` if they lead nowhere.
#[inline]
pub(super) fn follow<'a>(
    value: &'a dyn PartialReflect,
    steps: &[Step],
) -> Option<&'a dyn PartialReflect> {
    steps.iter().try_fold(value, |value, step| match (value.reflect_ref(), step) {
        (ReflectRef::Struct(fields), &Step::Part(at)) => fields.field_at(at),
        (ReflectRef::TupleStruct(fields), &Step::Part(at)) => fields.field(at),
        (ReflectRef::Tuple(fields), &Step::Part(at)) => fields.field(at),
        (ReflectRef::Enum(fields), &Step::Part(at)) => fields.field_at(at),
        (ReflectRef::List(items), &Step::Part(at)) => items.get(at),
        (ReflectRef::Array(items), &Step::Part(at)) => items.get(at),
        (ReflectRef::Enum(found), &Step::Variant(at)) => {
            (found.variant_index() == at).then_some(value)
        }
        (ReflectRef::Map(map), Step::Entry(key)) => map.get(&**key),
        _ => None,
    })
}

#[inline(always)]
fn step_mut<'a>(
    value: &'a mut dyn PartialReflect,
    step: &Step,
) -> Option<&'a mut dyn PartialReflect> {
    match (value.reflect_mut(), step) {
        (ReflectMut::Struct(fields), &Step::Part(at)) => fields.field_at_mut(at),
        (ReflectMut::TupleStruct(fields), &Step::Part(at)) => fields.field_mut(at),
        (ReflectMut::Tuple(fields), &Step::Part(at)) => fields.field_mut(at),
        (ReflectMut::Enum(fields), &Step::Part(at)) => fields.field_at_mut(at),
        (ReflectMut::List(items), &Step::Part(at)) => items.get_mut(at),
        (ReflectMut::Array(items), &Step::Part(at)) => items.get_mut(at),
        (ReflectMut::Enum(found), &Step::Variant(at)) => {
            (found.variant_index() == at).then(|| found.as_partial_reflect_mut())
        }
        (ReflectMut::Map(map), Step::Entry(key)) => map.get_mut(&**key),
        _ => None,
    }
}

/// The mutable form of [`follow`]. The first step is taken outside the loop, so that it needs no
/// dynamic call when the caller knows the type.
#[inline(always)]
pub(super) fn follow_mut<'a>(
    value: &'a mut dyn PartialReflect,
    steps: &[Step],
) -> Option<&'a mut dyn PartialReflect> {
    let Some((first, rest)) = steps.split_first() else { return Some(value) };
    let mut value = step_mut(value, first)?;
    for step in rest {
        value = step_mut(value, step)?;
    }
    Some(value)
}

/// Goes into newtypes and `Some`s, adding the steps that it takes.
pub(super) fn unwrap_all<'a>(
    mut value: &'a dyn PartialReflect,
    steps: &mut Vec<Step>,
) -> &'a dyn PartialReflect {
    while let Some(inner) = unwrap(value) {
        steps.push(Step::Part(0));
        value = inner;
    }
    value
}

/// The value inside any newtypes and `Some`s. Unlike [`unwrap_all`], this records no steps.
pub(super) fn innermost(value: &dyn PartialReflect) -> &dyn PartialReflect {
    unwrap(value).map_or(value, innermost)
}

/// The name of the field that `steps` end in, unless `key` is an index or a map's key.
pub(super) fn field_name<'gc>(key: Value<'gc>, steps: &[Step]) -> Option<&'gc str> {
    key.as_text().filter(|_| !matches!(steps.last(), Some(Step::Entry(_))))
}

/// The positions or names that a value has, as a script sees it.
enum Parts<'a> {
    Numbered(usize),
    Named(Vec<&'a str>),
}

fn parts(value: &dyn PartialReflect) -> Parts<'_> {
    match value.reflect_ref() {
        ReflectRef::Struct(fields) => {
            Parts::Named((0..fields.field_len()).filter_map(|at| fields.name_at(at)).collect())
        }
        ReflectRef::Enum(fields) if fields.is_variant(VariantType::Struct) => {
            Parts::Named((0..fields.field_len()).filter_map(|at| fields.name_at(at)).collect())
        }
        ReflectRef::Enum(fields) => Parts::Numbered(fields.field_len()),
        ReflectRef::TupleStruct(fields) => Parts::Numbered(fields.field_len()),
        ReflectRef::Tuple(fields) => Parts::Numbered(fields.field_len()),
        ReflectRef::List(items) => Parts::Numbered(items.len()),
        ReflectRef::Array(items) => Parts::Numbered(items.len()),
        ReflectRef::Set(items) => Parts::Numbered(items.len()),
        ReflectRef::Map(entries) => Parts::Numbered(entries.len()),
        _ => Parts::Named(Vec::new()),
    }
}

/// How many fields, elements or entries a value has.
pub(super) fn len(value: &dyn PartialReflect) -> usize {
    match parts(value) {
        Parts::Numbered(len) => len,
        Parts::Named(names) => names.len(),
    }
}

pub(super) fn ends_in_variant(steps: &[Step]) -> bool {
    matches!(steps.last(), Some(Step::Variant(_)))
}

/// Adds the steps from `value`, which a script calls `label`, to its part `key`. They lead nowhere
/// if that is a map's missing entry, or a variant other than the present one.
pub(super) fn extend<'gc>(
    context: &mut Context<'_, 'gc>,
    types: &Types,
    steps: &mut Vec<Step>,
    (value, label): (&dyn PartialReflect, &str),
    key: Value<'gc>,
) -> Result<(), Fault> {
    let is_in_variant = ends_in_variant(steps);
    let value = if is_in_variant { value } else { unwrap_all(value, steps) };
    let owner = || format!("`{label}`");
    let wrong = |wanted| Fault::mismatch(wanted, key).about(label);
    match (value.get_represented_type_info().filter(|_| !is_in_variant), parts(value)) {
        (Some(info), _) if is_option(info) => {
            return Err(Error::runtime(format!("`{label}` is nil, so it has no fields"))
                .with_help("give it a value first")
                .into());
        }
        (Some(TypeInfo::Enum(variants)), _) => {
            let name = key.as_text().ok_or_else(|| wrong("a variant's name"))?;
            let at = variants.index_of(name).ok_or_else(|| {
                unknown(&owner(), "variant", name, variants.variant_names().iter().copied())
            })?;
            steps.push(Step::Variant(at));
            let fields =
                variants.variant_at(at).and_then(|variant| variant.as_tuple_variant().ok());
            steps.extend(
                fields.is_some_and(|fields| fields.field_len() == 1).then_some(Step::Part(0)),
            );
        }
        (Some(TypeInfo::Map(map)), _) => {
            // Paths are told apart by how their keys are written.
            if matches!(key.kind(), Kind::Table(_) | Kind::Array(_))
                || key.as_handle().is_some_and(|handle| handle.kind != 0)
            {
                return Err(wrong("a plain value as its key"));
            }
            let mut builder = Builder::new(context, types);
            let key =
                builder.make_finished(key, map.key_info()).map_err(|fault| fault.about(label))?;
            steps.push(Step::Entry(key.into()));
        }
        (_, Parts::Named(names)) => {
            let name = key.as_text().ok_or_else(|| wrong("a field's name"))?;
            let at = names.iter().position(|&other| other == name);
            steps.push(Step::Part(at.ok_or_else(|| unknown(&owner(), "field", name, names))?));
        }
        (_, Parts::Numbered(len)) => {
            let Kind::Int(index) = key.kind() else { return Err(wrong("an int as its index")) };
            let outside = || {
                Error::runtime(format!("index {index} is outside `{label}`, whose length is {len}"))
                    .with_help("`push`, `insert` and `remove` change its length")
            };
            steps.push(Step::Part(
                usize::try_from(index).ok().filter(|&at| at < len).ok_or_else(outside)?,
            ));
        }
    }
    Ok(())
}
