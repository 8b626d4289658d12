//! Times replays, seeks and recording, and measures the memory of an hour's run.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use nh_bevy::prelude::*;
use nh_bevy::{Timeline, TimelinePlugin};

const TICK: Duration = Duration::from_nanos(16_666_667);
const MINUTE: u64 = 3600;
/// Keeps about 10,000 shots on the field, half of them turning.
const STORM: &str = "#main() > loop >
    /shot_ring/(/vec2/192/224)/17/0.6/(/rng_int/360)/{ life: 300, turn: 0.2 }.
    /shot_ring/(/vec2/192/224)/16/1/(/rng_int/360).
    /yield/. < <";

/// A headless game that has loaded `file`, with the schedules of `nh play`.
fn game(file: &Path, is_recorded: bool) -> App {
    let (mut app, file_path) = (App::new(), file.parent().unwrap().to_str().unwrap().to_owned());
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() };
    app.add_plugins((MinimalPlugins, assets, NhPlugin::default(), ShotsPlugin))
        .insert_resource(Time::<Fixed>::from_duration(TICK))
        .insert_resource(TimeUpdateStrategy::ManualDuration(TICK))
        .edit_schedule(FixedUpdate, |it| _ = it.set_executor(SingleThreadedExecutor::new()))
        .edit_schedule(FixedPostUpdate, |it| _ = it.set_executor(SingleThreadedExecutor::new()));
    if is_recorded {
        app.add_plugins(TimelinePlugin::default());
    }
    app.finish();
    let script: Handle<NhScript> =
        app.world().load_asset(file.file_name().unwrap().to_str().unwrap().to_owned());
    while !app.world().resource::<AssetServer>().is_loaded(&script) {
        app.update();
    }
    app.world_mut().spawn(Script(script));
    if is_recorded {
        Timeline::begin(app.world_mut()).unwrap();
    }
    app
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64() * 1000.0
}

/// Plays for `ticks`, and gives the milliseconds of the mean frame and of the worst.
fn play(app: &mut App, ticks: u64) -> (f64, f64) {
    let frames = (0..ticks).map(|_| milliseconds(|| app.update()));
    frames.fold((0.0, 0.0), |(mean, worst), time| (mean + time / ticks as f64, time.max(worst)))
}

/// The milliseconds until the timeline has done what it is asked.
fn answer(app: &mut App, ask: impl FnOnce(&mut Timeline)) -> f64 {
    ask(&mut app.world_mut().resource_mut());
    milliseconds(|| {
        app.update();
        while app.world().resource::<Timeline>().progress().is_some() {
            app.update();
        }
    })
}

/// Seeks 200 scattered ticks of the last `span`, and prints the times.
fn scatter(app: &mut App, span: u64) {
    const STRIDE: u64 = 104_729;
    let end = app.world().resource::<Timeline>().length();
    let mut times: Vec<_> =
        (1..=200).map(|n| answer(app, |it| it.seek(end - n * STRIDE % span))).collect();
    times.sort_by(f64::total_cmp);
    println!(
        "seeking within the last {} min: median {:.0} ms, worst {:.0} ms",
        span / MINUTE,
        times[100],
        times[199]
    );
    answer(app, |it| it.seek(end));
    app.world_mut().resource_mut::<Timeline>().set_paused(false);
}

fn resident_mib() -> f64 {
    let status = fs::read_to_string("/proc/self/status").expect("this benchmark needs Linux");
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0
}

fn main() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/patterns")).unwrap() {
        let entry = entry.unwrap();
        let mut app = game(&entry.path(), true);
        play(&mut app, MINUTE);
        println!(
            "a minute of {} replays in {:.0} ms",
            entry.file_name().display(),
            answer(&mut app, Timeline::replay)
        );
    }

    let folder = tempfile::TempDir::new().unwrap();
    let storm = folder.path().join("storm.nh");
    fs::write(&storm, STORM).unwrap();
    let (plain, plain_worst) = play(&mut game(&storm, false), MINUTE);
    let (mut app, before) = (game(&storm, true), resident_mib());
    let (recorded, worst) = play(&mut app, MINUTE);
    let shots = app.world().resource::<ShotField>().shots_alive();
    println!(
        "a frame of {shots} shots: {plain:.3} ms, worst {plain_worst:.1}; recorded {recorded:.3} ms, worst {worst:.1}"
    );
    scatter(&mut app, MINUTE);
    play(&mut app, 4 * MINUTE);
    scatter(&mut app, 5 * MINUTE);
    play(&mut app, 55 * MINUTE);
    let counted = app.world().resource::<Timeline>().bytes() >> 20;
    println!(
        "an hour: {counted} MiB by the timeline's count, and the process has grown by {:.0} MiB",
        resident_mib() - before
    );
    scatter(&mut app, MINUTE);
    println!(
        "seeking the middle of the hour: {:.0} ms",
        answer(&mut app, |it| it.seek(30 * MINUTE))
    );
}
