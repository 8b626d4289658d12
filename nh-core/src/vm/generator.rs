//! Moves a generator's frame on and off the stack of the loop that consumes it.

use super::context::{Context, Exit};
use super::step::Step;
use super::unwind::Reason;
use crate::bytecode::{OpIndex, Reg, Regs, Target, Window};
use crate::heap::{Fault, Fiber, Generator, GeneratorState, Outcome};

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
            fiber.stack()[base + position.index()] = (taken + 1).into();
        }
    }
    Ok(None)
}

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
    fiber.push_frame(&context.heap, code, top.index(), result, context.host.limits.call_depth)?;
    for (register, value) in fiber.registers_mut().iter_mut().zip(generator.registers()) {
        *register = value;
    }
    generator.vacate(GeneratorState::Running);
    fiber.go_to(at);
    Ok(())
}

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

pub(super) fn close<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    source: Reg,
    top: Reg,
) -> Step<'gc> {
    let Some(generator) = fiber.get(source).as_generator() else { return Ok(None) };
    match generator.state() {
        GeneratorState::Suspended(at)
            if at != OpIndex(0) && generator.script() == context.stamp.script() =>
        {
            resume(context, fiber, generator, at, [top, top])?;
            Ok(Some(Exit::Unwind(Reason::Close)))
        }
        _ => Ok(None),
    }
}
