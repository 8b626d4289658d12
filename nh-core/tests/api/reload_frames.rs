//! What a reload does to code that is waiting.

use nh_core::Vm;

use crate::{Game, settled_heap};

/// Runs `source` for three ticks, makes the replacements, and gives what the next three print.
#[track_caller]
pub(crate) fn after_edit(
    file: &'static str,
    source: &str,
    edits: &[(&str, &str)],
) -> (String, Vec<String>) {
    let mut game = Game::of_file(Vm::new(), file, source);
    game.ticks(3);
    let edited = edits.iter().fold(source.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "there is no `{old}`");
        text.replace(old, new)
    });
    let reload = game.edit(&edited);
    assert_eq!(reload.outdated, [""; 0]);
    (game.ticks(3), reload.restarted.into_iter().map(|restart| restart.reason).collect())
}

#[track_caller]
fn runs_on(source: &str, edits: &[(&str, &str)], expected: &str) {
    assert_eq!(after_edit("main.nh", source, edits), (expected.to_owned(), Vec::new()));
}

#[track_caller]
fn restarts(source: &str, edits: &[(&str, &str)], expected: &str, reason: &str) {
    let (printed, reasons) = after_edit("main.nh", source, edits);
    assert_eq!(printed, expected);
    assert!(reasons.len() == 1 && reasons[0].contains(reason), "{reasons:?}");
}

const COUNTER: &str = "#main() >
    n := 0.
    loop >
        n += 1.
        /print/n.
        /wait/1.
    <
<";

#[test]
fn a_number_is_edited() {
    runs_on(COUNTER, &[("n += 1", "n += 10")], "14 24 34");
    runs_on(COUNTER, &[("/wait/1", "/wait/2")], "5 6");
}

#[test]
fn lines_come_and_go() {
    runs_on(COUNTER, &[("/print/n.", "/print/n.\n/print/\"+\".")], "5 + 6 + 7 +");
    runs_on(COUNTER, &[("/wait/1.", "/wait/1.\n/print/\"woke\".")], "woke 5 woke 6 woke 7");
    runs_on(COUNTER, &[("n += 1.", "")], "4 4 4");
}

#[test]
fn locals_come_and_go() {
    let with_local = COUNTER.replace("/print/n.", "twice := n * 2. /print/twice.");
    runs_on(COUNTER, &[("/print/n.", "twice := n * 2. /print/twice.")], "10 12 14");
    runs_on(&with_local, &[("twice := n * 2. /print/twice.", "/print/n.")], "5 6 7");
}

#[test]
fn a_new_local_that_is_read_after_the_wait_has_its_value() {
    runs_on(
        COUNTER,
        &[("/print/n.", "half := n / 2."), ("/wait/1.", "/wait/1. /print/half.")],
        "2 2 3",
    );
}

#[test]
fn a_second_wait_is_added_on_either_side() {
    runs_on(COUNTER, &[("/wait/1.", "/wait/1. /print/\"b\". /wait/1.")], "b 5 b");
    runs_on(COUNTER, &[("n += 1.", "n += 1. /yield/.")], "5");
}

#[test]
fn the_remaining_delay_is_kept_unless_the_wait_is_now_shorter() {
    let source = "#main() > loop > /wait/5. /print/\"a\". < <";
    runs_on(source, &[("\"a\"", "\"b\""), ("/5", "/50")], "b");
    runs_on(source, &[("\"a\"", "\"b\""), ("/5", "/1")], "b b b");
}

#[test]
fn functions_are_reordered_and_renamed() {
    let (pattern, main) = (
        "@task #spin(step) > n := 0. loop > n += step. /print/n. /yield/. < <",
        "#main() > /spin/2. <",
    );
    let source = format!("{pattern}\n{main}");
    runs_on(&source, &[(&source, &format!("{main}\n#other() > <\n{pattern}"))], "10 12 14");
    runs_on(&source, &[("spin", "whirl")], "10 12 14");
    runs_on(&source, &[("spin", "whirl"), ("n += step", "n -= step")], "6 4 2");
}

#[test]
fn a_helper_in_which_a_task_waits_is_edited() {
    let source = "#beat(n) > /wait/1. /print/\"old\"/n. < #main() > for i in 0..99 > /beat/i. < <";
    runs_on(source, &[("old", "new")], "new 3 new 4 new 5");
    runs_on(source, &[("/wait/1.", "/print/\"in\". /wait/1.")], "old 3 in old 4 in old 5 in");
}

#[test]
fn a_loop_keeps_its_place_and_takes_its_new_end() {
    let source = "#main() > for i in 0..99 > /print/i. /yield/. < /print/\"end\". <";
    runs_on(source, &[("0..99", "0..5")], "4 end");
    let source = "#main() > for c in \"abcdefgh\" > /print/c. /yield/. < <";
    runs_on(source, &[("/print/c", "/print/c/c")], "e e f f g g");
}

#[test]
fn operands_that_have_been_read_are_kept() {
    let source =
        "n := 0. #slow() > /yield/. << 1. < #main() > loop > /print/((n += 100) + /slow/). < <";
    runs_on(source, &[("<< 1", "<< 2")], "402 502 602");
}

