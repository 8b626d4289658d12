//! Puts together a Bevy app with no more in it than a run needs.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bevy::app::{ScheduleRunnerPlugin, TerminalCtrlCHandlerPlugin};
use bevy::asset::AssetMetaCheck;
use bevy::log::tracing_subscriber::fmt;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use nh_bevy::prelude::*;
use nh_core::{Error, Limits};
use signal_hook::consts::SIGTERM;

use super::display::Display;
use super::location::Location;
use super::{arena, fonts, recording, stage, stats, tools};
use crate::arguments::{Play, Size};
use crate::{output, profile};

/// The length of a tick: 1/60 s, rounded up so that sixty make a whole second.
pub(super) const TICK: Duration = Duration::from_nanos(16_666_667);

const MOST_SETTINGS_BYTES: usize = 1 << 20;

/// Where the script's settings are kept. A run of `--frames` must not depend on an earlier one.
fn settings_file(arguments: &Play) -> Option<PathBuf> {
    let beside = || arguments.file.with_extension("settings.ron");
    arguments.settings_file.clone().or_else(|| (!arguments.is_batch()).then(beside))
}

fn log() -> LogPlugin {
    LogPlugin {
        level: Level::ERROR,
        // The plugin says what a failed load means; the asset server's own entry would repeat it.
        filter: "nh_bevy=info,bevy_asset=off".to_owned(),
        fmt_layer: |_| {
            let layer = fmt::layer().without_time().with_target(false).with_level(false);
            Some(Box::new(layer.with_ansi(std::io::stderr().is_terminal()).with_writer(|| {
                output::flush();
                std::io::stderr()
            })))
        },
        ..default()
    }
}

pub(super) fn build(arguments: &Play, location: &Location, display: Display) -> Result<App, Error> {
    let Size { width, height } = arguments.size;
    let assets = AssetPlugin {
        file_path: location.root.clone(),
        watch_for_changes_override: Some(!arguments.is_batch()),
        meta_check: AssetMetaCheck::Never,
        ..default()
    };
    let mut app = App::new();
    match display {
        Display::Window => {
            require_display()?;
            require_gpu()?;
            let title = format!("{} - nh", arguments.file.display());
            let window = Window { title, resolution: (width, height).into(), ..default() };
            let windows = WindowPlugin { primary_window: Some(window), ..default() };
            app.add_plugins(DefaultPlugins.set(log()).set(assets).set(windows));
        }
        Display::Offscreen => {
            require_gpu()?;
            let windows = WindowPlugin {
                primary_window: None,
                exit_condition: ExitCondition::DontExit,
                ..default()
            };
            let render = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
            let plugins = DefaultPlugins.set(log()).set(assets).set(windows).set(render);
            #[cfg(feature = "sound")]
            let plugins = plugins.disable::<bevy::audio::AudioPlugin>();
            #[cfg(feature = "gamepads")]
            let plugins = plugins.disable::<GilrsPlugin>();
            app.add_plugins(plugins.disable::<WinitPlugin>().disable::<PipelinedRenderingPlugin>());
        }
        Display::None => {
            app.add_plugins((
                MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(TICK)),
                log(),
                assets,
                TerminalCtrlCHandlerPlugin,
            ));
        }
    }

    let scripts = NhPlugin::default()
        .with_limits(arguments.settings.adjust(Limits::default()))
        .with_gl(true)
        .with_error_overlay(display == Display::Window)
        .with_screen_size(Vec2::new(width as f32, height as f32));
    let scripts = settings_file(arguments)
        .into_iter()
        .fold(scripts, |scripts, file| scripts.with_settings_file(file, MOST_SETTINGS_BYTES));
    let mut difficulty = Ok(());
    app.add_plugins(scripts)
        .insert_resource(Time::<Fixed>::from_duration(TICK))
        .add_systems(Last, output::flush)
        .configure_scripts(|vm| {
            arguments.settings.prepare(vm);
            difficulty = vm
                .set_profiling(arguments.profile)
                .on_print(|_, line| output::print(line))
                .set_difficulty(arguments.settings.difficulty());
        });
    stage::add(&mut app, display);
    arena::add(
        &mut app,
        Vec2::new(width as f32, height as f32),
        display,
        arguments.settings.difficulty(),
    );
    let rules = &mut app.world_mut().resource_mut::<ShotField>().into_inner().fights;
    (rules.may_move_player, rules.may_shield_player, rules.may_run_player) = (true, true, true);
    (rules.autoplay, rules.player_script) = (arguments.autoplay, arguments.player.clone());
    arena::Tally::default().guard(&mut app.world_mut().resource_mut());
    if !arguments.is_batch() || arguments.record.is_some() || arguments.replay.is_some() {
        recording::add_timeline(&mut app, arguments);
    }
    if display == Display::Window {
        tools::add(&mut app);
    }
    fonts::add(&mut app, &arguments.font)?;
    if arguments.profile {
        let report = |world: &mut World| {
            world.take_script_profile().iter().for_each(|taken| profile::report(taken))
        };
        app.add_systems(
            Last,
            report.run_if(on_message::<AppExit>.and_then(run_once)).after(NhSystems::Exit),
        );
    }
    if arguments.stats {
        stats::add(&mut app);
    }
    if arguments.save.is_some() || arguments.record.is_some() {
        exit_in_order_when_killed(&mut app)?;
    }
    difficulty.map(|()| app)
}

/// Turns SIGTERM into an orderly exit. Bevy sees to Ctrl-C, but `kill` would otherwise end the game
/// before it is saved.
fn exit_in_order_when_killed(app: &mut App) -> Result<(), Error> {
    const STATUS: u8 = 128 + SIGTERM as u8;
    let is_killed = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(SIGTERM, is_killed.clone())
        .map_err(|error| Error::runtime(format!("cannot listen for signals: {error}")))?;
    let exit = |mut exits: MessageWriter<AppExit>| _ = exits.write(AppExit::from_code(STATUS));
    app.add_systems(Update, exit.run_if(move || is_killed.load(Ordering::Relaxed)));
    Ok(())
}

fn require_display() -> Result<(), Error> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos"))) && !is_set("DISPLAY") {
        let help = "use `--headless`, or `--frames 60 --screenshot picture.png` to see a frame";
        return Err(Error::runtime("there is no display to open a window on").with_help(help));
    }
    Ok(())
}

/// Fails with advice if there is no graphics driver, where Bevy would panic.
fn require_gpu() -> Result<(), Error> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    bevy::tasks::block_on(instance.request_adapter(&default())).map(drop).map_err(|_| {
        Error::runtime("there is no graphics driver to draw with")
            .with_help("install a Vulkan driver; on Debian, `mesa-vulkan-drivers` and `libvulkan1` work without a GPU")
    })
}

/// Updates the app, at least once, until `is_done` is true or the app exits. It is for waiting on
/// work in other threads, such as the loading of assets.
pub(super) fn update_until(app: &mut App, mut is_done: impl FnMut(&mut World) -> bool) {
    app.update();
    while !is_done(app.world_mut()) && app.should_exit().is_none() {
        std::thread::sleep(Duration::from_millis(1));
        app.update();
    }
}
