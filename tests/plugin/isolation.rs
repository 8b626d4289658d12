//! A bad mod cannot take the game, or another mod, with it.

use std::fs;

use nh_core::{ErrorKind, Limit};

use crate::Game;

#[test]
fn under_the_default_limits_a_runaway_names_its_line_and_the_rest_carries_on() {
    for (runaway, limit) in [
        ("loop > <", Limit::Fuel),
        ("/game_update/dt.", Limit::CallDepth),
        ("loop > /push/hoard/(/array_of/0/1000). <", Limit::Memory),
        ("loop > @async > /wait/99. < <", Limit::Tasks),
        ("loop > /print/\"\". <", Limit::LogLines),
        ("loop > /draw_circle/0/0/1/0/0/0/0. <", Limit::DrawCalls),
    ] {
        let bad = format!("hoard := [].\n#game_update(dt) >\n{runaway}\n<");
        let mut game = Game::new(&[
            ("bad.nh", &bad),
            ("good.nh", "n := 0. #game_update() => /print/[(n += 1)]."),
        ]);
        let _loaded_first = game.load("good.nh");
        game.attach("bad.nh");
        game.attach("good.nh");
        assert!(game.frames(3).ends_with("[1] [2] [3]"), "{runaway}");
        let [error] = &game.heard().failures[..] else {
            panic!("{runaway}: {:?}", game.heard().failures)
        };
        assert_eq!(
            (error.kind(), error.file(), error.line()),
            (ErrorKind::Limit(limit), Some("bad.nh"), Some(3))
        );
    }
}

#[test]
fn use_cannot_leave_the_asset_source() {
    for path in [
        "../outside.nh",
        "lib/../../outside.nh",
        "..\\\\outside.nh",
        "/outside.nh",
        "embedded://outside.nh",
    ] {
        let mut game = Game::new(&[("main.nh", &format!("@use \"{path}\"."))]);
        fs::write(game.folder.path().join("outside.nh"), "#main() => /print/\"escaped\".").unwrap();
        game.attach("main.nh");
        assert_eq!(game.frames(2), "");
        let message = game.heard().failures[0].message();
        assert!(
            message.contains("outside the asset folder") || message.contains("relative path"),
            "{message}"
        );
    }
}
