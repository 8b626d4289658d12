//! The state of `for` loops, which lives in registers. There are three sorts of loop:
//!
//! ```text
//! counting, over a..b       counter, limit
//! any other range           counter, limit, step, first value, steps taken
//! each, over a collection   collection, position, extra
//! ```
//!
//! The extra register holds a byte offset into a string, or a cursor over a table's keys. A snapshot
//! stores that cursor as an array of the keys, and a loaded loop goes on through the array. A
//! range's counter is unset once it has overflowed. Loops over generators go on in `generator.rs`.

use std::cmp::Ordering;

use nh_compiler::bytecode::Regs;
use nh_compiler::language::{Arithmetic, Language, Number};

use super::context::Context;
use super::{Fault, Outcome, foreign};
use crate::heap::{Array, Fiber, Found, Key, KeyCursor, Value, View};

fn number(value: Value<'_>) -> Outcome<Number> {
    value.as_number().ok_or_else(|| {
        let message = format!("a range counts with numbers, not {}", value.described());
        match value.as_string() {
            Some(_) => Fault::new(message, "`..` makes a range; to join strings, write `+`"),
            None => Fault::new(message, "give its ends, its step and its loop variable numbers"),
        }
    })
}

/// `first + steps * step`, which does not drift as repeated addition of floats would. `None` if an
/// int overflows, which ends the loop.
fn advance(first: Number, step: Number, steps: i64) -> Option<Number> {
    match (first, step) {
        (Number::Int(first), Number::Int(step)) => {
            i64::try_from(i128::from(first) + i128::from(step) * i128::from(steps))
                .ok()
                .map(Number::Int)
        }
        _ => first.apply(Arithmetic::Add, Number::Float(step.to_float() * steps as f64)),
    }
}

/// Which side of the limit the values of a range with this step lie on.
fn direction(step: Number) -> Ordering {
    if step.to_float() > 0.0 { Ordering::Less } else { Ordering::Greater }
}

/// Compares a range's value with its limit. A float that misses the limit only by rounding, as the
/// last of 75 steps of `TAU / 75` does, counts as equal to it. `from` is an earlier value of the
/// range, or `at` itself before any step.
fn side(at: Number, limit: Number, from: Number, step: Number) -> Option<Ordering> {
    let [x, end, start, by] = [at, limit, from, step].map(Number::to_float);
    let drift = if at == from { 0.0 } else { 1e-9 * by.abs() };
    let tolerance = (drift + 8.0 * f64::EPSILON * start.abs().max(x.abs())).min(by.abs() / 4.0);
    let is_exact =
        matches!((at, limit), (Number::Int(_), Number::Int(_))) || !tolerance.is_finite();
    if !is_exact && (x - end).abs() <= tolerance {
        Some(Ordering::Equal)
    } else {
        at.compare(limit)
    }
}

/// Whether a counting loop has a pass for `at`. Only nh's loops allow for rounding.
fn is_below(at: Number, limit: Number, from: Number, language: Language) -> bool {
    let side = if language == Language::Nh {
        side(at, limit, from, Number::Int(1))
    } else {
        at.compare(limit)
    };
    side == Some(Ordering::Less)
}

