//! Gathers what scripts have drawn into pictures for the render world, turning marks into quads.

use std::collections::HashMap;
use std::ops::Range;

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::sync_world::RenderEntity;
use nh_canvas::{Area, Shape};
use nh_engine::Canvas;
use nh_gl::Draw;

use super::fonts::{CanvasDefaultFont, CanvasFonts};
use super::glyphs::{Glyphs, Ink};
use super::images::CanvasImages;
use super::lettering::Letters;
use super::overlay::Overlay;
use super::quad::{Fill, Quad};
use super::shot_picture::ShotPicture;
use super::target::PaintTo;
use super::text::{Text, Typesetter};
use crate::input::Screen;
use crate::scripts::ScriptCanvas;

/// Quads that one draw can paint, since they need at most one image between them.
pub(super) struct Batch {
    pub(super) quads: Range<u32>,
    pub(super) image: Option<AssetId<Image>>,
}

/// Where a picture goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// A camera, in the render world.
    View(Entity),
    Image(AssetId<Image>),
}

/// One script's GL draws, and the list of images that their textures index.
pub(super) struct GlDraws {
    pub(super) draws: Vec<Draw>,
    pub(super) images: Vec<AssetId<Image>>,
}

/// All that is to be drawn on one target in this frame, by every script that paints there.
#[derive(Default)]
pub(super) struct Picture {
    /// Physical pixels for each logical pixel.
    pub(super) scale: f32,
    pub(super) gl: Vec<GlDraws>,
    pub(super) shots: Option<(ShotPicture, Letters)>,
    pub(super) quads: Vec<Quad>,
    pub(super) batches: Vec<Batch>,
}

/// The frame's pictures and the glyphs that they use, in the render world.
#[derive(Resource)]
pub(super) struct Painting {
    pub(super) pictures: HashMap<Target, Picture>,
    pub(super) typesetter: SyncCell<Typesetter>,
    /// The images that have been modified or dropped, whose copies for GL are out of date.
    pub(super) changed_images: Vec<AssetId<Image>>,
}

impl Default for Painting {
    fn default() -> Self {
        Self {
            pictures: default(),
            typesetter: SyncCell::new(default()),
            changed_images: default(),
        }
    }
}

/// What every mark of one canvas is drawn with: its target's scale and bounds.
struct Surface {
    scale: f32,
    bounds: Area,
}

type Canvases = (&'static ScriptCanvas, Option<&'static CanvasImages>, Option<&'static PaintTo>);

pub(super) fn note_changed_images(
    mut painting: ResMut<Painting>,
    mut events: Extract<MessageReader<AssetEvent<Image>>>,
) {
    painting.changed_images.extend(events.read().filter_map(|event| match *event {
        AssetEvent::Modified { id } | AssetEvent::Unused { id } => Some(id),
        _ => None,
    }));
}

/// Builds the frame's pictures from the scripts' canvases, the error overlay and the shots.
pub(super) fn extract(
    mut painting: ResMut<Painting>,
    screen: Extract<Res<Screen>>,
    cameras: Extract<Query<(RenderEntity, &Camera)>>,
    canvases: Extract<Query<Canvases>>,
    (overlay, shots): (Extract<Res<Overlay>>, Extract<Res<ShotPicture>>),
    (font_list, default_font): (Extract<Res<CanvasFonts>>, Extract<Option<Res<CanvasDefaultFont>>>),
    fonts: Extract<Option<Res<Assets<Font>>>>,
) {
    let camera = screen.camera.and_then(|(entity, _)| cameras.get(entity).ok());
    let view = camera.filter(|(_, camera)| camera.is_active).map(|(view, camera)| {
        let size = camera.physical_viewport_size().unwrap_or_default().as_vec2();
        (Target::View(view), camera.target_scaling_factor().unwrap_or(1.0), size)
    });
    let is_blank =
        |canvas: &Canvas| canvas.marks().next().is_none() && canvas.draws().next().is_none();
    // A blank picture still has to wipe its image.
    let mut scripts: Vec<_> = canvases
        .iter()
        .filter(|(canvas, _, to)| to.is_some() || !is_blank(&canvas.io.canvas))
        .collect();
    scripts.sort_unstable_by_key(|(canvas, ..)| (canvas.order, canvas.serial));
    let scripts = scripts.into_iter().map(|(canvas, images, to)| {
        (&canvas.io.canvas, images.map_or(&[][..], |images| &images.handles), to)
    });
    let layers: Vec<_> = scripts
        .chain((!is_blank(&overlay.canvas)).then_some((&overlay.canvas, &[][..], None)))
        .collect();

    let Painting { pictures, typesetter, .. } = &mut *painting;
    let (typesetter, loaded) = (typesetter.get(), |font: &Handle<Font>| fonts.as_ref()?.get(font));
    let default_font = default_font.as_ref().and_then(|font| loaded(&font.0));
    typesetter.shaper.begin_frame(default_font, font_list.0.iter().map(loaded));
    let field = view.filter(|_| !shots.lists.draws.is_empty());
    if !shots.lists.texts.is_empty() {
        let shaper = typesetter.fight_shaper.get_or_insert_default();
        shaper.begin_frame(default_font, shots.lists.fonts.iter().map(loaded));
    }
    // When the atlas fills, it is emptied and the frame is done again with just its own glyphs.
    for is_retry in [false, true] {
        pictures.clear();
        for &(canvas, images, to) in &layers {
            let image = to.map(|to| (Target::Image(to.0.id()), 1.0, canvas.size()));
            let Some((target, scale, size)) = image.or(view) else { continue };
            let surface = Surface { scale, bounds: Area::new(Vec2::ZERO, size) };
            pictures.entry(target).or_default().add(&surface, typesetter, canvas, images);
        }
        if let Some((target, scale, _)) = field {
            let Typesetter { fight_shaper, glyphs, .. } = typesetter;
            let zoom = shots.zoom().y * scale;
            let letters =
                fight_shaper.as_mut().map(|it| Letters::new(&shots.lists.texts, zoom, it, glyphs));
            let picture = pictures.entry(target).or_default();
            (picture.scale, picture.shots) =
                (scale, Some((shots.clone(), letters.unwrap_or_default())));
        }
        if is_retry || !typesetter.glyphs.is_full {
            break;
        }
        typesetter.glyphs = Glyphs::default();
    }
}

impl Picture {
    /// Adds one canvas's GL draws and marks to the picture.
    fn add(
        &mut self,
        surface: &Surface,
        typesetter: &mut Typesetter,
        canvas: &Canvas,
        images: &[Handle<Image>],
    ) {
        self.scale = surface.scale;
        if canvas.draws().next().is_some() {
            self.gl.push(GlDraws {
                draws: canvas.draws().cloned().collect(),
                images: images.iter().map(Handle::id).collect(),
            });
        }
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
                    let ink = Ink { size: size * scale, color, clip };
                    typesetter.add_quads(
                        &Text { text, font, at: at * scale, align, ink },
                        &mut self.quads,
                    );
                }
            }
            self.batch(first..self.quads.len() as u32, needed_image);
        }
    }

    /// Adds quads to the last batch, or starts a new batch if they need a different image.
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
