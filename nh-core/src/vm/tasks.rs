//! The life of a task: starting, waiting, joining, being cancelled, failing and ending.
//!
//! The *active* tasks form a stack, and the top one runs. A new task is pushed and runs at once;
//! when it waits or ends it is popped, and its starter goes on. A cancelled task is pushed in the
//! same way, to unwind. Only when the stack is empty does the scheduler supply the next task that
//! is due.

use gc_arena::{Gc, Mutation};

use super::bridge::{Bridge, Entry};
use super::context::{Context, Exit};
use super::driver::{Break, Reports, Resume};
use super::scheduler::Scheduler;
use super::unwind::{self, Reason, Unwound};
use super::{Awaited, FaultKind, Outcome, Reply, call, dispatch, spending};
use crate::heap::{Cancellation, Fiber, Heap, Status, Task, Value};
use crate::{Error, ErrorKind, Limit, ScriptId};

/// The most failed tasks of one script that are kept for a reload to start again.
const MOST_FAILED_TASKS: usize = 256;
/// The fiber of the host's calls is shrunk after a call that has left it larger than this, in
/// bytes.
const LARGEST_IDLE_FIBER: usize = 16 << 10;

/// The parts of a script that change as tasks switch, borrowed beside a [`Context`].
pub(crate) struct Tasks<'a, 'gc> {
    pub(crate) scheduler: &'a mut Scheduler<'gc>,
    pub(crate) failed: &'a mut Vec<Task<'gc>>,
    pub(crate) active: &'a mut Vec<Task<'gc>>,
    pub(crate) scratch: &'a mut Vec<Value<'gc>>,
    pub(crate) caller: Task<'gc>,
    /// Whether to run due tasks once none is active. It is false inside a callback or a reload,
    /// which must not run the rest of the tick.
    pub(super) takes_due_tasks: bool,
    pub(crate) reports: &'a mut Reports,
}

