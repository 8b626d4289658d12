//! The instance data that `canvas.wgsl` reads. Everything here is in physical pixels.

use bevy::math::Vec2;
use bevy::render::render_resource::{VertexAttribute, VertexFormat};
use bytemuck::{Pod, Zeroable};
use nh_canvas::{Area, Color};

/// How the fragment shader fills a quad. The numbers must match those in `canvas.wgsl`.
#[derive(Clone, Copy)]
pub(super) enum Fill {
    Rect = 0,
    Capsule = 1,
    Glyph = 2,
    Image = 3,
}

/// A parallelogram to draw, and the shape that the fragment shader fills within it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Quad {
    /// One corner of the parallelogram.
    corner: Vec2,
    /// The two edges that leave `corner`.
    edges: [Vec2; 2],
    clip: [Vec2; 2],
    /// Two opposite corners of the shape, or a capsule's ends.
    shape: [Vec2; 2],
    /// The texture coordinates at the corners in `shape`, or a capsule's radius.
    detail: [Vec2; 2],
    color: [u8; 4],
    fill: u32,
}

impl Quad {
    pub(super) fn attributes() -> Vec<VertexAttribute> {
        use VertexFormat::{Float32x2, Float32x4, Uint32, Unorm8x4};
        let mut offset = 0;
        let formats = [Float32x2, Float32x4, Float32x4, Float32x4, Float32x4, Unorm8x4, Uint32];
        let attributes = (0..).zip(formats).map(|(shader_location, format)| {
            offset += format.size();
            VertexAttribute { format, offset: offset - format.size(), shader_location }
        });
        attributes.collect()
    }

    /// An axis-aligned quad over the whole pixels of `bounds` that `clip` shows, or `None` if there
    /// are none.
    pub(super) fn upright(
        fill: Fill,
        bounds: Area,
        clip: Area,
        shape: [Vec2; 2],
        detail: [Vec2; 2],
        color: Color,
    ) -> Option<Self> {
        let visible = Area { min: bounds.min.floor(), max: bounds.max.ceil() }.intersect(clip);
        let size = visible.max - visible.min;
        (!bounds.is_empty() && !visible.is_empty() && shape.iter().all(|point| point.is_finite()))
            .then_some(Self {
                corner: visible.min,
                edges: [size * Vec2::X, size * Vec2::Y],
                clip: [clip.min, clip.max],
                shape,
                detail,
                color: color.0,
                fill: fill as u32,
            })
    }

    pub(super) fn rect(area: Area, clip: Area, color: Color) -> Option<Self> {
        let visible = area.intersect(clip);
        Self::upright(Fill::Rect, area, clip, [visible.min, visible.max], [Vec2::ZERO; 2], color)
    }

    pub(super) fn capsule(
        from: Vec2,
        to: Vec2,
        radius: f32,
        clip: Area,
        color: Color,
    ) -> Option<Self> {
        // A pixel more leaves room for the soft edge.
        let reach = Some(radius + 1.0).filter(|_| radius > 0.0)?;
        let bounds = Area { min: from.min(to) - reach, max: from.max(to) + reach };
        let upright = Self::upright(
            Fill::Capsule,
            bounds,
            clip,
            [from, to],
            [Vec2::splat(radius); 2],
            color,
        )?;

        // A long diagonal line fills little of its bounds, so a quad turned along it may be
        // smaller.
        let along = (to - from).normalize_or(Vec2::X) * reach;
        let edges = [to - from + 2.0 * along, 2.0 * along.perp()];
        let is_smaller = edges[0].perp_dot(edges[1]) < upright.edges[0].perp_dot(upright.edges[1]);
        Some(if is_smaller {
            Self { corner: from - along - along.perp(), edges, ..upright }
        } else {
            upright
        })
    }
}
