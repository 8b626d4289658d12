//! Says what a suspended frame holds in the words of the source. Reload and snapshots read frames
//! only through this map, so they do not depend on how code is compiled.

use std::ops::Range;

use super::{Atom, LineId, Reg};
use crate::source::Span;
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct OpIndex(pub(crate) u32);

/// A place where a frame can be suspended: a call, a wait, a yield or a deferred block's start.
#[derive(Debug)]
pub(crate) struct Site {
    pub(crate) op: OpIndex,
    /// For a deferred block's start, that of whatever leaves the scope.
    pub(crate) span: Span,
    pub(crate) line: LineId,
    /// What is called, as the source names it.
    pub(crate) callee: Atom,
    /// No register from this one on is live.
    pub(crate) height: Reg,
}

/// How a register holds its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    Direct,
    /// Through a cell that closures share.
    Cell,
    /// Not a variable: the site at which to go on after a deferred block.
    Link,
}

/// What a slot can be given when an earlier version of its frame had nothing for it.
#[derive(Clone, Debug)]
pub(crate) enum Fill {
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

/// A register, for as long as it holds one thing.
#[derive(Debug)]
pub(crate) struct Slot {
    /// A variable's. The state of a loop or a deferred block has one in parentheses, and part of an
    /// unfinished expression has none.
    pub(crate) name: Name,
    /// The declaration, or as much of the expression as has been worked out.
    pub(crate) span: Span,
    pub(crate) line: LineId,
    pub(crate) reg: Reg,
    pub(crate) storage: Storage,
    pub(crate) fill: Fill,
    pub(crate) ops: Range<OpIndex>,
}

impl Slot {
    /// Those of loops that only count are variables too, under names that a script cannot write.
    pub(crate) fn is_variable(&self) -> bool {
        matches!(&*self.name, "(count)" | "(pass)")
            || !(self.name.is_empty() || self.name.starts_with('('))
    }
}

#[derive(Debug, Default)]
pub(crate) struct FrameMap {
    /// In the order of the instructions.
    pub(crate) sites: Vec<Site>,
    /// Those that are live at some site. Of two for one register, the later counts.
    pub(crate) slots: Vec<Slot>,
    /// For each parameter, the instructions that make its default.
    pub(crate) defaults: Vec<Option<Range<OpIndex>>>,
}

impl FrameMap {
    pub(crate) fn site_at(&self, op: OpIndex) -> Option<&Site> {
        self.sites.binary_search_by_key(&op, |site| site.op).ok().map(|at| &self.sites[at])
    }

    /// What is live at `site`, in the order of the registers.
    pub(crate) fn live(&self, site: &Site) -> Vec<&Slot> {
        let mut live = vec![None; site.height.index()];
        for slot in self.slots.iter().filter(|slot| slot.ops.contains(&site.op)) {
            if let Some(place) = live.get_mut(slot.reg.index()) {
                *place = Some(slot);
            }
        }
        live.into_iter().flatten().collect()
    }
}
