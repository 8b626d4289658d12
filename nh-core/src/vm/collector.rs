//! Decides when gc-arena collects, by bytes, and whether a script is over its memory limit.

use std::rc::Rc;

use gc_arena::arena::CollectionPhase;
use gc_arena::metrics::Pacing;
use gc_arena::{Arena, Rootable};

use super::World;
use crate::heap::{Account, Ledger};
use crate::limits::describe_bytes;
use crate::{Error, Limit, Limits};

pub(super) type WorldArena = Arena<Rootable![World<'_>]>;

/// A heap smaller than this is not worth collecting.
const SMALLEST_HEAP: usize = 1 << 20;
/// A heap up to this size is collected in one go, in about a millisecond.
const LARGEST_ONE_STEP_HEAP: usize = 4 << 20;
/// A larger one is collected a little for each so many bytes allocated.
const STEP_BYTES: u64 = 128 << 10;
/// gc-arena counts work in objects; allocating this many bytes owes it one more.
const BYTES_PER_DEBT: f64 = 48.0;

/// Ways to run the VM that make hidden bugs show. They are for nh's own tests.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stress {
    /// Leaves the interpreter at every call and back edge.
    SmallestSlice,
    /// Collects everything at every safe point, which finds missing roots.
    FullCollections,
    /// Collects a little at every safe point, which finds missing write barriers.
    TinyCollections,
}

pub(super) struct Collector {
    pub(super) ledger: Rc<Ledger>,
    pub(super) stress: Option<Stress>,
    /// Readings of [`Ledger::allocated`].
    last_step: u64,
    next_step: u64,
}

/// A limit is enforced only after a full collection. Allowing a little more before one keeps a
/// script that lives just under its limit from causing one at every allocation.
fn with_slack(limit: usize) -> usize {
    limit.saturating_add(limit / 16)
}

impl Collector {
    pub(super) fn new(arena: &WorldArena, ledger: Rc<Ledger>) -> Self {
        // Sleeping is decided here, so gc-arena must never do so by itself.
        arena.metrics().set_pacing(Pacing { sleep_factor: 0.0, min_sleep: 0, ..Pacing::DEFAULT });
        Self { ledger, stress: None, last_step: 0, next_step: SMALLEST_HEAP as u64 }
    }

    /// The readings of [`Ledger::allocated`] at which to pause, and at which there is no more room.
    pub(super) fn marks(&self, account: &Account, limits: &Limits) -> (u64, u64) {
        let own_room = with_slack(limits.memory_bytes).saturating_sub(account.in_use());
        let total_room = with_slack(limits.total_memory_bytes).saturating_sub(self.ledger.in_use());
        let now = self.ledger.allocated();
        let full_at = now.saturating_add(own_room.min(total_room) as u64);
        let step_at = if self.stress.is_some() { now } else { self.next_step };
        (step_at.min(full_at).max(now + 1), full_at)
    }

    /// Does whatever collection is due.
    pub(super) fn step(&mut self, arena: &mut WorldArena) {
        let now = self.ledger.allocated();
        let is_asleep = arena.collection_phase() == CollectionPhase::Sleeping;
        let debt = match self.stress {
            Some(Stress::FullCollections) => return self.collect_all(arena),
            Some(Stress::TinyCollections) => 3.0,
            _ if now < self.next_step => return,
            _ if is_asleep && self.ledger.in_use() <= LARGEST_ONE_STEP_HEAP => {
                return self.collect_all(arena);
            }
            _ if is_asleep => STEP_BYTES as f64 / BYTES_PER_DEBT,
            _ => (now - self.last_step) as f64 / BYTES_PER_DEBT,
        };
        let metrics = arena.metrics();
        metrics.adjust_debt(debt - if is_asleep { metrics.allocation_debt() } else { 0.0 });
        arena.cycle_debt();
        self.schedule(arena);
    }

    pub(super) fn collect_all(&mut self, arena: &mut WorldArena) {
        // A cycle that is under way keeps whatever was alive when it began.
        if arena.collection_phase() != CollectionPhase::Sleeping {
            arena.finish_cycle();
        }
        arena.finish_cycle();
        self.schedule(arena);
    }

    fn schedule(&mut self, arena: &WorldArena) {
        let is_asleep = arena.collection_phase() == CollectionPhase::Sleeping;
        let in_use = self.ledger.in_use();
        let growth = (in_use - in_use / 4).max(SMALLEST_HEAP.saturating_sub(in_use));
        self.last_step = self.ledger.allocated();
        self.next_step = self.last_step + if is_asleep { growth as u64 } else { STEP_BYTES };
    }

    pub(super) fn is_pressed(&self, account: &Account, limits: &Limits) -> bool {
        account.in_use() >= with_slack(limits.memory_bytes)
            || self.ledger.in_use() >= with_slack(limits.total_memory_bytes)
    }

    /// Right after a full collection: whether the script may have `wanted` more bytes.
    pub(super) fn admit(
        &self,
        account: &Account,
        limits: &Limits,
        wanted: usize,
    ) -> Result<(), Error> {
        let message = if account.in_use().saturating_add(wanted) > limits.memory_bytes
            || wanted == usize::MAX
        {
            format!("this passes the memory limit of {}", describe_bytes(limits.memory_bytes))
        } else if self.ledger.in_use().saturating_add(wanted) > limits.total_memory_bytes {
            let limit = describe_bytes(limits.total_memory_bytes);
            format!("this passes the memory limit of {limit} for all scripts together")
        } else {
            return Ok(());
        };
        Err(Error::limit(Limit::Memory, message)
            .with_help("look for an array, table or string that only ever grows"))
    }
}
