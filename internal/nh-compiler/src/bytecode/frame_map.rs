//! Says what a suspended frame holds in the words of the source. Reload and snapshots read frames
//! only through this map, so they do not depend on how code is compiled.
//!
//! A *site* is an instruction at which a frame can be suspended. A *slot* is a register, for as
//! long as it holds one variable or one operand. This function has two sites:
//!
//! ```text
//! #f(a) >
//!     b := a + 1.
//!     /wait/b.           // live: a, b
//!     << b * 2 + /g/.    // live: a, b, and the operand `b * 2`
//! <
//! ```

use std::fmt;
use std::ops::Range;

use super::{Atom, LineId, Reg};
use crate::language::{Hidden, Name};
use crate::source::Span;

/// The position of an instruction in its chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpIndex(pub u32);

/// A place where a frame can be suspended: a call, a wait, a yield or a deferred block's start.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The instruction at which the frame is suspended.
    pub op: OpIndex,
    /// The source of the call, wait or yield. For a deferred block's start, it is the source of
    /// whatever leaves the scope.
    pub span: Span,
    /// The line of the outline that the site is in.
    pub line: LineId,
    /// What is called, as the source names it.
    pub callee: Atom,
    /// How many registers are in use: none from this one on is live.
    pub height: Reg,
}

/// How a register holds its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// The register holds the value itself.
    Direct,
    /// The register holds a cell, through which closures share the variable.
    Cell,
    /// The register holds no variable, but the site at which to go on after a deferred block.
    Link,
}

/// How to give a slot a value when a reload or a snapshot has none for it.
#[derive(Clone, Debug)]
pub enum Fill {
    /// There is no way to make the value.
    Nothing,
    /// Any number will do, so the slot is given 0.
    Zero,
    /// The slot is an argument, and is treated as one that the caller left out.
    Omitted,
    /// The slot is given the value that these instructions make.
    Code(Range<OpIndex>),
    /// The slot is given the value that these instructions make, as with `Code`. If they only load
    /// a constant, a reload also puts that constant in place of the value that the frame had,
    /// unless it is a variable that the old code may have changed.
    Latest(Range<OpIndex>),
    /// The slot is a nested routine of Danmakufu script, which these instructions make in `result` from
    /// the registers below that. A reload always makes it anew, since it may now use other variables.
    Routine { ops: Range<OpIndex>, result: Reg },
}

impl Fill {
    /// The instructions that make the value of the slot in `reg`, and the register that they leave it in.
    pub fn making(&self, reg: Reg) -> Option<(&Range<OpIndex>, Reg)> {
        match self {
            Self::Code(ops) | Self::Latest(ops) => Some((ops, reg)),
            Self::Routine { ops, result } => Some((ops, *result)),
            Self::Nothing | Self::Zero | Self::Omitted => None,
        }
    }
}

/// What a register holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SlotName {
    /// A variable that the script has declared.
    Local(Name),
    /// The state of a loop or of a deferred block.
    Hidden(Hidden),
    /// A part of an expression that is not finished yet.
    Operand,
}

impl SlotName {
    /// Reads a name as the syntax tree declares it and a snapshot stores it.
    pub fn spelled(name: &str) -> Self {
        match Hidden::spelled(name) {
            Some(hidden) => Self::Hidden(hidden),
            None if name.is_empty() => Self::Operand,
            None => Self::Local(name.into()),
        }
    }
}

/// Writes the spelling that [`SlotName::spelled`] reads. An operand's is empty.
impl fmt::Display for SlotName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(name) => f.write_str(name),
            Self::Hidden(hidden) => f.write_str(&hidden.spelling()),
            Self::Operand => Ok(()),
        }
    }
}

/// A register, for as long as it holds one thing.
#[derive(Debug)]
pub struct Slot {
    /// What the register holds.
    pub name: SlotName,
    /// The variable's declaration, or as much of the expression as has been worked out.
    pub span: Span,
    /// The line of the outline in which the slot begins.
    pub line: LineId,
    /// The register.
    pub reg: Reg,
    /// How the register holds its value.
    pub storage: Storage,
    /// How to make a value for the slot when a frame has none.
    pub fill: Fill,
    /// The instructions during which the register holds this.
    pub ops: Range<OpIndex>,
}

impl Slot {
    /// The name of the script's own variable that the register holds, if it holds one.
    #[inline]
    pub fn local(&self) -> Option<&str> {
        if let SlotName::Local(name) = &self.name { Some(name) } else { None }
    }

    /// Whether the slot is a local, or the hidden variable of a loop that counts its passes.
    #[inline]
    pub fn is_variable(&self) -> bool {
        matches!(self.name, SlotName::Local(_) | SlotName::Hidden(Hidden::Count | Hidden::Pass))
    }

    /// Whether the slot is a part of an unfinished expression.
    #[inline]
    pub fn is_operand(&self) -> bool {
        self.name == SlotName::Operand
    }

    /// Whether the slot is this hidden variable.
    #[inline]
    pub fn holds(&self, hidden: Hidden) -> bool {
        self.name == SlotName::Hidden(hidden)
    }
}

/// Where the frames of one chunk can be suspended, and what their registers hold there.
#[derive(Debug, Default)]
pub struct FrameMap {
    /// Every site, in the order of the instructions.
    pub sites: Vec<Site>,
    /// Every variable, and the operands that are live at some site. Where two cover one register, the later counts.
    pub slots: Vec<Slot>,
    /// For each parameter, the instructions that make its default, if it has one.
    pub defaults: Vec<Option<Range<OpIndex>>>,
}

impl FrameMap {
    /// The site at the instruction `op`, if a frame can be suspended there.
    #[inline]
    pub fn site_at(&self, op: OpIndex) -> Option<&Site> {
        self.sites.binary_search_by_key(&op, |site| site.op).ok().map(|at| &self.sites[at])
    }

    /// The slots that are live at `site`, in the order of the registers.
    pub fn live(&self, site: &Site) -> Vec<&Slot> {
        let mut live = vec![None; site.height.index()];
        for slot in self.slots.iter().filter(|slot| slot.ops.contains(&site.op)) {
            if let Some(place) = live.get_mut(slot.reg.index()) {
                *place = Some(slot);
            }
        }
        live.into_iter().flatten().collect()
    }
}
