//! Paints the frame's quads over the camera's picture.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::{sampler, texture_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue, ViewQuery};
use bevy::render::texture::GpuImage;
use bevy::render::view::ViewTarget;

use super::glyphs::{ATLAS_SIDE, Upload};
use super::gpu::{self, PipelineSpec, StreamBuffer};
use super::layer::{Conversion, Copier, LAYER_FORMAT, Layer};
use super::painting::Painting;
use super::quad::Quad;

#[derive(Resource)]
pub(super) struct Painter {
    layer: Layer,
    copier: Copier,
    canvas: CanvasPainter,
}

impl Painter {
    pub(super) fn new(device: &RenderDevice) -> Self {
        Self {
            layer: Layer::default(),
            copier: Copier::new(device),
            canvas: CanvasPainter::new(device),
        }
    }
}

pub(super) fn paint(
    view: ViewQuery<(&ViewTarget, &ExtractedCamera)>,
    mut painting: ResMut<Painting>,
    mut painter: ResMut<Painter>,
    images: Res<RenderAssets<GpuImage>>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
    mut context: RenderContext,
) {
    if painting.view != Some(view.entity()) || painting.quads.is_empty() {
        return;
    }
    let (target, camera) = view.into_inner();
    let Painter { layer, copier, canvas } = &mut *painter;
    let size = UVec2::new(target.main_texture().width(), target.main_texture().height());
    let whole = URect::from_corners(UVec2::ZERO, size);
    let viewport = camera.viewport.as_ref().map_or(whole, |viewport| {
        URect::from_corners(
            viewport.physical_position,
            viewport.physical_position + viewport.physical_size,
        )
        .intersect(whole)
    });
    if viewport.is_empty() {
        return;
    }

    let (layer, encoder) = (layer.sized(&device, size), context.command_encoder());
    let [into_layer, out_of_layer] = Conversion::both_ways(target.compositing_space);
    let picture = target.post_process_write();
    copier.copy(&device, encoder, into_layer, picture.source, (layer, LAYER_FORMAT));
    canvas.upload_glyphs(&queue, painting.glyphs.get().uploads.drain(..));
    let mut pass = gpu::begin_pass(encoder, "nh canvas", layer, LoadOp::Load);
    canvas.draw(&device, &queue, &mut pass, &painting, &images, viewport.as_rect());
    drop(pass);
    copier.copy(
        &device,
        encoder,
        out_of_layer,
        layer,
        (picture.destination, target.main_texture_format()),
    );
}

struct CanvasPainter {
    pipeline: RenderPipeline,
    quads: StreamBuffer,
    viewport: Buffer,
    atlas: Texture,
    frame_group: BindGroup,
    image_layout: BindGroupLayout,
    /// A clear pixel, which stands in for an image that has not loaded.
    no_image: BindGroup,
}

impl CanvasPainter {
    fn new(device: &RenderDevice) -> Self {
        let (image, filtering) = (
            texture_2d(TextureSampleType::Float { filterable: true }),
            sampler(SamplerBindingType::Filtering),
        );
        let frame_entries = (uniform_buffer_sized(false, None), image, filtering);
        let frame_layout = device.create_bind_group_layout(
            "nh canvas",
            &BindGroupLayoutEntries::sequential(ShaderStages::VERTEX_FRAGMENT, frame_entries),
        );
        let image_layout = device.create_bind_group_layout(
            "nh image",
            &BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, (image, filtering)),
        );
        let quad = RawVertexBufferLayout {
            array_stride: size_of::<Quad>() as u64,
            step_mode: VertexStepMode::Instance,
            attributes: &Quad::attributes(),
        };
        let pipeline = gpu::pipeline(
            device,
            PipelineSpec {
                shader: &gpu::shader(device, "nh canvas", include_str!("canvas.wgsl")),
                fragment: "fragment",
                layouts: &[&frame_layout, &image_layout],
                buffers: &[quad],
                target: ColorTargetState {
                    blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    ..LAYER_FORMAT.into()
                },
            },
        );

        let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
        let viewport = device.create_buffer(&BufferDescriptor {
            label: Some("nh viewport"),
            size: 16,
            usage,
            mapped_at_creation: false,
        });
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let atlas = gpu::texture(
            device,
            "nh glyphs",
            UVec2::splat(ATLAS_SIDE),
            TextureFormat::R8Unorm,
            usage,
        );
        let clear = gpu::texture(device, "nh no image", UVec2::ONE, LAYER_FORMAT, usage)
            .create_view(&default());
        let smooth = device.create_sampler(&SamplerDescriptor {
            mag_filter: FilterMode::Linear,
            min_filter: FilterMode::Linear,
            ..default()
        });
        let frame_entries = (viewport.as_entire_binding(), &atlas.create_view(&default()), &smooth);
        let frame_group = device.create_bind_group(
            "nh canvas",
            &frame_layout,
            &BindGroupEntries::sequential(frame_entries),
        );
        let no_image = device.create_bind_group(
            "nh no image",
            &image_layout,
            &BindGroupEntries::sequential((&clear, &smooth)),
        );
        Self {
            pipeline,
            quads: StreamBuffer::new(BufferUsages::VERTEX),
            viewport,
            atlas,
            frame_group,
            image_layout,
            no_image,
        }
    }

    fn upload_glyphs(&self, queue: &RenderQueue, uploads: impl Iterator<Item = Upload>) {
        for Upload { corner, size, coverage } in uploads {
            let destination = TexelCopyTextureInfo {
                origin: Origin3d { x: corner.x, y: corner.y, z: 0 },
                ..self.atlas.as_image_copy()
            };
            let layout = TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(size.x),
                rows_per_image: None,
            };
            queue.write_texture(destination, &coverage, layout, gpu::extent(size));
        }
    }

    fn draw(
        &mut self,
        device: &RenderDevice,
        queue: &RenderQueue,
        pass: &mut wgpu::RenderPass<'_>,
        painting: &Painting,
        images: &RenderAssets<GpuImage>,
        viewport: Rect,
    ) {
        // Each script is limited, but not how many there are.
        let most_quads = (device.limits().max_buffer_size as usize / 2 / size_of::<Quad>())
            .min(painting.quads.len());
        let quads =
            self.quads.write(device, queue, bytemuck::cast_slice(&painting.quads[..most_quads]));
        queue.write_buffer(&self.viewport, 0, bytemuck::bytes_of(&[viewport.min, viewport.size()]));
        pass.set_viewport(
            viewport.min.x,
            viewport.min.y,
            viewport.width(),
            viewport.height(),
            0.0,
            1.0,
        );
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, *quads.slice(..));
        pass.set_bind_group(0, &*self.frame_group, &[]);

        let mut groups = HashMap::new();
        for batch in
            painting.batches.iter().take_while(|batch| batch.quads.start as usize <= most_quads)
        {
            let group = groups.entry(batch.image).or_insert_with(|| {
                let image = batch
                    .image
                    .and_then(|image| images.get(image))
                    .filter(|image| gpu::is_plain_picture(device, image));
                image.map_or_else(
                    || self.no_image.clone(),
                    |image| {
                        let entries =
                            BindGroupEntries::sequential((&image.texture_view, &image.sampler));
                        device.create_bind_group("nh image", &self.image_layout, &entries)
                    },
                )
            });
            pass.set_bind_group(1, &**group, &[]);
            pass.draw(0..4, batch.quads.start..batch.quads.end.min(most_quads as u32));
        }
    }
}
