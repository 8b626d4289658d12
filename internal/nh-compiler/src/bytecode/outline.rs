//! The shape of a function's source, kept so that a reload can tell what an edit did to it.
//!
//! It depends on the tree alone, never on the code that was made from it.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use crate::source::Span;

/// A name, a literal or an operation, as a hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

impl Atom {
    pub const CALL: Self = Self(0);
    /// A lambda's body has an outline of its own.
    pub const LAMBDA: Self = Self(1);
    /// `wait` or `yield`, either of which an edit may turn into the other.
    pub const PAUSE: Self = Self(2);

    pub fn of(parts: impl Hash) -> Self {
        Self((foldhash::fast::FixedState::with_seed(0).hash_one(parts) >> 32) as u32)
    }

    /// A mention of the function with this key.
    pub fn function(key: &str) -> Self {
        Self::of(('#', key))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub atom: Atom,
    pub span: Span,
}

/// Indexes [`Outline::lines`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LineKind {
    Declaration,
    Statement,
    Return,
    /// It only groups others.
    Block,
    /// Of the branches inside it, one runs.
    Choice,
    Branch,
    /// Its terms are worked out anew for each pass.
    While,
    /// Its terms are worked out once.
    For,
    Defer,
}

/// A simple statement, or the head of one that holds others.
#[derive(Debug)]
pub struct Line {
    pub kind: LineKind,
    /// It is a loop that nothing but an error or a cancellation ends.
    pub is_endless: bool,
    pub span: Span,
    /// In the order that they are worked out.
    pub terms: Range<u32>,
    pub parent: LineId,
    /// The first line after all those inside it.
    pub end: LineId,
}

#[derive(Debug, Default)]
pub struct Outline {
    /// Each before those inside it. The first is the whole function.
    pub lines: Vec<Line>,
    pub terms: Vec<Term>,
}

impl Outline {
    pub fn line(&self, id: LineId) -> &Line {
        &self.lines[id.0 as usize]
    }

    pub fn terms_of(&self, id: LineId) -> &[Term] {
        let Range { start, end } = self.line(id).terms;
        &self.terms[start as usize..end as usize]
    }

    /// A line and those around it, outermost first.
    pub fn path_to(&self, id: LineId) -> Vec<LineId> {
        let outward =
            std::iter::successors(Some(id), |&id| (id.0 > 0).then(|| self.line(id).parent));
        let mut path: Vec<_> = outward.collect();
        path.reverse();
        path
    }
}
