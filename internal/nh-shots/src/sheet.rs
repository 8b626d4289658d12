//! The shapes that are pictures: a game's own, and those of scripts' shot data.

use std::collections::BTreeMap;

use nh_core::ScriptId;
use serde::{Deserialize, Serialize};

/// Each is a draw of its own.
const MOST_IMAGES: usize = 16;

/// Danmakufu's size to hit, for a picture with these sides.
pub fn default_hit_radius([left, top, right, bottom]: [u16; 4]) -> f32 {
    ((right - left).min(bottom - top) / 3).saturating_sub(3).max(3).into()
}

/// A part of an image that a script's shot data names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Picture {
    /// Its place among [`Sheet::images`].
    pub image: Option<u8>,
    /// Left, top, right and bottom in the image.
    pub rect: [u16; 4],
    /// The picture adds light rather than covers.
    pub glows: bool,
    /// The picture is never turned.
    pub has_fixed_angle: bool,
}

/// A shape that is a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OwnShape {
    /// A name keeps its number when the sheet is edited, so shots in flight keep their look.
    pub number: u16,
    sixteenths: u16,
}

impl OwnShape {
    pub(crate) fn new(number: u16, hit_radius: f32) -> Self {
        Self { number, sixteenths: (hit_radius * 16.0).round() as u16 }
    }

    pub(crate) fn hit_radius(self) -> f32 {
        f32::from(self.sixteenths) / 16.0
    }
}

/// Every name that the game has defined, and every picture that scripts have loaded.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub(crate) names: BTreeMap<String, OwnShape>,
    /// By [`OwnShape::number`].
    pub pictures: Vec<Picture>,
    /// The path of each, with the script that first named it.
    pub images: Vec<(Option<ScriptId>, String)>,
    numbers: BTreeMap<Picture, u16>,
}

impl Sheet {
    /// Adds a name or changes its radius. There is room for 65,536.
    pub fn define(&mut self, name: &str, hit_radius: f32) -> Option<OwnShape> {
        let number = self
            .names
            .get(name)
            .map(|shape| shape.number)
            .or(u16::try_from(self.names.len()).ok())?;
        let shape = OwnShape::new(number, hit_radius);
        self.names.insert(name.to_owned(), shape);
        Some(shape)
    }

    pub fn add_image(&mut self, script: Option<ScriptId>, path: &str) -> Option<u8> {
        if self.images.len() < MOST_IMAGES && self.images.iter().all(|image| image.1 != path) {
            self.images.push((script, path.to_owned()));
        }
        self.images.iter().position(|image| image.1 == path).map(|at| at as u8)
    }

    /// The shape for a picture that a script has loaded. `None` if the sheet is full.
    pub fn add_picture(&mut self, picture: Picture, hit_radius: Option<f32>) -> Option<OwnShape> {
        let number = self.number_picture(picture)?;
        Some(OwnShape::new(number, hit_radius.unwrap_or(default_hit_radius(picture.rect))))
    }

    pub(crate) fn number_picture(&mut self, picture: Picture) -> Option<u16> {
        if !self.numbers.contains_key(&picture) {
            self.numbers.insert(picture, u16::try_from(self.pictures.len()).ok()?);
            self.pictures.push(picture);
        }
        self.numbers.get(&picture).copied()
    }
}
