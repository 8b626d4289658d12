//! The names of a game's own shapes. Only the renderer knows what they look like.

use std::collections::BTreeMap;

/// A shape from the game's sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OwnShape {
    /// A name keeps its number when the sheet is edited, so shots in flight keep their look.
    pub number: u16,
    sixteenths: u16,
}

impl OwnShape {
    pub(crate) fn hit_radius(self) -> f32 {
        f32::from(self.sixteenths) / 16.0
    }
}

/// Every name that the game has defined.
#[derive(Debug, Default)]
pub struct Sheet(pub(crate) BTreeMap<String, OwnShape>);

impl Sheet {
    /// Adds a name or changes its radius. There is room for 65,536.
    pub fn define(&mut self, name: &str, hit_radius: f32) -> Option<OwnShape> {
        let number =
            self.0.get(name).map(|shape| shape.number).or(u16::try_from(self.0.len()).ok())?;
        let shape = OwnShape { number, sixteenths: (hit_radius * 16.0).round() as u16 };
        self.0.insert(name.to_owned(), shape);
        Some(shape)
    }
}
