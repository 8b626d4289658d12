//! The things that can be painted.

use std::ops::Range;

use glam::Vec2;
use serde::{Deserialize, Serialize};

/// sRGB and alpha, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub [u8; 4]);

/// A rectangle in logical pixels, from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Area {
    pub min: Vec2,
    pub max: Vec2,
}

impl Area {
    /// No clip at all.
    pub const EVERYTHING: Self = Self { min: Vec2::splat(-1e9), max: Vec2::splat(1e9) };

    /// A negative size reaches left or up.
    pub fn new(corner: Vec2, size: Vec2) -> Self {
        Self { min: corner.min(corner + size), max: corner.max(corner + size) }
    }

    /// The part in both, which may be empty.
    pub fn intersect(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// Also true if any side is NaN.
    pub fn is_empty(self) -> bool {
        !self.min.cmplt(self.max).all()
    }
}

/// Indexes [`Canvas::images`](crate::Canvas::images).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ImageId(pub usize);

/// Which end of a text is at its `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Align {
    Left,
    Right,
}

/// What a [`Mark`] is. Its numbers are whatever the script gave, NaN included.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Shape {
    Rect(Area),
    /// Everything within `radius` of a segment: a line with round caps, or a circle.
    Capsule {
        from: Vec2,
        to: Vec2,
        radius: f32,
    },
    /// A negative size mirrors it.
    Image {
        image: ImageId,
        corner: Vec2,
        size: Vec2,
    },
    /// [`Canvas::marks`](crate::Canvas::marks) gives the text that the range stands for.
    Text {
        at: Vec2,
        size: f32,
        font: Option<usize>,
        align: Align,
        text: Range<usize>,
    },
}

/// One draw call.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Mark {
    pub shape: Shape,
    pub color: Color,
    pub clip: Area,
}
