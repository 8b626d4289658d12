//! A collected object with a head and a growable list of values. Arrays, tables, closures, cells
//! and generators are all such objects, and differ in their heads.
//!
//! An object made for up to 12 values keeps them inside itself, so a small table, array or closure
//! is one allocation. When the values outgrow that room, they *spill* into a separate buffer.
//!
//! # Invariants
//! 1. Every `Header` is the start of a `WithRoom`, whose own vtable traces and drops it.
//! 2. `slots` has room for `capacity` values, and the first `len` are initialised.
//! 3. `slots` points into the object itself, unless `SPILLED` is set; then it is a `Vec`'s buffer.
//! 4. No reference to a slot ever leaves this module, so values may be written through `&self`.
//! 5. A value written to an existing object passes the collector's barrier first.

use std::cell::{Cell, UnsafeCell};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr::NonNull;
use std::rc::Rc;

use gc_arena::barrier::Write;
use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, Mutation};

use super::account::OVERHEAD;
use super::{Account, Heap, NoRoom, SLICE, Value};

/// The bit of `Header::capacity` that is set once the values are in a separate buffer.
const SPILLED: u32 = 1 << 31;
const VALUE_BYTES: usize = size_of::<Value>();

/// The part of an object whose layout does not depend on how much room it has inside.
#[repr(C)]
pub(crate) struct Header<'gc, H> {
    head: H,
    slots: Cell<NonNull<Value<'gc>>>,
    len: Cell<u32>,
    capacity: Cell<u32>,
    account: Rc<Account>,
}

/// An object as it is allocated: the header, then room for `N` values.
#[repr(C)]
struct WithRoom<'gc, H, const N: usize> {
    header: Header<'gc, H>,
    room: UnsafeCell<[MaybeUninit<Value<'gc>>; N]>,
}

// SAFETY: the head and every initialised slot are traced, here or from the backlog, and `drop`
// reads no `Gc`.
unsafe impl<'gc, H: Collect<'gc>, const N: usize> Collect<'gc> for WithRoom<'gc, H, N> {
    #[inline]
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        tracer.trace(&self.header.head);
        if self.header.len.get() as usize > SLICE {
            // SAFETY: only the collector traces, and an object's account is one of its own VM's.
            return unsafe {
                self.header.account.ledger.backlog.add(&self.header.slots, &self.header.len)
            };
        }
        for at in 0..self.header.len.get() as usize {
            // SAFETY: invariant 2.
            tracer.trace(&unsafe { self.header.slots.get().add(at).read() });
        }
    }
}

impl<H, const N: usize> Drop for WithRoom<'_, H, N> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the slots are not used again.
        let spilled = unsafe { self.header.take_spilled() };
        let spilled_bytes = spilled.map_or(0, |buffer| buffer_bytes(buffer.capacity()));
        self.header.account.credit(OVERHEAD + size_of::<Self>() + spilled_bytes);
    }
}

fn buffer_bytes(capacity: usize) -> usize {
    OVERHEAD + capacity * VALUE_BYTES
}

impl<'gc, H> Header<'gc, H> {
    /// Takes ownership of the separate buffer, if the values have spilled into one.
    ///
    /// # Safety
    /// If this gives a buffer, `slots` must be replaced before it is used again.
    #[inline]
    unsafe fn take_spilled(&self) -> Option<Vec<Value<'gc>>> {
        let (len, capacity) = (self.len.get() as usize, self.capacity.get());
        // SAFETY: invariants 2 and 3.
        (capacity & SPILLED != 0).then(|| unsafe {
            Vec::from_raw_parts(self.slots.get().as_ptr(), len, (capacity & !SPILLED) as usize)
        })
    }
}

/// A pointer to an object whose head is an `H`.
pub(crate) struct Object<'gc, H: 'gc>(pub(super) Gc<'gc, Header<'gc, H>>);

impl<H> Clone for Object<'_, H> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<H> Copy for Object<'_, H> {}

// SAFETY: it is just a `Gc`.
unsafe impl<'gc, H> Collect<'gc> for Object<'gc, H> {
    #[inline]
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        tracer.trace_gc(Gc::erase(self.0));
    }
}

