//! Finds the place in compiled code at which a saved frame waits.

use std::collections::HashMap;
use std::rc::Rc;

use gc_arena::Gc;
use nh_compiler::bytecode::{Chunk, LineId, OpIndex, Site, Slot};

use super::format::{Place, Wait, WaitKind};
use crate::heap::Code;

/// A site, and each slot that is live there, with its place and whether it is read again.
pub(super) type LiveSlots<'gc> = (Site, Vec<(&'gc Slot, Place, bool)>);

/// A cache of sites and their live slots, keyed by the address of their code, since many saved
/// frames wait at the same few places.
#[derive(Default)]
pub(super) struct Sites<'gc> {
    by_place: HashMap<usize, HashMap<(WaitKind, Place), Site>>,
    layouts: HashMap<(usize, WaitKind, OpIndex), Rc<LiveSlots<'gc>>>,
}

impl<'gc> Sites<'gc> {
    /// The site in `code` that has the kind and place of `wait`, with its live slots. `None` if
    /// there is no such site.
    pub(super) fn find(
        &mut self,
        code: Gc<'gc, Code<'gc>>,
        wait: &Wait,
    ) -> Option<Rc<LiveSlots<'gc>>> {
        let (address, chunk) = (Gc::as_ptr(code).addr(), &*Gc::as_ref(code).chunk);
        let keyed = |site: Site| {
            Some(((WaitKind::of(chunk, &site)?, Place::in_chunk(chunk, site.span)), site))
        };
        let sites = self
            .by_place
            .entry(address)
            .or_insert_with(|| chunk.map.sites.iter().copied().filter_map(keyed).collect());
        let site = match wait.kind {
            WaitKind::Statement => statement(chunk, wait)?,
            kind => *sites.get(&(kind, wait.at.clone()))?,
        };
        let describe = |slot: &'gc Slot| {
            (slot, Place::in_chunk(chunk, slot.span), chunk.is_read_after(&site, slot))
        };
        let layout = || Rc::new((site, chunk.map.live(&site).into_iter().map(describe).collect()));
        Some(self.layouts.entry((address, wait.kind, site.op)).or_insert_with(layout).clone())
    }
}

/// The start of the statement at which a saved frame has halted. One statement of Danmakufu script may
/// be several lines of the outline, all with its place, which the frame's names then tell apart.
fn statement(chunk: &Chunk, wait: &Wait) -> Option<Site> {
    let outline = &chunk.outline;
    let starts = (1..outline.lines.len() as u32).map(|line| outline.start_of(LineId(line)));
    starts.filter(|site| Place::in_chunk(chunk, site.span) == wait.at).find(|site| {
        outline.statement_at(site.op) == Some(site.line)
            && chunk.map.live(site).len() == wait.locals.len() + wait.pending.len()
    })
}
