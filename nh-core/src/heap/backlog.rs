//! Large objects whose values are marked a slice at a time. gc-arena traces an object in one go,
//! and for an array of a million that would take several frames' time. So tracing a large object
//! only enters it here, and the collector works through its values later, from the last to the
//! first.
//!
//! # Invariants
//! 1. An object is entered when it is traced, in place of its values. It is black from then on, so
//!    it outlives its entry, and what is written to it passes the barrier.
//! 2. The collector starts no sweep until the backlog is empty.
//! 3. The values that may be unmarked lie below `unmarked`, a multiple of [`SLICE`]. Whatever moves
//!    values up within an object marks the one that lands on `unmarked`.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use gc_arena::Mutation;

use super::Value;

/// How many values are marked at a time. An object with more than this goes on the backlog.
pub(crate) const SLICE: usize = 512;

/// An object on the backlog. The entry points at the object's fields rather than at its values,
/// because those may move or change in number between two slices.
struct Entry {
    slots: NonNull<Cell<NonNull<()>>>,
    len: NonNull<Cell<u32>>,
    /// The values below this position are still to be marked.
    unmarked: usize,
}

/// The large objects of one VM that have been traced, but whose values are not all marked yet.
#[derive(Default)]
pub(crate) struct Backlog(RefCell<Vec<Entry>>);

impl Backlog {
    /// Enters an object, given its `slots` and `len` fields, to have its values marked later.
    ///
    /// # Safety
    /// These must be the fields of an object that the collector of this backlog's VM is tracing.
    pub(super) unsafe fn add(&self, slots: &Cell<NonNull<Value<'_>>>, len: &Cell<u32>) {
        let unmarked = (len.get() as usize).next_multiple_of(SLICE);
        self.0.borrow_mut().push(Entry {
            slots: NonNull::from(slots).cast(),
            len: len.into(),
            unmarked,
        });
    }

    /// Visits every position, from `from` up, at which the unmarked part of an object may end. The
    /// object is known by its `len` field.
    pub(super) fn for_each_boundary(&self, len: &Cell<u32>, from: usize, visit: impl Fn(usize)) {
        let entries = self.0.borrow();
        let possible = (from.next_multiple_of(SLICE)..len.get() as usize).step_by(SLICE);
        // Either list may be long, so the shorter one is searched.
        if possible.len() <= entries.len() {
            return possible.for_each(visit);
        }
        let own = entries.iter().filter(|entry| entry.len == NonNull::from(len));
        own.for_each(|entry| visit(entry.unmarked));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// Marks up to [`SLICE`] values of the newest entry. `mc` must belong to this backlog's VM.
    pub(crate) fn mark_a_slice<'gc>(&self, mc: &Mutation<'gc>) {
        let mut entries = self.0.borrow_mut();
        let Some(entry) = entries.last_mut() else { return };
        // SAFETY: invariant 1.
        let (slots, len) = unsafe {
            (entry.slots.as_ref().get().cast::<Value<'gc>>(), entry.len.as_ref().get() as usize)
        };
        let end = entry.unmarked.min(len);
        entry.unmarked = end.saturating_sub(1) / SLICE * SLICE;
        for at in entry.unmarked..end {
            // SAFETY: an object's first `len` values are initialised, and by invariants 1 and 2
            // alive.
            if let Some(child) = unsafe { slots.add(at).read() }.as_gc() {
                mc.forward_barrier(None, child);
            }
        }
        if entry.unmarked == 0 {
            entries.pop();
        }
    }
}
