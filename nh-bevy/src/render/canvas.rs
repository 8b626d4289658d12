//! Draws a picture's quads on its layer.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{sampler, texture_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};

use super::glyphs::{ATLAS_SIDE, Upload};
use super::gpu::{self, Gpu, PipelineSpec};
use super::layer::{LAYER_FORMAT, Layer};
use super::painting::Picture;
use super::quad::Quad;

/// The pipeline that draws quads, and the texture of the glyph atlas.
pub(super) struct CanvasPainter {
    pipeline: RenderPipeline,
    atlas: Texture,
    pub(super) atlas_view: TextureView,
    smooth: Sampler,
    frame_layout: BindGroupLayout,
    image_layout: BindGroupLayout,
    /// A clear pixel, which stands in for an image that has not loaded.
    no_image: BindGroup,
}

impl CanvasPainter {
    pub(super) fn new(device: &RenderDevice) -> Self {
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
        let no_image = device.create_bind_group(
            "nh no image",
            &image_layout,
            &BindGroupEntries::sequential((&clear, &smooth)),
        );
        Self {
            pipeline,
            atlas_view: atlas.create_view(&default()),
            atlas,
            smooth,
            frame_layout,
            image_layout,
            no_image,
        }
    }

    pub(super) fn upload_glyphs(&self, queue: &RenderQueue, uploads: impl Iterator<Item = Upload>) {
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

    pub(super) fn draw(
        &self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        layer: &mut Layer,
        picture: &Picture,
    ) {
        let Gpu { device, queue, images } = gpu;
        // Each script's marks are limited, but the number of scripts is not, so the quads of them
        // all could overflow a buffer.
        let most_quads = (device.limits().max_buffer_size as usize / 2 / size_of::<Quad>())
            .min(picture.quads.len());
        let quads =
            layer.quads.write(device, queue, bytemuck::cast_slice(&picture.quads[..most_quads]));
        let size =
            layer.size_uniform.write(device, queue, bytemuck::bytes_of(&layer.size.as_vec2()));
        let entries = BindGroupEntries::sequential((
            size.as_entire_binding(),
            &self.atlas_view,
            &self.smooth,
        ));
        let frame_group = device.create_bind_group("nh canvas", &self.frame_layout, &entries);

        let mut pass = gpu::begin_pass(encoder, "nh canvas", &layer.color, LoadOp::Load, None);
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, *quads.slice(..));
        pass.set_bind_group(0, &*frame_group, &[]);

        let mut groups = HashMap::new();
        for batch in
            picture.batches.iter().take_while(|batch| batch.quads.start as usize <= most_quads)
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
