//! Danmakufu script's arithmetic and comparison, for values of any type.

use std::cmp::Ordering;
use std::collections::HashSet;

use nh_compiler::language::{
    Arithmetic, Comparison, Language, Number, apply_to_floats, apply_to_sx_ints,
};

use super::arrays::check_neighbours;
use super::sequence::{Sequence, build};
use super::sx_arrays;
use super::text::text_of;
use super::types::{as_real, count, described, is_true};
use crate::heap::{Array, Str, Value, View};
use crate::stdlib::{Named, body, deep_copy};
use crate::vm::{Context, Fault, Outcome, compare, operators};

pub(super) fn negate(value: Value<'_>) -> Outcome<Value<'_>> {
    match value.as_f64() {
        Some(x) => Ok((-x).into()),
        None if value.is_vector() => operators::negate(value),
        None => Err(Fault::new(format!("cannot negate {}", described(value)), "`-` takes a real")),
    }
}

pub(super) fn arithmetic<'gc>(
    context: &mut Context<'_, 'gc>,
    op: Arithmetic,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let adds = matches!(op, Arithmetic::Add | Arithmetic::Subtract);
    match (a.as_f64().zip(b.as_f64()), a.as_array().zip(b.as_array())) {
        _ if op == Arithmetic::Join => join(context, a, b),
        (Some(_), _) if context.language == Language::Ph3sx => Ok(on_sx_numbers(op, a, b)),
        (Some((a, b)), _) => Ok(apply_to_floats(op, a, b).into()),
        _ if context.language == Language::Ph3sx
            && let Some(array) = a.as_array() =>
        {
            sx_arrays::spread(context, op, array, b, 0)
        }
        (_, Some((a, b))) if adds => element_by_element(context, op, a, b),
        _ if a.is_vector() || b.is_vector() => {
            let op = if op == Arithmetic::Quotient { Arithmetic::Divide } else { op };
            operators::arithmetic(context, op, a, b)
        }
        _ if context.language.is_like_ph3()
            && (!adds || a.as_f64().is_some())
            && let (Some(a), Some(b)) = (as_real(a), as_real(b)) =>
        {
            Ok(apply_to_floats(op, a, b).into())
        }
        _ => Err(mismatch(op, a, b)),
    }
}

/// ph3sx's arithmetic on two values that count as numbers. The operators on bits truncate floats.
fn on_sx_numbers<'gc>(op: Arithmetic, a: Value<'gc>, b: Value<'gc>) -> Value<'gc> {
    use Arithmetic::{BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight};
    let [x, y] = [a, b].map(|it| it.as_number().unwrap_or(Number::Int(0)));
    let are_whole = matches!((x, y), (Number::Int(_), Number::Int(_)))
        || matches!(op, BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight);
    let whole = apply_to_sx_ints(op, x.to_int(), y.to_int()).filter(|_| are_whole);
    whole.map_or_else(|| apply_to_floats(op, x.to_float(), y.to_float()).into(), Value::from)
}

pub(super) const NAMED: &[Named] = &[
    body("add", |context, args| arithmetic(context, Arithmetic::Add, args[0], args[1])),
    body("subtract", |context, args| arithmetic(context, Arithmetic::Subtract, args[0], args[1])),
    body("multiply", |context, args| arithmetic(context, Arithmetic::Multiply, args[0], args[1])),
    body("divide", |context, args| arithmetic(context, Arithmetic::Quotient, args[0], args[1])),
    body("remainder", |context, args| arithmetic(context, Arithmetic::Modulo, args[0], args[1])),
    body("negative", |context, args| {
        arithmetic(context, Arithmetic::Multiply, args[0], count(context.language, -1))
    }),
    body("not", |_, args| Ok((!is_true(args[0])).into())),
    body("successor", |context, args| neighbour(context, args[0], 1)),
    body("predecessor", |context, args| neighbour(context, args[0], -1)),
    body("bit_not", |context, args| {
        arithmetic(context, Arithmetic::BitXor, args[0], (-1_i64).into())
    }),
    body("bit_and", |context, args| arithmetic(context, Arithmetic::BitAnd, args[0], args[1])),
    body("bit_or", |context, args| arithmetic(context, Arithmetic::BitOr, args[0], args[1])),
    body("bit_xor", |context, args| arithmetic(context, Arithmetic::BitXor, args[0], args[1])),
    body("bit_left", |context, args| arithmetic(context, Arithmetic::ShiftLeft, args[0], args[1])),
    body("bit_right", |context, args| {
        arithmetic(context, Arithmetic::ShiftRight, args[0], args[1])
    }),
];

/// The value of the same type that is `step` further on.
fn neighbour<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    step: i32,
) -> Outcome<Value<'gc>> {
    match value.view() {
        View::Bool(_) => Ok((step > 0).into()),
        View::Char(c) => {
            Ok(char::from_u32(u32::from(c).wrapping_add_signed(step)).unwrap_or(c).into())
        }
        _ => arithmetic(context, Arithmetic::Add, value, count(context.language, step.into())),
    }
}

#[cold]
fn mismatch<'gc>(op: Arithmetic, a: Value<'gc>, b: Value<'gc>) -> Fault {
    let either = |name| a.type_name() == name || b.type_name() == name;
    let help = if either("nil") {
        "nil is a variable that was given no value, an absent field, or no result"
    } else if op == Arithmetic::Join {
        "`~` takes two strings or two arrays; write `ToString(x)` or `[x]`"
    } else if either("string") {
        "strings are joined with `~`, as in `\"score \" ~ ToString(n)`"
    } else {
        "arithmetic takes reals; `+` and `-` also take two arrays of one length"
    };
    Fault::new(operators::refusal(op, &described(a), &described(b)), help)
}

