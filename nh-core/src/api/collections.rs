//! Conversions of containers. One recurses only as deep as the Rust type does, whatever the script
//! has built.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use super::raw::{Count, Kind, Scope, Stop, Value};
use super::{Args, FromScript, IntoScript};

/// Any number of arguments: as a host function's last parameter, or as the arguments of a call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variadic<T>(pub Vec<T>);

impl<T: FromScript> FromScript for Variadic<T> {
    const COUNT: Count = Count::Any;

    fn from_script<'gc>(scope: &mut Scope<'_, 'gc>, value: Value<'gc>) -> Result<Self, Stop> {
        Vec::from_script(scope, value).map(Self)
    }

    fn from_arguments<'gc>(
        scope: &mut Scope<'_, 'gc>,
        args: &[Value<'gc>],
        position: usize,
    ) -> Result<Self, Stop> {
        (position..args.len())
            .map(|at| T::from_arguments(scope, args, at))
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl<T: IntoScript> Args for Variadic<T> {
    fn push_to<'gc>(
        self,
        scope: &mut Scope<'_, 'gc>,
        values: &mut Vec<Value<'gc>>,
    ) -> Result<(), Stop> {
        self.0
            .into_iter()
            .try_for_each(|item| item.into_script(scope).map(|value| values.push(value)))
    }
}

impl<T: FromScript> FromScript for Option<T> {
    const COUNT: Count = Count::Optional;

    fn from_script<'gc>(scope: &mut Scope<'_, 'gc>, value: Value<'gc>) -> Result<Self, Stop> {
        (!value.is_nil()).then(|| T::from_script(scope, value)).transpose()
    }
}

impl<T: IntoScript> IntoScript for Option<T> {
    fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
        self.map_or(Ok(Value::NIL), |value| value.into_script(scope))
    }
}

fn from_array<'gc, T: FromScript, C: FromIterator<T> + IntoIterator<Item = T>>(
    scope: &mut Scope<'_, 'gc>,
    value: Value<'gc>,
) -> Result<C, Stop> {
    let value = scope.contents(value)?;
    let Kind::Array(len) = value.sort() else { return Err(Stop::mismatch("an array", value)) };
    scope.pay(1 + len * size_of::<T>().div_ceil(8).max(1))?;
    value.items().map(|item| T::from_script(scope, item)).collect()
}

fn into_array<'gc>(
    scope: &mut Scope<'_, 'gc>,
    items: impl IntoIterator<Item: IntoScript>,
) -> Result<Value<'gc>, Stop> {
    let items =
        items.into_iter().map(|item| item.into_script(scope)).collect::<Result<Vec<_>, _>>()?;
    Ok(scope.array(&items))
}

fn from_table<
    'gc,
    K: FromScript,
    V: FromScript,
    C: FromIterator<(K, V)> + IntoIterator<Item = (K, V)>,
>(
    scope: &mut Scope<'_, 'gc>,
    value: Value<'gc>,
) -> Result<C, Stop> {
    let value = scope.contents(value)?;
    let table = value.as_table().ok_or_else(|| Stop::mismatch("a table", value))?;
    scope.pay(1 + table.len() * (2 + size_of::<(K, V)>() / 8))?;
    table
        .entries()
        .map(|(key, item)| Ok((K::from_script(scope, key)?, V::from_script(scope, item)?)))
        .collect()
}

fn into_table<'gc, K: IntoScript, V: IntoScript>(
    scope: &mut Scope<'_, 'gc>,
    entries: impl IntoIterator<Item = (K, V)>,
) -> Result<Value<'gc>, Stop> {
    let entries = entries
        .into_iter()
        .map(|(key, item)| Ok((key.into_script(scope)?, item.into_script(scope)?)));
    let entries = entries.collect::<Result<Vec<_>, Stop>>()?;
    scope.table(&entries)
}

macro_rules! containers {
    ($($type:ty: $from:ident [$($from_bounds:tt)*], $into:ident [$($into_bounds:tt)*];)*) => {$(
        impl<$($from_bounds)*> FromScript for $type {
            fn from_script<'gc>(scope: &mut Scope<'_, 'gc>, value: Value<'gc>) -> Result<Self, Stop> {
                $from(scope, value)
            }
        }

        impl<$($into_bounds)*> IntoScript for $type {
            fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
                $into(scope, self)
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
    scope: &mut Scope<'_, 'gc>,
    value: Value<'gc>,
) -> Result<[Value<'gc>; N], Stop> {
    let value = scope.contents(value)?;
    let found = match value.sort() {
        Kind::Array(len) if len == N => {
            let mut items = value.items();
            return Ok([(); N].map(|()| items.next().unwrap_or(Value::NIL)));
        }
        Kind::Array(len) => format!("one of {len}"),
        _ => value.described(),
    };
    Err(Stop::argument(0, &format!("an array of {N}"), found))
}

impl<T: FromScript, const N: usize> FromScript for [T; N] {
    fn from_script<'gc>(scope: &mut Scope<'_, 'gc>, value: Value<'gc>) -> Result<Self, Stop> {
        exactly::<N>(scope, value)?;
        Vec::from_script(scope, value)?.try_into().map_err(|_| Stop::mismatch("an array", value))
    }
}

impl<T: IntoScript, const N: usize> IntoScript for [T; N] {
    fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
        into_array(scope, self)
    }
}

impl<T: IntoScript + Clone> IntoScript for &[T] {
    fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
        into_array(scope, self.iter().cloned())
    }
}

/// As a value, a tuple is an array.
macro_rules! tuples {
    ($($len:literal: $($item:ident $index:tt)*;)*) => {$(
        impl<$($item: FromScript),*> FromScript for ($($item,)*) {
            fn from_script<'gc>(scope: &mut Scope<'_, 'gc>, value: Value<'gc>) -> Result<Self, Stop> {
                let items = exactly::<$len>(scope, value)?;
                Ok(($($item::from_script(scope, items[$index])?,)*))
            }
        }

        impl<$($item: IntoScript),*> IntoScript for ($($item,)*) {
            fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
                let items = [$(self.$index.into_script(scope)?),*];
                Ok(scope.array(&items))
            }
        }
    )*};
}

tuples! {
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
}
