//! Paints on the overlay. That canvas has no limits, so nothing here can fail.

use bevy::prelude::{Rect, Vec2};
use nh_canvas::{Align, Area, Color, Shape};
use nh_engine::Canvas;

pub(super) const TEXT_SIZE: f32 = 14.0;
pub(super) const LINE_HEIGHT: f32 = 18.0;
/// The width of a character of the default font.
const COLUMN: f32 = TEXT_SIZE * 0.6;
pub(super) const MARGIN: f32 = 10.0;

const PANEL: Color = Color([16, 18, 28, 225]);
pub(super) const PLAIN: Color = Color([225, 228, 238, 255]);
pub(super) const DIM: Color = Color([150, 155, 175, 255]);
pub(super) const GOOD: Color = Color([140, 230, 165, 255]);
pub(super) const WARY: Color = Color([255, 205, 110, 255]);

/// A line of text, with its colour.
pub(super) type Line = (String, Color);

pub(super) fn fill(canvas: &mut Canvas, area: Rect, color: Color) {
    _ = canvas.paint(Shape::Rect(Area::new(area.min, area.size())), color);
}

pub(super) fn stroke(canvas: &mut Canvas, [from, to]: [Vec2; 2], radius: f32, color: Color) {
    _ = canvas.paint(Shape::Capsule { from, to, radius }, color);
}

pub(super) fn write(canvas: &mut Canvas, at: Vec2, (text, color): &Line) {
    _ = canvas.write(at, TEXT_SIZE, *color, None, Align::Left, text);
}

/// How many characters fit in a panel of this width.
pub(super) fn columns_in(width: f32) -> usize {
    (((width - 2.0 * MARGIN) / COLUMN) as usize).max(16)
}

/// Breaks `parts` into lines of about `columns` characters, with `gap` between the parts of a line.
pub(super) fn wrap<'a>(
    parts: impl IntoIterator<Item = &'a str>,
    gap: &str,
    columns: usize,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in parts {
        match lines.last_mut() {
            Some(line) if line.chars().count() + gap.len() + part.chars().count() <= columns => {
                line.extend([gap, part])
            }
            _ => lines.push(part.to_owned()),
        }
    }
    lines
}

/// Paints lines on a panel that just holds them, and gives the panel's size.
pub(super) fn panel(canvas: &mut Canvas, corner: Vec2, lines: &[Line]) -> Vec2 {
    let longest = lines.iter().map(|line| line.0.chars().count()).max().unwrap_or(0);
    let size = Vec2::new(longest as f32 * COLUMN, lines.len() as f32 * LINE_HEIGHT) + 2.0 * MARGIN;
    fill(canvas, Rect::from_corners(corner, corner + size), PANEL);
    for (row, line) in lines.iter().enumerate() {
        write(canvas, corner + MARGIN + Vec2::Y * row as f32 * LINE_HEIGHT, line);
    }
    size
}
