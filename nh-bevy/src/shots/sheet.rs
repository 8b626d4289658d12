//! A game's own pictures for shots, described in RON.

use std::collections::BTreeMap;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, LoadState};
use bevy::prelude::*;
use nh_shots::{OwnShape, Scene};
use serde::Deserialize;

use super::ShotField;
use crate::scripts::ScriptHost;

/// Pictures that scripts can name as a `shape`, loaded from a `.shots.ron` file. Put it in
/// [`ShotField::sheet`].
#[derive(Asset, TypePath, Debug)]
pub struct ShotSheet {
    #[cfg(feature = "render")]
    #[dependency]
    image: Handle<Image>,
    shots: BTreeMap<String, Cell>,
}

/// The contents of a `.shots.ron` file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SheetFile {
    #[cfg_attr(not(feature = "render"), expect(dead_code, reason = "only the renderer reads it"))]
    image: String,
    shots: BTreeMap<String, Cell>,
}

/// Which way a picture points in the image.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub(crate) enum Points {
    #[default]
    Up,
    Right,
    /// The picture has no direction, and is never turned.
    Nowhere,
}

/// One shot's picture in a sheet.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "render"), expect(dead_code, reason = "only the renderer reads it all"))]
pub(crate) struct Cell {
    /// Left, top, right and bottom, in pixels.
    pub(crate) rect: [u16; 4],
    /// The shot's radius for collisions. With `None`, it is worked out from the size of `rect`.
    #[serde(default)]
    pub(crate) hit_radius: Option<f32>,
    #[serde(default)]
    pub(crate) points: Points,
    /// Whether the picture adds light to what is under it, rather than covering it.
    #[serde(default)]
    pub(crate) glows: bool,
}

impl Cell {
    #[cfg(feature = "render")]
    pub(crate) fn size(&self) -> Vec2 {
        let [left, top, right, bottom] = self.rect;
        Vec2::new((right - left).into(), (bottom - top).into())
    }

    fn hit_radius(&self) -> f32 {
        self.hit_radius.unwrap_or(nh_shots::default_hit_radius(self.rect))
    }
}

#[derive(TypePath)]
pub(super) struct SheetLoader;

impl AssetLoader for SheetLoader {
    type Asset = ShotSheet;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<ShotSheet> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let options = ron::Options::default()
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let file: SheetFile =
            options.from_bytes(text).map_err(|error| format!("{}:{error}", context.path()))?;
        let is_empty = |[left, top, right, bottom]: [u16; 4]| left >= right || top >= bottom;
        if let Some((name, _)) = file.shots.iter().find(|(_, cell)| is_empty(cell.rect)) {
            return Err(format!(
                "the `rect` of {name:?} is empty; it is (left, top, right, bottom)"
            )
            .into());
        }
        Ok(ShotSheet {
            #[cfg(feature = "render")]
            image: context.load(context.path().resolve_embed_str(&file.image)?),
            shots: file.shots,
        })
    }

    fn extensions(&self) -> &[&str] {
        &["shots.ron"]
    }
}

/// The pictures of the sheet in use, for the renderer to look up.
#[derive(Resource, Default)]
pub(crate) struct Cells {
    #[cfg(feature = "render")]
    pub(crate) image: Option<AssetId<Image>>,
    /// Indexed by mod, and then by the number that its field has given to each picture's name.
    pub(crate) by_number: Vec<Vec<Option<Cell>>>,
    /// The sheet that these pictures were taken from.
    source: Option<AssetId<ShotSheet>>,
}

/// Defines the shapes of the game's sheet on the field, whenever the sheet is replaced or edited.
/// While the sheet is loading, this keeps scripts from starting.
pub(super) fn follow(
    mut host: NonSendMut<ScriptHost>,
    settings: Res<ShotField>,
    (sheets, server): (Res<Assets<ShotSheet>>, Res<AssetServer>),
    mut cells: ResMut<Cells>,
) {
    let wanted = settings.sheet.as_ref().map(Handle::id);
    let sheet = wanted.and_then(|id| sheets.get(id));
    // A script that started now would not find its shapes.
    host.holds_starts = sheet.is_none()
        && wanted.is_some_and(|id| {
            matches!(server.load_state(id), LoadState::Loading | LoadState::Loaded)
        });
    let mut scenes = host.runtime.engine.shots().scenes();
    let is_current =
        cells.source == wanted && !sheets.is_changed() && cells.by_number.len() == scenes.len();
    if host.holds_starts || is_current {
        return;
    }
    let define = |scene: &mut Scene| {
        let mut by_number = Vec::new();
        for (name, cell) in sheet.into_iter().flat_map(|sheet| &sheet.shots) {
            if let Some(OwnShape { number, .. }) = scene.field.sheet.define(name, cell.hit_radius())
            {
                by_number.resize(by_number.len().max(usize::from(number) + 1), None);
                by_number[usize::from(number)] = Some(*cell);
            }
        }
        by_number
    };
    let by_number = scenes.iter_mut().map(define).collect();
    *cells = Cells {
        #[cfg(feature = "render")]
        image: sheet.map(|sheet| sheet.image.id()),
        by_number,
        source: wanted,
    };
}
