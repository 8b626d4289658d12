//! Decides when gc-arena collects, by bytes, and whether a script is over its memory limit.
//!
//! gc-arena paces itself by a *debt* that grows with the number of objects, whatever their size.
//! This file overrides that debt. It lets the collector sleep until the heap has nearly doubled,
//! and then either collects a small heap in one go or sets the debt, step by step, in proportion to
//! the bytes allocated since the step before. Time is told by [`Ledger::allocated`], which only
//! grows.

use std::rc::Rc;
use std::time::{Duration, Instant};

use gc_arena::arena::CollectionPhase;
use gc_arena::metrics::{Metrics, Pacing};
use gc_arena::{Arena, Rootable};
use nh_compiler::limits::describe_bytes;

use super::World;
use crate::heap::{Account, Backlog, Ledger, SLICE};
use crate::{Error, Limit, Limits};

pub(super) type WorldArena = Arena<Rootable![World<'_>]>;

/// A heap smaller than this is not worth collecting.
const SMALLEST_HEAP: usize = 1 << 20;
/// A heap up to this size is collected in one go, in about a millisecond.
const LARGEST_ONE_STEP_HEAP: usize = 4 << 20;
/// During a cycle, the collector takes a step each time this many bytes have been allocated.
const STEP_BYTES: u64 = 128 << 10;
/// The work owed for allocating an object of the mean size. In gc-arena's units, collecting an
/// object takes about a half. This is enough to keep up, and little enough that a cycle is spread
/// over most of the time between two.
const WORK_PER_OBJECT: f64 = 1.25;
/// Caps the mean size of an object, because a few huge ones say nothing of the size of the next.
const LARGEST_MEAN_BYTES: f64 = 200.0;
/// The work counted for marking one value of an object on the backlog.
const WORK_PER_VALUE: f64 = 0.02;
/// Under a budget, the work done between two readings of the clock.
const WORK_PER_READING: f64 = 256.0;

/// Ways to run the VM that make hidden bugs show. They are for nh's own tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stress {
    /// Leaves the interpreter at every call and back edge.
    SmallestSlice,
    /// Collects everything at every safe point, which finds missing roots.
    FullCollections,
    /// Collects a little at every safe point, which finds missing write barriers.
    TinyCollections,
    /// Compiles the plainest code, and takes the slow path wherever there is one.
    Unoptimised,
}

pub(super) struct Collector {
    pub(super) ledger: Rc<Ledger>,
    pub(super) stress: Option<Stress>,
    /// The reading of [`Ledger::allocated`] at the last step.
    last_step: u64,
    /// The reading of [`Ledger::allocated`] at which the next step is due.
    next_step: u64,
    /// The reading of [`Ledger::allocated`] at the last step that marked.
    marked_at: u64,
    /// The work that the cycle under way is behind by.
    owed: f64,
    /// gc-arena's debt at the end of the last step, if that step left it marking. What the debt has
    /// grown by since is the work of tracing again the objects that were written to.
    debt_while_marking: Option<f64>,
    /// The most time that collecting should take in one frame.
    pub(super) budget: Option<Duration>,
    /// How much of the budget this frame has used.
    pub(super) spent: Duration,
    /// Past this many bytes in use, the budget no longer holds.
    most_behind: usize,
}

/// The bytes in use at which a memory limit forces a full collection. A limit is enforced only
/// after one, and allowing a little more first keeps a script that lives just under its limit from
/// causing one at every allocation.
fn with_slack(limit: usize) -> usize {
    limit.saturating_add(limit / 16)
}

/// gc-arena's debt, less the one unit that it counts for each object. It may be negative.
fn debt_beyond_objects(metrics: &Metrics) -> f64 {
    // gc-arena reports no debt below zero, so the debt is raised far above zero to be read.
    const HEIGHT: f64 = (1_u64 << 36) as f64;
    metrics.adjust_debt(HEIGHT);
    let debt = metrics.allocation_debt() - HEIGHT;
    metrics.adjust_debt(-HEIGHT);
    debt - metrics.total_gc_count() as f64
}

/// Works off gc-arena's debt, emptying the backlog before any sweep starts.
fn pay_debt(arena: &mut WorldArena, backlog: &Backlog) {
    let metrics = arena.metrics().clone();
    while arena.collection_phase() != CollectionPhase::Sweeping {
        if metrics.allocation_debt() <= 0.0 {
            return;
        }
        match arena.mark_debt() {
            Some(marked) if backlog.is_empty() => marked.start_sweeping(),
            Some(_) => {
                arena.mutate(|mc, _| backlog.mark_a_slice(mc));
                metrics.adjust_debt(-(SLICE as f64) * WORK_PER_VALUE);
            }
            None => return,
        }
    }
    arena.cycle_debt();
    // glibc sets small freed blocks aside, and merges them all when it is next asked for a large
    // one. Asking now keeps a whole sweep's worth from falling into one frame.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4096)));
}

/// Runs a cycle to its end, emptying the backlog before the sweep.
fn finish_cycle(arena: &mut WorldArena, backlog: &Backlog) {
    while arena.finish_marking().is_some() && !backlog.is_empty() {
        arena.mutate(|mc, _| backlog.mark_a_slice(mc));
    }
    arena.finish_cycle();
}

fn is_asleep(arena: &WorldArena) -> bool {
    arena.collection_phase() == CollectionPhase::Sleeping
}

