//! Lays text out, and keeps its glyphs in one atlas.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::text::DEFAULT_FONT_DATA;
use guillotiere::{AtlasAllocator, size2};
use nh_canvas::{Align, Area, Color};
use swash::FontRef;
use swash::scale::{Render, ScaleContext, Source};

use super::quad::{Fill, Quad};

pub(super) const ATLAS_SIDE: u32 = 2048;
/// Larger text is drawn from glyphs of this size, enlarged.
const LARGEST_GLYPH: f32 = 192.0;
const LINE_HEIGHT: f32 = 1.2;

/// The fonts that `text_draw_font` chooses from, by position. Any other number, and any font that
/// has not loaded, gives the default: a monospace font with the ASCII characters.
#[derive(Resource, Clone, Debug, Default)]
pub struct CanvasFonts(pub Vec<Handle<Font>>);

/// A font's data, and a number that changes if the data does.
#[derive(Clone, Copy)]
pub(super) struct Face<'a> {
    font: FontRef<'a>,
    id: u64,
}

impl<'a> Face<'a> {
    pub(super) fn new(font: &'a Font) -> Option<Self> {
        Some(Self { font: FontRef::from_index(font.data.data(), 0)?, id: font.data.id() })
    }

    pub(super) fn default() -> Self {
        Self {
            font: FontRef::from_index(DEFAULT_FONT_DATA, 0).expect("Bevy's own font is valid"),
            id: u64::MAX,
        }
    }
}

#[derive(Clone, Copy)]
struct Glyph {
    /// How far the pen moves on after this glyph, in ems.
    advance: f32,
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

/// A text to lay out, in physical pixels.
pub(super) struct Text<'a> {
    pub(super) text: &'a str,
    pub(super) at: Vec2,
    pub(super) size: f32,
    pub(super) align: Align,
    pub(super) color: Color,
    pub(super) clip: Area,
}

/// The glyphs that have been rasterised, and their places in the atlas. No glyph is removed alone:
/// when the atlas is full, `painting::extract` starts a new one.
pub(super) struct Glyphs {
    /// The glyphs in the atlas, by font, character and size in pixels.
    known: HashMap<(u64, char, u16), Glyph>,
    /// For each font, the baseline's distance from the top of a line, in ems.
    baselines: HashMap<u64, f32>,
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
            baselines: HashMap::new(),
            space: AtlasAllocator::new(size2(ATLAS_SIDE as i32, ATLAS_SIDE as i32)),
            scaler: ScaleContext::new(),
            uploads: Vec::new(),
            is_full: false,
        }
    }
}

impl Glyphs {
    /// Adds the quads of a text. `faces` is the chosen font, then the default for what it lacks.
    pub(super) fn lay_out(&mut self, text: &Text<'_>, faces: [Face<'_>; 2], quads: &mut Vec<Quad>) {
        if !(text.size >= 0.5 && text.size.is_finite()) {
            return;
        }
        let pixels = text.size.min(LARGEST_GLYPH).round();
        let zoom = if text.size > LARGEST_GLYPH { text.size / pixels } else { 1.0 };
        let baseline = *self.baselines.entry(faces[0].id).or_insert_with(|| {
            let metrics = faces[0].font.metrics(&[]);
            metrics.ascent / (metrics.ascent + metrics.descent)
        });
        for (row, line) in text.text.split('\n').enumerate() {
            let mut pen = text.at + Vec2::Y * text.size * (baseline + row as f32 * LINE_HEIGHT);
            if text.align == Align::Right {
                let glyphs = line.chars().filter_map(|c| self.glyph(faces, c, pixels as u16));
                pen.x -= text.size * glyphs.map(|glyph| glyph.advance).sum::<f32>();
            }
            for glyph in line.chars().filter_map(|c| self.glyph(faces, c, pixels as u16)) {
                let min = pen.round() + glyph.offset * zoom;
                let bounds = Area { min, max: min + (glyph.texels.max - glyph.texels.min) * zoom };
                let uv =
                    [glyph.texels.min, glyph.texels.max].map(|texel| texel / ATLAS_SIDE as f32);
                quads.extend(Quad::upright(
                    Fill::Glyph,
                    bounds,
                    text.clip,
                    [bounds.min, bounds.max],
                    uv,
                    text.color,
                ));
                pen.x += glyph.advance * text.size;
            }
        }
    }

    /// Looks a glyph up, rasterising it if it is new. Gives `None` if there is no room for it.
    fn glyph(&mut self, faces: [Face<'_>; 2], character: char, pixels: u16) -> Option<Glyph> {
        // Spaces take no room in the atlas, so their entries need a bound of their own.
        const MOST_GLYPHS: usize = 1 << 16;
        let key = (faces[0].id, if character.is_control() { ' ' } else { character }, pixels);
        if let Some(&glyph) = self.known.get(&key) {
            return Some(glyph);
        }
        let glyph = if self.is_full || self.known.len() >= MOST_GLYPHS {
            None
        } else {
            self.draw(faces, key.1, pixels)
        };
        self.is_full = glyph.is_none();
        glyph.inspect(|&glyph| _ = self.known.insert(key, glyph))
    }

    /// Rasterises a glyph from the first face that has it, and queues its upload. Gives `None` if
    /// the atlas has no room.
    fn draw(&mut self, faces: [Face<'_>; 2], character: char, pixels: u16) -> Option<Glyph> {
        let face = faces
            .into_iter()
            .find(|face| face.font.charmap().map(character) != 0)
            .unwrap_or(faces[0]);
        let (font, id) = (face.font, face.font.charmap().map(character));
        let advance = font.glyph_metrics(&[]).scale(1.0).advance_width(id);
        let mut scaler =
            self.scaler.builder_with_id(font, [face.id, 0]).size(f32::from(pixels)).build();
        let bitmap = Render::new(&[Source::Outline])
            .render(&mut scaler, id)
            .filter(|bitmap| !bitmap.data.is_empty());
        let Some(bitmap) = bitmap else {
            return Some(Glyph {
                advance,
                offset: Vec2::ZERO,
                texels: Area::new(Vec2::ZERO, Vec2::ZERO),
            });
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
        Some(Glyph {
            advance,
            offset,
            texels: Area::new(corner.as_vec2() + 1.0, size.as_vec2() - 2.0),
        })
    }
}
