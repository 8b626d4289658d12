//! `nh play`: runs a script as a game, in a window or headless.

mod app;
mod arena;
mod display;
mod fonts;
mod frames;
mod layout_bounds;
mod location;
mod saves;
mod screenshot;
mod stage;
mod stats;

use bevy::prelude::*;
use nh_bevy::prelude::*;

use self::display::Display;
use self::location::Location;
use self::saves::SavedGame;
use crate::Outcome;
use crate::arguments::Play;

pub(crate) fn play(arguments: &Play) -> Outcome {
    quieten_driver();
    let location = Location::find(&arguments.file, arguments.root.as_deref())?;
    let saved = arguments.load.as_deref().map(SavedGame::read).transpose()?;
    arguments
        .save
        .as_deref()
        .map(|file| saves::check_destination(file, &arguments.file))
        .transpose()?;
    if let Some(frames) = arguments.frames {
        return frames::run(arguments, &location, saved.as_ref(), frames);
    }
    let display = if arguments.headless { Display::None } else { Display::Window };
    let mut app = app::build(arguments, &location, display)?;
    let script = app.world().resource::<AssetServer>().load(location.asset_path());
    begin(app.world_mut(), Script(script), saved.as_ref(), arguments)?;
    if let Some(file) = arguments.save.clone() {
        saves::save_on_exit(&mut app, file);
    }
    let exit = |mut exits: MessageWriter<AppExit>| _ = exits.write(AppExit::Success);
    app.add_systems(PostUpdate, exit.run_if(on_message::<stage::Quit>));
    Ok(std::process::Termination::report(app.run()))
}

/// The script that was named on the command line, and the entity that it was put on.
#[derive(Resource, Clone)]
struct Played {
    script: Script,
    carrier: Entity,
}

impl Played {
    /// Whether the script has neither despawned its entity nor put another script there.
    fn is_running(&self, world: &World) -> bool {
        world.get::<Script>(self.carrier).is_some_and(|present| present.0 == self.script.0)
    }
}

/// Starts the script, or goes on from a saved game if there is one.
fn begin(
    world: &mut World,
    script: Script,
    saved: Option<&SavedGame>,
    arguments: &Play,
) -> Result<(), nh_core::Error> {
    let played = Played { carrier: world.spawn(script.clone()).id(), script };
    world.insert_resource(played.clone());
    saved.map_or(Ok(()), |saved| {
        saved.load(world, played.carrier, arguments.settings.chosen_difficulty())
    })
}

/// Sets `XDG_RUNTIME_DIR` if it is unset, as on a server. Without it, Mesa prints a false error
/// while it looks for Wayland.
#[expect(unsafe_code, reason = "the driver reads only the environment")]
fn quieten_driver() {
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: this is the first thing that `play` does, so there is no other thread yet.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", std::env::temp_dir()) };
    }
}
