//! The things that can be painted.

use std::ops::Range;

use glam::Vec2;
use serde::{Deserialize, Serialize};

/// Red, green and blue in sRGB, then alpha. The colour is not premultiplied.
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
    /// An area so large that, as a clip, it hides nothing.
    pub const EVERYTHING: Self = Self { min: Vec2::splat(-1e9), max: Vec2::splat(1e9) };

    /// The rectangle of `size` that starts at `corner`. A negative size reaches left or up.
    pub fn new(corner: Vec2, size: Vec2) -> Self {
        Self { min: corner.min(corner + size), max: corner.max(corner + size) }
    }

    /// The part that lies in both areas, which may be empty.
    pub fn intersect(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// Whether the area covers nothing. An area with a NaN side is empty.
    pub fn is_empty(self) -> bool {
        !self.min.cmplt(self.max).all()
    }
}

/// An image, by its position in [`Canvas::images`](crate::Canvas::images).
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

/// The geometry of a [`Mark`]. Its numbers are whatever the script gave, NaN included.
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
    /// An image stretched over a rectangle. A negative size mirrors the image.
    Image {
        image: ImageId,
        corner: Vec2,
        size: Vec2,
    },
    /// A run of text. [`Canvas::marks`](crate::Canvas::marks) gives the string that the range
    /// `text` stands for.
    Text {
        at: Vec2,
        size: f32,
        font: Option<usize>,
        align: Align,
        text: Range<usize>,
    },
}

/// One painted shape, with its colour and the clip that was in force.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Mark {
    pub shape: Shape,
    pub color: Color,
    pub clip: Area,
}
