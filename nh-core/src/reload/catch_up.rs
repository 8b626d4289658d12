//! Gives a moved frame a value that it lacks, by running the expression that would have made it.
//!
//! If an edit adds `next := angle + 1.` above a wait and reads `next` below it, the frame has
//! passed the declaration without running it. So the instructions for `angle + 1` are cut out as an
//! *excerpt*: a function whose arguments are the frame's registers below `next`. The excerpt is
//! called, and its result is stored in the frame.
//!
//! The collector may run between one catch-up and the next, so the objects that they refer to are
//! kept on the world's scratch stack.

use std::collections::HashMap;
use std::ops::Range;

use gc_arena::Gc;
use nh_compiler::bytecode::{OpIndex, Reg, verify};

use super::plan::Unfilled;
use crate::heap::{Cancellation, Closure, Code, FrameView, Task, Value};
use crate::vm::{Context, Tasks, Vm};
use crate::{Error, ScriptId};

/// A cache of excerpts of the present code, so that each is verified and linked only once.
#[derive(Default)]
pub(super) struct Excerpts<'gc>(HashMap<(usize, Range<OpIndex>, Reg), Option<Gc<'gc, Code<'gc>>>>);

impl<'gc> Excerpts<'gc> {
    /// The excerpt of `code` that takes the registers below `height`, runs `ops` and returns the
    /// register `result`. `None` if it does not pass the verifier.
    pub(super) fn get(
        &mut self,
        context: &Context<'_, 'gc>,
        code: Gc<'gc, Code<'gc>>,
        ops: &Range<OpIndex>,
        (height, result): (Reg, Option<Reg>),
    ) -> Option<Gc<'gc, Code<'gc>>> {
        *self.0.entry((Gc::as_ptr(code).addr(), ops.clone(), height)).or_insert_with(|| {
            let chunk = verify(code.chunk.excerpt(ops, height, result)).ok()?;
            Some(context.module.link_excerpt(&context.heap, &chunk))
        })
    }
}

/// One register of a moved frame that is waiting for its value.
pub(super) struct CatchUp {
    /// Where its three values start on the scratch stack: the task or nil, the generator or nil,
    /// and the excerpt as a closure.
    at: usize,
    /// The depth of the frame in its task. It is not used for a generator's frame.
    depth: usize,
    reg: Reg,
    /// The excerpt takes the registers below this one.
    height: Reg,
}

fn frame_at<'gc>(
    context: &Context<'_, 'gc>,
    task: Task<'gc>,
    depth: usize,
) -> Option<FrameView<'gc>> {
    task.fiber(context.heap.mc).as_ref()?.frames().find(|frame| frame.depth == depth)
}

impl CatchUp {
    pub(super) fn new<'gc>(
        context: &Context<'_, 'gc>,
        scratch: &mut Vec<Value<'gc>>,
        excerpts: &mut Excerpts<'gc>,
        task: Option<Task<'gc>>,
        Unfilled { frame, slot }: Unfilled<'gc>,
    ) -> Option<Self> {
        let (ops, height) = slot.fill.making(slot.reg)?;
        let (code, callee) = match frame {
            Ok(generator) => (generator.code(), Value::NIL),
            Err(depth) => {
                let frame = frame_at(context, task?, depth)?;
                (frame.code, task?.fiber(context.heap.mc).as_ref()?.callee_of(frame))
            }
        };
        let captures: Vec<_> =
            callee.as_closure().into_iter().flat_map(Closure::captures).collect();
        let excerpt = Closure::new(
            &context.heap,
            excerpts.get(context, code, ops, (height, Some(height)))?,
            context.stamp,
            &captures,
        );
        scratch.extend([
            task.map_or(Value::NIL, Value::from),
            frame.map_or(Value::NIL, Value::from),
            excerpt.into(),
        ]);
        Some(Self { at: scratch.len() - 3, depth: frame.err().unwrap_or(0), reg: slot.reg, height })
    }

    pub(super) fn task<'gc>(&self, tasks: &Tasks<'_, 'gc>) -> Option<Task<'gc>> {
        tasks.scratch[self.at].as_task()
    }

    /// Runs `work` on the frame's registers, as far as the excerpt takes them or fills one. `None` if the
    /// frame has ended or been cancelled since the move, as another excerpt can bring about.
    fn with_registers<'gc, T>(
        &self,
        context: &Context<'_, 'gc>,
        tasks: &Tasks<'_, 'gc>,
        work: impl FnOnce(&mut [Value<'gc>]) -> T,
    ) -> Option<T> {
        let (mc, count) = (context.heap.mc, self.height.index().max(self.reg.index() + 1));
        if let Some(generator) = tasks.scratch[self.at + 1].as_generator() {
            let (next, mut registers) =
                (generator.last_yield()?.0 + 1, generator.registers().collect::<Vec<_>>());
            let result = work(registers.get_mut(..count)?);
            generator.suspend(mc, generator.code(), OpIndex(next), &registers);
            return Some(result);
        }
        let task = self.task(tasks).filter(|task| task.cancellation.get() == Cancellation::None)?;
        let base = frame_at(context, task, self.depth)?.base;
        Some(work(task.fiber(mc).as_mut()?.stack().get_mut(base..base + count)?))
    }

    /// Calls the excerpt, and stores its result in the frame. It does nothing if the frame has
    /// gone.
    pub(super) fn run(&self, vm: &mut Vm, script: ScriptId) -> Result<(), Error> {
        let has_begun = vm.enter(script, |context, tasks| {
            let below = self.with_registers(context, tasks, |registers| {
                registers[..self.height.index()].to_vec()
            })?;
            let arguments =
                below.into_iter().map(|value| if value.is_unset() { Value::NIL } else { value });
            let parts: Vec<_> = [tasks.scratch[self.at + 2]].into_iter().chain(arguments).collect();
            tasks.begin_call(context, &parts);
            Some(())
        });
        if has_begun.is_some() {
            vm.finish_call(script)?;
            vm.enter(script, |context, tasks| {
                let value = tasks.caller.result();
                self.with_registers(context, tasks, |registers| {
                    match registers[self.reg.index()].as_cell() {
                        Some(cell) => cell.set(context.heap.mc, value),
                        None => registers[self.reg.index()] = value,
                    }
                });
            });
        }
        Ok(())
    }
}
