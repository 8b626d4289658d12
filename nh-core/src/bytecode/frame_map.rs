//! Says what a suspended frame holds in the words of the source. Reload reads frames only through
//! this map, so it does not depend on how code is compiled.

use std::ops::Range;

use super::Reg;
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OpIndex(pub(crate) u32);

/// A place where a frame can be suspended: a call, a wait, a yield or a deferred block's start.
#[derive(Debug)]
pub(crate) struct Site {
    pub(crate) op: OpIndex,
    /// What is called, as the source names it.
    pub(crate) callee: Name,
    /// Every register below this is live.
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

/// A variable, or loop state with a name in parentheses, and where it is in scope.
#[derive(Debug)]
pub(crate) struct LocalRange {
    pub(crate) name: Name,
    pub(crate) reg: Reg,
    pub(crate) storage: Storage,
    pub(crate) ops: Range<OpIndex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Live<'a> {
    Local(&'a str, Storage),
    /// Part of an unfinished expression. These are in the order they were evaluated.
    Operand,
}

#[derive(Debug, Default)]
pub(crate) struct FrameMap {
    /// In the order of the instructions, which is the order of the source.
    pub(crate) sites: Vec<Site>,
    pub(crate) locals: Vec<LocalRange>,
}

impl FrameMap {
    /// The position in `sites` of the one at `op`.
    pub(crate) fn site_at(&self, op: OpIndex) -> Option<usize> {
        self.sites.binary_search_by_key(&op, |site| site.op).ok()
    }

    /// What each live register holds at `site`.
    pub(crate) fn live(&self, site: &Site) -> Vec<Live<'_>> {
        let mut live = vec![Live::Operand; site.height.index()];
        for local in self.locals.iter().filter(|local| local.ops.contains(&site.op)) {
            if let Some(slot) = live.get_mut(local.reg.index()) {
                *slot = Live::Local(&local.name, local.storage);
            }
        }
        live
    }
}
