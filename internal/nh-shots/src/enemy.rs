//! An enemy's life, and where it can be hit.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::field::Player;
use crate::ids::ShotId;

/// An enemy keeps this many circles of each kind in a tick.
const MOST_CIRCLES: usize = 32;

/// A part of the field.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Circle {
    pub center: DVec2,
    pub radius: f64,
}

impl Circle {
    /// Whether they overlap.
    pub fn touches(self, other: Self) -> bool {
        self.center.distance(other.center) <= self.radius + other.radius
    }
}

/// An enemy, as the game shows it.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct EnemyView<'a> {
    pub position: DVec2,
    pub life: f64,
    pub full_life: f64,
    pub is_boss: bool,
    /// Where the player's shots hit it, until the next tick.
    pub weak_spots: &'a [Circle],
}

/// Circles that a script sets anew in every tick.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Circles(pub(crate) Vec<Circle>);

impl Circles {
    pub fn add(&mut self, x: f64, y: f64, radius: f64) {
        if self.0.len() < MOST_CIRCLES {
            self.0.push(Circle { center: DVec2::new(x, y), radius });
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Enemy {
    pub(crate) body: ShotId,
    pub is_boss: bool,
    pub life: f64,
    pub(crate) full_life: f64,
    /// In percent, for shots and for bombs.
    pub damage_rates: [f64; 2],
    /// With one, it can always be hit that near, and its script need set no circles.
    pub(crate) radius: Option<f64>,
    pub next_weak_spots: Circles,
    pub harmful_spots: Circles,
    pub(crate) weak_spots: Circles,
    /// Since the last tick.
    pub hits_taken: u32,
    /// Where it was after the last tick, if it was registered by then.
    pub(crate) seen_at: Option<DVec2>,
}

impl Enemy {
    pub(crate) fn new(body: ShotId, is_boss: bool, life: f64) -> Self {
        Self {
            body,
            is_boss,
            life,
            full_life: life,
            damage_rates: [100.0; 2],
            radius: None,
            next_weak_spots: Circles::default(),
            harmful_spots: Circles::default(),
            weak_spots: Circles::default(),
            hits_taken: 0,
            seen_at: None,
        }
    }

    pub fn set_life(&mut self, life: f64) {
        (self.life, self.full_life) = (life, self.full_life.max(life));
    }

    /// `position` is `None` while it is not registered. Gives where it has hit the player, if it has.
    pub(crate) fn end_tick(&mut self, position: Option<DVec2>, player: &Player) -> Option<DVec2> {
        std::mem::swap(&mut self.weak_spots, &mut self.next_weak_spots);
        self.next_weak_spots.0.clear();
        let own = position.zip(self.radius).map(|(center, radius)| Circle { center, radius });
        self.weak_spots.0.extend(own);
        (self.seen_at, self.hits_taken) = (position, 0);
        let heart = Circle { center: player.position, radius: player.hit_radius };
        let rammed = self.harmful_spots.0.drain(..).find(|spot| spot.touches(heart));
        rammed.filter(|_| player.is_vulnerable && position.is_some()).map(|spot| spot.center)
    }

    pub(crate) fn is_open_to(&self, shot: Circle) -> bool {
        self.seen_at.is_some() && self.weak_spots.0.iter().any(|spot| spot.touches(shot))
    }

    pub(crate) fn take(&mut self, damage: f64) {
        self.life = (self.life - damage * self.damage_rates[0] / 100.0).max(0.0);
        self.hits_taken = self.hits_taken.saturating_add(1);
    }

    pub(crate) fn view(&self) -> Option<EnemyView<'_>> {
        let Self { life, full_life, is_boss, .. } = *self;
        Some(EnemyView {
            position: self.seen_at?,
            life,
            full_life,
            is_boss,
            weak_spots: &self.weak_spots.0,
        })
    }
}
