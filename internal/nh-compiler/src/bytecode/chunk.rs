//! The compiled form of one function, lambda or initialiser.

use std::ops::Range;
use std::sync::Arc;

use super::{
    Fill, FrameMap, Op, OpIndex, Operand, Outline, Reg, Regs, Site, Slot, Storage, Window,
};
use crate::Signature;
use crate::language::{FunctionKind, Name, TableName};
use crate::signature::Arity;
use crate::source::{Fingerprint, Location, SourceFile, Span};

/// The files that a program was compiled from, the script's own first.
pub type Origin = Arc<[Arc<SourceFile>]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChunkId(pub u32);

#[derive(Debug)]
pub struct Chunk {
    pub signature: Signature,
    pub kind: FunctionKind,
    /// The key of the function or global whose text holds it.
    pub owner: Name,
    pub role: ChunkRole,
    pub span: Span,
    pub fingerprint: Fingerprint,
    pub file: Arc<SourceFile>,
    pub origin: Origin,
    pub strict: bool,
    /// Errors blame the caller of a library function.
    pub is_library: bool,

    pub frame_size: usize,
    pub ops: Vec<Op>,
    /// The source of each instruction.
    pub spans: Vec<Span>,
    pub strings: Vec<Name>,
    pub shapes: Vec<ShapeSpec>,
    /// These are compiled first, so their ids are lower than this chunk's.
    pub lambdas: Vec<ChunkId>,
    pub captures: Vec<Capture>,
    /// In the order that they end, inner ones first.
    pub handlers: Vec<Handler>,
    pub map: FrameMap,
    pub outline: Outline,
}

#[derive(Debug)]
pub enum ChunkRole {
    Function,
    Initialiser,
    /// `siblings` is every lambda of the owner, this one being at `position`.
    Lambda {
        position: usize,
        siblings: Arc<[Sibling]>,
    },
    Bridge,
}

/// What tells one lambda from the others in its function.
#[derive(Debug)]
pub struct Sibling {
    pub label: Name,
    pub fingerprint: Fingerprint,
    pub chunk: ChunkId,
}

impl Chunk {
    /// Where a bridge starts a task's own function, and where it makes any other call.
    pub const TASK_ENTRY: OpIndex = OpIndex(0);
    pub const CALL_ENTRY: OpIndex = OpIndex(3);

    /// The code at the bottom of every stack, and beneath a call into another script.
    pub fn bridge() -> Self {
        let entry = |starts_tasks| {
            [Op::Enter { starts_tasks }, Op::Halt {}, Op::Return { src: Reg::new(0) }]
        };
        let ops = [entry(false), entry(true)].concat();
        Self {
            signature: Signature::new(""),
            kind: FunctionKind::Plain,
            owner: Name::default(),
            role: ChunkRole::Bridge,
            span: Span::default(),
            fingerprint: Fingerprint::of(std::iter::empty()),
            file: SourceFile::new("", String::new()),
            origin: Origin::default(),
            strict: false,
            is_library: true,
            frame_size: 2,
            spans: vec![Span::default(); ops.len()],
            ops,
            strings: Vec::new(),
            shapes: Vec::new(),
            lambdas: Vec::new(),
            captures: Vec::new(),
            handlers: Vec::new(),
            map: FrameMap::default(),
            outline: Outline::default(),
        }
    }

    /// A function that works out one expression of this chunk. It takes the registers below `result`
    /// as arguments, and has the same captures.
    pub fn excerpt(&self, ops: &Range<OpIndex>, result: Reg) -> Self {
        let (first, range) = (ops.start.0, ops.start.0 as usize..ops.end.0 as usize);
        let sites = self.map.sites.iter().filter(|site| ops.contains(&site.op));
        let sites = sites.map(|site| Site { op: OpIndex(site.op.0 - first), ..*site }).collect();
        Self {
            signature: Signature::new(self.signature.name())
                .with_arity(Arity::exactly(result.index())),
            owner: self.owner.clone(),
            role: ChunkRole::Initialiser,
            span: self.span,
            file: self.file.clone(),
            origin: self.origin.clone(),
            strict: self.strict,
            is_library: self.is_library,
            frame_size: self.frame_size,
            ops: [&self.ops[range.clone()], &[Op::Return { src: result }]].concat(),
            spans: [&self.spans[range], &[self.span]].concat(),
            strings: self.strings.clone(),
            shapes: self.shapes.clone(),
            lambdas: self.lambdas.clone(),
            map: FrameMap { sites, ..FrameMap::default() },
            ..Self::bridge()
        }
    }

