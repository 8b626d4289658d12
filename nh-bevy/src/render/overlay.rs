//! Shows the latest error over the game, and beneath it whatever a tool paints.

use bevy::prelude::*;
use nh_canvas::{Align, Area, Color, Shape};
use nh_core::Limits;
use nh_engine::Canvas;

use crate::input::Sensed;
use crate::scripts::ScriptHost;

const TEXT_SIZE: f32 = 15.0;
const MARGIN: f32 = 14.0;
const MOST_LINES: usize = 18;

/// A canvas with no limits, which is drawn after every script's. It is wiped before `Update`.
#[derive(Resource, Default)]
pub struct Overlay {
    /// The canvas.
    pub canvas: Canvas,
    /// How many pixels at the bottom the error keeps clear of.
    pub footer: f32,
}

pub(super) fn wipe(sensed: Res<Sensed>, mut overlay: ResMut<Overlay>) {
    let mut limits = Limits::default();
    limits.draw_calls_per_frame = usize::MAX;
    overlay.canvas.begin_frame(&limits, sensed.devices.screen);
}

pub(super) fn paint(host: NonSend<ScriptHost>, overlay: ResMut<Overlay>) {
    let Overlay { canvas, footer } = overlay.into_inner();
    let screen = canvas.size() - Vec2::Y * *footer;
    let Some(text) = host.reporter.overlay() else { return };

    let columns = (((screen.x - 2.0 * MARGIN) / (TEXT_SIZE * 0.6)) as usize).max(16);
    let characters: Vec<Vec<char>> =
        text.lines().take(MOST_LINES).map(|line| line.chars().collect()).collect();
    let lines: Vec<String> = characters
        .iter()
        .flat_map(|line| line.chunks(columns))
        .take(MOST_LINES)
        .map(String::from_iter)
        .collect();
    let height = lines.len() as f32 * TEXT_SIZE * 1.3 + 2.0 * MARGIN;
    let top = (screen.y - height).max(0.0);
    // With no limit on this canvas, painting cannot fail.
    _ = canvas.paint(
        Shape::Rect(Area::new(Vec2::new(0.0, top), Vec2::new(screen.x, height))),
        Color([24, 8, 12, 235]),
    );
    _ = canvas.paint(
        Shape::Rect(Area::new(Vec2::new(0.0, top), Vec2::new(screen.x, 2.0))),
        Color([255, 90, 90, 255]),
    );
    for (row, line) in lines.iter().enumerate() {
        let color = match line {
            _ if line.starts_with("error") || line.starts_with("warning") => {
                Color([255, 130, 130, 255])
            }
            _ if line.starts_with("help") => Color([150, 230, 170, 255]),
            _ => Color([230, 230, 235, 255]),
        };
        let at = Vec2::new(MARGIN, top + MARGIN + row as f32 * TEXT_SIZE * 1.3);
        _ = canvas.write(at, TEXT_SIZE, color, None, Align::Left, line);
    }
}
