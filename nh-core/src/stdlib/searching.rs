//! Looking for a value in a collection, or for text in a string. A search pays only for as much as
//! it has read, so going through a text one match at a time takes linear time.

use super::arguments::Arguments;
use super::bodies::{Named, body};
use super::text::needle;
use crate::heap::{Value, View};
use crate::vm::access::position;
use crate::vm::{Context, Outcome, compare, foreign};

/// Searching this many bytes of text costs a unit of fuel.
const BYTES_PER_FUEL: usize = 8;
const SEQUENCE: &str = "an array or a string";

pub(super) const SEARCHING: &[Named] = &[
    body("contains", |context, args| {
        let found = match foreign::contents(context, args[0])?.view() {
            View::Array(array) => first_equal(context, array.iter(), args[1])?,
            View::Table(table) => {
                context.fuel.owe(table.gaps() / 8);
                first_equal(context, table.values(), args[1])?
            }
            View::String(string) => find_text(context, string.text(), args)?,
            _ => return Err(args.wrong(0, "an array, a table or a string")),
        };
        Ok(found.is_some().into())
    }),
    body("find", |context, args| {
        let start = args.get(2).copied().map_or(Ok(0), position)?;
        Ok(index_or_minus_one(match foreign::contents(context, args[0])?.view() {
            View::Array(array) => {
                let rest = (start..array.len()).filter_map(|at| array.get(at));
                first_equal(context, rest, args[1])?.map(|at| start + at)
            }
            View::String(string) => {
                context.fuel.owe(2 * string.seek_cost(start));
                let offset = string.offset_of(start);
                let found = find_text(context, &string.text()[offset..], args)?;
                found.filter(|_| start <= string.len()).map(|at| string.chars_before(offset + at))
            }
            _ => return Err(args.wrong(0, SEQUENCE)),
        }))
    }),
    body("find_last", |context, args| {
        Ok(index_or_minus_one(match foreign::contents(context, args[0])?.view() {
            View::Array(array) => {
                let backward = (0..array.len()).rev().filter_map(|at| array.get(at));
                first_equal(context, backward, args[1])?.map(|at| array.len() - 1 - at)
            }
            View::String(string) => {
                let found = string.text().rfind(needle(context, args, 1)?.text());
                context.fuel.pay((string.text().len() - found.unwrap_or(0)) / BYTES_PER_FUEL)?;
                found.map(|offset| string.chars_before(offset))
            }
            _ => return Err(args.wrong(0, SEQUENCE)),
        }))
    }),
    body("count", |context, args| match foreign::contents(context, args[0])?.view() {
        View::Array(array) => {
            let (mut rest, mut count) = (array.iter(), 0_usize);
            while first_equal(context, &mut rest, args[1])?.is_some() {
                count += 1;
            }
            Ok(count.into())
        }
        View::String(string) => {
            context.fuel.pay(string.text().len() / BYTES_PER_FUEL)?;
            let count = match needle(context, args, 1)?.text() {
                "" => 0,
                part => string.text().matches(part).count(),
            };
            context.fuel.pay(count).map(|()| count.into())
        }
        _ => Err(args.wrong(0, SEQUENCE)),
    }),
    body("starts_with", |context, args| {
        Ok(args.string(0)?.text().starts_with(needle(context, args, 1)?.text()).into())
    }),
    body("ends_with", |context, args| {
        Ok(args.string(0)?.text().ends_with(needle(context, args, 1)?.text()).into())
    }),
];

fn index_or_minus_one<'gc>(found: Option<usize>) -> Value<'gc> {
    found.map_or(-1, |at| at as i64).into()
}

/// The byte offset in `text` of the second argument.
fn find_text<'gc>(
    context: &mut Context<'_, 'gc>,
    text: &str,
    args: &[Value<'gc>],
) -> Outcome<Option<usize>> {
    let found = match args[1].view() {
        View::Char(c) => text.find(c),
        _ => text.find(needle(context, args, 1)?.text()),
    };
    context.fuel.pay(found.unwrap_or(text.len()) / BYTES_PER_FUEL).map(|()| found)
}

/// How many of `items` come before the first that equals `wanted`.
fn first_equal<'gc>(
    context: &mut Context<'_, 'gc>,
    items: impl Iterator<Item = Value<'gc>>,
    wanted: Value<'gc>,
) -> Outcome<Option<usize>> {
    for (at, item) in items.enumerate() {
        context.fuel.pay(1)?;
        if compare::equal(context, item, wanted)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}
