//! The compiled form of one function, lambda or initialiser.

use std::ops::Range;
use std::sync::Arc;

use super::{
    Atom, Fill, FrameMap, Op, OpIndex, Operand, Outline, Reg, Regs, Site, Slot, Storage, Window,
};
use crate::Signature;
use crate::catalogue::{BuiltinId, Intrinsic, Unary};
use crate::language::{FunctionKind, Name, TableName};
use crate::signature::Arity;
use crate::source::{Fingerprint, Location, SourceFile, Span};

/// The files that a program was compiled from, the script's own first.
pub type Origin = Arc<[Arc<SourceFile>]>;

/// Indexes the chunks of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChunkId(pub u32);

/// The compiled form of one function, lambda or initialiser: its instructions, the tables that they
/// index, and what reload and snapshots need in order to read its frames.
#[derive(Debug)]
pub struct Chunk {
    /// The function's name, parameters and arity.
    pub signature: Signature,
    /// What calling the chunk does: run it, start a task, or make a generator or a struct.
    pub kind: FunctionKind,
    /// The key of the function or global whose text holds this code.
    pub owner: Name,
    /// What the chunk was compiled from.
    pub role: ChunkRole,
    /// Where the function or initialiser is in `file`.
    pub span: Span,
    /// A hash of the chunk's source, which tells a reload whether it was edited.
    pub fingerprint: Fingerprint,
    /// The file that the chunk's spans are in.
    pub file: Arc<SourceFile>,
    /// Every file of the version of the script that the chunk belongs to.
    pub origin: Origin,
    /// Whether the file is `@strict`, so that reading something absent is an error.
    pub strict: bool,
    /// Whether this is nh's own code: the library or the bridge. An error's location and stack
    /// leave out such frames, and so blame the caller.
    pub is_library: bool,

    /// How many registers a frame of this chunk has.
    pub frame_size: usize,
    /// The instructions.
    pub ops: Vec<Op>,
    /// For each instruction, the source that it was compiled from.
    pub spans: Vec<Span>,
    /// The strings that `StringIndex` operands index.
    pub strings: Vec<Name>,
    /// The layouts of table literals, which `ShapeIndex` operands index.
    pub shapes: Vec<ShapeSpec>,
    /// The lambdas that `LambdaIndex` operands index. They are compiled first, so their ids are
    /// lower than this chunk's.
    pub lambdas: Vec<ChunkId>,
    /// The outer variables that a closure of this chunk holds, in the order of their indexes.
    pub captures: Vec<Capture>,
    /// The handlers for unwinding, in the order that their ranges end, inner ones first.
    pub handlers: Vec<Handler>,
    /// Where a frame can be suspended, and what its registers hold there.
    pub map: FrameMap,
    /// The statements of the source, for a reload to compare.
    pub outline: Outline,
}

/// What a chunk was compiled from.
#[derive(Debug)]
pub enum ChunkRole {
    /// A function that is declared by name.
    Function,
    /// The initial value of a global or of one of its fields, or an excerpt of another chunk.
    Initialiser,
    /// A lambda. `siblings` lists every lambda of the same owner, with this one at `position`.
    Lambda {
        position: usize,
        siblings: Arc<[Sibling]>,
    },
    Bridge,
}

/// What tells one lambda from the others in its function.
#[derive(Debug)]
pub struct Sibling {
    /// The variable or field that the lambda is stored in, or else `lambda` or `@async`.
    pub label: Name,
    /// A hash of the lambda's source.
    pub fingerprint: Fingerprint,
    /// The lambda's code.
    pub chunk: ChunkId,
}

impl Chunk {
    /// The instruction at which a bridge starts a task's own function.
    pub const TASK_ENTRY: OpIndex = OpIndex(0);
    /// The instruction at which a bridge makes any other call.
    pub const CALL_ENTRY: OpIndex = OpIndex(3);

    /// Makes the bridge: the code of the frame at the bottom of every stack, and beneath a call
    /// into another script. It makes one call, then leaves the interpreter.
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

    /// Copies the instructions `ops` as a function of their own, which a reload can run out of turn.
    ///
    /// The function takes the registers below `height` as arguments, reads the same captures as this
    /// chunk, and returns the register `result`.
    pub fn excerpt(&self, ops: &Range<OpIndex>, height: Reg, result: Option<Reg>) -> Self {
        let last = result.map_or(Op::ReturnNil {}, |src| Op::Return { src });
        let (first, range) = (ops.start.0, ops.start.0 as usize..ops.end.0 as usize);
        let sites = self.map.sites.iter().filter(|site| ops.contains(&site.op));
        let sites = sites.map(|site| Site { op: OpIndex(site.op.0 - first), ..*site }).collect();
        Self {
            signature: Signature::new(self.signature.name())
                .with_arity(Arity::exactly(height.index())),
            owner: self.owner.clone(),
            role: ChunkRole::Initialiser,
            span: self.span,
            file: self.file.clone(),
            origin: self.origin.clone(),
            strict: self.strict,
            is_library: self.is_library,
            frame_size: self.frame_size,
            ops: [&self.ops[range.clone()], &[last]].concat(),
            spans: [&self.spans[range], &[self.span]].concat(),
            strings: self.strings.clone(),
            shapes: self.shapes.clone(),
            lambdas: self.lambdas.clone(),
            map: FrameMap { sites, ..FrameMap::default() },
            ..Self::bridge()
        }
    }

