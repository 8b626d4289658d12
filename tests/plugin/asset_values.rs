//! Assets as values, and paths that stand for them.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;
use crate::snapshots::through_text;

fn game() -> Game {
    let mut game = Game::new(&[("minion.nh", "#game_init() => /print/\"started\"/self->Name.")]);
    game.app
        .init_asset::<Image>()
        .init_asset::<TextureAtlasLayout>()
        .expose_to_scripts::<Sprite>()
        .expose_to_scripts::<Name>()
        .expose_to_scripts::<Script>();
    game
}

/// A sprite whose image has a path, and whose layout has none.
fn walker(game: &mut Game) -> Sprite {
    let world = game.app.world_mut();
    let layout = world.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(24), 4, 1, None, None));
    Sprite::from_atlas_image(world.load_asset("walk.png"), TextureAtlas { layout, index: 0 })
}

fn sprite(game: &Game, entity: Entity) -> &Sprite {
    game.app.world().get(entity).unwrap()
}

#[test]
fn a_sprite_keeps_its_sheet_however_it_is_written() {
    let mut game = game();
    let original = walker(&mut game);
    for statements in [
        "saved := /copy/self->Sprite. saved->texture_atlas->index = 2. self->Sprite = saved.",
        "saved := /copy/self->Sprite. saved->texture_atlas->index = 2. /ecs_insert/self/{ Sprite: saved }.",
        "self->Sprite = { texture_atlas: { index: 2 } }.",
        "self->Sprite->texture_atlas = { index: 2 }.",
    ] {
        let (entity, printed) = game.run(statements, original.clone());
        assert_eq!((printed.as_str(), &sprite(&game, entity).image), ("", &original.image));
        let expected = original.texture_atlas.clone().map(|atlas| atlas.with_index(2));
        assert_eq!(sprite(&game, entity).texture_atlas, expected, "{statements}");
    }
}

#[test]
fn an_asset_is_copied_compared_and_passed() {
    let mut game = game();
    game.app.add_script_fn("load_image", |In(path): In<String>, server: Res<AssetServer>| {
        server.load::<Image>(path)
    });
    game.app.add_script_fn("is_default", |In(image): In<Handle<Image>>| image == Handle::default());
    let original = walker(&mut game);
    let statements = r#"b := /ecs_spawn/{ Sprite: self->Sprite }. c := /ecs_spawn/{ Sprite: {} }.
        /print/b->Sprite->image->path/c->Sprite->image->path/(/is_default/c->Sprite->image).
        c->Sprite->image = self->Sprite->image. /print/(c->Sprite->image == b->Sprite->image).
        c->Sprite->image = /load_image/"run.png". /print/c->Sprite->image->path.
        c->Sprite->image = self->Sprite->texture_atlas->layout."#;
    let printed = game.run(statements, original).1;
    assert!(printed.starts_with("walk.png nil true true run.png !"), "{printed}");
    assert!(printed.contains("another kind of asset"), "{printed}");
}

#[test]
fn a_path_spawns_a_scripted_entity() {
    let mut game = game();
    game.run("/ecs_spawn/{ Name: \"imp\", Script: \"minion.nh\" }.", ());
    game.run_until(|game| *game.printed.borrow() == ["started imp"]);
}

#[test]
fn a_path_stays_in_its_source_and_a_missing_file_is_reported() {
    let mut game = game();
    for path in ["../x.png", "/x.png", "other://x.png", "a\\\\..\\\\..\\\\x.png", "", "#x"] {
        let printed = game.run(&format!("/ecs_spawn/{{ Sprite: {{ image: \"{path}\" }} }}."), ()).1;
        assert!(printed.contains("must stay inside the asset folder"), "{path}: {printed}");
    }
    game.run("/ecs_spawn/{ Script: \"absent.nh\" }.", ());
    game.run_until(|game| {
        game.heard()
            .failures
            .iter()
            .any(|error| error.message().starts_with("cannot load the script `absent.nh`"))
    });
}

#[test]
fn a_save_brings_images_to_another_run() {
    let source = "kept := nil. ship := nil.
        #game_init() > ship = /ecs_spawn/{ Sprite: { image: \"ship.png\" } }. kept = ship->Sprite->image. <
        #report() => $\"{ship->Sprite->image->path} {kept->path}\".";
    let (mut first, mut second) = (game(), game());
    [&first, &second].iter().for_each(|game| game.write("a.nh", source));
    first.attach("a.nh");
    first.frames(1);
    second.restore(&through_text(&first.save()));
    let world = second.app.world_mut();
    let carrier = world.query_filtered::<Entity, With<Script>>().single(world).unwrap();
    assert_eq!(world.call_script::<String>(carrier, "report", ()).unwrap(), "ship.png ship.png");
}

#[test]
fn a_save_restores_the_fields_beside_assets_that_have_no_path() {
    #[derive(Component, Reflect)]
    struct Reel {
        frames: Vec<Handle<Image>>,
        at: usize,
    }

    let mut game = game();
    let frames = vec![game.app.expose_to_scripts::<Reel>().world_mut().add_asset(Image::default())];
    let (entity, _) = game.run("self->Reel->at = 1.", Reel { frames: frames.clone(), at: 0 });
    let snapshot = game.save();
    game.app.world_mut().get_mut::<Reel>(entity).unwrap().at = 2;
    game.restore(&snapshot);
    let reel = game.app.world().get::<Reel>(entity).unwrap();
    assert_eq!((&reel.frames, reel.at), (&frames, 1));
}
