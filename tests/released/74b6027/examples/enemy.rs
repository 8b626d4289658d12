//! Three enemies, each moved by its own instance of `assets/enemy/patrol.nh`. Edit it while it runs.

use bevy::prelude::*;
use nh_bevy::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, NhPlugin::default().with_error_overlay(true)))
        .expose_to_scripts::<Transform>()
        .expose_to_scripts::<Sprite>()
        .add_systems(Startup, spawn)
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    for (y, speed) in [(150.0, 2.0), (0.0, 4.0), (-150.0, 6.0)] {
        commands.spawn((
            Sprite::from_color(Color::WHITE, Vec2::splat(48.0)),
            Transform::from_xyz(0.0, y, 0.0),
            Script(assets.load("enemy/patrol.nh")),
            ScriptGlobals::default().with("speed", speed),
        ));
    }
}
