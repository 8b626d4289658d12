//! A task, and its place in the tree of who started whom.
//!
//! Cancelling a task reaches everything it started, even through tasks that have since ended. So a
//! task that has ended stays in the tree, but only while it links several children together, has a
//! child and a handle to be cancelled by, or waits for a reload to start it again.

use std::cell::{Cell, Ref, RefMut};

use gc_arena::barrier::unlock;
use gc_arena::{Collect, Gc, Lock, Mutation, RefLock};
use nh_compiler::bytecode::{LineId, OpIndex};

use super::{Charge, Code, Fiber, Heap, Value};
use crate::{ScriptId, StackFrame};

/// A task's number. It counts up within a script, so it gives the order in which tasks were
/// started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Collect)]
#[collect(require_static)]
pub(crate) struct TaskId(pub(crate) u64);

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Status<'gc> {
    /// Running, or beneath a task that it has just started.
    Active,
    /// Asleep until this tick.
    Sleeping(u64),
    /// Waiting for this other task to end.
    Joining(Task<'gc>),
    Returned(Value<'gc>),
    Failed,
    Cancelled,
}

/// The contents of a [`Task`]. The fields that every switch of tasks reads come first, so that a
/// switch touches few cache lines.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
pub(crate) struct TaskData<'gc> {
    pub(crate) id: TaskId,
    pub(crate) cancellation: Cell<Cancellation>,
    /// Whether a script or the host was given the task's handle, and so may yet cancel it.
    pub(crate) is_named: bool,
    /// Whether the task has failed, and waits in the tree for a reload to start it again.
    pub(crate) awaits_reload: Cell<bool>,
    status: Lock<Status<'gc>>,
    fiber: RefLock<Option<Fiber<'gc>>>,
    #[collect(require_static)]
    pub(crate) script: ScriptId,
    /// The tick at which the task was started.
    pub(crate) started: u64,
    start: Lock<Start<'gc>>,
    relatives: RefLock<Relatives<'gc>>,
    _charge: Charge,
}

