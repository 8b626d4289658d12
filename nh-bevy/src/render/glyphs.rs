//! Rasterises glyphs, and keeps them in one atlas.

use std::collections::HashMap;

use bevy::prelude::*;
use guillotiere::{AtlasAllocator, size2};
use nh_canvas::{Area, Color};
use swash::FontRef;
use swash::scale::{Render, ScaleContext, Source};
use swash::zeno::{Join, Stroke, Style};

use super::quad::{Fill, Quad};
use super::shaping::Face;

pub(super) const ATLAS_SIDE: u32 = 2048;
/// Larger text is drawn from glyphs of this size, enlarged.
const LARGEST_GLYPH: f32 = 192.0;

/// The widest line around a glyph, in pixels.
const WIDEST_STROKE: f32 = 48.0;

/// How large a glyph is rasterised.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Weight {
    pixels: u16,
    /// The width of its outline in quarters of a pixel, or 0 if it is filled.
    stroke: u16,
}

#[derive(Clone, Copy)]
struct Glyph {
    /// From the pen on the baseline to the top left of the bitmap.
    offset: Vec2,
    /// Where the bitmap is in the atlas. It is empty for a space.
    texels: Area,
}

/// A bitmap that is not in the atlas's texture yet.
pub(super) struct Upload {
    pub(super) corner: UVec2,
    pub(super) size: UVec2,
    pub(super) coverage: Vec<u8>,
}

/// How glyphs are painted, in physical pixels.
#[derive(Clone, Copy)]
pub(super) struct Ink {
    pub(super) size: f32,
    pub(super) color: Color,
    pub(super) clip: Area,
}

/// The glyphs that have been rasterised, and their places in the atlas. No glyph is removed alone:
/// when the atlas is full, `painting::extract` starts a new one.
pub(super) struct Glyphs {
    /// The glyphs in the atlas, by face, number and weight.
    known: HashMap<([u64; 2], u16, Weight), Glyph>,
    space: AtlasAllocator,
    scaler: ScaleContext,
    pub(super) uploads: Vec<Upload>,
    /// Whether a glyph has been left out for want of room.
    pub(super) is_full: bool,
}

impl Default for Glyphs {
    fn default() -> Self {
        Self {
            known: HashMap::new(),
            space: AtlasAllocator::new(size2(ATLAS_SIDE as i32, ATLAS_SIDE as i32)),
            scaler: ScaleContext::new(),
            uploads: Vec::new(),
            is_full: false,
        }
    }
}

impl Glyphs {
    /// The quad for a glyph whose pen is at `pen`, on the baseline. Gives `None` if nothing of it
    /// shows, or if there is no room for it.
    pub(super) fn quad(&mut self, face: &Face, id: u16, pen: Vec2, ink: Ink) -> Option<Quad> {
        let (corners, uv) = self.stamp(face, id, ink.size, 0.0)?;
        let [min, max] = corners.map(|corner| pen.round() + corner);
        Quad::upright(Fill::Glyph, Area { min, max }, ink.clip, [min, max], uv, ink.color)
    }

    /// A glyph's corners, from its pen and in the atlas. With a `stroke`, it is a line of that width along
    /// the glyph's edge. Gives `None` for a space, or if there is no room for it.
    pub(super) fn stamp(
        &mut self,
        face: &Face,
        id: u16,
        size: f32,
        stroke: f32,
    ) -> Option<([Vec2; 2], [Vec2; 2])> {
        let pixels = Some(size.min(LARGEST_GLYPH).round()).filter(|&pixels| pixels >= 1.0)?;
        let zoom = if size > LARGEST_GLYPH { size / pixels } else { 1.0 };
        let stroke = (4.0 * (stroke / zoom).min(WIDEST_STROKE)).ceil() as u16;
        let Glyph { offset, texels } =
            self.glyph(face, id, Weight { pixels: pixels as u16, stroke })?;
        let corners = [offset, offset + texels.max - texels.min].map(|corner| corner * zoom);
        let uv = [texels.min, texels.max].map(|texel| texel / ATLAS_SIDE as f32);
        (!texels.is_empty()).then_some((corners, uv))
    }

    /// Looks a glyph up, rasterising it if it is new. Gives `None` if there is no room for it.
    fn glyph(&mut self, face: &Face, id: u16, weight: Weight) -> Option<Glyph> {
        // Spaces take no room in the atlas, so their entries need a bound of their own.
        const MOST_GLYPHS: usize = 1 << 16;
        let key = (face.identity(), id, weight);
        if let Some(&glyph) = self.known.get(&key) {
            return Some(glyph);
        }
        let glyph = if self.is_full || self.known.len() >= MOST_GLYPHS {
            None
        } else {
            self.draw(face, id, weight)
        };
        self.is_full = glyph.is_none();
        glyph.inspect(|&glyph| _ = self.known.insert(key, glyph))
    }

    /// Rasterises a glyph, and queues its upload. Gives `None` if the atlas has no room.
    fn draw(&mut self, face: &Face, id: u16, weight: Weight) -> Option<Glyph> {
        let render = |font| {
            let scaler =
                self.scaler.builder_with_id(font, face.identity()).size(weight.pixels.into());
            let mut stroke = Stroke::new(f32::from(weight.stroke) / 4.0);
            let style = if weight.stroke > 0 {
                Style::from(*stroke.join(Join::Round))
            } else {
                Style::default()
            };
            Render::new(&[Source::Outline])
                .style(style)
                .render(&mut scaler.normalized_coords(&face.axes).build(), id)
        };
        let font = FontRef::from_index(face.font.data.data(), face.font.index as usize);
        let bitmap = font.and_then(render).filter(|bitmap| !bitmap.data.is_empty());
        let Some(bitmap) = bitmap else {
            return Some(Glyph { offset: Vec2::ZERO, texels: Area::new(Vec2::ZERO, Vec2::ZERO) });
        };

        // A clear border keeps neighbours out when a glyph is enlarged.
        let (width, size) = (
            bitmap.placement.width as usize,
            UVec2::new(bitmap.placement.width, bitmap.placement.height) + 2,
        );
        let corner = self.space.allocate(size2(size.x as i32, size.y as i32))?.rectangle.min;
        let corner = UVec2::new(corner.x as u32, corner.y as u32);
        let mut coverage = vec![0; size.element_product() as usize];
        for (row, padded) in bitmap.data.chunks(width).zip(coverage.chunks_mut(width + 2).skip(1)) {
            padded[1..=width].copy_from_slice(row);
        }
        self.uploads.push(Upload { corner, size, coverage });
        let offset = Vec2::new(bitmap.placement.left as f32, -bitmap.placement.top as f32);
        Some(Glyph { offset, texels: Area::new(corner.as_vec2() + 1.0, size.as_vec2() - 2.0) })
    }
}
