//! Replays scripts' GL draws through wgpu. They were checked as they were recorded.

mod pipelines;
mod textures;

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::uniform_buffer_sized;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use nh_gl::{Blob, Draw, Elements, MOST_UNIFORM_SLOTS, Region, Topology};

use self::pipelines::Pipelines;
use self::textures::Textures;
use super::gpu::{self, Gpu};
use super::layer::{Copier, Layer};
use super::painting::Picture;

/// Sixteen bytes of a uniform buffer, which is one `vec4`.
type Slot = [u32; 4];

/// Replays GL draws, and keeps the GPU objects that they need from frame to frame.
pub(super) struct GlPainter {
    uniform_layout: BindGroupLayout,
    pipelines: Pipelines,
    textures: Textures,
    /// The GPU's copy of each blob, by id. It is freed once nothing holds the blob.
    buffers: HashMap<u64, (Weak<Blob>, Buffer)>,
    /// The uniforms of all the draws of the picture that is being drawn.
    slots: Vec<Slot>,
}

/// A draw with everything that has to be made before its pass begins.
struct Prepared<'a> {
    draw: &'a Draw,
    pipeline: RenderPipeline,
    textures: Option<BindGroup>,
    uniform_offset: u32,
    viewport: Rect,
    scissor: URect,
}

impl GlPainter {
    pub(super) fn new(gpu: &Gpu<'_>) -> Self {
        let entry = BindGroupLayoutEntries::single(
            ShaderStages::VERTEX_FRAGMENT,
            uniform_buffer_sized(true, None),
        );
        Self {
            uniform_layout: gpu.device.create_bind_group_layout("nh uniforms", &entry),
            pipelines: Pipelines::default(),
            textures: Textures::new(gpu),
            buffers: HashMap::new(),
            slots: Vec::new(),
        }
    }

    pub(super) fn pipeline_counts(&self) -> (usize, usize) {
        (self.pipelines.made, self.pipelines.refused)
    }

    /// Frees whatever no script holds any longer.
    pub(super) fn forget_unused(&mut self, changed_images: impl Iterator<Item = AssetId<Image>>) {
        self.buffers.retain(|_, (blob, _)| blob.strong_count() > 0);
        self.pipelines.forget_unused();
        self.textures.forget(changed_images);
    }

    pub(super) fn draw(
        &mut self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        copier: &mut Copier,
        layer: &mut Layer,
        picture: &Picture,
    ) {
        let (device, limits) = (&*gpu.device, gpu.device.limits());
        let alignment = limits.min_uniform_buffer_offset_alignment as usize / size_of::<Slot>();
        // Each script's draws are limited, but the number of scripts is not, so the uniforms of
        // them all could overflow a buffer.
        let most_slots = (limits.max_buffer_size.min(1 << 30) / 4) as usize / size_of::<Slot>();
        self.slots.clear();
        let mut scripts = Vec::new();
        for script in &picture.gl {
            let mut prepared = Vec::with_capacity(script.draws.len());
            for draw in &script.draws {
                let Some((viewport, scissor)) =
                    place(draw, picture.scale, layer.size, limits.max_texture_dimension_2d)
                        .filter(|_| self.slots.len() < most_slots)
                else {
                    continue;
                };
                let layouts =
                    [Some(&self.uniform_layout), self.textures.layout(device, draw.textures.len())];
                let Some(pipeline) = self.pipelines.get(device, &draw.pipeline, layouts) else {
                    continue;
                };
                let textures =
                    self.textures.group(gpu, encoder, copier, &draw.textures, &script.images);
                let uniform_offset = size_of_val(&*self.slots) as u32;
                self.slots.push(draw.frame_slot(picture.scale, viewport.size()));
                self.slots.extend(draw.uniforms.iter().skip(1));
                self.slots.resize(self.slots.len().next_multiple_of(alignment), Slot::default());
                prepared.push(Prepared {
                    draw,
                    pipeline,
                    textures,
                    uniform_offset,
                    viewport,
                    scissor,
                });
            }
            scripts.push(prepared);
        }

        // Every draw binds the same length, so the last needs room after it.
        self.slots.resize(self.slots.len() + MOST_UNIFORM_SLOTS, Slot::default());
        let buffer = layer.gl_uniforms.write(device, &gpu.queue, bytemuck::cast_slice(&self.slots));
        let binding = BufferBinding {
            buffer,
            offset: 0,
            size: BufferSize::new((MOST_UNIFORM_SLOTS * size_of::<Slot>()) as u64),
        };
        let uniforms = device.create_bind_group(
            "nh uniforms",
            &self.uniform_layout,
            &BindGroupEntries::single(binding),
        );
        let depth = layer.depth(device);
        // Each script has a pass of its own, so that none sees another's depth.
        for draws in scripts {
            let mut pass =
                gpu::begin_pass(encoder, "nh gl", &layer.color, LoadOp::Load, Some(&depth));
            draws.iter().for_each(|draw| self.replay(device, &mut pass, &uniforms, draw));
        }
    }

