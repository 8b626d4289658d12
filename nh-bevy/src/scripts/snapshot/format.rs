//! What an app adds to the VM's snapshot, in version 1 of the format.
//!
//! **Every later release must read what these types have written.**

use std::collections::BTreeMap;

use bevy::prelude::*;
use nh_core::Snapshot;
use nh_core::raw::Hook;
use nh_core::raw::saving::is_default;
use nh_engine::SavedIo;
use nh_shots::SavedScene;
use serde::{Deserialize, Serialize};

use crate::scripts::host::Times;

/// An entity as it was numbered when it was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct SavedId(pub(super) u64);

impl SavedId {
    pub(super) fn of(entity: Entity) -> Self {
        Self(entity.to_bits())
    }

    pub(super) fn entity(self) -> Entity {
        Entity::try_from_bits(self.0).unwrap_or(Entity::PLACEHOLDER)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Saved {
    /// In RON.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) game: Option<String>,
    pub(super) times: Times,
    /// In the order that they run.
    pub(super) instances: Vec<SavedInstance>,
    /// The entities whose components are the host's values in `vm`, in that order, each with the
    /// instance that answers for it.
    pub(super) owned: Vec<Owned>,
    /// Every living entity that is mentioned.
    pub(super) entities: BTreeMap<SavedId, Likeness>,
    /// Its scripts are those of the instances that have started.
    pub(super) vm: Snapshot,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) shots: Option<SavedScene>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedInstance {
    pub(super) asset: String,
    pub(super) entity: SavedId,
    /// Its `self`, if that is another entity.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) of: Option<SavedId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) order: i32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_paused: bool,
    pub(super) has_started: bool,
    /// Those of `game_init` and `main` that need not run again.
    pub(super) has_run: Vec<Hook>,
    /// Those that have failed since the last reload.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) failed: Vec<Hook>,
    pub(super) io: SavedIo,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Owned {
    /// An instance's `self`.
    This(usize, SavedId),
    /// These come oldest first.
    Spawned(usize, SavedId),
}

impl Owned {
    pub(super) fn parts(self) -> (usize, SavedId) {
        let (Self::This(owner, id) | Self::Spawned(owner, id)) = self;
        (owner, id)
    }
}

/// What an entity is recognised by in another run. One that a script has spawned needs nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Likeness {
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) name: Option<String>,
    /// The names of its exposed components.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) components: Vec<String>,
}
