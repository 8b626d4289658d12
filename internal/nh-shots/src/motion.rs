//! How a shot moves from one tick to the next.

use glam::DVec2;
use nh_core::raw::danmakufu::Easing;
use serde::{Deserialize, Serialize};

/// A speed that may accelerate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// The speed, in pixels a tick.
    pub speed: f64,
    /// What is added to the speed before each move.
    pub acceleration: f64,
    /// The speed at which acceleration stops: a ceiling for a positive acceleration, and a floor
    /// for a negative one.
    pub limit: f64,
}

impl Axis {
    /// An axis that keeps to `speed`.
    pub fn steady(speed: f64) -> Self {
        Self { speed, ..Self::default() }
    }

    /// This axis, with each number that is given replaced.
    fn with(self, speed: Option<f64>, acceleration: Option<f64>, limit: Option<f64>) -> Self {
        Self {
            speed: speed.unwrap_or(self.speed),
            acceleration: acceleration.unwrap_or(self.acceleration),
            limit: limit.unwrap_or(self.limit),
        }
    }

    /// Applies one tick's acceleration.
    pub fn accelerate(&mut self) {
        if self.acceleration > 0.0 {
            self.speed = (self.speed + self.acceleration).min(self.limit);
        } else if self.acceleration < 0.0 {
            self.speed = (self.speed + self.acceleration).max(self.limit);
        }
    }
}

/// The whole of a shot's movement.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Motion {
    /// Moves along an angle.
    Polar {
        /// The speed along the angle.
        along: Axis,
        /// The way that the shot goes, in degrees. It is never wrapped.
        angle: f64,
        /// What is added to the angle before each move.
        turn: f64,
    },
    /// Moves along x and y separately.
    Xy([Axis; 2]),
    /// Moves in a straight line toward a destination, and then stops.
    Bound {
        /// A unit vector toward the destination.
        facing: DVec2,
        /// The speed of the latest move.
        speed: f64,
        /// How the shot closes on the destination, and when it stops.
        approach: Approach,
    },
}

/// How a [`Motion::Bound`] closes on its destination.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Approach {
    /// Keeps the same speed, for this many more moves.
    Steps(u32),
    /// Moves by the `distance` left divided by `weight`, but by at most `limit`, until less than a
    /// pixel is left.
    #[expect(missing_docs, reason = "the names say it")]
    Easing { distance: f64, weight: f64, limit: f64 },
    /// Covers `distance` in `steps` moves, of which `taken` are made, at the pace of `easing`.
    #[expect(missing_docs, reason = "the names say it")]
    Paced { distance: f64, steps: u32, taken: u32, easing: Easing },
}

impl Approach {
    fn is_over(self) -> bool {
        match self {
            Self::Steps(steps) => steps == 0,
            Self::Paced { steps, taken, .. } => taken >= steps,
            Self::Easing { distance, .. } => distance < 1.0 || distance.is_nan(),
        }
    }
}

/// The unit vector at an angle. Quarter turns are taken off first: that is exact in degrees, and
/// spares `sincos` its own, slower, reduction.
#[inline]
pub fn direction(degrees: f64) -> DVec2 {
    let degrees = if degrees.abs() < 1e12 { degrees } else { libm::fmod(degrees, 360.0) };
    let quarters = (degrees * (1.0 / 90.0) + 0.5_f64.copysign(degrees)) as i64;
    let (sin, cos) = libm::sincos((degrees - quarters as f64 * 90.0).to_radians());
    let around = [cos, 0.0 - sin, 0.0 - cos, sin];
    DVec2::new(around[quarters as usize % 4], around[(quarters as usize).wrapping_sub(1) % 4])
}

/// The angle of `offset` in degrees, from -180 to 180.
pub fn bearing(offset: DVec2) -> f64 {
    libm::atan2(offset.y, offset.x).to_degrees()
}

impl Motion {
    /// A motion in a straight line, at a constant speed.
    #[inline]
    pub fn straight(speed: f64, angle: f64) -> Self {
        Self::Polar { along: Axis::steady(speed), angle, turn: 0.0 }
    }

    fn bound(offset: DVec2, speed: f64, approach: Approach) -> Self {
        Self::Bound { facing: offset.normalize_or(DVec2::X), speed, approach }
    }

    /// A motion that covers `offset` in `ticks` equal steps, or in one if `ticks` is 0.
    pub fn arriving_after(offset: DVec2, ticks: u32) -> Self {
        Self::bound(
            offset,
            offset.length() / f64::from(ticks.max(1)),
            Approach::Steps(ticks.max(1)),
        )
    }

    /// Like [`Self::arriving_after`], at the pace of `easing`.
    pub fn paced(offset: DVec2, ticks: u32, easing: Easing) -> Self {
        let (distance, steps) = (offset.length(), ticks.max(1));
        Self::bound(
            offset,
            distance / f64::from(steps),
            Approach::Paced { distance, steps, taken: 0, easing },
        )
    }

    /// The velocity, in pixels a tick.
    pub fn velocity(&self) -> DVec2 {
        self.course().1 * self.speed()
    }

    /// A motion at `speed` along `offset`, for as many whole steps as fit in it, and at least one.
    pub fn arriving_at_speed(offset: DVec2, speed: f64) -> Self {
        Self::bound(offset, speed, Approach::Steps(((offset.length() / speed) as u32).max(1)))
    }

