//! The instance data that `triangles.wgsl` reads, and the GPU's part of each blend.

use bevy::math::Vec2;
use bevy::render::render_resource::{BlendComponent, BlendFactor, BlendOperation, BlendState};
use bytemuck::{Pod, Zeroable};
use nh_engine::scenery::{Brush, Vertex};
use nh_shots::Blend;

// The bits of a triangle's style. They must match those in `triangles.wgsl`.
const IMAGE: u32 = 1;
const GLYPH: u32 = 2;
const CUTOUT: u32 = 4;
const PIXELATED: u32 = 8;
const IGNORES_ALPHA: u32 = 16;
const COVERS_NOTHING: u32 = 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Triangle {
    /// Each corner's position in the field's pixels, and its place in the image.
    corners: [[Vec2; 2]; 3],
    colors: [[u8; 4]; 3],
    style: u32,
}

impl Triangle {
    pub(super) const ATTRIBUTES: [wgpu::VertexAttribute; 7] = wgpu::vertex_attr_array![
        0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Unorm8x4, 4 => Unorm8x4, 5 => Unorm8x4, 6 => Uint32
    ];

    #[inline]
    pub(super) fn new(brush: Brush, corners: [Vertex; 3]) -> Self {
        let bit = |bit, is_set| if is_set { bit } else { 0 };
        let fill = bit(IMAGE, brush.image.is_some())
            | bit(CUTOUT, brush.is_cutout)
            | bit(PIXELATED, brush.is_pixelated);
        Self::styled(fill, brush.blend, corners)
    }

    /// Half of a glyph of the atlas.
    pub(super) fn of_glyph(blend: Blend, corners: [Vertex; 3]) -> Self {
        Self::styled(GLYPH, blend, corners)
    }

    #[inline]
    fn styled(fill: u32, blend: Blend, [a, b, c]: [Vertex; 3]) -> Self {
        let of_blend = match blend {
            Blend::Alpha => 0,
            Blend::Add | Blend::Subtract => COVERS_NOTHING,
            // A glyph's shape is all in its alpha.
            _ if fill == GLYPH => COVERS_NOTHING,
            _ => IGNORES_ALPHA | COVERS_NOTHING,
        };
        Self {
            corners: [[a.at, a.uv], [b.at, b.uv], [c.at, c.uv]],
            colors: [a.color, b.color, c.color],
            style: fill | of_blend,
        }
    }
}

pub(super) fn blend_state(blend: Blend) -> BlendState {
    use BlendFactor::{Dst, One, OneMinusDst, OneMinusSrc, OneMinusSrcAlpha, Zero};
    let (src_factor, dst_factor, operation) = match blend {
        Blend::Alpha | Blend::Add | Blend::AddRgb => (One, OneMinusSrcAlpha, BlendOperation::Add),
        Blend::Multiply => (Dst, Zero, BlendOperation::Add),
        Blend::Subtract => (One, One, BlendOperation::ReverseSubtract),
        Blend::Shadow => (Zero, OneMinusSrc, BlendOperation::Add),
        Blend::Invert => (OneMinusDst, OneMinusSrc, BlendOperation::Add),
    };
    BlendState {
        color: BlendComponent { src_factor, dst_factor, operation },
        alpha: BlendComponent::OVER,
    }
}
