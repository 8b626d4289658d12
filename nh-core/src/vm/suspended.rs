//! Takes a suspended fiber apart into its frames, and puts one together from them. Reloads and
//! snapshots work on these parts, and so need not know how a stack is laid out.

use gc_arena::Gc;
use nh_compiler::bytecode::{Chunk, Op, OpIndex, Reg, Site};
use nh_compiler::language::FunctionKind;

use super::Outcome;
use super::bridge::{Bridge, Entry};
use crate::ScriptId;
use crate::heap::{Code, Fiber, Heap, Value};

/// A frame that is in the middle of an instruction, or has halted before one.
pub(crate) struct Activation<'gc> {
    pub(crate) code: Gc<'gc, Code<'gc>>,
    pub(crate) op: OpIndex,
    /// The closure or generator that the frame runs. For a plain function, nil.
    pub(crate) callee: Value<'gc>,
    /// The frame's registers: at least those below the height of the site that it is suspended at.
    pub(crate) registers: Vec<Value<'gc>>,
    /// For the top frame, what the instruction that it waits in will give. For the others, nil.
    pub(crate) result: Value<'gc>,
    /// Whether `op` starts a statement that failed, and so has yet to run.
    pub(crate) is_halted: bool,
}

impl Activation<'_> {
    /// Where the frame stands, in the words of the source.
    pub(crate) fn site(&self) -> Option<Site> {
        let Chunk { map, outline, .. } = &*self.code.chunk;
        if self.is_halted {
            outline.statement_at(self.op).map(|line| outline.start_of(line))
        } else {
            map.site_at(self.op).copied()
        }
    }
}

/// One frame of a fiber that has been taken apart.
pub(crate) enum Part<'gc> {
    /// A bridge, above which `realm`'s code runs. The first one holds the task's own call.
    Call {
        parts: Vec<Value<'gc>>,
        entry: Entry,
        realm: ScriptId,
    },
    Frame(Activation<'gc>),
}

/// Lists the frames of `fiber` from the bottom up. A bridge is last only if it has yet to make its
/// call.
pub(crate) fn take_apart<'gc>(fiber: &Fiber<'gc>) -> Vec<Part<'gc>> {
    let mut realm = fiber.realm;
    let parts = fiber.frames().map(|frame| {
        let (chunk, registers) = (&frame.code.chunk, fiber.registers_of(frame));
        if chunk.is_bridge() {
            let entry = if frame.op < Chunk::CALL_ENTRY { Entry::Task } else { Entry::Call };
            let realm = std::mem::replace(&mut realm, Bridge::home(registers));
            return Part::Call { parts: Bridge::parts(registers).to_vec(), entry, realm };
        }
        let callee = fiber.callee_of(frame);
        let is_generator = chunk.kind == FunctionKind::Generator;
        let is_top = frame.depth == fiber.depth();
        let is_halted = is_top && fiber.is_halted;
        let op = if is_halted { fiber.next_op() } else { frame.op };
        let result = frame.code.op(op).result().filter(|_| is_top && !is_halted);
        let mut activation = Activation {
            code: frame.code,
            op,
            callee: if chunk.is_lambda() || is_generator { callee } else { Value::NIL },
            registers: Vec::new(),
            result: result.map_or(Value::NIL, |reg| registers[reg.index()]),
            is_halted,
        };
        let height = activation.site().map_or(chunk.frame_size, |site| site.height.index());
        activation.registers.extend(&registers[..height]);
        Part::Frame(activation)
    });
    let mut parts: Vec<_> = parts.collect();
    parts.reverse();
    parts
}

/// Builds a fiber from `parts`, listed from the bottom up. The first must be a [`Part::Call`], and
/// every frame but the last must be at an instruction that calls.
pub(crate) fn assemble<'gc>(
    heap: &Heap<'gc>,
    bridge: Gc<'gc, Code<'gc>>,
    parts: &[Part<'gc>],
    most_calls: usize,
) -> Outcome<Fiber<'gc>> {
    let Some(Part::Call { realm, .. }) = parts.first() else {
        unreachable!("a stack starts with a call")
    };
    let mut fiber = Fiber::new(heap, bridge, *realm, 0);
    let mut opening: Option<(usize, Reg)> = None;
    for (depth, part) in parts.iter().enumerate() {
        let (code, is_last) = (
            if let Part::Frame(frame) = part { frame.code } else { bridge },
            depth + 1 == parts.len(),
        );
        if depth > 0 {
            let (callee, result) = opening.expect("a frame that has one above it is in a call");
            fiber.push_frame(heap, code, callee, result, most_calls)?;
        }
        opening = match part {
            Part::Call { parts, entry, realm } => {
                fiber.make_room(heap, Bridge::room_for(parts.len()))?;
                Bridge::load(&mut fiber, parts, *entry);
                fiber.realm = *realm;
                if !is_last {
                    let entry =
                        if *entry == Entry::Task { Chunk::TASK_ENTRY } else { Chunk::CALL_ENTRY };
                    fiber.go_to(OpIndex(entry.0 + 1));
                }
                Some((Bridge::callee_position(parts.len()), Bridge::RESULT))
            }
            Part::Frame(frame) => {
                let (op, base) =
                    (code.op(frame.op), fiber.frames().next().map_or(1, |top| top.base));
                fiber.stack()[base - 1] = frame.callee;
                fiber.registers_mut()[..frame.registers.len()].copy_from_slice(&frame.registers);
                fiber.go_to(OpIndex(frame.op.0 + u32::from(!frame.is_halted)));
                fiber.is_halted = frame.is_halted;
                op.result()
                    .filter(|_| is_last && !frame.is_halted)
                    .into_iter()
                    .for_each(|reg| fiber.set(reg, frame.result));
                let result =
                    if let Op::CloseGenerator { top, .. } = op { Some(top) } else { op.result() };
                op.callee().map(Reg::index).zip(result)
            }
        };
    }
    Ok(fiber)
}
