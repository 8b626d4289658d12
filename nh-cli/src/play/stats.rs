//! `--stats`: one line of JSON at the end of a run.

use std::time::Duration;

use bevy::prelude::*;
use nh_bevy::ScriptStats;
use nh_bevy::prelude::*;
use serde::Serialize;

#[derive(Serialize)]
struct Report {
    frames: usize,
    script_ms_median: f64,
    script_ms_p99: f64,
    script_ms_worst: f64,
    heap_bytes: usize,
    tasks: usize,
    shots_fired: u64,
    shots_alive: usize,
}

#[derive(Resource, Default)]
struct FrameTimes(Vec<Duration>);

pub(super) fn add(app: &mut App) {
    app.init_resource::<FrameTimes>().add_systems(
        Last,
        (record, report.run_if(on_message::<AppExit>)).chain().after(NhSystems::Exit),
    );
}

/// Records the time that scripts took in this frame. Frames count from when the script has loaded,
/// and only while it runs.
fn record(
    stats: Res<ScriptStats>,
    mut times: ResMut<FrameTimes>,
    mut loads: MessageReader<ScriptLoaded>,
) {
    if stats.is_changed() && (loads.read().count() > 0 || !times.0.is_empty()) {
        times.0.push(stats.time);
    }
}

fn report(
    stats: Res<ScriptStats>,
    field: Res<ShotField>,
    mut times: ResMut<FrameTimes>,
    mut has_reported: Local<bool>,
) {
    if std::mem::replace(&mut *has_reported, true) {
        return;
    }
    times.0.sort_unstable();
    let percentile = |percent: usize| {
        let rank = (times.0.len() * percent).div_ceil(100).saturating_sub(1);
        times.0.get(rank).map_or(0.0, |time| time.as_micros() as f64 / 1000.0)
    };
    let report = Report {
        frames: times.0.len(),
        script_ms_median: percentile(50),
        script_ms_p99: percentile(99),
        script_ms_worst: percentile(100),
        heap_bytes: stats.heap_bytes,
        tasks: stats.tasks,
        shots_fired: field.shots_fired(),
        shots_alive: field.shots_alive(),
    };
    if let Ok(line) = serde_json::to_string(&report) {
        crate::output::flush();
        eprintln!("{line}");
    }
}
