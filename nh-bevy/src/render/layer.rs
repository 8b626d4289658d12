//! The texture of sRGB values that scripts paint on, and the copies into and out of it.

use std::collections::HashMap;

use bevy::camera::CompositingSpace;
use bevy::math::{URect, UVec2};
use bevy::render::render_resource::binding_types::{texture_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;

use super::gpu::{self, PipelineSpec, StreamBuffer};

pub(super) const LAYER_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth24Plus;

/// How a copy converts colours, from or to the layer's sRGB values. Each is an entry point of
/// `copy.wgsl`. "Light" means linear RGB.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Conversion {
    Unchanged,
    FromLight,
    ToLight,
    FromOklab,
    ToOklab,
}

impl Conversion {
    /// The conversions into the layer and out of it, for a camera whose picture is in `space`.
    pub(super) fn both_ways(space: Option<CompositingSpace>) -> [Self; 2] {
        match space {
            Some(CompositingSpace::Srgb) => [Self::Unchanged; 2],
            Some(CompositingSpace::Oklab) => [Self::FromOklab, Self::ToOklab],
            Some(CompositingSpace::Linear) | None => [Self::FromLight, Self::ToLight],
        }
    }

    fn entry_point(self) -> &'static str {
        match self {
            Self::Unchanged => "unchanged",
            Self::FromLight => "from_light",
            Self::ToLight => "to_light",
            Self::FromOklab => "from_oklab",
            Self::ToOklab => "to_oklab",
        }
    }
}

/// What a copy does to alpha. The numbers must match those in `copy.wgsl`.
#[derive(Clone, Copy)]
pub(super) enum Alpha {
    Kept = 0,
    Opaque = 1,
    /// Undoes premultiplication.
    Straight = 2,
}

/// Which pixels a copy reads and writes. A layer is the size of its region of the other texture,
/// and is upside down compared with it.
#[derive(Clone, Copy)]
pub(super) enum Route {
    /// Copies a whole texture to another of the same size, without flipping it.
    Whole,
    IntoLayer(URect),
    OutOfLayer(URect, Alpha),
}

impl Route {
    /// The route as the `Mapping` uniform of `copy.wgsl`.
    fn mapping(self) -> [f32; 4] {
        let flip =
            |x, region: URect, alpha: Alpha| [x, region.max.y as f32, -1.0, f32::from(alpha as u8)];
        match self {
            Self::Whole => [0.0, 0.0, 1.0, 0.0],
            Self::IntoLayer(region) => flip(region.min.x as f32, region, Alpha::Kept),
            Self::OutOfLayer(region, alpha) => flip(-(region.min.x as f32), region, alpha),
        }
    }
}

/// What one picture is painted on. Like GL's framebuffer, it has its bottom row first.
pub(super) struct Layer {
    pub(super) size: UVec2,
    pub(super) color: TextureView,
    depth: Option<TextureView>,
    pub(super) quads: StreamBuffer,
    pub(super) size_uniform: StreamBuffer,
    pub(super) gl_uniforms: StreamBuffer,
}

impl Layer {
    pub(super) fn new(device: &RenderDevice, size: UVec2) -> Self {
        Self {
            size,
            color: attachment(device, size, LAYER_FORMAT),
            depth: None,
            quads: StreamBuffer::new(BufferUsages::VERTEX),
            size_uniform: StreamBuffer::new(BufferUsages::UNIFORM),
            gl_uniforms: StreamBuffer::new(BufferUsages::UNIFORM),
        }
    }

    /// The layer's depth buffer, which is made on first use since only GL needs it.
    pub(super) fn depth(&mut self, device: &RenderDevice) -> TextureView {
        self.depth.get_or_insert_with(|| attachment(device, self.size, DEPTH_FORMAT)).clone()
    }
}

pub(super) fn attachment(device: &RenderDevice, size: UVec2, format: TextureFormat) -> TextureView {
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    gpu::texture(device, "nh layer", size, format, usage).create_view(&Default::default())
}

/// Copies one texture to another, converting its colours. Each pipeline is made on first use.
pub(super) struct Copier {
    shader: ShaderModule,
    layout: BindGroupLayout,
    pipelines: HashMap<(Conversion, TextureFormat), RenderPipeline>,
}

impl Copier {
    pub(super) fn new(device: &RenderDevice) -> Self {
        let source = texture_2d(TextureSampleType::Float { filterable: false });
        Self {
            shader: gpu::shader(device, "nh copy", include_str!("copy.wgsl")),
            layout: device.create_bind_group_layout(
                "nh copy",
                &BindGroupLayoutEntries::sequential(
                    ShaderStages::FRAGMENT,
                    (source, uniform_buffer_sized(false, None)),
                ),
            ),
            pipelines: HashMap::new(),
        }
    }

    pub(super) fn copy(
        &mut self,
        device: &RenderDevice,
        encoder: &mut CommandEncoder,
        (conversion, route): (Conversion, Route),
        from: &TextureView,
        (to, format): (&TextureView, TextureFormat),
    ) {
        let pipeline = self.pipelines.entry((conversion, format)).or_insert_with(|| {
            let (shader, fragment) = (&self.shader, conversion.entry_point());
            gpu::pipeline(
                device,
                PipelineSpec {
                    shader,
                    fragment,
                    layouts: &[&self.layout],
                    buffers: &[],
                    target: format.into(),
                },
            )
        });
        let mapping =
            gpu::buffer(device, BufferUsages::UNIFORM, bytemuck::bytes_of(&route.mapping()));
        let entries = BindGroupEntries::sequential((from, mapping.as_entire_binding()));
        let source = device.create_bind_group("nh copy", &self.layout, &entries);
        let mut pass = gpu::begin_pass(encoder, "nh copy", to, LoadOp::Load, None);
        if let Route::OutOfLayer(region, _) = route {
            pass.set_scissor_rect(region.min.x, region.min.y, region.width(), region.height());
        }
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &*source, &[]);
        pass.draw(0..3, 0..1);
    }
}
