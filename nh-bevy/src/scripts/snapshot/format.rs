//! What an app adds to the VM's snapshot, in version 1 of the format.
//!
//! **Every later release must read what these types have written.**

use std::collections::BTreeMap;

use bevy::prelude::*;
use nh_core::Snapshot;
use nh_core::raw::Hook;
use nh_core::raw::saving::is_default;
use nh_engine::SavedFight;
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

/// Everything that a `ScriptSnapshot` stores.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Saved {
    /// The game's own data, in RON.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) game: Option<String>,
    pub(super) times: Times,
    /// The instances, in the order that they run.
    pub(super) instances: Vec<SavedInstance>,
    /// The entities whose components are saved. The components themselves are the host's values in
    /// `vm`, in the same order.
    pub(super) owned: Vec<Owned>,
    /// Every living entity that the snapshot mentions, with what it is recognised by.
    pub(super) entities: BTreeMap<SavedId, Likeness>,
    /// The VM's snapshot, with one script for each instance that has started.
    pub(super) vm: Snapshot,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) shots: Option<SavedScene>,
    /// The shots of each mod, by its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) mod_shots: BTreeMap<String, SavedScene>,
    /// The Danmakufu fight of the scripts in no mod, and that of each mod.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) fight: Option<SavedFight>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) mod_fights: BTreeMap<String, SavedFight>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedInstance {
    /// The script's asset path, or an empty string if it has none.
    pub(super) asset: String,
    /// The name of the script's mod.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) of_mod: Option<String>,
    /// The position of an earlier instance whose pool this one is in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) pooled_with: Option<usize>,
    /// The entity that carried the script.
    pub(super) entity: SavedId,
    /// The script's `self`, if that is not its carrier.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) of: Option<SavedId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) order: i32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_paused: bool,
    /// Whether the VM's snapshot has a script for this instance.
    pub(super) has_started: bool,
    /// Whether that script is a blank, which is there only to carry the values of a pool in which
    /// no script had started.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_blank: bool,
    /// Whether a script gave the carrier this one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_heir: bool,
    /// Which of `game_init` and `main` need not be run again.
    pub(super) has_run: Vec<Hook>,
    /// The hooks that have failed since the last reload.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) failed: Vec<Hook>,
    pub(super) io: SavedIo,
}

/// An entity whose components are saved, with the position in `Saved::instances` of the instance
/// that is charged for them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Owned {
    /// An instance's `self`.
    This(usize, SavedId),
    /// An entity that an instance's pool has spawned. These are listed oldest first.
    Spawned(usize, SavedId),
}

impl Owned {
    /// The position of the owning instance, and the entity.
    pub(super) fn parts(self) -> (usize, SavedId) {
        let (Self::This(owner, id) | Self::Spawned(owner, id)) = self;
        (owner, id)
    }
}

/// What an entity is recognised by in another run. It is empty for an entity that a script has
/// spawned, which need not be recognised.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Likeness {
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) name: Option<String>,
    /// The names of the entity's exposed components, sorted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) components: Vec<String>,
}
