//! Arrays and tables.

use nh_compiler::bytecode::Axis;
use nh_compiler::language::Arithmetic;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::{Array, Key, Refusal, Str, Table, Value, View};
use crate::vm::access::{self, frozen, position};
use crate::vm::foreign::{self, ListEdit};
use crate::vm::{Context, Fault, Outcome, operators};

pub(super) const COLLECTIONS: &[Named] = &[
    body("len", |context, args| {
        Ok(match args[0].view() {
            View::Array(array) => array.len(),
            View::String(string) => string.len(),
            View::Table(table) => table.len(),
            View::Handle(_) if let Some(len) = crate::vm::foreign::len(context, args[0])? => len,
            _ => return Err(args.wrong(0, "an array, a string or a table")),
        }
        .into())
    }),
    body("push", |context, args| {
        if let Some(path) = foreign::as_path(args[0]) {
            return foreign::edit(context, path, ListEdit::Push(args[1])).map(|_| args[0]);
        }
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        items.push(&context.heap, args[1])?;
        Ok(args[0])
    }),
    body("pop", |context, args| {
        if let Some(path) = foreign::as_path(args[0]) {
            return foreign::edit(context, path, ListEdit::Pop);
        }
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        Ok(items.pop().unwrap_or(Value::ZERO))
    }),
    body("insert", |context, args| {
        if let Some(path) = foreign::as_path(args[0]) {
            return foreign::edit(context, path, ListEdit::Insert(position(args[1])?, args[2]))
                .map(|_| args[0]);
        }
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        let at = position(args[1])?;
        if at < items.len() {
            context.fuel.pay(items.shift_cost(at))?;
            items.insert(&context.heap, at, args[2])?;
        } else {
            access::set_index(context, args[0], args[1], args[2])?;
        }
        Ok(args[0])
    }),
    body("remove", remove),
    body("keys", |context, args| {
        Ok(match foreign::contents(context, args[0])?.view() {
            View::Table(table) => {
                Array::collect(&context.heap, table.len(), table.entries().map(|entry| entry.0))
            }
            View::Array(array) => {
                Array::collect(&context.heap, array.len(), (0_i64..).map(Value::from))
            }
            _ => return Err(args.wrong(0, "a table or an array")),
        }?
        .into())
    }),
    body("values", |context, args| {
        Ok(match foreign::contents(context, args[0])?.view() {
            View::Table(table) => Array::collect(&context.heap, table.len(), table.values()),
            View::Array(array) => Array::collect(&context.heap, array.len(), array.iter()),
            _ => return Err(args.wrong(0, "a table or an array")),
        }?
        .into())
    }),
    body("has", |context, args| Ok(look_up(context, args[0], args[1]).is_some().into())),
    body("get", |context, args| {
        Ok(look_up(context, args[0], args[1]).or(args.get(2).copied()).unwrap_or(Value::ZERO))
    }),
    body("last", |_, args| {
        let array = args.array(0)?;
        Ok(array.get(array.len().wrapping_sub(1)).unwrap_or(Value::ZERO))
    }),
    body("extend", extend),
    body("clear", |context, args| {
        match args[0].view() {
            View::Array(array) => array.writable().ok_or_else(|| frozen("array"))?.truncate(0),
            View::Table(table) => table.clear(&context.heap).map_err(|refusal| match refusal {
                Refusal::Frozen => frozen("table"),
                Refusal::Sealed => {
                    Fault::new("a struct's fields cannot be removed", "make a new one")
                }
            })?,
            _ if let Some(path) = foreign::as_path(args[0]) => {
                _ = foreign::edit(context, path, ListEdit::Clear)?
            }
            _ => return Err(args.wrong(0, "an array or a table")),
        }
        Ok(args[0])
    }),
    body("reverse", |context, args| {
        if let Some(string) = args[0].as_string() {
            context.heap.reserve(string.text().len())?;
            context.fuel.pay(string.len() / 4)?;
            return Ok(
                Str::new(&context.heap, string.text().chars().rev().collect::<String>()).into()
            );
        }
        let array = args.typed(0, "an array or a string", Value::as_array)?;
        let (items, len) = (array.writable().ok_or_else(|| frozen("array"))?, array.len());
        context.fuel.pay(len / 2)?;
        (0..len / 2).for_each(|at| items.swap(context.heap.mc, at, len - 1 - at));
        Ok(args[0])
    }),
    body("sum", |context, args| {
        let array = args.array(0)?;
        context.fuel.pay(array.len())?;
        let mut total = array
            .get(0)
            .filter(|first| first.is_vector())
            .map_or(Value::ZERO, |first| first.with_components([0.0; 3]));
        for item in array.iter() {
            total = operators::arithmetic(context, Arithmetic::Add, total, item)?;
        }
        Ok(total)
    }),
    body("to_table", to_table),
];

