//! How each shape of Rust value is read and written through a live path.

use std::collections::HashMap;

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

#[derive(Reflect, Clone, Debug, Default, PartialEq)]
enum Mood {
    #[default]
    Calm,
    Afraid(f32),
    Chasing {
        target: Entity,
        patience: u8,
    },
    Torn(i32, i32),
}

#[derive(Reflect, Clone, Debug, PartialEq)]
struct Item {
    name: String,
    charges: Option<u32>,
}

#[derive(Reflect, Clone, Debug, Default, PartialEq)]
struct Speed(Vec2);

#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Default)]
struct Hero {
    level: u8,
    mood: Mood,
    pair: (i32, bool),
    home: Option<Vec2>,
    friend: Option<Entity>,
    items: Vec<Item>,
    grid: [f32; 2],
    scores: HashMap<String, i64>,
    speed: Speed,
}

#[derive(Reflect, Component, Default)]
struct Tree {
    #[reflect(ignore)]
    _secret: u8,
    branches: Vec<Vec<String>>,
}

fn game() -> Game {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Hero>().expose_to_scripts::<Tree>();
    game
}

#[test]
fn every_shape_is_written_in_place() {
    let mut game = game();
    let (entity, printed) = game.run(
        r#"h := self->Hero.
        h->level += 7.
        h->pair = [1, true]. h->pair[0] -= 4.
        h->home = /vec2/1/2. h->home->y = 5.
        h->speed->x = 3.
        h->friend = self. h->friend->Hero->grid[1] = 2.5.
        h->items = [{ name: "a" }, { name: "b" }, { name: "c" }].
        h->items = [{ name: "wand", charges: 2 }, { name: "rope" }]. h->items[0]->charges += 1.
        h->scores["x"] = 1. h->scores["y"] = 2. h->scores["y"] += 1. h->scores["x"] = nil.
        h->mood = { Chasing: { target: self, patience: 4 } }. h->mood->Chasing->patience -= 1."#,
        Hero::default(),
    );
    assert_eq!(printed, "");
    let item = |name: &str, charges| Item { name: name.to_owned(), charges };
    let expected = Hero {
        level: 7,
        mood: Mood::Chasing { target: entity, patience: 3 },
        pair: (-3, true),
        home: Some(Vec2::new(1.0, 5.0)),
        friend: Some(entity),
        items: vec![item("wand", Some(3)), item("rope", None)],
        grid: [0.0, 2.5],
        scores: [("y".to_owned(), 3)].into(),
        speed: Speed(Vec2::new(3.0, 0.0)),
    };
    assert_eq!(game.app.world().get(entity), Some(&expected));
}

#[test]
fn paths_are_live_and_copies_are_not() {
    let statements = r#"h := self->Hero. before := /copy/h. items := h->items.
        /print/(h->mood)/(h->home)/(h->scores["none"])/(/len/items).
        h->level = 2. h->mood = { Afraid: 0.5 }. h->items = [{ name: "a" }, { name: "b", charges: 1 }].
        /print/(before->level)/(h->level)/(h->mood->Afraid)/(h->mood->Torn)/(/len/items).
        for item in items > /print/(item->name)/(item->charges). <
        h->mood = { Torn: [1, 2] }. h->mood->Torn[1] = 9.
        /print/(h->mood)/(h->mood->Torn)/(h->mood->Afraid).
        self->Hero = before. /print/(h->level)/(h->mood)."#;
    let expected = "Calm nil nil 0 0 2 0.5 nil 2 a nil b 1 {Torn: [1, 9]} [1, 9] nil 0 Calm";
    assert_eq!(game().run(statements, Hero::default()).1, expected);
}

