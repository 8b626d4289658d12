//! wgpu's pipelines for the programs and states that scripts draw with.

use std::borrow::Cow;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use bevy::tasks::{block_on, poll_once};
use nh_core::escape_controls;
use nh_gl::{self as gl, Comparison, Faces, Format, Pipeline, Topology};

use crate::render::layer::{DEPTH_FORMAT, LAYER_FORMAT};

#[derive(Default)]
pub(super) struct Pipelines {
    /// wgpu's pipeline for each of the scripts', or `None` for one that wgpu has refused.
    by_id: HashMap<u64, (Weak<Pipeline>, Option<RenderPipeline>)>,
    pub(super) made: usize,
    pub(super) refused: usize,
}

impl Pipelines {
    pub(super) fn forget_unused(&mut self) {
        self.by_id.retain(|_, (pipeline, _)| pipeline.strong_count() > 0);
    }

    /// The wgpu pipeline for `pipeline`, which is made on first use. Gives `None` if this GPU
    /// cannot run it, which is logged once.
    pub(super) fn get(
        &mut self,
        device: &RenderDevice,
        pipeline: &Arc<Pipeline>,
        layouts: [Option<&BindGroupLayout>; 2],
    ) -> Option<RenderPipeline> {
        let (_, made) = self.by_id.entry(pipeline.id).or_insert_with(|| {
            // A driver or a back end of naga may fail on a shader that is valid, and that must not
            // end the game.
            let scopes = [wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::Validation]
                .map(|filter| device.wgpu_device().push_error_scope(filter));
            let made = catch_unwind(AssertUnwindSafe(|| create(device, pipeline, layouts))).ok();
            let refusals: Vec<_> = scopes
                .into_iter()
                .rev()
                .filter_map(|scope| block_on(poll_once(scope.pop())).flatten())
                .collect();
            let made = made.filter(|_| refusals.is_empty());
            self.made += 1;
            if made.is_none() {
                self.refused += 1;
                let reason =
                    refusals.first().map_or("its compiler failed".to_owned(), ToString::to_string);
                error!("this GPU cannot run a script's shader: {}", escape_controls(&reason));
            }
            (Arc::downgrade(pipeline), made)
        });
        made.clone()
    }
}

fn create(
    device: &RenderDevice,
    Pipeline { program, state, .. }: &Pipeline,
    layouts: [Option<&BindGroupLayout>; 2],
) -> RenderPipeline {
    let (label, entry_point) = (Some("nh gl"), Some("main"));
    let [vertex, fragment] = program.modules.clone().map(|module| {
        device.create_and_validate_shader_module(ShaderModuleDescriptor {
            label,
            source: ShaderSource::Naga(Cow::Owned(module)),
        })
    });
    let layouts: Vec<_> = layouts.into_iter().flatten().map(|layout| Some(&**layout)).collect();
    let layout = device.create_pipeline_layout(&PipelineLayoutDescriptor {
        label,
        bind_group_layouts: &layouts,
        immediate_size: 0,
    });

    let step_mode = if state.topology == Topology::Points {
        VertexStepMode::Instance
    } else {
        VertexStepMode::Vertex
    };
    let attributes: Vec<Vec<_>> = state
        .buffers
        .iter()
        .map(|buffer| buffer.attributes.iter().map(attribute).collect())
        .collect();
    let buffers: Vec<_> = (state.buffers.iter().zip(&attributes))
        .map(|(buffer, attributes)| RawVertexBufferLayout {
            array_stride: buffer.stride.into(),
            step_mode,
            attributes,
        })
        .collect();
    let blend = state.blend.map(|[source, destination]| {
        let both = BlendComponent {
            src_factor: factor(source),
            dst_factor: factor(destination),
            operation: BlendOperation::Add,
        };
        BlendState { color: both, alpha: both }
    });
    let write_mask = if state.writes_color { ColorWrites::ALL } else { ColorWrites::empty() };
    let topology = topology(state.topology);
    device.create_render_pipeline(&RawRenderPipelineDescriptor {
        label,
        layout: Some(&layout),
        vertex: RawVertexState {
            module: &vertex,
            entry_point,
            compilation_options: default(),
            buffers: &buffers,
        },
        primitive: PrimitiveState {
            topology,
            strip_index_format: topology.is_strip().then_some(IndexFormat::Uint32),
            front_face: FrontFace::Cw,
            cull_mode: state
                .cull
                .map(|faces| if faces == Faces::Front { Face::Front } else { Face::Back }),
            ..default()
        },
        depth_stencil: Some(DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(state.writes_depth),
            depth_compare: Some(comparison(state.depth_test)),
            stencil: default(),
            bias: default(),
        }),
        multisample: default(),
        fragment: Some(RawFragmentState {
            module: &fragment,
            entry_point,
            compilation_options: default(),
            targets: &[Some(ColorTargetState { format: LAYER_FORMAT, blend, write_mask })],
        }),
        multiview_mask: None,
        cache: None,
    })
}

fn attribute(attribute: &gl::Attribute) -> VertexAttribute {
    let format = match attribute.format {
        Format::Floats(1) => VertexFormat::Float32,
        Format::Floats(2) => VertexFormat::Float32x2,
        Format::Floats(3) => VertexFormat::Float32x3,
        Format::Floats(_) => VertexFormat::Float32x4,
        Format::Color => VertexFormat::Unorm8x4,
    };
    VertexAttribute { format, offset: attribute.offset.into(), shader_location: attribute.location }
}

fn topology(topology: Topology) -> PrimitiveTopology {
    match topology {
        Topology::Lines => PrimitiveTopology::LineList,
        Topology::LineStrip => PrimitiveTopology::LineStrip,
        Topology::Triangles => PrimitiveTopology::TriangleList,
        Topology::Points | Topology::TriangleStrip => PrimitiveTopology::TriangleStrip,
    }
}

fn factor(factor: gl::BlendFactor) -> BlendFactor {
    use gl::BlendFactor::*;
    match factor {
        Zero => BlendFactor::Zero,
        One => BlendFactor::One,
        SourceColor => BlendFactor::Src,
        OneMinusSourceColor => BlendFactor::OneMinusSrc,
        SourceAlpha => BlendFactor::SrcAlpha,
        OneMinusSourceAlpha => BlendFactor::OneMinusSrcAlpha,
        DestinationAlpha => BlendFactor::DstAlpha,
        OneMinusDestinationAlpha => BlendFactor::OneMinusDstAlpha,
        DestinationColor => BlendFactor::Dst,
        OneMinusDestinationColor => BlendFactor::OneMinusDst,
        SourceAlphaSaturate => BlendFactor::SrcAlphaSaturated,
    }
}

fn comparison(comparison: Comparison) -> CompareFunction {
    match comparison {
        Comparison::Never => CompareFunction::Never,
        Comparison::Less => CompareFunction::Less,
        Comparison::Equal => CompareFunction::Equal,
        Comparison::LessOrEqual => CompareFunction::LessEqual,
        Comparison::Greater => CompareFunction::Greater,
        Comparison::NotEqual => CompareFunction::NotEqual,
        Comparison::GreaterOrEqual => CompareFunction::GreaterEqual,
        Comparison::Always => CompareFunction::Always,
    }
}
