//! The `ecs_` functions, and what a script may and may not reach.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Limits;

use crate::Game;

#[derive(Component, Reflect, Debug, PartialEq)]
struct Health(i32);

#[derive(Component, Reflect)]
struct Player;

#[derive(Resource, Reflect, Default)]
struct Score {
    points: i64,
}

#[derive(Resource, Reflect)]
struct Wave(u32);

#[derive(Message, Reflect, Clone, Debug, PartialEq)]
struct Hit {
    target: Entity,
    damage: i32,
}

#[derive(Message, Reflect)]
struct Dawn;

fn game_with(plugin: NhPlugin) -> Game {
    let mut game = Game::with(plugin, &[]);
    game.app
        .expose_to_scripts::<Transform>()
        .expose_to_scripts::<Name>()
        .expose_to_scripts::<Visibility>()
        .expose_to_scripts::<Health>()
        .expose_read_only_to_scripts::<Player>()
        .expose_to_scripts::<Score>()
        .expose_read_only_to_scripts::<Wave>()
        .expose_message_to_scripts::<Hit>()
        .expose_message_read_only_to_scripts::<Dawn>();
    game
}

fn game() -> Game {
    game_with(NhPlugin::default())
}

#[test]
fn initialisers_and_game_init_reach_the_world() {
    let source = "start := self->Transform->translation. pet := /ecs_spawn/{ Name: \"cat\" }.
        #game_init() > self->Transform->translation->x += 1. self->Health -= 3. /print/(start->x)/(pet->Name). <";
    let mut game = game();
    let (entity, printed) = game.start(source, (Transform::from_xyz(4.0, 0.0, 0.0), Health(10)));
    assert_eq!(printed, "4.0 cat");
    let carrier = game.app.world().entity(entity);
    assert_eq!(
        (carrier.get::<Transform>().unwrap().translation.x, carrier.get()),
        (5.0, Some(&Health(7)))
    );
}

#[test]
fn only_writes_trigger_change_detection() {
    let source = "ticks := 0. #game_tick() > ticks += 1. t := self->Transform. copied := /copy/t. x := t->translation->x.
        t->scale->y = 2 when ticks == 2 or ticks == 4. <";
    let mut game = game();
    let (entity, _) = game.start(source, Transform::IDENTITY);
    let changed = |game: &Game| {
        game.app.world().entity(entity).get_ref::<Transform>().unwrap().last_changed()
    };
    let changes = [(); 4].map(|()| {
        let before = changed(&game);
        game.frames(1);
        changed(&game) != before
    });
    assert_eq!(changes, [true, false, true, false]);
}

#[test]
fn entities_are_spawned_edited_queried_and_despawned() {
    let statements = r#"for i in 0..3 > /ecs_spawn/{ Transform: { translation: /vec3/i/0/0 }, Health: i }. <
        e := (/ecs_query/"Health")[1].
        /print/(e->Transform->scale->z)/(/ecs_has/e/"Name").
        /ecs_insert/e/{ Name: "b", Visibility: "Hidden" }. /ecs_remove/e/"Transform".
        /print/(e->Name)/(e->Visibility)/(/len/(/ecs_query/"Health"/"Transform")).
        for other in /ecs_query/"Health" > /print/(other->Health). /ecs_despawn/other. /ecs_spawn/{ Health: 9 }. <
        /ecs_despawn/e.
        /print/(/ecs_alive/e)/(/ecs_has/e/"Name")/(/ecs_alive/self)/(e == e)/(e == self)."#;
    assert_eq!(
        game().run(statements, ()).1,
        "1.0 false b Hidden 2 0 1 2 false false true true false"
    );
}

#[test]
fn resources_are_live_paths() {
    let mut game = game();
    assert!(game.run("/ecs_resource/\"Score\".", ()).1.contains("`Score` does not exist now"));
    game.app.init_resource::<Score>().insert_resource(Wave(3));
    assert_eq!(
        game.run("s := /ecs_resource/\"Score\". s->points += /ecs_resource/\"Wave\".", ()).1,
        ""
    );
    assert_eq!(game.app.world().resource::<Score>().points, 3);
}

