//! Parents and children.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;
use crate::snapshots::through_text;

fn game() -> Game {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Name>();
    game
}

#[test]
fn a_script_builds_and_walks_a_hierarchy() {
    let statements = r#"arm := /ecs_spawn/{ Name: "arm", ChildOf: self }. hand := /ecs_spawn/{ ChildOf: arm }.
        /print/(/ecs_parent/hand)->Name/((/ecs_children/self) == [arm])/(/ecs_parent/self).
        hand->ChildOf = self. /print/(/len/(/ecs_children/self)).
        /ecs_remove/hand/"ChildOf". /ecs_despawn/self. /print/(/ecs_alive/arm)/(/ecs_alive/hand)."#;
    assert_eq!(game().run(statements, ()).1, "arm true nil 2 false true");
}

#[test]
fn a_script_makes_no_circle_or_long_chain_and_takes_nothing_of_the_games() {
    let mut game = game();
    game.app.world_mut().spawn(Name::new("camera"));
    for (statements, error) in [
        ("self->ChildOf = self.", "cannot be a child of itself"),
        ("self->ChildOf = /ecs_spawn/{ ChildOf: self }.", "cannot be a child of itself"),
        ("e := self. loop > e = /ecs_spawn/{ ChildOf: e }. <", "more than 64 deep"),
        ("e := self. loop > top := /ecs_spawn/. e->ChildOf = top. e = top. <", "more than 64 deep"),
        ("e := /ecs_spawn/. /ecs_despawn/e. /ecs_spawn/{ ChildOf: e }.", "has been despawned"),
        ("(/ecs_query/\"Name\")[0]->ChildOf = self.", "may not change the parent"),
        ("/ecs_remove/(/ecs_query/\"Name\")[0]/\"ChildOf\".", "may not change the parent"),
    ] {
        let printed = game.run(statements, ()).1;
        assert!(printed.contains(error), "{statements}: {printed}");
    }
}

#[test]
fn a_game_can_forbid_links() {
    let mut game = game();
    game.app.expose_read_only_to_scripts::<ChildOf>();
    assert!(game.run("/ecs_spawn/{ ChildOf: self }.", ()).1.contains("`ChildOf` is read-only"));
}

const RIG: &str = "arm := /ecs_spawn/{ ChildOf: self }. hand := /ecs_spawn/{ ChildOf: arm }.
    #shuffle() > hand->ChildOf = /ecs_spawn/. arm->ChildOf = hand. self->ChildOf = arm. <
    #is_whole() => (/ecs_parent/hand) == arm and (/ecs_parent/arm) == self.";

#[test]
fn a_save_holds_the_links_of_what_scripts_spawned() {
    let (mut first, mut second) = (game(), game());
    let level = first.app.world_mut().spawn_empty().id();
    let (carrier, _) = first.start(RIG, ChildOf(level));
    let snapshot = first.save();
    first.app.world_mut().call_script::<()>(carrier, "shuffle", ()).unwrap();
    first.restore(&snapshot);
    assert!(first.app.world_mut().call_script::<bool>(carrier, "is_whole", ()).unwrap());
    assert_eq!(first.app.world().get(carrier), Some(&ChildOf(level)));

    second.restore(&through_text(&snapshot));
    let world = second.app.world_mut();
    let carrier = world.query_filtered::<Entity, With<Script>>().single(world).unwrap();
    assert!(world.call_script::<bool>(carrier, "is_whole", ()).unwrap());
}
