//! Draws every shot in one instanced draw. Their shapes are worked out in the shader.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::uniform_buffer_sized;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use bytemuck::{Pod, Zeroable};
use nh_danmaku::Look;

use super::gpu::{self, Gpu, PipelineSpec, StreamBuffer};
use super::layer::{LAYER_FORMAT, Layer};
use crate::ShotField;
use crate::scripts::ScriptHost;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    center: Vec2,
    facing: Vec2,
    half_size: Vec2,
    color: [u8; 4],
    look: u32,
}

/// The frame's shots. The render world shares them rather than copying them.
#[derive(Resource, Clone, Default)]
pub(super) struct ShotPicture {
    instances: Arc<Vec<Instance>>,
    field_size: Vec2,
    /// On the canvas, in logical pixels.
    area: Rect,
}

impl ShotPicture {
    pub(super) fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }
}

pub(super) fn gather(
    host: NonSend<ScriptHost>,
    settings: Res<ShotField>,
    mut picture: ResMut<ShotPicture>,
) {
    let field = host.engine.shots().field();
    let mut instances = Vec::with_capacity(field.alive());
    field.sprites(|sprite| {
        // The numbers are the shader's too.
        let look = match sprite.look {
            Look::Glow => 0,
            Look::Beam => 1,
            Look::Band => 2,
            Look::Solid(shape) => 3 + shape as u32,
        };
        let ([red, green, blue], alpha) = (sprite.tint.rgb(), (sprite.opacity * 255.0) as u8);
        instances.push(Instance {
            center: sprite.center,
            facing: sprite.facing,
            half_size: sprite.half_size,
            color: [red, green, blue, alpha],
            look,
        });
    });
    *picture = ShotPicture {
        instances: instances.into(),
        field_size: settings.size,
        area: settings.area_on(host.engine.input().screen),
    };
}

pub(super) struct ShotPainter {
    layout: BindGroupLayout,
    /// Made for the first shot, since most games have none.
    pipeline: Option<RenderPipeline>,
    instances: StreamBuffer,
    placement: StreamBuffer,
}

impl ShotPainter {
    pub(super) fn new(device: &RenderDevice) -> Self {
        let entry =
            BindGroupLayoutEntries::single(ShaderStages::VERTEX, uniform_buffer_sized(false, None));
        Self {
            layout: device.create_bind_group_layout("nh shots", &entry),
            pipeline: None,
            instances: StreamBuffer::new(BufferUsages::VERTEX),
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
            let attributes = wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Unorm8x4, 4 => Uint32];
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
        let group = device.create_bind_group(
            "nh shots",
            &self.layout,
            &BindGroupEntries::single(placement.as_entire_binding()),
        );
        let instances =
            self.instances.write(device, &gpu.queue, bytemuck::cast_slice(&shots.instances));

        let mut pass = gpu::begin_pass(encoder, "nh shots", &layer.color, LoadOp::Load, None);
        pass.set_pipeline(pipeline);
        pass.set_scissor_rect(
            visible.min.x,
            layer.size.y - visible.max.y,
            visible.width(),
            visible.height(),
        );
        pass.set_bind_group(0, &*group, &[]);
        pass.set_vertex_buffer(0, *instances.slice(..));
        pass.draw(0..4, 0..shots.instances.len() as u32);
    }
}