#[test]
fn a_mistake_is_named_and_changes_nothing() {
    let mut game = game();
    for (statement, error) in [
        ("h->levle = 1", "`Hero` has no field `levle`"),
        ("h->level = \"x\"", "`Hero->level` needs a number, not"),
        ("h->level = 256", "`Hero->level` needs a number from 0 to 255, not 256"),
        ("self->Hero = { level: 3, pair: [1] }", "`pair` needs an array of 2"),
        ("h->mood = \"Clam\"", "`Mood` has no variant `Clam`"),
        ("h->mood = { Chasing: { target: 5, patience: 1 } }", "`target` needs an entity"),
        ("h->items = [{ charges: 1 }]", "`Item` needs the field `name`"),
        ("h->items[0] = { name: \"a\" }", "index 0 is outside `Hero->items`"),
        ("h->grid[-1] = 0", "index -1 is outside `Hero->grid`"),
        ("h->home->x = 1", "nil"),
        ("self->Hero = nil", "needs a table"),
        ("t := {}. t[h] = 1", "a path cannot be a key"),
        ("h->scores[1] = 1", "needs a string"),
        ("/print/(self->Tree->branches)", "has no `Tree`"),
        ("/print/(self->Transform)", "this game has no exposed component `Transform`"),
        ("/ecs_insert/self/{ Tree: { _secret: 1 } }", "`Tree` has no field `_secret`"),
    ] {
        let (entity, printed) =
            game.run(&format!("h := self->Hero. {statement}."), Hero::default());
        assert!(printed.starts_with('!') && printed.contains(error), "{statement}: {printed}");
        assert_eq!(game.app.world().get(entity), Some(&Hero::default()), "{statement}");
        assert_eq!(game.heard().failures.last().unwrap().line(), Some(1));
    }
}

#[test]
fn nested_lists_are_replaced_whole() {
    let statements = r#"t := self->Tree. t->branches = [["a", "b"], ["c"]]. t->branches[0] = ["z"]. /print/(t->branches)."#;
    assert_eq!(game().run(statements, Tree::default()).1, r#"[["z"], ["c"]]"#);
}

#[test]
fn paths_through_data_never_run_out() {
    let statements = r#"t := self->Tree. t->branches = /array_of/["a"]/70000. first := t->branches[0].
        total := 0. for i in 0..70000 > total += /len/(t->branches[i]). <
        /print/total/(t->branches[0][0]). /print/(first[0])."#;
    assert_eq!(
        game().run(statements, Tree::default()).1,
        "70000 a ! this path into a list or a map has expired"
    );
}

#[test]
fn a_rotation_may_be_an_angle_and_what_is_hidden_is_never_reset() {
    let mut game = game();
    game.app.expose_to_scripts::<Transform>().expose_to_scripts::<Sprite>();
    let statements = "self->Transform->rotation = 0.5. self->Sprite = /copy/(self->Sprite). /ecs_spawn/{ Sprite: self->Sprite }.
        self->Sprite->rect = { min: /vec2/1/1 }. self->Sprite->rect = { max: /vec2/9/9 }.
        self->Sprite->image_mode = { Tiled: { tile_x: true, tile_y: true, stretch_value: 1 } }.";
    let image = Handle::Uuid(bevy::asset::uuid::Uuid::from_u128(7), default());
    let (entity, printed) = game.run(statements, Sprite::from_image(image.clone()));
    let carrier = game.app.world().entity(entity);
    assert_eq!(carrier.get::<Transform>().unwrap().rotation, Quat::from_rotation_z(0.5));
    let sprite = carrier.get::<Sprite>().unwrap();
    assert_eq!((&sprite.image, sprite.rect), (&image, Some(Rect::new(1.0, 1.0, 9.0, 9.0))));
    assert_eq!(printed, "! a script cannot make a `SpriteImageMode::Tiled`");
}

#[test]
fn a_map_may_have_vectors_as_keys() {
    #[derive(Component, Reflect, Default)]
    struct Grid(HashMap<IVec2, Item>);
    let mut game = game();
    game.app.expose_to_scripts::<Grid>();
    let statements = r#"g := self->Grid. a := /vec2/0/0. b := /vec2/5/5.
        g[a] = { name: "a", charges: 1 }. g[b] = { name: "b", charges: 2 }. g[b] = { name: "c" }. g[a]->charges += 10. g[b]->charges += 20.
        /print/(g[a]->charges)/(g[b]->charges)/(g[b]->name)."#;
    assert_eq!(game.run(statements, Grid::default()).1, "11 22 c");
}
