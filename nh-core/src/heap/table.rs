//! Tables: a shape, and one value for each of its slots.

use std::cell::Cell;

use gc_arena::barrier::unlock;
use gc_arena::{Collect, Gc, Lock, Mutation};
use nh_compiler::bytecode::ShapeId;

use super::keys::Keys;
use super::object::{Object, object_type};
use super::{Heap, Key, NoRoom, Shape, Value};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct TableHead<'gc> {
    /// The shape's id, kept here to save a load.
    #[collect(require_static)]
    read_id: Cell<ShapeId>,
    /// The id that a cached write must match: the shape's, or [`FROZEN`] if the table is frozen, so
    /// that cached writes need no other test.
    #[collect(require_static)]
    write_id: Cell<ShapeId>,
    shape: Lock<Gc<'gc, Shape<'gc>>>,
}

/// The `write_id` of a frozen table. No inline cache ever holds it.
const FROZEN: ShapeId = ShapeId::RESERVED;

object_type!(Table(TableHead<'gc>));

/// Why a table refused a change.
#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    Frozen,
    /// The table is a struct, so its set of fields is fixed.
    Sealed,
}

impl<'gc> Table<'gc> {
    /// Makes a table from `values`, one for each slot of `shape`, without reserving the memory.
    #[inline]
    pub(crate) fn new(heap: &Heap<'gc>, shape: Gc<'gc, Shape<'gc>>, values: &[Value<'gc>]) -> Self {
        let id = Cell::new(shape.id);
        let head = TableHead { read_id: id.clone(), write_id: id, shape: Lock::new(shape) };
        // An empty table is usually about to be filled.
        let capacity = if values.is_empty() { 4 } else { 0 };
        Self(Object::new(heap, head, capacity, values))
    }

    pub(crate) fn empty(heap: &Heap<'gc>) -> Self {
        Self::new(heap, heap.empty_shape, &[])
    }

    /// Makes a shallow copy, which is not frozen.
    pub(crate) fn duplicate(self, heap: &Heap<'gc>) -> Result<Self, NoRoom> {
        heap.reserve(self.0.len() * 3 * size_of::<Value>())?;
        Ok(self.duplicate_unreserved(heap))
    }

    /// Makes a shallow, unfrozen copy whatever the memory limit.
    pub(crate) fn duplicate_unreserved(self, heap: &Heap<'gc>) -> Self {
        let shape =
            if self.shape().is_shared { self.shape() } else { self.shape().private_copy(heap) };
        Self::new(heap, shape, &self.0.iter().collect::<Vec<_>>())
    }

    /// Takes back the keys, values and frozen state kept in `saved`, a duplicate of this table.
    /// `saved` must not be used again, because the two may now hold one unshared shape.
    pub(crate) fn restore(self, mc: &Mutation<'gc>, saved: Self) {
        self.reshape(mc, saved.shape());
        self.0.replace_all(mc, &saved.0.iter().collect::<Vec<_>>());
        if saved.is_frozen() {
            self.freeze();
        }
    }

    #[inline(always)]
    pub(super) fn shape(self) -> Gc<'gc, Shape<'gc>> {
        self.0.head().shape.get()
    }

    /// Gives the table another shape. This also unfreezes it.
    fn reshape(self, mc: &Mutation<'gc>, shape: Gc<'gc, Shape<'gc>>) {
        unlock!(self.0.head_for_writing(mc), TableHead, shape).set(shape);
        self.0.head().read_id.set(shape.id);
        self.0.head().write_id.set(shape.id);
    }

    /// Reads a field through an inline cache. `None` if the table does not have that shape.
    #[inline(always)]
    pub(crate) fn get_cached(self, shape: ShapeId, slot: u8) -> Option<Value<'gc>> {
        if self.0.head().read_id.get() == shape { self.0.get(slot.into()) } else { None }
    }

    /// Writes a field through an inline cache. Gives `false`, and does nothing, if the table does
    /// not have that shape or is frozen.
    #[inline(always)]
    pub(crate) fn set_cached(
        self,
        mc: &Mutation<'gc>,
        shape: ShapeId,
        slot: u8,
        value: Value<'gc>,
    ) -> bool {
        self.0.head().write_id.get() == shape && self.0.set(mc, slot.into(), value)
    }

    /// What an inline cache should hold to find `slot` again. `None` if the shape is not cached, or
    /// the slot is too high for a cache.
    #[inline(always)]
    pub(crate) fn cache_for(self, slot: usize) -> Option<(ShapeId, u8)> {
        let id = Some(self.0.head().read_id.get()).filter(|&id| id != ShapeId::UNCACHED)?;
        Some((id, slot.try_into().ok()?))
    }

    #[inline(always)]
    pub(crate) fn slot_of(self, key: Key<'gc>) -> Option<usize> {
        self.shape().keys.borrow().find(key)
    }

    #[inline(always)]
    pub(crate) fn get_slot(self, slot: usize) -> Option<Value<'gc>> {
        self.0.get(slot)
    }

    /// Replaces the value in `slot`. Gives `false`, and does nothing, if the table is frozen.
    #[inline(always)]
    pub(crate) fn set_slot(self, mc: &Mutation<'gc>, slot: usize, value: Value<'gc>) -> bool {
        !self.is_frozen() && self.0.set(mc, slot, value)
    }

    #[inline]
    pub(crate) fn get(self, key: Key<'gc>) -> Option<Value<'gc>> {
        self.0.get(self.slot_of(key)?)
    }

    /// Sets `key`, adding it if need be. The outer error is a lack of memory; the inner one is the
    /// table's own refusal.
    #[inline]
    pub(crate) fn set(
        self,
        heap: &Heap<'gc>,
        key: Key<'gc>,
        value: Value<'gc>,
    ) -> Result<Result<(), Refusal>, NoRoom> {
        if self.is_frozen() {
            return Ok(Err(Refusal::Frozen));
        }
        match self.slot_of(key) {
            Some(slot) => _ = self.0.set(heap.mc, slot, value),
            None if self.is_sealed() => return Ok(Err(Refusal::Sealed)),
            None => self.add(heap, key, value)?,
        }
        Ok(Ok(()))
    }

    /// Adds a key that the table lacks, if the table is a map with room to spare. Otherwise gives
    /// `false`, and does nothing.
    #[inline]
    pub(crate) fn add_within_capacity(
        self,
        mc: &Mutation<'gc>,
        key: Key<'gc>,
        value: Value<'gc>,
    ) -> bool {
        let shape = self.shape();
        let is_added = !shape.is_shared
            && !self.is_frozen()
            && shape.keys.borrow().has_room()
            && self.0.push_within_capacity(mc, value);
        if is_added {
            Shape::edit(mc, shape, |keys| keys.push(key));
        }
        is_added
    }

    fn add(self, heap: &Heap<'gc>, key: Key<'gc>, value: Value<'gc>) -> Result<(), NoRoom> {
        self.0.make_room(heap, self.0.len() + 1)?;
        if let Some(shape) = Shape::extended(heap, self.shape(), key) {
            self.reshape(heap.mc, shape);
        } else {
            let shape = self.own_shape(heap);
            if shape.keys.borrow().is_full() {
                heap.reserve(shape.keys.borrow().bytes())?;
            }
            Shape::edit(heap.mc, shape, |keys| keys.push(key));
        }
        self.0.push_within_capacity(heap.mc, value);
        Ok(())
    }

    /// The table's shape, which is first replaced with a private copy if it is shared.
    fn own_shape(self, heap: &Heap<'gc>) -> Gc<'gc, Shape<'gc>> {
        if self.shape().is_shared {
            self.reshape(heap.mc, self.shape().private_copy(heap));
        }
        self.shape()
    }

    fn check_removable(self) -> Result<(), Refusal> {
        match (self.is_frozen(), self.is_sealed()) {
            (true, _) => Err(Refusal::Frozen),
            (_, true) => Err(Refusal::Sealed),
            _ => Ok(()),
        }
    }

    /// Removes `key`, and gives the value that it had. Its slot is left as a gap; once gaps
    /// outnumber entries, the table is compacted.
    #[inline]
    pub(crate) fn remove(
        self,
        heap: &Heap<'gc>,
        key: Key<'gc>,
    ) -> Result<Option<Value<'gc>>, Refusal> {
        self.check_removable()?;
        if self.shape().is_shared && self.slot_of(key).is_none() {
            return Ok(None);
        }
        let remove = |keys: &mut Keys<'gc>| Some((keys.remove(key)?, keys.is_mostly_removed()));
        let Some((slot, is_sparse)) = Shape::edit(heap.mc, self.own_shape(heap), remove) else {
            return Ok(None);
        };
        let removed = self.0.get(slot);
        self.0.set(heap.mc, slot, Value::UNSET);
        if is_sparse {
            self.compact(heap);
        }
        Ok(removed)
    }

    fn compact(self, heap: &Heap<'gc>) {
        if self.shape().keys.borrow().is_walked() {
            self.reshape(heap.mc, self.shape().private_copy(heap));
        }
        Shape::edit(heap.mc, self.shape(), Keys::compact);
        self.values().enumerate().for_each(|(slot, value)| _ = self.0.set(heap.mc, slot, value));
        self.0.truncate(self.len());
    }

    pub(crate) fn clear(self, heap: &Heap<'gc>) -> Result<(), Refusal> {
        self.check_removable()?;
        self.reshape(heap.mc, self.shape().emptied(heap));
        self.0.truncate(0);
        Ok(())
    }

    pub(crate) fn len(self) -> usize {
        self.shape().keys.borrow().len()
    }

    /// The number of slots left by removed entries, which a walk through the table must step over.
    pub(crate) fn gaps(self) -> usize {
        self.0.len() - self.len()
    }

    /// The slot, key and value of the first entry at or after `slot`.
    pub(crate) fn entry_from(self, slot: usize) -> Option<(usize, Value<'gc>, Value<'gc>)> {
        let shape = self.shape();
        let keys = shape.keys.borrow();
        let slot = keys.next_filled(slot);
        Some((slot, *keys.slots().get(slot)?, self.0.get(slot)?))
    }

    pub(crate) fn entries(self) -> impl Iterator<Item = (Value<'gc>, Value<'gc>)> {
        std::iter::successors(self.entry_from(0), move |&(slot, ..)| self.entry_from(slot + 1))
            .map(|(_, key, value)| (key, value))
    }

    pub(crate) fn values(self) -> impl Iterator<Item = Value<'gc>> {
        self.0.iter().filter(|value| !value.is_unset())
    }

    /// The name of the table's struct or RON variant, if it has one.
    pub(crate) fn name(self) -> Option<&'gc str> {
        Gc::as_ref(self.shape()).name.as_ref().map(|name| name.name.as_str())
    }

    pub(crate) fn is_sealed(self) -> bool {
        self.shape().is_sealed()
    }

    #[inline]
    pub(crate) fn is_frozen(self) -> bool {
        self.0.head().write_id.get() == FROZEN
    }

    pub(crate) fn freeze(self) {
        self.0.head().write_id.set(FROZEN);
    }
}
