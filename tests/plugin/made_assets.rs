//! Meshes, materials and sprite sheets that scripts make from tables.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

fn game() -> Game {
    let mut game = Game::new(&[]);
    game.app
        .init_asset::<Image>()
        .init_asset::<Mesh>()
        .init_asset::<StandardMaterial>()
        .init_asset::<TextureAtlasLayout>()
        .expose_asset_to_scripts::<StandardMaterial>()
        .name_for_scripts::<MeshMaterial3d<StandardMaterial>>("Material")
        .expose_to_scripts::<MeshMaterial3d<StandardMaterial>>()
        .expose_to_scripts::<Mesh3d>()
        .expose_to_scripts::<Sprite>();
    game
}

/// The red of each entity's material, and the number of its mesh's vertices.
fn looks(game: &mut Game) -> Vec<(f32, usize)> {
    let world = game.app.world_mut();
    let mut solids = world.query::<(&MeshMaterial3d<StandardMaterial>, &Mesh3d)>();
    let (materials, meshes) =
        (world.resource::<Assets<StandardMaterial>>(), world.resource::<Assets<Mesh>>());
    let look = |(material, mesh): (&MeshMaterial3d<_>, &Mesh3d)| {
        (
            materials.get(material).unwrap().base_color.to_srgba().red,
            meshes.get(mesh).unwrap().count_vertices(),
        )
    };
    solids.iter(world).map(look).collect()
}

#[test]
fn equal_tables_give_one_asset_which_a_save_makes_again() {
    let mut game = game();
    let spawn = "/ecs_spawn/{ Mesh3d: { Cuboid: { width: 1, height: 2, depth: 3 } }, Material: { base_color: \"#330000\" } }";
    assert_eq!(
        game.run_in("", &format!("a := {spawn}. b := {spawn}. /print/(a->Mesh3d == b->Mesh3d).")),
        "true"
    );
    assert_eq!(looks(&mut game), [(0.2, 24); 2]);

    let mut later = self::game();
    later.app.world_mut().restore_scripts(&game.saved()).unwrap();
    assert_eq!(looks(&mut later), [(0.2, 24); 2]);
    assert_eq!(later.app.world().resource::<Assets<Mesh>>().len(), 1);
}

#[test]
fn a_sheet_is_cut_into_cells() {
    let mut game = game();
    let sheet =
        "{ layout: { cell: /vec2/8/4, columns: 3, rows: 2, padding: /vec2/1/1 }, index: 4 }";
    let (entity, _) =
        game.run(&format!("/ecs_insert/self/{{ Sprite: {{ texture_atlas: {sheet} }} }}."), ());
    let atlas = game.app.world().get::<Sprite>(entity).unwrap().texture_atlas.as_ref().unwrap();
    assert_eq!(atlas.texture_rect(game.app.world().resource()), Some(URect::new(9, 5, 17, 9)));
}

#[test]
fn a_wild_table_is_an_error() {
    let mut game = game();
    for (components, error) in [
        ("{ Mesh3d: { Sphere: { radius: 0.0 / 0 } } }", "a shape cannot have a length of NaN"),
        (
            "{ Mesh3d: { RegularPolygon: { radius: 1, sides: 2000000000 } } }",
            "cannot have 2000000000 sides",
        ),
        ("{ Mesh3d: { Torus: { inner_radius: 2, outer_radius: 1 } } }", "this ring has no width"),
        ("{ Mesh3d: { Cube: {} } }", "has no variant `Cube`"),
        (
            "{ Sprite: { texture_atlas: { layout: { cell: /vec2/1/1, columns: 99999, rows: 99999 } } } }",
            "99999 by 99999",
        ),
        ("{ Sprite: { image: { width: 1 } } }", "cannot make this kind of asset"),
    ] {
        let outcome = game.run_in("", &format!("/ecs_spawn/{components}."));
        assert!(outcome.contains(error), "{components}: {outcome}");
    }
}

#[test]
fn made_assets_are_limited_and_freed() {
    let mut game = game();
    let resize = |count| {
        format!(
            "size := 0. #game_update() > loop {count} > size += 1. /ecs_insert/self/{{ Mesh3d: {{ Circle: {{ radius: size }} }} }}. < <"
        )
    };
    game.start_in("", &resize(1000));
    assert_eq!(game.outcome(8), "");
    assert!(game.app.world().resource::<Assets<Mesh>>().len() <= 2001);
    assert!(game.start_in("", &resize(9000)).1.contains("limit of 4096 assets"));
}
