//! What the scripts of one pool have put into the world, which their limits also cover.
//!
//! Entities, and the strings and lists inside components, are outside the VM's heap, so the VM
//! cannot count them. Each pool has a ledger of them instead. A write makes room first, which
//! fails at the limit, and is then recorded.
//!
//! The ledger is not told of what the game or other scripts overwrite or despawn. So when it reaches
//! a limit, each entry is cut down to what is really there.

use std::collections::HashMap;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use nh_core::raw::{Context, Fault};
use nh_core::{Error, Limit};

use super::EcsAccess;
use super::exposed::{Exposed, Getter};
use crate::reflect::{BYTES_PER_ITEM, weight};

/// The bytes charged for an entry of the ledger itself, on top of what it records.
const ENTRY_BYTES: usize = 64;
/// The most queries whose last run is remembered. Beyond that, all are forgotten.
const MOST_QUERIES: usize = 1 << 16;
/// The most archetypes that a pool may cause. Bevy never frees one, and each slows the game's queries.
const MOST_ARCHETYPES: usize = 10_000;

/// One pool's ledger: the entities that it has spawned, and the bytes that it has stored in
/// components.
#[derive(Default)]
pub(super) struct Holdings {
    pub(super) spawned: EntityHashSet,
    /// The bytes of the strings and lists written to each component of each entity.
    written: HashMap<(Entity, ComponentId), (Getter, usize)>,
    /// When each query that looks for changes last ran, by a hash of its script and its filters.
    queried: HashMap<u64, Tick>,
    /// The sum of `written`, with [`ENTRY_BYTES`] for each entry.
    bytes: usize,
    /// How many entries there were after the last sweep.
    survivors: usize,
    /// How many archetypes Bevy has had to make.
    archetypes: usize,
    /// How many more structs may be inserted before their columns are swept.
    pub(super) inserts_until_sweep: usize,
    /// The bytes of each image that has been drawn on a canvas.
    #[cfg(feature = "render")]
    pub(super) images: HashMap<AssetId<Image>, usize>,
}

impl Holdings {
    /// Drops the entries of what is gone, if a limit has been reached (`is_full`) or the ledger has
    /// more than doubled since the last sweep.
    fn sweep_if(
        &mut self,
        is_full: bool,
        context: &mut Context<'_, '_>,
        world: &World,
    ) -> Result<(), Fault> {
        let entries = self.spawned.len() + self.written.len();
        if is_full || entries > 2 * self.survivors + 64 {
            context.pay(4 * entries)?;
            self.spawned.retain(|&entity| world.get_entity(entity).is_ok());
            self.written.retain(|&(entity, _), (get, _)| get(world, entity).is_some());
            self.add_up();
        }
        Ok(())
    }

    /// Cuts each entry down to what its component now holds.
    fn weigh(&mut self, context: &mut Context<'_, '_>, world: &World) -> Result<(), Fault> {
        let mut weighed = 0;
        self.written.retain(|&(entity, _), (get, bytes)| {
            let held = get(world, entity).map_or(0, weight);
            weighed += ENTRY_BYTES + held;
            *bytes = held.min(*bytes);
            *bytes > 0
        });
        self.add_up();
        context.pay(weighed / BYTES_PER_ITEM)
    }

    fn add_up(&mut self) {
        self.bytes = self.written.values().map(|(_, bytes)| ENTRY_BYTES + bytes).sum();
        self.survivors = self.spawned.len() + self.written.len();
    }

    /// Fails if spawning one more entity would pass the script's limit.
    pub(super) fn make_room_for_entity(
        &mut self,
        context: &mut Context<'_, '_>,
        world: &World,
    ) -> Result<(), Fault> {
        let limit = context.limits().entities;
        self.sweep_if(self.spawned.len() >= limit, context, world)?;
        if self.spawned.len() >= limit {
            let error =
                Error::limit(Limit::Entities, format!("this passes the limit of {limit} entities"));
            return Err(error.with_help("despawn those that are no longer needed").into());
        }
        Ok(())
    }

    /// Fails if storing `bytes` more in components would pass the script's memory limit.
    pub(super) fn make_room_for_bytes(
        &mut self,
        context: &mut Context<'_, '_>,
        world: &World,
        bytes: usize,
    ) -> Result<(), Fault> {
        let limit = context.limits().memory_bytes;
        if bytes == 0 {
            return Ok(());
        }
        self.sweep_if(false, context, world)?;
        if self.bytes + bytes > limit {
            self.weigh(context, world)?;
        }
        if self.bytes + bytes > limit {
            let error = Error::limit(
                Limit::Memory,
                format!(
                    "the text and lists that this script has stored in components pass {limit} bytes"
                ),
            );
            return Err(error
                .with_help("store less, or despawn entities that are no longer needed")
                .into());
        }
        Ok(())
    }

    /// Notes that `bytes` have been stored in a component.
    pub(super) fn record(&mut self, entity: Entity, component: &Exposed, bytes: usize) {
        if bytes > 0 {
            let entry = self.written.entry((entity, component.id)).or_insert_with(|| {
                self.bytes += ENTRY_BYTES;
                (component.get, 0)
            });
            entry.1 += bytes;
            self.bytes += bytes;
        }
    }

    /// Notes that a write has replaced `freed` bytes of a component. Those may have been the game's,
    /// so the entry keeps at least the bytes that the write has `stored`.
    pub(super) fn release(
        &mut self,
        entity: Entity,
        component: &Exposed,
        freed: usize,
        stored: usize,
    ) {
        if let Some((_, bytes)) = self.written.get_mut(&(entity, component.id)) {
            let released = freed.min(bytes.saturating_sub(stored));
            *bytes -= released;
            self.bytes -= released;
        }
    }

    /// Notes that a query runs `now`, and gives when it last ran.
    pub(super) fn note_query(&mut self, query: u64, now: Tick) -> Option<Tick> {
        if self.queried.len() >= MOST_QUERIES {
            self.queried.clear();
        }
        self.queried.insert(query, now)
    }
}

impl EcsAccess {
    /// Runs `change`, which adds or removes components, unless the pool has made too many archetypes.
    pub(super) fn rearrange<T>(
        &self,
        world: &mut World,
        change: impl FnOnce(&mut World) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.with_holdings(|holdings| holdings.archetypes >= MOST_ARCHETYPES) {
            let message =
                format!("this passes the limit of {MOST_ARCHETYPES} combinations of components");
            return Err(Error::limit(Limit::Entities, message)
                .with_help("give entities of one kind the same components")
                .into());
        }
        let (before, changed) = (world.archetypes().len(), change(world));
        self.with_holdings(|holdings| holdings.archetypes += world.archetypes().len() - before);
        changed
    }
}
