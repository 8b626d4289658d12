//! Counts bytes. gc-arena counts only objects, so every object here is charged to the [`Account`]
//! of the script that made it, and credits the bytes back when it is dropped. All the accounts of a
//! VM add up in one [`Ledger`].

use std::cell::Cell;
use std::rc::Rc;

use gc_arena::{Collect, Gc, Mutation};
use nh_compiler::bytecode::ShapeId;

use super::{Backlog, Shape};

/// What the collector's header and the allocator add to each allocation, roughly.
pub(super) const OVERHEAD: usize = 32;

/// No single string or array may be larger, whatever the limits; lengths are 32-bit.
const LARGEST_OBJECT: usize = i32::MAX as usize;

/// An allocation was refused, and nothing was changed. It may succeed once this many bytes are
/// free; `usize::MAX` means that it never can.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("there is no room for {0} bytes")]
pub(crate) struct NoRoom(pub(crate) usize);

/// The totals of all the accounts of one VM, and the other state that its objects share.
#[derive(Default)]
pub(crate) struct Ledger {
    allocated: Cell<u64>,
    freed: Cell<u64>,
    /// How many shape ids have been given out.
    shapes: Cell<u32>,
    /// Kept here so that an object can reach it, through its account, while it is being traced.
    pub(crate) backlog: Backlog,
}

impl Ledger {
    /// Bytes ever allocated. It only grows, so it serves as a clock.
    #[inline(always)]
    pub(crate) fn allocated(&self) -> u64 {
        self.allocated.get()
    }

    /// Bytes not yet freed, garbage included.
    pub(crate) fn in_use(&self) -> usize {
        (self.allocated.get() - self.freed.get()) as usize
    }

    /// An id for a new shared shape. When ids run out, new shapes still work but are not cached.
    pub(super) fn next_shape_id(&self) -> ShapeId {
        self.shapes.update(|count| count.saturating_add(1));
        ShapeId(self.shapes.get().saturating_add(ShapeId::RESERVED.0))
    }
}

/// The bytes of one script, or of the VM's own code.
pub(crate) struct Account {
    in_use: Cell<usize>,
    pub(crate) ledger: Rc<Ledger>,
}

impl Account {
    pub(crate) fn new(ledger: &Rc<Ledger>) -> Rc<Self> {
        Rc::new(Self { in_use: Cell::new(0), ledger: ledger.clone() })
    }

    pub(crate) fn in_use(&self) -> usize {
        self.in_use.get()
    }

    /// Debits `bytes` until the result is dropped.
    #[inline]
    pub(crate) fn charge(self: &Rc<Self>, bytes: usize) -> Charge {
        self.debit(bytes);
        Charge { account: self.clone(), bytes }
    }

    #[inline]
    pub(super) fn debit(&self, bytes: usize) {
        self.in_use.update(|in_use| in_use + bytes);
        self.ledger.allocated.update(|total| total + bytes as u64);
    }

    #[inline]
    pub(super) fn credit(&self, bytes: usize) {
        self.in_use.update(|in_use| in_use - bytes);
        self.ledger.freed.update(|total| total + bytes as u64);
    }
}

/// Bytes that count against an account for as long as this lives.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Charge {
    account: Rc<Account>,
    bytes: usize,
}

impl Charge {
    pub(super) fn add(&mut self, bytes: usize) {
        self.set(self.bytes + bytes);
    }

    /// Changes the charge to `bytes`, when what it stands for has grown or shrunk.
    #[inline]
    pub(crate) fn set(&mut self, bytes: usize) {
        if bytes == self.bytes {
            return;
        }
        self.account.debit(bytes.saturating_sub(self.bytes));
        self.account.credit(self.bytes.saturating_sub(bytes));
        self.bytes = bytes;
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        self.account.credit(self.bytes);
    }
}

/// The means to allocate, on one script's behalf.
///
/// Nothing can be collected while a script runs, so limits are kept in two ways. A small allocation
/// just happens, and the interpreter pauses soon after if [`Self::wants_pause`]. An allocation
/// whose size the script chooses must [`reserve`](Self::reserve) before it has any effect; if that
/// fails, the VM collects and either runs the instruction again or reports the limit.
pub(crate) struct Heap<'gc> {
    pub(crate) mc: &'gc Mutation<'gc>,
    pub(crate) account: Rc<Account>,
    pub(crate) empty_shape: Gc<'gc, Shape<'gc>>,
    /// The reading of [`Ledger::allocated`] at which the interpreter should pause for the
    /// collector.
    pub(crate) pause_at: u64,
    /// The reading of [`Ledger::allocated`] past which [`Self::reserve`] refuses.
    pub(crate) full_at: u64,
}

impl<'gc> Heap<'gc> {
    /// A heap that never asks for a pause and has no memory limit, for the VM's own allocations.
    pub(crate) fn unlimited(
        mc: &'gc Mutation<'gc>,
        account: &Rc<Account>,
        empty_shape: Gc<'gc, Shape<'gc>>,
    ) -> Self {
        Self { mc, account: account.clone(), empty_shape, pause_at: u64::MAX, full_at: u64::MAX }
    }

    #[inline(always)]
    pub(crate) fn allocated(&self) -> u64 {
        self.account.ledger.allocated()
    }

    #[inline(always)]
    pub(crate) fn wants_pause(&self) -> bool {
        self.allocated() >= self.pause_at
    }

    /// Checks that `bytes` more may be allocated. It neither charges them nor sets them aside.
    #[inline]
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), NoRoom> {
        if bytes > LARGEST_OBJECT {
            Err(NoRoom(usize::MAX))
        } else if self.allocated() + bytes as u64 > self.full_at {
            Err(NoRoom(bytes))
        } else {
            Ok(())
        }
    }

    /// Charges for a `T` and `extra` bytes that it owns.
    #[inline]
    pub(crate) fn charge<T>(&self, extra: usize) -> Charge {
        self.account.charge(OVERHEAD + size_of::<T>() + extra)
    }
}
