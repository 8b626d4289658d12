//! The shapes that are pictures: a game's own, and those of scripts' shot data.

use nh_core::raw::saving::is_default;
use std::collections::BTreeMap;

use nh_core::ScriptId;
use serde::{Deserialize, Serialize};

use crate::Shape;

/// The most images that shot data may name, over all scripts. Each costs the renderer a draw of its
/// own.
const MOST_IMAGES: usize = 64;

/// The hit radius that Danmakufu gives a picture with these edges, when its shot data gives none.
pub fn default_hit_radius([left, top, right, bottom]: [u16; 4]) -> f32 {
    ((right - left).min(bottom - top) / 3).saturating_sub(3).max(3).into()
}

/// A part of an image that a script's shot data names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Picture {
    /// The image's position in [`Sheet::images`]. `None` if the shot data names no image, or the
    /// sheet had no room for it.
    pub image: Option<u8>,
    /// The picture's left, top, right and bottom edges in the image.
    pub rect: [u16; 4],
    /// Whether the picture adds light to what is beneath it, rather than covering it.
    pub glows: bool,
    /// Whether the picture is drawn unturned, whichever way the shot goes.
    pub has_fixed_angle: bool,
    /// Whether the front of the picture is its right side, rather than its top.
    #[serde(default, skip_serializing_if = "is_default")]
    pub points_right: bool,
    /// How the picture moves and blends, if there is more to say than `glows`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub manner: Option<Box<Manner>>,
}

impl Picture {
    /// The edges of what a shot of this age shows: in an animation, the first picture by whose end it
    /// has not passed that age.
    pub fn rect_at(&self, age: u32) -> [u16; 4] {
        let animation = self.manner.as_ref().map_or(&[][..], |manner| &manner.animation);
        let length: u64 = animation.iter().map(|step| u64::from(step.0)).sum();
        let (at, mut end) = (u64::from(age) % length.max(1), 0);
        let shown = animation.iter().find(|step| {
            end += u64::from(step.0);
            end >= at
        });
        shown.map_or(self.rect, |step| step.1)
    }
}

/// How a colour is combined with what is beneath it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Blend {
    /// Covers it.
    #[default]
    Alpha,
    /// Adds to it, whatever its own alpha.
    AddRgb,
    /// Adds to it, scaled by its alpha.
    Add,
    /// Multiplies it.
    Multiply,
    /// Is taken from it, scaled by its alpha.
    Subtract,
    /// Multiplies it by its own opposite.
    Shadow,
    /// Turns it into its opposite.
    Invert,
}

/// The rest of what a record of shot data says.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Manner {
    pub blend: Blend,
    pub alpha: u8,
    /// Each picture of an animation, with the ticks that it lasts.
    pub animation: Vec<(u16, [u16; 4])>,
    /// The least and the most that it spins in a tick, in thousandths of a degree.
    pub spin: [i32; 2],
    /// The picture of the cloud that shows during a delay.
    pub cloud: Option<[u16; 4]>,
    pub cloud_color: [u8; 3],
    pub cloud_blend: Blend,
}

/// A shape that is a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OwnShape {
    /// Which picture this is: the number of one of the game's names, or for loaded shot data, a
    /// position in [`Sheet::pictures`]. A name keeps its number when the game's sheet is edited, so
    /// shots in flight keep their look.
    pub number: u16,
    /// The hit radius, in sixteenths of a pixel.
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
    /// The game's own shapes, by the names that scripts use.
    pub(crate) names: BTreeMap<String, OwnShape>,
    /// The loaded pictures that scripts have given names.
    pub(crate) loaded_names: BTreeMap<String, OwnShape>,
    /// The pictures that scripts have loaded, indexed by [`OwnShape::number`].
    pub pictures: Vec<Picture>,
    /// The path of each image that the pictures are cut from, with the script that first named it.
    pub images: Vec<(Option<ScriptId>, String)>,
    /// The position of each picture in `pictures`, so that none is added twice.
    numbers: BTreeMap<Picture, u16>,
}

impl Sheet {
    /// Adds a shape of the game's own under `name`, or changes the hit radius of the one that has
    /// that name. Gives `None` if the name is new and there are already 65,536.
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

    /// The shape that a script or else the game has given this name.
    pub(crate) fn named(&self, name: &str) -> Option<Shape> {
        let loaded = self.loaded_names.get(name).copied().map(Shape::Loaded);
        loaded.or_else(|| self.names.get(name).copied().map(Shape::Own))
    }

    /// The game's own shapes, without what scripts have loaded.
    pub(crate) fn of_the_game(&self) -> Self {
        Self { names: self.names.clone(), ..Self::default() }
    }

    /// The position of `path` in [`images`](Self::images), where it is added if it is new. Gives
    /// `None` if there is no room for it.
    pub fn add_image(&mut self, script: Option<ScriptId>, path: &str) -> Option<u8> {
        if self.images.len() < MOST_IMAGES && self.images.iter().all(|image| image.1 != path) {
            self.images.push((script, path.to_owned()));
        }
        self.images.iter().position(|image| image.1 == path).map(|at| at as u8)
    }

    /// The picture of a shape that a script has loaded.
    pub fn picture_of(&self, shape: Shape) -> Option<&Picture> {
        let Shape::Loaded(own) = shape else { return None };
        self.pictures.get(usize::from(own.number))
    }

    /// The shape for a picture that a script has loaded. `None` if the sheet is full.
    pub fn add_picture(&mut self, picture: Picture, hit_radius: Option<f32>) -> Option<OwnShape> {
        let hit_radius = hit_radius.unwrap_or(default_hit_radius(picture.rect));
        Some(OwnShape::new(self.number_picture(picture)?, hit_radius))
    }

    /// The number of `picture`, which is added if it is new. Gives `None` if the sheet is full.
    pub(crate) fn number_picture(&mut self, picture: Picture) -> Option<u16> {
        if !self.numbers.contains_key(&picture) {
            self.numbers.insert(picture.clone(), u16::try_from(self.pictures.len()).ok()?);
            self.pictures.push(picture.clone());
        }
        self.numbers.get(&picture).copied()
    }
}
