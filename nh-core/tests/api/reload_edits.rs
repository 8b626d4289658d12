//! Edits that must cost no progress and repeat no effect, and what a reload says of those that cannot show.

use nh_core::{CaveatKind, Reload, Vm};

use crate::{Game, compile};

/// A game whose `game_init` has run, and then `ticks` ticks.
fn played(source: &str, ticks: usize) -> Game {
    let mut game = Game::new(source);
    if source.contains("#game_init") {
        game.call("game_init");
    }
    game.ticks(ticks);
    game
}

fn caveats(reload: &Reload) -> Vec<(CaveatKind, usize)> {
    reload.caveats.iter().map(|caveat| (caveat.kind, caveat.line)).collect()
}

const QUEST: &str = "coins := 0.
#main() >
    /print/\"prologue\".
    coins += 50.
    loop 100 > /wait/2. /print/coins. <
<";

#[test]
fn an_edit_behind_a_task_that_will_end_repeats_nothing_and_is_named() {
    let mut game = played(QUEST, 3);
    let reload = game.edit(&QUEST.replace("prologue", "Prologue"));
    assert_eq!((caveats(&reload), game.ticks(2)), (vec![(CaveatKind::NotShown, 3)], "50".into()));
    assert!(reload.to_string().contains("main.nh:3 did not show"), "{reload}");
}

#[test]
fn only_a_live_edit_restarts_an_endless_task() {
    let source = QUEST.replace("loop 100", "loop");
    let edited = source.replace("prologue", "Prologue");
    let mut live = played(&source, 3);
    let mut loaded = Game::loaded(Vm::new(), &live.saved());
    assert_eq!((live.edit(&edited).restarted.len(), live.ticks(3)), (1, "Prologue 100".into()));
    assert_eq!((loaded.edit(&edited).restarted.len(), loaded.ticks(2)), (0, "50".into()));
}

#[test]
fn a_task_for_each_bullet_does_not_fire_again() {
    let source = |speed| {
        format!(
            "fired := 0. @task #bullet() > fired += 1. speed := {speed}. /wait/100. /print/speed. <
             #main() > loop > /bullet/. /yield/. < <"
        )
    };
    let mut game = played(&source(1), 9);
    game.edit(&source(2));
    game.ticks(1);
    assert_eq!(game.global("fired"), "11");
}

#[test]
fn a_wait_that_was_too_long_is_cut_short_in_both_languages() {
    let nh = "#main() > loop > /wait/DELAY. /print/\"up\". < <";
    let ph3 =
        "function Rest(n) { loop(n) { yield; } } task T { loop { Rest(DELAY); WriteLog(\"up\"); } }
        @Initialize { T; } @MainLoop { yield; }";
    for (file, source) in [("main.nh", nh), ("main.dnh", ph3)] {
        let mut game = Game::of_file(Vm::new(), file, &source.replace("DELAY", "9000"));
        game.ticks(5);
        game.edit(&source.replace("DELAY", "4"));
        assert_eq!(game.ticks(5), "up", "{file}");
    }
}

#[test]
fn a_failed_task_goes_on_from_its_statement_even_after_a_save() {
    let source = |share| {
        format!(
            "coins := 0. #main() > coins += 50. for n in 0..9 > /yield/. /print/n/(coins / {share}). < <"
        )
    };
    let mut game = played(&source("1"), 2);
    game.edit(&source("(n - n)"));
    assert_eq!(game.vm.tick().len(), 1);
    let loaded = Game::loaded(Vm::new(), &game.saved());
    for mut game in [game, loaded] {
        assert_eq!(game.edit(&source("2")).resumed, ["main"]);
        assert_eq!(game.ticks(1), "2 25 3 25");
    }
}

#[test]
fn trying_set_up_again_leaves_one_of_each_task() {
    let source = |divisor| {
        format!(
            "@task #hum() > loop > /yield/. /print/\"hum\". < < #game_init() > /hum/. x := {divisor}. /print/(1 / x). <"
        )
    };
    let mut game = Game::new(&source("0"));
    for divisor in ["0 * 2", "1"] {
        assert!(game.vm.call::<()>(game.script, "game_init", ()).is_err());
        game.edit(&source(divisor));
    }
    game.call("game_init");
    assert_eq!(game.ticks(1), "1 hum");
}

#[test]
fn a_new_line_of_set_up_runs_if_it_stands_alone() {
    let mut game = played("#game_init() > /print/\"once\". <", 1);
    let reload = game.edit(
        "lanes := 0. @task #hum() > /yield/. /print/lanes. <
         #game_init() > /print/\"once\". lanes = 3 * 2. /hum/. <",
    );
    assert_eq!((caveats(&reload), game.ticks(1)), (vec![], "6".into()));

    let source = |more| {
        format!(
            "let lanes; task Hum {{ yield; WriteLog(lanes); }} @Initialize {{ WriteLog(0); {more} }} @MainLoop {{ yield; }}"
        )
    };
    let mut game = Game::of_file(Vm::new(), "main.dnh", &source(""));
    game.ticks(2);
    game.edit(&source("lanes = \"six\"; Hum;"));
    assert_eq!(game.ticks(2), "six");
}

