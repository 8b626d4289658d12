//! A table's keys, in insertion order. A key's position in that order is its *slot*, which is also
//! where the table keeps its value.
//!
//! Up to [`FEW`] keys are found through a small array of buckets inside [`Keys`]. Beyond that, they
//! are found through a separate hash table.
//!
//! A removed key leaves a [`Hole`], so that the others keep their slots until the table is
//! compacted.

use gc_arena::Collect;
use hashbrown::HashTable;

use super::{Key, Value};

/// Up to this many keys are indexed without an allocation.
const FEW: usize = 16;
const BUCKETS: usize = 2 * FEW;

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

/// What stands in the slot of a removed key, packed into an unset [`Value`].
#[derive(Clone, Copy)]
struct Hole {
    /// How many keys [`Keys::departed`] had before this one was removed.
    order: u32,
    /// At either end of a run of holes, the length of the run. Within one, it has no meaning.
    run: u32,
}

impl Hole {
    fn of(value: Value<'_>) -> Option<Self> {
        value.unset_note().map(|[order, run]| Self { order, run })
    }

    fn value<'gc>(self) -> Value<'gc> {
        Value::unset_with([self.order, self.run])
    }
}

/// The keys as they were at one moment, for [`Keys::key_at`] to give back.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) slots: usize,
    departed: usize,
}

#[derive(Clone, Default, Collect)]
#[collect(no_drop)]
pub(super) struct Keys<'gc> {
    /// The key or the [`Hole`] in each slot.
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
    /// Once a loop has begun to walk these keys, those that have been removed since. The first
    /// entry is a placeholder, which stands for all that were removed earlier.
    departed: Option<Box<Departed<'gc>>>,
}

#[derive(Clone, Default, Collect)]
#[collect(no_drop)]
struct Departed<'gc>(Vec<Value<'gc>>);

impl<'gc> Keys<'gc> {
    pub(super) fn len(&self) -> usize {
        self.list.len() - self.removed
    }

    /// The key in each slot. A removed one reads as unset.
    pub(super) fn slots(&self) -> &[Value<'gc>] {
        &self.list
    }

