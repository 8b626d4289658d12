//! The sheet in a snapshot. The numbers of shapes that are pictures depend on what a run has
//! loaded, so restoring adds the saved shapes to the present sheet, and numbers them anew.

use nh_core::raw::saving::is_default;
use std::collections::{BTreeMap, HashMap};

use nh_core::ScriptId;
use serde::{Deserialize, Serialize};

use super::{Checked, require};
use crate::graphic::Shape;
use crate::sheet::{OwnShape, Picture, Sheet};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedSheet {
    names: BTreeMap<String, OwnShape>,
    #[serde(default, skip_serializing_if = "is_default")]
    loaded_names: BTreeMap<String, OwnShape>,
    pictures: Vec<Picture>,
    /// The path of each image, with the place in the snapshot of the script whose asset source
    /// holds it, if that script is saved too.
    images: Vec<(Option<usize>, String)>,
}

/// Maps the shape numbers in a snapshot to those of the present sheet.
pub(super) struct Renumbering {
    /// The new numbers of the game's own shapes, by their saved numbers.
    own: HashMap<u16, u16>,
    /// The new numbers of loaded pictures, by their saved numbers. `None` if there was no room.
    loaded: Vec<Option<u16>>,
    /// For each image that is new to the sheet, its position there, and the place in the snapshot
    /// of the script that it belongs to.
    pub(super) image_owners: Vec<(usize, usize)>,
}

impl SavedSheet {
    pub(super) fn of(sheet: &Sheet, scripts: &HashMap<ScriptId, usize>) -> Self {
        let image = |(script, path): &(Option<ScriptId>, String)| {
            (script.and_then(|script| scripts.get(&script).copied()), path.clone())
        };
        Self {
            names: sheet.names.clone(),
            loaded_names: sheet.loaded_names.clone(),
            pictures: sheet.pictures.clone(),
            images: sheet.images.iter().map(image).collect(),
        }
    }

    /// Adds to `sheet` the saved names, images and pictures that it lacks.
    pub(super) fn add_to(&self, sheet: &mut Sheet) -> Checked<Renumbering> {
        let (mut own, mut image_owners, mut images) = (HashMap::new(), Vec::new(), Vec::new());
        for (name, was) in &self.names {
            let is =
                sheet.names.get(name).copied().or_else(|| sheet.define(name, was.hit_radius()));
            own.extend(is.map(|is| (was.number, is.number)));
        }
        for (owner, path) in &self.images {
            require(
                !path.starts_with(['/', '\\']) && !path.contains([':', '\0']),
                "a shot image is outside the assets",
            )?;
            let (known, image) = (sheet.images.len(), sheet.add_image(None, path));
            image_owners
                .extend(owner.filter(|_| sheet.images.len() > known).map(|owner| (known, owner)));
            images.push(image);
        }
        let renumber = |picture: &Picture| {
            let [left, top, right, bottom] = picture.rect;
            require(left <= right && top <= bottom, "a shot's picture is inside out")?;
            let image = picture.image.and_then(|image| *images.get(usize::from(image))?);
            Ok(sheet.number_picture(Picture { image, ..picture.clone() }))
        };
        let loaded: Vec<_> = self.pictures.iter().map(renumber).collect::<Checked<_>>()?;
        for (name, &(mut shape)) in &self.loaded_names {
            let number = loaded.get(usize::from(shape.number)).copied().flatten();
            shape.number = number.ok_or("a shape has no picture")?;
            sheet.loaded_names.insert(name.clone(), shape);
        }
        Ok(Renumbering { own, loaded, image_owners })
    }
}

impl Renumbering {
    /// Gives a saved shape its present number. Fails if the sheet has no picture for it.
    pub(super) fn apply(&self, shape: &mut Shape) -> Checked<()> {
        let (now, own) = match shape {
            Shape::Own(own) => (self.own.get(&own.number).copied(), own),
            Shape::Loaded(own) => {
                (self.loaded.get(usize::from(own.number)).copied().flatten(), own)
            }
            _ => return Ok(()),
        };
        now.map(|now| own.number = now).ok_or("a shot has no picture")
    }
}
