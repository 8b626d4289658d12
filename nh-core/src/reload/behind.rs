//! Finds the code that a frame has left behind, and whether an edit has touched it.
//!
//! For each version of the function, this lists the terms of the source that lead to the wait. The
//! first place where the two lists differ is an edit that the frame has already passed.
//!
//! ```text
//! angle := 0.             leads to the loop, and so to the wait
//! @defer > /tidy/. <      has yet to run, so it is left out
//! loop >
//!     angle += 7.         leads to the wait, but not to the loop
//!     /wait/20.
//!     /fire/angle.        comes after the wait, so it is left out
//! <
//! ```
//!
//! Which of this code will run again depends on the loops in the task's other frames too. So a
//! [`Past`] has an answer for each loop around the wait, and `frames` chooses among them.

use nh_compiler::bytecode::{Atom, Chunk, Fill, LineId, LineKind, Outline, Site, Slot, Term};
use nh_compiler::language::Hidden;
use nh_compiler::source::{Location, Span};

use super::alignment::{Alignment, Renames};
use crate::heap::Code;

/// A loop around a wait.
pub(super) struct Around {
    pub(super) is_endless: bool,
    /// The first edit in what ran before the loop began.
    pub(super) edit_before: Option<Location>,
}

/// The edits in the code that leads to one wait.
pub(super) struct Past {
    /// The loops around the wait in the new code, outermost first.
    pub(super) loops: Vec<Around>,
    /// The first edit in all that leads to the wait, inside its loops too.
    pub(super) edit_before_wait: Option<Location>,
}

/// A site in one version of a function.
#[derive(Clone, Copy)]
pub(super) struct Position<'a, 'gc> {
    pub(super) code: &'a Code<'gc>,
    pub(super) site: &'a Site,
}

impl Past {
    pub(super) fn new(
        old: Position<'_, '_>,
        new: Position<'_, '_>,
        alignment: &Alignment,
        renames: &Renames,
    ) -> Self {
        let (old_loops, new_loops) = (loops_around(old), loops_around(new));
        let around = |(rank, &line): (usize, &LineId)| {
            let paired = old_loops.iter().find(|&&was| alignment.successor(was) == Some(line));
            let was = paired.or(old_loops.get(rank)).copied();
            Around {
                is_endless: new.code.chunk.outline.line(line).is_endless,
                edit_before: first_edit((old, was), (new, Some(line)), renames),
            }
        };
        let loops = new_loops.iter().enumerate().map(around).collect();
        Self { loops, edit_before_wait: first_edit((old, None), (new, None), renames) }
    }
}

/// The loops that will come round to the site again, outermost first.
pub(super) fn loops_around(Position { code, site }: Position<'_, '_>) -> Vec<LineId> {
    let outline = &code.chunk.outline;
    let mut path = outline.path_to(site.line);
    // Of a `for`'s own sites, only the one that takes the next item comes round again.
    path.pop_if(|&mut line| {
        outline.line(line).kind == LineKind::For && site.callee != Atom::of("for")
            || site.callee == Atom::STATEMENT
    });
    path.retain(|&line| matches!(outline.line(line).kind, LineKind::While | LineKind::For));
    path
}

/// Where the new code first differs from the old, in what leads to the given loops. For a version
/// whose loop is `None`, what leads to its site is compared.
fn first_edit(
    (old, old_loop): (Position<'_, '_>, Option<LineId>),
    (new, new_loop): (Position<'_, '_>, Option<LineId>),
    renames: &Renames,
) -> Option<Location> {
    let (before, after) = (leading_to(old, old_loop), leading_to(new, new_loop));
    let differs = |at: &usize| match (before.get(*at), after.get(*at)) {
        (Some(was), Some(is)) if was.atom == Atom::LAMBDA && is.atom == Atom::LAMBDA => {
            captures_more(lambda_at(old.code, was.span), lambda_at(new.code, is.span))
        }
        (Some(was), Some(is)) => renames.apply(was.atom) != renames.apply(is.atom),
        _ => true,
    };
    let at = (0..before.len().max(after.len())).find(differs)?;
    let chunk = &new.code.chunk;
    let end = new_loop.map_or(new.site.span, |line| chunk.outline.line(line).span);
    Some(chunk.file.locate(after.get(at).map_or(end, |term| term.span)))
}

