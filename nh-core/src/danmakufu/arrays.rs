//! ph3's arrays, which are values and hold one type.
//!
//! An array is copied when an element is written, not when it is assigned. The copy is marked as
//! *owned*, so that later writes can be made in place, until its variable is next read as a whole:
//!
//! ```text
//! a[0] = 1;   // copies the array, and `a` owns the copy
//! a[1] = 2;   // writes in place
//! b = a;      // shares the array, so it is no longer owned
//! a[0] = 3;   // copies again, which leaves `b` as it was
//! ```

use nh_compiler::language::Language;

use super::sequence::{Sequence, as_char, build, not_indexable, position};
use super::types::described;
use crate::heap::{Array, Value};
use crate::vm::{Context, Fault, Outcome};

/// How many levels of arrays are compared before two types are taken to agree. The bound is for
/// cycles, which an array from an SV4 script may have.
const DEEPEST_TYPE: usize = 64;

/// Whether two values have one type, judging an array by its first element. An empty array agrees
/// with any array; nil, and the result of an ignored name, agree with anything.
pub(super) fn have_same_type<'gc>(mut a: Value<'gc>, mut b: Value<'gc>) -> bool {
    for _ in 0..DEEPEST_TYPE {
        if [a, b].iter().any(|value| value.is_nil() || value.as_int().is_some()) {
            break;
        }
        let (Some(left), Some(right)) = (Sequence::of(a), Sequence::of(b)) else {
            return a.type_name() == b.type_name();
        };
        match (left.items().next(), right.items().next()) {
            (Some(left), Some(right)) => (a, b) = (left, right),
            _ => break,
        }
    }
    true
}

/// Whether ph3 lets `new` be assigned over `old`. Any array may replace any other.
pub(super) fn may_replace<'gc>(new: Value<'gc>, old: Value<'gc>) -> bool {
    Sequence::of(new).and(Sequence::of(old)).is_some() || have_same_type(new, old)
}

/// The value's type as [`described`] gives it, but for an array also the type that it holds.
pub(super) fn described_whole(value: Value<'_>) -> String {
    match value.as_array().and_then(|array| array.get(0)) {
        Some(first) => format!("an array that holds {}", described(first)),
        None => described(value),
    }
}

/// Checks that `item` may stand in an array beside `other`. Only ph3 has such a rule, and it is met
/// if either is `None`.
pub(super) fn check_neighbours<'gc>(
    context: &Context<'_, 'gc>,
    other: Option<Value<'gc>>,
    item: Option<Value<'gc>>,
) -> Outcome<()> {
    match other.zip(item).filter(|_| context.language == Language::Ph3) {
        Some((other, item)) if !have_same_type(other, item) => {
            let [other, item] = [other, item].map(described_whole);
            let message = format!("an array cannot hold both {other} and {item}");
            Err(Fault::new(message, "in ph3, all the elements of an array have one type"))
        }
        _ => Ok(()),
    }
}

/// Checks that an array literal holds one type, and gives it back, as a string if it holds chars.
pub(super) fn uniform<'gc>(
    context: &mut Context<'_, 'gc>,
    array: Array<'gc>,
) -> Outcome<Value<'gc>> {
    context.fuel.pay(array.len())?;
    array.iter().try_for_each(|item| check_neighbours(context, array.get(0), Some(item)))?;
    match array.get(0).and_then(as_char) {
        Some(_) => build(context, true, array.len(), array.iter()),
        None => Ok(array.into()),
    }
}

/// Marks an array, and the owned arrays in it, as no longer owned. Something else may now hold
/// them, so they must be copied before they are changed.
pub(super) fn share<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) {
    let owned = |value: Value<'gc>| value.as_array().filter(|array| array.set_owned(false));
    let mut pending = Vec::from_iter(owned(value));
    while let Some(array) = pending.pop() {
        context.fuel.owe(array.len() / 8);
        pending.extend(array.iter().filter_map(owned));
    }
}

/// Gives `root` with the element that `indexes` lead to replaced by `value`. An owned array on the
/// way is changed in place; any other is copied, and the copy is owned.
pub(super) fn with_element<'gc>(
    context: &mut Context<'_, 'gc>,
    root: Value<'gc>,
    indexes: &[Value<'gc>],
    mut value: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let (mut steps, mut old) = (Vec::with_capacity(indexes.len()), root);
    for &index in indexes {
        let sequence = match Sequence::of(old).ok_or_else(|| not_indexable(old))? {
            Sequence::Nothing => return Ok(root),
            sequence => sequence,
        };
        let at = position(context.language, index, sequence.len(), sequence.len())?;
        steps.push((sequence, at));
        old = super::sequence::get_index(context, old, index)?;
    }
    check_neighbours(context, Some(old).filter(|&old| !may_replace(value, old)), Some(value))?;
    // All that may fail for want of memory comes before the one write that is made in place.
    for (sequence, at) in steps.into_iter().rev() {
        if let Sequence::Array(array) = sequence
            && let Some(items) = array.writable().filter(|_| array.is_owned())
        {
            items.set(context.heap.mc, at, value);
            return Ok(root);
        }
        let items =
            sequence.items().enumerate().map(|(i, item)| if i == at { value } else { item });
        value = build(context, sequence.is_text(), sequence.len(), items)?;
        value.as_array().map(|copy| copy.set_owned(true));
    }
    Ok(value)
}
