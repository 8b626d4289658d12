//! The `ds_` family, which older programs use everywhere. Short of a limit, these never fail: a
//! non-string counts as `""`, a non-number as 0, and anything else amiss gives 0.

use std::ops::Range;

use nh_compiler::language::{Arithmetic, Number};

use super::bodies::{Named, body};
use crate::heap::{Array, Key, Str, Table, Value};
use crate::vm::format::{Printer, Style};
use crate::vm::{Context, Outcome};

pub(super) const LEGACY: &[Named] = &[
    body("ds_strlen", string_length),
    body("ds_string_length", string_length),
    body("ds_streq", |context, args| {
        context.fuel.pay(text(args[0]).len() / 64)?;
        Ok(flag(text(args[0]) == text(args[1])))
    }),
    body("ds_string_concat", |context, args| {
        let [a, b] = [args[0], args[1]]
            .map(|it| it.as_string().unwrap_or_else(|| Str::new(&context.heap, "")));
        Ok(Str::concat(&context.heap, a, b)?.into())
    }),
    body("ds_string_at", |context, args| {
        let (Some(string), Some(at)) = (args[0].as_string(), index(args[1])) else {
            return Ok(Value::ZERO);
        };
        context.fuel.pay(string.seek_cost(at))?;
        Ok(string.char_at(at).map_or(0, |c| c as i64).into())
    }),
    body("ds_char_to_string", |context, args| context.string(character(args[0], &mut [0; 4]))),
    body("ds_substring", |context, args| {
        let start = index(args[1]).unwrap_or(0);
        let end = start.saturating_add(index(args[2]).unwrap_or(0));
        let Some(string) = args[0].as_string() else { return context.string("") };
        context.fuel.pay(2 * string.seek_cost(end))?;
        Ok(string.slice(&context.heap, start..end)?.into())
    }),
    body("ds_string_insert_char", |context, args| {
        let at = index(args[1]).unwrap_or(0);
        splice(context, args[0], at..at, character(args[2], &mut [0; 4]))
    }),
    body("ds_string_delete_char", |context, args| {
        let at = index(args[1]).unwrap_or(usize::MAX);
        splice(context, args[0], at..at.saturating_add(1), "")
    }),
    body("ds_int_to_string", |context, args| {
        Ok(Str::new(&context.heap, itoa::Buffer::new().format(number(args[0]).to_int())).into())
    }),
    body("ds_val_to_string", to_text),
    body("ds_json_encode", to_text),
    body("ds_list_to_string", to_text),
    body("ds_object_to_string", to_text),
    body("ds_list_create", |context, _| Ok(Array::new(&context.heap, &[]).into())),
    body("ds_list_push", |context, args| {
        if let Some(items) = args[0].as_array().and_then(Array::writable) {
            items.push(&context.heap, args[1])?;
        }
        Ok(Value::ZERO)
    }),
    body("ds_list_get", |_, args| {
        Ok(args[0].as_array().and_then(|array| array.get(index(args[1])?)).unwrap_or(Value::ZERO))
    }),
    body("ds_list_len", |_, args| Ok(args[0].as_array().map_or(0, Array::len).into())),
    body("ds_object_create", |context, _| Ok(Table::empty(&context.heap).into())),
    body("ds_object_get", |context, args| {
        let key = key(context, args[1])?;
        Ok(args[0].as_table().and_then(|table| table.get(key)).unwrap_or(Value::ZERO))
    }),
    body("ds_set_prop", |context, args| {
        let key = key(context, args[1])?;
        if let Some(table) = args[0].as_table() {
            let _refused = table.set(&context.heap, key, args[2])?;
        }
        Ok(Value::ZERO)
    }),
    body("ds_is_list", |_, args| Ok(flag(args[0].as_array().is_some()))),
    body("ds_is_object", |_, args| Ok(flag(args[0].as_table().is_some()))),
    body("ds_is_string", is_string),
    body("ds_is_string_like", is_string),
    body("ds_div", |_, args| Ok(divided(Arithmetic::Divide, args))),
    body("ds_mod", |_, args| Ok(divided(Arithmetic::Remainder, args))),
];

#[inline(always)]
fn text(value: Value<'_>) -> &str {
    value.as_string().map_or("", Str::text)
}

#[inline(always)]
fn number(value: Value<'_>) -> Number {
    value.as_number().unwrap_or(Number::Int(0))
}

/// The value as an index, with a float truncated. `None` if it is negative or not a number.
#[inline(always)]
fn index(value: Value<'_>) -> Option<usize> {
    usize::try_from(value.as_number()?.to_int()).ok()
}

/// A truth as the `ds_` functions give it: the int 1 or 0.
fn flag<'gc>(holds: bool) -> Value<'gc> {
    i64::from(holds).into()
}

/// The text of the character with this code. It is empty for 0 and for an invalid code.
fn character<'b>(code: Value<'_>, buffer: &'b mut [u8; 4]) -> &'b str {
    let c = u32::try_from(number(code).to_int())
        .ok()
        .filter(|&code| code != 0)
        .and_then(char::from_u32);
    c.map_or("", |c| c.encode_utf8(buffer))
}

/// The value as a table's key. One that cannot be a key counts as `""`, and so does a container or
/// a vector.
#[inline(always)]
fn key<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Outcome<Key<'gc>> {
    let is_plain = !value.is_vector() && value.as_table().is_none() && value.as_array().is_none();
    let key =
        Key::new(value).filter(|_| is_plain).unwrap_or_else(|| Str::new(&context.heap, "").into());
    context.fuel.pay(key.cost()).map(|()| key)
}

/// The string with `new` in place of a range of its characters.
fn splice<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    range: Range<usize>,
    new: &str,
) -> Outcome<Value<'gc>> {
    let Some(string) = value.as_string() else { return context.string(new) };
    context.fuel.pay(2 * string.seek_cost(range.end))?;
    let (heap, text) = (&context.heap, string.text());
    let spliced =
        match (&text[..string.offset_of(range.start)], new, &text[string.offset_of(range.end)..]) {
            (before, _, "") if before.len() == text.len() => string.followed_by(heap, new),
            ("", _, after) if after.len() == text.len() => string.preceded_by(heap, new),
            (_, "", "") => string.slice(heap, 0..range.start),
            ("", "", _) => string.slice(heap, range.end..usize::MAX),
            (before, _, after) => Str::join(heap, &[before, new, after]),
        };
    Ok(spliced?.into())
}

fn string_length<'gc>(_: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    Ok(args[0].as_string().map_or(0, Str::len).into())
}

fn is_string<'gc>(_: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    Ok(flag(args[0].as_string().is_some()))
}

fn to_text<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let text = Printer::quoted(context, args[0], Style::Legacy)?;
    Ok(Str::new(&context.heap, text).into())
}

/// Divides, or takes the remainder, as `op` says. A divisor of zero gives 0.
fn divided<'gc>(op: Arithmetic, args: &[Value<'gc>]) -> Value<'gc> {
    let divisor = Some(number(args[1])).filter(|divisor| divisor.to_float() != 0.0);
    divisor.and_then(|divisor| number(args[0]).apply(op, divisor)).map_or(Value::ZERO, Value::from)
}
