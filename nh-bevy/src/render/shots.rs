//! Draws the shots, in one instanced draw for each image. The built-in shapes are worked out in the
//! shader.

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{sampler, texture_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;

use super::gpu::{self, Gpu, PipelineSpec, StreamBuffer};
use super::layer::{self, LAYER_FORMAT, Layer};
use super::shot_picture::{Instance, ShotPicture};

pub(super) struct ShotPainter {
    layout: BindGroupLayout,
    /// The pipeline is made when the first shot is drawn, since most games have none.
    pipeline: Option<RenderPipeline>,
    /// A buffer of instances for each batch.
    instances: Vec<StreamBuffer>,
    placement: StreamBuffer,
    /// A clear pixel, which stands in for a sheet that has not loaded.
    no_image: (TextureView, Sampler),
}

impl ShotPainter {
    pub(super) fn new(device: &RenderDevice) -> Self {
        let entry = BindGroupLayoutEntries::sequential(
            ShaderStages::VERTEX_FRAGMENT,
            (
                uniform_buffer_sized(false, None),
                texture_2d(TextureSampleType::Float { filterable: true }),
                sampler(SamplerBindingType::Filtering),
            ),
        );
        Self {
            layout: device.create_bind_group_layout("nh shots", &entry),
            pipeline: None,
            no_image: (
                layer::attachment(device, UVec2::ONE, LAYER_FORMAT),
                device.create_sampler(&default()),
            ),
            instances: Vec::new(),
            placement: StreamBuffer::new(BufferUsages::UNIFORM),
        }
    }

    pub(super) fn draw(
        &mut self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        layer: &Layer,
        shots: &ShotPicture,
        scale: f32,
    ) {
        let (device, size) = (&*gpu.device, layer.size.as_vec2());
        let area = Rect { min: shots.area.min * scale, max: shots.area.max * scale };
        let visible = Rect { min: area.min.round(), max: area.max.round() }
            .intersect(Rect::from_corners(Vec2::ZERO, size))
            .as_urect();
        if visible.is_empty() {
            return;
        }
        let pipeline = self.pipeline.get_or_insert_with(|| {
            let attributes = wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Unorm8x4, 4 => Uint32, 5 => Uint16x4];
            let instance = RawVertexBufferLayout { array_stride: size_of::<Instance>() as u64, step_mode: VertexStepMode::Instance, attributes: &attributes };
            gpu::pipeline(device, PipelineSpec {
                shader: &gpu::shader(device, "nh shots", include_str!("shots.wgsl")),
                fragment: "fragment",
                layouts: &[&self.layout],
                buffers: &[instance],
                target: ColorTargetState { blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING), ..LAYER_FORMAT.into() },
            })
        });
        let placement = self.placement.write(
            device,
            &gpu.queue,
            bytemuck::bytes_of(&[area.min, area.size() / shots.field_size, size]),
        );
        let mut pass = gpu::begin_pass(encoder, "nh shots", &layer.color, LoadOp::Load, None);
        pass.set_pipeline(pipeline);
        pass.set_scissor_rect(
            visible.min.x,
            layer.size.y - visible.max.y,
            visible.width(),
            visible.height(),
        );
        let draws = self.instances.len().max(shots.batches.len());
        self.instances.resize_with(draws, || StreamBuffer::new(BufferUsages::VERTEX));
        for (batch, buffer) in shots.batches.iter().zip(&mut self.instances) {
            let image = batch.image.and_then(|image| gpu.images.get(image));
            let (view, sampler) = (image.filter(|image| gpu::is_plain_picture(device, image)))
                .map_or((&self.no_image.0, &self.no_image.1), |image| {
                    (&image.texture_view, &image.sampler)
                });
            let entries =
                BindGroupEntries::sequential((placement.as_entire_binding(), view, sampler));
            let instances =
                buffer.write(device, &gpu.queue, bytemuck::cast_slice(&batch.instances));
            pass.set_bind_group(
                0,
                &*device.create_bind_group("nh shots", &self.layout, &entries),
                &[],
            );
            pass.set_vertex_buffer(0, *instances.slice(..));
            pass.draw(0..4, 0..batch.instances.len() as u32);
        }
    }
}
