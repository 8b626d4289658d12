//! Finds the place in compiled code at which a saved frame waits.

use std::collections::HashMap;
use std::rc::Rc;

use gc_arena::Gc;
use nh_compiler::bytecode::{OpIndex, Site, Slot};

use super::format::{Place, Wait, WaitKind};
use crate::heap::Code;

/// A site, and each slot that is live there, with its place and whether it is read again.
pub(super) type LiveSlots<'gc> = (&'gc Site, Vec<(&'gc Slot, Place, bool)>);

/// A cache of sites and their live slots, keyed by the address of their code, since many saved
/// frames wait at the same few places.
#[derive(Default)]
pub(super) struct Sites<'gc> {
    by_place: HashMap<usize, HashMap<(WaitKind, Place), &'gc Site>>,
    layouts: HashMap<(usize, OpIndex), Rc<LiveSlots<'gc>>>,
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
        let keyed =
            |site| Some(((WaitKind::of(chunk, site)?, Place::in_chunk(chunk, site.span)), site));
        let sites = self
            .by_place
            .entry(address)
            .or_insert_with(|| chunk.map.sites.iter().filter_map(keyed).collect());
        let site = *sites.get(&(wait.kind, wait.at.clone()))?;
        let describe = |slot: &'gc Slot| {
            (slot, Place::in_chunk(chunk, slot.span), chunk.is_read_after(site, slot))
        };
        let layout = || Rc::new((site, chunk.map.live(site).into_iter().map(describe).collect()));
        Some(self.layouts.entry((address, site.op)).or_insert_with(layout).clone())
    }
}
