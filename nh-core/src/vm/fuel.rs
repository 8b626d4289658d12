//! Bounds the work of a script in one frame.

use gc_arena::Collect;

use super::Outcome;
use crate::{Error, Limit};

/// As good as no limit, with room to add to it.
const UNLIMITED: i64 = i64::MAX / 4;

/// The interpreter burns a slice at a time, and comes out for the next.
#[derive(Clone, Copy, Default, Collect)]
#[collect(require_static)]
pub(crate) struct Fuel {
    slice: i64,
    tank: i64,
    /// What the tank held when it was last filled.
    filled: i64,
    per_frame: u64,
}

impl Fuel {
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

    #[inline(always)]
    pub(crate) fn can_burn(&self, cost: u16) -> bool {
        self.slice >= i64::from(cost)
    }

    /// Burns `cost` if the slice has it.
    #[inline(always)]
    pub(crate) fn try_burn(&mut self, cost: u16) -> bool {
        let left = self.slice - i64::from(cost);
        if left >= 0 {
            self.slice = left;
        }
        left >= 0
    }

    /// Starts a slice that holds `cost` and up to `size` more.
    pub(crate) fn next_slice(&mut self, cost: u16, size: i64) -> Outcome<()> {
        let total = self.slice + self.tank;
        if total < i64::from(cost) {
            return Err(self.exhausted().into());
        }
        self.slice = total.min(i64::from(cost) + size);
        self.tank = total - self.slice;
        Ok(())
    }

    /// Pays for work that has been done, or is too small to refuse.
    #[inline(always)]
    pub(crate) fn owe(&mut self, cost: usize) {
        self.slice -= cost.min(u32::MAX as usize) as i64;
    }

    /// Pays for a built-in's work, which may run past the slice but not past the tank.
    #[inline]
    pub(crate) fn pay(&mut self, cost: usize) -> Outcome<()> {
        self.owe(cost);
        if self.is_exhausted() { Err(self.exhausted().into()) } else { Ok(()) }
    }

    pub(crate) fn has_some(&self) -> Result<(), Error> {
        if self.slice + self.tank > 0 { Ok(()) } else { Err(self.exhausted()) }
    }

    #[inline(always)]
    pub(crate) fn is_exhausted(&self) -> bool {
        self.slice + self.tank < 0
    }

    #[cold]
    pub(crate) fn exhausted(&self) -> Error {
        let message = format!("this passes the fuel limit of {} for one frame", self.per_frame);
        Error::limit(Limit::Fuel, message)
            .with_help("a loop that never ends must wait: put `/yield/.` in it, inside a task")
    }
}
