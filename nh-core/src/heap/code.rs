//! A compiled chunk, linked for one VM.

use std::cell::Cell;
use std::ops::Range;

use gc_arena::{Collect, Gc};
use nh_compiler::bytecode::{Fill, Op, OpIndex, Operand, ShapeId, Slot, Verified, fuel_cost};
use nh_compiler::language::FunctionKind;

use super::{Charge, Heap, Shape, Str, Value};

/// The runnable form of a chunk: its instructions, with the strings, shapes and lambdas that they
/// refer to.
///
/// The interpreter relies on `ops` being the verified instructions. They differ from the chunk's
/// only in slots and inline caches, which it checks as it runs.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Code<'gc> {
    #[collect(require_static)]
    ops: Box<[Cell<Op>]>,
    frame_size: usize,
    /// The size of the window, callee included, of a call that passes every parameter. The dispatch
    /// loop enters such a call by itself. Zero if a call needs more than a new frame, as that of a
    /// task or a generator does.
    pub(crate) plain_window: u16,
    /// The fuel that one call burns.
    pub(crate) cost: u16,
    pub(crate) strings: Box<[Str<'gc>]>,
    pub(crate) shapes: Box<[Gc<'gc, Shape<'gc>>]>,
    pub(crate) lambdas: Box<[Gc<'gc, Code<'gc>>]>,
    #[collect(require_static)]
    pub(crate) chunk: Verified,
    _charge: Charge,
}

impl<'gc> Code<'gc> {
    /// Links `chunk`. `intern` makes its strings. `relocate` is shown every operand but jump
    /// targets, and rewrites those that name a global, function, shared variable or host function.
    pub(crate) fn link(
        heap: &Heap<'gc>,
        chunk: &Verified,
        lambdas: Box<[Gc<'gc, Self>]>,
        mut intern: impl FnMut(&str) -> Str<'gc>,
        relocate: impl Fn(Operand<'_>),
    ) -> Gc<'gc, Self> {
        let ops = chunk.ops.iter().copied().map(|mut op| {
            op.for_each_operand(|operand| {
                if !matches!(operand, Operand::Target(_)) {
                    relocate(operand);
                }
            });
            Cell::new(op)
        });
        let strings = chunk.strings.iter().map(|text| intern(text)).collect();
        let shapes = chunk.shapes.iter().map(|spec| {
            let keys: Vec<_> = spec.keys.iter().map(|key| intern(key)).collect();
            Shape::of(heap, spec.name.as_ref(), &keys)
        });
        let is_plain = matches!(chunk.kind, FunctionKind::Plain | FunctionKind::Struct);
        let window = chunk.signature.arity.most.unwrap_or(0) as u16 + 1;
        // The chunk's own instructions and spans are charged too, since this keeps them alive.
        let bytes =
            chunk.ops.len() * (2 * size_of::<Op>() + size_of::<nh_compiler::source::Span>());
        let code = Self {
            ops: ops.collect(),
            frame_size: chunk.frame_size,
            plain_window: if is_plain { window } else { 0 },
            cost: fuel_cost(chunk.ops.len()),
            strings,
            shapes: shapes.collect(),
            lambdas,
            chunk: chunk.clone(),
            _charge: heap.charge::<Self>(bytes),
        };
        Gc::new(heap.mc, code)
    }

    #[inline(always)]
    pub(super) fn ops(&self) -> &[Cell<Op>] {
        &self.ops
    }

    #[inline(always)]
    pub(super) fn frame_size(&self) -> usize {
        self.frame_size
    }

    pub(crate) fn op(&self, at: OpIndex) -> Op {
        self.ops[at.0 as usize].get()
    }

    /// The value that the instructions `ops` make, if all they do is load a constant.
    pub(crate) fn constant(&self, ops: &Range<OpIndex>) -> Option<Value<'gc>> {
        Some(match self.chunk.constant(ops)? {
            Op::LoadBool { value, .. } => value.into(),
            Op::LoadInt { value, .. } => value.into(),
            Op::LoadFloat { value, .. } => value.into(),
            Op::LoadChar { value, .. } => value.into(),
            Op::LoadString { string, .. } => self.strings[string.0 as usize].into(),
            _ => Value::NIL,
        })
    }

    /// The value for a frame's `slot` that has none, if one can be had without running any code.
    /// `is_read` says whether the frame will read the slot again. A slot that it will not read may
    /// stay unset, so that a later edit which does read it sees that it has no value.
    pub(crate) fn plain_fill(&self, slot: &Slot, is_read: bool) -> Option<Value<'gc>> {
        match &slot.fill {
            Fill::Zero => Some(Value::ZERO),
            Fill::Code(ops) | Fill::Latest(ops) if is_read => self.constant(ops),
            Fill::Nothing | Fill::Routine { .. } if is_read => None,
            _ => Some(Value::UNSET),
        }
    }
}

/// The inline cache of an instruction. No other part of the instruction can be changed through it.
#[derive(Clone, Copy)]
pub(crate) struct InlineCache<'gc>(pub(super) &'gc Cell<Op>);

impl InlineCache<'_> {
    /// Records the shape and slot in which a `GetField` or `SetField` has found its field.
    #[inline(always)]
    pub(crate) fn fill(self, (id, found_at): (ShapeId, u8)) {
        let mut op = self.0.get();
        if let Op::GetField { shape, slot, .. } | Op::SetField { shape, slot, .. } = &mut op {
            (*shape, *slot) = (id, found_at);
            self.0.set(op);
        }
    }
}