impl Collector {
    pub(super) fn new(arena: &WorldArena, ledger: Rc<Ledger>) -> Self {
        // Sleeping is decided here, so gc-arena must never do so by itself.
        let sleepless = Pacing { sleep_factor: 0.0, min_sleep: 0, ..Pacing::DEFAULT };
        // Each visit to an object is likely a cache miss, even one that only keeps it.
        arena.metrics().set_pacing(Pacing {
            mark_factor: 0.15,
            trace_factor: 0.15,
            keep_factor: 0.3,
            ..sleepless
        });
        Self {
            ledger,
            stress: None,
            last_step: 0,
            marked_at: 0,
            next_step: SMALLEST_HEAP as u64,
            owed: 0.0,
            debt_while_marking: None,
            budget: None,
            spent: Duration::ZERO,
            most_behind: LARGEST_ONE_STEP_HEAP,
        }
    }

    /// The `pause_at` and `full_at` for a script's heap: the readings of [`Ledger::allocated`] at
    /// which to pause, and at which the script has no more room.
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
        let (now, in_use) = (self.ledger.allocated(), self.ledger.in_use());
        let mean_bytes = in_use as f64 / arena.metrics().total_gc_count().max(1) as f64;
        let work_for =
            |bytes: u64| bytes as f64 * WORK_PER_OBJECT / mean_bytes.clamp(1.0, LARGEST_MEAN_BYTES);
        match self.stress {
            Some(Stress::FullCollections) => return self.collect_all(arena),
            Some(Stress::TinyCollections) => self.owed = 3.0,
            _ if now < self.next_step => return,
            _ if !is_asleep(arena) => self.owed += work_for(now - self.last_step),
            _ if in_use <= LARGEST_ONE_STEP_HEAP && self.budget.is_none() => {
                return self.collect_all(arena);
            }
            _ => self.owed = work_for(STEP_BYTES),
        }
        match self.budget {
            Some(budget) if in_use <= self.most_behind => self.work_within(arena, budget),
            // Catching up all at once would be the very spike that a budget is meant to prevent.
            Some(_) => self.work(arena, self.owed.min(2.0 * work_for(now - self.last_step))),
            None => {
                self.work(arena, self.owed);
                self.owed = 0.0;
            }
        }
        self.schedule(arena);
    }

    /// Does about `amount` of work, or what is left of the cycle. On top of that it traces again
    /// whatever has been written to since the last step, without which marking might never end.
    fn work(&mut self, arena: &mut WorldArena, amount: f64) {
        let metrics = arena.metrics().clone();
        if arena.collection_phase() != CollectionPhase::Sweeping {
            self.marked_at = self.ledger.allocated();
        }
        let debt = debt_beyond_objects(&metrics);
        let retracing = self.debt_while_marking.map_or(0.0, |earlier| (debt - earlier).max(0.0));
        metrics.adjust_debt(amount + retracing - debt - metrics.total_gc_count() as f64);
        pay_debt(arena, &self.ledger.backlog);
        let is_marking =
            matches!(arena.collection_phase(), CollectionPhase::Marking | CollectionPhase::Marked);
        self.debt_while_marking = is_marking.then(|| debt_beyond_objects(&metrics));
    }

    /// Does the work that is owed, until this frame's `budget` is spent. A cycle that is due is
    /// begun even if none of the budget is left.
    fn work_within(&mut self, arena: &mut WorldArena, budget: Duration) {
        let (started, left) = (Instant::now(), budget.saturating_sub(self.spent));
        let mut must_begin = is_asleep(arena);
        while std::mem::take(&mut must_begin)
            || (self.owed > 0.0 && !is_asleep(arena) && started.elapsed() < left)
        {
            self.work(arena, WORK_PER_READING);
            self.owed -= WORK_PER_READING;
        }
        self.spent += started.elapsed();
    }

    /// Frees all garbage now.
    pub(super) fn collect_all(&mut self, arena: &mut WorldArena) {
        // A cycle that is under way keeps whatever was alive when it began.
        if !is_asleep(arena) {
            finish_cycle(arena, &self.ledger.backlog);
        }
        finish_cycle(arena, &self.ledger.backlog);
        (self.debt_while_marking, self.marked_at) = (None, self.ledger.allocated());
        self.schedule(arena);
    }

    /// Sets when the next step is due: soon if a cycle is under way, and otherwise once the heap
    /// has nearly doubled.
    fn schedule(&mut self, arena: &WorldArena) {
        let in_use = self.ledger.in_use();
        self.last_step = self.ledger.allocated();
        // What was made during the sweep is still there, alive or not.
        let alive = in_use.saturating_sub((self.last_step - self.marked_at) as usize);
        let growth = alive
            .saturating_add(alive - alive / 8)
            .max(SMALLEST_HEAP)
            .saturating_sub(in_use)
            .max(alive / 4);
        if is_asleep(arena) {
            self.most_behind = alive.saturating_mul(4).max(LARGEST_ONE_STEP_HEAP);
        }
        self.next_step = self.last_step + if is_asleep(arena) { growth as u64 } else { STEP_BYTES };
    }

    /// Whether the script, or the whole VM, is far enough past its memory limit to force a full
    /// collection.
    pub(super) fn is_pressed(&self, account: &Account, limits: &Limits) -> bool {
        account.in_use() >= with_slack(limits.memory_bytes)
            || self.ledger.in_use() >= with_slack(limits.total_memory_bytes)
    }

    /// Checks that the script may have `wanted` more bytes. Call it right after a full collection,
    /// so that no garbage counts against the script.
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
