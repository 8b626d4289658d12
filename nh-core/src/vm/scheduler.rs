//! Keeps one script's sleeping tasks, and hands them out when due, in the order they were started.
//!
//! An entry is only a reminder: it counts if the task is still sleeping until that tick. So
//! cancelling or restarting a task need not find its entry.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use gc_arena::{Collect, Mutation};

use super::ring::Ring;
use crate::heap::{Status, Task, TaskId};

/// A reminder to wake a task. Entries are ordered so that the task started first is the greatest.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Entry<'gc> {
    id: TaskId,
    task: Task<'gc>,
}

impl Ord for Entry<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.id.cmp(&self.id)
    }
}

impl PartialOrd for Entry<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Entry<'_> {}

impl Entry<'_> {
    fn is_due_at(&self, tick: u64) -> bool {
        matches!(self.task.status(), Status::Sleeping(due) if due == tick)
    }
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Scheduler<'gc> {
    /// The tasks still to run in this tick. The next to run is last.
    due: Vec<Entry<'gc>>,
    /// Tasks that became due during this tick, because what they joined has ended.
    woken: BinaryHeap<Entry<'gc>>,
    /// Tasks that are sleeping for one tick.
    next_tick: Vec<Entry<'gc>>,
    /// One task that is sleeping for longer, with the tick at which it is due. Most small scripts
    /// have only one, and this spares them allocating a node of `later`.
    lone: Option<(u64, Entry<'gc>)>,
    /// The other long sleepers, by the tick at which they are due.
    later: BTreeMap<u64, Vec<Entry<'gc>>>,
    /// The number of entries in `later`, over all its ticks.
    later_count: usize,
    is_ticking: bool,
    /// If the script's language has a ring, its tasks are kept here instead, and each of its ticks
    /// is a round.
    pub(crate) ring: Option<Box<Ring<'gc>>>,
}

impl<'gc> Scheduler<'gc> {
    /// Lines up the tasks of `tick`, and gives whether any may be due. If so, [`Self::next_due`]
    /// must be called until it gives `None`.
    pub(crate) fn begin_tick(&mut self, tick: u64) -> bool {
        if let Some(ring) = &mut self.ring {
            let has_tasks = ring.len() > 0;
            ring.begin_round();
            return has_tasks;
        }
        std::mem::swap(&mut self.due, &mut self.next_tick);
        self.due.extend(self.lone.take_if(|lone| lone.0 == tick).map(|lone| lone.1));
        if let Some(entries) = self.later.remove(&tick) {
            self.later_count -= entries.len();
            self.due.extend(entries);
        }
        // They were queued mostly in order, which this sort does in linear time.
        self.due.sort_by_key(|entry| entry.id);
        self.due.reverse();
        self.is_ticking = !self.due.is_empty();
        self.is_ticking
    }

    /// The first tick after `now` at which a task may be due.
    pub(crate) fn next_wake(&self, now: u64) -> Option<u64> {
        if let Some(ring) = &self.ring {
            return ring.tasks().filter_map(Task::due).min();
        }
        let later =
            self.later.keys().next().copied().into_iter().chain(self.lone.map(|lone| lone.0));
        if self.next_tick.is_empty() { later.min() } else { Some(now + 1) }
    }

    /// Takes the next task that is to run in `tick`.
    #[inline]
    pub(crate) fn next_due(&mut self, tick: u64) -> Option<Task<'gc>> {
        if let Some(ring) = &mut self.ring {
            return ring.next_due(tick);
        }
        loop {
            let entry =
                if self.woken.peek() > self.due.last() { self.woken.pop() } else { self.due.pop() };
            match entry {
                Some(entry) if entry.is_due_at(tick) => return Some(entry.task),
                Some(_) => {}
                None => {
                    self.is_ticking = false;
                    return None;
                }
            }
        }
    }

    #[inline(always)]
    pub(crate) fn sleep(&mut self, mc: &Mutation<'gc>, task: Task<'gc>, now: u64, ticks: u64) {
        let (due, entry) = (now.saturating_add(ticks), Entry { id: task.id, task });
        task.set_status(mc, Status::Sleeping(due));
        if let Some(ring) = &mut self.ring {
            ring.push(task);
        } else if ticks == 1 {
            self.next_tick.push(entry);
        } else {
            self.sleep_long(due, entry);
        }
    }

    fn sleep_long(&mut self, due: u64, entry: Entry<'gc>) {
        if self.later_count == 0 && self.lone.is_none_or(|(tick, lone)| !lone.is_due_at(tick)) {
            self.lone = Some((due, entry));
        } else {
            self.later.entry(due).or_default().push(entry);
            self.later_count += 1;
        }
    }

    /// Makes a task due in `ticks` ticks. A task that is asleep in a ring keeps its place there.
    pub(crate) fn hasten(&mut self, mc: &Mutation<'gc>, task: Task<'gc>, now: u64, ticks: u64) {
        match task.due().filter(|_| self.ring.is_some()) {
            Some(_) => task.set_status(mc, Status::Sleeping(now + ticks)),
            None => self.sleep(mc, task, now, ticks),
        }
    }

    /// Makes a task due in this tick if one is under way, and otherwise in the next.
    pub(crate) fn wake(&mut self, mc: &Mutation<'gc>, task: Task<'gc>, now: u64) {
        if self.is_ticking {
            task.set_status(mc, Status::Sleeping(now));
            self.woken.push(Entry { id: task.id, task });
        } else {
            self.sleep(mc, task, now, 1);
        }
    }

    /// Drops the entries that no longer count, once they outnumber the rest.
    pub(crate) fn tidy(&mut self, now: u64, tasks_alive: usize) {
        if let Some(ring) = self.ring.as_mut().filter(|ring| ring.len() > 2 * tasks_alive + 16) {
            ring.drop_ended();
        }
        if self.later_count + self.next_tick.len() > 2 * tasks_alive + 16 {
            self.next_tick.retain(|entry| entry.is_due_at(now + 1));
            self.next_tick.sort_by_key(|entry| entry.id);
            self.next_tick.dedup();
            self.later.retain(|&tick, entries| {
                entries.retain(|entry| entry.is_due_at(tick));
                !entries.is_empty()
            });
            self.later_count = self.later.values().map(Vec::len).sum();
        }
    }

    /// Every unfinished task, in the order they were started. Call it only between ticks, when a
    /// task that is not asleep is joining another, and so can be found through that one.
    pub(crate) fn tasks(&self) -> Vec<Task<'gc>> {
        let entries = self
            .next_tick
            .iter()
            .chain(self.later.values().flatten())
            .chain(self.lone.iter().map(|lone| &lone.1));
        let mut tasks: Vec<_> = entries.map(|entry| entry.task).collect();
        tasks.extend(self.ring.iter().flat_map(|ring| ring.tasks()));
        tasks.retain(|task| matches!(task.status(), Status::Sleeping(_)));
        tasks.sort_by_key(|task| task.id);
        tasks.dedup();
        let mut next = 0;
        while let Some(&task) = tasks.get(next) {
            tasks.extend(task.joiners());
            next += 1;
        }
        tasks.sort_by_key(|task| task.id);
        tasks
    }
}
