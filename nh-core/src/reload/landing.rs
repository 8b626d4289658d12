//! Finds where a suspended frame stands in the new version of its function, and what fills each of
//! its registers there.
//!
//! The frame waits at a *site*, and each register that is live there is a *slot* of the frame map.
//! The new site is one that calls the same thing, on the paired line if there is one. A new slot
//! continues the old one of the same name, whichever register that was in:
//!
//! ```text
//! old frame         new frame
//! r0  angle = 21    r0  speed = 2     new: filled from its declaration, `speed := 2`
//!                   r1  angle = 21    continued
//! ```
//!
//! This pairing depends only on the code, so it is worked out once for each site, as a [`Landing`],
//! and then applied to every frame that waits there.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;
use std::rc::Rc;

use gc_arena::Gc;
use nh_compiler::bytecode::{
    Chunk, Fill, LineId, LineKind, Op, OpIndex, Site, Slot, SlotName, Storage,
};
use nh_compiler::language::Hidden;

use super::alignment::{Alignment, Renames};
use super::behind::{Past, Position};
use crate::heap::{Code, Heap, Value};
use crate::vm::{Activation, Link};

/// How to move any frame that waits at one site of the old code onto the new code.
pub(super) struct Landing<'gc> {
    /// The new version of the function.
    pub(super) code: Gc<'gc, Code<'gc>>,
    pub(super) past: Past,
    /// The site in the new code at which the frame will wait.
    pub(super) site: Site,
    /// Each live slot, with the old one that holds its value, and whether it is read again.
    slots: Vec<(&'gc Slot, Option<&'gc Slot>, bool)>,
    /// Whether both sites are inside the same number of deferred blocks, which are then taken to be
    /// the same blocks.
    keeps_defers: bool,
    alignment: Rc<Alignment>,
}

/// A frame in the new code, and the slots of it that only running their code can fill.
pub(super) struct Moved<'gc> {
    pub(super) frame: Activation<'gc>,
    pub(super) unfilled: Vec<&'gc Slot>,
}

/// A cache of landings for one reload, since thousands of tasks may wait at the same few sites.
#[derive(Default)]
pub(super) struct Landings<'gc> {
    pub(super) renames: Renames,
    /// Keyed by the address of the old code.
    alignments: HashMap<usize, Rc<Alignment>>,
    /// Keyed by the address of the old code, the instruction at which a frame stands, and whether it
    /// has halted there.
    by_site: HashMap<(usize, OpIndex, bool), Option<Rc<Landing<'gc>>>>,
}

impl<'gc> Landings<'gc> {
    /// What a line of `old` has become in `new`, the new version of its function.
    pub(super) fn line(
        &mut self,
        old: Gc<'gc, Code<'gc>>,
        line: LineId,
        new: &Chunk,
    ) -> Option<LineId> {
        let align = || Rc::new(Alignment::new(&old.chunk.outline, &new.outline, &self.renames));
        self.alignments.entry(Gc::as_ptr(old).addr()).or_insert_with(align).successor(line)
    }

