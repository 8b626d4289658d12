//! Says what a suspended frame holds in the words of the source. Reload and snapshots read frames
//! only through this map, so they do not depend on how code is compiled.

use std::fmt;
use std::ops::Range;

use super::{Atom, LineId, Reg};
use crate::language::{Hidden, Name};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpIndex(pub u32);

/// A place where a frame can be suspended: a call, a wait, a yield or a deferred block's start.
#[derive(Debug)]
pub struct Site {
    pub op: OpIndex,
    /// For a deferred block's start, that of whatever leaves the scope.
    pub span: Span,
    pub line: LineId,
    /// What is called, as the source names it.
    pub callee: Atom,
    /// No register from this one on is live.
    pub height: Reg,
}

/// How a register holds its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Direct,
    /// Through a cell that closures share.
    Cell,
    /// Not a variable: the site at which to go on after a deferred block.
    Link,
}

/// What a slot can be given when an earlier version of its frame had nothing for it.
#[derive(Clone, Debug)]
pub enum Fill {
    Nothing,
    /// Any number will do.
    Zero,
    /// It is an argument, and may have been left out.
    Omitted,
    /// What these instructions make.
    Code(Range<OpIndex>),
    /// Likewise; and if that is a constant, it comes before what the frame had, unless the frame had
    /// changed it.
    Latest(Range<OpIndex>),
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

/// The inverse of [`SlotName::spelled`].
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
    pub name: SlotName,
    /// The declaration, or as much of the expression as has been worked out.
    pub span: Span,
    pub line: LineId,
    pub reg: Reg,
    pub storage: Storage,
    pub fill: Fill,
    pub ops: Range<OpIndex>,
}

impl Slot {
    /// The name of the script's own variable that the register holds, if it holds one.
    pub fn local(&self) -> Option<&str> {
        if let SlotName::Local(name) = &self.name { Some(name) } else { None }
    }

    /// Whether it is a local, or the variable of a loop that only counts its passes.
    pub fn is_variable(&self) -> bool {
        matches!(self.name, SlotName::Local(_) | SlotName::Hidden(Hidden::Count | Hidden::Pass))
    }

    pub fn is_operand(&self) -> bool {
        self.name == SlotName::Operand
    }

    pub fn holds(&self, hidden: Hidden) -> bool {
        self.name == SlotName::Hidden(hidden)
    }
}

#[derive(Debug, Default)]
pub struct FrameMap {
    /// In the order of the instructions.
    pub sites: Vec<Site>,
    /// Those that are live at some site. Of two for one register, the later counts.
    pub slots: Vec<Slot>,
    /// For each parameter, the instructions that make its default.
    pub defaults: Vec<Option<Range<OpIndex>>>,
}

impl FrameMap {
    pub fn site_at(&self, op: OpIndex) -> Option<&Site> {
        self.sites.binary_search_by_key(&op, |site| site.op).ok().map(|at| &self.sites[at])
    }

    /// What is live at `site`, in the order of the registers.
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
