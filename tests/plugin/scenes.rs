//! Scripts in Bevy's scenes, and scenes that scripts spawn.

use bevy::gltf::GltfPlugin;
use bevy::prelude::*;
use bevy::scene::ScenePlugin;
use bevy::world_serialization::WorldSerializationPlugin;
use nh_bevy::prelude::*;

use crate::Game;

const GUARD: &str = "speed := 0. post := 0. #game_init() => /print/speed/post.";

fn game(files: &[(&str, &str)]) -> Game {
    let game = Game::with(
        (WorldSerializationPlugin, ScenePlugin, GltfPlugin::default(), NhPlugin::default()),
        files,
    );
    game.write("guard.nh", GUARD);
    game
}

fn until_printed(game: &mut Game) -> String {
    game.run_until(|game| !game.printed.borrow().is_empty());
    game.printed.take().join(" ")
}

#[test]
fn bsn_gives_an_entity_a_script_and_its_globals() {
    let mut game = game(&[]);
    let globals = ScriptGlobals::default().with("speed", 2.5);
    game.app
        .world_mut()
        .spawn_scene(bsn! { Script("guard.nh") ScriptOrder(1) template_value(globals) })
        .unwrap();
    assert_eq!(until_printed(&mut game), "2.5 0");
}

#[test]
fn a_scene_file_holds_a_script_and_its_globals() {
    let scene = r#"(resources: {}, entities: { 4294967295: (components: {
        "nh_bevy::scripts::component::Script": (Path("guard.nh")),
        "nh_bevy::ScriptGlobals": { "speed": Int(3), "post": Array([Vec2(4, 0)]) },
    })})"#;
    let mut game = game(&[("camp.scn.ron", scene)]);
    game.app.expose_to_scripts::<DynamicWorldRoot>();
    game.run_in("", "/ecs_spawn/{ DynamicWorldRoot: \"camp.scn.ron\" }.");
    assert_eq!(until_printed(&mut game), "3 [vec2(4.0, 0.0)]");
}

#[test]
fn a_scene_that_is_written_from_the_world_keeps_them() {
    let mut game = game(&[]);
    let globals =
        ScriptGlobals::default().with("speed", 2.5).with("post", vec![Some(IVec2::X), None]);
    let script = Script(game.load("guard.nh"));
    let world = game.app.world_mut();
    let (guard, types) =
        (world.spawn((script, globals)).id(), world.resource::<AppTypeRegistry>().clone());
    let scene = DynamicWorldBuilder::from_world(world, &types.read()).extract_entity(guard).build();

    let mut later = self::game(&[("camp.scn.ron", &scene.serialize(&types.read()).unwrap())]);
    let scene = later.app.world().resource::<AssetServer>().load("camp.scn.ron");
    later.app.world_mut().spawn(DynamicWorldRoot(scene));
    assert_eq!(until_printed(&mut later), "2.5 [vec2(1.0, 0.0), nil]");
}

#[test]
fn a_script_spawns_a_gltf_scene_by_its_label_and_a_save_brings_it_back() {
    const MODEL: &str = r#"{ "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "name": "turret" }] }"#;
    const MAIN: &str = "tank := /ecs_spawn/{ WorldAssetRoot: \"tank.gltf#Scene0\" }.
        #game_tick() > for part in /ecs_query/\"Name\" > /print/((/ecs_parent/(/ecs_parent/part)) == tank) when part->Name == \"turret\". < <";
    let start = || {
        let mut game = game(&[("tank.gltf", MODEL), ("main.nh", MAIN)]);
        game.app.expose_to_scripts::<WorldAssetRoot>().expose_to_scripts::<Name>();
        game
    };
    let (mut first, mut later) = (start(), start());
    first.attach("main.nh");
    assert_eq!(until_printed(&mut first), "true");
    later.app.world_mut().restore_scripts(&first.saved()).unwrap();
    assert_eq!(until_printed(&mut later), "true");
}