    /// The landing for `frame` in `code`, the new version of its function. `None` if its wait is
    /// gone.
    pub(super) fn get(
        &mut self,
        frame: &Activation<'gc>,
        code: Gc<'gc, Code<'gc>>,
    ) -> Option<Rc<Landing<'gc>>> {
        let (old, new, renames) = (Gc::as_ref(frame.code), Gc::as_ref(code), &self.renames);
        let address = Gc::as_ptr(frame.code).addr();
        let landing =
            self.by_site.entry((address, frame.op, frame.is_halted)).or_insert_with(|| {
                let alignment = self.alignments.entry(address).or_insert_with(|| {
                    Rc::new(Alignment::new(&old.chunk.outline, &new.chunk.outline, renames))
                });
                let from = &frame.site()?;
                let site = &if frame.is_halted {
                    after_finished((&old.chunk, from.line), &new.chunk, alignment)?
                } else {
                    *counterpart((&old.chunk, from), &new.chunk, alignment, renames, |_| true)?
                };
                let (was, is) = (old.chunk.map.live(from), new.chunk.map.live(site));
                let mut sources =
                    pair_slots((&old.chunk, &was), (&new.chunk, &is), alignment, renames);
                // The mistake may be in a declaration above the statement that failed.
                for (slot, source) in is.iter().zip(&mut sources).filter(|_| frame.is_halted) {
                    source.take_if(|was| {
                        let texts = [(old, *was), (new, *slot)].map(|(code, slot)| {
                            let outline = &code.chunk.outline;
                            renames.atoms(
                                outline.terms_of(slot.line).split_last().map_or(&[], |it| it.1),
                            )
                        });
                        let [before, after] = texts;
                        new.chunk.outline.line(slot.line).kind == LineKind::Declaration
                            && before.ne(after)
                    });
                }
                let (from, to) = (Position { code: old, site: from }, Position { code: new, site });
                let defers = |slots: &[&Slot]| {
                    slots.iter().filter(|slot| slot.holds(Hidden::Outgoing)).count()
                };
                let is_captured = |slot: &Slot| {
                    is.iter().any(|routine| {
                        matches!(&routine.fill, Fill::Routine { ops, .. }
                        if new.chunk.uses(ops.start.0 as usize..ops.end.0 as usize, slot.reg))
                    })
                };
                Some(Rc::new(Landing {
                    code,
                    past: Past::new(from, to, alignment, renames),
                    site: *site,
                    keeps_defers: defers(&was) == defers(&is),
                    slots: is
                        .iter()
                        .zip(sources)
                        .map(|(&slot, old)| {
                            (slot, old, new.chunk.is_read_after(site, slot) || is_captured(slot))
                        })
                        .collect(),
                    alignment: alignment.clone(),
                }))
            });
        landing.clone()
    }
}

impl<'gc> Landing<'gc> {
    /// Builds the frame that `old` becomes in the new code. Each slot keeps its old value, or
    /// failing that is filled afresh. The exception is a slot that merely holds a constant, which
    /// takes the new constant.
    ///
    /// Fails with the name of a value that the new code needs, and that there is no way to give.
    pub(super) fn receive(
        &self,
        heap: &Heap<'gc>,
        old: &Activation<'gc>,
        renames: &Renames,
    ) -> Result<Moved<'gc>, &'gc SlotName> {
        let mut registers = vec![Value::NIL; self.site.height.index()];
        let mut unfilled = Vec::new();
        for &(slot, source, is_read) in &self.slots {
            let had =
                source.map(|was| old.registers[was.reg.index()]).filter(|value| !value.is_unset());
            registers[slot.reg.index()] = match (had, &slot.fill) {
                (Some(link), _) if slot.storage == Storage::Link => {
                    self.relink(old, link, slot, renames).ok_or(&slot.name)?
                }
                (had, Fill::Routine { result, .. }) if *result <= self.site.height => {
                    unfilled.push(slot);
                    had.unwrap_or(Value::NIL).stored(slot.storage, heap)
                }
                (_, Fill::Latest(ops))
                    if let Some(constant) = self.code.constant(ops)
                        && (!slot.is_variable()
                            || source.is_some_and(|was| is_untouched(old, was))) =>
                {
                    constant
                }
                (Some(value), _) => value.stored(slot.storage, heap),
                (None, _) if let Some(value) = self.code.plain_fill(slot, is_read) => {
                    value.stored(slot.storage, heap)
                }
                (None, Fill::Code(_) | Fill::Latest(_)) => {
                    unfilled.push(slot);
                    Value::NIL.stored(slot.storage, heap)
                }
                (None, _) => return Err(&slot.name),
            };
        }
        unfilled.sort_by_key(|slot| slot.fill.making(slot.reg).map(|(ops, _)| ops.start));
        let frame = Activation { code: self.code, op: self.site.op, registers, ..*old };
        Ok(Moved { frame, unfilled })
    }

