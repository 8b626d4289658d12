//! Script functions that a game keeps, and calls later.

use std::cell::RefCell;
use std::rc::Rc;

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Function;

use crate::Game;

#[derive(Component, Reflect)]
struct OnUse(ScriptFunction);

fn on_use(game: &mut Game) -> ScriptFunction {
    let world = game.app.world_mut();
    world.query::<&OnUse>().single(world).unwrap().0.clone()
}

#[test]
fn a_closures_function_is_called_with_its_own_self_until_its_script_ends() {
    let (mut game, kept) = (Game::new(&[]), Rc::new(RefCell::new(None)));
    let place = kept.clone();
    game.app.configure_scripts(|vm| {
        _ = vm.register("keep", move |it: Function| _ = place.replace(Some(it)))
    });
    let (owner, _) = game.run("/keep/\\(n) => [self, self][n].", ());
    game.start("#game_tick() > <", ());

    let (function, world) = (kept.take().unwrap(), game.app.world_mut());
    assert_eq!(world.call_function::<Entity>(&function, 1).unwrap(), owner);
    world.despawn(owner);
    game.frames(1);
    let error = game.app.world_mut().call_function::<()>(&function, 1).unwrap_err();
    assert_eq!(error.message(), "this function's script has ended");
}

#[test]
fn a_system_takes_a_function_and_calls_it_once_the_script_has_stopped() {
    let mut game = Game::new(&[]);
    game.app.add_script_fn("soon", |In(it): In<ScriptFunction>, mut commands: Commands| {
        it.queue(&mut commands, (1, "b"))
    });
    assert_eq!(
        game.run_in("", "/soon/\\(a, b) => /print/a/b. /soon/\\() => 0. /print/\"first\"."),
        "first 1 b ! `lambda` takes 0 arguments but was given 2"
    );
    assert_eq!(game.run_in("", "/soon/5."), "! `soon` needs a function for `arg1`, not an int");
}

#[test]
fn a_function_in_a_component_is_saved_with_what_it_has_captured() {
    const SOURCE: &str = "place := nil.
        #game_init() > uses := 0. place = (/ecs_spawn/{ Transform: {}, OnUse: \\() > uses += 1. << uses. < })->Transform. <";
    let start = || {
        let mut game = Game::new(&[("a.nh", SOURCE)]);
        game.app.expose_to_scripts::<OnUse>().expose_to_scripts::<Transform>();
        game
    };
    let mut game = start();
    game.start("#game_tick() > <", ());
    game.attach("a.nh");
    game.frames(1);
    assert_eq!(on_use(&mut game).call::<i32>(game.app.world_mut(), ()).unwrap(), 1);

    let mut later = start();
    later.app.world_mut().restore_scripts(&game.saved()).unwrap();
    assert_eq!(on_use(&mut later).call::<i32>(later.app.world_mut(), ()).unwrap(), 2);
}
