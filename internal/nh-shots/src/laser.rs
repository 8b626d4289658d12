//! The three lasers: where each lies, and what it touches.

use std::collections::VecDeque;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::motion::direction;

/// How many ticks a straight laser takes to widen. It is harmless until then.
pub(crate) const WIDENING_TICKS: u32 = 10;
/// The fraction of a straight or a loose laser's length, at each end, that cannot hit.
const HARMLESS_END: f64 = 0.1;

/// Whether a shot is a bullet or one of the three kinds of laser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Form {
    #[default]
    Bullet,
    /// A laser that reaches out from the shot's position. Its delay shows as a warning line, and
    /// `spin` turns it each tick.
    Straight { angle: f64, spin: f64, length: f64, width: f64 },
    /// A laser that flies. Its tail waits where it was fired until its head is `length` away.
    Loose { length: f64, width: f64 },
    /// A laser that lies along the last `positions` places that its head has been.
    Curve { positions: usize, width: f64 },
}

impl Form {
    /// A laser's length: in pixels, or for a curve laser, in positions. A bullet's is 0.
    pub fn length(self) -> f64 {
        match self {
            Self::Bullet => 0.0,
            Self::Straight { length, .. } | Self::Loose { length, .. } => length,
            Self::Curve { positions, .. } => positions as f64,
        }
    }

    /// A laser's width as it is drawn, in pixels. A bullet's is 0.
    pub fn width(self) -> f64 {
        match self {
            Self::Bullet => 0.0,
            Self::Straight { width, .. }
            | Self::Loose { width, .. }
            | Self::Curve { width, .. } => width,
        }
    }

    /// The way that a straight laser points, or `None` for any other form.
    pub fn angle(self) -> Option<f64> {
        if let Self::Straight { angle, .. } = self { Some(angle) } else { None }
    }

    /// This form with a new [`length`](Self::length). A bullet is unchanged.
    pub fn with_length(mut self, new: f64) -> Self {
        match &mut self {
            Self::Bullet => {}
            Self::Straight { length, .. } | Self::Loose { length, .. } => *length = new,
            Self::Curve { positions, .. } => *positions = new as usize,
        }
        self
    }

    /// This form with a new [`width`](Self::width). A bullet is unchanged.
    pub fn with_width(mut self, new: f64) -> Self {
        if let Self::Straight { width, .. }
        | Self::Loose { width, .. }
        | Self::Curve { width, .. } = &mut self
        {
            *width = new;
        }
        self
    }

    /// This form with a new [`angle`](Self::angle). Only a straight laser is changed.
    pub fn with_angle(mut self, new: f64) -> Self {
        if let Self::Straight { angle, .. } = &mut self {
            *angle = new;
        }
        self
    }

    /// How many shots this form counts as toward the field's capacity, by how much there is to
    /// paint.
    pub(crate) fn weight(self) -> usize {
        match self {
            Self::Bullet => 1,
            Self::Straight { length, width, .. } | Self::Loose { length, width } => {
                1 + ((length * width).abs() / 512.0).min(1024.0) as usize
            }
            Self::Curve { positions, width } => {
                positions.max(1).saturating_mul(1 + (width.abs() / 16.0).min(1024.0) as usize)
            }
        }
    }
}

/// What a laser has that a bullet does not.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Laser {
    pub(crate) form: Form,
    /// The width that hits, if a script has set it. Otherwise half the form's width hits.
    pub(crate) hit_width: Option<f64>,
    /// The pixels at its base and at its tip that do not hit, if a script has set them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) harmless_ends: Option<[f64; 2]>,
    /// The points of the laser's centre line, head first. A straight or a loose laser has exactly
    /// two.
    pub(crate) line: VecDeque<DVec2>,
    /// How many moves the laser has made.
    pub(crate) age: u32,
}