    fn buffer(&mut self, device: &RenderDevice, blob: &Arc<Blob>) -> &Buffer {
        let upload = || {
            gpu::buffer(
                device,
                BufferUsages::VERTEX | BufferUsages::INDEX,
                bytemuck::cast_slice(&blob.words),
            )
        };
        &self.buffers.entry(blob.id).or_insert_with(|| (Arc::downgrade(blob), upload())).1
    }

    fn replay(
        &mut self,
        device: &RenderDevice,
        pass: &mut wgpu::RenderPass<'_>,
        uniforms: &BindGroup,
        prepared: &Prepared<'_>,
    ) {
        let Prepared { draw, viewport, scissor, .. } = *prepared;
        pass.set_pipeline(&prepared.pipeline);
        pass.set_viewport(
            viewport.min.x,
            viewport.min.y,
            viewport.width(),
            viewport.height(),
            0.0,
            1.0,
        );
        pass.set_scissor_rect(scissor.min.x, scissor.min.y, scissor.width(), scissor.height());
        pass.set_bind_group(0, &**uniforms, &[prepared.uniform_offset]);
        if let Some(textures) = &prepared.textures {
            pass.set_bind_group(1, &**textures, &[]);
        }
        for (slot, (blob, start)) in (0..).zip(&draw.buffers) {
            pass.set_vertex_buffer(slot, *self.buffer(device, blob).slice(u64::from(*start)..));
        }
        match &draw.elements {
            Elements::InOrder(range) if draw.pipeline.state.topology == Topology::Points => {
                pass.draw(0..4, range.clone())
            }
            Elements::InOrder(range) => pass.draw(range.clone(), 0..1),
            Elements::Indexed(indices, range) => {
                pass.set_index_buffer(*self.buffer(device, indices).slice(..), IndexFormat::Uint32);
                pass.draw_indexed(range.clone(), 0, 0..1);
            }
        }
    }
}

/// A draw's viewport and scissor in physical pixels, or `None` if nothing of the draw can show.
fn place(draw: &Draw, scale: f32, size: UVec2, longest_side: u32) -> Option<(Rect, URect)> {
    let whole = Rect::from_corners(Vec2::ZERO, size.as_vec2());
    let physical = |Region { x, y, width, height }| {
        let corner = Vec2::new(x as f32, y as f32);
        let area = Rect {
            min: (corner * scale).round(),
            max: ((corner + Vec2::new(width as f32, height as f32)) * scale).round(),
        };
        // Scripts see a whole number of logical pixels, which may fall just short of the edge.
        let reaches_edge = (whole.max - area.max).abs().cmplt(Vec2::splat(scale));
        Rect { max: Vec2::select(reaches_edge, whole.max, area.max), ..area }
    };
    let viewport = draw.viewport.map_or(whole, physical);
    // GL shrinks a viewport that is too large, too.
    let viewport = Rect {
        max: viewport.min + viewport.size().min(Vec2::splat(longest_side as f32)),
        ..viewport
    };
    let scissor = draw.scissor.map_or(whole, physical).intersect(whole);
    (!viewport.intersect(scissor).is_empty()).then(|| (viewport, scissor.as_urect()))
}
