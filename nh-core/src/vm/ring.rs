//! The order of tasks in a language that has a ring. A new task stands just before the one that
//! started it, and a round gives each task its turn.
//!
//! That order needs no linked list. A new task runs at once, so it first waits before its starter
//! does, and each round lists the tasks in the order that they wait.

use gc_arena::Collect;

use crate::heap::{Status, Task};

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Ring<'gc> {
    /// The tasks that have had their turn in this round. Between rounds, that is all of them.
    passed: Vec<Task<'gc>>,
    /// The tasks still to have their turn in this round. The next to run is last.
    waiting: Vec<Task<'gc>>,
    /// While the host's own call (the main coroutine) waits, how many more rounds it has asked for.
    pub(super) rounds_owed: Option<u64>,
}

impl<'gc> Ring<'gc> {
    /// The number of tasks in the ring between rounds, counting ended ones not yet dropped.
    pub(super) fn len(&self) -> usize {
        self.passed.len()
    }

    pub(super) fn begin_round(&mut self) {
        self.waiting.extend(self.passed.drain(..).rev());
    }

    /// Takes the next task that is due in `round`. Tasks that sleep for longer keep their places.
    #[inline]
    pub(super) fn next_due(&mut self, round: u64) -> Option<Task<'gc>> {
        loop {
            let task = self.waiting.pop()?;
            match task.status() {
                Status::Sleeping(due) if due <= round => return Some(task),
                Status::Sleeping(_) => self.passed.push(task),
                _ => {}
            }
        }
    }

    #[inline]
    pub(super) fn push(&mut self, task: Task<'gc>) {
        self.passed.push(task);
    }

    pub(super) fn drop_ended(&mut self) {
        self.passed.retain(|task| !task.has_ended());
    }

    /// The sleeping tasks, in the order that a round visits them.
    pub(crate) fn tasks(&self) -> impl Iterator<Item = Task<'gc>> {
        let all = self.passed.iter().chain(self.waiting.iter().rev());
        all.copied().filter(|task| matches!(task.status(), Status::Sleeping(_)))
    }
}