impl Laser {
    /// A laser with its head at `position`, or `None` if `form` is a bullet.
    pub(crate) fn new(form: Form, position: DVec2) -> Option<Box<Self>> {
        let line = match form {
            Form::Bullet => return None,
            Form::Straight { .. } | Form::Loose { .. } => vec![position; 2],
            Form::Curve { .. } => Vec::new(),
        };
        let mut laser = Box::new(Self {
            form,
            hit_width: None,
            harmless_ends: None,
            line: line.into(),
            age: 0,
        });
        laser.place(position);
        Some(laser)
    }

    /// Lays the centre line again after the head or the form has changed. A curve laser, or a loose
    /// one that has set out, is left to catch up as it moves.
    pub(crate) fn place(&mut self, head: DVec2) {
        match self.form {
            Form::Straight { angle, length, .. } => {
                (self.line[0], self.line[1]) = (head, head + direction(angle) * length);
            }
            Form::Loose { .. } if self.age == 0 => (self.line[0], self.line[1]) = (head, head),
            _ => {}
        }
    }

    pub(crate) fn is_straight(&self) -> bool {
        matches!(self.form, Form::Straight { .. })
    }

    /// Updates the laser for one tick, in which its head has moved to `head`.
    pub(crate) fn advance(&mut self, head: DVec2) {
        self.age = self.age.saturating_add(1);
        match &mut self.form {
            Form::Straight { angle, spin, .. } => {
                *angle += *spin;
                self.place(head);
            }
            Form::Loose { length, .. } => {
                (self.line[0], self.line[1]) =
                    (head, head + (self.line[1] - head).clamp_length_max(length.max(0.0)))
            }
            Form::Curve { positions, .. } => {
                self.line.push_front(head);
                self.line.truncate(*positions);
            }
            Form::Bullet => {}
        }
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        self.line.iter().copied().zip(self.line.iter().copied().skip(1))
    }

    /// Whether any part of the centre line may lie between the two corners.
    pub(crate) fn may_overlap(&self, [least, most]: [DVec2; 2]) -> bool {
        self.line.len() < 2
            || self
                .segments()
                .any(|(a, b)| a.max(b).cmpge(least).all() && a.min(b).cmple(most).all())
    }

    /// How far `point` is from the part of the laser that hits. The gap is negative inside that
    /// part.
    pub(crate) fn gap(&self, point: DVec2) -> f64 {
        let distances = self.harmful_stretches().map(|([a, b], [near, far])| {
            let along = (point - a).dot(b - a) / (b - a).length_squared().max(1e-12);
            point.distance(a.lerp(b, along.max(near).min(far)))
        });
        distances.fold(f64::INFINITY, f64::min) - self.hit_radius()
    }

    pub(crate) fn hit_radius(&self) -> f64 {
        self.hit_width.unwrap_or(self.form.width() / 2.0) / 2.0
    }

    /// The ends of each part of the centre line that hits.
    pub(crate) fn harmful_parts(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.harmful_stretches().map(|([a, b], stretch)| stretch.map(|along| a.lerp(b, along)))
    }

    /// Each segment that hits, with the fractions of it between which it does.
    fn harmful_stretches(&self) -> impl Iterator<Item = ([DVec2; 2], [f64; 2])> {
        let is_wide = !self.is_straight() || self.age >= WIDENING_TICKS;
        let harmless = if matches!(self.form, Form::Curve { .. }) { 0.0 } else { HARMLESS_END };
        self.segments().filter(move |_| is_wide).filter_map(move |(a, b)| {
            let [near, far] = match self.harmless_ends.filter(|_| harmless > 0.0) {
                // A loose laser's line starts at its tip.
                Some([base, tip]) => if self.is_straight() { [base, tip] } else { [tip, base] }
                    .map(|end| (end / a.distance(b)).max(0.0)),
                None => [harmless; 2],
            };
            (near + far <= 1.0).then_some(([a, b], [near, 1.0 - far]))
        })
    }
}
