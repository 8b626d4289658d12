//! Paints each picture on its layer, and copies the layer to the camera or the image.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, ViewQuery};
use bevy::render::view::ViewTarget;

use super::canvas::CanvasPainter;
use super::gl::GlPainter;
use super::gpu::{self, Gpu};
use super::layer::{Alpha, Conversion, Copier, LAYER_FORMAT, Layer, Route};
use super::painting::{Painting, Picture, Target};
use super::shots::ShotPainter;
use super::target::can_be_painted;

/// The GPU state that lasts from frame to frame: a layer for each target, and what draws on them.
#[derive(Resource)]
pub(super) struct Painter {
    layers: HashMap<Target, Layer>,
    copier: Copier,
    canvas: CanvasPainter,
    gl: GlPainter,
    shots: ShotPainter,
}

/// The part of a texture that a picture ends up in.
struct Destination<'a> {
    view: &'a TextureView,
    format: TextureFormat,
    region: URect,
    /// How to convert what the texture already holds, as it is copied into the layer. With `None`,
    /// the layer starts clear.
    inward: Option<Conversion>,
    /// How to convert the layer, as it is copied back to the texture.
    outward: Conversion,
}

/// Makes the painter, and empties the painting to match. This runs again if the device is lost and
/// replaced.
pub(super) fn create_painter(mut commands: Commands, gpu: Gpu, mut painting: ResMut<Painting>) {
    *painting = default();
    commands.insert_resource(Painter::new(&gpu));
}

/// For tests: how many GL pipelines a render world has made, and how many wgpu has refused.
pub fn gl_pipelines(render_world: &World) -> (usize, usize) {
    render_world.get_resource::<Painter>().map_or((0, 0), |painter| painter.gl.pipeline_counts())
}

impl Painter {
    fn new(gpu: &Gpu<'_>) -> Self {
        Self {
            layers: HashMap::new(),
            copier: Copier::new(&gpu.device),
            canvas: CanvasPainter::new(&gpu.device),
            gl: GlPainter::new(gpu),
            shots: ShotPainter::new(&gpu.device),
        }
    }

    fn paint(
        &mut self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        (target, picture): (Target, &Picture),
        to: Destination<'_>,
    ) {
        let (device, size) = (&*gpu.device, to.region.size());
        let layer = self.layers.entry(target).or_insert_with(|| Layer::new(device, size));
        if layer.size != size {
            *layer = Layer::new(device, size);
        }
        match to.inward {
            Some(conversion) => self.copier.copy(
                device,
                encoder,
                (conversion, Route::IntoLayer(to.region)),
                to.view,
                (&layer.color, LAYER_FORMAT),
            ),
            None => drop(gpu::begin_pass(
                encoder,
                "nh wipe",
                &layer.color,
                LoadOp::Clear(default()),
                None,
            )),
        }
        if !picture.gl.is_empty() {
            self.gl.draw(gpu, encoder, &mut self.copier, layer, picture);
        }
        if let Some(shots) = &picture.shots {
            self.shots.draw(gpu, encoder, (layer, picture.scale), shots, &self.canvas.atlas_view);
        }
        if !picture.quads.is_empty() {
            self.canvas.draw(gpu, encoder, layer, picture);
        }
        let alpha = match to.inward {
            _ if !picture.gl.is_empty() => Alpha::Opaque,
            Some(_) => Alpha::Kept,
            None => Alpha::Straight,
        };
        self.copier.copy(
            device,
            encoder,
            (to.outward, Route::OutOfLayer(to.region, alpha)),
            &layer.color,
            (to.view, to.format),
        );
    }
}

/// Frees what is no longer used, uploads new glyphs, and paints the pictures that go to images.
/// This runs before any camera, so that a camera can show this frame's images.
pub(super) fn paint_images(mut painting: ResMut<Painting>, mut painter: ResMut<Painter>, gpu: Gpu) {
    painter.layers.retain(|target, _| painting.pictures.contains_key(target));
    painter.gl.forget_unused(painting.changed_images.drain(..));
    painter.canvas.upload_glyphs(&gpu.queue, painting.typesetter.get().glyphs.uploads.drain(..));

    let mut encoder = None;
    for (&target, picture) in &painting.pictures {
        let Target::Image(image) = target else { continue };
        let Some(image) = gpu.images.get(image).filter(|image| {
            gpu::is_plain_picture(&gpu.device, image)
                && can_be_painted(image.texture.format(), image.texture.mip_level_count())
                && image.texture.usage().contains(TextureUsages::RENDER_ATTACHMENT)
        }) else {
            continue;
        };
        let region = URect::from_corners(UVec2::ZERO, image.size_2d());
        let to = Destination {
            view: &image.texture_view,
            format: image.view_format(),
            region,
            inward: None,
            outward: Conversion::ToLight,
        };
        let encoder = encoder.get_or_insert_with(|| gpu.device.create_command_encoder(&default()));
        painter.paint(&gpu, encoder, (target, picture), to);
    }
    if let Some(encoder) = encoder {
        gpu.queue.submit([encoder.finish()]);
    }
}

/// Paints over the camera that is being rendered, if there is a picture for it.
pub(super) fn paint(
    view: ViewQuery<(&ViewTarget, &ExtractedCamera)>,
    painting: Res<Painting>,
    mut painter: ResMut<Painter>,
    gpu: Gpu,
    mut context: RenderContext,
) {
    let target = Target::View(view.entity());
    let Some(picture) = painting.pictures.get(&target) else { return };
    let (textures, camera) = view.into_inner();
    let whole = URect::new(0, 0, textures.main_texture().width(), textures.main_texture().height());
    let region = camera.viewport.as_ref().map_or(whole, |viewport| {
        URect::from_corners(
            viewport.physical_position,
            viewport.physical_position + viewport.physical_size,
        )
        .intersect(whole)
    });
    if !region.is_empty() {
        let [inward, outward] = Conversion::both_ways(textures.compositing_space);
        let to = Destination {
            view: textures.main_texture_view(),
            format: textures.main_texture_format(),
            region,
            inward: Some(inward),
            outward,
        };
        painter.paint(&gpu, context.command_encoder(), (target, picture), to);
    }
}
