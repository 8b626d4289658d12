//! Moves a generator's frame on and off the stack of the loop that consumes it.

use std::collections::HashSet;

use nh_compiler::bytecode::{HandlerKind, OpIndex, Reg, Regs, Target, Window};

use super::context::{Context, Exit};
use super::step::Step;
use super::unwind::Reason;
use super::{Fault, Outcome};
use crate::heap::{Fiber, Generator, GeneratorState, Value};

/// Asks `generator` for its loop's next item. Its frame is pushed just above register `top`, and
/// what it yields lands in `item`. If it has finished, the loop jumps to `exit`.
pub(super) fn next<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    generator: Generator<'gc>,
    state: Regs<3>,
    [item, top]: [Reg; 2],
    exit: Target,
) -> Step<'gc> {
    match generator.state() {
        GeneratorState::Finished => fiber.jump(exit),
        GeneratorState::Running => {
            return Err(Fault::new(
                "this generator is already running",
                "call its function again for a new one",
            ));
        }
        GeneratorState::Suspended(at) => {
            let [_, position, _] = state.each();
            let taken = fiber.get(position).as_int().unwrap_or(0);
            let base = fiber.frames().next().map_or(0, |frame| frame.base);
            resume(context, fiber, generator, at, [item, top])?;
            fiber.stack()[base + position.index()] = taken.wrapping_add(1).into();
        }
    }
    Ok(None)
}

/// Copies a suspended generator's frame onto the stack, just above register `top`, to go on at
/// instruction `at`.
fn resume<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    generator: Generator<'gc>,
    at: OpIndex,
    [result, top]: [Reg; 2],
) -> Outcome<()> {
    if generator.script() != context.stamp.script() {
        return Err(Fault::new(
            "this generator belongs to another script",
            "share an array of its values instead",
        ));
    }
    let code = generator.code();
    context.fuel.pay(usize::from(code.cost) + code.chunk.frame_size / 8)?;
    fiber.set(top, generator);
    fiber.push_frame(&context.heap, code, top.index(), result, context.limits().call_depth)?;
    for (register, value) in fiber.registers_mut().iter_mut().zip(generator.registers()) {
        *register = value;
    }
    generator.vacate(GeneratorState::Running);
    fiber.go_to(at);
    Ok(())
}

/// Carries out `@yield`: saves the `live` registers of the top frame in its generator, pops the
/// frame, and gives `value` to the loop.
pub(super) fn suspend<'gc>(
    context: &Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    value: Reg,
    live: Window,
) {
    if let Some(generator) = fiber.callee().as_generator() {
        let next = OpIndex(fiber.op_index().0 + 1);
        generator.suspend(context.heap.mc, fiber.code(), next, fiber.window(live));
    }
    let value = fiber.get(value);
    if let Some(item) = fiber.pop_frame() {
        fiber.set(item, value);
    }
}

/// Ends the generator in the top frame. Its loop asks again, and learns that it is finished.
pub(super) fn finish(fiber: &mut Fiber<'_>) {
    abandon(fiber);
    fiber.pop_frame();
    fiber.rewind();
}

/// Marks the generator in the top frame as finished.
pub(super) fn abandon(fiber: &Fiber<'_>) {
    if let Some(generator) = fiber.callee().as_generator() {
        generator.vacate(GeneratorState::Finished);
    }
}

/// Ends a generator that its loop has left, if it has deferred blocks to run. A generator with none
/// is left as it is, and a later loop over it goes on from where it was.
pub(super) fn close<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    source: Reg,
    top: Reg,
) -> Step<'gc> {
    if let Some(generator) = fiber.get(source).as_generator()
        && let GeneratorState::Suspended(at) = generator.state()
        && generator.script() == context.stamp.script()
        && has_deferred(context, generator)?
    {
        resume(context, fiber, generator, at, [top, top])?;
        return Ok(Some(Exit::Unwind(Reason::Close)));
    }
    Ok(None)
}

/// Whether `root`, or a generator that it is looping over, is suspended with a deferred block
/// pending.
fn has_deferred<'gc>(context: &mut Context<'_, 'gc>, root: Generator<'gc>) -> Outcome<bool> {
    let (mut pending, mut seen) = (vec![root], HashSet::new());
    while let Some(generator) = pending.pop() {
        let GeneratorState::Suspended(OpIndex(next @ 1..)) = generator.state() else { continue };
        let code = generator.code();
        context.fuel.pay(4)?;
        for handler in code.chunk.handlers_at(OpIndex(next - 1)) {
            context.fuel.pay(1)?;
            match handler.kind {
                HandlerKind::Cleanup { closes: None, .. } => return Ok(true),
                HandlerKind::Cleanup { closes: Some(source), .. } => {
                    let inner = generator
                        .registers()
                        .nth(source.index())
                        .filter(|inner| seen.insert(inner.address()));
                    pending.extend(inner.and_then(Value::as_generator));
                }
                HandlerKind::Recover { .. } | HandlerKind::InCleanup { .. } => {}
            }
        }
    }
    Ok(false)
}
