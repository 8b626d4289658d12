//! A table's keys, in insertion order. A key's position in that order is its *slot*, which is also
//! where the table keeps its value.
//!
//! Up to [`FEW`] keys are found through a small array of buckets inside [`Keys`]. Beyond that, they
//! are found through a separate hash table.

use std::hash::{BuildHasher, Hash};
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use gc_arena::Collect;
use hashbrown::HashTable;
use nh_compiler::language::Number;

use super::{Str, Value};

/// Up to this many keys are indexed without an allocation.
const FEW: usize = 16;
const BUCKETS: usize = 2 * FEW;

/// Hashes a key. The seed is new in each process, so a script cannot pick colliding keys. The order
/// of a table never depends on it.
pub(super) fn hash_of(value: impl Hash) -> u32 {
    static STATE: LazyLock<RandomState> = LazyLock::new(RandomState::default);
    (STATE.hash_one(value) >> 32) as u32
}

/// A value that can be a table's key, with its hash. Two keys are the same if they are `==`, so
/// `1`, `1.0` and `true` are one key.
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
    /// Gives `None` unless `value` is a string, a bool, a char, an entity, a host object or a
    /// number other than NaN.
    #[inline]
    pub(crate) fn new(value: Value<'gc>) -> Option<Self> {
        if let Some(string) = value.as_string() {
            return Some(string.into());
        }
        match value.as_int() {
            Some(int) => Some(Self { value, hash: hash_of(int) }),
            None => Self::of_rarer_type(value),
        }
    }

    #[inline(never)]
    fn of_rarer_type(value: Value<'gc>) -> Option<Self> {
        let Some(number) = value.as_number() else {
            let hash = value
                .as_handle()
                .filter(|handle| handle.kind == 0)
                .map(hash_of)
                .or(value.as_object().map(|object| hash_of(object.identity())));
            return Some(Self { value, hash: hash? });
        };
        let hash = match (number.exact_int(), number) {
            (Some(int), _) => hash_of(int),
            (None, Number::Float(x)) if !x.is_nan() => hash_of(x.to_bits()),
            (None, _) => return None,
        };
        Some(Self { value, hash })
    }

    /// The fuel for looking this key up, beyond the instruction's own.
    #[inline]
    pub(crate) fn cost(self) -> usize {
        self.value.as_string().map_or(0, |string| string.len() / 64)
    }

    /// Whether `other` is the same key as this one.
    #[inline(always)]
    pub(super) fn matches(self, other: Value<'gc>) -> bool {
        self.value.is(other)
            || match (self.value.as_string(), other.as_string()) {
                (Some(ours), Some(theirs)) => ours.equals(theirs),
                _ => self.matches_another_way(other),
            }
    }

    /// Compares keys that can be equal with different bits: host objects, and numbers.
    #[inline(never)]
    fn matches_another_way(self, other: Value<'gc>) -> bool {
        match (self.value.as_object(), other.as_object()) {
            (Some(ours), Some(theirs)) => ours.identity() == theirs.identity(),
            _ => self.value.as_number().zip(other.as_number()).is_some_and(|(ours, theirs)| {
                ours.compare(theirs).is_some_and(std::cmp::Ordering::is_eq)
            }),
        }
    }
}

/// Widens a hash to 64 bits, because hashbrown wants good bits at both ends.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash >> 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline(always)]
fn bucket_for(hash: u32) -> usize {
    (hash >> 8) as usize % BUCKETS
}

#[derive(Clone, Copy)]
struct Entry {
    slot: u32,
    hash: u32,
}

#[derive(Clone, Default, Collect)]
#[collect(no_drop)]
pub(super) struct Keys<'gc> {
    /// A removed key leaves [`Value::UNSET`], so that the others keep their slots.
    list: Vec<Value<'gc>>,
    /// The index while there are at most [`FEW`] slots, searched by linear probing. Each bucket
    /// holds a slot plus one, or 0 if it is empty.
    #[collect(require_static)]
    buckets: [u8; BUCKETS],
    /// The index once there are more than [`FEW`] slots.
    #[collect(require_static)]
    index: HashTable<Entry>,
    /// How many slots of `list` hold a removed key.
    removed: usize,
}

impl<'gc> Keys<'gc> {
    pub(super) fn len(&self) -> usize {
        self.list.len() - self.removed
    }

    /// The key in each slot. A removed one reads as [`Value::UNSET`].
    pub(super) fn slots(&self) -> &[Value<'gc>] {
        &self.list
    }

    pub(super) fn bytes(&self) -> usize {
        self.list.capacity() * size_of::<Value>() + self.index.allocation_size()
    }

    /// Whether adding a key would make the list reallocate.
    pub(super) fn is_full(&self) -> bool {
        self.list.len() == self.list.capacity()
    }

    /// The slot of `key`, if it is present.
    #[inline(always)]
    pub(super) fn find(&self, key: Key<'gc>) -> Option<usize> {
        if self.list.len() <= FEW {
            let mut bucket = bucket_for(key.hash);
            loop {
                let slot = usize::from(self.buckets[bucket]).wrapping_sub(1);
                if key.matches(*self.list.get(slot)?) {
                    return Some(slot);
                }
                bucket = (bucket + 1) % BUCKETS;
            }
        }
        let is_key =
            |entry: &Entry| entry.hash == key.hash && key.matches(self.list[entry.slot as usize]);
        self.index.find(spread(key.hash), is_key).map(|entry| entry.slot as usize)
    }

    /// Adds a key that is not there yet.
    pub(super) fn push(&mut self, key: Key<'gc>) {
        self.list.push(key.value);
        let first_unindexed = match self.list.len() {
            len @ ..=FEW => {
                let mut buckets = (bucket_for(key.hash)..BUCKETS).chain(0..BUCKETS);
                let free = buckets.find(|&bucket| self.buckets[bucket] == 0).unwrap_or_default();
                return self.buckets[free] = len as u8;
            }
            len if len == FEW + 1 => 0,
            len => len - 1,
        };
        for (slot, &value) in self.list.iter().enumerate().skip(first_unindexed) {
            if let Some(Key { hash, .. }) = Key::new(value) {
                let entry = Entry { slot: slot as u32, hash };
                self.index.insert_unique(spread(hash), entry, |entry| spread(entry.hash));
            }
        }
    }

    pub(super) fn remove(&mut self, key: Key<'gc>, slot: usize) {
        if let Ok(entry) =
            self.index.find_entry(spread(key.hash), |entry| entry.slot as usize == slot)
        {
            entry.remove();
        }
        self.list[slot] = Value::UNSET;
        self.removed += 1;
    }

    pub(super) fn is_mostly_removed(&self) -> bool {
        self.removed > self.len()
    }
}

impl<'gc> FromIterator<Value<'gc>> for Keys<'gc> {
    /// Builds the keys from `values`, which must be distinct. Removed keys are left out.
    fn from_iter<I: IntoIterator<Item = Value<'gc>>>(values: I) -> Self {
        let mut keys = Self::default();
        values.into_iter().filter_map(Key::new).for_each(|key| keys.push(key));
        keys
    }
}
