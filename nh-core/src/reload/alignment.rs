//! Pairs the lines of two versions of a function, much as a diff does.
//!
//! A line is a statement of the function's `Outline`, and is compared by its atoms, which are
//! hashes of its names, literals and operations. So comments and spacing do not count. Unlike a
//! diff, this also pairs a line that was edited, if it is still much the same:
//!
//! ```text
//! old               new
//! angle += 7.  ---  angle += 9.      edited, and paired
//!                   /print/"fired".  new
//! /wait/20.    ---  /wait/20.        untouched
//! ```
//!
//! Equal lines at the start and the end are paired first. Between them, dynamic programming finds
//! the pairs that score the most and keep their order.

use std::collections::HashMap;

use nh_compiler::bytecode::{Atom, LineId, LineKind, Outline, Term};

/// Pairing takes time in proportion to the product of the two stretches that differ. Above this,
/// their lines stay unpaired.
const MOST_COMPARISONS: usize = 1 << 18;

/// Maps the atom of each renamed function's or global's old name to that of its new one, so that a
/// mention of it does not count as an edit.
#[derive(Clone, Default)]
pub(super) struct Renames(pub(super) HashMap<Atom, Atom>);

impl Renames {
    pub(super) fn apply(&self, atom: Atom) -> Atom {
        self.0.get(&atom).copied().unwrap_or(atom)
    }

    pub(super) fn atoms<'a>(&'a self, terms: &'a [Term]) -> impl Iterator<Item = Atom> + 'a {
        terms.iter().map(|term| self.apply(term.atom))
    }
}

/// The fraction of their atoms that two sorted lists share, from 0 to 1.
pub(super) fn likeness(a: &[Atom], b: &[Atom]) -> f32 {
    let (mut left, mut right, mut shared) = (a, b, 0);
    while let ([x, ..], [y, ..]) = (left, right) {
        shared += usize::from(x == y);
        (left, right) = (&left[usize::from(x <= y)..], &right[usize::from(y <= x)..]);
    }
    (2 * shared) as f32 / (a.len() + b.len()).max(1) as f32
}

/// A line, reduced to what pairing compares.
struct Summary {
    kind: LineKind,
    /// A hash of the line's kind and all its atoms, which is the same for an untouched line.
    whole: Atom,
    /// The line's first few atoms, sorted for [`likeness`].
    sorted: Vec<Atom>,
}

impl Summary {
    fn all(outline: &Outline, renames: &Renames) -> Vec<Self> {
        const MOST_ATOMS: usize = 32;
        let summary = |id| {
            let mut atoms: Vec<_> = renames.atoms(outline.terms_of(id)).collect();
            let kind = outline.line(id).kind;
            let whole = Atom::of((kind, &atoms));
            atoms.truncate(MOST_ATOMS);
            atoms.sort_unstable();
            Self { kind, whole, sorted: atoms }
        };
        (0..outline.lines.len() as u32).map(LineId).map(summary).collect()
    }

    /// What pairing these two lines is worth, or 0 if they must not be paired. Two pairs of edited
    /// lines that are still alike are worth at least as much as one untouched pair.
    fn score(&self, other: &Self) -> f32 {
        let is_simple =
            matches!(self.kind, LineKind::Declaration | LineKind::Statement | LineKind::Return);
        match likeness(&self.sorted, &other.sorted) {
            _ if self.kind != other.kind => 0.0,
            _ if self.whole == other.whole => 4.0,
            shared if shared >= 0.5 || !is_simple => 1.0 + 2.0 * shared,
            _ => 0.0,
        }
    }
}

/// Which line of the new version each line of the old one has become.
pub(super) struct Alignment {
    /// For each old line, the new line that it is paired with.
    forward: Vec<Option<LineId>>,
    /// For each new line, the old line that it is paired with.
    backward: Vec<Option<LineId>>,
}

impl Alignment {
    pub(super) fn new(old: &Outline, new: &Outline, renames: &Renames) -> Self {
        let (old, new) = (Summary::all(old, renames), Summary::all(new, renames));
        let is_same = |(a, b): &(&Summary, &Summary)| a.whole == b.whole;
        let head = old.iter().zip(&new).take_while(is_same).count();
        let tail =
            old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(is_same).count();
        let (old_end, new_end) = (old.len() - tail, new.len() - tail);
        let middle = best_pairs(&old[head..old_end], &new[head..new_end]);
        let pairs = (0..head)
            .map(|at| (at, at))
            .chain(middle.into_iter().map(|(a, b)| (head + a, head + b)))
            .chain((0..tail).map(|at| (old_end + at, new_end + at)));
        let mut this = Self { forward: vec![None; old.len()], backward: vec![None; new.len()] };
        for (from, to) in pairs {
            this.forward[from] = Some(LineId(to as u32));
            this.backward[to] = Some(LineId(from as u32));
        }
        this
    }

    /// What an old line has become.
    pub(super) fn successor(&self, old: LineId) -> Option<LineId> {
        self.forward[old.0 as usize]
    }

    /// Whether a line of the new version is paired with no old line.
    pub(super) fn is_new(&self, new: LineId) -> bool {
        self.predecessor(new).is_none()
    }

    /// What a new line was.
    pub(super) fn predecessor(&self, new: LineId) -> Option<LineId> {
        self.backward[new.0 as usize]
    }

    /// The old lines that are paired with no new one.
    pub(super) fn removed(&self) -> impl Iterator<Item = LineId> {
        (0..self.forward.len() as u32).map(LineId).filter(|&line| self.successor(line).is_none())
    }

    /// The new lines that lie where an unpaired old one was.
    pub(super) fn gap(&self, old: LineId) -> std::ops::Range<LineId> {
        let (before, after) = self.forward.split_at(old.0 as usize);
        let start = before.iter().rev().flatten().next().map_or(0, |line| line.0 + 1);
        LineId(start)..after.iter().flatten().next().copied().unwrap_or(LineId(u32::MAX))
    }
}

/// The pairs, in order on both sides, that are worth the most together.
fn best_pairs(old: &[Summary], new: &[Summary]) -> Vec<(usize, usize)> {
    if old.len().saturating_mul(new.len()) > MOST_COMPARISONS {
        return Vec::new();
    }
    let width = new.len() + 1;
    let mut best = vec![0.0_f32; (old.len() + 1) * width];
    for a in (0..old.len()).rev() {
        for b in (0..new.len()).rev() {
            let paired = old[a].score(&new[b]) + best[(a + 1) * width + b + 1];
            best[a * width + b] =
                paired.max(best[(a + 1) * width + b]).max(best[a * width + b + 1]);
        }
    }
    let (mut pairs, mut a, mut b) = (Vec::new(), 0, 0);
    while a < old.len() && b < new.len() {
        let (here, score) = (best[a * width + b], old[a].score(&new[b]));
        if score > 0.0 && here == score + best[(a + 1) * width + b + 1] {
            pairs.push((a, b));
            (a, b) = (a + 1, b + 1);
        } else if here == best[(a + 1) * width + b] {
            a += 1;
        } else {
            b += 1;
        }
    }
    pairs
}
