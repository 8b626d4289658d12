//! Reading and writing fields, elements and slices, by nh's rules. What is absent reads as 0,
//! unless the file is strict or the table is a struct.

use nh_compiler::bytecode::Axis;
use nh_compiler::error::{MOST_SLIPS, nearest, shorten};

use super::context::Context;
use super::format::Printer;
use super::{Fault, Outcome, foreign};
use crate::heap::{Array, Key, Refusal, Str, Table, Value, View};

const STRICT_HELP: &str = "this file is `@strict`; test with `/has/`, or read with `/get/`";

/// Checks that a table can store a value under `value`, and pays for looking it up.
#[inline]
pub(crate) fn key<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Outcome<Key<'gc>> {
    let key = Key::new(value).ok_or_else(|| not_a_key(value))?;
    context.fuel.pay(key.cost()).map(|()| key)
}

/// The key with which to look `value` up in `table`. An array need not be frozen for that. Anything
/// else that cannot be stored is an error, unless a data file has put it there.
#[inline]
pub(crate) fn sought<'gc>(
    context: &mut Context<'_, 'gc>,
    table: Table<'gc>,
    value: Value<'gc>,
) -> Outcome<Key<'gc>> {
    let unusual = || {
        Some(Key::of(value)).filter(|&key| value.as_array().is_some() || table.get(key).is_some())
    };
    let key = Key::new(value).or_else(unusual).ok_or_else(|| not_a_key(value))?;
    context.fuel.pay(key.cost()).map(|()| key)
}

#[cold]
fn not_a_key(value: Value<'_>) -> Fault {
    let is_nan = value.as_float().is_some() || value.is_vector();
    let what = if is_nan { "NaN".to_owned() } else { value.described() };
    let help = match value.as_array() {
        Some(_) => "make it unchangeable with `/freeze/`; or for a position, use a vector",
        None => {
            "a key is a string, a number, a bool, a char, a vector, a table, an entity or a host's object"
        }
    };
    Fault::new(format!("{what} cannot be a key"), help)
}

/// Checks that `index` is a whole number from 0 up, as an index into an array or a string must be.
/// It may still be past the end.
pub(crate) fn position(index: Value<'_>) -> Outcome<usize> {
    let Some(number) = index.as_number() else {
        let message = format!("an index must be a number, not {}", index.described());
        return Err(Fault::new(message, "only a table takes other keys"));
    };
    match number.exact_int() {
        Some(at @ 0..) => Ok(usize::try_from(at).unwrap_or(usize::MAX)),
        Some(at) => Err(Fault::new(
            format!("the index {at} is negative"),
            "the last element is `a[/len/a - 1]`",
        )),
        None => {
            let message = format!("the index {:?} is not a whole number", number.to_float());
            Err(Fault::new(message, "round it with `/math_floor/`"))
        }
    }
}

/// The error for changing a frozen `what`: "array" or "table".
pub(crate) fn frozen(what: &str) -> Fault {
    Fault::new(format!("this {what} is frozen"), "change a copy, made with `/with/` or `/copy/`")
}

/// The error for a table's refusal to set or remove `key`.
pub(crate) fn refused<'gc>(
    context: &mut Context<'_, 'gc>,
    refusal: Refusal,
    table: Table<'gc>,
    key: Key<'gc>,
) -> Fault {
    match refusal {
        Refusal::Frozen => frozen("table"),
        Refusal::Sealed if table.get(key).is_some() => {
            Fault::new("a struct's fields cannot be removed", "assign it `nil` instead")
        }
        Refusal::Sealed => missing_field(context, table, key),
    }
}

fn missing_field<'gc>(context: &mut Context<'_, 'gc>, table: Table<'gc>, key: Key<'gc>) -> Fault {
    let name = match key.value.as_string() {
        Some(name) => shorten(name.text(), 60).into_owned(),
        None => Printer::brief(context, key.value),
    };
    let fields = || table.entries().take(64).filter_map(|(key, _)| key.as_string()).map(Str::text);
    let compared = fields().filter(|field| field.len().abs_diff(name.len()) <= MOST_SLIPS).count();
    context.fuel.owe(compared * name.len() * name.len() / 4 + table.gaps() / 2);
    let help = match nearest(&name, fields()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if table.is_sealed() => {
            format!(
                "its fields are {}",
                fields().map(|field| shorten(field, 60)).collect::<Vec<_>>().join(", ")
            )
        }
        None => STRICT_HELP.to_owned(),
    };
    let owner = table.name().map_or("this table".to_owned(), |name| format!("`{name}`"));
    Fault::new(format!("{owner} has no field `{name}`"), help)
}

fn read_table<'gc>(
    context: &mut Context<'_, 'gc>,
    table: Table<'gc>,
    key: Key<'gc>,
    strict: bool,
) -> Outcome<Value<'gc>> {
    match table.get(key) {
        Some(value) => Ok(value),
        None if strict || table.is_sealed() => Err(missing_field(context, table, key)),
        None => Ok(Value::ZERO),
    }
}

pub(crate) fn write_table<'gc>(
    context: &mut Context<'_, 'gc>,
    table: Table<'gc>,
    key: Key<'gc>,
    value: Value<'gc>,
) -> Outcome<()> {
    table.set(&context.heap, key, value)?.map_err(|refusal| refused(context, refusal, table, key))
}

