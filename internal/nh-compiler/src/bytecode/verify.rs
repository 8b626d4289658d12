//! Proves what the interpreter takes on trust. It runs on every chunk that the compiler emits, so
//! a compiler bug is an error, never undefined behaviour.
//!
//! 1. Every register an instruction or handler names lies within the frame.
//! 2. Every jump and handler lands on an instruction of the same chunk.
//! 3. The last instruction is terminal, so execution cannot run off the end.
//! 4. Only jumps that cost fuel, and entries to deferred blocks, go backward.
//! 5. A call's window includes the callee's register, and an instruction that pushes a frame or
//!    suspends one has a site in the frame map.
//! 6. Strings, shapes and lambdas exist, and a table gets one value for each key.

use std::ops::Deref;
use std::sync::Arc;

use super::{Chunk, HandlerKind, Op, OpIndex, Operand, Reg, Window};

/// A chunk that has passed [`verify`]. Only such chunks can be linked and run.
#[derive(Clone, Debug)]
pub struct Verified(Arc<Chunk>);

impl Deref for Verified {
    type Target = Chunk;

    #[inline]
    fn deref(&self) -> &Chunk {
        &self.0
    }
}

/// Checks that the interpreter can run `chunk` without checking its operands: its registers lie
/// within the frame, its jumps within the code, and so on. The error says which rule is broken.
#[inline]
pub fn verify(chunk: Chunk) -> Result<Verified, &'static str> {
    verify_chunk(&chunk).map(|()| Verified(Arc::new(chunk)))
}

fn verify_chunk(chunk: &Chunk) -> Result<(), &'static str> {
    let parameters = chunk.signature.arity.most.unwrap_or(0);
    require(parameters <= chunk.frame_size && chunk.frame_size < Reg::COUNT, "bad frame size")?;
    require(chunk.ops.last().is_some_and(Op::is_terminal), "the code runs off its end")?;
    require(chunk.spans.len() == chunk.ops.len(), "an instruction has no source")?;
    for (at, op) in chunk.ops.iter().enumerate() {
        verify_op(chunk, at, *op)?;
    }
    for handler in &chunk.handlers {
        let (first, count, at) = match handler.kind {
            HandlerKind::Recover { error, at } => (error, 1, at),
            HandlerKind::Cleanup { state, at, .. } => (state.0, 2, at),
            HandlerKind::InCleanup { state } => (state.0, 2, handler.ops.start),
        };
        require(fits(chunk, Window { first, count }), "a handler's register is outside the frame")?;
        require((at.0 as usize) < chunk.ops.len(), "a handler is outside the code")?;
    }
    Ok(())
}

fn verify_op(chunk: &Chunk, at: usize, mut op: Op) -> Result<(), &'static str> {
    let may_go_back = matches!(op, Op::Loop { .. } | Op::ForLoop { .. } | Op::EnterCleanup { .. });
    let mut valid = true;
    op.for_each_operand(|operand| {
        valid &= match operand {
            Operand::Registers(window) => fits(chunk, window),
            Operand::Target(target) => {
                let landing = (at + 1).checked_add_signed(target.0 as isize);
                landing.is_some_and(|landing| landing < chunk.ops.len())
                    && (target.0 >= 0 || may_go_back)
            }
            Operand::String(index) => (index.0 as usize) < chunk.strings.len(),
            Operand::Shape(index) => (index.0 as usize) < chunk.shapes.len(),
            Operand::Lambda(index) => (index.0 as usize) < chunk.lambdas.len(),
            _ => true,
        }
    });
    require(valid, "an operand is out of range")?;

    let suspends = op.result().is_some()
        || matches!(op, Op::Yield { .. } | Op::CloseGenerator { .. } | Op::EnterCleanup { .. });
    require(suspends == chunk.map.site_at(OpIndex(at as u32)).is_some(), "the frame map is wrong")?;
    match op {
        Op::Call { window, .. } | Op::CallValue { window, .. } => {
            require(window.count > 0, "a call has no callee")
        }
        Op::NewTable { values, shape, .. } => require(
            chunk.shapes[shape.0 as usize].keys.len() == usize::from(values.count),
            "a table has the wrong number of values",
        ),
        _ => Ok(()),
    }
}

fn fits(chunk: &Chunk, window: Window) -> bool {
    window.first.index() + usize::from(window.count) <= chunk.frame_size
}

fn require(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Compiler;
    use crate::bytecode::{StringIndex, Target};

    /// Verifies a function with one register and two instructions, one of them replaced.
    fn verdict(op: Op, is_last: bool) -> Result<(), &'static str> {
        let program = Compiler(Default::default()).compile("t.nh", "#f(a) > a = 1. <").unwrap();
        let verified = Arc::into_inner(program.0).unwrap().chunks.remove(0);
        let mut chunk = Arc::into_inner(verified.0).unwrap();
        let at = if is_last { chunk.ops.len() - 1 } else { 0 };
        chunk.ops[at] = op;
        verify_chunk(&chunk)
    }

    #[test]
    fn rejects_what_the_interpreter_could_not_survive() {
        let (inside, outside) = (Reg::new(0), Reg::new(1));
        assert_eq!(verdict(Op::LoadNil { dst: inside }, false), Ok(()));
        assert_eq!(verdict(Op::LoadNil { dst: inside }, true), Err("the code runs off its end"));
        for op in [
            Op::LoadNil { dst: outside },
            Op::Jump { to: Target(1) },
            Op::Jump { to: Target(-1) },
            Op::Loop { cost: 1, to: Target(-2) },
            Op::LoadString { dst: inside, string: StringIndex(0) },
            Op::NewArray { dst: inside, items: Window { first: inside, count: 2 } },
        ] {
            assert_eq!(verdict(op, false), Err("an operand is out of range"), "{op:?}");
        }
    }
}