#[test]
fn a_generator_moves_and_keeps_its_count() {
    let source = "@generator #count() > n := 0. loop > n += 1. @yield n. < <
        #main() > for n in /count/ > /print/n. /yield/. < <";
    runs_on(source, &[("@yield n", "@yield -n")], "-5 -6 -7");
    let waiting = source
        .replace("@yield n.", "/yield/. @yield n.")
        .replace("/print/n. /yield/.", "/print/n.");
    runs_on(&waiting, &[("@yield n", "@yield -n")], "-4 -5 -6");
}

#[test]
fn a_deferred_block_runs_as_it_now_is() {
    let source = "#main() > n := 7. @defer > /print/\"old\"/n. < /wait/5. <";
    runs_on(source, &[("old", "new")], "new 7");
}

#[test]
fn a_closure_takes_its_new_body_while_it_waits() {
    let source = "#main() > n := 0. @async > loop > n += 1. /print/n. /yield/. < < <";
    runs_on(source, &[("n += 1", "n += 2")], "6 8 10");
}

#[test]
fn a_live_struct_gains_a_field() {
    let source = "@struct Bat { hp: 2 }. #main() > bat := /Bat/. loop > bat->hp += 1. /print/bat. /yield/. < <";
    let edits = [("hp: 2", "hp: 2, wings: [1]"), ("/print/bat.", "/print/bat->hp/bat->wings.")];
    runs_on(source, &edits, "7 [1] 8 [1] 9 [1]");
}

#[test]
fn a_task_restarts_when_the_edit_could_not_show_otherwise() {
    restarts(COUNTER, &[("n := 0", "n := 50")], "51 52 53", "main.nh:2");
    restarts(COUNTER, &[("/wait/1.", ">>.")], "1", "wait");
}

#[test]
fn a_restart_gives_each_argument_to_its_own_parameter() {
    let source =
        "@task #show(a, b) > n := 0. loop > /print/a/n. /wait/9. < < #main() > /show/1/2. <";
    for params in ["(b, a)", "(a)"] {
        restarts(
            source,
            &[("(a, b)", params), ("/show/1/2.", ""), ("n := 0", "n := 5")],
            "1 5",
            "edited",
        );
    }
    // The parameters change places in one edit, and the task restarts in the next.
    let mut game = Game::new(source);
    let swapped = source.replace("(a, b)", "(b, a)");
    assert_eq!(game.edit(&swapped).restarted, []);
    game.edit(&swapped.replace("n := 0", "n := 5"));
    assert_eq!(game.ticks(1), "1 0 1 5");
}

#[test]
fn a_new_parameter_never_takes_the_value_of_another() {
    let source = "#show(a, b) > loop > /print/b. /yield/. < < #main() > loop > /show/1/2. < <";
    restarts(source, &[("(a, b)", "(b, c)"), ("/print/b", "/print/b/c")], "1 2 1 2 1 2", "`c`");
    // A task gains a parameter in one edit, and uses it in the next.
    let source = "@task #show(a) > loop > /yield/. /print/a. < < #main() > /show/1. <";
    let (mut game, longer) =
        (Game::new(source), source.replace("(a)", "(a, n)").replace("/1.", "/1/2."));
    for edited in [longer.clone(), longer.replace("/print/a", "/print/n")] {
        assert_eq!(game.edit(&edited).outdated, ["show"]);
        assert_eq!(game.ticks(2), "1 1");
    }
}

#[test]
fn parameters_and_loop_variables_are_renamed() {
    let source = "@task #go(step) > loop > for k in 0..99 > /print/(k * step). /yield/. < < < #main() > /go/2. <";
    runs_on(source, &[("step", "by")], "8 10 12");
    runs_on(source, &[("for k", "for lap"), ("(k *", "(lap *")], "8 10 12");
    let source = "#main() > loop > /print/\"lap\". loop 5 > /yield/. < < <";
    runs_on(source, &[("loop 5 >", "for k in 0..5 > /print/k.")], "4 lap 0 1");
}

#[test]
fn a_local_that_only_names_a_constant_follows_it() {
    let source = "@const A := 1. #main() > a := A. b := A. loop > b += 1. /print/a/b. /yield/. < <";
    runs_on(source, &[("A := 1", "A := 9")], "9 6 9 7 9 8");
}

#[test]
fn a_helper_becomes_a_task() {
    let source = "#slow() > /wait/2. << 7. < #main() > loop > got := /slow/. /print/got. < <";
    let edits = [("#slow", "@task #slow"), ("/print/got", "/print/(/join/got)")];
    restarts(source, &edits, "7", "now a task");
}

#[test]
fn a_thousand_reloads_leave_memory_flat() {
    let source = |n: usize| {
        format!(
            "@struct Bat {{ hp: {n} }}. scale := \\(x) => x * {n}. bats := [/Bat/].
             @generator #count() > loop > @yield {n}. < <
             #pause() > /wait/1. << \"v{n}\". <
             @task #fly(i) > @defer > /print/{n}. < for k in /count/ > i += /scale/k. /pause/. < <
             #main() > for i in 0..20 > /fly/i. < <"
        )
    };
    let mut game = Game::new(&source(0));
    let mut heap_after = |edits: std::ops::Range<usize>| {
        for n in edits {
            assert_eq!(game.edit(&source(n)).tasks_kept, 20);
            game.ticks(1);
        }
        settled_heap(&mut game.vm)
    };
    assert_eq!(heap_after(1000..1100), heap_after(1100..2100));
}
