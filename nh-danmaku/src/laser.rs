//! The three lasers: where each lies, and what it touches.

use std::collections::VecDeque;

use glam::DVec2;

use crate::motion::direction;

/// A straight laser is harmless while it widens.
pub(crate) const WIDENING_TICKS: u32 = 10;
/// The part of each end of a straight or a loose laser that cannot hit.
const HARMLESS_END: f64 = 0.1;

/// What kind of thing a shot is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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

#[derive(Debug)]
pub(crate) struct Laser {
    pub(crate) form: Form,
    pub(crate) width: f64,
    /// Its centre line, from its own position on.
    pub(crate) line: VecDeque<DVec2>,
    pub(crate) age: u32,
}

impl Laser {
    pub(crate) fn new(form: Form, position: DVec2) -> Option<Box<Self>> {
        let (width, line) = match form {
            Form::Bullet => return None,
            Form::Straight { angle, length, width, .. } => {
                (width, vec![position, position + direction(angle) * length])
            }
            Form::Loose { width, .. } => (width, vec![position; 2]),
            Form::Curve { width, .. } => (width, Vec::new()),
        };
        Some(Box::new(Self { form, width, line: line.into(), age: 0 }))
    }

    pub(crate) fn is_straight(&self) -> bool {
        matches!(self.form, Form::Straight { .. })
    }

    /// Follows a move of its head.
    pub(crate) fn advance(&mut self, head: DVec2) {
        self.age = self.age.saturating_add(1);
        match &mut self.form {
            Form::Straight { angle, spin, length, .. } => {
                *angle += *spin;
                (self.line[0], self.line[1]) = (head, head + direction(*angle) * *length);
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
        distances.fold(f64::INFINITY, f64::min) - self.width / 4.0
    }
}