#[test]
fn a_script_reaches_only_what_it_is_given() {
    let mut game = game();
    let player = game.app.init_resource::<Score>().world_mut().spawn((Player, Health(1))).id();
    for (statement, error) in [
        ("/ecs_despawn/p", "may not despawn entity"),
        ("/ecs_remove/p/\"Player\"", "`Player` is read-only"),
        ("/ecs_spawn/{ Health: 1, Player: {} }", "`Player` is read-only"),
        ("p->Player = {}", "`Player` is read-only"),
        ("/ecs_query/\"Script\"", "no exposed component `Script`"),
        ("/ecs_query/\"Score\"", "no exposed component `Score`"),
        ("/ecs_resource/\"Time\"", "no exposed resource `Time`"),
        ("/ecs_send/\"Dawn\"", "may not send `Dawn`"),
        ("/ecs_send/\"AppExit\"", "no exposed message `AppExit`"),
        ("/ecs_despawn/4294967295", "an entity"),
        ("e := /ecs_spawn/. /ecs_despawn/e. e->Transform->scale->x = 1", "has been despawned"),
    ] {
        let (_, printed) = game.run(&format!("p := (/ecs_query/\"Player\")[0]. {statement}."), ());
        assert!(printed.contains(error), "{statement}: {printed}");
    }
    assert_eq!(
        game.app
            .world_mut()
            .query_filtered::<Entity, With<Health>>()
            .single(game.app.world())
            .unwrap(),
        player
    );

    let mut game = game_with(NhPlugin::default().with_despawn_any(true));
    let player = game.app.world_mut().spawn(Player).id();
    game.run("/ecs_despawn/(/ecs_query/\"Player\")[0].", ());
    assert!(game.app.world().get_entity(player).is_err());
}

#[test]
fn what_a_script_puts_in_the_world_is_limited() {
    let mut limits = Limits::default();
    (limits.entities, limits.memory_bytes) = (100, 1 << 20);
    let mut game = game_with(NhPlugin::default().with_limits(limits));
    assert_eq!(game.run("for i in 0..1000 > /ecs_despawn/(/ecs_spawn/). <", ()).1, "");
    assert_eq!(game.run("loop > /ecs_spawn/. <", ()).1, "! this passes the limit of 100 entities");
    let text = "text := \"x\". for i in 0..16 > text += text. <";
    let emptied =
        format!("{text} for i in 0..50 > e := /ecs_spawn/{{ Name: text }}. e->Name = \"\". <");
    assert_eq!(game.run(&emptied, ()).1, "");
    assert_eq!(
        game.run(&format!("{text} for i in 0..100 > self->Name = text. <"), Name::default()).1,
        ""
    );
    assert!(
        game.run(&format!("{text} loop > /ecs_spawn/{{ Name: text }}. <"), ())
            .1
            .contains("stored in components")
    );
}

#[test]
fn messages_go_both_ways_and_stop_at_a_despawn() {
    let source = r#"#on_Dawn() => /ecs_send/"Hit"/{ target: self, damage: 2 }.
        #on_Hit(hit) > /print/(hit->damage). /ecs_despawn/self when hit->damage == 4. <
        #game_update() => /print/"u"."#;
    let mut game = game();
    let (entity, _) = game.start(source, ());
    game.app.world_mut().write_message(Dawn);
    assert_eq!(game.frames(1), "u");
    let sent = game.app.world().resource::<Messages<Hit>>();
    assert_eq!(
        sent.get_cursor().read(sent).collect::<Vec<_>>(),
        [&Hit { target: entity, damage: 2 }]
    );
    game.app
        .world_mut()
        .write_message_batch([3, 4, 5].map(|damage| Hit { target: entity, damage }));
    assert_eq!(game.frames(3), "2 3 4");
    assert!(game.heard().failures.is_empty());
}

#[test]
fn a_script_may_despawn_itself_in_the_middle_of_a_call() {
    let source = r#"@task #mover() > loop > self->Health += 1. /wait/1. < <
        #main() > /wait/1. @async > /wait/1. /die/. < /mover/. <
        #die() > /ecs_despawn/self. /print/"after"/(/ecs_alive/self). <
        #game_tick() => self->Health.
        #on_unload() => /print/"bye"."#;
    let mut game = game();
    let (_, first) = game.start(source, Health(0));
    assert_eq!(first + &game.frames(5), "after false bye");
    assert_eq!(game.heard().failures.len(), 0);
}
