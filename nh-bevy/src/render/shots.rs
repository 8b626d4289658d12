//! Draws every shot in one instanced draw. The built-in shapes are worked out in the shader.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{sampler, texture_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use bytemuck::{Pod, Zeroable};
use nh_danmaku::{Look, Shape, Sprite};

use super::gpu::{self, Gpu, PipelineSpec, StreamBuffer};
use super::layer::{self, LAYER_FORMAT, Layer};
use crate::ShotField;
use crate::scripts::ScriptHost;
use crate::shots::{Cells, Points};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    center: Vec2,
    facing: Vec2,
    half_size: Vec2,
    color: [u8; 4],
    look: u32,
    /// For a shot from the game's sheet, its corners there in pixels.
    rect: [u16; 4],
}

/// How the shader fills a shot. The numbers are the shader's too.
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
    fn new(sprite: Sprite, cells: &Cells) -> Self {
        let Sprite { center, mut facing, mut half_size, .. } = sprite;
        let mut rect = [0; 4];
        let fill = match sprite.look {
            Look::Glow => Fill::Glow,
            Look::Beam => Fill::Beam,
            Look::Band => Fill::Band,
            Look::Solid(Shape::Own(own))
                if let Some(Some(cell)) = cells.by_number.get(usize::from(own.number)) =>
            {
                rect = cell.rect;
                half_size = Vec2::new((rect[2] - rect[0]).into(), (rect[3] - rect[1]).into()) / 2.0;
                facing = match cell.points {
                    Points::Up => facing.perp(),
                    Points::Right => facing,
                    Points::Nowhere => Vec2::X,
                };
                if cell.glows { Fill::GlowingPicture } else { Fill::Picture }
            }
            // A shape that an edit has taken off the sheet can still hit, so it must still show.
            Look::Solid(Shape::Dot | Shape::Ball | Shape::Orb | Shape::Rice | Shape::Own(_)) => {
                Fill::Round
            }
            Look::Solid(Shape::Bubble) => Fill::Bubble,
            Look::Solid(Shape::Needle) => Fill::Needle,
            Look::Solid(Shape::Shard) => Fill::Shard,
            Look::Solid(Shape::Arrow) => Fill::Arrow,
            Look::Solid(Shape::Star) => Fill::Star,
        };
        let ([red, green, blue], alpha) = (sprite.tint.rgb(), (sprite.opacity * 255.0) as u8);
        Self {
            center,
            facing,
            half_size,
            color: [red, green, blue, alpha],
            look: fill as u32,
            rect,
        }
    }
}

/// The frame's shots. The render world shares them rather than copying them.
#[derive(Resource, Clone, Default)]
pub(super) struct ShotPicture {
    instances: Arc<Vec<Instance>>,
    image: Option<AssetId<Image>>,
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
    cells: Res<Cells>,
    mut picture: ResMut<ShotPicture>,
) {
    let field = host.engine.shots().field();
    let mut instances = Vec::with_capacity(field.alive());
    field.sprites(|sprite| instances.push(Instance::new(sprite, &cells)));
    *picture = ShotPicture {
        instances: instances.into(),
        image: cells.image,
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
        let image = shots
            .image
            .and_then(|image| gpu.images.get(image))
            .filter(|image| gpu::is_plain_picture(device, image));
        let (view, sampler) = image.map_or((&self.no_image.0, &self.no_image.1), |image| {
            (&image.texture_view, &image.sampler)
        });
        let group = device.create_bind_group(
            "nh shots",
            &self.layout,
            &BindGroupEntries::sequential((placement.as_entire_binding(), view, sampler)),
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
