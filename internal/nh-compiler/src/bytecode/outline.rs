//! The shape of a function's source, kept so that a reload can tell what an edit did to it.
//!
//! An outline is a tree of *lines*, one for each statement or branch. Each line has *terms*: hashes
//! of its names, literals and operations, in the order that they are worked out. So the terms of
//! `/wait/(n + 1).` stand for `wait`, `n`, `1`, `+` and the call.
//!
//! Lines and terms depend on the syntax tree alone. Each line also says which instructions it became.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use super::{OpIndex, Reg, Site};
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
    /// The callee of a site that stands between two statements, rather than in a call.
    pub const STATEMENT: Self = Self(3);

    /// Hashes `parts` into an atom.
    pub fn of(parts: impl Hash) -> Self {
        Self((foldhash::fast::FixedState::with_seed(0).hash_one(parts) >> 32) as u32)
    }

    /// A mention of the function with this key.
    #[inline]
    pub fn function(key: &str) -> Self {
        Self::of(('#', key))
    }

    /// A mention of a variable or a constant.
    #[inline]
    pub fn variable(name: &str) -> Self {
        Self::of(name)
    }

    /// A use of a field, as in `hero->hp`.
    #[inline]
    pub fn field(name: &str) -> Self {
        Self::of(('.', name))
    }

    /// A string literal, or a key in a table literal.
    #[inline]
    pub fn text(text: &str) -> Self {
        Self::of(('"', text))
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
    /// The instructions of the line and of those inside it.
    pub ops: Range<OpIndex>,
    /// How many registers are in use before the line, and after it.
    pub heights: [Reg; 2],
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

    /// The lines directly inside `id`.
    pub fn children(&self, id: LineId) -> impl Iterator<Item = LineId> {
        let end = self.line(id).end;
        let inside = move |line: LineId| (line < end).then_some(line);
        std::iter::successors(inside(LineId(id.0 + 1)), move |&line| inside(self.line(line).end))
    }

    /// The innermost statement that holds the instruction `op`. A condition counts as part of its `if`.
    pub fn statement_at(&self, op: OpIndex) -> Option<LineId> {
        let at = self.lines.iter().rposition(|line| line.ops.contains(&op))?;
        let (id, line) = (LineId(at as u32), &self.lines[at]);
        Some(if line.kind == LineKind::Branch { line.parent } else { id }).filter(|id| id.0 > 0)
    }

    /// The place just before a statement, as a site at which a frame can stand.
    pub fn start_of(&self, id: LineId) -> Site {
        let Line { span, ref ops, heights: [height, _], .. } = *self.line(id);
        Site { op: ops.start, span, line: id, callee: Atom::STATEMENT, height }
    }

    /// The place just after a statement, as a site at which a frame can stand.
    pub fn end_of(&self, id: LineId) -> Site {
        let line = self.line(id);
        Site { op: line.ops.end, height: line.heights[1], ..self.start_of(id) }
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