    /// Gives the instruction in `ops`, if there is only one and it loads a constant.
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

    /// If `slot` is an operand that merely copies a local, gives the local's register. Code that
    /// reads the local in place has no such operand, so a snapshot of it holds no value for `slot`.
    pub fn copied_local(&self, slot: &Slot) -> Option<Reg> {
        let (Fill::Code(ops) | Fill::Latest(ops)) = &slot.fill else { return None };
        match self.ops[ops.start.0 as usize..ops.end.0 as usize] {
            [Op::Move { src, .. }] if slot.is_operand() => Some(src),
            [Op::Unary { function: Unary::Share, a, .. }] if slot.is_operand() => Some(a),
            [Op::CallBuiltin { args, builtin, .. }]
                if slot.is_operand() && builtin == BuiltinId::of(Intrinsic::Share) =>
            {
                Some(args.first)
            }
            _ => None,
        }
    }

    /// Whether a frame that goes on from `site` may use `slot` before it is given a value anew.
    pub fn is_read_after(&self, site: &Site, slot: &Slot) -> bool {
        // Asking this of every slot takes quadratic time, and saying yes is always safe.
        if site.height.index() * self.outline.terms.len() > 1 << 24 {
            return true;
        }
        let has_yet_to_run = site.callee == Atom::STATEMENT;
        let (start, site, end) =
            (slot.ops.start.0 as usize, site.op.0 as usize, slot.ops.end.0 as usize);
        let mut from = site + usize::from(!has_yet_to_run);
        for (at, op) in self.ops.iter().enumerate().take(end).skip(site) {
            if let Op::Loop { to, .. } | Op::ForLoop { to, .. } | Op::EnterCleanup { to, .. } = op {
                let top = (at + 1).saturating_add_signed(to.0 as isize);
                from = if top >= start { from.min(top) } else { from };
            }
        }
        // A slot that is not a local exists only to be used, perhaps just after its release.
        slot.local().is_none() || self.uses(from.min(end)..end, slot.reg)
    }

    /// Whether any of these instructions names `reg`.
    pub fn uses(&self, ops: Range<usize>, reg: Reg) -> bool {
        self.ops[ops].iter().any(|&(mut op)| {
            let mut is_named = false;
            op.for_each_operand(|operand| {
                is_named |= matches!(operand, Operand::Registers(Window { first, count })
                    if (first.index()..first.index() + usize::from(count)).contains(&reg.index()));
            });
            // A yield saves every register, used or not.
            if let Op::Yield { src, .. } = op { src == reg } else { is_named }
        })
    }

    /// The instructions in `range`.
    pub fn ops_in(&self, range: &Range<OpIndex>) -> &[Op] {
        &self.ops[range.start.0 as usize..range.end.0 as usize]
    }

    /// The handlers that cover `op`, innermost first.
    pub fn handlers_at(&self, op: OpIndex) -> impl Iterator<Item = &Handler> {
        let first = self.handlers.get(self.handlers.partition_point(|it| it.ops.end <= op));
        std::iter::successors(first, |inner| self.handlers.get(inner.outer?))
            .filter(move |handler| handler.ops.contains(&op))
    }

    /// Whether the chunk is the body of a lambda.
    #[inline]
    pub fn is_lambda(&self) -> bool {
        matches!(self.role, ChunkRole::Lambda { .. })
    }

    /// Whether the chunk was made by [`Self::bridge`].
    #[inline]
    pub fn is_bridge(&self) -> bool {
        matches!(self.role, ChunkRole::Bridge)
    }

    /// The place in the source that the instruction `op` was compiled from.
    #[inline]
    pub fn locate(&self, op: OpIndex) -> Location {
        self.file.locate(self.spans[op.0 as usize])
    }
}

/// A variable of an enclosing function that a closure holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capture {
    /// The variable's name.
    pub name: Name,
    /// Whether the closure holds a copy of the value, or a cell that it shares.
    pub storage: Storage,
}

/// The layout of a table literal.
#[derive(Clone, Debug)]
pub struct ShapeSpec {
    /// The name of the table's struct or RON variant, if it has one.
    pub name: Option<TableName>,
    /// The keys, in the order that `NewTable` is given their values.
    pub keys: Vec<Name>,
}

/// What to do when an error or a cancellation unwinds through `ops`.
#[derive(Debug)]
pub struct Handler {
    pub ops: Range<OpIndex>,
    pub kind: HandlerKind,
    /// The position in [`Chunk::handlers`] of the innermost handler around this one.
    pub outer: Option<usize>,
}

/// What a handler does with the unwinding that reaches it. `Recover` is a `@recover` block: it puts
/// the error in the register `error`, and goes on at `at`.
#[derive(Clone, Copy, Debug)]
pub enum HandlerKind {
    Recover {
        error: Reg,
        at: OpIndex,
    },
    /// Runs the deferred block at `at`, keeping the reason for the unwinding in `state`.
    ///
    /// With `closes`, the script did not write the block: the compiler added it to close the
    /// generator that a loop holds in that register.
    Cleanup {
        state: Regs<2>,
        at: OpIndex,
        closes: Option<Reg>,
    },
    /// Marks the handler's `ops` as the body of a deferred block, which may be running on behalf of
    /// an earlier unwinding.
    InCleanup {
        state: Regs<2>,
    },
}
