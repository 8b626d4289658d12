//! The common cases of operations, for the dispatch loop.
//!
//! Each function gives `None` or `false`, having changed nothing, to leave the case to the slow
//! path. A shortcut that is true of nh alone tests the language first.

use gc_arena::Gc;
use nh_compiler::catalogue::{Measured, Unary};
use nh_compiler::language::{Arithmetic, Comparison, Language, apply_to_floats, apply_to_sx_ints};

use super::context::Context;
use crate::heap::{Code, InlineCache, Key, Str, Table, Value};

/// Comparing or hashing a longer string costs fuel.
const LONGEST_FREE_STRING: usize = 63;

/// Arithmetic on an int and a float, in either order.
#[inline(always)]
pub(super) fn mixed<'gc>(op: Arithmetic, a: Value<'gc>, b: Value<'gc>) -> Option<f64> {
    let (a, b) = match (a.as_float(), b.as_float()) {
        (Some(a), _) => (a, b.as_int()? as f64),
        (_, b) => (a.as_int()? as f64, b?),
    };
    Some(apply_to_floats(op, a, b))
}

/// Two floats that compare as `a` and `b` do, if those are both numbers or both chars.
#[inline(always)]
pub(super) fn comparable<'gc>(a: Value<'gc>, b: Value<'gc>) -> Option<(f64, f64)> {
    let codes = a.as_char_code().zip(b.as_char_code()).map(|(a, b)| (a as f64, b as f64));
    codes.or_else(|| exact_float(a).zip(exact_float(b)))
}

/// Applies `op` to each pair of components of two vectors of one size.
#[inline(always)]
pub(super) fn componentwise<'gc>(
    a: Value<'gc>,
    b: Value<'gc>,
    op: impl Fn(f32, f32) -> f32,
) -> Option<Value<'gc>> {
    let (left, right) = (a.components()?, b.components().filter(|_| a.has_type_of(b))?);
    Some(a.with_components([0, 1, 2].map(|at| op(left[at], right[at]))))
}

/// Applies `op` to each component of a vector and the number `by`.
#[inline(always)]
pub(super) fn scaled(
    vector: Value<'_>,
    by: f64,
    op: impl Fn(f32, f32) -> f32,
) -> Option<Value<'_>> {
    Some(vector.with_components(vector.components()?.map(|part| op(part, by as f32))))
}

/// Arithmetic in which an operand may be a char or a bool, which nh takes for an int.
#[inline(never)]
pub(super) fn with_small_int<'gc>(
    language: Language,
    op: Arithmetic,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Option<Value<'gc>> {
    a.as_number().filter(|_| language == Language::Nh)?.apply(op, b.as_number()?).map(Value::from)
}

#[inline(always)]
pub(super) fn to_float(value: Value<'_>) -> Option<f64> {
    value.as_float().or_else(|| {
        std::hint::cold_path();
        Some(value.as_int()? as f64)
    })
}

/// A float that compares exactly as the number `value` does. `None` for an int beyond 32 bits.
#[inline(always)]
pub(super) fn exact_float(value: Value<'_>) -> Option<f64> {
    value.as_float().or_else(|| Some(f64::from(i32::try_from(value.as_int()?).ok()?)))
}

#[inline(always)]
pub(super) fn equal<'gc>(language: Language, a: Value<'gc>, b: Value<'gc>) -> Option<bool> {
    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
        Some(a == b)
    } else if !a.has_type_of(b) {
        equal_across_types(language, a, b)
    } else if a.is_equal_by_bits() {
        Some(a.is(b))
    } else if let Some(b) = b.as_string() {
        equals_text(language, a, b)
    } else {
        Some(a.as_float()? == b.as_float()?)
    }
}

/// Equality of two values of different types. In nh, only numbers can then be equal, or a
/// live path and an array.
#[inline(never)]
pub(super) fn equal_across_types<'gc>(
    language: Language,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Option<bool> {
    let numbers = a.as_number().zip(b.as_number());
    let is_equal = numbers.is_some_and(|(a, b)| Comparison::Equal.holds(a.compare(b)));
    let has_path = [a, b].into_iter().any(|value| super::foreign::as_path(value).is_some());
    let has_array = a.as_array().or(b.as_array()).is_some();
    let are_plain =
        [a, b].into_iter().all(|value| value.as_int().is_some() || value.as_float().is_some());
    (are_plain || language == Language::Nh && !(has_path && has_array)).then_some(is_equal)
}

/// Whether `a` equals the string `b`, unless comparing them would cost fuel.
#[inline(always)]
pub(super) fn equals_text<'gc>(language: Language, a: Value<'gc>, b: Str<'gc>) -> Option<bool> {
    match a.as_string() {
        Some(a) => (b.len() <= LONGEST_FREE_STRING).then(|| a.equals(b)),
        None => (language == Language::Nh).then_some(false),
    }
}

