//! Lists the frame's shots as the instances that the GPU draws.

use std::sync::Arc;

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use nh_shots::{Field, Look, Picture, Scene, Shape, Sprite};

use super::shot_images::{ShotImage, ShotImages};
use crate::ShotField;
use crate::scripts::ScriptHost;
use crate::shots::{Cell, Cells, Points};

/// One sprite of a shot, as `shots.wgsl` reads it. Its centre and size are in the field's pixels.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Instance {
    center: Vec2,
    facing: Vec2,
    half_size: Vec2,
    color: [u8; 4],
    /// The number of a [`Fill`].
    look: u32,
    /// For a shot that is drawn from an image, its left, top, right and bottom there, in pixels.
    rect: [u16; 4],
}

/// How the shader fills a shot. The numbers must match those in `shots.wgsl`.
#[derive(Clone, Copy)]
enum Fill {
    Glow = 0,
    Beam = 1,
    Band = 2,
    Round = 3,
    Bubble = 4,
    Needle = 5,
    Shard = 6,
    Arrow = 7,
    Star = 8,
    Picture = 9,
    GlowingPicture = 10,
}

impl Instance {
    #[inline]
    fn new(sprite: Sprite, cell: Option<Cell>) -> Self {
        let Sprite { center, mut facing, mut half_size, .. } = sprite;
        let fill = match sprite.look {
            _ if let Some(cell) = cell => {
                half_size = cell.size() / 2.0;
                facing = match cell.points {
                    Points::Up => facing.perp(),
                    Points::Right => facing,
                    Points::Nowhere => Vec2::X,
                };
                if cell.glows { Fill::GlowingPicture } else { Fill::Picture }
            }
            Look::Glow => Fill::Glow,
            Look::Beam => Fill::Beam,
            Look::Band => Fill::Band,
            Look::Solid(Shape::Bubble) => Fill::Bubble,
            Look::Solid(Shape::Needle) => Fill::Needle,
            Look::Solid(Shape::Shard) => Fill::Shard,
            Look::Solid(Shape::Arrow) => Fill::Arrow,
            Look::Solid(Shape::Star) => Fill::Star,
            // A shape that an edit has taken off the sheet can still hit, so it must still show.
            Look::Solid(_) => Fill::Round,
        };
        let ([red, green, blue], alpha) = (sprite.tint.rgb(), (sprite.opacity * 255.0) as u8);
        let (color, rect) = ([red, green, blue, alpha], cell.map_or([0; 4], |cell| cell.rect));
        Self { center, facing, half_size, color, look: fill as u32, rect }
    }
}

impl From<&Picture> for Cell {
    fn from(picture: &Picture) -> Self {
        let points = if picture.has_fixed_angle { Points::Nowhere } else { Points::Up };
        Self { rect: picture.rect, hit_radius: None, points, glows: picture.glows }
    }
}

/// The shots of one image, which are one draw.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) image: Option<AssetId<Image>>,
    pub(super) instances: Vec<Instance>,
}

/// The frame's shots. The render world shares them rather than copying them.
#[derive(Resource, Clone, Default)]
pub(super) struct ShotPicture {
    pub(super) batches: Arc<Vec<Batch>>,
    pub(super) field_size: Vec2,
    /// Where the field is on the canvas, in logical pixels.
    pub(super) area: Rect,
}

impl ShotPicture {
    pub(super) fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }
}

/// Lists the shots of the game's scripts, and then those of each mod.
pub(super) fn gather(
    host: NonSend<ScriptHost>,
    settings: Res<ShotField>,
    (cells, images): (Res<Cells>, Res<ShotImages>),
    mut picture: ResMut<ShotPicture>,
) {
    let scenes = host.runtime.engine.shots().scenes();
    let of_scene = |(at, scene): (usize, &Scene)| {
        let (own, images) = (cells.by_number.get(at), images.0.0.get(at));
        batches(
            &scene.field,
            (cells.image, own.map_or(&[], Vec::as_slice)),
            images.map_or(&[], Vec::as_slice),
        )
    };
    let batches: Vec<_> = scenes.iter().enumerate().flat_map(of_scene).collect();
    let area = settings.area_on(host.runtime.engine.input().screen);
    *picture = ShotPicture { batches: batches.into(), field_size: settings.size, area };
}

/// Sorts a field's sprites into batches: first the built-in shapes together with the game's
/// sheet, and then a batch for each image that shot data names.
fn batches(
    field: &Field,
    (sheet, cells): (Option<AssetId<Image>>, &[Option<Cell>]),
    images: &[ShotImage],
) -> Vec<Batch> {
    let mut main = Vec::with_capacity(field.alive());
    let batch = |image: &ShotImage| match image {
        ShotImage::Ready(handle) => Batch { image: Some(handle.id()), instances: Vec::new() },
        _ => Batch::default(),
    };
    let mut batches: Vec<_> = images.iter().map(batch).collect();
    field.sprites(|sprite| match sprite.look {
        Look::Solid(Shape::Blank) => {}
        Look::Solid(Shape::Own(own)) => {
            main.push(Instance::new(sprite, cells.get(usize::from(own.number)).copied().flatten()));
        }
        Look::Solid(Shape::Loaded(own))
            if let Some(part) = field.sheet.pictures.get(usize::from(own.number)) =>
        {
            match part.image.and_then(|image| batches.get_mut(usize::from(image))) {
                Some(Batch { image: Some(_), instances }) => {
                    instances.push(Instance::new(sprite, Some(part.into())))
                }
                _ => main.push(Instance::new(stand_in(sprite, part.into()), None)),
            }
        }
        _ => main.push(Instance::new(sprite, None)),
    });
    batches.insert(0, Batch { image: sheet, instances: main });
    batches.retain(|batch| !batch.instances.is_empty());
    batches
}

/// A round shot of about the size of a picture whose image is missing.
fn stand_in(sprite: Sprite, cell: Cell) -> Sprite {
    Sprite {
        half_size: (cell.size().yx() * 0.4).clamp(Vec2::splat(2.5), Vec2::splat(64.0)),
        ..sprite
    }
}
