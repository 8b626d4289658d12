//! An enemy's life, and where it can be hit.

use glam::DVec2;
use nh_core::raw::saving::is_default;
use serde::{Deserialize, Serialize};

use crate::field::Player;
use crate::ids::{ObjectId, ShotId};

/// An enemy keeps this many circles of each kind in a tick.
const MOST_CIRCLES: usize = 32;

/// A circle on the field, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Circle {
    pub center: DVec2,
    pub radius: f64,
}

impl Circle {
    /// Whether the two circles touch or overlap.
    pub fn touches(self, other: Self) -> bool {
        self.center.distance(other.center) <= self.radius + other.radius
    }
}

/// An enemy, as the game shows it.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct EnemyView<'a> {
    /// The enemy's id.
    pub id: ObjectId,
    pub position: DVec2,
    pub life: f64,
    pub full_life: f64,
    pub is_boss: bool,
    /// Whether the enemy's script draws it.
    pub is_hidden: bool,
    /// Where the player's shots can hit the enemy, until the next tick.
    pub weak_spots: &'a [Circle],
}

/// Circles that a script sets anew in every tick.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Circles(pub(crate) Vec<Circle>);

impl Circles {
    /// Adds a circle, unless there are already as many as an enemy may keep.
    pub fn add(&mut self, x: f64, y: f64, radius: f64) {
        if self.0.len() < MOST_CIRCLES {
            self.0.push(Circle { center: DVec2::new(x, y), radius });
        }
    }
}

/// How far a lesser enemy has come. It may start anywhere, and is removed once it has left the field.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Visit {
    Approaching,
    OnTheField,
}

/// An enemy or a boss: its life, and the circles in which it hits and is hit.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Enemy {
    /// The shot in `Scene::bodies` that holds the enemy's position and movement.
    pub(crate) body: ShotId,
    /// Whether the enemy is a boss, whose life becomes 0 when its script's time limit runs out.
    pub is_boss: bool,
    /// The life that is left. An enemy at 0 stays until it is deleted.
    pub life: f64,
    /// The most life that the enemy has had.
    pub(crate) full_life: f64,
    /// The percentage of damage that the enemy takes from shots, and from bombs.
    pub damage_rates: [f64; 2],
    /// If set, the enemy always has a weak spot of this radius around its position, so its script
    /// need set no circles.
    pub(crate) radius: Option<f64>,
    /// The weak spots that the script has set since the last tick. They take effect at the end of
    /// the next tick.
    pub next_weak_spots: Circles,
    /// Where the enemy hits the player in the next tick.
    pub harmful_spots: Circles,
    /// Where the player's shots can hit the enemy now.
    pub(crate) weak_spots: Circles,
    /// How many of the player's shots have hit the enemy since the last tick.
    pub hits_taken: u32,
    /// Where the enemy was after the last tick, if it was registered by then.
    pub(crate) seen_at: Option<DVec2>,
    /// Set for a lesser enemy of an nh script, which goes by itself and harms a player who touches it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) visit: Option<Visit>,
    /// Whether the enemy's script draws it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) is_hidden: bool,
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
            visit: None,
            is_hidden: false,
        }
    }

    /// Sets the enemy's life, and raises its full life to match if that is lower.
    pub fn set_life(&mut self, life: f64) {
        (self.life, self.full_life) = (life, self.full_life.max(life));
    }

    /// Puts the circles that the script has set into effect. If a harmful spot hits the player,
    /// gives that spot's centre. `position` is `None` while the enemy is not registered.
    pub(crate) fn end_tick(&mut self, position: Option<DVec2>, player: &Player) -> Option<DVec2> {
        std::mem::swap(&mut self.weak_spots, &mut self.next_weak_spots);
        self.next_weak_spots.0.clear();
        let own = position.zip(self.radius).map(|(center, radius)| Circle { center, radius });
        self.weak_spots.0.extend(own);
        let core = own.filter(|_| self.visit.is_some());
        self.harmful_spots.0.extend(core.map(|it| Circle { radius: it.radius / 2.0, ..it }));
        (self.seen_at, self.hits_taken) = (position, 0);
        let heart = Circle { center: player.position, radius: player.hit_radius };
        let rammed = self.harmful_spots.0.drain(..).find(|spot| spot.touches(heart));
        rammed.filter(|_| player.is_vulnerable && position.is_some()).map(|spot| spot.center)
    }

    /// Whether the enemy is registered, and a player's `shot` touches one of its weak spots.
    pub(crate) fn is_open_to(&self, shot: Circle) -> bool {
        self.seen_at.is_some() && self.weak_spots.0.iter().any(|spot| spot.touches(shot))
    }

    /// Where the player's shots can hit the enemy now.
    pub fn weak_spots(&self) -> &[Circle] {
        if self.seen_at.is_some() { &self.weak_spots.0 } else { &[] }
    }

    /// Takes a hit from a player's shot or bomb, scaled by its damage rate.
    pub fn take(&mut self, damage: f64, is_bomb: bool) {
        self.life = (self.life - damage * self.damage_rates[usize::from(is_bomb)] / 100.0).max(0.0);
        self.hits_taken = self.hits_taken.saturating_add(1);
    }

    /// The enemy as the game shows it, or `None` if it was not registered by the last tick.
    pub(crate) fn view(&self, id: ObjectId) -> Option<EnemyView<'_>> {
        let Self { life, full_life, is_boss, is_hidden, .. } = *self;
        Some(EnemyView {
            id,
            position: self.seen_at?,
            life,
            full_life,
            is_boss,
            is_hidden,
            weak_spots: &self.weak_spots.0,
        })
    }
}