fn remove<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let removed = match args[0].view() {
        View::Array(array) => {
            let (items, at) =
                (array.writable().ok_or_else(|| frozen("array"))?, position(args[1])?);
            context.fuel.pay(items.shift_cost(at))?;
            items.remove(at)
        }
        View::Table(table) => {
            let key = access::sought(context, table, args[1])?;
            table
                .remove(&context.heap, key)
                .map_err(|refusal| access::refused(context, refusal, table, key))?
        }
        _ if let Some(path) = foreign::as_path(args[0]) => {
            return foreign::edit(context, path, ListEdit::Remove(position(args[1])?));
        }
        _ => return Err(args.wrong(0, "an array or a table")),
    };
    Ok(removed.unwrap_or(Value::ZERO))
}

/// The element or field under `key`, for `has` and `get`. Whatever is amiss gives `None`, never an
/// error.
fn look_up<'gc>(
    context: &mut Context<'_, 'gc>,
    collection: Value<'gc>,
    key: Value<'gc>,
) -> Option<Value<'gc>> {
    let index = || usize::try_from(key.as_number()?.exact_int()?).ok();
    match collection.view() {
        View::Table(table) => {
            let key = Key::of(key);
            context.fuel.owe(key.cost());
            table.get(key)
        }
        View::Array(array) => array.get(index()?),
        View::String(string) => {
            context.fuel.owe(string.seek_cost(index()?));
            string.char_at(index()?).map(Value::from)
        }
        View::Handle(_) | View::Object(_) => {
            context.unlimited(|context| foreign::get(context, collection, key)).ok()
        }
        _ => collection.component(Axis::named(key.as_string()?.text())).map(Value::from),
    }
}

fn extend<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    match args[0].view() {
        View::Array(array) => {
            let (items, more) = (array.writable().ok_or_else(|| frozen("array"))?, args.array(1)?);
            context.fuel.pay(more.len() / 4)?;
            items.extend(&context.heap, more.len(), more.iter())?;
        }
        // Setting the same fields again does no harm, so this may be run again for want of memory.
        View::Table(table) => {
            for (key, value) in args.table(1)?.entries() {
                let key = Key::of(key);
                context.fuel.pay(4 + key.cost())?;
                access::write_table(context, table, key, value)?;
            }
        }
        _ => return Err(args.wrong(0, "an array or a table")),
    }
    Ok(args[0])
}

/// Data files build their maps with this, so it also takes the keys that only RON can write: nil
/// and NaN.
fn to_table<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let table = Table::empty(&context.heap);
    for pair in args.array(0)?.iter() {
        let both = pair
            .as_array()
            .filter(|pair| pair.len() == 2)
            .and_then(|pair| pair.get(0).zip(pair.get(1)));
        let (key, value) = both.ok_or_else(|| {
            Fault::argument(
                0,
                "an array of `[key, value]` arrays",
                format!("one that holds {}", pair.described()),
            )
        })?;
        let key =
            if key.is_nil() || key.is_float() { Key::of(key) } else { access::key(context, key)? };
        context.fuel.pay(4)?;
        access::write_table(context, table, key, value)?;
    }
    Ok(table.into())
}
