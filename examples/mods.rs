//! Runs every mod in `assets/mods`. Each has its own limits, and can reach only its own folder.
//! One mod never stops, and meets the fuel limit.

use std::fs;
use std::path::Path;

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;
use nh_bevy::nh_core::Limits;
use nh_bevy::prelude::*;

/// A mod that has neither loaded nor failed yet.
#[derive(Component)]
struct Loading;

fn main() -> AppExit {
    App::new()
        .add_plugins((MinimalPlugins, AssetPlugin::default(), NhPlugin::default()))
        .configure_scripts(|vm| _ = vm.on_print(|_, line| println!("a mod says {line:?}")))
        .add_systems(Startup, install_mods)
        .add_systems(Update, (report, exit_when_loaded).chain())
        .run()
}

fn install_mods(world: &mut World) -> Result {
    let mut limits = Limits::default();
    limits.fuel_per_frame = Some(100_000);
    limits.memory_bytes = 16 << 20;
    for folder in fs::read_dir(FileAssetReader::get_base_path().join("assets/mods"))? {
        let name = folder?.file_name();
        let folder = Path::new("mods").join(&name);
        let new =
            ScriptMod::new(name.to_string_lossy(), folder.clone()).with_limits(limits.clone());
        world.add_script_mod(new).add_script_fn("add_gold", add_gold);
        let script = world.resource::<AssetServer>().load(folder.join("main.nh"));
        world.spawn((Script(script), Loading));
    }
    Ok(())
}

fn add_gold(In(gold): In<u32>, caller: Res<CallingScript>) {
    println!("the mod {:?} gives {gold} gold", caller.mod_name().unwrap_or_default());
}

fn report(
    mut commands: Commands,
    mut loaded: MessageReader<ScriptLoaded>,
    mut failures: MessageReader<ScriptFailed>,
    mods: Query<&InMod>,
) {
    for script in loaded.read() {
        commands.entity(script.entity).try_remove::<Loading>();
    }
    for failure in failures.read() {
        let Ok(name) = mods.get(failure.entity).map(InMod::name) else { continue };
        println!("the mod {name:?} has failed, and is switched off:\n{}", failure.error);
        commands.queue(move |world: &mut World| world.stop_mod(name));
        commands.entity(failure.entity).try_despawn();
    }
}

fn exit_when_loaded(loading: Query<(), With<Loading>>, mut exit: MessageWriter<AppExit>) {
    if loading.is_empty() {
        exit.write(AppExit::Success);
    }
}
