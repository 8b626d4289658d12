//! The three lasers: where each lies, and what it touches.

use std::collections::VecDeque;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::motion::direction;

/// A straight laser is harmless while it widens.
pub(crate) const WIDENING_TICKS: u32 = 10;
/// The part of each end of a straight or a loose laser that cannot hit.
const HARMLESS_END: f64 = 0.1;

/// What kind of thing a shot is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Form {
    #[default]
    Bullet,
    /// Reaches out from its position. Its delay shows as a warning line, and `spin` turns it each tick.
    Straight { angle: f64, spin: f64, length: f64, width: f64 },
    /// Its tail waits where it was fired until its head is `length` away.
    Loose { length: f64, width: f64 },
    /// Lies along the last `positions` places that its head has been.
    Curve { positions: usize, width: f64 },
}

impl Form {
    pub fn length(self) -> f64 {
        match self {
            Self::Bullet => 0.0,
            Self::Straight { length, .. } | Self::Loose { length, .. } => length,
            Self::Curve { positions, .. } => positions as f64,
        }
    }

    pub fn width(self) -> f64 {
        match self {
            Self::Bullet => 0.0,
            Self::Straight { width, .. }
            | Self::Loose { width, .. }
            | Self::Curve { width, .. } => width,
        }
    }

    /// The way that a straight laser points.
    pub fn angle(self) -> Option<f64> {
        if let Self::Straight { angle, .. } = self { Some(angle) } else { None }
    }

    pub fn with_length(mut self, new: f64) -> Self {
        match &mut self {
            Self::Bullet => {}
            Self::Straight { length, .. } | Self::Loose { length, .. } => *length = new,
            Self::Curve { positions, .. } => *positions = new as usize,
        }
        self
    }

    pub fn with_width(mut self, new: f64) -> Self {
        if let Self::Straight { width, .. }
        | Self::Loose { width, .. }
        | Self::Curve { width, .. } = &mut self
        {
            *width = new;
        }
        self
    }

    pub fn with_angle(mut self, new: f64) -> Self {
        if let Self::Straight { angle, .. } = &mut self {
            *angle = new;
        }
        self
    }

    /// How many shots it counts as, by how much there is to paint.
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

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Laser {
    pub(crate) form: Form,
    /// It is half the width, unless a script has set it.
    pub(crate) hit_width: Option<f64>,
    /// Its centre line, from its own position on.
    pub(crate) line: VecDeque<DVec2>,
    pub(crate) age: u32,
}

impl Laser {
    pub(crate) fn new(form: Form, position: DVec2) -> Option<Box<Self>> {
        let line = match form {
            Form::Bullet => return None,
            Form::Straight { .. } | Form::Loose { .. } => vec![position; 2],
            Form::Curve { .. } => Vec::new(),
        };
        let mut laser = Box::new(Self { form, hit_width: None, line: line.into(), age: 0 });
        laser.place(position);
        Some(laser)
    }

    /// Follows a change that a script makes. A loose laser that has set out catches up as it moves.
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

    /// Follows a move of its head.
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

    /// Whether any of it may lie between the two corners.
    pub(crate) fn may_overlap(&self, [least, most]: [DVec2; 2]) -> bool {
        self.line.len() < 2
            || self
                .segments()
                .any(|(a, b)| a.max(b).cmpge(least).all() && a.min(b).cmple(most).all())
    }

    /// How far `point` is from the part that hurts.
    pub(crate) fn gap(&self, point: DVec2) -> f64 {
        if self.is_straight() && self.age < WIDENING_TICKS {
            return f64::INFINITY;
        }
        let harmless = if matches!(self.form, Form::Curve { .. }) { 0.0 } else { HARMLESS_END };
        let distances = self.segments().map(|(a, b)| {
            let along = (point - a).dot(b - a) / (b - a).length_squared().max(1e-12);
            point.distance(a.lerp(b, along.clamp(harmless, 1.0 - harmless)))
        });
        distances.fold(f64::INFINITY, f64::min)
            - self.hit_width.unwrap_or(self.form.width() / 2.0) / 2.0
    }
}
