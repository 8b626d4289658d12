//! What a reload does to globals.

use nh_core::Vm;

use crate::{Game, compile, settled_heap};

const BUMP: &str = "#bump() > score += 1. <";

#[test]
fn a_global_keeps_its_value_unless_its_initialiser_changed() {
    let mut game = Game::new(&format!("score := 0. lives := 3. {BUMP}"));
    game.call("bump");
    let reload = game.edit(&format!("fresh := 1. lives := 5.\nscore :=  /* none yet */ 0. {BUMP}"));
    assert_eq!(reload.to_string(), "kept 1 global and 0 tasks; reset lives; added fresh");
    assert_eq!([game.global("score"), game.global("lives"), game.global("fresh")], ["1", "5", "1"]);
}

#[test]
fn the_same_source_changes_nothing() {
    let source = "roll := /rng_int/1000.";
    let mut game = Game::new(source);
    let before = game.global("roll");
    assert!(!game.edit(source).changed);
    assert_eq!(game.global("roll"), before);
}

#[test]
fn only_new_and_changed_fields_of_a_table_are_set() {
    let source = |fields: &str| {
        format!(
            "hero := {{ hp: 9, bag: [], {fields} }}. alias := hero. #hurt() > hero->hp = 1. hero->legs->tired = true. <"
        )
    };
    let mut game = Game::new(&source("legs: { speed: 2, tired: false }"));
    game.call("hurt");
    let reload = game.edit(&source("legs: { speed: 4, tired: false }, mana: 7"));
    assert_eq!(
        (reload.reset, reload.added),
        (vec!["hero->legs->speed".into()], vec!["hero->mana".into()])
    );
    assert_eq!(game.global("alias"), "{hp: 1, bag: [], legs: {speed: 4, tired: true}, mana: 7}");
}

#[test]
fn what_was_computed_from_a_changed_value_is_computed_again() {
    let source = |base: i32| {
        format!(
            "BASE := {base}. @const K := {base} * 10. @const ROW := [K].
             twice := BASE * 2. via := /read/ + twice. from_const := K. list := [BASE].
             hp := BASE. #read() => BASE. #hurt() > hp -= 1. <"
        )
    };
    let mut game = Game::new(&source(1));
    game.edit(&source(5));
    let values = ["twice", "via", "from_const", "ROW", "list", "hp"].map(|name| game.global(name));
    assert_eq!(values, ["10", "15", "50", "[50]", "[1]", "1"]);
}

#[test]
fn a_global_that_vanishes_and_comes_back_has_its_value() {
    let mut game = Game::new(&format!("score := 0. {BUMP}"));
    game.call("bump");
    game.edit("other := 1.");
    game.edit("other := 2.");
    game.edit(&format!("score := 0. {BUMP}"));
    assert_eq!(game.global("score"), "1");
}

#[test]
fn a_failing_initialiser_changes_nothing() {
    let rest = "log := [1]. deep := { inner: { n: 1 } }. #roll() => /rng_int/1000000.
        #spoil() > score = 99. /push/log/2. deep->inner->n = 2. /rng_int/5. @async > loop > /print/1. /yield/. < < << 1 / 0. <";
    let mut game =
        Game::new(&format!("score := 5. hero := {{ hp: 1 }}. #name() => \"old\". {rest}"));
    let error = game.try_edit(&format!(
        "score := 6. hero := {{ hp: 2, mp: 3 }}. #name() => \"new\". {rest} bad := /spoil/."
    ));
    assert_eq!(error.unwrap_err().message(), "division by zero");
    assert_eq!(
        ["score", "hero", "log", "deep"].map(|name| game.global(name)),
        ["5", "{hp: 1}", "[1]", "{inner: {n: 1}}"]
    );
    assert_eq!((game.call("name"), game.call("roll")), ("old".into(), "270369".into()));
    assert_eq!((game.ticks(3), game.vm.task_count(game.script)), ("1".into(), 0));
}

#[test]
fn a_used_file_and_a_data_file_reload_like_the_main_one() {
    let files = |speed, waves| {
        let main = "@use \"rules.nh\". @use \"w.ron\" as waves. score := 0. count := /len/waves. #bump() > score += SPEED. <";
        [("main.nh", main), ("rules.nh", speed), ("w.ron", waves)]
    };
    let mut vm = Vm::new();
    let script = vm.load(&compile(&vm, &files("SPEED := 1.", "[(n: 1)]")).unwrap()).unwrap();
    vm.call::<()>(script, "bump", ()).unwrap();
    vm.reload(script, &compile(&vm, &files("SPEED := 10.", "[(n: 1), (n: 2)]")).unwrap()).unwrap();
    vm.call::<()>(script, "bump", ()).unwrap();
    assert_eq!(["score", "count"].map(|name| vm.global::<i64>(script, name).unwrap()), [11, 2]);
}

#[test]
fn instances_of_one_program_reload_apart() {
    let mut vm = Vm::new();
    let [old, new] = ["", "extra := 10 / score."]
        .map(|more| vm.compiler().compile("a.nh", format!("score := 0. {BUMP} {more}")).unwrap());
    let [bumped, idle] = [(); 2].map(|()| vm.load(&old).unwrap());
    vm.call::<()>(bumped, "bump", ()).unwrap();
    assert!(vm.reload(idle, &new).is_err() && vm.reload(bumped, &new).is_ok());
    assert_eq!(vm.global::<i64>(bumped, "extra").unwrap(), 10);
    assert!(vm.global::<i64>(idle, "extra").is_err() && vm.call::<()>(idle, "bump", ()).is_ok());
}

#[test]
fn old_code_is_freed() {
    let source = |n: usize| {
        format!(
            "f := \\() => {n}. t := {{ a: {n} }}. #main() > loop > /f/. /wait/{}. < <",
            n % 7 + 1
        )
    };
    let mut game = Game::new(&source(0));
    let mut after = |edits: std::ops::Range<usize>| {
        for n in edits {
            game.edit(&source(n));
            game.ticks(1);
        }
        settled_heap(&mut game.vm)
    };
    assert!(after(1..100) + 8000 > after(100..1100));
}
