//! The numbers that name shots, other objects and their owners.

use serde::{Deserialize, Serialize};

/// The low bits of a [`ShotId`] are the shot's slot, and the bits above them are that slot's
/// generation.
pub(crate) const SLOT_BITS: u32 = 22;

/// Names a shot. Once the shot has gone, its id names nothing. An id fits a double exactly, and is
/// never 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ShotId(pub i64);

/// Names a shot or any other object. A shot's number is that of its [`ShotId`]; all other objects
/// have smaller numbers than any shot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ObjectId(pub i64);

impl ObjectId {
    /// Names no object. Danmakufu script knows it as `ID_INVALID`.
    pub const INVALID: Self = Self(-1);
    /// Names the player, who always exists.
    pub const PLAYER: Self = Self(1);
    /// The lowest number that a shot can have.
    pub(crate) const FIRST_SHOT: i64 = 1 << SLOT_BITS;

    /// This object's id as a `ShotId`. If the object is not a shot, that id matches no shot.
    pub fn as_shot(self) -> ShotId {
        ShotId(self.0)
    }
}

impl From<ShotId> for ObjectId {
    fn from(shot: ShotId) -> Self {
        Self(shot.0)
    }
}

/// Says which script made a shot or an object. Unlike a `ScriptId`, it can be saved. The default
/// stands for no script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Owner(pub(crate) u32);
