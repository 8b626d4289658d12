//! Messages both ways: the game hits `assets/messages/crate.nh` until the script says that it broke.

use bevy::prelude::*;
use nh_bevy::prelude::*;

#[derive(Message, Reflect)]
struct Hit {
    target: Entity,
    damage: u32,
}

#[derive(Message, Reflect)]
struct Broke {
    loot: Vec<String>,
}

fn main() -> AppExit {
    App::new()
        .add_plugins((MinimalPlugins, AssetPlugin::default(), NhPlugin::default()))
        .configure_scripts(|vm| _ = vm.on_print(|_, line| println!("script: {line}")))
        .expose_message_read_only_to_scripts::<Hit>()
        .expose_message_to_scripts::<Broke>()
        .add_systems(Startup, |mut commands: Commands, assets: Res<AssetServer>| {
            commands.spawn(Script(assets.load("messages/crate.nh")));
        })
        .add_systems(Update, (hit, collect, stop_on_error))
        .run()
}

/// A script hears nothing until it has loaded.
fn hit(mut loaded: MessageReader<ScriptLoaded>, mut hits: MessageWriter<Hit>) {
    for script in loaded.read() {
        hits.write_batch([3, 4, 5].map(|damage| Hit { target: script.entity, damage }));
    }
}

fn collect(mut broken: MessageReader<Broke>, mut exit: MessageWriter<AppExit>) {
    for Broke { loot } in broken.read() {
        println!("game: the player finds {}", loot.join(" and "));
        exit.write(AppExit::Success);
    }
}

fn stop_on_error(mut failures: MessageReader<ScriptFailed>, mut exit: MessageWriter<AppExit>) {
    for failure in failures.read() {
        eprintln!("{}", failure.error);
        exit.write(AppExit::error());
    }
}
