//! What one script has put into the world, which its limits also cover.
//!
//! Entities, and the strings and lists inside components, are outside the VM's heap, so the VM
//! cannot count them. Each script has a ledger of them instead. A write makes room first, which
//! fails at the limit, and is then recorded.

use std::collections::HashMap;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use nh_core::raw::{Context, Fault};
use nh_core::{Error, Limit};

/// The bytes charged for an entry of the ledger itself, on top of what it records.
const ENTRY_BYTES: usize = 64;

/// One script's ledger: the entities that it has spawned, and the bytes that it has stored in
/// components.
#[derive(Default)]
pub(super) struct Holdings {
    pub(super) spawned: EntityHashSet,
    /// The bytes of the strings and lists last written to each place of each entity. A place is a
    /// hash from `place_of`.
    written: HashMap<(Entity, u64), usize>,
    /// The sum of `written`.
    bytes: usize,
    /// How many entries there were after the last sweep.
    survivors: usize,
}

impl Holdings {
    /// Drops the entries of despawned entities, if a limit has been reached (`is_full`) or the
    /// ledger has more than doubled since the last sweep. A sweep is needed because the game
    /// despawns entities without telling the ledger.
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
            self.written.retain(|&(entity, _), _| world.get_entity(entity).is_ok());
            (self.bytes, self.survivors) =
                (self.written.values().sum(), self.spawned.len() + self.written.len());
        }
        Ok(())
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
        self.sweep_if(self.bytes + bytes > limit, context, world)?;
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

    /// Notes that a place now holds `bytes`, instead of whatever was recorded for it before.
    pub(super) fn record(&mut self, entity: Entity, place: u64, bytes: usize) {
        let earlier = match bytes {
            0 => self.written.remove(&(entity, place)),
            _ => {
                self.bytes += bytes + ENTRY_BYTES;
                self.written.insert((entity, place), bytes + ENTRY_BYTES)
            }
        };
        self.bytes -= earlier.unwrap_or(0);
    }
}
