//! A loop's place among a table's keys.
//!
//! A loop visits the keys that the table had when it began, however the table changes meanwhile.
//! It needs no copy of them. The cursor keeps the table's shape, in which keys are only ever added
//! at the end or replaced by holes that remember them. To close the holes of a shape that has been
//! walked, a table takes a new one.

use std::cell::Cell;

use gc_arena::{Collect, Gc};

use super::keys::Moment;
use super::{Charge, Heap, Shape, Table, Value};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct CursorData<'gc> {
    shape: Gc<'gc, Shape<'gc>>,
    #[collect(require_static)]
    start: Moment,
    /// How many slots lie before the loop's place.
    place: Cell<usize>,
    _charge: Charge,
}

#[derive(Clone, Copy)]
pub(crate) struct KeyCursor<'gc>(Gc<'gc, CursorData<'gc>>);

/// What a cursor finds at its next step.
pub(crate) enum Found<'gc> {
    /// A key that the table still has.
    Present(Value<'gc>),
    /// A key that the table had, and may or may not have now.
    Doubtful(Value<'gc>),
    Hole,
}

impl<'gc> KeyCursor<'gc> {
    pub(super) fn gc(self) -> Gc<'gc, CursorData<'gc>> {
        self.0
    }

    pub(super) fn from_gc(gc: Gc<'gc, CursorData<'gc>>) -> Self {
        Self(gc)
    }

    /// A cursor before the first key of `table`, or with `reversed` after the last.
    pub(crate) fn new(heap: &Heap<'gc>, table: Table<'gc>, reversed: bool) -> Self {
        let shape = table.shape();
        if !shape.is_shared && !shape.keys.borrow().is_walked() {
            Shape::edit(heap.mc, shape, |keys| keys.begin_walk());
        }
        let start = shape.keys.borrow().now();
        let place = Cell::new(if reversed { start.slots } else { 0 });
        Self(Gc::new(
            heap.mc,
            CursorData { shape, start, place, _charge: heap.charge::<CursorData>(0) },
        ))
    }

    /// Steps over one key, or over some holes. Gives `None` at the end.
    #[inline]
    pub(crate) fn step(self, table: Table<'gc>, reversed: bool) -> Option<Found<'gc>> {
        let CursorData { shape, start, place, .. } = &*self.0;
        let slot = if reversed { place.get().checked_sub(1)? } else { place.get() };
        let keys = shape.keys.borrow();
        let (found, passed) = match (slot < start.slots).then(|| keys.key_at(slot, *start))? {
            Ok((key, true)) if Gc::ptr_eq(*shape, table.shape()) => (Found::Present(key), 1),
            Ok((key, _)) => (Found::Doubtful(key), 1),
            Err(holes) => (Found::Hole, holes),
        };
        place.update(|place| if reversed { place - passed } else { place + passed });
        Some(found)
    }

    /// All the keys that the table had when the loop began.
    pub(crate) fn keys(self) -> Vec<Value<'gc>> {
        let (keys, start) = (self.0.shape.keys.borrow(), self.0.start);
        (0..start.slots).filter_map(|slot| Some(keys.key_at(slot, start).ok()?.0)).collect()
    }
}
