//! Plays `assets/dodge`. Edit its scripts while it runs.

use bevy::prelude::*;
use nh_bevy::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, NhPlugin::default().with_error_overlay(true)))
        .insert_resource(Time::<Fixed>::from_hz(60.0))
        .add_systems(Startup, |mut commands: Commands, assets: Res<AssetServer>| {
            commands.spawn((Camera2d, Msaa::Off));
            commands.spawn(Script(assets.load("dodge/main.nh")));
        })
        .run()
}