#[inline(always)]
pub(super) fn compare<'gc>(
    language: Language,
    test: Comparison,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Option<bool> {
    // A bit for less, one for equal and one for greater, so that no test needs a branch.
    let wanted: u8 = match test {
        Comparison::Less => 0b001,
        Comparison::LessOrEqual => 0b011,
        Comparison::Greater => 0b100,
        Comparison::GreaterOrEqual => 0b110,
        Comparison::Equal | Comparison::NotEqual => {
            return Some(equal(language, a, b)? == (test == Comparison::Equal));
        }
    };
    let found = match a.as_int().zip(b.as_int()) {
        Some((a, b)) => [a < b, a == b, a > b],
        None => exact_float(a).zip(exact_float(b)).map(|(a, b)| [a < b, a == b, a > b])?,
    };
    Some(wanted & (u8::from(found[0]) | u8::from(found[1]) << 1 | u8::from(found[2]) << 2) != 0)
}

/// An index, from an int or a whole float. A negative one comes out past the end of any array.
#[inline(always)]
pub(super) fn position(index: Value<'_>) -> Option<usize> {
    let whole = index.as_int().or_else(|| whole_index(index.as_float()?));
    whole.map(|at| usize::try_from(at as u64).unwrap_or(usize::MAX))
}

/// The int that equals a float from 0 to 2 to the 32nd. Adding 2 to the 52nd leaves the rounded
/// number in the low bits, which is quicker than a conversion that must saturate.
#[inline(always)]
fn whole_index(x: f64) -> Option<i64> {
    let whole = i64::from((x + 4_503_599_627_370_496.0).to_bits() as u32);
    (whole as f64 == x).then_some(whole)
}

/// ph3sx's operators on two numbers that are not both floats.
#[inline(never)]
pub(super) fn on_sx_numbers<'gc>(
    language: Language,
    op: Arithmetic,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Option<Value<'gc>> {
    match a.as_int().zip(b.as_int()) {
        _ if language != Language::Ph3sx => None,
        Some((a, b)) if op == Arithmetic::Quotient => Some((a as f64 / b as f64).into()),
        Some((a, b)) => apply_to_sx_ints(op, a, b).map(Value::from),
        None => mixed(op, a, b)
            .filter(|_| matches!(op, Arithmetic::Quotient | Arithmetic::Modulo | Arithmetic::Power))
            .map(Value::from),
    }
}

#[inline(always)]
pub(super) fn unary(language: Language, function: Unary, value: Value<'_>) -> Option<Value<'_>> {
    match function {
        Unary::Truth => (value.has_type_of(true.into())
            || value.as_float().is_some()
            || value.as_int().is_some())
        .then(|| value.is_truthy().into()),
        Unary::Share => value.as_array().is_none_or(|array| !array.is_owned()).then_some(value),
        Unary::Length => {
            let len = length(value, Measured::Either)? as i64;
            Some(if language == Language::Ph3sx { len.into() } else { (len as f64).into() })
        }
        Unary::Floor => floor(value).filter(|&whole| whole != 0).map(|whole| (whole as f64).into()),
        Unary::Truncate => value
            .as_float()
            .filter(|x| (1.0..1e18).contains(&x.abs()))
            .map(|x| (x as i64 as f64).into()),
        Unary::ToInt => value.as_int().or_else(|| Some(value.as_float()? as i64)).map(Value::from),
        Unary::ToFloat => {
            value.as_float().or_else(|| Some(value.as_int()? as f64)).map(Value::from)
        }
    }
}

/// Replaces an element of an owned array with a value of its type, and gives the array.
#[inline(always)]
pub(super) fn with_element<'gc>(
    context: &Context<'_, 'gc>,
    array: Value<'gc>,
    index: Value<'gc>,
    value: Value<'gc>,
) -> Option<Value<'gc>> {
    let (items, at) =
        (array.as_array().filter(|array| array.is_owned())?.writable()?, position(index)?);
    (items.get(at)?.has_type_of(value) && items.set(context.heap.mc, at, value)).then_some(array)
}

/// The length of an array or a string, if it is of a type that `of` measures.
#[inline(always)]
pub(super) fn length(value: Value<'_>, of: Measured) -> Option<usize> {
    match value.as_array() {
        Some(array) => (of != Measured::String).then(|| array.len()),
        None => value.as_string().filter(|_| of != Measured::Array).map(Str::len),
    }
}

#[inline(always)]
pub(super) fn floor(value: Value<'_>) -> Option<i64> {
    let x = value.as_float().filter(|x| x.abs() < 1e18)?;
    Some(x as i64 - i64::from(x as i64 as f64 > x))
}

/// Puts two ints, or two floats that differ, in ascending order.
#[inline(always)]
pub(super) fn lesser_first<'gc>(a: Value<'gc>, b: Value<'gc>) -> Option<[Value<'gc>; 2]> {
    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
        return Some([a.min(b), a.max(b)].map(Value::from));
    }
    let (a, b) = a.as_float().zip(b.as_float()).filter(|(a, b)| (a - b).abs() > 0.0)?;
    Some(if a < b { [a, b] } else { [b, a] }.map(Value::from))
}

