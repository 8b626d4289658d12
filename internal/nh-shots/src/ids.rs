//! The numbers that name shots, other objects and their owners.

use serde::{Deserialize, Serialize};

pub(crate) const SLOT_BITS: u32 = 22;

/// Names a shot, and after it has gone, nothing. It fits a double exactly, and is never 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ShotId(pub i64);

/// Names a shot or any other object. Shots have the large numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ObjectId(pub i64);

impl ObjectId {
    pub const INVALID: Self = Self(-1);
    pub const PLAYER: Self = Self(1);
    pub(crate) const FIRST_SHOT: i64 = 1 << SLOT_BITS;

    pub fn as_shot(self) -> ShotId {
        ShotId(self.0)
    }
}

impl From<ShotId> for ObjectId {
    fn from(shot: ShotId) -> Self {
        Self(shot.0)
    }
}

/// Marks what a script has made. Unlike a script's id, it can be saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Owner(pub(crate) u32);
