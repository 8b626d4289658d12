//! What a reload does to function values and closures.

use crate::Game;

#[test]
fn a_function_held_in_a_variable_or_table_is_replaced() {
    let source = |n| {
        format!(
            "held := f. t := {{ on: [f] }}. #f() => {n}. #all() => [/held/, /t->on[0]/, held == f]."
        )
    };
    let mut game = Game::new(&source(1));
    game.edit(&source(2));
    assert_eq!(game.call("all"), "[2, 2, true]");
}

#[test]
fn calling_a_function_that_was_removed_names_it() {
    let mut game = Game::new("held := nil. #f() => 1. #main() > held = f. < #use() => /held/.");
    game.edit("held := nil. #use() => /held/.");
    let error = game.vm.call::<()>(game.script, "use", ()).unwrap_err();
    assert_eq!(error.message(), "the function `f` no longer exists");
}

/// What a closure made by `before` gives once `make` has become `after`.
fn closure_after(before: &str, after: &str) -> String {
    let source = |make| format!("live := /make/10/20. #use() => /live/. #make(a, b) > {make} <");
    let mut game = Game::new(&source(before));
    game.call("use");
    game.edit(&source(after));
    game.call("use")
}

#[test]
fn a_live_closure_takes_the_new_body_and_keeps_its_captures() {
    assert_eq!(closure_after("<< \\() => (a += 1).", "<< \\() => (a += 100)."), "111");
    assert_eq!(closure_after("<< \\() => a - b.", "<< \\() => b - a."), "10");
    assert_eq!(closure_after("<< \\() => a.", "<< \\() => (a *= 2)."), "20");
}

#[test]
fn a_closure_keeps_its_body_if_the_captures_do_not_fit() {
    assert_eq!(closure_after("<< \\() => a.", "<< \\() => a + b."), "10");
    assert_eq!(closure_after("<< \\() => a.", "<< 0."), "10");
}

#[test]
fn a_closure_is_not_confused_with_its_neighbours() {
    assert_eq!(closure_after("<< \\() => a.", "[\\() => 0]. << \\() => a."), "10");
    assert_eq!(
        closure_after("f := \\() => a. << f.", "g := \\() => 0. f := \\() => -a. << f."),
        "-10"
    );
    assert_eq!(
        closure_after("<< [\\() => 1, \\() => 2][1].", "<< [\\() => 3, \\() => 4][1]."),
        "4"
    );
    assert_eq!(
        closure_after("<< [\\() => 1, \\() => 2][1].", "<< [\\() => 2, \\() => 1][0]."),
        "2"
    );
}
