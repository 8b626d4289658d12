//! What scripts draw on, which the limits bound.

use std::cell::Cell;
use std::rc::Rc;

use super::ModId;
use super::fuel::Fuel;
use crate::heap::Account;

/// The memory, fuel, tasks and log lines of one script, or of several that are limited as a whole.
pub struct Budget {
    /// The mod whose limits apply, and whose names these scripts see.
    pub(crate) of_mod: ModId,
    pub(crate) account: Rc<Account>,
    /// How many tasks are unfinished.
    pub(crate) tasks: Cell<usize>,
    /// The frame that `fuel` and `lines_printed` belong to.
    frame: Cell<u64>,
    pub(crate) fuel: Cell<Fuel>,
    pub(crate) lines_printed: Cell<usize>,
}

impl Budget {
    pub(super) fn new(of_mod: ModId, account: Rc<Account>) -> Rc<Self> {
        let (tasks, frame, fuel, lines_printed) = Default::default();
        Rc::new(Self { of_mod, account, tasks, frame, fuel, lines_printed })
    }

    #[inline]
    pub(crate) fn has_had_runaway(&self, frame: u64) -> bool {
        self.frame.get() == frame && self.fuel.get().is_refilled()
    }

    /// Renews the fuel and the log lines, unless that has been done in this frame.
    pub(super) fn renew(&self, frame: u64, fuel_per_frame: Option<u64>) {
        if self.frame.replace(frame) != frame {
            self.fuel.set(Fuel::full(fuel_per_frame));
            self.lines_printed.set(0);
        }
    }
}
