//! The scripts that are limited as a whole.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use bevy::prelude::*;
use nh_canvas::Usage;
use nh_core::Vm;
use nh_core::raw::mods::{self, Budget};

use super::SpawnOrder;
use super::holdings::Holdings;
use crate::mods::{InMod, ModId};

/// All the scripts of a mod; or else one script that the game has started, with those that it has
/// started in turn. They share their limits and what they have spawned, so a script gains nothing by
/// starting more of itself.
pub(crate) struct Pool {
    pub(crate) budget: Rc<Budget>,
    /// What marks the entities that a mod spawns, if this is a mod's pool.
    pub(crate) mark: Option<InMod>,
    /// Whether these scripts are kept from other mods' entities.
    pub(crate) is_fenced: Cell<bool>,
    /// What the scripts' pictures come to, apart from that of the one that is running.
    pub(crate) painted: Cell<Usage>,
    /// It is made on first use, since most scripts put nothing into the world.
    holdings: RefCell<Option<Box<Holdings>>>,
}

impl Pool {
    pub(crate) fn new(vm: &Vm, mark: Option<InMod>) -> Rc<Self> {
        let budget = mods::budget(vm, mark.map_or(ModId::NONE, |mark| mark.id));
        Rc::new(Self {
            budget,
            mark,
            is_fenced: default(),
            painted: default(),
            holdings: default(),
        })
    }

    #[inline]
    pub(crate) fn of_mod(&self) -> ModId {
        self.mark.map_or(ModId::NONE, |mark| mark.id)
    }

    pub(super) fn with_holdings<T>(&self, work: impl FnOnce(&mut Holdings) -> T) -> T {
        work(self.holdings.borrow_mut().get_or_insert_default())
    }

    /// The living entities that these scripts have spawned, oldest first.
    pub(crate) fn spawned(&self, world: &World) -> Vec<(SpawnOrder, Entity)> {
        let holdings = self.holdings.borrow();
        let spawned = holdings.iter().flat_map(|holdings| &holdings.spawned);
        let mut living: Vec<_> =
            spawned.filter_map(|&entity| Some((*world.get(entity)?, entity))).collect();
        living.sort_unstable();
        living
    }

    /// Drops the ledger. What the scripts have spawned stays in the world.
    pub(crate) fn forget(&self) {
        self.holdings.take();
    }

    /// Counts an image that has been drawn, and gives whether all such images fit in `most` bytes.
    #[cfg(feature = "render")]
    pub(crate) fn admit_image(
        &self,
        world: &World,
        (image, bytes): (AssetId<Image>, usize),
        most: usize,
    ) -> bool {
        self.with_holdings(|Holdings { images, .. }| {
            let loaded = world.resource::<Assets<Image>>();
            images.retain(|&other, _| other != image && loaded.contains(other));
            let fits = images.values().sum::<usize>() + bytes <= most;
            images.extend(fits.then_some((image, bytes)));
            fits
        })
    }
}
