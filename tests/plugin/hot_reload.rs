//! Edits, saved in each of the ways that editors save them.

use std::fs;
use std::time::{Duration, Instant};

use crate::Game;

/// Prints a word, and a count that must never start again.
fn counter(word: &str) -> String {
    format!("count := 0.\n#game_tick() => /print/\"{word}\"/(count += 1).")
}

fn playing(files: &[(&str, &str)]) -> Game {
    let mut game = Game::new(files);
    game.attach("main.nh");
    game.run_until(|game| game.printed.borrow().len() >= 3);
    game
}

impl Game {
    /// Runs until `word` is printed, and checks that no tick was lost or counted twice on the way.
    fn shows(&mut self, word: &str) {
        self.run_until(|game| {
            game.printed.borrow().last().is_some_and(|line| line.starts_with(word))
        });
        for (count, line) in (1..).zip(self.printed.borrow().iter()) {
            assert!(line.ends_with(&format!(" {count}")), "tick {count} printed {line}");
        }
    }

    /// Runs for longer than the watcher takes, so that it has acted if it is going to.
    fn let_the_watcher_act(&mut self) {
        let started = Instant::now();
        self.run_until(|_| started.elapsed() > Duration::from_millis(900));
    }
}

#[test]
fn overwriting() {
    let mut game = playing(&[("main.nh", &counter("old"))]);
    game.write("main.nh", &counter("new"));
    game.shows("new");
    game.let_the_watcher_act();
    assert_eq!(game.heard().reloads, ["kept 1 global and 0 tasks; replaced game_tick"]);
}

#[test]
fn saving_by_rename() {
    let mut game = playing(&[("main.nh", &counter("old"))]);
    for (word, lingers) in [("quick", false), ("slow", true)] {
        game.write("main.nh.tmp", &counter(word));
        if lingers {
            game.let_the_watcher_act();
        }
        fs::rename(game.path("main.nh.tmp"), game.path("main.nh")).unwrap();
        game.shows(word);
    }
}

#[test]
fn deleting_and_recreating() {
    let mut game = playing(&[("main.nh", &counter("old"))]);
    fs::remove_file(game.path("main.nh")).unwrap();
    game.let_the_watcher_act();
    game.shows("old");
    game.write("main.nh", &counter("new"));
    game.shows("new");
    assert!(game.heard().failures.is_empty());
}

#[test]
fn an_empty_file_and_an_unchanged_one_do_nothing() {
    let mut game = playing(&[("main.nh", &counter("old"))]);
    for text in ["", &counter("old")] {
        game.write("main.nh", text);
        game.let_the_watcher_act();
    }
    assert!(game.heard().failures.is_empty() && game.heard().reloads.is_empty());
    game.write("main.nh", &counter("new"));
    game.shows("new");
}

#[test]
fn a_syntax_error_and_its_fix() {
    let mut game = playing(&[("main.nh", &counter("old"))]);
    game.write("main.nh", &format!("{}\n#broken( >", counter("never")));
    game.run_until(|game| !game.heard().failures.is_empty());
    game.let_the_watcher_act();
    assert!(
        matches!(&game.heard().failures[..], [only] if (only.file(), only.line()) == (Some("main.nh"), Some(3)))
    );
    game.shows("old");
    game.write("main.nh", &counter("new"));
    game.shows("new");
}

#[test]
fn an_instance_attached_while_the_file_is_broken_runs_the_last_good_code() {
    let mut game = playing(&[("main.nh", &counter("old"))]);
    game.write("main.nh", "#broken(");
    game.run_until(|game| !game.heard().failures.is_empty());
    game.attach("main.nh");
    assert!(game.frames(1).ends_with(" old 1"));
}

#[test]
fn a_file_that_is_broken_or_empty_at_first_load_starts_once_it_is_fixed() {
    for broken in ["#main( >", "n := 1 / 0.", ""] {
        let mut game = Game::new(&[("main.nh", broken)]);
        game.attach("main.nh");
        game.frames(2);
        assert_eq!(game.heard().failures.len(), usize::from(!broken.is_empty()));
        game.write("main.nh", "#game_init() => /print/\"init\". #main() => /print/\"main\".");
        game.run_until(|game| *game.printed.borrow() == ["init", "main"]);
    }
}

const USES_WORD: &str =
    "@use \"lib/words.nh\". count := 0. #game_tick() => /print/WORD/(count += 1).";

#[test]
fn editing_a_used_file() {
    let mut game = playing(&[
        ("main.nh", USES_WORD),
        ("lib/words.nh", "@use \"../deep.nh\"."),
        ("deep.nh", "WORD := \"old\"."),
    ]);
    game.write("deep.nh", "");
    game.let_the_watcher_act();
    game.write("deep.nh", "WORD := \"new\".");
    game.shows("new");
    assert!(game.heard().failures.is_empty());
}

#[test]
fn creating_a_used_file_that_was_missing() {
    let mut game = Game::new(&[("main.nh", USES_WORD)]);
    game.attach("main.nh");
    game.frames(1);
    assert_eq!(
        game.heard().failures[0].message(),
        "cannot read `lib/words.nh`: there is no such file"
    );
    game.write("lib/words.nh", "WORD := \"found\".");
    game.shows("found");
}

#[test]
fn editing_a_data_file() {
    let main = "@use \"w.ron\" as w. count := 0. #game_tick() => /print/w->word/(count += 1).";
    let mut game = playing(&[("main.nh", main), ("w.ron", "(word: \"old\")")]);
    game.write("w.ron", "(word: \"new\")");
    game.shows("new");
}

#[test]
fn editing_scripts_that_use_each_other() {
    let other = |word| format!("@use \"../main.nh\". WORD := \"{word}\".");
    let mut game = playing(&[("main.nh", USES_WORD), ("lib/words.nh", &other("old"))]);
    let _loaded_too = game.load("lib/words.nh");
    game.write("lib/words.nh", &other("new"));
    game.shows("new");
}

#[test]
fn on_reload_runs_and_the_opening_hooks_do_not() {
    let source = |word| {
        format!(
            "#game_init() => /print/\"init\". #main() => /print/\"main\". #on_reload() => /print/\"{word}\"."
        )
    };
    let mut game = Game::new(&[("main.nh", &source("old"))]);
    game.attach("main.nh");
    game.frames(1);
    game.write("main.nh", &source("new"));
    game.run_until(|game| !game.printed.borrow().is_empty());
    assert_eq!(*game.printed.borrow(), ["new"]);
}