    pub(super) fn bytes(&self) -> usize {
        let departed = self.departed.as_ref().map_or(0, |departed| 2 + departed.0.capacity());
        (self.list.capacity() + departed) * size_of::<Value>() + self.index.allocation_size()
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

    /// Whether a key can be added with no allocation.
    #[inline]
    pub(super) fn has_room(&self) -> bool {
        let len = self.list.len();
        !self.is_full() && (len < FEW || len > FEW && self.index.len() < self.index.capacity())
    }

    /// Adds a key that is not there yet.
    #[inline]
    pub(super) fn push(&mut self, key: Key<'gc>) {
        self.list.push(key.value);
        match self.list.len() {
            len if len == FEW + 1 => self.index_all(),
            len => self.index_one(key.hash, len - 1),
        }
    }

    #[inline]
    fn index_one(&mut self, hash: u32, slot: usize) {
        if self.list.len() > FEW {
            let entry = Entry { slot: slot as u32, hash };
            self.index.insert_unique(spread(hash), entry, |entry| spread(entry.hash));
            return;
        }
        let mut bucket = bucket_for(hash);
        while self.buckets[bucket] != 0 {
            bucket = (bucket + 1) % BUCKETS;
        }
        self.buckets[bucket] = slot as u8 + 1;
    }

    fn index_all(&mut self) {
        self.buckets = [0; BUCKETS];
        self.index.clear();
        for slot in 0..self.list.len() {
            if !self.list[slot].is_unset() {
                self.index_one(Key::of(self.list[slot]).hash, slot);
            }
        }
    }

    /// Removes `key`, and gives the slot that it had.
    #[inline]
    pub(super) fn remove(&mut self, key: Key<'gc>) -> Option<usize> {
        let slot = if self.list.len() <= FEW {
            self.find(key)?
        } else {
            let list = &self.list;
            let is_key = |it: &Entry| it.hash == key.hash && key.matches(list[it.slot as usize]);
            self.index.find_entry(spread(key.hash), is_key).ok()?.remove().0.slot as usize
        };
        let order = self.departures() as u32;
        self.departed.iter_mut().for_each(|departed| departed.0.push(self.list[slot]));
        self.list[slot] = Hole { order, run: 1 }.value();
        let run = |slot: usize| self.hole(slot).map_or(0, |hole| hole.run as usize);
        let (first, last) = (slot - run(slot.wrapping_sub(1)), slot + run(slot + 1));
        for end in [first, last] {
            let (hole, run) = (self.hole(end)?, (last - first + 1) as u32);
            self.list[end] = Hole { run, ..hole }.value();
        }
        self.removed += 1;
        Some(slot)
    }

    #[inline]
    fn hole(&self, slot: usize) -> Option<Hole> {
        Hole::of(*self.list.get(slot)?)
    }

    /// The first slot from `slot` on that is not a hole. It may be the one past the end.
    #[inline]
    pub(super) fn next_filled(&self, mut slot: usize) -> usize {
        while let Some(hole) = self.hole(slot) {
            let starts_run = self.hole(slot.wrapping_sub(1)).is_none();
            slot += if starts_run { hole.run as usize } else { 1 };
        }
        slot
    }

    /// Whether the holes are worth closing up.
    pub(super) fn is_mostly_removed(&self) -> bool {
        self.removed > self.len().max(FEW / 2 - 1)
    }

    /// Closes up the holes. No loop may be walking these keys.
    pub(super) fn compact(&mut self) {
        let mut filled = 0;
        if self.len() > FEW {
            let renumber = |key: &Value| {
                filled += u32::from(!key.is_unset());
                filled.wrapping_sub(1)
            };
            let slots: Vec<_> = self.list.iter().map(renumber).collect();
            self.index.iter_mut().for_each(|entry| entry.slot = slots[entry.slot as usize]);
        }
        self.list.retain(|key| !key.is_unset());
        (self.removed, self.departed) = (0, None);
        // Going through the index takes as long as it is large, so it shrinks with the table.
        let ample = 2 * self.list.len().max(FEW);
        if self.list.capacity() > 4 * ample {
            self.list.shrink_to(ample);
            self.index.shrink_to(ample, |entry| spread(entry.hash));
        }
        if self.list.len() <= FEW {
            self.index_all();
        }
    }

    fn departures(&self) -> usize {
        self.departed.as_ref().map_or(0, |departed| departed.0.len())
    }

    pub(super) fn is_walked(&self) -> bool {
        self.departed.is_some()
    }

    /// Remembers removed keys from now on, so that a [`Moment`] stays good.
    pub(super) fn begin_walk(&mut self) {
        if self.departed.is_none() {
            self.departed = Some(Box::new(Departed(vec![Value::NIL])));
        }
    }

    pub(super) fn now(&self) -> Moment {
        Moment { slots: self.list.len(), departed: self.departures() }
    }

    /// The key that `slot` had at `moment`, and whether it is still there. If the slot was a hole,
    /// the error says how many slots can be skipped.
    #[inline]
    pub(super) fn key_at(&self, slot: usize, moment: Moment) -> Result<(Value<'gc>, bool), usize> {
        match (self.hole(slot), &self.departed) {
            (None, _) => Ok((self.list[slot], true)),
            (Some(hole), Some(departed)) if hole.order as usize >= moment.departed => {
                Ok((departed.0[hole.order as usize], false))
            }
            // With no removal since, a walk can have come only to the end of a run.
            (Some(hole), _) if self.departures() == moment.departed => Err(hole.run as usize),
            _ => Err(1),
        }
    }
}

impl<'gc> FromIterator<Value<'gc>> for Keys<'gc> {
    /// Builds the keys from `values`, which must be distinct.
    fn from_iter<I: IntoIterator<Item = Value<'gc>>>(values: I) -> Self {
        let mut keys = Self::default();
        values.into_iter().for_each(|value| keys.push(Key::of(value)));
        keys
    }
}
