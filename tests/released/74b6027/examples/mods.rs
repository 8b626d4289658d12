//! Runs every mod in `assets/mods`. The folder is an asset source of its own, so a mod's `@use` and
//! images cannot reach the game's files. One mod never stops, and meets the fuel limit.

use std::fs;
use std::path::Path;

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceBuilder;
use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;
use nh_bevy::nh_core::Limits;
use nh_bevy::prelude::*;

const FOLDER: &str = "assets/mods";

/// A mod that has neither loaded nor failed yet.
#[derive(Component)]
struct Loading;

fn main() -> AppExit {
    let mut limits = Limits::default();
    limits.fuel_per_frame = Some(100_000);
    limits.memory_bytes = 16 << 20;

    App::new()
        // A source must be registered before `AssetPlugin` is added.
        .register_asset_source("mods", AssetSourceBuilder::platform_default(FOLDER, None))
        .add_plugins((MinimalPlugins, AssetPlugin::default()))
        .add_plugins(NhPlugin::default().with_limits(limits))
        .configure_scripts(|vm| _ = vm.on_print(|_, line| println!("a mod says {line:?}")))
        .add_systems(Startup, spawn_mods)
        .add_systems(Update, (report, exit_when_loaded).chain())
        .run()
}

fn spawn_mods(mut commands: Commands, assets: Res<AssetServer>) -> Result {
    for folder in fs::read_dir(FileAssetReader::get_base_path().join(FOLDER))? {
        let name = folder?.file_name();
        let path = Path::new(&name).join("main.nh");
        let path = AssetPath::from_path_buf(path).with_source("mods");
        commands.spawn((Script(assets.load(path)), Loading));
    }
    Ok(())
}

fn report(
    mut commands: Commands,
    mut loaded: MessageReader<ScriptLoaded>,
    mut failures: MessageReader<ScriptFailed>,
) {
    for script in loaded.read() {
        commands.entity(script.entity).try_remove::<Loading>();
    }
    for failure in failures.read() {
        println!("a mod has failed, and is switched off:\n{}", failure.error);
        commands.entity(failure.entity).try_despawn();
    }
}

fn exit_when_loaded(loading: Query<(), With<Loading>>, mut exit: MessageWriter<AppExit>) {
    if loading.is_empty() {
        exit.write(AppExit::Success);
    }
}
