//! Turns a text into quads, line by line.

use bevy::prelude::*;
use nh_canvas::Align;

use super::glyphs::{Glyphs, Ink};
use super::quad::Quad;
use super::shaping::{Metrics, Shaper};

/// From one line to the next, in ems.
const LINE_HEIGHT: f32 = 1.2;
/// A longer line, in bytes, is shaped in pieces, and only as far as it can be seen.
const LONGEST_PIECE: usize = 2048;
/// How far a glyph may reach from its pen, in ems.
const REACH: f32 = 4.0;

/// A text to draw, in physical pixels.
pub(super) struct Text<'a> {
    pub(super) text: &'a str,
    pub(super) font: Option<usize>,
    pub(super) at: Vec2,
    pub(super) align: Align,
    pub(super) ink: Ink,
}

/// What drawing text keeps from frame to frame.
#[derive(Default)]
pub(super) struct Typesetter {
    pub(super) shaper: Shaper,
    /// Danmakufu fights install fonts of their own, which must not change the text of the canvas.
    pub(super) fight_shaper: Option<Shaper>,
    pub(super) glyphs: Glyphs,
}

impl Typesetter {
    pub(super) fn add_quads(&mut self, text: &Text<'_>, quads: &mut Vec<Quad>) {
        let Ink { size, clip, .. } = text.ink;
        let Some((font, Metrics { baseline, .. })) =
            self.shaper.font(text.font).filter(|_| size >= 0.5 && size.is_finite())
        else {
            return;
        };
        let (min, max) = (clip.min - REACH * size, clip.max + REACH * size);
        for (row, line) in text.text.split('\n').enumerate() {
            let mut start = text.at + Vec2::Y * size * (baseline + row as f32 * LINE_HEIGHT);
            let (mut rest, is_right) = (line, text.align == Align::Right);
            while !rest.is_empty()
                && (min.y..max.y).contains(&start.y)
                && if is_right { start.x > min.x } else { start.x < max.x }
            {
                let shaped = self.shaper.line(font, take_piece(&mut rest, text.align));
                start.x -= if is_right { shaped.width * size } else { 0.0 };
                let mut pen = start;
                for (run, glyph) in shaped
                    .runs
                    .iter()
                    .flat_map(|run| run.glyphs.iter().map(move |glyph| (run, glyph)))
                {
                    if (min.x..max.x).contains(&pen.x) {
                        let at = pen + Vec2::new(glyph.x, glyph.y) * size;
                        quads.extend(self.glyphs.quad(&run.face, glyph.id as u16, at, text.ink));
                    }
                    pen.x += glyph.advance * size;
                }
                start = if is_right { start } else { pen };
            }
        }
    }
}

/// Takes the next piece to shape off the end of `line` that it is aligned by.
fn take_piece<'t>(line: &mut &'t str, align: Align) -> &'t str {
    let piece;
    if align == Align::Right {
        (*line, piece) =
            line.split_at(line.ceil_char_boundary(line.len().saturating_sub(LONGEST_PIECE)));
    } else {
        (piece, *line) = line.split_at(line.floor_char_boundary(LONGEST_PIECE));
    }
    piece
}
