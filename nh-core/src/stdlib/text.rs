//! Strings.

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::{Array, Str, Value, View};
use crate::vm::format::Printer;
use crate::vm::{Context, Fault, Outcome};

pub(super) const TEXT: &[Named] = &[
    body("chars", |context, args| {
        let string = args.string(0)?;
        Ok(Array::collect(&context.heap, string.len(), string.text().chars().map(Value::from))?
            .into())
    }),
    body("split", |context, args| {
        let text = scanned(context, args)?;
        match args.get(1).map(|_| needle(context, args, 1)).transpose()?.map(Str::text) {
            None => pieces(context, text.split_whitespace()),
            Some("") => pieces(context, text.split_inclusive(|_| true)),
            Some(separator) => pieces(context, text.split(separator)),
        }
    }),
    body("join_with", |context, args| {
        let (items, separator) =
            (args.array(0)?.iter().collect::<Vec<_>>(), needle(context, args, 1)?);
        let text = Printer::join(context, &items, separator.text())?;
        Ok(Str::new(&context.heap, text).into())
    }),
    body("replace", |context, args| {
        let text = scanned(context, args)?;
        let (old, new) = (needle(context, args, 1)?.text(), needle(context, args, 2)?.text());
        let count = if old.is_empty() { 0 } else { text.matches(old).count() };
        context.heap.reserve(
            (text.len() - count * old.len()).saturating_add(count.saturating_mul(new.len())),
        )?;
        context.fuel.pay(count)?;
        Ok(Str::new(&context.heap, text.replacen(old, new, count)).into())
    }),
    body("trim", |context, args| trimmed(context, args, str::trim)),
    body("trim_start", |context, args| trimmed(context, args, str::trim_start)),
    body("trim_end", |context, args| trimmed(context, args, str::trim_end)),
    body("repeat", |context, args| {
        let times = args.int(1)?;
        let times = usize::try_from(times)
            .map_err(|_| Fault::argument(1, "0 or more", times.to_string()))?;
        if let Some(array) = args[0].as_array() {
            let items = (0..array.len()).cycle().filter_map(|at| array.get(at));
            return Ok(
                Array::collect(&context.heap, array.len().saturating_mul(times), items)?.into()
            );
        }
        let text = needle(context, args, 0)?.text();
        context.heap.reserve(text.len().saturating_mul(times))?;
        Ok(Str::new(&context.heap, text.repeat(times)).into())
    }),
    body("upper", |context, args| recase(context, args, str::to_uppercase)),
    body("lower", |context, args| recase(context, args, str::to_lowercase)),
];

/// The text of the first argument, after paying the fuel to read it through.
fn scanned<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<&'gc str> {
    let text = args.string(0)?.text();
    context.fuel.pay(text.len() / 4).map(|()| text)
}

/// The part of the first argument that `trim` leaves.
fn trimmed<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    trim: fn(&str) -> &str,
) -> Outcome<Value<'gc>> {
    let string = args.string(0)?;
    let (whole, kept) = (string.text(), trim(string.text()));
    context.fuel.pay((whole.len() - kept.len()) / 4)?;
    let start = kept.as_ptr().addr() - whole.as_ptr().addr();
    Ok(string.slice_bytes(&context.heap, start..start + kept.len())?.into())
}

/// Argument `index` as a string. A char is accepted too, as a string of one character.
pub(super) fn needle<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    index: usize,
) -> Outcome<Str<'gc>> {
    match args[index].view() {
        View::Char(c) => Ok(Str::new(&context.heap, &*c.encode_utf8(&mut [0; 4]))),
        _ => args.string(index).inspect(|string| context.fuel.owe(string.len() / 8)),
    }
}

/// An array with a string for each piece. Room for them all is reserved before any is made.
fn pieces<'gc>(
    context: &mut Context<'_, 'gc>,
    pieces: impl Iterator<Item = &'gc str> + Clone,
) -> Outcome<Value<'gc>> {
    const BYTES_PER_PIECE: usize = 112;
    let (count, bytes) =
        pieces.clone().fold((0, 0), |(count, bytes), piece| (count + 1, bytes + piece.len()));
    context.heap.reserve(count * BYTES_PER_PIECE + bytes)?;
    context.fuel.pay(4 * count)?;
    let strings = pieces.map(|piece| Str::new(&context.heap, piece).into());
    Ok(Array::collect(&context.heap, count, strings)?.into())
}

/// Changes the case of a string or a char. A char that would become several stays as it is.
fn recase<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    change: fn(&str) -> String,
) -> Outcome<Value<'gc>> {
    if let View::Char(c) = args[0].view() {
        return Ok(change(c.encode_utf8(&mut [0; 4])).parse().unwrap_or(c).into());
    }
    let text = scanned(context, args)?;
    context.heap.reserve(text.len())?;
    Ok(Str::new(&context.heap, change(text)).into())
}