impl<'gc> Tasks<'_, 'gc> {
    /// Applies `resume`, then runs tasks until the arena must be left. If the active task needs a
    /// realm other than that of `context`, gives `Err` with that realm.
    pub(super) fn run(
        &mut self,
        context: &mut Context<'_, 'gc>,
        resume: Option<Resume>,
    ) -> Result<Break, ScriptId> {
        let mc = context.heap.mc;
        match (resume, self.active.last()) {
            (Some(Resume::Retry), Some(task)) => task.fiber(mc).iter_mut().for_each(Fiber::rewind),
            (Some(Resume::Fail(error)), Some(&task)) => self.raise(context, task, error),
            (Some(Resume::Reply(answer)), Some(&task)) => self.answer(context, task, answer),
            _ => {}
        }
        loop {
            let task = match self.active.last() {
                Some(&task) => task,
                None if !self.takes_due_tasks => return Ok(Break::Done),
                None => {
                    let (is_leaving, tick) = (context.state.is_leaving, context.state.tick);
                    match (!is_leaving).then(|| self.scheduler.next_due(tick)).flatten() {
                        Some(task) => {
                            context.state.spending.begin_turn(context.fuel.used());
                            self.activate(mc, task);
                            task
                        }
                        None if self.go_on_after_round(context) => continue,
                        None => return Ok(Break::Done),
                    }
                }
            };
            if task.cancellation.get() == Cancellation::Requested {
                task.cancellation.set(Cancellation::Underway);
                self.unwind(context, task, Reason::Cancel);
                continue;
            }
            let exit = match &mut *task.fiber(mc) {
                Some(fiber) if fiber.realm != context.stamp.script() => return Err(fiber.realm),
                Some(fiber) if fiber.awaited.is_some() => Self::poll(fiber),
                Some(fiber) => dispatch::run(context, fiber),
                None => unreachable!("an active task has a fiber"),
            };
            if let Ok(Exit::Wait(ticks)) = exit
                && task != self.caller
            {
                self.active.pop();
                self.scheduler.sleep(mc, task, context.state.tick, ticks);
                continue;
            }
            match exit {
                Ok(Exit::Wait(rounds)) => match &mut self.scheduler.ring {
                    Some(ring) if self.takes_due_tasks => {
                        ring.rounds_owed = Some(rounds);
                        self.active.pop();
                    }
                    // A block that another script has set off cannot give tasks their turns.
                    Some(_) if context.state.is_in_block => {}
                    _ => self.raise(context, task, cannot_wait()),
                },
                Ok(Exit::Returned(value)) => self.end(context, task, Status::Returned(value)),
                Ok(Exit::Started(child)) => {
                    if task != self.caller {
                        task.adopt(mc, child);
                    }
                    self.active.push(child);
                }
                Ok(Exit::Join(other)) => self.join(context, task, other),
                Ok(Exit::Cancel(other)) => self.cancel(context, other),
                Ok(Exit::Unwind(reason)) => self.unwind(context, task, reason),
                Ok(Exit::GoOn) => {}
                Ok(Exit::Answered(answer)) => self.answer(context, task, answer),
                Ok(Exit::Pause) if context.warning.is_some() => {
                    self.warn(context, task);
                    return Ok(Break::Allocated);
                }
                Ok(Exit::NextSlice) => return Ok(Break::Breathe),
                Ok(Exit::Pause) if context.fuel.is_exhausted() => {
                    self.raise(context, task, context.fuel.exhausted())
                }
                Ok(Exit::Pause) => return Ok(Break::Allocated),
                Err(fault) => match *fault.0 {
                    FaultKind::NeedsMemory(bytes) => return Ok(Break::NeedsMemory(bytes)),
                    FaultKind::Error(error) => self.raise(context, task, error),
                    FaultKind::Reenter(work) => return Ok(Break::Reenter(work)),
                    FaultKind::Await(awaited) => {
                        self.answer(
                            context,
                            task,
                            Box::new(|_| Err(FaultKind::Await(awaited).into())),
                        );
                    }
                    FaultKind::Argument { .. } => unreachable!("a native call words this itself"),
                },
            }
        }
    }

    /// If the host's own call is waiting for rounds of the ring, starts the next round or lets the
    /// call go on. Gives `false` if it was not waiting.
    #[cold]
    fn go_on_after_round(&mut self, context: &mut Context<'_, 'gc>) -> bool {
        let Some(ring) = &mut self.scheduler.ring else { return false };
        let Some(owed) = ring.rounds_owed.take() else { return false };
        let paid = context.fuel.pay(1 + ring.len() / 4).is_ok();
        if paid && owed > 0 && ring.len() > 0 && !context.state.is_leaving {
            ring.rounds_owed = Some(owed - 1);
            ring.begin_round();
            context.state.tick += 1;
            return true;
        }
        self.activate(context.heap.mc, self.caller);
        if !paid {
            self.raise(context, self.caller, context.fuel.exhausted());
        }
        true
    }

    /// Asks whether the host has answered the call that `fiber` waits in. If it has not, the task
    /// waits a tick and asks again.
    #[cold]
    fn poll(fiber: &mut Fiber<'gc>) -> Outcome<Exit<'gc>> {
        let answer =
            fiber.awaited.as_ref().and_then(|awaited| awaited.downcast_ref::<Awaited>()?());
        fiber.awaited.take_if(|_| answer.is_some());
        Ok(answer.map_or(Exit::Wait(1), Exit::Answered))
    }

    /// Ends the call to the host that `task` is in, with the value or error that `answer` makes. If
    /// the answer is not ready yet, the task is left to poll for it.
    fn answer(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>, answer: Reply) {
        match context.unlimited(answer).map_err(|fault| *fault.0) {
            Ok(value) => deliver(context.heap.mc, task, value),
            Err(FaultKind::Error(error)) => self.raise(context, task, error),
            Err(FaultKind::Await(awaited)) => {
                if let Some(fiber) = &mut *task.fiber(context.heap.mc) {
                    fiber.awaited = Some(Box::new(awaited));
                }
            }
            Err(_) => self.raise(context, task, Error::runtime("the host's answer is too large")),
        }
    }

    /// Reports the context's warning. An instruction warns only once, except with warnings that
    /// bring a location of their own.
    fn warn(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>) {
        if let (Some(warning), Some(fiber)) =
            (context.warning.take(), &*task.fiber(context.heap.mc))
        {
            let site = (Gc::as_ptr(fiber.code()).addr(), fiber.op_index().0);
            if context.state.warned.insert(site) || warning.location().is_some() {
                self.reports
                    .add(context.state.script, unwind::locate(warning, fiber, &mut context.fuel));
            }
        }
    }

    #[inline]
    fn activate(&mut self, mc: &Mutation<'gc>, task: Task<'gc>) {
        task.set_status(mc, Status::Active);
        self.active.push(task);
    }

    /// Lets a task that has halted go on. It runs when the VM is next driven.
    pub(crate) fn resume(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>) {
        task.fiber(context.heap.mc).iter_mut().for_each(|fiber| fiber.is_halted = false);
        task.awaits_reload.set(false);
        context.state.count_task_in();
        context.state.spending.begin_turn(context.fuel.used());
        self.activate(context.heap.mc, task);
    }

    /// Readies the host's own call of `parts[0]`, with the rest as its arguments. It runs when the
    /// VM is next driven.
    pub(crate) fn begin_call(&mut self, context: &mut Context<'_, 'gc>, parts: &[Value<'gc>]) {
        context.state.spending.begin_turn(context.fuel.used());
        let heap =
            Heap::unlimited(context.heap.mc, &context.heap.account, context.heap.empty_shape);
        if let Some(fiber) = &mut *self.caller.fiber(heap.mc) {
            fiber.realm = context.state.script;
            _ = fiber.make_room(&heap, Bridge::room_for(parts.len()));
            Bridge::load(fiber, parts, Entry::Call);
        }
        self.activate(heap.mc, self.caller);
    }

    /// Readies a new task that calls `parts[0]`, with the rest as its arguments. It runs when the
    /// VM is next driven.
    pub(crate) fn begin_task(
        &mut self,
        context: &mut Context<'_, 'gc>,
        parts: &[Value<'gc>],
    ) -> Outcome<Task<'gc>> {
        call::start_task(context, parts, 0, true).inspect(|&task| self.active.push(task))
    }

    /// Gives `error` its location and stack, and halts or unwinds `task` with it.
    fn raise(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>, error: Error) {
        let is_runaway = error.kind() == ErrorKind::Limit(Limit::Fuel);
        let error = match &*task.fiber(context.heap.mc) {
            Some(fiber) if is_runaway && error.location().is_none() => {
                let error = spending::explain(context, fiber, task != self.caller);
                unwind::locate(error, fiber, &mut context.fuel)
            }
            Some(fiber) => unwind::locate(error, fiber, &mut context.fuel),
            None => error,
        };
        // A task that fails before its first instruction has only its starter's line to show.
        let starter = self.active.iter().rev().nth(1).filter(|_| error.location().is_none());
        let error = match starter.map(|starter| starter.fiber(context.heap.mc)).as_deref() {
            Some(Some(fiber)) => unwind::locate(error, fiber, &mut context.fuel),
            _ => error,
        };
        let start = task.start().frame().filter(|_| starter.is_none());
        let error = context.rules().reword(error.with_start(start));
        let may_halt = task != self.caller && task.cancellation.get() == Cancellation::None;
        let mut fiber = task.fiber(context.heap.mc);
        let has_halted =
            may_halt && fiber.as_mut().is_some_and(|fiber| unwind::halt(fiber, &error));
        drop(fiber);
        if has_halted {
            self.fail(context, task, error);
        } else {
            self.unwind(context, task, Reason::Error(error));
        }
        if is_runaway {
            context.fuel.refill_after_runaway();
            context.state.spending.clear();
        }
    }

    /// Unwinds `task` to its next handler, or ends it if it has none.
    fn unwind(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>, reason: Reason) {
        let script = context.state.script;
        let report = &mut |error| self.reports.add(script, error);
        let unwound = match &mut *task.fiber(context.heap.mc) {
            Some(fiber) => unwind::unwind(&context.heap, &mut context.fuel, fiber, reason, report),
            None => Unwound::Cancelled,
        };
        match unwound {
            Unwound::Handled => {}
            Unwound::Cancelled => self.end(context, task, Status::Cancelled),
            Unwound::Failed(error) => self.fail(context, task, error),
        }
    }

    /// Ends `task` with an error that no handler has taken.
    fn fail(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>, error: Error) {
        let script = context.state.script;
        if task == self.caller {
            self.reports.call = Some(error.in_script(script));
        } else {
            self.reports.add(script, error);
            self.keep_for_reload(context, task);
        }
        self.end(context, task, Status::Failed);
    }

    /// Keeps a failed task for the next reload to try again, unless it was being cancelled.
    /// Failed tasks of the same function that were started at an earlier tick are forgotten: they
    /// have had their turn.
    fn keep_for_reload(&mut self, context: &Context<'_, 'gc>, task: Task<'gc>) {
        let mc = context.heap.mc;
        let function = |task: Task<'gc>| {
            let callee = Bridge::own_call(task.fiber(mc).as_ref()?)[0];
            Some(
                callee
                    .as_closure()
                    .map_or(Err(callee.as_function()), |closure| Ok(Gc::as_ptr(closure.code()))),
            )
        };
        if task.cancellation.get() != Cancellation::None {
            return;
        }
        let own = function(task);
        self.failed.retain(|&other| {
            let is_kept = other.awaits_reload.get()
                && (other.started >= task.started || function(other) != own);
            if !is_kept && other.awaits_reload.get() {
                forget(mc, other);
            }
            is_kept
        });
        if self.failed.len() < MOST_FAILED_TASKS {
            task.awaits_reload.set(true);
            self.failed.push(task);
        }
    }

    /// Ends the top active task, whose fiber has halted or is down to its bottom frame.
    fn end(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>, status: Status<'gc>) {
        let mc = context.heap.mc;
        self.active.pop();
        task.set_status(mc, status);
        let mut fiber = task.fiber(mc);
        match &mut *fiber {
            Some(kept) if task == self.caller && kept.bytes() > LARGEST_IDLE_FIBER => {
                kept.shrink(0)
            }
            Some(kept) if task == self.caller => kept.clear_dead_registers(),
            Some(kept) if task.awaits_reload.get() => {
                kept.shrink(Bridge::room_for(Bridge::own_call(kept).len()));
            }
            _ => *fiber = None,
        }
        drop(fiber);
        if task == self.caller {
            return;
        }
        context.state.count_task_out();
        for joiner in task.take_joiners(mc) {
            deliver(mc, joiner, task.result());
            self.scheduler.wake(mc, joiner, context.state.tick);
        }
        task.prune(mc);
        self.scheduler.tidy(context.state.tick, context.state.tasks_alive());
    }

    /// Makes `task` wait for `other`, or gives it the result at once if `other` has ended. A join
    /// that would close a cycle is an error.
    fn join(&mut self, context: &mut Context<'_, 'gc>, task: Task<'gc>, other: Task<'gc>) {
        let mc = context.heap.mc;
        if other.has_ended() {
            return deliver(mc, task, other.result());
        }
        if task == self.caller {
            return self.raise(context, task, cannot_wait());
        }
        let mut last = other;
        while let Status::Joining(next) = last.status() {
            context.fuel.owe(1);
            last = next;
        }
        if last == task {
            let error =
                Error::runtime("this join would wait for ever: the task is waiting for itself");
            return self.raise(context, task, error.with_help("two tasks cannot join each other"));
        }
        self.active.pop();
        task.set_status(mc, Status::Joining(other));
        other.add_joiner(mc, task);
    }

    /// Cancels `root` and all it started. They unwind at once, the latest started first; one that
    /// is already active does so when its turn comes.
    pub(crate) fn cancel(&mut self, context: &mut Context<'_, 'gc>, root: Task<'gc>) {
        let tasks = root.with_descendants();
        context.fuel.owe(4 * tasks.len());
        tasks.into_iter().for_each(|task| self.cancel_alone(context.heap.mc, task));
    }

    /// Cancels `task` but not the tasks that it started. If it is inside a deferred block, that
    /// block finishes first.
    pub(crate) fn cancel_alone(&mut self, mc: &Mutation<'gc>, task: Task<'gc>) {
        if task.awaits_reload.get() {
            forget(mc, task);
        } else if !task.has_ended() && task.cancellation.get() == Cancellation::None {
            let report = &mut |error| self.reports.add(task.script, error);
            let is_cleaning_up = task
                .fiber(mc)
                .as_mut()
                .is_some_and(|fiber| unwind::cancel_after_cleanup(fiber, report));
            task.cancellation.set(if is_cleaning_up {
                Cancellation::Underway
            } else {
                Cancellation::Requested
            });
            if !is_cleaning_up && !matches!(task.status(), Status::Active) {
                self.activate(mc, task);
            }
        }
    }
}

/// Gives up on starting a failed task again.
fn forget<'gc>(mc: &Mutation<'gc>, task: Task<'gc>) {
    task.awaits_reload.set(false);
    *task.fiber(mc) = None;
    task.prune(mc);
}

/// Gives a task the result of the call that it is in.
fn deliver<'gc>(mc: &Mutation<'gc>, task: Task<'gc>, value: Value<'gc>) {
    if let Some(fiber) = &mut *task.fiber(mc) {
        fiber.set(fiber.op().result().unwrap_or(Bridge::RESULT), value);
    }
}

fn cannot_wait() -> Error {
    Error::runtime("only a task can wait").with_help(
        "put `@task` before the function, or put this in `@async > … <`; `main` is a task",
    )
}