/// Adds or subtracts two arrays of one length, pairing their elements to any depth.
fn element_by_element<'gc>(
    context: &mut Context<'_, 'gc>,
    op: Arithmetic,
    a: Array<'gc>,
    b: Array<'gc>,
) -> Outcome<Value<'gc>> {
    let root = Array::collect(&context.heap, a.len(), a.iter())?;
    let mut pending = vec![(root, b)];
    while let Some((left, right)) = pending.pop() {
        if left.len() != right.len() {
            let message = format!("these arrays have lengths {} and {}", left.len(), right.len());
            return Err(Fault::new(message, "`+` and `-` pair their elements; `~` joins them"));
        }
        context.fuel.pay(4 + left.len())?;
        for (at, (x, y)) in left.iter().zip(right.iter()).enumerate() {
            let result = match (x.as_f64().zip(y.as_f64()), x.as_array().zip(y.as_array())) {
                (Some((x, y)), _) => apply_to_floats(op, x, y).into(),
                (_, Some((x, y))) => {
                    let inner = Array::collect(&context.heap, x.len(), x.iter())?;
                    pending.push((inner, y));
                    inner.into()
                }
                _ => return Err(mismatch(op, x, y)),
            };
            left.writable().map(|items| items.set(context.heap.mc, at, result));
        }
    }
    Ok(root.into())
}

/// The `~` operator, which joins two strings or two arrays. SV4 also joins a string with a char,
/// and deep-copies the elements of arrays.
fn join<'gc>(context: &mut Context<'_, 'gc>, a: Value<'gc>, b: Value<'gc>) -> Outcome<Value<'gc>> {
    let is_sv4 = context.language == Language::Sv4;
    let (heap, bytes) = (&context.heap, &mut [0; 4]);
    let text = match (a.view(), b.view()) {
        (View::String(a), View::String(b)) => Str::concat(heap, a, b),
        (View::String(a), View::Char(b)) if is_sv4 => a.followed_by(heap, b.encode_utf8(bytes)),
        (View::Char(a), View::String(b)) if is_sv4 => b.preceded_by(heap, a.encode_utf8(bytes)),
        (View::String(_), _) if context.language == Language::Ph3sx && b.as_f64().is_some() => {
            let more = text_of(context, b)?;
            return join(context, a, more);
        }
        _ => {
            let (a, b) =
                if is_sv4 { (deep_copy(context, a)?, deep_copy(context, b)?) } else { (a, b) };
            let (left, right) = Sequence::of(a)
                .zip(Sequence::of(b))
                .ok_or_else(|| mismatch(Arithmetic::Join, a, b))?;
            check_neighbours(context, left.items().next(), right.items().next())?;
            let (len, items) = (left.len() + right.len(), left.items().chain(right.items()));
            return build(context, left.is_text() || right.is_text(), len, items);
        }
    };
    Ok(text?.into())
}

pub(super) fn holds<'gc>(
    context: &mut Context<'_, 'gc>,
    test: Comparison,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<bool> {
    let only_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
    order(context, a, b, only_equality).map(|ordering| test.holds(ordering))
}

/// The result of comparing one pair of values.
enum Step<'gc> {
    /// The pair has this order.
    Settled(Option<Ordering>),
    /// The pair are sequences, whose elements decide.
    Inside(Sequence<'gc>, Sequence<'gc>),
}

/// Orders two values. Arrays are ordered by their first elements that differ, and then by length.
/// `None` means neither equal nor ordered. With `only_equality`, types that have no order may be
/// compared too.
pub(super) fn order<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
    only_equality: bool,
) -> Outcome<Option<Ordering>> {
    let (mut open, mut seen) = (Vec::new(), HashSet::new());
    let mut next = Some((a, b));
    loop {
        if let Some((a, b)) = next {
            match step(context, a, b, only_equality)? {
                Step::Settled(Some(Ordering::Equal)) => {}
                Step::Settled(other) => return Ok(other),
                // A pair met a second time is taken as equal, which settles cycles.
                Step::Inside(..) if !seen.insert((a.address(), b.address())) => {}
                Step::Inside(a, b) => {
                    context.heap.reserve(seen.len() * 256)?;
                    open.push((a.items().zip(b.items()), a.len().cmp(&b.len())));
                }
            }
        }
        let Some((pairs, lengths)) = open.last_mut() else { return Ok(Some(Ordering::Equal)) };
        context.fuel.pay(1)?;
        next = pairs.next();
        if next.is_none() {
            if lengths.is_ne() {
                return Ok(Some(*lengths));
            }
            open.pop();
        }
    }
}

/// Compares two values without looking inside arrays.
fn step<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
    only_equality: bool,
) -> Outcome<Step<'gc>> {
    let is_ignored = a.as_int().is_some() || b.as_int().is_some();
    let is_alike = a.type_name() == b.type_name();
    let converts = context.language == Language::Ph3sx;
    let ordering = match (a.as_f64().zip(b.as_f64()), Sequence::of(a).zip(Sequence::of(b))) {
        (Some((a, b)), _) if is_alike || is_ignored || converts => a.partial_cmp(&b),
        (_, Some((Sequence::Text(_), Sequence::Text(_)))) => compare::order(context, a, b)?,
        (_, Some((a, b))) => return Ok(Step::Inside(a, b)),
        _ if only_equality && (is_alike || is_ignored || converts || a.is_nil() || b.is_nil()) => {
            compare::equal(context, a, b)?.then_some(Ordering::Equal)
        }
        _ => {
            let help =
                if is_alike { "these have no order" } else { "both sides must have one type" };
            let message = format!("cannot compare {} with {}", described(a), described(b));
            return Err(Fault::new(message, help));
        }
    };
    Ok(Step::Settled(ordering))
}
