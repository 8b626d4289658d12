//! Arrays and tables.

use nh_compiler::bytecode::Axis;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use super::text::needle;
use crate::heap::{Array, Key, Value, View};
use crate::vm::access::{self, frozen, position};
use crate::vm::{Context, Outcome, compare, foreign};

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
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        items.push(&context.heap, args[1])?;
        Ok(args[0])
    }),
    body("pop", |_, args| {
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        Ok(items.remove(items.len().wrapping_sub(1)).unwrap_or(Value::ZERO))
    }),
    body("insert", |context, args| {
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        let at = position(args[1])?;
        if at < items.len() {
            context.fuel.pay((items.len() - at) / 16)?;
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
    body("contains", |context, args| match foreign::contents(context, args[0])?.view() {
        View::Array(array) => holds(context, array.iter(), args[1]),
        View::Table(table) => {
            context.fuel.owe(table.gaps() / 8);
            holds(context, table.values(), args[1])
        }
        View::String(string) => {
            let part = needle(context, args, 1)?;
            context.fuel.pay(string.text().len() / 8)?;
            Ok(string.text().contains(part.text()).into())
        }
        _ => Err(args.wrong(0, "an array, a table or a string")),
    }),
];

fn remove<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let removed = match args[0].view() {
        View::Array(array) => {
            let (items, at) =
                (array.writable().ok_or_else(|| frozen("array"))?, position(args[1])?);
            context.fuel.pay(items.len().saturating_sub(at) / 16)?;
            items.remove(at)
        }
        View::Table(table) => {
            let key = access::key(context, args[1])?;
            table
                .remove(&context.heap, key)
                .map_err(|refusal| access::refused(context, refusal, table, key))?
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
        View::Table(table) => table.get(Key::new(key).inspect(|key| context.fuel.owe(key.cost()))?),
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

/// Whether any of `items` equals `wanted`, as a bool value.
fn holds<'gc>(
    context: &mut Context<'_, 'gc>,
    items: impl Iterator<Item = Value<'gc>>,
    wanted: Value<'gc>,
) -> Outcome<Value<'gc>> {
    for item in items {
        context.fuel.pay(1)?;
        if compare::equal(context, item, wanted)? {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}
