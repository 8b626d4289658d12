//! The little that every pass needs from wgpu.
//!
//! Pipelines are made directly rather than through Bevy's cache, which compiles in the background:
//! a script's first frame must not be missing from the screen or from a screenshot.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;

/// What drawing needs from the render world.
#[derive(SystemParam)]
pub(super) struct Gpu<'w> {
    pub(super) device: Res<'w, RenderDevice>,
    pub(super) queue: Res<'w, RenderQueue>,
    pub(super) images: Res<'w, RenderAssets<GpuImage>>,
}

/// Compiles WGSL `source`, which may call the conversions in `color.wgsl`.
pub(super) fn shader(device: &RenderDevice, label: &str, source: &str) -> ShaderModule {
    let source = ShaderSource::Wgsl([include_str!("color.wgsl"), source].concat().into());
    device.create_and_validate_shader_module(ShaderModuleDescriptor { label: Some(label), source })
}

pub(super) fn texture(
    device: &RenderDevice,
    label: &str,
    size: UVec2,
    format: TextureFormat,
    usage: TextureUsages,
) -> Texture {
    device.create_texture(&TextureDescriptor {
        label: Some(label),
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    })
}

pub(super) fn buffer(device: &RenderDevice, usage: BufferUsages, contents: &[u8]) -> Buffer {
    device.create_buffer_with_data(&BufferInitDescriptor { label: Some("nh"), contents, usage })
}

pub(super) fn extent(size: UVec2) -> Extent3d {
    Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 }
}

/// Describes a pipeline that draws triangle strips. The shader's vertex entry point must be called
/// `vertex`; `fragment` names the other.
pub(super) struct PipelineSpec<'a> {
    pub(super) shader: &'a ShaderModule,
    pub(super) fragment: &'a str,
    pub(super) layouts: &'a [&'a BindGroupLayout],
    pub(super) buffers: &'a [RawVertexBufferLayout<'a>],
    pub(super) target: ColorTargetState,
}

pub(super) fn pipeline(device: &RenderDevice, spec: PipelineSpec<'_>) -> RenderPipeline {
    let (module, label) = (spec.shader, Some("nh"));
    let layouts: Vec<_> = spec.layouts.iter().map(|&layout| Some(&**layout)).collect();
    let layout = device.create_pipeline_layout(&PipelineLayoutDescriptor {
        label,
        bind_group_layouts: &layouts,
        immediate_size: 0,
    });
    device.create_render_pipeline(&RawRenderPipelineDescriptor {
        label,
        layout: Some(&layout),
        vertex: RawVertexState {
            module,
            entry_point: Some("vertex"),
            compilation_options: default(),
            buffers: spec.buffers,
        },
        primitive: PrimitiveState { topology: PrimitiveTopology::TriangleStrip, ..default() },
        depth_stencil: None,
        multisample: default(),
        fragment: Some(RawFragmentState {
            module,
            entry_point: Some(spec.fragment),
            compilation_options: default(),
            targets: &[Some(spec.target)],
        }),
        multiview_mask: None,
        cache: None,
    })
}

pub(super) fn begin_pass<'e>(
    encoder: &'e mut CommandEncoder,
    label: &str,
    view: &TextureView,
    load: LoadOp<wgpu::Color>,
    depth: Option<&TextureView>,
) -> wgpu::RenderPass<'e> {
    let ops = Operations { load, store: StoreOp::Store };
    encoder.begin_render_pass(&RenderPassDescriptor {
        label: Some(label),
        color_attachments: &[Some(RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        depth_stencil_attachment: depth.map(|view| RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(Operations { load: LoadOp::Clear(1.0), store: StoreOp::Discard }),
            stencil_ops: None,
        }),
        ..default()
    })
}

/// A buffer that is written anew each frame, and replaced when it is too small.
pub(super) struct StreamBuffer {
    usage: BufferUsages,
    buffer: Option<Buffer>,
}

impl StreamBuffer {
    pub(super) fn new(usage: BufferUsages) -> Self {
        Self { usage: usage | BufferUsages::COPY_DST, buffer: None }
    }

    /// Writes `bytes` at the start of the buffer, and gives the buffer. Their length must be a
    /// multiple of four.
    pub(super) fn write(
        &mut self,
        device: &RenderDevice,
        queue: &RenderQueue,
        bytes: &[u8],
    ) -> &Buffer {
        self.buffer.take_if(|buffer| buffer.size() < bytes.len() as u64);
        let buffer = self.buffer.get_or_insert_with(|| {
            let size = (bytes.len() as u64).max(16).next_power_of_two();
            device.create_buffer(&BufferDescriptor {
                label: Some("nh"),
                size,
                usage: self.usage,
                mapped_at_creation: false,
            })
        });
        queue.write_buffer(buffer, 0, bytes);
        buffer
    }
}

/// Whether a shader can read the image as a flat, filtered picture. Binding any other would be a
/// validation error, which ends the game.
pub(super) fn is_plain_picture(device: &RenderDevice, image: &GpuImage) -> bool {
    let texture = &image.texture;
    texture.dimension() == TextureDimension::D2
        && texture.depth_or_array_layers() == 1
        && texture.sample_count() == 1
        && texture.usage().contains(TextureUsages::TEXTURE_BINDING)
        && texture.format().sample_type(None, Some(device.features()))
            == Some(TextureSampleType::Float { filterable: true })
}
