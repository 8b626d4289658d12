//! What a reload does to tasks.

use crate::Game;

#[test]
fn an_untouched_task_goes_on_and_sees_new_helpers_and_constants() {
    let source = |step, word| {
        format!(
            "@const STEP := {step}. #say(n) => /print/(\"{word}\" + /str/n). #main() > n := 0. loop > n += STEP. /say/n. /wait/3. < <"
        )
    };
    let mut game = Game::new(&source(1, "a"));
    assert_eq!(game.ticks(4), "a1 a2");
    assert_eq!(
        game.edit(&source(10, "b")).to_string(),
        "kept 0 globals and 1 task; replaced STEP, say"
    );
    assert_eq!((game.ticks(1), game.ticks(1)), (String::new(), "b12".into()));
}

#[test]
fn a_moved_task_reports_its_new_line() {
    let source = "#main() > /yield/. /panic/\"here\". <";
    let mut game = Game::new(source);
    game.edit(&format!("\n\n{source}"));
    assert_eq!(game.vm.tick()[0].line(), Some(3));
}

#[test]
fn a_task_in_an_endless_loop_restarts_with_its_arguments_and_without_its_children() {
    let source = |word| {
        format!(
            "@task #child() > loop > /yield/. /print/\"child\". < <
             @task #pattern(n) > @defer > /print/\"undo\". < /print/\"{word}\"/n. n = 0. /child/. loop > /wait/99. < <
             #main() > /join/(/pattern/7). /print/\"joined\". <"
        )
    };
    let mut game = Game::new(&source("old"));
    assert_eq!(game.ticks(1), "old 7 child");
    let reload = game.edit(&source("new"));
    assert_eq!((&*reload.restarted[0].function, reload.tasks_kept), ("pattern", 1));
    assert_eq!(game.ticks(2), "undo new 7 child");
    assert_eq!(game.ticks(2), "child child");
}

#[test]
fn a_task_waiting_in_a_helper_takes_its_shorter_wait() {
    let source = |n| {
        format!("#pause() > /wait/{n}. < #main() > /print/\"start\". /pause/. /print/\"end\". <")
    };
    let mut game = Game::new(&source(50));
    game.edit(&source(1));
    assert_eq!(game.ticks(2), "start end");
}

#[test]
fn a_task_that_cannot_start_again_runs_on_unless_its_function_is_gone() {
    let mut game = Game::new(
        "@task #a() > /wait/9. < @task #b(x) > /wait/2. /print/x. < #main() > /a/. /b/1. <",
    );
    let reload = game.edit("@task #b(x, y) > /wait/2. /print/y. < #main() > <");
    assert_eq!((reload.cancelled, reload.outdated), (vec!["a".into()], vec!["b".into()]));
    assert_eq!(game.ticks(9), "1");
    assert_eq!(game.vm.task_count(game.script), 0);
}

#[test]
fn a_failed_task_starts_again_once_it_is_edited() {
    let source = |n| {
        format!("@task #pattern() > /print/(6 / {n}). < #main() > loop 3 > /pattern/. /yield/. < <")
    };
    let mut game = Game::new(&source(0));
    let failures: usize = (0..5).map(|_| game.vm.tick().len()).sum();
    assert_eq!(failures, 3);
    game.edit(&source(2));
    assert_eq!(game.ticks(3), "3");
    game.edit(&source(3));
    assert_eq!(game.ticks(3), "");
}

#[test]
fn a_failed_task_stays_ended_if_its_parent_was_cancelled() {
    let source = |n| {
        format!(
            "@task #bad() > /print/(6 / {n}). < #main() > /cancel/(@async > /bad/. /wait/9. <). <"
        )
    };
    let mut game = Game::new(&source(0));
    assert_eq!(game.vm.take_errors().len(), 1);
    game.edit(&source(2));
    assert_eq!(game.ticks(2), "");
}
