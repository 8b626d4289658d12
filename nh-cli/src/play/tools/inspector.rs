//! Lists the scripts' globals and waiting tasks.

use bevy::prelude::*;
use nh_bevy::raw::{Overlay, inspect};
use nh_core::escape_controls;
use nh_core::raw::inspection::{Inspection, WaitingTasks};

use super::Tools;
use super::brush::{self, DIM, GOOD, LINE_HEIGHT, Line, MARGIN, PLAIN};

/// How far down the list begins, which leaves room for a notice.
const TOP: f32 = 56.0;

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn task_line(WaitingTasks { function, at, count, wakes_in }: &WaitingTasks) -> String {
    let times = if *count > 1 { format!(" x{count}") } else { String::new() };
    let until = wakes_in.map_or("joins a task".to_owned(), |ticks| format!("wakes in {ticks}"));
    format!("{function}{times} at {}:{}, {until}", file_name(&at.file), at.line)
}

/// At most `rows` lines on one script. Its globals and its tasks share them evenly, if both need to.
fn lines_of(script: &Inspection, rows: usize) -> Vec<Line> {
    let room = rows.saturating_sub(1);
    let shown_tasks =
        script.tasks.len().min((room / 2).max(room.saturating_sub(script.globals.len())));
    let globals = script
        .globals
        .iter()
        .take(room - shown_tasks)
        .map(|(name, value)| (format!("{name} = {value}"), PLAIN));
    let tasks = script.tasks.iter().take(shown_tasks).map(|tasks| (task_line(tasks), GOOD));
    let is_cut = script.globals.len() + script.tasks.len() > room;
    let title = format!("{}{}", file_name(&script.file), if is_cut { " (in part)" } else { "" });
    [(title, DIM)].into_iter().chain(globals).chain(tasks).collect()
}

pub(super) fn paint(world: &mut World) {
    if !world.resource::<Tools>().shows_variables {
        return;
    }
    let Overlay { canvas, footer } = world.resource();
    let room = canvas.size() - Vec2::Y * (footer + TOP + 2.0 * MARGIN);
    let (rows, columns) = ((room.y / LINE_HEIGHT) as usize, brush::columns_in(room.x / 2.0));
    let mut scripts = inspect(world, rows);
    scripts.retain(|it| !it.globals.is_empty() || !it.tasks.is_empty());
    let mut lines = Vec::new();
    for (at, script) in scripts.iter().enumerate() {
        let share = rows.saturating_sub(lines.len()) / (scripts.len() - at);
        lines.extend(lines_of(script, share.max(3)));
    }
    lines.truncate(rows);
    lines.extend(lines.is_empty().then(|| ("No globals, and no waiting tasks".to_owned(), DIM)));
    lines
        .iter_mut()
        .for_each(|line| line.0 = escape_controls(&line.0).chars().take(columns).collect());
    brush::panel(&mut world.resource_mut::<Overlay>().canvas, vec2(MARGIN, TOP), &lines);
}
