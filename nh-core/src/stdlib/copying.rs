//! Copying, freezing and filling. These walk whole structures, so each keeps its own stack.

use std::collections::HashMap;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::{Array, Value, View};
use crate::vm::{Context, Fault, Outcome, access, foreign};

pub(super) const COPYING: &[Named] = &[
    body("copy", |context, args| deep_copy(context, args[0])),
    body("freeze", freeze),
    body("with", |context, args| {
        let changes = args.table(1)?;
        let mut copy = match args[0].as_table() {
            Some(table) => table.duplicate(&context.heap)?.into(),
            None if args[0].is_vector() => args[0],
            None => return Err(args.wrong(0, "a table or a vector")),
        };
        context.fuel.pay(2 * changes.len())?;
        for (key, value) in changes.entries() {
            match key.as_string() {
                Some(name) => copy = access::set_field(context, copy, name, value)?,
                None => access::set_index(context, copy, key, value)?,
            }
        }
        Ok(copy)
    }),
    body("array_of", array_of),
];

/// Copies `root` and every array and table in it. A container that is reached twice is copied once,
/// so sharing and cycles are kept. The copies are not frozen.
pub(crate) fn deep_copy<'gc>(
    context: &mut Context<'_, 'gc>,
    root: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let (mut copies, mut pending) = (HashMap::new(), Vec::new());
    // A shallow copy, whose own containers are replaced when it comes off `pending`.
    let mut copy_of =
        |context: &mut Context<'_, 'gc>, pending: &mut Vec<_>, value: Value<'gc>| -> Outcome<_> {
            context.fuel.pay(1)?;
            let value = foreign::contents(context, value)?;
            let copy: Value = match (value.view(), copies.get(&value.address())) {
                (View::Array(_) | View::Table(_), Some(&copy)) => return Ok(copy),
                (View::Array(array), None) => {
                    Array::collect(&context.heap, array.len(), array.iter())?.into()
                }
                (View::Table(table), None) => table.duplicate(&context.heap)?.into(),
                _ => return Ok(value),
            };
            context.fuel.owe(8);
            copies.insert(value.address(), copy);
            pending.push(copy);
            Ok(copy)
        };
    let result = copy_of(context, &mut pending, root)?;
    while let Some(copy) = pending.pop() {
        if let Some(items) = copy.as_array().and_then(Array::writable) {
            for (at, item) in items.iter().enumerate() {
                let item = copy_of(context, &mut pending, item)?;
                items.set(context.heap.mc, at, item);
            }
        } else if let Some(table) = copy.as_table() {
            let mut next = table.entry_from(0);
            while let Some((slot, _, item)) = next {
                let item = copy_of(context, &mut pending, item)?;
                table.set_slot(context.heap.mc, slot, item);
                next = table.entry_from(slot + 1);
            }
        }
    }
    Ok(result)
}

/// Freezes the first argument and every array and table in it, without looking inside those that
/// are frozen already.
fn freeze<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let mut pending = Vec::new();
    let visit = |pending: &mut Vec<_>, value: Value<'gc>| {
        match value.view() {
            View::Array(array) if array.writable().is_some() => array.set_frozen(true),
            View::Table(table) if !table.is_frozen() => table.freeze(),
            _ => return,
        }
        pending.push(value);
    };
    visit(&mut pending, args[0]);
    while let Some(container) = pending.pop() {
        let items = container.as_array().into_iter().flat_map(Array::iter);
        for item in items.chain(container.as_table().into_iter().flat_map(|table| table.values())) {
            context.fuel.owe(1);
            visit(&mut pending, item);
        }
    }
    Ok(args[0])
}

/// Makes nested arrays, one level for each length after the first argument, filled with that
/// argument. If it is an array or a table, each place gets its own deep copy.
fn array_of<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let lengths = (1..args.len()).map(|index| {
        let length = args.int(index)?;
        usize::try_from(length).map_err(|_| Fault::argument(index, "0 or more", length.to_string()))
    });
    let lengths = lengths.collect::<Outcome<Vec<_>>>()?;
    let places = lengths.iter().fold(1_usize, |places, &length| places.saturating_mul(length));
    context.heap.reserve(places.saturating_mul(size_of::<Value>()))?;

    let fill = args[0];
    let row = |context: &Context<'_, 'gc>, length| {
        Array::collect(&context.heap, length, std::iter::repeat(fill))
    };
    let root = row(context, lengths[0])?;
    let fills_by_copy = fill.as_array().is_some() || fill.as_table().is_some();
    let mut pending = vec![(root, 1)];
    while let Some((array, depth)) = pending.pop() {
        context.fuel.pay(1 + array.len() / 4)?;
        let inner = lengths.get(depth);
        let Some(items) = array.writable().filter(|_| inner.is_some() || fills_by_copy) else {
            continue;
        };
        for at in 0..items.len() {
            let item = match inner {
                Some(&length) => {
                    row(context, length).inspect(|&row| pending.push((row, depth + 1)))?.into()
                }
                None => deep_copy(context, fill)?,
            };
            items.set(context.heap.mc, at, item);
        }
    }
    Ok(root.into())
}
