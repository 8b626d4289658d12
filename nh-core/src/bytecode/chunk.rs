//! The compiled form of one function, lambda or initialiser.

use std::ops::Range;
use std::sync::Arc;

use super::{FrameMap, Op, OpIndex, Reg, Regs, Storage};
use crate::Signature;
use crate::source::{Location, SourceFile, Span};
use crate::syntax::Fingerprint;
use crate::syntax::ast::{FunctionKind, Name, TableName};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChunkId(pub(crate) u32);

#[derive(Debug)]
pub(crate) struct Chunk {
    pub(crate) signature: Signature,
    pub(crate) kind: FunctionKind,
    /// The key of the function or global whose text holds it.
    pub(crate) owner: Name,
    pub(crate) role: ChunkRole,
    pub(crate) span: Span,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) file: Arc<SourceFile>,
    pub(crate) strict: bool,
    /// Errors blame the caller of a library function.
    pub(crate) is_library: bool,

    pub(crate) frame_size: usize,
    pub(crate) ops: Vec<Op>,
    /// The source of each instruction.
    pub(crate) spans: Vec<Span>,
    pub(crate) strings: Vec<Name>,
    pub(crate) shapes: Vec<ShapeSpec>,
    /// These are compiled first, so their ids are lower than this chunk's.
    pub(crate) lambdas: Vec<ChunkId>,
    pub(crate) captures: Vec<Capture>,
    /// Inner ones first.
    pub(crate) handlers: Vec<Handler>,
    pub(crate) map: FrameMap,
}

#[derive(Debug)]
pub(crate) enum ChunkRole {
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
pub(crate) struct Sibling {
    pub(crate) label: Name,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) chunk: ChunkId,
}

impl Chunk {
    /// Where a bridge starts a task's own function, and where it makes any other call.
    pub(crate) const TASK_ENTRY: OpIndex = OpIndex(0);
    pub(crate) const CALL_ENTRY: OpIndex = OpIndex(3);

    /// The code at the bottom of every stack, and beneath a call into another script.
    pub(crate) fn bridge() -> Self {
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
        }
    }

    pub(crate) fn is_bridge(&self) -> bool {
        matches!(self.role, ChunkRole::Bridge)
    }

    pub(crate) fn locate(&self, op: OpIndex) -> Location {
        self.file.locate(self.spans[op.0 as usize])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Capture {
    pub(crate) name: Name,
    pub(crate) storage: Storage,
}

/// The keys of a table literal.
#[derive(Debug)]
pub(crate) struct ShapeSpec {
    pub(crate) name: Option<TableName>,
    pub(crate) keys: Vec<Name>,
}

/// What to do when an error or a cancellation unwinds through `ops`.
#[derive(Debug)]
pub(crate) struct Handler {
    pub(crate) ops: Range<OpIndex>,
    pub(crate) kind: HandlerKind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum HandlerKind {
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
