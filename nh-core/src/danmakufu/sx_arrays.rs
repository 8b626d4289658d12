//! What ph3sx adds for arrays.

use nh_compiler::language::{Arithmetic, Comparison};

use super::builtins::sequence;
use super::operators::{arithmetic, holds};
use super::sequence::{build, position};
use crate::heap::{Array, Value};
use crate::stdlib::{Arguments, Named, body};
use crate::vm::{Context, Fault, Outcome};

const DEEPEST: usize = 16;

/// Applies an operator to each element of `array`, with `other`, or with its element at the same
/// place if it is an array. `depth` counts the arrays around this one.
pub(super) fn spread<'gc>(
    context: &mut Context<'_, 'gc>,
    op: Arithmetic,
    array: Array<'gc>,
    other: Value<'gc>,
    depth: usize,
) -> Outcome<Value<'gc>> {
    if depth > DEEPEST {
        return Err(Fault::new("these arrays are nested too deeply", "work on the inner ones"));
    }
    context.fuel.pay(4 + array.len())?;
    context.heap.reserve(2 * array.len() * size_of::<Value>())?;
    let result = |(at, item): (usize, Value<'gc>)| match (
        item.as_array(),
        other.as_array().map_or(Some(other), |others| others.get(at)),
    ) {
        (_, None) => Ok(item),
        (Some(inner), Some(other)) => spread(context, op, inner, other, depth + 1),
        (None, Some(other)) => arithmetic(context, op, item, other),
    };
    let items = array.iter().enumerate().map(result).collect::<Outcome<Vec<_>>>()?;
    Ok(Array::new(&context.heap, &items).into())
}

fn is_among<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    others: impl IntoIterator<Item = Value<'gc>>,
) -> Outcome<bool> {
    for other in others {
        if holds(context, Comparison::Equal, value, other)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The first argument, with `instead` in place of each element that is among `sought`.
fn substituted<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    sought: &[Value<'gc>],
    instead: Option<Value<'gc>>,
) -> Outcome<Value<'gc>> {
    let (old, mut items) = (sequence(args)?, Vec::new());
    context.heap.reserve(2 * old.len() * size_of::<Value>())?;
    for item in old.items() {
        items.extend(if is_among(context, item, sought.iter().copied())? {
            instead
        } else {
            Some(item)
        });
    }
    build(context, old.is_text(), items.len(), items.into_iter())
}

pub(super) const SX_ARRAYS: &[Named] = &[
    body("contains", |context, args| match args[0].as_text().zip(args[1].as_text()) {
        Some((text, part)) => context.fuel.pay(text.len() / 4).map(|()| text.contains(part).into()),
        None => is_among(context, args[1], sequence(args)?.items()).map(Value::from),
    }),
    body("insert", |context, args| {
        let old = sequence(args)?;
        let at = position(context.language, args[1], old.len() + 1, old.len())?;
        let items = old.items().take(at).chain([args[2]]).chain(old.items().skip(at));
        build(context, old.is_text(), old.len() + 1, items)
    }),
    body("remove", |context, args| substituted(context, args, &args[1..], None)),
    body("replace", |context, args| substituted(context, args, &args[1..2], Some(args[2]))),
    body("resize", |context, args| {
        let (old, len) = (sequence(args)?, args.float(1)? as usize);
        let fill = args.get(2).copied().or(old.items().last()).unwrap_or(Value::ZERO);
        build(context, old.is_text(), len, old.items().chain(std::iter::repeat(fill)).take(len))
    }),
];