    /// The one instruction of `ops`, if that only loads a constant.
    pub fn constant(&self, ops: &Range<OpIndex>) -> Option<Op> {
        use Op::{LoadBool, LoadChar, LoadFloat, LoadInt, LoadNil, LoadString};
        match self.ops[ops.start.0 as usize..ops.end.0 as usize] {
            [
                op @ (LoadNil { .. }
                | LoadBool { .. }
                | LoadInt { .. }
                | LoadFloat { .. }
                | LoadChar { .. }
                | LoadString { .. }),
            ] => Some(op),
            _ => None,
        }
    }

    /// The local that an operand is a mere copy of. Code that reads it in place holds no such operand.
    pub fn copied_local(&self, slot: &Slot) -> Option<Reg> {
        let (Fill::Code(ops) | Fill::Latest(ops)) = &slot.fill else { return None };
        match self.ops[ops.start.0 as usize..ops.end.0 as usize] {
            [Op::Move { src, .. }] if slot.is_operand() => Some(src),
            _ => None,
        }
    }

    /// Whether a frame that goes on from `site` may use `slot` before it is given a value anew.
    pub fn is_read_after(&self, site: &Site, slot: &Slot) -> bool {
        // Asking this of every slot takes quadratic time, and saying yes is always safe.
        if site.height.index() * self.outline.terms.len() > 1 << 24 {
            return true;
        }
        let (start, site, end) =
            (slot.ops.start.0 as usize, site.op.0 as usize, slot.ops.end.0 as usize);
        let mut from = site + 1;
        for (at, op) in self.ops.iter().enumerate().take(end).skip(site) {
            if let Op::Loop { to, .. } | Op::ForLoop { to, .. } | Op::EnterCleanup { to, .. } = op {
                let top = (at + 1).saturating_add_signed(to.0 as isize);
                from = if top >= start { from.min(top) } else { from };
            }
        }
        let names_it = |mut op: Op| {
            let mut is_named = false;
            op.for_each_operand(|operand| {
                is_named |= matches!(operand, Operand::Registers(Window { first, count })
                    if (first.index()..first.index() + usize::from(count)).contains(&slot.reg.index()));
            });
            // A yield saves every register, used or not.
            if let Op::Yield { src, .. } = op { src == slot.reg } else { is_named }
        };
        // What has no name is there only to be used, perhaps just after its release.
        slot.local().is_none() || self.ops[from.min(end)..end].iter().copied().any(names_it)
    }

    /// The handlers that cover `op`, innermost first.
    pub fn handlers_at(&self, op: OpIndex) -> impl Iterator<Item = &Handler> {
        let first = self.handlers.get(self.handlers.partition_point(|it| it.ops.end <= op));
        std::iter::successors(first, |inner| self.handlers.get(inner.outer?))
            .filter(move |handler| handler.ops.contains(&op))
    }

    pub fn is_lambda(&self) -> bool {
        matches!(self.role, ChunkRole::Lambda { .. })
    }

    pub fn is_bridge(&self) -> bool {
        matches!(self.role, ChunkRole::Bridge)
    }

    pub fn locate(&self, op: OpIndex) -> Location {
        self.file.locate(self.spans[op.0 as usize])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capture {
    pub name: Name,
    pub storage: Storage,
}

/// The keys of a table literal.
#[derive(Clone, Debug)]
pub struct ShapeSpec {
    pub name: Option<TableName>,
    pub keys: Vec<Name>,
}

/// What to do when an error or a cancellation unwinds through `ops`.
#[derive(Debug)]
pub struct Handler {
    pub ops: Range<OpIndex>,
    pub kind: HandlerKind,
    /// The position of the innermost handler around this one.
    pub outer: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum HandlerKind {
    Recover {
        error: Reg,
        at: OpIndex,
    },
    /// With `closes`, it is not the script's own: it closes the generator of a loop, held there.
    Cleanup {
        state: Regs<2>,
        at: OpIndex,
        closes: Option<Reg>,
    },
    /// `ops` is a deferred block, which may be running on behalf of an earlier unwinding.
    InCleanup {
        state: Regs<2>,
    },
}
