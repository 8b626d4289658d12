//! The shape of a function's source, kept so that a reload can tell what an edit did to it.
//!
//! An outline is a tree of *lines*, one for each statement or branch. Each line has *terms*: hashes
//! of its names, literals and operations, in the order that they are worked out. So the terms of
//! `/wait/(n + 1).` stand for `wait`, `n`, `1`, `+` and the call.
//!
//! An outline depends on the syntax tree alone, never on the code that was made from it.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use crate::source::Span;

/// A name, a literal or an operation, as a hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

impl Atom {
    /// The operation of calling, or a callee that has no name.
    pub const CALL: Self = Self(0);
    /// Stands for any lambda, whose body has an outline of its own.
    pub const LAMBDA: Self = Self(1);
    /// Stands for both `wait` and `yield`, so that an edit may turn either into the other.
    pub const PAUSE: Self = Self(2);

    /// Hashes `parts` into an atom.
    pub fn of(parts: impl Hash) -> Self {
        Self((foldhash::fast::FixedState::with_seed(0).hash_one(parts) >> 32) as u32)
    }

    /// A mention of the function with this key.
    #[inline]
    pub fn function(key: &str) -> Self {
        Self::of(('#', key))
    }
}

/// One name, literal or operation of a line, and where it is in the source.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub atom: Atom,
    pub span: Span,
}

/// Indexes [`Outline::lines`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineId(pub u32);

/// The sort of statement that a line of an outline stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LineKind {
    Declaration,
    Statement,
    Return,
    /// A line that only groups others.
    Block,
    /// An `if`: at most one of the branches inside it runs.
    Choice,
    /// One branch of a choice. Its terms are its condition.
    Branch,
    /// A loop whose terms are worked out anew for each pass.
    While,
    /// A loop whose terms are worked out once, before the first pass.
    For,
    Defer,
}

/// A simple statement, or the head of one that holds others.
#[derive(Debug)]
pub struct Line {
    pub kind: LineKind,
    /// Whether this is a loop that nothing but an error or a cancellation ends.
    pub is_endless: bool,
    pub span: Span,
    /// The line's own part of [`Outline::terms`], in the order that they are worked out.
    pub terms: Range<u32>,
    /// The line that holds this one. The first line is its own parent.
    pub parent: LineId,
    /// The first line after all those inside this one.
    pub end: LineId,
}

/// The statements of one function, in a form that a reload can compare with another version's.
#[derive(Debug, Default)]
pub struct Outline {
    /// Every line, each before those inside it. The first is the whole function.
    pub lines: Vec<Line>,
    /// The terms of all the lines, end to end.
    pub terms: Vec<Term>,
}

impl Outline {
    /// The line with this id.
    #[inline]
    pub fn line(&self, id: LineId) -> &Line {
        &self.lines[id.0 as usize]
    }

    /// A line's own terms, without those of the lines inside it.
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