#[inline(always)]
pub(super) fn element<'gc>(array: Value<'gc>, index: Value<'gc>) -> Option<Value<'gc>> {
    array.as_array()?.get(position(index)?)
}

#[inline(always)]
pub(super) fn char_code(text: Value<'_>, index: Value<'_>) -> Option<i64> {
    text.as_string()?.ascii_at(position(index)?).map(i64::from)
}

/// Appends to an array that has room to spare, and gives the array. Outside nh, the array must be owned,
/// and hold numbers or bools of the item's own type.
#[inline(always)]
pub(super) fn push<'gc>(
    context: &Context<'_, 'gc>,
    array: Value<'gc>,
    item: Value<'gc>,
) -> Option<Value<'gc>> {
    let whole = array.as_array()?;
    let items = whole.writable()?;
    if context.language != Language::Nh {
        let is_plain = item.is_float() || item.is_int() || item.has_type_of(true.into());
        (is_plain && whole.is_owned() && items.get(0)?.has_type_of(item)).then_some(())?;
    }
    items.push_within_capacity(context.heap.mc, item).then_some(array)
}

/// The value as a key, if looking it up costs no fuel.
#[inline(always)]
fn free_key(value: Value<'_>) -> Option<Key<'_>> {
    Key::new(value).filter(|key| key.cost() == 0)
}

/// What a table gives for a key that it lacks, unless that is an error.
fn absent<'gc>(
    context: &Context<'_, 'gc>,
    code: Gc<'gc, Code<'gc>>,
    table: Table<'gc>,
) -> Option<Value<'gc>> {
    (context.language == Language::Nh && !code.chunk.strict && !table.is_sealed())
        .then_some(Value::ZERO)
}

/// Reads a field after the inline cache has missed, and fills the cache for next time.
#[inline(never)]
pub(super) fn get_field<'gc>(
    context: &Context<'_, 'gc>,
    code: Gc<'gc, Code<'gc>>,
    cache: InlineCache<'gc>,
    table: Table<'gc>,
    name: Str<'gc>,
) -> Option<Value<'gc>> {
    let Some(slot) = table.slot_of(free_key(name.into())?) else {
        return absent(context, code, table);
    };
    table.cache_for(slot).into_iter().for_each(|found| cache.fill(found));
    table.get_slot(slot)
}

/// Writes an existing field after the inline cache has missed, and fills the cache for next time.
#[inline(never)]
pub(super) fn set_field<'gc>(
    context: &Context<'_, 'gc>,
    cache: InlineCache<'gc>,
    table: Table<'gc>,
    name: Str<'gc>,
    value: Value<'gc>,
) -> bool {
    free_key(name.into()).and_then(|key| table.slot_of(key)).is_some_and(|slot| {
        table.cache_for(slot).into_iter().for_each(|found| cache.fill(found));
        table.set_slot(context.heap.mc, slot, value)
    })
}

/// Reads `table[key]`.
#[inline(never)]
pub(super) fn get_entry<'gc>(
    context: &Context<'_, 'gc>,
    code: Gc<'gc, Code<'gc>>,
    table: Table<'gc>,
    key: Value<'gc>,
) -> Option<Value<'gc>> {
    table
        .slot_of(free_key(key)?)
        .map_or_else(|| absent(context, code, table), |slot| table.get_slot(slot))
}

/// Writes `table[key]`, if that needs no allocation.
#[inline(never)]
pub(super) fn set_entry<'gc>(
    context: &Context<'_, 'gc>,
    table: Table<'gc>,
    key: Value<'gc>,
    value: Value<'gc>,
) -> bool {
    free_key(key).is_some_and(|key| match table.slot_of(key) {
        Some(slot) => table.set_slot(context.heap.mc, slot, value),
        None => table.add_within_capacity(context.heap.mc, key, value),
    })
}

/// The next counter, and count of steps taken, of a range of ints. `None` on overflow, or if the
/// script has assigned the loop's variable.
#[inline(always)]
pub(super) fn range_step(
    [counter, _, step, first, steps]: &[Value<'_>; 5],
    reversed: bool,
) -> Option<[i64; 2]> {
    let (at, by, taken) = (counter.as_int()?, step.as_int()?, steps.as_int()?);
    let way = if reversed { -1 } else { 1 };
    let is_on_course = first.as_int()?.checked_add(by.checked_mul(taken)?)? == at;
    is_on_course.then_some([at.checked_add(by.checked_mul(way)?)?, taken.checked_add(way)?])
}

/// Whether a counter that goes up by one is too far below its limit, or not below it at all, for
/// rounding to be in question.
#[inline(always)]
pub(super) fn is_clear_of(counter: f64, limit: f64) -> bool {
    counter + 0.5 < limit || counter >= limit
}
