//! Collects the instructions, registers, labels and tables of one chunk.
//!
//! Registers form a stack: `push` takes one, and `release` frees all that were taken since a
//! `mark`. A register that must outlive a call is recorded with `name` or `hold`, and those records
//! become the slots of the frame map. Jumps name labels until `finish` turns them into distances.

use foldhash::HashMap;

use crate::bytecode::{
    Atom, ChunkId, Fill, FrameMap, Handler, HandlerKind, LineId, Op, OpIndex, Operand, Outline,
    Reg, ShapeSpec, Site, Slot, SlotName, Storage, StringIndex, Target, Window, fuel_cost,
};
use crate::language::Name;
use crate::source::Span;

/// The state of the register stack and its named variables, to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    height: usize,
    open_slots: usize,
}

/// Moves the items of `list` into a new list of just the right size. `list` keeps its capacity, for
/// the next chunk.
pub(super) fn take_snugly<T>(list: &mut Vec<T>) -> Vec<T> {
    let mut taken = Vec::with_capacity(list.len());
    taken.append(list);
    taken
}

/// The chunk being compiled. A builder is reused for chunk after chunk, since growing its lists is
/// much of the work.
#[derive(Default)]
pub(super) struct Builder {
    pub(super) ops: Vec<Op>,
    pub(super) spans: Vec<Span>,
    pub(super) strings: Vec<Name>,
    pub(super) shapes: Vec<ShapeSpec>,
    pub(super) lambdas: Vec<ChunkId>,
    pub(super) handlers: Vec<Handler>,
    pub(super) map: FrameMap,
    pub(super) outline: Outline,
    /// The line of the outline that is being compiled.
    pub(super) line: LineId,
    /// The most registers in use so far. Past [`Reg::COUNT`], registers wrap around and the chunk
    /// is refused.
    pub(super) frame_size: usize,
    /// How many registers are in use now.
    height: usize,
    /// The positions in `handlers` of those that no other handler covers yet.
    outermost: Vec<usize>,
    string_indexes: HashMap<Name, StringIndex>,
    labels: Vec<OpIndex>,
    /// The slots not yet released, each after the number of slots and of sites that came before it.
    open_slots: Vec<(usize, usize, Slot)>,
    /// The released slots that belong in the frame map, each after the number of slots before it.
    closed_slots: Vec<(usize, Slot)>,
    slot_count: usize,
}

impl Builder {
    pub(super) fn here(&self) -> OpIndex {
        OpIndex(self.ops.len() as u32)
    }

    pub(super) fn emit(&mut self, span: Span, op: Op) {
        self.ops.push(op);
        self.spans.push(span);
    }

    /// Emits an instruction at which the frame can be suspended. The registers below `height` are
    /// those that it keeps.
    pub(super) fn emit_site(&mut self, span: Span, op: Op, callee: Atom, height: Reg) {
        self.map.sites.push(Site { op: self.here(), span, line: self.line, callee, height });
        self.emit(span, op);
    }

    pub(super) fn copy(&mut self, span: Span, dst: Reg, src: Reg) {
        if dst != src {
            self.emit(span, Op::Move { dst, src });
        }
    }

    /// Makes a label, which jumps can name before [`Self::place`] says where it is.
    pub(super) fn label(&mut self) -> Target {
        self.labels.push(OpIndex(u32::MAX));
        Target(self.labels.len() as i32 - 1)
    }

    /// Makes `label` stand for the next instruction to be emitted.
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
        let at = self.handlers.len();
        while let Some(inner) =
            self.outermost.pop_if(|last| self.handlers[*last].ops.start >= start)
        {
            self.handlers[inner].outer = Some(at);
        }
        self.outermost.push(at);
        self.handlers.push(Handler { ops: start..self.here(), kind, outer: None });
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

    /// Takes the first free register.
    pub(super) fn push(&mut self) -> Reg {
        self.height += 1;
        self.frame_size = self.frame_size.max(self.height);
        Reg::new(self.height - 1)
    }

    /// Gives the first free register without taking it, and makes the frame large enough to include
    /// it.
    pub(super) fn scratch(&mut self) -> Reg {
        self.frame_size = self.frame_size.max(self.height + 1);
        self.top()
    }

    /// The registers from `first` to the top.
    pub(super) fn window(&self, first: Reg) -> Window {
        Window { first, count: self.height.wrapping_sub(first.index()) as u16 }
    }

    /// Records that `reg` holds `name` from here until it is released.
    pub(super) fn name(
        &mut self,
        reg: Reg,
        (name, span): (SlotName, Span),
        storage: Storage,
        fill: Fill,
    ) {
        let (ops, line) = (self.here()..OpIndex(u32::MAX), self.line);
        let slot = Slot { name, span, line, reg, storage, fill, ops };
        self.open_slots.push((self.slot_count, self.map.sites.len(), slot));
        self.slot_count += 1;
    }

    /// Replaces the fill of the slot that is open in `reg`.
    pub(super) fn refill(&mut self, reg: Reg, fill: Fill) {
        let open = self.open_slots.iter_mut().rfind(|(.., slot)| slot.reg == reg);
        open.into_iter().for_each(|(.., slot)| slot.fill = fill.clone());
    }

    /// Records that `reg` holds the value of the expression at `span`, from here until it is
    /// released. Any call before then may suspend the frame, and a register that is neither named
    /// nor held is lost to reload and snapshots.
    pub(super) fn hold(&mut self, reg: Reg, span: Span, fill: Fill) {
        self.name(reg, (SlotName::Operand, span), Storage::Direct, fill);
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { height: self.height, open_slots: self.open_slots.len() }
    }

    /// Frees the registers taken since `mark`, and ends the slots begun since.
    pub(super) fn release(&mut self, mark: Mark) {
        self.height = mark.height;
        if self.open_slots.len() == mark.open_slots {
            return;
        }
        let end = self.here();
        for (order, sites_before, mut slot) in self.open_slots.drain(mark.open_slots..) {
            let is_live_at_a_site = match &self.map.sites[sites_before..] {
                [] => false,
                [only] => slot.reg < only.height,
                _ => true,
            };
            // A task that fails stands between two statements, where any variable may be live.
            if is_live_at_a_site || !slot.is_operand() {
                slot.ops.end = end;
                self.closed_slots.push((order, slot));
            }
        }
    }

    /// Completes the frame map and the jumps, and resets the builder's private state for reuse.
    pub(super) fn finish(&mut self) {
        self.release(Mark { height: 0, open_slots: 0 });
        self.closed_slots.sort_unstable_by_key(|closed| closed.0);
        self.map.slots = self.closed_slots.drain(..).map(|closed| closed.1).collect();
        self.resolve_labels();
        self.labels.clear();
        self.outermost.clear();
        self.string_indexes.clear();
        // Clearing a map takes time in proportion to its capacity.
        self.string_indexes.shrink_to(64);
        (self.slot_count, self.line) = (0, LineId::default());
    }

    /// Turns labels into distances.
    fn resolve_labels(&mut self) {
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
