//! What a fight looks like in one frame, as plain data for a renderer.
//!
//! Everything is sorted by priority, turned into triangles and put through the 2D camera here.
//! Positions are in the field's pixels, from its top left, so the rest of the screen lies around 0.
//! Neighbours that share an image and a way of blending make one [`Run`], which is one draw.

mod items;
mod objects;
mod painter;
mod shots;

use std::ops::Range;

use glam::{Affine2, Vec2};
use nh_shots::{Blend, Sprite};

use crate::text::Text;

/// The host's number for an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ImageNumber(pub usize);

/// An image that the host can draw with.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct ReadyImage {
    pub number: ImageNumber,
    pub size: Vec2,
}

/// Why a fight asks its host for an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// Shot data names it.
    Shots,
    /// It is a texture of this size, which is drawn in this frame.
    Drawn(Vec2),
    /// It is a texture of this size, which a script has named and may yet draw.
    Named(Vec2),
}

/// Gives the image at a path, if it has loaded.
pub type FindImage<'a> = &'a mut dyn FnMut(&str, Purpose) -> Option<ReadyImage>;

/// A corner of a triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    /// Its position.
    pub at: Vec2,
    /// Its place in the image, from 0 to 1. Beyond that, the image repeats.
    pub uv: Vec2,
    /// What the image is multiplied by.
    pub color: [u8; 4],
}

/// How a triangle is filled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Brush {
    /// Without an image, the colours of the corners are drawn alone.
    pub image: Option<ImageNumber>,
    /// How it is combined with what is beneath it.
    pub blend: Blend,
    /// Whether it is half of a rectangle cut from a sheet, so that filtering must stay inside that.
    pub is_cutout: bool,
    /// Whether the image is not filtered.
    pub is_pixelated: bool,
}

/// A text, as it is placed and tinted.
#[derive(Clone, Debug)]
pub struct Lettering {
    /// What it says, and its style.
    pub text: Text,
    /// Takes a point that is measured from the text's top left to the field.
    pub to_field: Affine2,
    /// What its colours are multiplied by.
    pub tint: [u8; 4],
    /// How it is combined with what is beneath it.
    pub blend: Blend,
}

/// What a drawing stays within.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Clip {
    Field,
    Screen,
}

/// Which of a [`Scenery`]'s lists a run is a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub enum List {
    Triangles,
    Shapes,
    Texts,
}

/// What one draw can paint.
#[derive(Clone, Debug)]
pub struct Run {
    /// The list that its things are in.
    pub list: List,
    /// Their positions there.
    pub range: Range<usize>,
    /// The one image that they need, if any does.
    pub image: Option<ImageNumber>,
    /// Their blend. `Alpha` also stands for the two that add, since premultiplied colours do all three.
    pub blend: Blend,
    /// What they stay within.
    pub clip: Clip,
}

/// One frame of a fight.
#[derive(Debug, Default)]
pub struct Scenery {
    /// Everything that is to be drawn, from the bottom up.
    pub runs: Vec<Run>,
    /// The triangles of sprites, primitives, items and shots.
    pub triangles: Vec<(Brush, [Vertex; 3])>,
    /// The shots that have no picture, and are drawn as nh's built-in shapes.
    pub shapes: Vec<Sprite>,
    /// The texts.
    pub texts: Vec<Lettering>,
}
