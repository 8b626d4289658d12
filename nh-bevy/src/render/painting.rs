//! Turns the marks of every script into quads, for the render world.

use std::ops::Range;

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::sync_world::RenderEntity;
use nh_engine::{Area, Canvas, Shape};

use super::glyphs::{CanvasFonts, Face, Glyphs, Text};
use super::images::CanvasImages;
use super::overlay::Overlay;
use super::quad::{Fill, Quad};
use crate::input::Screen;
use crate::scripts::ScriptCanvas;

/// Quads that one draw can paint, since they need at most one image between them.
pub(super) struct Batch {
    pub(super) quads: Range<u32>,
    pub(super) image: Option<AssetId<Image>>,
}

#[derive(Resource)]
pub(super) struct Painting {
    /// The camera, in the render world.
    pub(super) view: Option<Entity>,
    pub(super) quads: Vec<Quad>,
    pub(super) batches: Vec<Batch>,
    pub(super) glyphs: SyncCell<Glyphs>,
}

impl Default for Painting {
    fn default() -> Self {
        Self {
            view: None,
            quads: Vec::new(),
            batches: Vec::new(),
            glyphs: SyncCell::new(Glyphs::default()),
        }
    }
}

/// What is the same for every mark of a frame.
struct Surface<'a> {
    scale: f32,
    bounds: Area,
    faces: Vec<Option<Face<'a>>>,
    default_face: Face<'a>,
}

pub(super) fn extract(
    mut painting: ResMut<Painting>,
    screen: Extract<Res<Screen>>,
    cameras: Extract<Query<(RenderEntity, &Camera)>>,
    canvases: Extract<Query<(&ScriptCanvas, Option<&CanvasImages>)>>,
    overlay: Extract<Res<Overlay>>,
    font_list: Extract<Res<CanvasFonts>>,
    fonts: Extract<Option<Res<Assets<Font>>>>,
) {
    let camera = screen
        .camera
        .and_then(|(entity, _)| cameras.get(entity).ok())
        .filter(|(_, camera)| camera.is_active);
    painting.view = camera.map(|(view, _)| view);
    let Some((_, camera)) = camera else { return };
    let surface = Surface {
        scale: camera.target_scaling_factor().unwrap_or(1.0),
        bounds: Area::new(
            Vec2::ZERO,
            camera.physical_viewport_size().unwrap_or_default().as_vec2(),
        ),
        faces: font_list.0.iter().map(|font| Face::new(fonts.as_ref()?.get(font)?)).collect(),
        default_face: Face::default(),
    };
    let mut canvases: Vec<_> =
        canvases.iter().filter(|(canvas, _)| canvas.io.canvas.marks().next().is_some()).collect();
    canvases.sort_unstable_by_key(|(canvas, _)| canvas.order);

    // When the atlas fills, it is emptied and the frame is done again with just its own glyphs.
    for is_retry in [false, true] {
        painting.quads.clear();
        painting.batches.clear();
        for (canvas, images) in &canvases {
            painting.add(&surface, &canvas.io.canvas, images.map_or(&[], |images| &images.handles));
        }
        painting.add(&surface, &overlay.0, &[]);
        if is_retry || !painting.glyphs.get().is_full {
            break;
        }
        *painting.glyphs.get() = Glyphs::default();
    }
}

impl Painting {
    fn add(&mut self, surface: &Surface<'_>, canvas: &Canvas, images: &[Handle<Image>]) {
        let scale = surface.scale;
        for (mark, text) in canvas.marks() {
            let clip =
                Area { min: (mark.clip.min * scale).round(), max: (mark.clip.max * scale).round() };
            let (clip, color, first) =
                (clip.intersect(surface.bounds), mark.color, self.quads.len() as u32);
            let mut needed_image = None;
            match mark.shape {
                Shape::Rect(Area { min, max }) => {
                    self.quads.extend(Quad::rect(
                        Area { min: min * scale, max: max * scale },
                        clip,
                        color,
                    ));
                }
                Shape::Capsule { from, to, radius } => {
                    self.quads.extend(Quad::capsule(
                        from * scale,
                        to * scale,
                        radius * scale,
                        clip,
                        color,
                    ));
                }
                Shape::Image { image, corner, size } => {
                    let Some(handle) = images.get(image.0) else { continue };
                    let (corner, size) = (corner * scale, size * scale);
                    let (shape, uv) = ([corner, corner + size], [Vec2::ZERO, Vec2::ONE]);
                    self.quads.extend(Quad::upright(
                        Fill::Image,
                        Area::new(corner, size),
                        clip,
                        shape,
                        uv,
                        color,
                    ));
                    needed_image = Some(handle.id());
                }
                Shape::Text { at, size, font, align, .. } => {
                    let face = font
                        .and_then(|font| *surface.faces.get(font)?)
                        .unwrap_or(surface.default_face);
                    let text =
                        Text { text, at: at * scale, size: size * scale, align, color, clip };
                    self.glyphs.get().lay_out(&text, [face, surface.default_face], &mut self.quads);
                }
            }
            self.batch(first..self.quads.len() as u32, needed_image);
        }
    }

    fn batch(&mut self, quads: Range<u32>, image: Option<AssetId<Image>>) {
        match self.batches.last_mut() {
            _ if quads.is_empty() => {}
            Some(last)
                if image.is_none() || last.image.is_none_or(|bound| Some(bound) == image) =>
            {
                last.quads.end = quads.end;
                last.image = last.image.or(image);
            }
            _ => self.batches.push(Batch { quads, image }),
        }
    }
}