#[test]
fn a_new_global_that_set_up_cannot_give_its_value_is_named() {
    let mut game = played("#game_init() > roll := /rng_int/6. /print/roll. <", 1);
    let reload =
        game.edit("luck := 0.\n#game_init() > roll := /rng_int/6. /print/roll.\nluck = roll. <");
    assert_eq!(caveats(&reload), [(CaveatKind::MayBeWrong, 3)]);
}

#[test]
fn an_edit_to_a_task_that_has_ended_is_named() {
    let source = |ways| {
        format!(
            "@task #fan(ways) > loop > /wait/9. < <\n@task #open() > /fan/{ways}. <\n#main() > /open/. <"
        )
    };
    assert_eq!(caveats(&played(&source(3), 1).edit(&source(7))), [(CaveatKind::NotShown, 2)]);
}

#[test]
fn a_global_keeps_its_value_through_a_change_of_wording() {
    let source = "tally := 5. #main() > loop > /yield/. tally += 1. /print/tally. < <";
    for edited in [
        source.replace("tally", "count"),
        source.replace("tally := 5.", "@const FIRST := 5. tally := FIRST."),
        source.replace("tally", "_tally"),
    ] {
        let mut game = played(source, 2);
        game.edit(&edited);
        assert_eq!(game.ticks(1), "8", "{edited}");
    }
    let mut game = played(source, 2);
    let main = source.replace("tally := 5.", "@use \"state.nh\".");
    let moved = compile(&game.vm, &[("main.nh", &main), ("state.nh", "tally := 5.")]).unwrap();
    game.vm.reload(game.script, &moved).unwrap();
    assert_eq!(game.ticks(1), "8");
}

#[test]
fn a_field_leaves_with_its_literal_unless_play_has_changed_it() {
    let mut game = played("hero := { hp: 9, slip: 1, xp: 0 }. #main() > hero->xp = 4. <", 1);
    let reload = game.edit("hero := { hp: 9 }. #main() > hero->xp = 4. <");
    assert_eq!(
        (reload.removed, game.global("hero")),
        (vec!["hero->slip".into()], "{hp: 9, xp: 4}".into())
    );
}

#[test]
fn what_points_into_a_constant_or_a_data_file_sees_the_edit() {
    let rest = "pet := nil. #main() > pet = KINDS[0]. < #look() => [pet->pace, pet == KINDS[1]].";
    let mut game = played(&format!("@const KINDS := [{{ name: \"eel\", pace: 1 }}]. {rest}"), 1);
    game.edit(&format!(
        "@const KINDS := [{{ name: \"ray\", pace: 7 }}, {{ name: \"eel\", pace: 3 }}]. {rest}"
    ));
    assert_eq!(game.call("look"), "[3, true]");

    let main = format!("@use \"kinds.ron\" as KINDS. {rest}");
    let mut game = Game::new("");
    for data in
        ["[(name: \"eel\", pace: 1)]", "[(name: \"ray\", pace: 7), (name: \"eel\", pace: 3)]"]
    {
        let program = compile(&game.vm, &[("main.nh", &main), ("kinds.ron", data)]).unwrap();
        game.vm.reload(game.script, &program).unwrap();
        if game.global("pet") == "nil" {
            game.call("main");
        }
    }
    assert_eq!(game.call("look"), "[3, true]");
}

#[test]
fn a_shifted_enum_and_a_renamed_field_are_named() {
    let source = "@enum Tide { LOW, HIGH }.
        tide := LOW. crabs := [].
        #main() > tide = HIGH. /push/crabs/{ legs: 8 }.
        loop 99 > /yield/. crabs[0]->legs -= 1. < <";
    for (old, new, line) in [("LOW, HIGH", "LOW, MID, HIGH", 1), ("legs", "limbs", 4)] {
        let reload = played(source, 1).edit(&source.replace(old, new));
        assert_eq!(caveats(&reload)[0], (CaveatKind::MayBeWrong, line), "{reload}");
    }
    assert_eq!(caveats(&played(source, 1).edit(&source.replace("HIGH }", "HIGH, FLOOD }"))), []);
}

#[test]
fn loading_the_save_of_another_script_is_a_warning() {
    let mut game = Game::loaded(Vm::new(), &played(QUEST, 3).saved());
    game.file = "pond.nh";
    let reload =
        game.edit("depth := 2.5. #ripple(x) => x * depth. #game_tick() > depth = /ripple/depth. <");
    assert!(reload.to_string().contains("a save of another script"), "{reload}");
}

#[test]
fn a_waiting_task_gains_the_nested_routines_that_an_edit_adds_or_changes() {
    let source = |calls, routines| {
        format!(
            "task Outer {{ let word = \"kept\"; loop(99) {{ yield; {calls} }} {routines} }}
            @Initialize {{ Outer; }} @MainLoop {{ yield; }}"
        )
    };
    let first = source("A;", "function A { WriteLog(\"a\"); }");
    for (calls, routines, printed) in [
        ("A; B;", "function A { WriteLog(\"a\"); } task B { WriteLog(word); }", "a kept"),
        ("A;", "function A { WriteLog(word); }", "kept"),
        (
            "A;",
            "function A { B(2); } function B(n) { if (n > 0) { B(n - 1); } else { WriteLog(word); } }",
            "kept",
        ),
    ] {
        let mut game = Game::of_file(Vm::new(), "main.dnh", &first);
        game.ticks(3);
        let reload = game.edit(&source(calls, routines));
        assert_eq!((game.ticks(1), reload.restarted.len()), (printed.into(), 0), "{routines}");
    }
}
