//! A collected object with a head and a growable list of values. Arrays, tables, closures, cells
//! and generators are all such objects, and differ in their heads.
//!
//! An object made for up to 12 values keeps them inside itself, so a small table, array or closure
//! is one allocation. When the values outgrow that room, they *spill* into a separate buffer.
//! That buffer may have a *gap* before the values, so that the front of a long array is as cheap to
//! change as its end.
//!
//! # Invariants
//! 1. Every `Header` is the start of a `WithRoom`, whose own vtable traces and drops it.
//! 2. `slots` has room for `capacity` values, and the first `len` are initialised.
//! 3. `slots` points into the object itself, unless `SPILLED` is set; then it points into a
//!    `Vec`'s buffer. With `HAS_GAP`, the slot before it holds the size of the gap.
//! 4. No reference to a slot ever leaves this module, so values may be written through `&self`.
//! 5. A value written to an existing object passes the collector's barrier first.

use std::cell::{Cell, UnsafeCell};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ops::Range;
use std::ptr::NonNull;
use std::rc::Rc;

use gc_arena::barrier::Write;
use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, Mutation};

use super::account::OVERHEAD;
use super::{Account, Heap, NoRoom, SLICE, Value};

/// The bit of `Header::capacity` that is set once the values are in a separate buffer.
const SPILLED: u32 = 1 << 31;
/// The bit of `Header::capacity` that is set while the separate buffer starts with a gap.
const HAS_GAP: u32 = 1 << 30;
/// With fewer values than this, moving them all is quicker than keeping a gap.
const FEWEST_FOR_GAP: usize = 32;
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
    #[inline(always)]
    fn capacity(&self) -> usize {
        (self.capacity.get() & !(SPILLED | HAS_GAP)) as usize
    }

    /// How many unused slots come before the values.
    #[inline]
    fn gap(&self) -> usize {
        match self.capacity.get() & HAS_GAP {
            0 => 0,
            // SAFETY: invariant 3.
            _ => unsafe { self.slots.get().sub(1).cast::<usize>().read() },
        }
    }

    /// Says that the values start `gap` slots into a buffer of `size`.
    ///
    /// # Safety
    /// `buffer` must be the object's own `Vec`, of that capacity, and `gap` must be within it.
    unsafe fn place(&self, buffer: *mut Value<'gc>, size: usize, gap: usize) {
        // SAFETY: the caller's promise. The slot that is written is in the gap.
        unsafe {
            self.slots.set(NonNull::new_unchecked(buffer.add(gap)));
            if gap > 0 {
                buffer.add(gap - 1).cast::<usize>().write(gap);
            }
        }
        self.capacity.set((size - gap) as u32 | SPILLED | if gap > 0 { HAS_GAP } else { 0 });
    }

    /// Takes ownership of the separate buffer, if the values have spilled into one. Its length
    /// takes in the gap.
    ///
    /// # Safety
    /// If this gives a buffer, `slots` must be replaced before it is used again.
    #[inline]
    unsafe fn take_spilled(&self) -> Option<Vec<MaybeUninit<Value<'gc>>>> {
        (self.capacity.get() & SPILLED != 0).then(|| {
            let (gap, len) = (self.gap(), self.len.get() as usize);
            // SAFETY: invariants 2 and 3.
            unsafe {
                let buffer = self.slots.get().sub(gap).as_ptr().cast();
                Vec::from_raw_parts(buffer, gap + len, gap + self.capacity())
            }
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
                object.spill(capacity, 0);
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
        self.0.capacity()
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

    /// Appends `count` of `values`, or nothing if there is no room for that many.
    pub(crate) fn extend(
        self,
        heap: &Heap<'gc>,
        count: usize,
        values: impl Iterator<Item = Value<'gc>>,
    ) -> Result<(), NoRoom> {
        self.make_room(heap, self.len() + count)?;
        values.take(count).for_each(|value| _ = self.push_within_capacity(heap.mc, value));
        Ok(())
    }

    /// Grows the object, if need be, so that it can hold `len` values.
    #[inline]
    pub(crate) fn make_room(self, heap: &Heap<'gc>, len: usize) -> Result<(), NoRoom> {
        if len <= self.capacity() { Ok(()) } else { self.grow(heap, len) }
    }

    #[cold]
    fn grow(self, heap: &Heap<'gc>, len: usize) -> Result<(), NoRoom> {
        self.size_for(heap, len).map(|size| self.spill(size, 0))
    }

    /// Reserves a buffer for `len` values, with enough to spare that they will not have to move
    /// again soon. Gives its size, which is the present one if that will do.
    fn size_for(self, heap: &Heap<'gc>, len: usize) -> Result<usize, NoRoom> {
        let old = self.0.gap() + self.capacity();
        let reserve = |size: usize| {
            let size = if size > i32::MAX as usize / VALUE_BYTES { usize::MAX } else { size };
            heap.reserve((size - old).saturating_mul(VALUE_BYTES)).map(|()| size)
        };
        if len.saturating_add(len / 2) <= old {
            return Ok(old);
        }
        // Near the limit, growing by less lets a script use all that it was promised.
        reserve(len.max(old * 2).max(4)).or_else(|_| match len.saturating_add(len / 32) {
            ample if ample <= old => Ok(old),
            _ => reserve(len.max(old + old / 16)),
        })
    }

    /// Puts the values `gap` slots into a separate buffer of at least `size`. The growth is charged
    /// but not reserved.
    fn spill(self, size: usize, gap: usize) {
        let (len, old_gap) = (self.len(), self.0.gap());
        assert!(size >= gap + len && size < HAS_GAP as usize, "callers reserve first");
        // SAFETY: `slots` is replaced below, and nothing between can unwind: the size is small
        // enough not to overflow, and running out of memory aborts.
        let spilled = unsafe { self.0.take_spilled() };
        let old_bytes = spilled.as_ref().map_or(0, |buffer| buffer_bytes(buffer.capacity()));
        let inline = || self.iter().map(MaybeUninit::new).collect();
        let mut buffer = ManuallyDrop::new(spilled.unwrap_or_else(inline));
        buffer.reserve_exact(size.saturating_sub(old_gap + len));
        self.0.account.debit(buffer_bytes(buffer.capacity()) - old_bytes);
        let start = buffer.as_mut_ptr().cast::<Value<'gc>>();
        // SAFETY: the buffer has room for `len` values after either gap.
        unsafe {
            if gap != old_gap {
                start.add(old_gap).copy_to(start.add(gap), len);
            }
            self.0.place(start, buffer.capacity(), gap);
        }
    }

    /// Moves the start of the list within its buffer, leaving the length and the values alone.
    ///
    /// # Safety
    /// The values must have spilled, and the new start must be within the buffer.
    unsafe fn move_start(self, gap: usize, new_gap: usize) {
        // SAFETY: invariant 3, and the caller's promise.
        unsafe { self.0.place(self.slot(0).sub(gap), gap + self.capacity(), new_gap) }
    }

    pub(crate) fn truncate(self, len: usize) {
        self.0.len.set(len.min(self.len()) as u32);
    }

    /// Inserts `value` at `at`, moving the values on the shorter side of it. If `at` is past the
    /// end, the value is appended.
    pub(crate) fn insert(
        self,
        heap: &Heap<'gc>,
        at: usize,
        value: Value<'gc>,
    ) -> Result<(), NoRoom> {
        let (len, at) = (self.len(), at.min(self.len()));
        if len >= FEWEST_FOR_GAP && at < len / 2 {
            if self.0.gap() == 0 {
                let size = self.size_for(heap, len + 1)?;
                self.spill(size, (size - len).div_ceil(2));
            }
            // SAFETY: there is a gap, and the first `at` values move one slot into it.
            unsafe {
                self.move_start(self.0.gap(), self.0.gap() - 1);
                self.slot(1).copy_to(self.slot(0), at);
            }
        } else {
            self.make_room(heap, len + 1)?;
            // SAFETY: there is room for `len + 1` values.
            unsafe { self.slot(at).copy_to(self.slot(at + 1), len - at) };
        }
        self.0.len.set(len as u32 + 1);
        self.set(heap.mc, at, value);
        // The later values are each one place higher, so one may have left the part that is still
        // to be marked (the backlog's invariant 3).
        self.0.account.ledger.backlog.for_each_boundary(&self.0.len, at, |at| {
            self.get(at).into_iter().for_each(|value| self.adopt(heap.mc, value));
        });
        Ok(())
    }

    #[inline]
    pub(crate) fn pop(self) -> Option<Value<'gc>> {
        let last = self.len().checked_sub(1)?;
        self.get(last).inspect(|_| self.truncate(last))
    }

    pub(crate) fn remove(self, at: usize) -> Option<Value<'gc>> {
        self.get(at).inspect(|_| self.remove_range(at..at + 1))
    }

    /// Removes the values in `range`, moving those on the shorter side of it.
    pub(crate) fn remove_range(self, range: Range<usize>) {
        let len = self.len();
        assert!(range.start <= range.end && range.end <= len);
        let (count, after) = (range.len(), len - range.end);
        // SAFETY: every range that is copied lies within the `len` values. A list that is this long
        // has spilled.
        unsafe {
            if len >= FEWEST_FOR_GAP && range.start < after {
                let gap = self.0.gap();
                self.slot(0).copy_to(self.slot(count), range.start);
                self.move_start(gap, gap + count);
            } else {
                self.slot(range.end).copy_to(self.slot(range.start), after);
            }
        }
        self.truncate(len - count);
    }

    /// The fuel for inserting or removing at `at`.
    pub(crate) fn shift_cost(self, at: usize) -> usize {
        at.min(self.len().saturating_sub(at)) / 16
    }

    /// Exchanges two values. Does nothing if either place is past the end.
    pub(crate) fn swap(self, mc: &Mutation<'gc>, a: usize, b: usize) {
        if let Some((first, second)) = self.get(a).zip(self.get(b)) {
            self.set(mc, a, second);
            self.set(mc, b, first);
        }
    }

    /// Replaces the whole list of values. Any growth is charged but not reserved.
    pub(crate) fn replace_all(self, mc: &Mutation<'gc>, values: &[Value<'gc>]) {
        self.truncate(0);
        if values.len() > self.capacity() {
            self.spill(values.len(), 0);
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
