//! nh's equality and ordering.

use std::cmp::Ordering;
use std::collections::HashSet;

use nh_compiler::language::Comparison;

use super::context::Context;
use super::{Fault, Outcome, foreign};
use crate::heap::{Array, Value, View};

pub(crate) fn holds<'gc>(
    context: &mut Context<'_, 'gc>,
    test: Comparison,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<bool> {
    match test {
        Comparison::Equal => equal(context, a, b),
        Comparison::NotEqual => equal(context, a, b).map(|equal| !equal),
        _ => order(context, a, b).map(|ordering| test.holds(ordering)),
    }
}

/// Orders two numbers or two strings, and fails on anything else. `None` if either is NaN.
pub(crate) fn order<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<Option<Ordering>> {
    let ordering = try_order(context, a, b).ok_or_else(|| {
        let message = format!("cannot order {} and {}", a.described(), b.described());
        Fault::new(message, "`lt`, `gt`, `le` and `ge` take two numbers or two strings")
    })?;
    context.fuel.pay(0).map(|()| ordering)
}

/// Orders two values. The outer `None` means that their types have no order, and the inner one that
/// either is NaN.
fn try_order<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Option<Option<Ordering>> {
    if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
        return Some(a.compare(b));
    }
    let (a, b) = (a.as_string()?.text(), b.as_string()?.text());
    context.fuel.owe(a.len().min(b.len()) / 64);
    Some(Some(a.cmp(b)))
}

/// Whether `low <= value < high`. Values that cannot be ordered give `false`, not an error.
pub(crate) fn is_in_range<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    low: Value<'gc>,
    high: Value<'gc>,
) -> bool {
    Comparison::GreaterOrEqual.holds(try_order(context, value, low).flatten())
        && Comparison::Less.holds(try_order(context, value, high).flatten())
}

/// Whether `a == b`. Arrays are compared by their elements, and tables by identity. A live path
/// to a list is compared as the array that it leads to.
pub(crate) fn equal<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<bool> {
    match (a.as_array(), b.as_array()) {
        (Some(a), Some(b)) => arrays_equal(context, a, b),
        (Some(_), None) if foreign::as_path(b).is_some() => copies_equal(context, a, b),
        (None, other)
            if foreign::as_path(a).is_some()
                && (other.is_some() || foreign::as_path(b).is_some()) =>
        {
            copies_equal(context, a, b)
        }
        _ => leaves_equal(context, a, b),
    }
}

/// Compares what live paths lead to.
#[cold]
fn copies_equal<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<bool> {
    if a.is(b) {
        return Ok(true);
    }
    let (a, b) = (foreign::contents(context, a)?, foreign::contents(context, b)?);
    a.as_array().zip(b.as_array()).map_or(Ok(false), |(a, b)| arrays_equal(context, a, b))
}

/// Whether two values, which are not both arrays, are equal.
fn leaves_equal<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<bool> {
    if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
        return Ok(a.compare(b) == Some(Ordering::Equal));
    }
    Ok(match (a.view(), b.view()) {
        (View::String(a), View::String(b)) if a.len() == b.len() => {
            context.fuel.pay(a.len() / 64)?;
            a.equals(b)
        }
        (View::Vec2(a), View::Vec2(b)) => a == b,
        (View::Vec3(a), View::Vec3(b)) => a == b,
        (View::Object(a), View::Object(b)) => a.identity() == b.identity(),
        _ => a.is(b),
    })
}

/// Compares two arrays to any depth. A pair of arrays met a second time is taken as equal, which
/// settles cycles and keeps sharing cheap.
fn arrays_equal<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Array<'gc>,
    b: Array<'gc>,
) -> Outcome<bool> {
    let (mut next, mut pending, mut seen) = (Some((a, b)), Vec::new(), HashSet::new());
    while let Some((a, b)) = next {
        if a.len() != b.len() {
            return Ok(false);
        }
        context.fuel.pay(1 + a.len() / 2)?;
        for (x, y) in a.iter().zip(b.iter()) {
            if let (Some(inner_x), Some(inner_y)) = (x.as_array(), y.as_array()) {
                if !x.is(y) && seen.insert((x.address(), y.address())) {
                    context.fuel.owe(8);
                    context.heap.reserve(seen.len() * 48)?;
                    pending.push((inner_x, inner_y));
                }
            } else if !leaves_equal(context, x, y)? {
                return Ok(false);
            }
        }
        next = pending.pop();
    }
    Ok(true)
}
