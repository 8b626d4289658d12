//! The texture of sRGB values that scripts paint on, and the copies into and out of it.

use std::collections::HashMap;

use bevy::camera::CompositingSpace;
use bevy::math::UVec2;
use bevy::render::render_resource::binding_types::texture_2d;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;

use super::gpu::{self, PipelineSpec};

pub(super) const LAYER_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

/// The entry points of `copy.wgsl`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Conversion {
    Unchanged,
    FromLight,
    ToLight,
    FromOklab,
    ToOklab,
}

impl Conversion {
    /// Into the layer and out of it, for a camera whose picture is in `space`.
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

#[derive(Default)]
pub(super) struct Layer(Option<(UVec2, TextureView)>);

impl Layer {
    /// The texture, made anew if the size has changed.
    pub(super) fn sized(&mut self, device: &RenderDevice, size: UVec2) -> &TextureView {
        self.0.take_if(|(old, _)| *old != size);
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let create = || {
            gpu::texture(device, "nh layer", size, LAYER_FORMAT, usage)
                .create_view(&Default::default())
        };
        &self.0.get_or_insert_with(|| (size, create())).1
    }
}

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
                &BindGroupLayoutEntries::single(ShaderStages::FRAGMENT, source),
            ),
            pipelines: HashMap::new(),
        }
    }

    pub(super) fn copy(
        &mut self,
        device: &RenderDevice,
        encoder: &mut CommandEncoder,
        conversion: Conversion,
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
        let source =
            device.create_bind_group("nh copy", &self.layout, &BindGroupEntries::single(from));
        let mut pass = gpu::begin_pass(encoder, "nh copy", to, LoadOp::Clear(Default::default()));
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &*source, &[]);
        pass.draw(0..3, 0..1);
    }
}
