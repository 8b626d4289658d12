//! The built-in shapes and colours.

use std::ops::RangeInclusive;

use glam::{Vec2, vec2};
use nh_core::raw::saving::is_default;
use serde::{Deserialize, Serialize};

use crate::sheet::OwnShape;

/// Declares an enum whose variants scripts can name, and a table of the names. Variants after the
/// braces have no name.
macro_rules! named {
    ($(#[$meta:meta])* $type:ident { $($variant:ident $name:literal,)* } $($more:tt)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum $type { $(#[doc = concat!("`\"", $name, "\"`.")] $variant,)* $($more)* }

        impl $type {
            /// Each variant that scripts can name, with its name, in order.
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant),)*];
        }
    };
}

named! {
    /// A shot's outline. A shape that is not round points the way that the shot is going.
    Shape { Dot "dot", Ball "ball", Orb "orb", Bubble "bubble", Rice "rice", Needle "needle", Shard "shard", Arrow "arrow", Star "star", }
    /// A picture from the game's sheet.
    Own(OwnShape),
    /// A picture from a script's shot data.
    Loaded(OwnShape),
    /// No shape: the shot neither shows nor hits.
    Blank,
}

named! {
    /// A shot's colour. The variants are in the order of Danmakufu's stock sheet.
    Tint { Red "red", Orange "orange", Yellow "yellow", Green "green", Sky "sky", Blue "blue", Purple "purple", White "white", }
    /// Any other colour, by its red, green and blue in sRGB.
    Mixed([u8; 3]),
}

/// What a shot looks like, which also sets how large it is to hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Graphic {
    pub shape: Shape,
    pub tint: Tint,
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Scale,
}

/// How many times its shape's own size a shot is, in 64ths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Scale(u16);

impl Scale {
    const ONE: u16 = 64;
    /// The least and the most that a script may ask for.
    pub(crate) const RANGE: RangeInclusive<f32> = 0.1..=16.0;

    pub(crate) fn new(factor: f32) -> Self {
        Self((factor * f32::from(Self::ONE)).round() as u16)
    }

    /// What lengths are multiplied by.
    #[inline]
    pub fn factor(self) -> f32 {
        f32::from(self.0) / f32::from(Self::ONE)
    }

    /// How many shots a bullet of this size counts as, by how much there is to paint.
    pub(crate) fn weight(self) -> usize {
        usize::from(self.0).pow(2).div_ceil(usize::from(Self::ONE).pow(2)).max(1)
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self(Self::ONE)
    }
}

impl Graphic {
    pub(crate) fn hit_radius(self) -> f32 {
        self.shape.hit_radius() * self.scale.factor()
    }
}

impl Default for Graphic {
    fn default() -> Self {
        Self { shape: Shape::Ball, tint: Tint::Red, scale: Scale::default() }
    }
}

impl Shape {
    /// Half the shape's length and half its width, in pixels.
    #[inline]
    pub fn half_size(self) -> Vec2 {
        match self {
            Self::Dot => Vec2::splat(3.5),
            Self::Ball => Vec2::splat(6.5),
            Self::Orb => Vec2::splat(12.0),
            Self::Bubble => Vec2::splat(24.0),
            Self::Rice => vec2(7.0, 3.5),
            Self::Needle => vec2(13.0, 2.6),
            Self::Shard => vec2(9.0, 4.5),
            Self::Arrow => vec2(8.0, 6.5),
            Self::Star => Vec2::splat(9.0),
            // This is enough for the glow of a delayed shot. The renderer knows the picture's real
            // size.
            Self::Own(own) | Self::Loaded(own) => Vec2::splat(2.0 * own.hit_radius()),
            Self::Blank => Vec2::ZERO,
        }
    }

    /// The radius within which the shape hits. A built-in shape's is smaller than it looks, so that
    /// a near miss is a miss.
    pub fn hit_radius(self) -> f32 {
        match self {
            Self::Own(own) | Self::Loaded(own) => own.hit_radius(),
            Self::Blank => f32::NEG_INFINITY,
            _ => (self.half_size().y * 0.55).max(2.0),
        }
    }
}

impl Tint {
    /// The colour's red, green and blue, in sRGB.
    #[inline]
    pub fn rgb(self) -> [u8; 3] {
        match self {
            Self::Red => [255, 50, 70],
            Self::Orange => [255, 140, 30],
            Self::Yellow => [250, 215, 40],
            Self::Green => [50, 220, 90],
            Self::Sky => [50, 210, 245],
            Self::Blue => [70, 100, 255],
            Self::Purple => [200, 70, 255],
            Self::White => [175, 180, 200],
            Self::Mixed(rgb) => rgb,
        }
    }
}

/// A change of a shot's shape or colour. A field that is `None` keeps what the shot has when the
/// change comes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Restyle {
    pub shape: Option<Shape>,
    pub tint: Option<Tint>,
    /// The graphic number by which Danmakufu script knows the new look.
    pub number: Option<i32>,
}

impl Restyle {
    pub(crate) fn applied_to(self, old: Graphic) -> Graphic {
        Graphic {
            shape: self.shape.unwrap_or(old.shape),
            tint: self.tint.unwrap_or(old.tint),
            ..old
        }
    }
}
