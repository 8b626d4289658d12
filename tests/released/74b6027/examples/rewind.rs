//! A quick-save and a rewind for `assets/rewind/main.nh`, which needs no code for either. F5 saves to
//! a file, F9 loads it, and holding Backspace runs the game backward.

use std::collections::VecDeque;
use std::fs;

use bevy::input::common_conditions::{input_just_pressed, input_pressed};
use bevy::prelude::*;
use nh_bevy::prelude::*;

const FILE: &str = "quicksave.ron";
const TICKS_REMEMBERED: usize = 600;

#[derive(Resource, Default)]
struct Past(VecDeque<ScriptSnapshot>);

fn main() -> AppExit {
    let is_rewinding = || input_pressed(KeyCode::Backspace);
    App::new()
        .add_plugins((DefaultPlugins, NhPlugin::default().with_error_overlay(true), ShotsPlugin))
        .set_error_handler(bevy::ecs::error::error)
        .insert_resource(ClearColor(Color::BLACK))
        .insert_resource(Time::<Fixed>::from_hz(60.0))
        .init_resource::<Past>()
        .add_systems(Startup, |mut commands: Commands, assets: Res<AssetServer>| {
            commands.spawn((Camera2d, Msaa::Off));
            commands.spawn(Script(assets.load("rewind/main.nh")));
        })
        .add_systems(
            FixedPreUpdate,
            (remember.run_if(not(is_rewinding())), rewind.run_if(is_rewinding())),
        )
        .add_systems(
            Update,
            (
                quick_save.run_if(input_just_pressed(KeyCode::F5)),
                quick_load.run_if(input_just_pressed(KeyCode::F9)),
            ),
        )
        .run()
}

fn remember(world: &mut World) -> Result {
    let now = world.save_scripts()?;
    let past = &mut world.resource_mut::<Past>().0;
    if past.len() == TICKS_REMEMBERED {
        past.pop_front();
    }
    past.push_back(now);
    Ok(())
}

/// It stays at the oldest moment until the key is let go.
fn rewind(world: &mut World) -> Result {
    let past = &mut world.resource_mut::<Past>().0;
    let then = if past.len() > 1 { past.pop_back() } else { past.back().cloned() };
    Ok(then.map_or(Ok(()), |then| world.restore_scripts(&then))?)
}

/// The rename means that a crash cannot leave half a save.
fn quick_save(world: &mut World) -> Result {
    let draft = format!("{FILE}.tmp");
    fs::write(&draft, world.save_scripts()?.to_ron())?;
    Ok(fs::rename(draft, FILE)?)
}

fn quick_load(world: &mut World) -> Result {
    Ok(world.restore_scripts(&ScriptSnapshot::from_ron(&fs::read_to_string(FILE)?)?)?)
}
