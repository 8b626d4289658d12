//! The timeline along the bottom of the window. It shows whenever play is not simply live.

use bevy::prelude::*;
use nh_bevy::Timeline;
use nh_bevy::raw::Overlay;
use nh_canvas::Color;
use nh_shots::TICKS_PER_SECOND;

use super::Tools;
use super::brush::{self, DIM, LINE_HEIGHT, MARGIN, PLAIN, WARY};
use super::keys::HELP;

/// The height of the strip at the very bottom that the track lies in, and that takes the mouse.
const STRIP: f32 = 28.0;
/// The player is usually beneath the timeline, and must show through.
const BACKING: Color = Color([16, 18, 28, 130]);
const TRACK: Color = Color([70, 75, 100, 255]);
const PLAYED: Color = Color([90, 170, 255, 255]);

fn is_shown(timeline: &Timeline, tools: &Tools) -> bool {
    !timeline.is_live()
        || timeline.speed() != 1.0
        || timeline.looped().is_some()
        || tools.loop_start.is_some()
}

/// Where the track begins and ends, across a window of this width.
fn track(width: f32) -> (f32, f32) {
    (2.0 * MARGIN, (width - 2.0 * MARGIN).max(2.0 * MARGIN + 1.0))
}

pub(super) fn drag(
    (mut tools, mut timeline): (ResMut<Tools>, ResMut<Timeline>),
    mut mouse: ResMut<ButtonInput<MouseButton>>,
    window: Single<&Window>,
) {
    let pointer = window.cursor_position();
    let is_over =
        is_shown(&timeline, &tools) && pointer.is_some_and(|at| at.y >= window.height() - STRIP);
    tools.is_dragging |= is_over && mouse.clear_just_pressed(MouseButton::Left);
    if let Some(pointer) = pointer.filter(|_| tools.is_dragging) {
        let (left, right) = track(window.width());
        let along = f64::from(((pointer.x - left) / (right - left)).clamp(0.0, 1.0));
        let tick = (along * timeline.length() as f64).round() as u64;
        timeline.seek(tick);
    }
    tools.is_dragging &= mouse.pressed(MouseButton::Left);
}

fn status(timeline: &Timeline) -> String {
    let (tick, length) = (timeline.tick(), timeline.length());
    let state = match timeline.looped() {
        _ if timeline.is_paused() => "Paused",
        Some(_) => "Looping",
        None if timeline.is_live() => "Live",
        None => "Playing back; move to take over",
    };
    let speed = match timeline.speed() {
        1.0 => String::new(),
        slow @ ..1.0 => format!("   speed 1/{}", 1.0 / slow),
        fast => format!("   speed {fast}"),
    };
    format!(
        "{state}   tick {tick} of {length}   {:.2} s{speed}",
        tick as f32 / TICKS_PER_SECOND as f32
    )
}

pub(super) fn paint(tools: Res<Tools>, timeline: Res<Timeline>, overlay: ResMut<Overlay>) {
    let Overlay { canvas, footer } = overlay.into_inner();
    let screen = canvas.size();
    *footer = 0.0;
    if !is_shown(&timeline, &tools) {
        return;
    }
    let mut lines = vec![(status(&timeline), PLAIN)];
    if let Some(progress) = timeline.progress() {
        // The game is somewhere on the way, and that is not to be seen.
        brush::fill(canvas, Rect::from_corners(Vec2::ZERO, screen), Color([0, 0, 0, 255]));
        lines =
            vec![(format!("Running to tick {}: {:.0}%", timeline.tick(), 100.0 * progress), WARY)];
    }
    if timeline.is_paused() {
        lines.extend(
            brush::wrap(HELP, "   ", brush::columns_in(screen.x - 2.0 * MARGIN))
                .into_iter()
                .map(|line| (line, DIM)),
        );
    }
    *footer = STRIP + MARGIN / 2.0 + lines.len() as f32 * LINE_HEIGHT;
    let (top, (left, right)) = (screen.y - *footer, track(screen.x));
    brush::fill(canvas, Rect::new(0.0, top, screen.x, screen.y), BACKING);
    for (row, line) in lines.iter().enumerate() {
        brush::write(canvas, vec2(left, top + MARGIN / 2.0 + row as f32 * LINE_HEIGHT), line);
    }
    let at = |tick: u64| {
        vec2(
            left.lerp(right, (tick as f32 / timeline.length().max(1) as f32).min(1.0)),
            screen.y - STRIP / 2.0,
        )
    };
    if let Some(marked) = timeline.looped().or(tools.loop_start.map(|start| start..start)) {
        let half = vec2(1.0, 8.0);
        brush::fill(
            canvas,
            Rect::from_corners(at(marked.start) - half, at(marked.end) + half),
            WARY,
        );
    }
    brush::stroke(canvas, [at(0), vec2(right, at(0).y)], 2.5, TRACK);
    brush::stroke(canvas, [at(0), at(timeline.tick())], 2.5, PLAYED);
    brush::stroke(canvas, [at(timeline.tick()); 2], 7.0, PLAIN);
}
