//! What can be a table's key, and when two keys are the same.

use std::hash::{BuildHasher, Hash};
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use nh_compiler::language::Number;

use super::{Array, Str, Value};

/// An array with more values than this, at all depths together, is a key by its identity.
const MOST_PARTS: usize = 64;

/// Hashes a key. The seed is new in each process, so a script cannot pick colliding keys. The order
/// of a table never depends on it.
pub(super) fn hash_of(value: impl Hash) -> u32 {
    static STATE: LazyLock<RandomState> = LazyLock::new(RandomState::default);
    (STATE.hash_one(value) >> 32) as u32
}

/// A table's key, with its hash. Two keys are the same if they are `==`, so `1`, `1.0` and `true`
/// are one key, vectors and arrays go by their contents, and tables by their identity.
#[derive(Clone, Copy)]
pub(crate) struct Key<'gc> {
    pub(crate) value: Value<'gc>,
    pub(super) hash: u32,
}

impl<'gc> From<Str<'gc>> for Key<'gc> {
    #[inline]
    fn from(string: Str<'gc>) -> Self {
        Self { value: string.into(), hash: string.hash() }
    }
}

impl<'gc> Key<'gc> {
    /// The key for a value that a script may store under. That leaves out nil, NaN, functions,
    /// tasks, generators, live paths, and arrays that could still change.
    #[inline]
    pub(crate) fn new(value: Value<'gc>) -> Option<Self> {
        (value.as_string().is_some() || value.is_int() || Self::is_rarer_key(value))
            .then(|| Self::of(value))
    }

    #[inline(never)]
    fn is_rarer_key(value: Value<'gc>) -> bool {
        match (value.as_number(), value.components()) {
            (Some(number), _) => !number.to_float().is_nan(),
            (_, Some(components)) => !components.into_iter().any(f32::is_nan),
            _ if value.as_array().is_some() => Self::is_settled(value),
            _ => {
                value.as_handle().is_some_and(|handle| handle.kind == 0)
                    || value.as_object().is_some()
                    || value.as_table().is_some()
            }
        }
    }

    /// Whether `value` will always have the hash that it has now.
    pub(crate) fn is_settled(value: Value<'gc>) -> bool {
        let mut is_frozen = true;
        for_each_part(value, &mut |part| {
            is_frozen &= part.as_array().and_then(Array::writable).is_none()
        });
        is_frozen
    }

    /// The key for any value. It serves to look that value up, whether or not it could be stored.
    #[inline]
    pub(crate) fn of(value: Value<'gc>) -> Self {
        match (value.as_string(), value.as_int()) {
            (Some(string), _) => string.into(),
            (_, Some(int)) => Self { value, hash: hash_of(int) },
            _ => Self { value, hash: rarer_hash(value) },
        }
    }

    /// The fuel for looking this key up, beyond the instruction's own.
    #[inline]
    pub(crate) fn cost(self) -> usize {
        match self.value.as_string() {
            Some(string) => string.len() / 64,
            None => self.value.as_array().map_or(0, array_cost),
        }
    }

    /// Whether `other` is the same key as this one.
    #[inline(always)]
    pub(super) fn matches(self, other: Value<'gc>) -> bool {
        self.value.is(other)
            || match (self.value.as_string(), other.as_string()) {
                (Some(ours), Some(theirs)) => ours.equals(theirs),
                _ => !(self.value.is_int() && other.is_int()) && are_alike(self.value, other),
            }
    }
}

/// Visits `value` and all that is in it, if it is an array. Gives `false`, having stopped early, if
/// that is more than [`MOST_PARTS`] values.
fn for_each_part<'gc>(value: Value<'gc>, visit: &mut dyn FnMut(Value<'gc>)) -> bool {
    fn walk<'gc>(value: Value<'gc>, left: &mut usize, visit: &mut dyn FnMut(Value<'gc>)) -> bool {
        visit(value);
        value.as_array().is_none_or(|array| {
            left.checked_sub(array.len()).map(|rest| *left = rest).is_some()
                && array.iter().all(|item| walk(item, left, visit))
        })
    }
    walk(value, &mut { MOST_PARTS }, visit)
}

#[inline(never)]
fn array_cost(array: Array<'_>) -> usize {
    let mut cost = 0;
    for_each_part(array.into(), &mut |part| cost += 2 + part.as_string().map_or(0, Str::len) / 64);
    cost
}

#[inline(never)]
fn rarer_hash(value: Value<'_>) -> u32 {
    match (value.as_number(), value.components()) {
        (Some(number), _) => match (number.exact_int(), number) {
            (None, Number::Float(x)) => hash_of(x.to_bits()),
            (int, _) => hash_of(int.unwrap_or_default()),
        },
        // Adding zero makes -0.0 hash as 0.0, which it equals.
        (_, Some(components)) => hash_of(components.map(|x| (x + 0.0).to_bits())),
        _ if let Some(object) = value.as_object() => hash_of(object.identity()),
        _ if value.as_array().is_some() => {
            let mut hash = 0;
            let is_small = for_each_part(value, &mut |part| {
                let own = part.as_array().map_or_else(|| Key::of(part).hash, |it| it.len() as u32);
                hash = hash_of((hash, own));
            });
            if is_small { hash } else { hash_of(value.address()) }
        }
        _ => hash_of(value.address()),
    }
}

/// Compares keys that can be the same with different bits.
#[inline(never)]
fn are_alike<'gc>(a: Value<'gc>, b: Value<'gc>) -> bool {
    if let Some((a, b)) = a.as_number().zip(b.as_number()) {
        a.compare(b).is_some_and(std::cmp::Ordering::is_eq)
    } else if let Some((a, b)) = a.as_object().zip(b.as_object()) {
        a.identity() == b.identity()
    } else if let Some((ours, theirs)) = a.as_array().zip(b.as_array()) {
        let matches = |(value, other)| Key { value, hash: 0 }.matches(other);
        ours.len() == theirs.len()
            && for_each_part(a, &mut |_| {})
            && ours.iter().zip(theirs.iter()).all(matches)
    } else {
        a.is_vector() && a.has_type_of(b) && a.components() == b.components()
    }
}