    /// Translates a link, which says where to go on after a deferred block, to the new code. `None`
    /// if that place is gone, or the deferred blocks have changed.
    fn relink(
        &self,
        old: &Activation<'gc>,
        link: Value<'gc>,
        slot: &Slot,
        renames: &Renames,
    ) -> Option<Value<'gc>> {
        let Link::From(op) = Link::of(link)? else { return Some(link) };
        let from =
            (&*old.code.chunk, old.code.chunk.map.site_at(op).filter(|_| self.keeps_defers)?);
        let enters_it = |op: Op| matches!(op, Op::EnterCleanup { link, .. } if link == slot.reg);
        let site = counterpart(from, &self.code.chunk, &self.alignment, renames, enters_it)?;
        Some(Link::From(site.op).value())
    }
}

/// Whether a variable holds the constant that it was declared with, and no code assigns it.
fn is_untouched(frame: &Activation<'_>, slot: &Slot) -> bool {
    let (Fill::Latest(ops), held) = (&slot.fill, frame.registers[slot.reg.index()]) else {
        return false;
    };
    frame.code.constant(ops).is_some_and(|first| {
        first.is(held) || first.as_text().is_some_and(|text| held.as_text() == Some(text))
    })
}

/// The site in `new` that `from` has become: one that calls the same thing in the same way, and
/// whose instruction `fits`. It is looked for on the paired line, then on the new lines where the
/// old line was, and then on any new line.
fn counterpart<'n>(
    (old, from): (&Chunk, &Site),
    new: &'n Chunk,
    alignment: &Alignment,
    renames: &Renames,
    fits: impl Fn(Op) -> bool,
) -> Option<&'n Site> {
    let op_at = |chunk: &Chunk, site: &Site| chunk.ops[site.op.0 as usize];
    let class = |op: Op| {
        if matches!(op, Op::Call { .. } | Op::CallValue { .. }) {
            None
        } else {
            Some(discriminant(&op))
        }
    };
    let is_like = |chunk: &Chunk, site: &Site| {
        renames.apply(site.callee) == renames.apply(from.callee)
            && class(op_at(chunk, site)) == class(op_at(old, from))
    };
    let (earlier, later): (Vec<_>, Vec<_>) = (
        old.map.sites.iter().filter(|site| site.op < from.op && is_like(old, site)).collect(),
        new.map.sites.iter().filter(|site| is_like(new, site) && fits(op_at(new, site))).collect(),
    );
    // Picks by rank: if `from` is the nth of the old sites that pass `was`, this gives the nth of
    // the new sites that pass `is`, or the last of them if there are fewer.
    let by_order = |was: &dyn Fn(&Site) -> bool, is: &dyn Fn(&Site) -> bool| {
        let rank = earlier.iter().filter(|site| was(site)).count();
        later.iter().copied().filter(|site| is(site)).take(rank + 1).last()
    };
    if let Some(line) = alignment.successor(from.line)
        && let Some(site) = by_order(&|site| site.line == from.line, &|site| site.line == line)
    {
        return Some(site);
    }
    // The wait's line was rewritten beyond recognition, or was moved.
    let (gap, is_unpaired) =
        (alignment.gap(from.line), |site: &Site| alignment.successor(site.line).is_none());
    let was_in_gap = |site: &Site| is_unpaired(site) && alignment.gap(site.line) == gap;
    by_order(&was_in_gap, &|site| alignment.is_new(site.line) && gap.contains(&site.line))
        .or_else(|| by_order(&is_unpaired, &|site| alignment.is_new(site.line)))
}

