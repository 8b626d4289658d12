//! Turns the texts of Danmakufu fights into triangles.

use std::ops::Range;

use bevy::prelude::*;
use nh_engine::scenery::{Lettering, Vertex};
use nh_engine::{Alignment, Border};

use super::glyphs::Glyphs;
use super::shaping::{Metrics, Shaper};
use super::triangle::Triangle;

/// How much thicker bold letters are, in ems.
const BOLDNESS: f32 = 0.045;

/// The triangles of a frame's texts.
#[derive(Default)]
pub(super) struct Letters {
    pub(super) triangles: Vec<Triangle>,
    /// Where the triangles of each text end.
    ends: Vec<usize>,
}

/// One of the layers of a text: its border, its shadow or its letters.
#[derive(Clone, Copy)]
struct Coat {
    /// The width of a line around each glyph, or 0 for the glyph itself.
    stroke: f32,
    offset: Vec2,
    /// The colours at the top and at the bottom of a line.
    colors: [[u8; 3]; 2],
}

fn coats(lettering: &Lettering) -> impl Iterator<Item = Coat> + Clone {
    let text = &lettering.text;
    let (bold, border) =
        (if text.is_bold { BOLDNESS * text.size as f32 } else { 0.0 }, text.border_width as f32);
    let letters = Coat { stroke: 0.0, offset: Vec2::ZERO, colors: text.colors };
    let behind = Coat { colors: [text.border_color; 2], ..letters };
    let behind = match text.border {
        Border::Full if border > 0.0 => Some(Coat { stroke: bold + 2.0 * border, ..behind }),
        Border::Shadow if border > 0.0 => Some(Coat { offset: Vec2::splat(border), ..behind }),
        _ => None,
    };
    behind
        .into_iter()
        .chain(text.is_bold.then_some(Coat { stroke: bold, ..letters }))
        .chain([letters])
}

impl Letters {
    /// The triangles of a range of texts.
    pub(super) fn of(&self, texts: &Range<usize>) -> Range<usize> {
        let before = |text: usize| text.checked_sub(1).map_or(0, |last| self.ends[last]);
        before(texts.start)..before(texts.end)
    }

    /// Sets texts for a field that has `zoom` physical pixels to each of its own.
    pub(super) fn new(
        texts: &[Lettering],
        zoom: f32,
        shaper: &mut Shaper,
        glyphs: &mut Glyphs,
    ) -> Self {
        let mut letters = Self::default();
        for lettering in texts {
            letters.add(lettering, zoom, shaper, glyphs);
            letters.ends.push(letters.triangles.len());
        }
        letters
    }

    fn add(&mut self, lettering: &Lettering, zoom: f32, shaper: &mut Shaper, glyphs: &mut Glyphs) {
        let text = &lettering.text;
        let Some((font, Metrics { baseline, height })) = shaper.named(&text.family) else { return };
        // Danmakufu's size is the height of a line, which is more than an em.
        let (size, pitch) = (text.size as f32, text.pitch.as_vec2());
        let (em, max_width) = (size / height, text.max_width.map(|width| width as f32));
        let step = |glyph: &parley::Glyph| glyph.advance * em + pitch.x;
        for coat in coats(lettering) {
            let mut top = 0.0;
            for paragraph in text.plain.split('\n') {
                let runs = shaper.line(font, paragraph).runs.iter();
                let shaped: Vec<_> =
                    runs.flat_map(|run| run.glyphs.iter().map(move |it| (&run.face, it))).collect();
                for (row, width) in wrap(shaped.iter().map(|it| step(it.1)), max_width) {
                    let room = max_width.unwrap_or(0.0) - width;
                    let left = match text.alignment {
                        Alignment::Left => 0.0,
                        Alignment::Center => room / 2.0,
                        Alignment::Right => room,
                    };
                    let mut pen = Vec2::new(left, top + baseline * size) + coat.offset;
                    for &(face, glyph) in &shaped[row] {
                        if let Some((area, uv)) =
                            glyphs.stamp(face, glyph.id as u16, em * zoom, coat.stroke * zoom)
                        {
                            let at = ((pen + Vec2::new(glyph.x, glyph.y) * em) * zoom).round();
                            let area = area.map(|corner| (at + corner) / zoom);
                            let color = |y: f32| shade(coat, lettering.tint, (y - top) / size);
                            self.add_glyph(lettering, area, uv, area.map(|corner| color(corner.y)));
                        }
                        pen.x += step(glyph);
                    }
                    top += size + pitch.y;
                }
            }
        }
    }

    fn add_glyph(&mut self, of: &Lettering, area: [Vec2; 2], uv: [Vec2; 2], colors: [[u8; 4]; 2]) {
        let [a, b, c, d] = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y): (usize, usize)| Vertex {
            at: of.to_field.transform_point2(Vec2::new(area[x].x, area[y].y)),
            uv: Vec2::new(uv[x].x, uv[y].y),
            color: colors[y],
        });
        self.triangles
            .extend([[a, b, c], [c, b, d]].map(|half| Triangle::of_glyph(of.blend, half)));
    }
}

/// Breaks glyphs of these widths into rows, wherever one is full. Gives each row's glyphs and width.
fn wrap(widths: impl Iterator<Item = f32>, most: Option<f32>) -> Vec<(Range<usize>, f32)> {
    /// Rounding must not break a line that fits exactly.
    const SLACK: f32 = 0.01;
    let (mut rows, mut row) = (Vec::new(), (0..0, 0.0));
    for (at, width) in widths.enumerate() {
        if !row.0.is_empty() && most.is_some_and(|most| row.1 + width > most + SLACK) {
            rows.push(std::mem::replace(&mut row, (at..at, 0.0)));
        }
        (row.0.end, row.1) = (at + 1, row.1 + width);
    }
    rows.push(row);
    rows
}

/// A coat's colour at `depth`, which is 0 at the top of a line and 1 at its bottom.
fn shade(Coat { colors: [top, bottom], .. }: Coat, tint: [u8; 4], depth: f32) -> [u8; 4] {
    let channel = |n: usize| {
        let own = f32::from(top[n]).lerp(f32::from(bottom[n]), depth.clamp(0.0, 1.0));
        (own * f32::from(tint[n]) / 255.0).round() as u8
    };
    [channel(0), channel(1), channel(2), tint[3]]
}