pub(crate) fn get_field<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    name: Str<'gc>,
    strict: bool,
) -> Outcome<Value<'gc>> {
    if let Some(table) = object.as_table() {
        context.fuel.owe(Key::from(name).cost());
        return read_table(context, table, name.into(), strict);
    }
    if foreign::is_foreign(object) {
        return foreign::get(context, object, name.into());
    }
    match object.component(Axis::named(name.text())) {
        Some(value) => Ok(value.into()),
        None if strict => Err(Fault::new(no_such_field(object, name), STRICT_HELP)),
        None => Ok(Value::ZERO),
    }
}

fn no_such_field(object: Value<'_>, name: Str<'_>) -> String {
    format!("{} has no field `{}`", object.described(), shorten(name.text(), 60))
}

/// Writes a field, and gives the object. A vector is a plain value, so for one this gives a changed
/// copy.
pub(crate) fn set_field<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    name: Str<'gc>,
    value: Value<'gc>,
) -> Outcome<Value<'gc>> {
    if let Some(table) = object.as_table() {
        context.fuel.owe(Key::from(name).cost());
        return write_table(context, table, name.into(), value).map(|()| object);
    }
    if foreign::is_foreign(object) {
        return foreign::set(context, object, name.into(), value).map(|()| object);
    }
    if !object.is_vector() {
        let message = format!(
            "cannot set the field `{}` of {}",
            shorten(name.text(), 60),
            object.described()
        );
        return Err(Fault::new(message, container_help(object, "only a table has fields to set")));
    }
    let number = value.as_number().ok_or_else(|| {
        Fault::new(format!("a vector holds numbers, not {}", value.described()), "assign a number")
    })?;
    object.with_component(Axis::named(name.text()), number.to_float()).ok_or_else(|| {
        Fault::new(
            no_such_field(object, name),
            "a vector has `x`, `y` and, in three dimensions, `z`",
        )
    })
}

/// The advice for using `object` as a container. A 0 is probably something absent, and gets its own
/// advice in place of `otherwise`.
fn container_help(object: Value<'_>, otherwise: &'static str) -> &'static str {
    match object.as_int() {
        Some(0) => {
            "something absent reads as 0; check its name, or make it with `{}` or `[]` first"
        }
        _ => otherwise,
    }
}

fn not_indexable(object: Value<'_>) -> Fault {
    let help = container_help(object, "only an array, a string or a table takes `[…]`");
    Fault::new(format!("cannot index {}", object.described()), help)
}

pub(crate) fn get_index<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    index: Value<'gc>,
    strict: bool,
) -> Outcome<Value<'gc>> {
    let (item, len) = match (object.view(), index.as_string()) {
        (View::Table(table), _) => {
            let key = sought(context, table, index)?;
            return read_table(context, table, key, strict);
        }
        (View::Handle(_) | View::Object(_), _) => {
            return foreign::get(context, object, index);
        }
        // `t["k"]` is `t->k`, except that a number takes no index at all.
        (_, Some(name)) if object.as_number().is_none() && !object.is_nil() => {
            return get_field(context, object, name, strict);
        }
        (View::Array(array), _) => (array.get(position(index)?), array.len()),
        (View::String(string), _) => {
            let at = position(index)?;
            context.fuel.pay(string.seek_cost(at))?;
            (string.char_at(at).map(Value::from), string.len())
        }
        _ => return Err(not_indexable(object)),
    };
    match item {
        Some(item) => Ok(item),
        None if strict => {
            let message = format!(
                "the index {} is past the end of {} of length {len}",
                position(index)?,
                object.described()
            );
            Err(Fault::new(message, STRICT_HELP))
        }
        None => Ok(Value::ZERO),
    }
}

/// Writes `object[index]`. Writing past the end of an array first fills the gap with zeros.
pub(crate) fn set_index<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    index: Value<'gc>,
    value: Value<'gc>,
) -> Outcome<()> {
    match object.view() {
        View::Table(table) => {
            let key = key(context, index)?;
            write_table(context, table, key, value)
        }
        View::Array(array) => {
            let (items, at) = (array.writable().ok_or_else(|| frozen("array"))?, position(index)?);
            items.make_room(&context.heap, at.saturating_add(1))?;
            context.fuel.owe(at.saturating_sub(items.len()) / 8);
            while items.len() <= at {
                items.push_within_capacity(context.heap.mc, Value::ZERO);
            }
            items.set(context.heap.mc, at, value);
            Ok(())
        }
        View::Handle(_) | View::Object(_) => foreign::set(context, object, index, value),
        View::String(_) => Err(Fault::new(
            "a string cannot be changed",
            "build a new one: `s[..i] + \"x\" + s[i + 1..]`",
        )),
        _ => Err(not_indexable(object)),
    }
}

/// Appends to an array literal that is being built.
pub(super) fn extend<'gc>(
    context: &Context<'_, 'gc>,
    array: Value<'gc>,
    more: &[Value<'gc>],
) -> Outcome<()> {
    if let Some(items) = array.as_array().and_then(Array::writable) {
        items.extend(&context.heap, more.len(), more.iter().copied())?;
    }
    Ok(())
}

/// Copies the part of an array or a string from `start` up to `end`. An end past the last element
/// is cut to fit.
pub(crate) fn slice<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    start: Value<'gc>,
    end: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let (start, end) = (position(start)?, position(end)?);
    match object.view() {
        View::Array(array) => {
            let range = start..end.min(array.len());
            Ok(Array::collect(&context.heap, range.len(), range.filter_map(|at| array.get(at)))?
                .into())
        }
        View::String(string) => {
            context.fuel.pay(string.seek_cost(start.max(end)))?;
            Ok(string.slice(&context.heap, start..end)?.into())
        }
        _ => {
            let help = container_help(object, "only an array or a string can be sliced");
            Err(Fault::new(format!("cannot slice {}", object.described()), help))
        }
    }
}
