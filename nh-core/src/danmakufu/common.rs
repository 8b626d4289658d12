//! Common data: values that the Danmakufu scripts of a mod, or of no mod, share, by area and key.

use nh_compiler::language::Language;

use super::sequence::Sequence;
use super::text::text_of;
use crate::heap::{Array, Key, Str, Table, Value};
use crate::stdlib::{Named, body};
use crate::vm::{Context, Outcome, access};

/// The name of the common table that holds every area. The default area is the one called `""`.
pub const AREAS: &str = "areas";

/// The table that `parent` has under `key`, which is made if need be.
fn inner<'gc>(
    context: &mut Context<'_, 'gc>,
    parent: Table<'gc>,
    key: Key<'gc>,
) -> Outcome<Table<'gc>> {
    match parent.get(key).and_then(Value::as_table) {
        Some(table) => Ok(table),
        None => {
            let table = Table::empty(&context.heap);
            access::write_table(context, parent, key, table.into()).map(|()| table)
        }
    }
}

/// The table called `name` in the common data, which is made if need be. It lasts as long as the
/// VM, and is saved with any Danmakufu script.
pub(crate) fn common_table<'gc>(context: &mut Context<'_, 'gc>, name: &str) -> Outcome<Table<'gc>> {
    let root = context.shared[context.module.common_slot]
        .as_table()
        .unwrap_or_else(|| Table::empty(&context.heap));
    context.shared[context.module.common_slot] = root.into();
    let named = root.entries().find(|(key, _)| key.as_text() == Some(name));
    match named.and_then(|(_, table)| table.as_table()) {
        Some(table) => Ok(table),
        None => inner(context, root, Str::new(&context.heap, name).into()),
    }
}

/// Argument `index` as a key. An empty array or the result of an ignored name counts as `""`, and ph3 turns any other value into text.
fn key<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    index: usize,
) -> Outcome<Key<'gc>> {
    let is_empty = Sequence::of(args[index]).is_some_and(|key| key.len() == 0);
    let value = match is_empty {
        true if context.language != Language::Ph3sx => context.string("")?,
        _ if context.language.is_like_ph3() => text_of(context, args[index])?,
        _ => args[index],
    };
    access::key(context, value)
}

/// The area that the first argument names, or the default one if `is_named` is false. It is made if
/// need be.
fn area<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    is_named: bool,
) -> Outcome<Table<'gc>> {
    let (areas, default) = (common_table(context, AREAS)?, [context.string("")?]);
    let name = key(context, if is_named { args } else { &default }, 0)?;
    inner(context, areas, name)
}

/// Stores a value. `KEY` is the position of the key among the arguments: 1 if an area's name comes
/// first, and 0 for the default area.
fn set<'gc, const KEY: usize>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let (area, key) = (area(context, args, KEY > 0)?, key(context, args, KEY)?);
    access::write_table(context, area, key, args[KEY + 1]).map(|()| Value::NIL)
}

/// Reads the key at position `KEY` of the arguments. If the area lacks it, this gives the next
/// argument, or nil.
fn get<'gc, const KEY: usize>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let key = key(context, args, KEY)?;
    let area = area_to_read(context, args, KEY > 0)?;
    Ok(area.and_then(|area| area.get(key)).or(args.get(KEY + 1).copied()).unwrap_or(Value::NIL))
}

fn delete<'gc, const KEY: usize>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let key = key(context, args, KEY)?;
    area_to_read(context, args, KEY > 0)?.map(|area| area.remove(&context.heap, key));
    Ok(Value::NIL)
}

/// Empties the area that the first argument names, or the default one if there are no arguments.
fn clear<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (areas, default) = (common_table(context, AREAS)?, context.string("")?);
    let name = key(context, &[*args.first().unwrap_or(&default)], 0)?;
    if areas.get(name).is_some() {
        let empty = Table::empty(&context.heap);
        access::write_table(context, areas, name, empty.into())?;
    }
    Ok(Value::NIL)
}

/// Finds the same area as [`area`] does, but gives `None` rather than make it.
fn area_to_read<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    is_named: bool,
) -> Outcome<Option<Table<'gc>>> {
    if is_named {
        existing_area(context, args)
    } else {
        existing_area(context, &[context.string("")?])
    }
}

/// The area that the first argument names, if it exists.
fn existing_area<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Option<Table<'gc>>> {
    let name = key(context, args, 0)?;
    Ok(common_table(context, AREAS)?.get(name).and_then(Value::as_table))
}

/// A pointer to the value at an area and a key, which is a table of the two. A third argument is
/// stored if there is no value yet.
fn pointer<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if args.len() > 2 && get::<1>(context, &args[..2])?.is_nil() {
        set::<1>(context, args)?;
    }
    context.table(&[(context.name("area"), args[0]), (context.name("key"), args[1])])
}

fn place_of(pointer: Value<'_>) -> [Value<'_>; 2] {
    let mut values = pointer.entries().map(|(_, value)| value);
    [(); 2].map(|()| values.next().unwrap_or(Value::ZERO))
}

pub(super) const COMMON_DATA: &[Named] = &[
    body("SetCommonData", set::<0>),
    body("GetCommonData", get::<0>),
    body("DeleteCommonData", delete::<0>),
    body("ClearCommonData", clear),
    body("SetAreaCommonData", set::<1>),
    body("GetAreaCommonData", get::<1>),
    body("DeleteAreaCommonData", delete::<1>),
    body("ClearAreaCommonData", clear),
    body("CreateCommonDataArea", |context, args| area(context, args, true).map(|_| Value::NIL)),
    body("IsCommonDataAreaExists", |context, args| {
        Ok(existing_area(context, args)?.is_some().into())
    }),
    body("GetCommonDataValueKeyList", |context, args| {
        let area = existing_area(context, args)?;
        let keys = area.into_iter().flat_map(Table::entries).map(|(key, _)| key);
        Ok(Array::collect(&context.heap, area.map_or(0, Table::len), keys)?.into())
    }),
    body("GetCommonDataAreaKeyList", |context, _| {
        let areas = common_table(context, AREAS)?;
        Ok(Array::collect(&context.heap, areas.len(), areas.entries().map(|(name, _)| name))?
            .into())
    }),
    body("CopyCommonDataArea", |context, args| {
        let Some(from) = existing_area(context, &args[1..])? else { return Ok(Value::NIL) };
        context.fuel.pay(from.len())?;
        let (areas, name, copy) =
            (common_table(context, AREAS)?, key(context, args, 0)?, from.duplicate(&context.heap)?);
        access::write_table(context, areas, name, copy.into()).map(|()| Value::NIL)
    }),
    body("DeleteWholeAreaCommonData", |context, args| {
        let name = key(context, args, 0)?;
        _ = common_table(context, AREAS)?.remove(&context.heap, name);
        Ok(Value::NIL)
    }),
    body("LoadCommonDataValuePointer", |context, args| {
        let parts: Vec<_> = [context.string("")?].into_iter().chain(args.iter().copied()).collect();
        pointer(context, &parts)
    }),
    body("LoadAreaCommonDataValuePointer", pointer),
    body("IsValidCommonDataValuePointer", |context, args| {
        let place = place_of(args[0]);
        Ok((!get::<1>(context, &place)?.is_nil()).into())
    }),
    body("SetCommonDataPtr", |context, args| {
        let [area, key] = place_of(args[0]);
        set::<1>(context, &[area, key, args[1]])
    }),
    body("GetCommonDataPtr", |context, args| {
        let [area, key] = place_of(args[0]);
        get::<1>(context, &[area, key, args.get(1).copied().unwrap_or(Value::NIL)])
    }),
];
