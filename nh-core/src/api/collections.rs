//! Conversions of containers. A conversion recurses only as deep as the Rust type does, whatever
//! the script has built.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use super::{Args, Count, FromScript, IntoScript, Kind};
use crate::heap::Value;
use crate::vm::{Context, Fault};

/// Any number of arguments: as a host function's last parameter, or as the arguments of a call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variadic<T>(pub Vec<T>);

impl<T: FromScript> FromScript for Variadic<T> {
    const COUNT: Count = Count::Any;

    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        Vec::from_script(context, value).map(Self)
    }

    fn from_arguments<'gc>(
        context: &mut Context<'_, 'gc>,
        args: &[Value<'gc>],
        position: usize,
    ) -> Result<Self, Fault> {
        (position..args.len())
            .map(|at| T::from_arguments(context, args, at))
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl<T: IntoScript> Args for Variadic<T> {
    fn push_to<'gc>(
        self,
        context: &mut Context<'_, 'gc>,
        values: &mut Vec<Value<'gc>>,
    ) -> Result<(), Fault> {
        self.0
            .into_iter()
            .try_for_each(|item| item.into_script(context).map(|value| values.push(value)))
    }
}

impl<T: FromScript> FromScript for Option<T> {
    const COUNT: Count = Count::Optional;

    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        (!value.is_nil()).then(|| T::from_script(context, value)).transpose()
    }
}

impl<T: IntoScript> IntoScript for Option<T> {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        self.map_or(Ok(Value::NIL), |value| value.into_script(context))
    }
}

fn from_array<'gc, T: FromScript, C: FromIterator<T> + IntoIterator<Item = T>>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Result<C, Fault> {
    let value = context.contents(value)?;
    let Kind::Array(len) = value.kind() else { return Err(Fault::mismatch("an array", value)) };
    context.pay(1 + len * size_of::<T>().div_ceil(8).max(1))?;
    value.items().map(|item| T::from_script(context, item)).collect()
}

fn into_array<'gc>(
    context: &mut Context<'_, 'gc>,
    items: impl IntoIterator<Item: IntoScript>,
) -> Result<Value<'gc>, Fault> {
    let items =
        items.into_iter().map(|item| item.into_script(context)).collect::<Result<Vec<_>, _>>()?;
    Ok(context.array(&items))
}

fn from_table<
    'gc,
    K: FromScript,
    V: FromScript,
    C: FromIterator<(K, V)> + IntoIterator<Item = (K, V)>,
>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Result<C, Fault> {
    let value = context.contents(value)?;
    let table = value.as_table().ok_or_else(|| Fault::mismatch("a table", value))?;
    context.pay(1 + table.len() * (2 + size_of::<(K, V)>() / 8))?;
    table
        .entries()
        .map(|(key, item)| Ok((K::from_script(context, key)?, V::from_script(context, item)?)))
        .collect()
}

fn into_table<'gc, K: IntoScript, V: IntoScript>(
    context: &mut Context<'_, 'gc>,
    entries: impl IntoIterator<Item = (K, V)>,
) -> Result<Value<'gc>, Fault> {
    let entries = entries
        .into_iter()
        .map(|(key, item)| Ok((key.into_script(context)?, item.into_script(context)?)));
    let entries = entries.collect::<Result<Vec<_>, Fault>>()?;
    context.table(&entries)
}

macro_rules! containers {
    ($($type:ty: $from:ident [$($from_bounds:tt)*], $into:ident [$($into_bounds:tt)*];)*) => {$(
        impl<$($from_bounds)*> FromScript for $type {
            fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
                $from(context, value)
            }
        }

        impl<$($into_bounds)*> IntoScript for $type {
            fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
                $into(context, self)
            }
        }
    )*};
}

containers! {
    Vec<T>: from_array [T: FromScript], into_array [T: IntoScript];
    VecDeque<T>: from_array [T: FromScript], into_array [T: IntoScript];
    BTreeSet<T>: from_array [T: FromScript + Ord], into_array [T: IntoScript];
    HashSet<T, S>: from_array [T: FromScript + Eq + Hash, S: BuildHasher + Default], into_array [T: IntoScript, S];
    BTreeMap<K, V>: from_table [K: FromScript + Ord, V: FromScript], into_table [K: IntoScript, V: IntoScript];
    HashMap<K, V, S>: from_table [K: FromScript + Eq + Hash, V: FromScript, S: BuildHasher + Default], into_table [K: IntoScript, V: IntoScript, S];
}

/// The elements of an array that must have exactly `N`.
fn exactly<'gc, const N: usize>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Result<[Value<'gc>; N], Fault> {
    let value = context.contents(value)?;
    let found = match value.kind() {
        Kind::Array(len) if len == N => {
            let mut items = value.items();
            return Ok([(); N].map(|()| items.next().unwrap_or(Value::NIL)));
        }
        Kind::Array(len) => format!("one of {len}"),
        _ => value.described(),
    };
    Err(Fault::argument(0, &format!("an array of {N}"), found))
}

impl<T: FromScript, const N: usize> FromScript for [T; N] {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        exactly::<N>(context, value)?;
        Vec::from_script(context, value)?.try_into().map_err(|_| Fault::mismatch("an array", value))
    }
}

impl<T: IntoScript, const N: usize> IntoScript for [T; N] {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        into_array(context, self)
    }
}

impl<T: IntoScript + Clone> IntoScript for &[T] {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        into_array(context, self.iter().cloned())
    }
}

/// As a value, a tuple is an array.
macro_rules! tuples {
    ($($len:literal: $($item:ident $index:tt)*;)*) => {$(
        impl<$($item: FromScript),*> FromScript for ($($item,)*) {
            fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
                let items = exactly::<$len>(context, value)?;
                Ok(($($item::from_script(context, items[$index])?,)*))
            }
        }

        impl<$($item: IntoScript),*> IntoScript for ($($item,)*) {
            fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
                let items = [$(self.$index.into_script(context)?),*];
                Ok(context.array(&items))
            }
        }
    )*};
}

tuples! {
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
}
