//! A batch: the frames of `--frames` or of a recording, as fast as they go, and the same on every run.

use std::process::ExitCode;
use std::time::Duration;

use bevy::asset::{LoadState, handle_internal_asset_events};
use bevy::prelude::*;
use bevy::state::state::StateTransitionSystems;
use bevy::time::TimeUpdateStrategy;
use nh_bevy::Timeline;
use nh_bevy::prelude::*;
use nh_bevy::raw::named_assets_are_loaded;

use super::app::{self, TICK, update_until};
use super::display::Display;
use super::location::Location;
use super::movie::Movie;
use super::screenshot::{self, Photographer};
use super::stage::Quit;
use super::{Start, recording, saves};
use crate::Outcome;
use crate::arguments::Play;

/// Whether scripts run. While it is false they stand still, and the app updates only for the sake
/// of assets and the renderer.
#[derive(Resource, PartialEq)]
struct ScriptsRun(bool);

/// What scripts have done that ends the run, or decides its exit status.
#[derive(Resource, Default)]
struct Tally {
    has_loaded: bool,
    has_failed: bool,
    has_quit: bool,
}

fn keep_tally(
    mut tally: ResMut<Tally>,
    mut loads: MessageReader<ScriptLoaded>,
    mut failures: MessageReader<ScriptFailed>,
    mut quits: MessageReader<Quit>,
) {
    tally.has_quit |= quits.read().count() > 0;
    tally.has_loaded |= loads.read().count() > 0;
    tally.has_failed |= failures.read().count() > 0;
}

fn set_running(app: &mut App, is_running: bool) {
    let step = if is_running { TICK } else { Duration::ZERO };
    app.insert_resource(ScriptsRun(is_running))
        .insert_resource(TimeUpdateStrategy::ManualDuration(step));
}

/// Lets no frame pass while assets load, so that a spawned script always starts in the same one.
fn await_named_assets(world: &mut World) {
    while !named_assets_are_loaded(world) {
        std::thread::sleep(Duration::from_millis(1));
        handle_internal_asset_events(world);
    }
}

pub(super) fn run(arguments: &Play, location: &Location, start: &Start) -> Outcome {
    let has_picture = arguments.screenshot.is_some() || arguments.gif.is_some();
    let display = if has_picture { Display::Offscreen } else { Display::None };
    let mut app = app::build(arguments, location, display)?;
    let are_running = || resource_equals(ScriptsRun(true));
    app.init_resource::<Tally>()
        .add_systems(Last, keep_tally)
        // A change of state must wait for a frame in which scripts can hear of it.
        .configure_sets(
            StateTransition,
            StateTransitionSystems::DependentTransitions.run_if(are_running()),
        )
        .configure_sets(PreUpdate, NhSystems::Load.run_if(are_running()))
        .configure_sets(Update, NhSystems::Update.run_if(are_running()))
        .configure_sets(PostUpdate, NhSystems::Render.run_if(are_running()));
    set_running(&mut app, false);
    app.finish();
    app.cleanup();
    arguments.screenshot.as_deref().map(screenshot::prepare).transpose()?;
    let photographer = has_picture.then(|| Photographer::new(&mut app, arguments.size));
    let mut movie =
        arguments.gif.as_deref().map(|file| Movie::new(file, arguments.size)).transpose()?;

    let server = app.world().resource::<AssetServer>().clone();
    let script: Handle<NhScript> = server.load(location.asset_path());
    update_until(&mut app, |_| {
        matches!(server.load_state(&script), LoadState::Loaded | LoadState::Failed(_))
    });
    super::begin(app.world_mut(), Script(script), start, arguments)?;

    for frame in 0..arguments.frames.unwrap_or(u64::MAX) {
        set_running(&mut app, true);
        await_named_assets(app.world_mut());
        app.update();
        set_running(&mut app, false);
        let (tally, timeline) =
            (app.world().resource::<Tally>(), app.world().get_resource::<Timeline>());
        // The first frame of a recording may have taken longer than one of these.
        if !tally.has_loaded && (tally.has_failed || arguments.replay.is_none()) {
            return Ok(ExitCode::FAILURE);
        }
        let is_played_out = arguments.frames.is_none() && timeline.is_some_and(Timeline::is_live);
        let is_last = app.should_exit().is_some() || tally.has_quit || is_played_out;
        let is_filmed = frame.checked_sub(arguments.gif_from).is_some_and(Movie::wants);
        if let Some((movie, photographer)) =
            movie.as_mut().zip(photographer.as_ref()).filter(|_| is_filmed)
        {
            await_named_assets(app.world_mut());
            movie.add(&photographer.shoot(&mut app)?)?;
        }
        if is_last {
            break;
        }
    }
    await_named_assets(app.world_mut());
    if let Some(file) = &arguments.save {
        saves::save(app.world_mut(), file)?;
    }
    if let Some(file) = &arguments.record {
        recording::save(app.world_mut(), file)?;
    }
    if let Some((file, photographer)) = arguments.screenshot.as_ref().zip(photographer) {
        screenshot::write_png(&photographer.shoot(&mut app)?, file)?;
    }
    movie.map(Movie::finish).transpose()?;

    // One more round lets `on_unload` run, and another lets its errors be counted.
    let was_stopped = app.should_exit().is_some();
    app.world_mut().write_message(AppExit::Success);
    app.update();
    app.update();
    Ok(if was_stopped || app.world().resource::<Tally>().has_failed {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}
