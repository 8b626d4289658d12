//! Breakout, with no gameplay in Rust: the entities, menus and sound are all in `assets/breakout`.
//! Edit its scripts while it runs.

use bevy::prelude::*;
use nh_bevy::prelude::*;

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash, Reflect)]
struct GameState(String);

fn main() -> AppExit {
    let assets = AssetPlugin { file_path: "assets/breakout".to_owned(), ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(assets), NhPlugin::default().with_error_overlay(true)))
        .init_state::<GameState>()
        .name_for_scripts::<MeshMaterial2d<ColorMaterial>>("MeshMaterial2d")
        .name_for_scripts::<DespawnOnExit<GameState>>("DespawnOnExit")
        .name_for_scripts::<Pointer<Click>>("Click")
        .name_for_scripts::<Pointer<Over>>("Over")
        .name_for_scripts::<Pointer<Out>>("Out")
        .expose_state_to_scripts::<GameState>()
        .expose_asset_to_scripts::<ColorMaterial>()
        .expose_to_scripts::<Transform>()
        .expose_to_scripts::<Sprite>()
        .expose_to_scripts::<Mesh2d>()
        .expose_to_scripts::<MeshMaterial2d<ColorMaterial>>()
        .expose_to_scripts::<Text>()
        .expose_to_scripts::<TextSpan>()
        .expose_to_scripts::<TextFont>()
        .expose_to_scripts::<TextColor>()
        .expose_to_scripts::<Node>()
        .expose_to_scripts::<BackgroundColor>()
        .expose_to_scripts::<ClearColor>()
        .expose_to_scripts::<Script>()
        .expose_to_scripts::<ScriptGlobals>()
        .expose_to_scripts::<DespawnOnExit<GameState>>()
        .expose_read_only_to_scripts::<Camera2d>()
        .expose_event_read_only_to_scripts::<Pointer<Click>>()
        .expose_event_read_only_to_scripts::<Pointer<Over>>()
        .expose_event_read_only_to_scripts::<Pointer<Out>>()
        .add_systems(Startup, |mut commands: Commands, assets: Res<AssetServer>| {
            commands.spawn(Camera2d);
            commands.spawn(Script(assets.load("main.nh")));
        })
        .run()
}
