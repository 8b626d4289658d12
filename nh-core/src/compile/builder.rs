//! Collects the instructions, registers, labels and tables of one chunk.

use std::collections::HashMap;

use crate::bytecode::{
    ChunkId, FrameMap, Handler, HandlerKind, LocalRange, Op, OpIndex, Operand, Reg, ShapeSpec,
    Site, Storage, StringIndex, Target, Window, fuel_cost,
};
use crate::source::Span;
use crate::syntax::ast::Name;

/// The state of the register stack and its named variables, to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    height: usize,
    open_locals: usize,
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) ops: Vec<Op>,
    pub(super) spans: Vec<Span>,
    pub(super) strings: Vec<Name>,
    pub(super) shapes: Vec<ShapeSpec>,
    pub(super) lambdas: Vec<ChunkId>,
    pub(super) handlers: Vec<Handler>,
    pub(super) map: FrameMap,
    /// Past [`Reg::COUNT`], registers wrap around and the chunk is refused.
    pub(super) frame_size: usize,
    height: usize,
    string_indexes: HashMap<Name, StringIndex>,
    labels: Vec<OpIndex>,
    open_locals: Vec<usize>,
}

impl Builder {
    pub(super) fn here(&self) -> OpIndex {
        OpIndex(self.ops.len() as u32)
    }

    pub(super) fn emit(&mut self, span: Span, op: Op) {
        self.ops.push(op);
        self.spans.push(span);
    }

    /// Emits an instruction at which the frame can be suspended, with the registers below `height`.
    pub(super) fn emit_site(&mut self, span: Span, op: Op, callee: &str, height: Reg) {
        self.map.sites.push(Site { op: self.here(), callee: callee.into(), height });
        self.emit(span, op);
    }

    pub(super) fn copy(&mut self, span: Span, dst: Reg, src: Reg) {
        if dst != src {
            self.emit(span, Op::Move { dst, src });
        }
    }

    pub(super) fn label(&mut self) -> Target {
        self.labels.push(OpIndex(u32::MAX));
        Target(self.labels.len() as i32 - 1)
    }

    pub(super) fn place(&mut self, label: Target) {
        self.labels[label.0 as usize] = self.here();
    }

    pub(super) fn label_here(&mut self) -> Target {
        let label = self.label();
        self.place(label);
        label
    }

    /// The fuel for one pass of the loop that starts at `top` and ends here.
    pub(super) fn cost_since(&self, top: Target) -> u16 {
        fuel_cost(self.ops.len() - self.labels[top.0 as usize].0 as usize)
    }

    /// Adds a handler for the instructions from `start` to here.
    pub(super) fn handle(&mut self, start: OpIndex, kind: HandlerKind) {
        self.handlers.push(Handler { ops: start..self.here(), kind });
    }

    pub(super) fn string(&mut self, text: &str) -> StringIndex {
        if let Some(&index) = self.string_indexes.get(text) {
            return index;
        }
        let index = StringIndex(self.strings.len() as u32);
        self.strings.push(text.into());
        self.string_indexes.insert(text.into(), index);
        index
    }

    /// The first free register.
    pub(super) fn top(&self) -> Reg {
        Reg::new(self.height)
    }

    pub(super) fn push(&mut self) -> Reg {
        self.height += 1;
        self.frame_size = self.frame_size.max(self.height);
        Reg::new(self.height - 1)
    }

    /// The first free register, which the frame is made large enough to include.
    pub(super) fn scratch(&mut self) -> Reg {
        self.frame_size = self.frame_size.max(self.height + 1);
        self.top()
    }

    /// The registers from `first` to the top.
    pub(super) fn window(&self, first: Reg) -> Window {
        Window { first, count: self.height.wrapping_sub(first.index()) as u16 }
    }

    /// Records that `reg` holds `name` from here until it is released.
    pub(super) fn name(&mut self, reg: Reg, name: &str, storage: Storage) {
        self.open_locals.push(self.map.locals.len());
        let ops = self.here()..OpIndex(u32::MAX);
        self.map.locals.push(LocalRange { name: name.into(), reg, storage, ops });
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { height: self.height, open_locals: self.open_locals.len() }
    }

    pub(super) fn release(&mut self, mark: Mark) {
        self.height = mark.height;
        let end = self.here();
        for local in self.open_locals.drain(mark.open_locals..) {
            self.map.locals[local].ops.end = end;
        }
    }

    /// Turns labels into distances.
    pub(super) fn resolve_labels(&mut self) {
        for (at, op) in self.ops.iter_mut().enumerate() {
            op.for_each_operand(|operand| {
                if let Operand::Target(target) = operand {
                    target.0 =
                        (self.labels[target.0 as usize].0 as i32).wrapping_sub(at as i32 + 1);
                }
            });
        }
    }
}