impl<'gc, H: Collect<'gc> + 'gc> Object<'gc, H> {
    /// Makes an object that holds `values` and has room for at least `capacity`. The memory is
    /// charged without a call to [`Heap::reserve`], so this cannot fail.
    #[inline(always)]
    pub(super) fn new(heap: &Heap<'gc>, head: H, capacity: usize, values: &[Value<'gc>]) -> Self {
        let capacity = capacity.max(values.len());
        let object = match capacity {
            0 => Self::allocate::<0>(heap, head),
            1 => Self::allocate::<1>(heap, head),
            2 => Self::allocate::<2>(heap, head),
            3 => Self::allocate::<3>(heap, head),
            4 => Self::allocate::<4>(heap, head),
            5..=6 => Self::allocate::<6>(heap, head),
            7..=8 => Self::allocate::<8>(heap, head),
            9..=12 => Self::allocate::<12>(heap, head),
            _ => {
                let object = Self::allocate::<0>(heap, head);
                object.spill(capacity);
                object
            }
        };
        for (at, value) in values.iter().enumerate() {
            // SAFETY: there is room for `capacity`. A new object is white, so needs no barrier.
            unsafe { value.store(object.slot(at)) };
        }
        object.0.len.set(values.len() as u32);
        object
    }

    #[inline(always)]
    fn allocate<const N: usize>(heap: &Heap<'gc>, head: H) -> Self {
        heap.account.debit(OVERHEAD + size_of::<WithRoom<H, N>>());
        let header = Header {
            head,
            slots: Cell::new(NonNull::dangling()),
            len: Cell::new(0),
            capacity: Cell::new(N as u32),
            account: heap.account.clone(),
        };
        let room = UnsafeCell::new([MaybeUninit::uninit(); N]);
        let gc = Gc::new(heap.mc, WithRoom { header, room });
        // SAFETY: a field's address is not null, and a `Gc` never moves. `WithRoom` is `repr(C)`
        // and starts with the header, which has the same alignment (invariant 1).
        unsafe {
            gc.header.slots.set(NonNull::new_unchecked(gc.room.get().cast()));
            Self(Gc::cast(gc))
        }
    }
}

