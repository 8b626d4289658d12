//! The statements of ph3 that give a variable a changed copy of its own array, such as
//! `a = a ~ [x]`. If the variable owns the array, as `arrays.rs` describes, nothing can see the old
//! one afterwards, so it is changed in place. Otherwise the usual copy is made, and is owned.

use nh_compiler::language::Arithmetic;

use super::arrays::{check_neighbours, share};
use super::builtins::{append, erase};
use super::operators;
use super::sequence::{self, as_char, position};
use crate::heap::{Array, Value};
use crate::stdlib::{Named, body};
use crate::vm::{Context, Outcome};

pub(super) const EDITS: &[Named] = &[
    body("(join after)", |context, args| {
        let (Some(array), Some(more)) = (owned(args[0]), args[1].as_array()) else {
            return copy(context, args[0], |context| {
                operators::arithmetic(context, Arithmetic::Join, args[0], args[1])
            });
        };
        check_neighbours(context, array.get(0), more.get(0))?;
        context.fuel.pay(more.len() / 4)?;
        array
            .writable()
            .map_or(Ok(()), |items| items.extend(&context.heap, more.len(), more.iter()))?;
        Ok(args[0])
    }),
    body("(join before)", |context, args| {
        let (Some(more), Some(array)) = (args[0].as_array(), owned(args[1])) else {
            return copy(context, args[1], |context| {
                operators::arithmetic(context, Arithmetic::Join, args[0], args[1])
            });
        };
        check_neighbours(context, more.get(0), array.get(0))?;
        context.fuel.pay(more.len())?;
        // Once one element is in, the rest must not fail, so the memory is asked for first.
        context.heap.reserve(more.len() * size_of::<Value>())?;
        let backward = (0..more.len()).rev().filter_map(|at| more.get(at).zip(array.writable()));
        context.unlimited(|context| {
            { backward }.try_for_each(|(item, items)| items.insert(&context.heap, 0, item))
        })?;
        Ok(args[1])
    }),
    body("(append)", |context, args| {
        let Some(items) = owned(args[0]).and_then(Array::writable) else {
            return copy(context, args[0], |context| append(context, args));
        };
        check_neighbours(context, items.get(0), Some(args[1]))?;
        items.push(&context.heap, args[1])?;
        Ok(args[0])
    }),
    body("(erase)", |context, args| {
        let Some(items) = owned(args[0]).and_then(Array::writable) else {
            return copy(context, args[0], |context| erase(context, args));
        };
        let at = position(context.language, args[1], items.len(), items.len())?;
        context.fuel.pay(items.shift_cost(at))?;
        items.remove(at);
        Ok(args[0])
    }),
    body("(slice)", |context, args| {
        let is_forward = !sequence::is_backward(context.language, args[1], args[2]);
        let Some(items) = owned(args[0]).and_then(Array::writable).filter(|_| is_forward) else {
            return copy(context, args[0], |context| {
                sequence::slice(context, args[0], args[1], args[2])
            });
        };
        let kept = sequence::bounds(context.language, args[1], args[2], items.len())?;
        items.truncate(kept.end);
        items.remove_range(0..kept.start);
        Ok(args[0])
    }),
];

/// The array, if it may be changed in place. One that is empty or holds chars is left out, since
/// the result may have to be a string.
fn owned(value: Value<'_>) -> Option<Array<'_>> {
    let is_plain = |array: &Array<'_>| array.get(0).is_some_and(|first| as_char(first).is_none());
    value.as_array().filter(|array| array.is_owned() && array.writable().is_some()).filter(is_plain)
}

/// Runs `make`, which makes a new value from `old`, and marks that value as owned.
fn copy<'gc>(
    context: &mut Context<'_, 'gc>,
    old: Value<'gc>,
    make: impl FnOnce(&mut Context<'_, 'gc>) -> Outcome<Value<'gc>>,
) -> Outcome<Value<'gc>> {
    share(context, old);
    make(context).inspect(|new| _ = new.as_array().map(|array| array.set_owned(true)))
}
