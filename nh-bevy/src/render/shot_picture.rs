//! Lists what is on the field in this frame, as the instances that the GPU draws.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use nh_core::raw::mods;
use nh_engine::scenery::{Clip, ImageNumber, Lettering, List, ReadyImage, Run, Scenery};
use nh_shots::{Blend, Look, Shape, Sprite};

use super::shot_images::{ShotImages, Source};
use super::triangle::Triangle;
use crate::ShotField;
use crate::input::Sensed;
use crate::mods::ModId;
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
    pub(super) const ATTRIBUTES: [wgpu::VertexAttribute; 6] = wgpu::vertex_attr_array![
        0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Unorm8x4, 4 => Uint32, 5 => Uint16x4
    ];

    #[inline]
    fn new(sprite: Sprite, cell: Option<Cell>) -> Self {
        let Sprite { center, mut facing, mut half_size, .. } = sprite;
        let fill = match sprite.look {
            _ if let Some(cell) = cell => {
                half_size = cell.size() / 2.0 * sprite.scale;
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

/// A part of one of the [`Lists`], which is one draw.
pub(super) struct Draw {
    pub(super) list: List,
    pub(super) range: Range<usize>,
    pub(super) image: Option<AssetId<Image>>,
    pub(super) blend: Blend,
    /// What it stays within, in the field's pixels.
    pub(super) clip: Rect,
}

#[derive(Default)]
pub(super) struct Lists {
    /// From the bottom up.
    pub(super) draws: Vec<Draw>,
    pub(super) shapes: Vec<Instance>,
    pub(super) triangles: Vec<Triangle>,
    pub(super) texts: Vec<Lettering>,
    /// The fonts that fights have installed.
    pub(super) fonts: Vec<Handle<Font>>,
}

/// The frame's field. The render world shares its lists rather than copying them.
#[derive(Resource, Clone, Default)]
pub(super) struct ShotPicture {
    pub(super) lists: Arc<Lists>,
    field_size: Vec2,
    /// Where the field is on the canvas, in logical pixels.
    pub(super) area: Rect,
}

impl ShotPicture {
    /// The logical pixels to each of the field's.
    pub(super) fn zoom(&self) -> Vec2 {
        self.area.size() / self.field_size
    }
}

/// What one scene is drawn with.
struct Setting<'a> {
    /// The game's sheet, and the cell of each of its shapes.
    sheet: Option<AssetId<Image>>,
    cells: &'a [Option<Cell>],
    field: Rect,
}

impl Lists {
    #[inline]
    fn add_shape(&mut self, setting: &Setting<'_>, sprite: Sprite) {
        let cell = match sprite.look {
            Look::Solid(Shape::Blank) => return,
            Look::Solid(Shape::Own(own)) => {
                setting.cells.get(usize::from(own.number)).copied().flatten()
            }
            _ => None,
        };
        self.shapes.push(Instance::new(sprite, cell));
    }

    /// Adds a draw of the shapes that `add` adds.
    fn draw_shapes(&mut self, setting: &Setting<'_>, clip: Rect, add: impl FnOnce(&mut Self)) {
        let first = self.shapes.len();
        add(self);
        let (range, image) = (first..self.shapes.len(), setting.sheet);
        if !range.is_empty() {
            self.draws.push(Draw { list: List::Shapes, range, image, blend: Blend::Alpha, clip });
        }
    }

    /// Adds a fight. `images` are the ones that it has been given numbers for.
    fn add_scenery(
        &mut self,
        setting: &Setting<'_>,
        screen: Rect,
        scenery: Scenery,
        images: &[AssetId<Image>],
    ) {
        for Run { list, range, image, blend, clip } in scenery.runs {
            let clip = if clip == Clip::Field { setting.field } else { screen };
            let before = match list {
                List::Triangles => self.triangles.len(),
                List::Texts => self.texts.len(),
                List::Shapes => {
                    let shapes = scenery.shapes[range].iter();
                    self.draw_shapes(setting, clip, |lists| {
                        shapes.for_each(|&it| lists.add_shape(setting, it))
                    });
                    continue;
                }
            };
            let (range, image) =
                (before + range.start..before + range.end, image.map(|it| images[it.0]));
            self.draws.push(Draw { list, range, image, blend, clip });
        }
        self.triangles
            .extend(scenery.triangles.iter().map(|&(brush, it)| Triangle::new(brush, it)));
        self.texts.extend(scenery.texts);
    }
}

/// Lists the field of the game's scripts, and then that of each mod.
pub(super) fn gather(
    host: NonSend<ScriptHost>,
    (settings, cells, assets): (Res<ShotField>, Res<Cells>, Res<Assets<Image>>),
    sensed: Res<Sensed>,
    mut images: ResMut<ShotImages>,
    mut picture: ResMut<ShotPicture>,
) {
    let (runtime, mut lists) = (&host.runtime, Lists::default());
    let (fights, field) = (runtime.engine.fights(), Rect::from_corners(Vec2::ZERO, settings.size));
    let count = fights.shots().scenes().len();
    for (at, id) in (0..count).map(|at| (at, ModId(at))) {
        let own_cells = cells.by_number.get(at).map_or(&[][..], Vec::as_slice);
        let setting = Setting { sheet: cells.image, cells: own_cells, field };
        let (scenes, fight) = (fights.shots().scenes(), fights.of(at));
        if !fight.has_scenery(&scenes[at]) {
            let shots = &scenes[at].field;
            lists.shapes.reserve(shots.alive());
            lists.draw_shapes(&setting, field, |lists| {
                shots.sprites(|it| lists.add_shape(&setting, it))
            });
            continue;
        }
        let (script, is_fight) = (runtime.asset_of(fight.first_root(), id), fight.is_on());
        let locate = |path: &str| match is_fight {
            true => runtime.values.source_path(script?, id, path),
            false => runtime.values.own_path(script?, path).ok(),
        };
        let (source, images) =
            (Source { server: &runtime.values.server, locate: &locate }, images.0.of(id));
        images.begin_frame(mods::limits(&host.vm, id).gpu_bytes);
        images.keep_fonts(&source, fight.fonts());
        lists.fonts.extend(images.fonts.iter().map(|font| font.1.clone()));
        let screen = fight.screen().map_or(field, |[min, max]| Rect { min, max });
        drop((scenes, fight));

        let (mut numbered, mut numbers) = (Vec::new(), HashMap::new());
        let scenery = fights.scenery(at, &mut |path, purpose| {
            let image = images.find(&source, path, purpose)?;
            let size = assets.get(image)?.size_f32();
            let number = *numbers.entry(image).or_insert_with(|| {
                numbered.push(image);
                ImageNumber(numbered.len() - 1)
            });
            Some(ReadyImage { number, size })
        });
        lists.add_scenery(&setting, screen, scenery, &numbered);
    }
    let area = settings.area_on(sensed.devices.screen);
    *picture = ShotPicture { lists: lists.into(), field_size: settings.size, area };
}