/// The call that started a task, for its stack traces.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Start<'gc> {
    /// The host started the task.
    Host,
    At(Gc<'gc, Code<'gc>>, #[collect(require_static)] OpIndex),
    /// An edit has moved the call to this line of the new code.
    Moved(Gc<'gc, Code<'gc>>, #[collect(require_static)] LineId),
    /// The code is not at hand, after a load or an edit, so only its description is kept.
    Described(Gc<'gc, (StackFrame, Charge)>),
}

impl<'gc> Start<'gc> {
    pub(crate) fn described(heap: &Heap<'gc>, frame: StackFrame) -> Self {
        let charge = heap.charge::<StackFrame>(frame.function.len() + frame.file.len());
        Self::Described(Gc::new_static(heap.mc, (frame, charge)))
    }

    pub(crate) fn frame(self) -> Option<StackFrame> {
        let (code, at) = match self {
            Self::Host => return None,
            Self::At(code, op) => (code, code.chunk.locate(op)),
            Self::Moved(code, line) => {
                (code, code.chunk.file.locate(code.chunk.outline.line(line).span))
            }
            Self::Described(described) => return Some(described.0.clone()),
        };
        Some(StackFrame::new(code.chunk.signature.name().to_owned(), &at))
    }
}

/// How far a task has got with being cancelled.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Cancellation {
    None,
    /// The task will start unwinding as soon as it runs.
    Requested,
    /// The task is unwinding, and running its deferred blocks.
    Underway,
}

#[derive(Collect, Default)]
#[collect(no_drop)]
struct Relatives<'gc> {
    parent: Option<Task<'gc>>,
    /// The task's index among its parent's children.
    position: usize,
    children: Vec<Task<'gc>>,
    /// Tasks that have joined this one. Some may have stopped waiting, or be listed twice.
    joiners: Vec<Task<'gc>>,
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Task<'gc>(Gc<'gc, TaskData<'gc>>);

impl<'gc> std::ops::Deref for Task<'gc> {
    type Target = TaskData<'gc>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl PartialEq for Task<'_> {
    fn eq(&self, other: &Self) -> bool {
        Gc::ptr_eq(self.0, other.0)
    }
}

impl<'gc> Task<'gc> {
    pub(super) fn gc(self) -> Gc<'gc, TaskData<'gc>> {
        self.0
    }

    pub(super) fn from_gc(gc: Gc<'gc, TaskData<'gc>>) -> Self {
        Self(gc)
    }

    pub(crate) fn new(
        heap: &Heap<'gc>,
        id: TaskId,
        script: ScriptId,
        started: u64,
        is_named: bool,
        fiber: Fiber<'gc>,
    ) -> Self {
        let data = TaskData {
            id,
            script,
            started,
            is_named,
            awaits_reload: Cell::new(false),
            cancellation: Cell::new(Cancellation::None),
            status: Lock::new(Status::Active),
            fiber: RefLock::new(Some(fiber)),
            start: Lock::new(Start::Host),
            relatives: RefLock::default(),
            // The extra is for its entries in the scheduler and in its parent.
            _charge: heap.charge::<TaskData>(48),
        };
        Self(Gc::new(heap.mc, data))
    }

    #[inline]
    pub(crate) fn status(self) -> Status<'gc> {
        self.0.status.get()
    }

    #[inline]
    pub(crate) fn set_status(self, mc: &Mutation<'gc>, status: Status<'gc>) {
        unlock!(Gc::write(mc, self.0), TaskData, status).set(status);
    }

    pub(crate) fn start(self) -> Start<'gc> {
        self.0.start.get()
    }

    pub(crate) fn set_start(self, mc: &Mutation<'gc>, start: Start<'gc>) {
        unlock!(Gc::write(mc, self.0), TaskData, start).set(start);
    }

    /// The tick at which the task wakes, if it is asleep.
    pub(crate) fn due(self) -> Option<u64> {
        if let Status::Sleeping(due) = self.status() { Some(due) } else { None }
    }

    pub(crate) fn has_ended(self) -> bool {
        matches!(self.status(), Status::Returned(_) | Status::Failed | Status::Cancelled)
    }

    /// What joining the task gives: the value that it returned, or nil if it has not returned one.
    pub(crate) fn result(self) -> Value<'gc> {
        if let Status::Returned(value) = self.status() { value } else { Value::NIL }
    }

    /// Borrows the task's fiber. A task that has ended has none, unless it awaits a reload or is
    /// the one that runs the host's calls.
    #[inline]
    pub(crate) fn fiber(self, mc: &Mutation<'gc>) -> RefMut<'gc, Option<Fiber<'gc>>> {
        unlock!(Gc::write(mc, self.0), TaskData, fiber).borrow_mut()
    }

    fn relatives(self) -> Ref<'gc, Relatives<'gc>> {
        Gc::as_ref(self.0).relatives.borrow()
    }

    fn relatives_mut(self, mc: &Mutation<'gc>) -> RefMut<'gc, Relatives<'gc>> {
        unlock!(Gc::write(mc, self.0), TaskData, relatives).borrow_mut()
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.relatives().parent
    }

    /// Makes `child` a child of this task.
    pub(crate) fn adopt(self, mc: &Mutation<'gc>, child: Self) {
        let mut relatives = self.relatives_mut(mc);
        let mut childs = child.relatives_mut(mc);
        (childs.parent, childs.position) = (Some(self), relatives.children.len());
        relatives.children.push(child);
    }

    /// This task and all below it, in the order they were started.
    pub(crate) fn with_descendants(self) -> Vec<Self> {
        let mut tasks = vec![self];
        let mut next = 0;
        while let Some(&task) = tasks.get(next) {
            tasks.extend(&task.relatives().children);
            next += 1;
        }
        tasks.sort_unstable_by_key(|task| task.id);
        tasks
    }

    /// Takes this task out of the tree if it has ended and is no longer needed there, and then does
    /// the same for each ancestor. An only child takes the place of its parent.
    pub(crate) fn prune(self, mc: &Mutation<'gc>) {
        let mut task = self;
        while task.has_ended() && !task.awaits_reload.get() {
            let (parent, heir) = match (task.relatives().parent, &task.relatives().children[..]) {
                (Some(parent), []) => (parent, None),
                (parent, &[only]) if !task.is_named => match parent {
                    Some(parent) => (parent, Some(only)),
                    None => return only.relatives_mut(mc).parent = None,
                },
                _ => return,
            };
            let position = std::mem::take(&mut *task.relatives_mut(mc)).position;
            let mut siblings = parent.relatives_mut(mc);
            siblings.children.swap_remove(position);
            if let Some(moved) = siblings.children.get(position) {
                moved.relatives_mut(mc).position = position;
            }
            drop(siblings);
            heir.into_iter().for_each(|heir| parent.adopt(mc, heir));
            task = parent;
        }
    }

    pub(crate) fn is_joining(self, other: Self) -> bool {
        matches!(self.status(), Status::Joining(awaited) if awaited == other)
    }

    pub(crate) fn add_joiner(self, mc: &Mutation<'gc>, joiner: Self) {
        let joiners = &mut self.relatives_mut(mc).joiners;
        if joiners.len() == joiners.capacity() {
            joiners.retain(|other| other.is_joining(self));
            joiners.reserve(joiners.len());
        }
        joiners.push(joiner);
    }

    /// The tasks that are waiting for this one, each once.
    pub(crate) fn joiners(self) -> Vec<Self> {
        let mut joiners = self.relatives().joiners.clone();
        joiners.retain(|joiner| joiner.is_joining(self));
        joiners.sort_unstable_by_key(|joiner| joiner.id);
        joiners.dedup();
        joiners
    }

    pub(crate) fn take_joiners(self, mc: &Mutation<'gc>) -> Vec<Self> {
        let joiners = self.joiners();
        self.relatives_mut(mc).joiners = Vec::new();
        joiners
    }
}
