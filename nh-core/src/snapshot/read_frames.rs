//! Builds tasks and generators, through the frame maps of their code.
//!
//! A saved frame gives a place and some named values. The site at that place says which slots are
//! live in today's code, and each takes the saved value of its name. This compiler may keep a slot
//! that the saving one did not, such as a constant or a copy of a local, and that is filled from
//! the code.
//!
//! The interpreter trusts its frames, so a stack is checked to be one that running could have made.

use std::collections::{HashMap, HashSet, VecDeque};

use gc_arena::Gc;
use nh_compiler::bytecode::{Op, OpIndex, Site, Slot, SlotName, Storage};
use nh_compiler::language::{FunctionKind, Hidden};

use super::damaged;
use super::format::{self as saved, Frame, LATEST, Object, Place, Wait, WaitKind};
use super::read::{Reader, too_large};
use crate::heap::{
    Cancellation, Code, Fiber, Generator, GeneratorState, Start, Status, Task, TaskId, Value,
};
use crate::vm::{Activation, Entry, Link, Part, assemble};
use crate::{Error, Limit, ScriptId, StackFrame};

impl<'r, 'gc> Reader<'r, 'gc> {
    /// Builds the frame of `code` that `wait` describes. `callee` is its closure or generator, or
    /// nil.
    fn activation(
        &mut self,
        code: Gc<'gc, Code<'gc>>,
        callee: Value<'gc>,
        wait: &'r Wait,
    ) -> Result<Activation<'gc>, Error> {
        let layout = self
            .sites
            .find(code, wait)
            .ok_or_else(|| damaged(format!("nothing waits at {}", wait.at)))?;
        let (site, slots) = &*layout;
        let mut held: HashMap<_, VecDeque<_>, foldhash::fast::RandomState> = HashMap::default();
        let locals = wait.locals.iter().map(|(name, value)| (name, None, value));
        for (name, place, value) in
            locals.chain(wait.pending.iter().map(|(name, place, value)| (name, Some(place), value)))
        {
            held.entry((SlotName::spelled(name), place)).or_default().push_back(value);
        }
        let mut registers = vec![Value::NIL; site.height.index()];
        for (slot, place, is_read) in slots {
            let value = held
                .get_mut(&(slot.name.clone(), slot.local().is_none().then_some(place)))
                .and_then(VecDeque::pop_front);
            let value = match value.filter(|value| **value != saved::Value::Unset) {
                Some(value) => self.slot(code, slot, value)?,
                None => code
                    .plain_fill(slot, *is_read)
                    .or_else(|| registers.get(code.chunk.copied_local(slot)?.index()).copied())
                    .map(|value| value.stored(slot.storage, &self.heap)),
            };
            registers[slot.reg.index()] = value.ok_or_else(|| {
                damaged(format!("the frame at {} lacks `{}` of {place}", wait.at, slot.name))
            })?;
        }
        let (result, is_halted) = (self.value(&wait.result)?, wait.kind == WaitKind::Statement);
        Ok(Activation { code, op: site.op, callee, registers, result, is_halted })
    }

    /// Builds what a slot holds. `None` if the slot is a link, and `value` is not one that it could
    /// hold.
    fn slot(
        &mut self,
        code: Gc<'gc, Code<'gc>>,
        slot: &Slot,
        value: &'r saved::Value,
    ) -> Result<Option<Value<'gc>>, Error> {
        let link = match value {
            saved::Value::Object(id)
                if slot.holds(Hidden::Outgoing) && self.object(*id)?.as_failure().is_some() =>
            {
                return self.object(*id).map(Some);
            }
            _ if slot.storage != Storage::Link => {
                return self
                    .variable(value)
                    .map(|value| Some(value.stored(slot.storage, &self.heap)));
            }
            saved::Value::Leaving(place) => {
                let enters_it = |site: &&Site| matches!(code.op(site.op), Op::EnterCleanup { link, .. } if link == slot.reg);
                let mut sites = code
                    .chunk
                    .map
                    .sites
                    .iter()
                    .filter(|site| site.op >= slot.ops.end)
                    .filter(enters_it);
                sites
                    .find(|site| Place::in_chunk(&code.chunk, site.span) == *place)
                    .map(|site| Link::From(site.op))
            }
            saved::Value::Failing => Some(Link::Failing),
            saved::Value::Cancelling => Some(Link::Cancelling),
            saved::Value::Closing => {
                (code.chunk.kind == FunctionKind::Generator).then_some(Link::Closing)
            }
            _ => None,
        };
        Ok(link.map(Link::value))
    }

    pub(super) fn fill_generator(
        &mut self,
        generator: Generator<'gc>,
        state: &'r saved::Generator,
    ) -> Result<(), Error> {
        let (mc, code) = (self.heap.mc, generator.code());
        match state {
            saved::Generator::Unstarted(arguments)
                if code.chunk.signature.arity.allows(arguments.len()) =>
            {
                generator.suspend(mc, code, OpIndex(0), &self.values(arguments)?);
            }
            saved::Generator::Suspended(wait) if wait.kind == WaitKind::Yield => {
                let frame = self.activation(code, generator.into(), wait)?;
                generator.suspend(mc, code, OpIndex(frame.op.0 + 1), &frame.registers);
            }
            saved::Generator::Running => generator.vacate(GeneratorState::Running),
            saved::Generator::Finished => generator.vacate(GeneratorState::Finished),
            _ => {
                return Err(damaged(
                    "a generator is not at a `@yield`, or has the wrong arguments",
                ));
            }
        }
        Ok(())
    }

    pub(super) fn empty_task(&mut self, task: &saved::Task) -> Result<Task<'gc>, Error> {
        let script = self.script(task.script)?;
        let fiber = Fiber::new(&self.heap, self.world.bridge, script, 0);
        Ok(Task::new(&self.heap, TaskId(task.number), script, task.started, task.has_handle, fiber))
    }

    fn task(&self, id: saved::ObjectId, script: ScriptId) -> Result<Task<'gc>, Error> {
        let task = self.object(id)?.as_task().filter(|task| task.script == script);
        task.ok_or_else(|| damaged(format!("object {} is not a task of its script", id.0)))
    }

    pub(super) fn fill_task(
        &mut self,
        task: Task<'gc>,
        saved: &'r saved::Task,
    ) -> Result<(), Error> {
        let mc = self.heap.mc;
        let status = match &saved.status {
            saved::Status::WakesAt(tick) => Status::Sleeping(*tick),
            saved::Status::Joins(other) => Status::Joining(self.task(*other, task.script)?),
            saved::Status::Returned(value) => Status::Returned(self.value(value)?),
            saved::Status::Failed => Status::Failed,
            saved::Status::Cancelled => Status::Cancelled,
        };
        task.set_status(mc, status);
        if let Some((function, file, line)) = saved.started_by.clone() {
            task.set_start(
                mc,
                Start::described(&self.heap, StackFrame::from_parts(function, file, line)),
            );
        }
        let frames = if matches!(status, Status::Failed) {
            0..=usize::MAX
        } else if task.has_ended() {
            0..=0
        } else {
            1..=usize::MAX
        };
        let parent = saved.parent.map(|parent| self.task(parent, task.script)).transpose()?;
        if !frames.contains(&saved.stack.len()) || parent.is_some_and(|parent| parent.id >= task.id)
        {
            return Err(damaged(format!("task {} has the wrong stack or parent", saved.number)));
        }
        parent.into_iter().for_each(|parent| parent.adopt(mc, task));
        task.cancellation.set(if saved.is_cancelled {
            Cancellation::Underway
        } else {
            Cancellation::None
        });
        *task.fiber(mc) = (!saved.stack.is_empty()).then(|| self.fiber(saved)).transpose()?;
        Ok(())
    }

    /// Builds a task's stack, checking that each frame can stand on the one below it.
    fn fiber(&mut self, task: &'r saved::Task) -> Result<Fiber<'gc>, Error> {
        let (mut parts, mut owner) = (Vec::new(), task.script);
        // `below` is what the frame below waits in, which decides what may stand on it.
        let (mut below, mut registers) = (None, 0);
        for (depth, frame) in task.stack.iter().enumerate() {
            let is_last = depth + 1 == task.stack.len();
            let (part, fits) = match frame {
                Frame::Call { script, call, starts_task } => {
                    let fits = !call.is_empty()
                        && if depth == 0 {
                            *script == task.script
                        } else {
                            below == Some(WaitKind::Call) && !is_last
                        };
                    (owner, below) = (*script, Some(WaitKind::Call));
                    let entry = if *starts_task { Entry::Call } else { Entry::Task };
                    (
                        Part::Call { parts: self.values(call)?, entry, realm: self.script(owner)? },
                        fits,
                    )
                }
                Frame::In { code, of, wait } => {
                    let (code, callee) = (self.code(owner, code)?, self.value(of)?);
                    let frame = self.activation(code, callee, wait)?;
                    let is_in_place = match (code.chunk.kind, below.replace(wait.kind)) {
                        (FunctionKind::Generator, Some(WaitKind::Next | WaitKind::Close)) => {
                            callee.as_generator().is_some()
                        }
                        (FunctionKind::Generator, _) => false,
                        (_, below) => {
                            below == Some(WaitKind::Call)
                                && callee.as_closure().is_some() == code.chunk.is_lambda()
                                && callee.as_generator().is_none()
                        }
                    };
                    let can_be_there = if is_last {
                        let has_failed = matches!(task.status, saved::Status::Failed);
                        wait.kind == if has_failed { WaitKind::Statement } else { WaitKind::Call }
                    } else {
                        !frame.is_halted && code.op(frame.op).callee().is_some()
                    };
                    registers += frame.registers.len();
                    self.heap.reserve(registers * size_of::<Value>()).map_err(too_large)?;
                    (Part::Frame(frame), is_in_place && can_be_there)
                }
            };
            if !fits {
                return Err(damaged(format!(
                    "the frames of task {} do not fit together",
                    task.number
                )));
            }
            parts.push(part);
        }
        assemble(&self.heap, self.world.bridge, &parts, self.host.limits_of(self.paying).call_depth)
            .map_err(too_large)
    }

    /// Puts each script's tasks in its scheduler, once all have been built.
    pub(super) fn schedule_tasks(&mut self) -> Result<(), Error> {
        let (mc, state, mut numbers) = (self.heap.mc, self.plan.state, HashSet::new());
        let mut unfinished = 0;
        for (_, id, object) in state.all_objects() {
            let (Object::Task(saved), Some(task)) = (object, self.object(id)?.as_task()) else {
                continue;
            };
            unfinished += usize::from(!task.has_ended());
            if let Some(at) = saved.script
                && (saved.number > state.scripts[at].tasks_started
                    || !numbers.insert((at, saved.number)))
            {
                return Err(damaged(format!("a task has the wrong number, {}", saved.number)));
            }
        }
        for (script, &id) in state.scripts.iter().zip(self.plan.scripts) {
            let tasks = script
                .tasks
                .iter()
                .map(|&task| self.task(task, id))
                .collect::<Result<Vec<_>, _>>()?;
            let Some(runner) = self.world.runners.get_mut(&id) else { continue };
            let mut seen = HashSet::new();
            for task in tasks {
                match task.status() {
                    _ if !seen.insert(task.id.0) => return Err(damaged("a task is listed twice")),
                    Status::Sleeping(due) if (script.tick + 1..2 * LATEST).contains(&due) => {
                        runner.scheduler.sleep(mc, task, script.tick, due - script.tick)
                    }
                    Status::Joining(other) if !other.has_ended() => other.add_joiner(mc, task),
                    Status::Failed if task.fiber(mc).is_some() => {
                        task.awaits_reload.set(true);
                        runner.failed.push(task);
                        continue;
                    }
                    _ => return Err(damaged(format!("task {} can never go on", task.id.0))),
                }
                runner.state.count_task_in();
            }
            // Tasks that join one another in a circle cannot be reached from any that sleeps, so
            // the scheduler does not list them.
            let found = runner.scheduler.tasks().len();
            if found != runner.state.tasks_alive() {
                return Err(damaged("its tasks wait for one another"));
            }
            let most = self.host.limits_of(runner.state.budget.of_mod).tasks;
            if found > most {
                let message = format!("this snapshot passes the limit of {most} tasks");
                return Err(Error::limit(Limit::Tasks, message)
                    .with_help("load it with the limits that it was saved with"));
            }
            unfinished -= found;
        }
        if unfinished == 0 { Ok(()) } else { Err(damaged("a task belongs to no script")) }
    }
}