    /// A motion that slows as it nears the end of `offset`, as [`Approach::Easing`] describes.
    pub fn easing(offset: DVec2, weight: f64, limit: f64) -> Self {
        let distance = offset.length();
        Self::bound(
            offset,
            (distance / weight).min(limit),
            Approach::Easing { distance, weight, limit },
        )
    }

    /// The present speed, in pixels a tick.
    pub fn speed(&self) -> f64 {
        match self {
            Self::Polar { along, .. } => along.speed,
            Self::Xy([x, y]) => DVec2::new(x.speed, y.speed).length(),
            Self::Bound { approach, .. } if approach.is_over() => 0.0,
            Self::Bound { speed, .. } => *speed,
        }
    }

    /// The way that the shot is going, in degrees.
    pub fn angle(&self) -> f64 {
        match self {
            Self::Polar { angle, .. } => *angle,
            Self::Xy([x, y]) => bearing(DVec2::new(x.speed, y.speed)),
            Self::Bound { facing, .. } => bearing(*facing),
        }
    }

    /// The velocity, and a unit vector for the way that the shot faces, even when it is still.
    #[inline]
    pub(crate) fn course(&self) -> (DVec2, DVec2) {
        match self {
            Self::Polar { along, angle, .. } => {
                let facing = direction(*angle);
                (facing * along.speed, facing)
            }
            Self::Xy([x, y]) => {
                let velocity = DVec2::new(x.speed, y.speed);
                (velocity, velocity.normalize_or(DVec2::X))
            }
            Self::Bound { facing, speed, .. } => (facing * speed, *facing),
        }
    }

    /// Whether every move from now on is the same.
    #[inline]
    pub(crate) fn is_steady(&self) -> bool {
        let is_steady = |axis: &Axis| axis.acceleration == 0.0 || axis.speed == axis.limit;
        match self {
            Self::Polar { along, turn, .. } => is_steady(along) && *turn == 0.0,
            Self::Xy(axes) => axes.iter().all(is_steady),
            Self::Bound { speed, .. } => *speed == 0.0,
        }
    }

    /// Applies one tick's acceleration, turning or approach, before the move.
    pub(crate) fn advance(&mut self) {
        match self {
            Self::Polar { along, angle, turn } => {
                along.accelerate();
                *angle += *turn;
            }
            Self::Xy(axes) => axes.iter_mut().for_each(Axis::accelerate),
            Self::Bound { speed, approach, .. } if approach.is_over() => *speed = 0.0,
            Self::Bound { approach: Approach::Steps(steps), .. } => *steps -= 1,
            Self::Bound {
                speed,
                approach: Approach::Paced { distance, steps, taken, easing },
                ..
            } => {
                let covered =
                    |taken| *distance * easing.weight(f64::from(taken) / f64::from(*steps));
                (*speed, *taken) = (covered(*taken + 1) - covered(*taken), *taken + 1);
            }
            Self::Bound {
                speed, approach: Approach::Easing { distance, weight, limit }, ..
            } => {
                *speed = (*distance / *weight).min(*limit);
                *distance -= *speed;
            }
        }
    }
}

/// The angle of a [`Change`], and what it is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Heading {
    /// An angle from the x axis.
    Fixed(f64),
    /// An angle from the way that the shot is going when the change comes.
    Turned(f64),
    /// An angle from the way to the player when the change comes.
    Aimed(f64),
}

/// A new movement for a shot, which replaces the old one. A number that is `None` keeps the value
/// that the shot has.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "they are those of `Motion` and `Axis`")]
pub enum Change {
    /// Keeps the movement, for a change of the shot's look alone.
    Keep,
    Polar {
        speed: Option<f64>,
        heading: Heading,
        acceleration: Option<f64>,
        limit: Option<f64>,
        turn: Option<f64>,
        /// The object whose bearing the first move after the change adds to the angle.
        target: Option<i64>,
    },
    Xy {
        speed: [Option<f64>; 2],
        acceleration: [Option<f64>; 2],
        limit: [Option<f64>; 2],
    },
}

impl Change {
    /// The movement that results from this change. `to_player` is the offset from the shot to the
    /// player.
    pub(crate) fn applied_to(self, old: &Motion, to_player: DVec2) -> Motion {
        match self {
            Self::Keep => *old,
            Self::Polar { speed, heading, acceleration, limit, turn, .. } => {
                let (was, old_turn) = match *old {
                    Motion::Polar { along, turn, .. } => (along, turn),
                    _ => (Axis::steady(old.speed()), 0.0),
                };
                let angle = match heading {
                    Heading::Fixed(angle) => angle,
                    Heading::Turned(by) => old.angle() + by,
                    Heading::Aimed(by) => bearing(to_player) + by,
                };
                let along = was.with(speed, acceleration, limit);
                Motion::Polar { along, angle, turn: turn.unwrap_or(old_turn) }
            }
            Self::Xy { speed, acceleration, limit } => {
                let was = match *old {
                    Motion::Xy(axes) => axes,
                    _ => (old.course().1 * old.speed()).to_array().map(Axis::steady),
                };
                Motion::Xy([0, 1].map(|at| was[at].with(speed[at], acceleration[at], limit[at])))
            }
        }
    }
}
