//! Draws the field: shots as instances of built-in shapes or of the game's sheet, and the triangles and
//! texts of Danmakufu fights.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{sampler, texture_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use nh_engine::scenery::List;
use nh_shots::Blend;

use super::gpu::{self, Gpu, PipelineSpec, StreamBuffer};
use super::layer::{self, LAYER_FORMAT, Layer};
use super::lettering::Letters;
use super::shot_picture::{Instance, ShotPicture};
use super::triangle::{Triangle, blend_state};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Method {
    Shapes,
    Triangles(Blend),
}

pub(super) struct ShotPainter {
    layout: BindGroupLayout,
    /// Each pipeline is made when it is first needed, since most games need none.
    pipelines: HashMap<Method, RenderPipeline>,
    /// The buffers of the shapes, the triangles and the letters.
    instances: [StreamBuffer; 3],
    placement: StreamBuffer,
    /// A clear pixel, which stands in for an image that has not loaded.
    no_image: TextureView,
    repeating: Sampler,
}

fn pipeline(device: &RenderDevice, layout: &BindGroupLayout, method: Method) -> RenderPipeline {
    let (source, stride, attributes, blend) = match method {
        Method::Shapes => (
            include_str!("shots.wgsl"),
            size_of::<Instance>(),
            &Instance::ATTRIBUTES[..],
            Blend::Alpha,
        ),
        Method::Triangles(blend) => (
            include_str!("triangles.wgsl"),
            size_of::<Triangle>(),
            &Triangle::ATTRIBUTES[..],
            blend,
        ),
    };
    let instance = RawVertexBufferLayout {
        array_stride: stride as u64,
        step_mode: VertexStepMode::Instance,
        attributes,
    };
    let spec = PipelineSpec {
        shader: &gpu::shader(device, "nh shots", &[include_str!("field.wgsl"), source].concat()),
        fragment: "fragment",
        layouts: &[layout],
        buffers: &[instance],
        target: ColorTargetState { blend: Some(blend_state(blend)), ..LAYER_FORMAT.into() },
    };
    gpu::pipeline(device, spec)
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
            pipelines: HashMap::new(),
            instances: std::array::from_fn(|_| StreamBuffer::new(BufferUsages::VERTEX)),
            placement: StreamBuffer::new(BufferUsages::UNIFORM),
            no_image: layer::attachment(device, UVec2::ONE, LAYER_FORMAT),
            repeating: device.create_sampler(&SamplerDescriptor {
                address_mode_u: AddressMode::Repeat,
                address_mode_v: AddressMode::Repeat,
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                ..default()
            }),
        }
    }

    pub(super) fn draw(
        &mut self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        (layer, scale): (&Layer, f32),
        (shots, letters): &(ShotPicture, Letters),
        atlas: &TextureView,
    ) {
        let (device, size, lists) = (&*gpu.device, layer.size.as_vec2(), &*shots.lists);
        let (origin, zoom) = (shots.area.min * scale, shots.zoom() * scale);
        let placement = [origin, zoom, size, Vec2::ZERO];
        let placement = self.placement.write(device, &gpu.queue, bytemuck::bytes_of(&placement));
        let [shapes, triangles, glyphs] = &mut self.instances;
        let shapes = shapes.write(device, &gpu.queue, bytemuck::cast_slice(&lists.shapes));
        let triangles = triangles.write(device, &gpu.queue, bytemuck::cast_slice(&lists.triangles));
        let glyphs = glyphs.write(device, &gpu.queue, bytemuck::cast_slice(&letters.triangles));

        let mut pass = gpu::begin_pass(encoder, "nh shots", &layer.color, LoadOp::Load, None);
        let mut bindings = HashMap::new();
        for draw in &lists.draws {
            let [min, max] = [draw.clip.min, draw.clip.max].map(|at| (origin + at * zoom).round());
            let visible =
                Rect { min, max }.intersect(Rect::from_corners(Vec2::ZERO, size)).as_urect();
            let (method, corners, buffer, range) = match draw.list {
                List::Shapes => (Method::Shapes, 4, shapes, draw.range.clone()),
                List::Triangles => {
                    (Method::Triangles(draw.blend), 3, triangles, draw.range.clone())
                }
                List::Texts => (Method::Triangles(draw.blend), 3, glyphs, letters.of(&draw.range)),
            };
            if visible.is_empty() || range.is_empty() {
                continue;
            }
            let binding = bindings.entry((draw.list, draw.image)).or_insert_with(|| {
                let image = draw.image.and_then(|image| gpu.images.get(image));
                let (view, sampler) = match image.filter(|it| gpu::is_plain_picture(device, it)) {
                    Some(image) if method == Method::Shapes => {
                        (&image.texture_view, &image.sampler)
                    }
                    Some(image) => (&image.texture_view, &self.repeating),
                    None if draw.list == List::Texts => (atlas, &self.repeating),
                    None => (&self.no_image, &self.repeating),
                };
                let entries = (placement.as_entire_binding(), view, sampler);
                let entries = BindGroupEntries::sequential(entries);
                device.create_bind_group("nh shots", &self.layout, &entries)
            });
            let made = || pipeline(device, &self.layout, method);
            pass.set_pipeline(self.pipelines.entry(method).or_insert_with(made));
            let bottom = layer.size.y - visible.max.y;
            pass.set_scissor_rect(visible.min.x, bottom, visible.width(), visible.height());
            pass.set_bind_group(0, &**binding, &[]);
            pass.set_vertex_buffer(0, *buffer.slice(..));
            pass.draw(0..corners, range.start as u32..range.end as u32);
        }
    }
}