fn lambda_at<'a>(code: &'a Code<'_>, span: Span) -> Option<&'a Chunk> {
    code.lambdas.iter().map(|lambda| &*lambda.chunk).find(|lambda| lambda.span == span)
}

/// Whether an edited lambda captures a variable that it did not before. A closure that is already
/// made cannot take such a body, so only making it again shows the edit.
fn captures_more(old: Option<&Chunk>, new: Option<&Chunk>) -> bool {
    old.zip(new).is_some_and(|(old, new)| {
        old.fingerprint != new.fingerprint
            && new
                .captures
                .iter()
                .any(|wanted| old.captures.iter().all(|held| held.name != wanted.name))
    })
}

/// The terms that are passed on the way from the start of the function to the loop `stop`, or
/// without one to the site. A loop's constant limit and step are left out, since a moved frame
/// takes the new ones.
fn leading_to(Position { code, site }: Position<'_, '_>, stop: Option<LineId>) -> Vec<Term> {
    let (chunk, mut terms) = (&*code.chunk, Vec::new());
    let (outline, path) = (&chunk.outline, chunk.outline.path_to(stop.unwrap_or(site.line)));
    // A running loop takes its new limit and step if they are constants.
    let mut renewed = chunk.map.live(site);
    renewed.retain(|slot| {
        !slot.is_operand()
            && matches!(&slot.fill, Fill::Latest(ops) if chunk.constant(ops).is_some())
    });
    for (at, &line) in path.iter().enumerate() {
        let (head, kind) = (outline.terms_of(line), outline.line(line).kind);
        let next = path.get(at + 1);
        let done =
            match head.iter().rposition(|term| term.span == site.span && term.atom == Atom::CALL) {
                _ if site.callee == Atom::STATEMENT && next.is_none() && stop.is_none() => 0,
                _ if kind == LineKind::While && (next.is_some() || stop.is_some()) => 0,
                Some(call) if next.is_none() && stop.is_none() => call,
                _ => head.len(),
            };
        let is_renewed = |term: &&Term| {
            // A step that is not written has the span of the whole range.
            let is_written =
                |slot: &Slot| slot.holds(Hidden::Limit) || slot.span != head[head.len() - 1].span;
            let gives = |slot: &&Slot| {
                slot.line == line && slot.span.contains(term.span) && is_written(slot)
            };
            kind == LineKind::For
                && term.atom != Atom::of(("for", false))
                && renewed.iter().any(gives)
        };
        terms.extend(head[..done].iter().filter(|term| !is_renewed(term)));
        let mut sibling = LineId(line.0 + 1);
        while next.is_some_and(|&next| sibling < next) {
            // Of the branches that were not taken, only the conditions ran.
            if kind == LineKind::Choice {
                terms.extend(outline.terms_of(sibling));
            } else {
                add_whole(outline, sibling, &mut terms);
            }
            sibling = outline.line(sibling).end;
        }
    }
    terms
}

/// Adds the terms of `root` and of every line inside it, each line after a term for its kind and
/// depth. If `root` is a deferred block, it adds nothing, since that has yet to run.
fn add_whole(outline: &Outline, root: LineId, terms: &mut Vec<Term>) {
    let (mut id, end) = (root, outline.line(root).end);
    let mut open = Vec::new();
    while id < end {
        let line = outline.line(id);
        if id == root && line.kind == LineKind::Defer {
            return;
        }
        while open.pop_if(|end| *end <= id).is_some() {}
        terms.push(Term { atom: Atom::of((line.kind, open.len())), span: line.span });
        terms.extend(outline.terms_of(id));
        open.push(line.end);
        id.0 += 1;
    }
}
