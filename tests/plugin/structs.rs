//! A script's own structs as components.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Limits;

use crate::Game;

const STRUCTS: &str = "@struct Foe { hp: 3, drops: [] }. @struct Stunned {}.";

fn run(statements: &str) -> String {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Transform>();
    game.start_in("", &format!("{STRUCTS} #game_init() > {statements} <")).1
}

#[test]
fn a_struct_is_inserted_read_written_and_removed() {
    let statements =
        "a := /ecs_spawn/{ Foe: { hp: 5 } }. b := /ecs_spawn/. /ecs_insert/b/{ Foe: /Foe/ }.
        a->Foe->hp -= 1. /push/a->Foe->drops/\"key\". b->Foe = { hp: 9 }.
        /print/a->Foe/b->Foe.
        /ecs_remove/a/\"Foe\".
        /print/(/ecs_has/a/\"Foe\")/(/ecs_has/b/\"Foe\").";
    assert_eq!(run(statements), "Foe {hp: 4, drops: [\"key\"]} Foe {hp: 9, drops: []} false true");
}

#[test]
fn queries_mix_structs_with_the_games_components() {
    let statements = "all := [
            /ecs_spawn/{ Foe: {}, Transform: {} }, /ecs_spawn/{ Foe: {}, Stunned: {} },
            /ecs_spawn/{ Transform: {} }, /ecs_spawn/{ Foe: {} }].
        /ecs_despawn/all[3].
        show := \\(found) => /print/(/map/found/\\(it) => /find/all/it).
        /show/(/ecs_query/\"Foe\"). /show/(/ecs_query/\"Foe\"/\"Transform\").
        /show/(/ecs_query/\"Foe\"/\"!Transform\"). /show/(/ecs_query/\"Transform\"/\"!Foe\").
        /show/(/ecs_query/\"Stunned\"/\"Foe\").";
    assert_eq!(run(statements), "[0, 1] [0] [1] [2] [1]");
}

#[test]
fn a_mistake_is_named_and_changes_nothing() {
    for (statement, error) in [
        ("/ecs_spawn/{ Foe: { mana: 1 }, Transform: {} }.", "has no field `mana`"),
        ("/ecs_spawn/{ Foe: {}, Transform: 5 }.", "needs a table"),
        ("/ecs_spawn/{ Foe: /Stunned/ }.", "`Foe` needs a table of its fields"),
        ("/print/self->Foe.", "has no `Foe`"),
        (
            "gone := /ecs_spawn/{ Stunned: {} }. /ecs_despawn/gone. /print/gone->Stunned.",
            "has been despawned",
        ),
        ("/ecs_query/\"~Foe\".", "cannot tell when"),
        ("/ecs_query/\"!Foe\".", "only what to leave out"),
    ] {
        let outcome = run(&format!(
            "@defer > /print/(/ecs_query/\"Foe\")/(/ecs_query/\"Transform\"). < {statement}"
        ));
        assert!(
            outcome.starts_with("[] [] !") && outcome.contains(error),
            "{statement}: {outcome}"
        );
    }
}

#[test]
fn the_structs_of_despawned_entities_are_freed() {
    let mut limits = Limits::default();
    limits.memory_bytes = 1 << 20;
    let mut game = Game::with(NhPlugin::default().with_limits(limits), &[]);
    let churn = "loop 500 > /ecs_despawn/(/ecs_spawn/{ Foe: { drops: /array_of/0/5000 } }). < /print/\"done\".";
    assert_eq!(game.start_in("", &format!("{STRUCTS} #main() > {churn} <")).1, "done");
}

#[test]
fn structs_follow_an_edit_and_a_save_and_outlast_self_for_on_unload() {
    let source = |fields| {
        format!(
            "@struct Foe {{ {fields} }}.
            #game_init() => /ecs_insert/self/{{ Foe: {{}} }}.
            #game_tick() > for foe in /ecs_query/\"Foe\" > foe->Foe->hp += 1. /print/foe->Foe. < <
            #on_unload() => /print/self->Foe->hp."
        )
    };
    let mut game = Game::new(&[("a.nh", &source("hp: 0"))]);
    game.attach("a.nh");
    game.frames(2);
    let snapshot = game.saved();

    let mut later = Game::new(&[("a.nh", &source("hp: 0, mana: 7"))]);
    let carrier = later.attach("a.nh");
    later.app.world_mut().restore_scripts(&snapshot).unwrap();
    assert_eq!(later.outcome(1), "Foe {hp: 3, mana: 7}");
    later.app.world_mut().despawn(carrier);
    assert_eq!(later.outcome(1), "3");
}
