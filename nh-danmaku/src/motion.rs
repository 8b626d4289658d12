//! How a shot moves from one tick to the next.

use glam::DVec2;

/// A speed that may accelerate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Axis {
    /// In pixels a tick.
    pub speed: f64,
    /// Added to the speed before each move.
    pub acceleration: f64,
    /// A ceiling for a positive acceleration, and a floor for a negative one.
    pub limit: f64,
}

impl Axis {
    /// One that does not accelerate.
    pub fn steady(speed: f64) -> Self {
        Self { speed, ..Self::default() }
    }

    fn accelerate(&mut self) {
        if self.acceleration > 0.0 {
            self.speed = (self.speed + self.acceleration).min(self.limit);
        } else if self.acceleration < 0.0 {
            self.speed = (self.speed + self.acceleration).max(self.limit);
        }
    }
}

/// The whole of a shot's movement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// Along an angle.
    Polar {
        /// Its speed.
        along: Axis,
        /// It is never wrapped.
        angle: f64,
        /// Added to the angle before each move.
        turn: f64,
    },
    /// Along x and y separately.
    Xy([Axis; 2]),
}

pub(crate) fn direction(degrees: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    DVec2::new(cos, sin)
}

/// From -180 to 180.
pub(crate) fn bearing(offset: DVec2) -> f64 {
    libm::atan2(offset.y, offset.x).to_degrees()
}

impl Motion {
    /// At a constant speed.
    pub fn straight(speed: f64, angle: f64) -> Self {
        Self::Polar { along: Axis::steady(speed), angle, turn: 0.0 }
    }

    /// In pixels a tick.
    pub fn speed(&self) -> f64 {
        match self {
            Self::Polar { along, .. } => along.speed,
            Self::Xy([x, y]) => DVec2::new(x.speed, y.speed).length(),
        }
    }

    /// In degrees.
    pub fn angle(&self) -> f64 {
        match self {
            Self::Polar { angle, .. } => *angle,
            Self::Xy([x, y]) => bearing(DVec2::new(x.speed, y.speed)),
        }
    }

    /// Its velocity, and the way it faces even when it is still.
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
        }
    }

    /// Whether every move from now on is the same.
    pub(crate) fn is_steady(&self) -> bool {
        let is_steady = |axis: &Axis| axis.acceleration == 0.0 || axis.speed == axis.limit;
        match self {
            Self::Polar { along, turn, .. } => is_steady(along) && *turn == 0.0,
            Self::Xy(axes) => axes.iter().all(is_steady),
        }
    }

    pub(crate) fn advance(&mut self) {
        match self {
            Self::Polar { along, angle, turn } => {
                along.accelerate();
                *angle += *turn;
            }
            Self::Xy(axes) => axes.iter_mut().for_each(Axis::accelerate),
        }
    }
}

/// What the angle of a [`Change`] is measured from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    /// From the x axis.
    Fixed(f64),
    /// From the way that the shot is going when the change comes.
    Turned(f64),
    /// From the way to the player, at that moment.
    Aimed(f64),
}

/// A new movement, which replaces the old one whole. A speed of `None` keeps the shot's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "they are those of `Motion` and `Axis`")]
pub enum Change {
    /// Only its look changes.
    Keep,
    Polar {
        speed: Option<f64>,
        heading: Heading,
        acceleration: f64,
        limit: f64,
        turn: f64,
    },
    Xy {
        speed: [Option<f64>; 2],
        acceleration: DVec2,
        limit: DVec2,
    },
}

impl Change {
    pub(crate) fn applied_to(self, old: &Motion, to_player: DVec2) -> Motion {
        match self {
            Self::Keep => *old,
            Self::Polar { speed, heading, acceleration, limit, turn } => {
                let angle = match heading {
                    Heading::Fixed(angle) => angle,
                    Heading::Turned(by) => old.angle() + by,
                    Heading::Aimed(by) => bearing(to_player) + by,
                };
                Motion::Polar {
                    along: Axis {
                        speed: speed.unwrap_or_else(|| old.speed()),
                        acceleration,
                        limit,
                    },
                    angle,
                    turn,
                }
            }
            Self::Xy { speed, acceleration, limit } => Motion::Xy([0, 1].map(|at| Axis {
                speed: speed[at].unwrap_or_else(|| old.course().0[at]),
                acceleration: acceleration[at],
                limit: limit[at],
            })),
        }
    }
}