impl<'gc, H: 'gc> Object<'gc, H> {
    #[inline(always)]
    pub(super) fn head(self) -> &'gc H {
        &Gc::as_ref(self.0).head
    }

    /// Gives the head after passing the write barrier, so that it may be given new pointers.
    pub(super) fn head_for_writing(self, mc: &Mutation<'gc>) -> &'gc Write<H> {
        mc.backward_barrier(Gc::erase(self.0), None);
        // SAFETY: the barrier was just passed.
        unsafe { Write::assume(self.head()) }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.len.get() as usize
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        (self.0.capacity.get() & !SPILLED) as usize
    }

    #[inline(always)]
    fn slot(self, at: usize) -> *mut Value<'gc> {
        self.0.slots.get().as_ptr().wrapping_add(at)
    }

    /// The write barrier for a value just stored in this object. Marks the new value rather than
    /// the object, so a huge array is never traced twice.
    #[inline(always)]
    fn adopt(self, mc: &Mutation<'gc>, value: Value<'gc>) {
        if let Some(child) = value.as_gc() {
            mc.forward_barrier(Some(Gc::erase(self.0)), child);
        }
    }

    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> Option<Value<'gc>> {
        // SAFETY: invariant 2.
        (at < self.len()).then(|| unsafe { self.slot(at).read() })
    }

    /// Replaces the value at `at`. Gives `false`, and does nothing, if `at` is past the end.
    #[inline(always)]
    pub(crate) fn set(self, mc: &Mutation<'gc>, at: usize, value: Value<'gc>) -> bool {
        let fits = at < self.len();
        if fits {
            // SAFETY: invariants 2 and 4.
            unsafe { value.store(self.slot(at)) };
            self.adopt(mc, value);
        }
        fits
    }

    /// Appends `value`. Gives `false`, and does nothing, if the object would have to grow.
    #[inline(always)]
    pub(crate) fn push_within_capacity(self, mc: &Mutation<'gc>, value: Value<'gc>) -> bool {
        let len = self.len();
        let fits = len < self.capacity();
        if fits {
            // SAFETY: invariants 2 and 4.
            unsafe { value.store(self.slot(len)) };
            self.0.len.set(len as u32 + 1);
            self.adopt(mc, value);
        }
        fits
    }

    #[inline]
    pub(crate) fn push(self, heap: &Heap<'gc>, value: Value<'gc>) -> Result<(), NoRoom> {
        self.make_room(heap, self.len() + 1)?;
        self.push_within_capacity(heap.mc, value);
        Ok(())
    }

    /// Grows the object, if need be, so that it can hold `len` values.
    #[inline]
    pub(crate) fn make_room(self, heap: &Heap<'gc>, len: usize) -> Result<(), NoRoom> {
        if len <= self.capacity() { Ok(()) } else { self.grow(heap, len) }
    }

    #[cold]
    fn grow(self, heap: &Heap<'gc>, len: usize) -> Result<(), NoRoom> {
        let old = self.capacity();
        let reserve = |capacity: usize| {
            let capacity =
                if capacity > i32::MAX as usize / VALUE_BYTES { usize::MAX } else { capacity };
            heap.reserve((capacity - old).saturating_mul(VALUE_BYTES)).map(|()| capacity)
        };
        // Near the limit, growing by less lets a script use all that it was promised.
        let capacity =
            reserve(len.max(old * 2).max(4)).or_else(|_| reserve(len.max(old + old / 16)))?;
        self.spill(capacity);
        Ok(())
    }

    /// Moves the values into a separate buffer of `capacity`, or enlarges the one that they are in.
    /// The growth is charged but not reserved.
    fn spill(self, capacity: usize) {
        assert!(capacity >= self.len() && capacity < SPILLED as usize / 2, "callers reserve first");
        // SAFETY: `slots` is replaced below, and nothing between can unwind: the capacity is small
        // enough not to overflow, and running out of memory aborts.
        let spilled = unsafe { self.0.take_spilled() };
        let old_bytes = spilled.as_ref().map_or(0, |buffer| buffer_bytes(buffer.capacity()));
        let mut buffer = ManuallyDrop::new(spilled.unwrap_or_else(|| self.iter().collect()));
        buffer.reserve_exact(capacity - self.len());
        self.0.account.debit(buffer_bytes(buffer.capacity()) - old_bytes);
        self.0.capacity.set(buffer.capacity() as u32 | SPILLED);
        // SAFETY: a `Vec`'s pointer is not null.
        self.0.slots.set(unsafe { NonNull::new_unchecked(buffer.as_mut_ptr()) });
    }

    pub(crate) fn truncate(self, len: usize) {
        self.0.len.set(len.min(self.len()) as u32);
    }

    /// Inserts `value` at `at`, moving the later values up by one. If `at` is past the end, the
    /// value is appended.
    pub(crate) fn insert(
        self,
        heap: &Heap<'gc>,
        at: usize,
        value: Value<'gc>,
    ) -> Result<(), NoRoom> {
        let (len, at) = (self.len(), at.min(self.len()));
        self.push(heap, value)?;
        // SAFETY: both ranges are within the `len + 1` values that there now are.
        unsafe {
            self.slot(at).copy_to(self.slot(at + 1), len - at);
            value.store(self.slot(at));
        }
        // A value that has moved up into the next slice may have left the part that is still to be
        // marked, so it is marked now (the backlog's invariant 3).
        let crossing =
            (at.next_multiple_of(SLICE)..=len).step_by(SLICE).filter_map(|at| self.get(at));
        crossing.for_each(|value| self.adopt(heap.mc, value));
        Ok(())
    }

    pub(crate) fn remove(self, at: usize) -> Option<Value<'gc>> {
        let (removed, last) = (self.get(at)?, self.len() - 1);
        // SAFETY: `at <= last`, so both ranges are initialised.
        unsafe { self.slot(at + 1).copy_to(self.slot(at), last - at) };
        self.truncate(last);
        Some(removed)
    }

    /// Replaces the whole list of values. Any growth is charged but not reserved.
    pub(crate) fn replace_all(self, mc: &Mutation<'gc>, values: &[Value<'gc>]) {
        self.truncate(0);
        if values.len() > self.capacity() {
            self.spill(values.len());
        }
        values.iter().for_each(|&value| _ = self.push_within_capacity(mc, value));
    }

    /// Iterates over the values by position, so changes made during the iteration are seen.
    pub(crate) fn iter(self) -> impl Iterator<Item = Value<'gc>> {
        (0..).map_while(move |at| self.get(at))
    }
}

/// Declares a type that is an [`Object`] with a given head.
macro_rules! object_type {
    ($(#[$doc:meta])* $name:ident($head:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, gc_arena::Collect)]
        #[collect(no_drop)]
        pub(crate) struct $name<'gc>(super::object::Object<'gc, $head>);

        impl<'gc> $name<'gc> {
            #[inline(always)]
            pub(super) fn gc(self) -> gc_arena::Gc<'gc, super::object::Header<'gc, $head>> {
                self.0.0
            }

            #[inline(always)]
            pub(super) fn from_gc(gc: gc_arena::Gc<'gc, super::object::Header<'gc, $head>>) -> Self {
                Self(super::object::Object(gc))
            }
        }
    };
}

pub(super) use object_type;
