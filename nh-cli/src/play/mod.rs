//! `nh play`.

mod app;
mod arena;
mod frames;
mod location;
mod screenshot;
mod stats;

use bevy::prelude::*;
use nh_bevy::prelude::*;

use self::app::Display;
use self::location::Location;
use crate::Outcome;
use crate::arguments::Play;

pub(crate) fn play(arguments: &Play) -> Outcome {
    quieten_driver();
    let location = Location::find(&arguments.file, arguments.root.as_deref())?;
    if let Some(frames) = arguments.frames {
        return frames::run(arguments, &location, frames);
    }
    let display = if arguments.headless { Display::None } else { Display::Window };
    let mut app = app::build(arguments, &location, display)?;
    app.add_systems(Startup, move |mut commands: Commands, assets: Res<AssetServer>| {
        commands.spawn(Script(assets.load(location.asset_path())));
    });
    Ok(std::process::Termination::report(app.run()))
}

/// Without a runtime folder, as on a server, Mesa prints a false error while it looks for Wayland.
#[expect(unsafe_code, reason = "the driver reads only the environment")]
fn quieten_driver() {
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: this is the first thing that `play` does, so there is no other thread yet.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", std::env::temp_dir()) };
    }
}
