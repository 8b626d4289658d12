//! Writes and reads that need more than a field's name: whole resources, colours, variants, lists,
//! maps and wide vectors.

use std::collections::HashMap;

use bevy::math::DVec3;
use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Limits;

use crate::Game;

#[derive(Resource, Reflect)]
struct Score(usize);

#[derive(Resource, Reflect)]
struct Gravity(Vec2);

#[derive(Resource, Reflect, Clone, Copy, PartialEq, Eq, Hash)]
enum Weather {
    Sun,
    Rain,
}

#[derive(Component, Reflect)]
enum Mood {
    Idle,
    Chase(f32),
}

#[derive(Component, Reflect, Default)]
#[reflect(Default)]
struct Bag {
    list: Vec<String>,
    cells: HashMap<IVec2, u8>,
    pairs: HashMap<(i32, i32), u8>,
    skies: HashMap<Weather, u8>,
}

#[derive(Component, Reflect)]
struct Far(DVec3);

#[derive(Component, Reflect)]
struct Tint(Color);

fn game_with(plugin: NhPlugin) -> Game {
    let mut game = Game::with(plugin, &[]);
    game.app
        .expose_to_scripts::<Score>()
        .expose_to_scripts::<Gravity>()
        .expose_to_scripts::<Weather>()
        .expose_to_scripts::<Mood>()
        .expose_to_scripts::<Bag>()
        .expose_to_scripts::<Far>()
        .expose_to_scripts::<Tint>()
        .expose_to_scripts::<Transform>();
    game
}

fn game() -> Game {
    game_with(NhPlugin::default())
}

#[test]
fn a_plain_resource_is_set_whole() {
    let mut game = game();
    game.app
        .insert_resource(Score(1))
        .insert_resource(Gravity(Vec2::ZERO))
        .insert_resource(Weather::Sun);
    let statements = r#"/ecs_set_resource/"Score"/((/ecs_resource/"Score") + 1).
        /ecs_set_resource/"Gravity"/(/vec2/0/-2). /ecs_set_resource/"Weather"/"Rain".
        /print/(/ecs_resource/"Score")/(/ecs_resource/"Gravity")->y/(/ecs_resource/"Weather")."#;
    assert_eq!(game.run(statements, ()).1, "2 -2.0 Rain");
}

#[test]
fn observers_see_a_whole_bundle() {
    #[derive(Resource)]
    struct Seen(f32, bool);

    let mut game = game();
    game.app.add_observer(
        |add: On<Add, Mood>, parts: Query<(&Transform, Has<Bag>)>, mut commands: Commands| {
            let (place, has_bag) = parts.get(add.entity).unwrap();
            commands.insert_resource(Seen(place.translation.x, has_bag));
        },
    );
    game.run(
        "/ecs_spawn/{ Mood: \"Idle\", Transform: { translation: /vec3/5/6/0 }, Bag: {} }.",
        (),
    );
    assert!(matches!(game.app.world().resource(), Seen(5.0, true)));
}

#[test]
fn a_colour_is_reached_in_any_space() {
    let mut game = game();
    let (entity, printed) = game
        .run("/print/self->Tint->Srgba->green/self->Tint->Hsla->lightness.", Tint(Color::BLACK));
    assert_eq!(printed, "0.0 0.0");
    assert_eq!(
        game.app.world().get::<Tint>(entity).unwrap().0,
        Color::BLACK,
        "reading changes nothing"
    );
    let (entity, printed) = game.run("self->Tint->Srgba->alpha = 0.5.", Tint(Color::BLACK));
    assert_eq!(printed, "");
    assert_eq!(game.app.world().get::<Tint>(entity).unwrap().0, Color::srgba(0.0, 0.0, 0.0, 0.5));
    assert_eq!(game.run("/print/self->Tint->Srgba->red.", Tint(Color::WHITE)).1, "1.0");
}

#[test]
fn an_absent_variant_is_nil_even_beside_a_plain_one() {
    let statements = "/print/self->Mood->Chase/self->Mood->Idle/self->Mood/self->Mood[0].
        self->Mood = { Chase: 2 }. /print/self->Mood->Chase/self->Mood->Idle.";
    assert_eq!(game().run(statements, Mood::Idle).1, "nil Idle Idle I 2.0 nil");
}

#[test]
fn a_list_is_edited_in_place_and_compared_by_contents() {
    let statements = r#"list := self->Bag->list. /push/list/"b". /push/list/"c". /insert/list/0/"a".
        /print/(list == ["a", "b", "c"])/(["a"] == list)/(list != []).
        other := /ecs_spawn/{ Bag: { list: list } }. /print/(other->Bag->list == list).
        /print/(/remove/list/1)/(/pop/list)/(/remove/list/7)/(/len/list).
        /clear/list. /print/(/len/self->Bag->list). /push/self->Bag->cells/1."#;
    assert_eq!(
        game().run(statements, Bag::default()).1,
        "true false true true b c 0 1 0 ! `Bag->cells` is not a list"
    );
}

#[test]
fn a_list_counts_against_memory_only_while_it_holds_something() {
    let mut limits = Limits::default();
    limits.memory_bytes = 200_000;
    let mut game = game_with(NhPlugin::default().with_limits(limits));
    let queue =
        "for i in 0..5000 > /push/self->Bag->list/\"x\". /pop/self->Bag->list. < /print/\"done\".";
    assert_eq!(game.run(queue, Bag::default()).1, "done");
    let printed = game.run("for i in 0..5000 > /push/self->Bag->list/\"x\". <", Bag::default()).1;
    assert!(printed.contains("stored in components pass 200000 bytes"), "{printed}");
}

#[test]
fn maps_have_vectors_tuples_and_enums_as_keys() {
    let bag = Bag {
        cells: [(IVec2::new(1, 2), 3)].into(),
        pairs: [((4, 5), 6)].into(),
        skies: [(Weather::Rain, 7)].into(),
        ..default()
    };
    let statements = r#"bag := self->Bag. bag->skies["Sun"] = 8. bag->skies = /copy/bag->skies. bag->cells = /copy/bag->cells.
        for at, tile in bag->cells > /print/at->y/tile/bag->cells[at]. <
        for pair, n in bag->pairs > /print/pair/n. <
        /print/bag->skies["Rain"]/bag->skies["Sun"]."#;
    assert_eq!(game().run(statements, bag).1, "2.0 3 3 [4, 5] 6 7 8");
}

#[test]
fn a_wide_vector_keeps_its_digits() {
    let (mut game, far) = (game(), DVec3::new(1e9 + 0.25, 0.1, 3.0));
    let statements = "/print/self->Far->x. near := self->Far. self->Far = near + /vec3/0/0/1.";
    let (entity, printed) = game.run(statements, Far(far));
    assert_eq!(printed, "1000000000.25");
    let snapshot = game.save();
    game.app.world_mut().entity_mut(entity).insert(Far(DVec3::ZERO));
    game.restore(&snapshot);
    assert_eq!(game.app.world().get::<Far>(entity).unwrap().0, far + DVec3::Z);
}

#[test]
fn overwriting_a_field_does_not_count_the_games_own_data() {
    let mut limits = Limits::default();
    limits.memory_bytes = 200_000;
    let mut game = game_with(NhPlugin::default().with_limits(limits));
    let bag = Bag { list: vec![String::new(); 5000], ..default() };
    let statements = "text := /repeat/\"x\"/100. for i in 0..3000 > self->Bag->list[0] = text. < /print/\"done\".";
    assert_eq!(game.run(statements, bag).1, "done");
}
