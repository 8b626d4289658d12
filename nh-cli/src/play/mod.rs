//! `nh play`: runs a script as a game, in a window or headless.

mod app;
mod arena;
mod display;
mod fonts;
mod frames;
mod layout_bounds;
mod location;
mod movie;
mod recording;
mod saves;
mod screenshot;
mod stage;
mod stats;
mod tools;

use bevy::prelude::*;
use nh_bevy::Timeline;
use nh_bevy::prelude::*;

use self::display::Display;
use self::location::Location;
use self::recording::RecordedRun;
use self::saves::SavedGame;
use crate::Outcome;
use crate::arguments::Play;

pub(crate) fn play(arguments: &Play) -> Outcome {
    quieten_driver();
    let location = Location::find(&arguments.file, arguments.root.as_deref())?;
    let start = match (&arguments.load, &arguments.replay) {
        (Some(file), _) => Start::Saved(SavedGame::read(file)?),
        (_, Some(file)) => Start::Recorded(RecordedRun::read(file)?),
        _ => Start::Fresh,
    };
    for file in [&arguments.save, &arguments.record, &arguments.gif].into_iter().flatten() {
        saves::check_destination(file, &arguments.file)?;
    }
    if arguments.is_batch() {
        return frames::run(arguments, &location, &start);
    }
    let display = if arguments.headless { Display::None } else { Display::Window };
    let mut app = app::build(arguments, &location, display)?;
    let script = app.world().resource::<AssetServer>().load(location.asset_path());
    begin(app.world_mut(), Script(script), &start, arguments)?;
    if let Some(file) = arguments.save.clone() {
        saves::write_on_exit(&mut app, file, saves::save);
    }
    if let Some(file) = arguments.record.clone() {
        saves::write_on_exit(&mut app, file, recording::save);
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

    /// Finds the script again, if a rewind has brought it back on a new entity.
    fn find_again(world: &mut World) {
        let Played { script, carrier } = world.resource::<Self>().clone();
        let mut carriers = world.query::<(Entity, &Script)>();
        let found = carriers.iter(world).find(|it| it.1.0 == script.0).map(|it| it.0);
        if let Some(found) = found.filter(|_| world.get_entity(carrier).is_err()) {
            world.resource_mut::<Self>().carrier = found;
        }
    }
}

/// What a run starts from.
enum Start {
    Fresh,
    Saved(SavedGame),
    Recorded(RecordedRun),
}

fn begin(
    world: &mut World,
    script: Script,
    start: &Start,
    arguments: &Play,
) -> Result<(), nh_core::Error> {
    let played = Played { carrier: world.spawn(script.clone()).id(), script };
    world.insert_resource(played.clone());
    if world.contains_resource::<Timeline>() {
        Timeline::begin(world)?;
    }
    match start {
        Start::Fresh => Ok(()),
        Start::Saved(saved) => {
            saved.load(world, played.carrier, arguments.settings.chosen_difficulty())
        }
        Start::Recorded(run) => run.play(world),
    }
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
