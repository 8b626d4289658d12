//! Bounds the work of a script in one frame.
//!
//! A frame's fuel starts in the *tank*, and moves to the *slice* a portion at a time. Calls and
//! backward jumps *burn* fuel from the slice before they run. When the slice runs short, the
//! interpreter stops, which gives the collector a turn, and draws the next one. Other work is
//! *owed* or *paid* for, which may overdraw the slice. The script is out of fuel only when slice
//! and tank together cannot cover a cost.

use gc_arena::Collect;

use super::Outcome;
use crate::{Error, Limit};

/// As good as no limit, with room to add to it.
const UNLIMITED: i64 = i64::MAX / 4;

/// Allocating this many bytes costs a unit of fuel.
pub(super) const BYTES_PER_FUEL: u64 = 32;

/// The fuel that one script has left in this frame.
#[derive(Clone, Copy, Default, Collect)]
#[collect(require_static)]
pub(crate) struct Fuel {
    /// What the interpreter may burn before it must stop. Negative when it is overdrawn.
    slice: i64,
    /// The rest of the frame's fuel.
    tank: i64,
    /// What the tank held when it was last filled.
    filled: i64,
    /// The limit, kept for the error message.
    per_frame: u64,
}

impl Fuel {
    /// A whole frame's fuel. `None` means no limit.
    pub(crate) fn full(per_frame: Option<u64>) -> Self {
        let filled = per_frame.map_or(UNLIMITED, |fuel| fuel.min(UNLIMITED as u64) as i64);
        Self { slice: 0, tank: filled, filled, per_frame: filled as u64 }
    }

    /// Lets the script's other tasks and hooks run after one has been ended for using everything.
    /// Each refill is half the last, so any number of runaways cost at most two frames' worth.
    pub(crate) fn refill_after_runaway(&mut self) {
        self.filled /= 2;
        (self.slice, self.tank) = (0, self.filled);
    }

    #[inline]
    pub(super) fn is_refilled(&self) -> bool {
        (self.filled as u64) < self.per_frame
    }

    #[inline(always)]
    pub(crate) fn can_burn(&self, cost: u16) -> bool {
        self.slice >= i64::from(cost)
    }

    /// Burns `cost` if the slice has that much, and gives whether it had.
    #[inline(always)]
    pub(crate) fn try_burn(&mut self, cost: u16) -> bool {
        let left = self.slice - i64::from(cost);
        if left >= 0 {
            self.slice = left;
        }
        left >= 0
    }

    /// Starts a slice that holds `cost` and up to `size` more. Fails if less than `cost` is left.
    pub(crate) fn next_slice(&mut self, cost: u16, size: i64) -> Outcome<()> {
        let total = self.slice + self.tank;
        if total < i64::from(cost) {
            return Err(self.exhausted().into());
        }
        self.slice = total.min(i64::from(cost) + size);
        self.tank = total - self.slice;
        Ok(())
    }

    /// Takes `cost` without failing, for work that has been done or is too small to refuse. A later
    /// check finds any overdraft.
    #[inline(always)]
    pub(crate) fn owe(&mut self, cost: usize) {
        self.slice -= cost.min(u32::MAX as usize) as i64;
    }

    /// Takes `cost` for a built-in's work. It may overdraw the slice, but fails if the tank cannot
    /// cover it.
    #[inline]
    pub(crate) fn pay(&mut self, cost: usize) -> Outcome<()> {
        self.owe(cost);
        if self.is_exhausted() { Err(self.exhausted().into()) } else { Ok(()) }
    }

    /// Fails with the error of the fuel limit if no fuel is left.
    pub(crate) fn has_some(&self) -> Result<(), Error> {
        if self.slice + self.tank > 0 { Ok(()) } else { Err(self.exhausted()) }
    }

    #[inline(always)]
    pub(crate) fn is_exhausted(&self) -> bool {
        self.slice + self.tank < 0
    }

    /// How much has been used since the tank was filled.
    #[inline(always)]
    pub(super) fn used(&self) -> i64 {
        self.filled - self.tank - self.slice
    }

    /// The error for passing the fuel limit. When it is raised in a task, `spending` explains it.
    #[cold]
    pub(crate) fn exhausted(&self) -> Error {
        self.exhausted_by(None).with_help("do less in one frame")
    }

    pub(super) fn exhausted_by(&self, cause: Option<String>) -> Error {
        let mut message = format!("this passes the fuel limit of {} for one frame", self.per_frame);
        message.extend(cause.map(|cause| format!(": {cause}")));
        Error::limit(Limit::Fuel, message)
    }
}