/// How many values a range has.
fn count(first: Number, limit: Number, step: Number) -> i64 {
    let is_inside = |steps| {
        advance(first, step, steps)
            .is_some_and(|at| side(at, limit, first, step) == Some(direction(step)))
    };
    let (mut low, mut high) = (0, i64::MAX);
    while low < high {
        let middle = low + (high - low) / 2;
        if is_inside(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// Starts a counting loop, and gives whether it has a first pass.
pub(super) fn start_counting(
    fiber: &mut Fiber<'_>,
    state: Regs<2>,
    language: Language,
) -> Outcome<bool> {
    let [counter, limit] = state.each();
    let (first, end) = (number(fiber.get(counter))?, number(fiber.get(limit))?);
    fiber.set(counter, first);
    fiber.set(limit, end);
    Ok(is_below(first, end, first, language))
}

/// Adds one to the counter of a counting loop, and gives whether the loop has another pass.
pub(super) fn count_on(fiber: &mut Fiber<'_>, state: Regs<2>, language: Language) -> Outcome<bool> {
    let [counter, limit] = state.each();
    let at = number(fiber.get(counter))?;
    let Some(next) = advance(at, Number::Int(1), 1) else { return Ok(false) };
    fiber.set(counter, next);
    Ok(is_below(next, number(fiber.get(limit))?, at, language))
}

/// Checks a range's start, limit and step, and sets its counter to the first value to visit.
pub(super) fn start_range(fiber: &mut Fiber<'_>, state: Regs<5>, reversed: bool) -> Outcome<()> {
    let [counter, limit, step, first, steps] = state.each();
    let (start, end, by) =
        (number(fiber.get(counter))?, number(fiber.get(limit))?, number(fiber.get(step))?);
    if by.compare(Number::Int(0)).is_none_or(Ordering::is_eq) {
        return Err(Fault::new(
            "a range cannot step by zero",
            "give `by` a positive or negative number",
        ));
    }
    // A reversed range visits the same values from the last, so its limit is its first value.
    let taken = if reversed { count(start, end, by) - 1 } else { 0 };
    fiber.set(limit, if reversed { start } else { end });
    fiber.set(first, start);
    fiber.set(steps, taken);
    fiber.set(counter, advance(start, by, taken).map_or(Value::UNSET, Value::from));
    Ok(())
}

pub(super) fn is_range_done(fiber: &Fiber<'_>, state: Regs<5>, reversed: bool) -> Outcome<bool> {
    let [counter, limit, step, first, _] = state.each().map(|reg| fiber.get(reg));
    if counter.is_unset() {
        return Ok(true);
    }
    let (at, limit, step) = (number(counter)?, number(limit)?, number(step)?);
    // A reversed range ends at its first value, which it reaches exactly.
    let side = if reversed { at.compare(limit) } else { side(at, limit, number(first)?, step) };
    Ok(side.is_none_or(|side| (side == direction(step)) == reversed))
}

/// Moves a range's counter on to its next value.
pub(super) fn step_range(fiber: &mut Fiber<'_>, state: Regs<5>, reversed: bool) -> Outcome<()> {
    let [counter, _, step, first, steps] = state.each();
    let (at, by) = (number(fiber.get(counter))?, number(fiber.get(step))?);
    let (mut start, mut taken) = (number(fiber.get(first))?, number(fiber.get(steps))?.to_int());
    if advance(start, by, taken) != Some(at) {
        // The script assigned the variable, so count on from there.
        (start, taken) = (at, 0);
    }
    taken = taken.wrapping_add(if reversed { -1 } else { 1 });
    fiber.set(first, start);
    fiber.set(steps, taken);
    fiber.set(counter, advance(start, by, taken).map_or(Value::UNSET, Value::from));
    Ok(())
}

/// The array of the values in `a..b`.
pub(super) fn range_as_array<'gc>(
    context: &mut Context<'_, 'gc>,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<Array<'gc>> {
    let (first, one) = (number(a)?, Number::Int(1));
    let len = usize::try_from(count(first, number(b)?, one)).unwrap_or(usize::MAX);
    context.fuel.owe(16);
    Ok(Array::collect(
        &context.heap,
        len,
        (0..).map_while(|steps| advance(first, one, steps)).map(Value::from),
    )?)
}

/// Starts a loop over a collection. A path to the host's data is replaced with a copy of that data.
pub(super) fn start_each<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    state: Regs<3>,
    reversed: bool,
) -> Outcome<()> {
    let [collection, position, extra] = state.each();
    let source = foreign::contents(context, fiber.get(collection))?;
    let (len, helper) = match source.view() {
        View::Array(array) => (array.len(), Value::NIL),
        View::String(string) => {
            (string.len(), if reversed { string.text().len() } else { 0 }.into())
        }
        View::Table(table) => (table.len(), KeyCursor::new(&context.heap, table, reversed).into()),
        View::Generator(_) if !reversed => (0, Value::NIL),
        View::Generator(_) => {
            return Err(Fault::new(
                "a generator cannot be reversed",
                "push its values to an array first",
            ));
        }
        _ => {
            let help =
                "`for` takes a range such as `0..n`, an array, a string, a table or a generator";
            return Err(Fault::new(format!("cannot loop over {}", source.described()), help));
        }
    };
    fiber.set(collection, source);
    fiber.set(position, if reversed { len } else { 0 });
    fiber.set(extra, helper);
    Ok(())
}

/// Takes the next item of a loop over a collection, or `None` at its end. A table's items are its
/// keys, less any that have been removed since the loop began.
///
/// The position register counts the items that lie before the loop's place in the collection, so a
/// reversed loop counts it down.
pub(super) fn next_item<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    state: Regs<3>,
    reversed: bool,
) -> Option<Value<'gc>> {
    let [collection, position, extra] = state.each();
    let mut at = fiber.get(position).as_int()? as usize;
    let take = |at: &mut usize, array: Array<'gc>| {
        *at = if reversed { array.len().min(*at).checked_sub(1)? } else { at.checked_add(1)? };
        array.get(if reversed { *at } else { *at - 1 })
    };
    let item = match fiber.get(collection).view() {
        View::Array(array) => take(&mut at, array)?,
        View::Table(table) => loop {
            let key = Key::of(match fiber.get(extra).as_cursor() {
                Some(cursor) => {
                    let found = cursor.step(table, reversed)?;
                    let taken = usize::from(!matches!(found, Found::Hole));
                    at = if reversed { at.saturating_sub(taken) } else { at + taken };
                    match found {
                        Found::Present(key) => break key,
                        Found::Doubtful(key) => key,
                        Found::Hole => {
                            context.fuel.owe(1);
                            continue;
                        }
                    }
                }
                None => take(&mut at, fiber.get(extra).as_array()?)?,
            });
            context.fuel.owe(1 + key.cost());
            if table.get(key).is_some() {
                break key.value;
            }
        },
        View::String(string) => {
            let offset = fiber.get(extra).as_int()? as usize;
            let (before, after) = string.text().split_at_checked(offset)?;
            let c = if reversed { before.chars().next_back() } else { after.chars().next() }?;
            at = if reversed { at.wrapping_sub(1) } else { at.wrapping_add(1) };
            fiber.set(extra, if reversed { offset - c.len_utf8() } else { offset + c.len_utf8() });
            c.into()
        }
        _ => return None,
    };
    fiber.set(position, at);
    Some(item)
}

/// The key and value for the item just taken.
pub(super) fn pair<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &Fiber<'gc>,
    state: Regs<3>,
    reversed: bool,
    item: Value<'gc>,
) -> (Value<'gc>, Value<'gc>) {
    let [collection, position, _] = state.each().map(|reg| fiber.get(reg));
    match collection.as_table() {
        Some(table) => {
            let key = Key::of(item);
            context.fuel.owe(key.cost());
            (item, table.get(key).unwrap_or(Value::ZERO))
        }
        None => (position.as_int().unwrap_or(0).wrapping_sub(i64::from(!reversed)).into(), item),
    }
}
