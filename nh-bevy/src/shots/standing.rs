//! What nh scripts keep of the player, and the items that they drop, as a game sees them.

use bevy::prelude::*;
use nh_shots::{Item, ItemKind, Scene};

/// The player's standing after the last tick. Each mod keeps its own: lives and bombs are those of
/// the first that counts them, and the rest is added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlayerStanding {
    /// The lives that are left, if a script counts them.
    pub lives: Option<u32>,
    /// The bombs that are left, if a script counts them.
    pub bombs: Option<u32>,
    /// What power items have given.
    pub power: i64,
    /// The score.
    pub score: i64,
    /// Whether hits count for nothing just now, as after a lost life or a bomb.
    pub is_shielded: bool,
}

impl PlayerStanding {
    pub(super) fn of(scenes: &[Scene]) -> Self {
        scenes.iter().fold(Self::default(), |all, Scene { play, .. }| Self {
            lives: all.lives.or(play.lives),
            bombs: all.bombs.or(play.bombs),
            power: all.power.saturating_add(play.power),
            score: all.score.saturating_add(play.score),
            is_shielded: all.is_shielded || play.shield > 0,
        })
    }
}

/// Something for the player to pick up. The game draws it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShotItem {
    /// The item's position, in the field's pixels.
    pub position: Vec2,
    /// What it gives.
    pub kind: ShotItemKind,
}

/// What a [`ShotItem`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it")]
pub enum ShotItemKind {
    Point,
    Power,
    Life,
    Bomb,
}

impl ShotItem {
    pub(super) fn of(item: &Item) -> Self {
        let kind = match item.kind {
            ItemKind::Point => ShotItemKind::Point,
            ItemKind::Power => ShotItemKind::Power,
            ItemKind::Life => ShotItemKind::Life,
            ItemKind::Bomb => ShotItemKind::Bomb,
        };
        Self { position: item.position.as_vec2(), kind }
    }
}