/// Where a frame that failed at the statement `failed` goes on in `new`: just after the last statement
/// of that block that it had finished. So a guard that the edit has put before the failed statement
/// runs too. `None` if the block is gone.
fn after_finished(
    (old, failed): (&Chunk, LineId),
    new: &Chunk,
    alignment: &Alignment,
) -> Option<Site> {
    let block = old.outline.line(failed).parent;
    let Some(now) = alignment.successor(block) else {
        return alignment.successor(failed).map(|line| new.outline.start_of(line));
    };
    let statements: Vec<_> = new.outline.children(now).collect();
    let is_finished = |&line: &LineId| alignment.predecessor(line).is_some_and(|was| was < failed);
    let next = statements.iter().rposition(is_finished).map_or(0, |last| last + 1);
    match statements.get(next) {
        Some(&line) => Some(new.outline.start_of(line)),
        None => statements.last().map(|&line| new.outline.end_of(line)),
    }
}

/// For each new slot, the old one that it continues.
fn pair_slots<'old>(
    (old, was): (&Chunk, &[&'old Slot]),
    (new, is): (&Chunk, &[&Slot]),
    alignment: &Alignment,
    renames: &Renames,
) -> Vec<Option<&'old Slot>> {
    // A variable is known by its name, and part of an expression by its text.
    let identity = |chunk: &Chunk, slot: &Slot| {
        let terms = chunk
            .outline
            .terms_of(slot.line)
            .iter()
            .filter(|term| slot.is_operand() && slot.span.contains(term.span));
        (slot.name.clone(), terms.map(|term| renames.apply(term.atom)).collect::<Vec<_>>())
    };
    let mut unpaired: HashMap<_, Vec<&Slot>> = HashMap::new();
    was.iter().for_each(|slot| unpaired.entry(identity(old, slot)).or_default().push(slot));
    let mut sources = vec![None; is.len()];
    for needs_same_line in [true, false] {
        for (slot, source) in is.iter().zip(&mut sources).filter(|(_, source)| source.is_none()) {
            let Some(alike) = unpaired.get_mut(&identity(new, slot)) else { continue };
            let fits = |old: &&Slot| match alignment.successor(old.line) {
                _ if !needs_same_line && !matches!(slot.name, SlotName::Hidden(_)) => true,
                Some(line) => line == slot.line,
                None => !needs_same_line && alignment.is_new(slot.line),
            };
            *source = alike.iter().position(fits).map(|at| alike.remove(at));
        }
    }
    let left: HashSet<_> = unpaired.into_values().flatten().map(|slot| slot.reg.index()).collect();
    // A local may have been renamed, and is then known by the line that declares it.
    for (slot, source) in is.iter().zip(&mut sources).filter(|(slot, _)| slot.local().is_some()) {
        let is_its_old_self = |old_slot: &&Slot| {
            left.contains(&old_slot.reg.index())
                && old.outline.line(old_slot.line).kind == LineKind::Declaration
                && alignment.successor(old_slot.line) == Some(slot.line)
                && old_slot.local().is_some()
                && new.map.slots.iter().all(|other| other.name != old_slot.name)
        };
        *source = source.or_else(|| was.iter().copied().find(is_its_old_self));
    }
    // A parameter or a loop's variable may have been renamed, and is then known by its position.
    let mut heads: Vec<_> = was.iter().map(|slot| slot.line).collect();
    heads.retain(|&line| line == LineId(0) || old.outline.line(line).kind == LineKind::For);
    heads.dedup();
    for head in heads {
        let successor = if head == LineId(0) { Some(head) } else { alignment.successor(head) };
        let were = was.iter().filter(|slot| slot.line == head && slot.is_variable());
        let are = is.iter().zip(&mut sources).filter(|(slot, _)| Some(slot.line) == successor);
        let (variables, state): (Vec<_>, Vec<_>) = are.partition(|(slot, _)| slot.is_variable());
        if state.iter().all(|(_, source)| source.is_some()) {
            for ((_, source), &old) in variables.into_iter().zip(were) {
                *source = source.or(left.contains(&old.reg.index()).then_some(old));
            }
        }
    }
    sources
}
