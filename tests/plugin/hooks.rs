//! When hooks run, and when instances start and end.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::{Game, TICK};

const EVERY_HOOK: &str = r#"
#game_init() => /print/"init".
#main() > @defer > /print/"undo". < loop > /print/"task". /yield/. < <
#game_tick() => /print/"tick".
#game_update(dt) => /print/"update".
#game_render() => /print/"render".
#on_unload() => /print/"unload".
"#;

#[test]
fn hooks_run_in_order_from_the_first_frame_to_the_despawn() {
    let mut game = Game::new(&[("a.nh", EVERY_HOOK)]);
    let entity = game.attach("a.nh");
    assert_eq!(game.frames(1), "init task task tick update render");
    game.set_frame_time(TICK * 2);
    assert_eq!(game.frames(1), "task tick task tick update render");
    game.app.world_mut().despawn(entity);
    assert_eq!(game.frames(3), "unload undo");
    assert_eq!(game.heard().loads, 1);
}

#[test]
fn leaving_the_app_unloads() {
    let mut game = Game::new(&[("a.nh", "#on_unload() => /print/\"bye\".")]);
    game.attach("a.nh");
    game.frames(1);
    game.app.world_mut().write_message(AppExit::Success);
    assert_eq!(game.frames(1), "bye");
}

#[test]
fn dt_is_whole_milliseconds_with_the_remainder_carried() {
    let mut game = Game::new(&[("a.nh", "#game_update(dt) => /print/dt.")]);
    game.attach("a.nh");
    let times: Vec<i64> = game.frames(60).split(' ').map(|dt| dt.parse().unwrap()).collect();
    assert!(times.iter().all(|dt| [16, 17].contains(dt)));
    assert_eq!(times.iter().sum::<i64>(), 1000);
}

#[test]
fn instances_have_their_own_globals_and_run_in_the_order_attached() {
    let mut game = Game::new(&[("a.nh", "n := 0. #game_update() => /print/(n += 1).")]);
    let first = game.attach("a.nh");
    game.frames(2);
    let script = game.app.world().get::<Script>(first).unwrap().clone();
    game.app.world_mut().spawn(script);
    assert_eq!(game.frames(2), "3 1 4 2");
}

#[test]
fn another_handle_starts_another_instance() {
    let mut game = Game::new(&[
        ("a.nh", "#on_unload() => /print/\"a\"."),
        ("b.nh", "#main() => /print/\"b\"."),
    ]);
    let (other, entity) = (game.load("b.nh"), game.attach("a.nh"));
    game.frames(1);
    game.app.world_mut().entity_mut(entity).insert(Script(other));
    assert_eq!(game.frames(2), "a b");
}

#[test]
fn a_failed_hook_waits_for_the_next_reload_while_the_others_run() {
    let source = |divisor| {
        format!("#game_update() => /print/(6 / {divisor}).\n#game_render() => /print/\"render\".")
    };
    let mut game = Game::new(&[("a.nh", &source(0))]);
    game.attach("a.nh");
    assert_eq!(game.frames(3), "render render render");
    assert_eq!(
        game.heard().failures.iter().map(|error| error.line()).collect::<Vec<_>>(),
        [Some(1)]
    );
    game.write("a.nh", &source(2));
    game.run_until(|game| !game.heard().reloads.is_empty());
    assert_eq!(game.frames(1), "3 render");
}

#[test]
fn the_game_registers_functions() {
    let mut game = Game::new(&[("a.nh", "#main() => /print/(/twice/LEVEL).")]);
    game.app.configure_scripts(|vm| {
        _ = vm.register("twice", |n: i64| n * 2).define_constant("LEVEL", 4)
    });
    game.attach("a.nh");
    assert_eq!(game.frames(1), "8");
}

#[test]
fn a_missing_script_sends_one_message() {
    let mut game = Game::new(&[]);
    game.attach("nowhere.nh");
    game.frames(3);
    assert!(matches!(&game.heard().failures[..], [only] if only.message().contains("nowhere.nh")));
}

#[test]
fn a_game_may_keep_calling_a_failed_hook() {
    let mut game = Game::with(NhPlugin::default().with_retry_failed_hooks(true), &[]);
    game.start("n := 0. #game_update() > n += 1. /print/n. /ecs_despawn/\"no entity\". <", ());
    assert_eq!(game.frames(2), "2 3");
}
