//! Systems called by scripts, and scripts called from Rust.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::{Answer, Error, Pending};

use crate::Game;

#[derive(Resource, Default)]
struct Log(Vec<String>);

#[derive(Resource)]
struct Question(Option<Answer<String>>);

#[derive(Reflect, Debug, PartialEq)]
struct Shot {
    at: Vec2,
    tags: Vec<String>,
}

fn note(In(result): In<Result<i64, Error>>, mut log: ResMut<Log>) {
    log.0.push(result.map_or_else(|error| error.message().to_owned(), |number| number.to_string()));
}

fn game() -> Game {
    let mut game = Game::new(&[(
        "add.nh",
        "total := 0. #game_init() > total = 100. < #add(a, b) > total += a + b. << total. <",
    )]);
    game.app.init_resource::<Log>();
    game
}

#[test]
fn systems_are_script_functions() {
    let mut game = game();
    game.app
        .add_script_fn("note", |In(text): In<String>, mut log: ResMut<Log>| log.0.push(text))
        .add_script_fn("count", |mut calls: Local<u32>| {
            *calls += 1;
            *calls
        })
        .add_script_fn("scale", |In((shot, by)): In<(Shot, Option<f32>)>| Shot {
            at: shot.at * by.unwrap_or(2.0),
            ..shot
        })
        .add_script_fn("christen", |mut commands: Commands, caller: Res<CallingScript>| {
            _ = commands.entity(**caller).insert(Name::new("Bo"))
        })
        .add_script_fn("name", |In(entity): In<Entity>, names: Query<&Name>| -> Result<Name> {
            Ok(names.get(entity)?.clone())
        })
        .add_script_fn("entries", |world: &mut World| world.resource::<Log>().0.len())
        .add_script_fn("refuse", || Err::<(), _>("not today".to_owned()))
        .add_script_fn("needs", |_: Res<Question>| {})
        .add_script_fn("crash", || -> bool { panic!("oops") });
    let statements = r#"/note/"hi". /count/. /christen/. shot := { at: /vec2/1/2, tags: ["a"] }.
        /print/(/count/)/((/scale/shot)->at->y)/((/scale/shot/3)->at->y)/(/name/self)/(/entries/)."#;
    assert_eq!(game.run(statements, ()).1, "2 4.0 6.0 Bo 1");
    for (statement, error) in [
        ("/note/(/count/)", "`note` needs a string"),
        ("/scale/{ at: /vec2/0/0, tags: [] }/\"x\"", "`scale` needs a number"),
        ("/name/self", "does not match"),
        ("/refuse/", "not today"),
        ("/needs/", "does not exist"),
        ("/crash/", "panicked: oops"),
        ("/note/", "argument"),
    ] {
        let (_, printed) = game.run(&format!("{statement}."), ());
        assert!(printed.contains(error), "{statement}: {printed}");
    }
    assert_eq!(game.run("/print/(/count/).", ()).1, "4");
}

#[test]
fn a_system_can_make_a_task_wait() {
    let mut game = game();
    game.app.add_script_fn("ask", |mut commands: Commands| {
        let (pending, answer) = Pending::<String>::new();
        commands.insert_resource(Question(Some(answer)));
        pending
    });
    game.start("#main() => /print/(/ask/).", ());
    assert_eq!(game.frames(3), "");
    game.app.world_mut().resource_mut::<Question>().0.take().unwrap().give("yes".to_owned());
    assert_eq!(game.frames(1), "yes");
}

#[test]
fn a_call_on_the_frame_of_attachment_is_made_at_once() {
    let mut game = game();
    let script = Script(game.load("add.nh"));
    let world = game.app.world_mut();
    let entity = world.commands().spawn(script).call_script_then("add", (1, 2), note).id();
    world.flush();
    assert_eq!(world.resource::<Log>().0, ["103"]);
    game.frames(2);
    assert_eq!(game.app.world_mut().call_script::<i64>(entity, "add", (1, 1)).unwrap(), 105);
    assert_eq!(game.heard().loads, 1);
}

#[test]
fn calls_wait_in_order_for_a_script_that_is_loading() {
    let mut game = game();
    let server = game.app.world().resource::<AssetServer>().clone();
    let world = game.app.world_mut();
    let mut commands = world.commands();
    commands
        .spawn(Script(server.load("add.nh")))
        .call_script("add", (1, 0))
        .call_script_then("add", (2, 0), note)
        .call_script_then("ad", (), note);
    commands.spawn(Script(server.load("missing.nh"))).call_script_then("add", (), note);
    commands.spawn(Script(server.load("add.nh"))).call_script_then("add", (), note).despawn();
    world.flush();
    game.run_until(|game| game.app.world().resource::<Log>().0.len() == 4);
    let mut log = game.app.world().resource::<Log>().0.clone();
    log.sort();
    assert_eq!(log[..2], ["103", "cannot call `add`, because the script has not loaded"]);
    assert!(
        log[2].ends_with("has no script") && log[3] == "the script has no function `ad`",
        "{log:?}"
    );
    assert!(game.heard().failures[0].message().contains("missing.nh"));
}

#[test]
fn a_call_made_while_a_script_runs_waits_its_turn() {
    let mut game = game();
    game.app.add_script_fn(
        "echo",
        |In(n): In<i64>, mut commands: Commands, caller: Res<CallingScript>| {
            commands.entity(**caller).call_script("heard", n);
        },
    );
    let (_, printed) = game
        .start("#game_init() > /echo/1. /print/0. < #heard(n) > /print/n. /echo/(n + 1). <", ());
    assert_eq!(printed, "0 1 2 3");
}

#[test]
fn results_are_converted() {
    let mut game = game();
    let (entity, _) =
        game.start("#shot(tag) => { at: /vec2/1/2, tags: [tag] }. #me() => self.", ());
    let world = game.app.world_mut();
    assert_eq!(
        world.call_script::<Shot>(entity, "shot", "a").unwrap(),
        Shot { at: Vec2::new(1.0, 2.0), tags: vec!["a".to_owned()] }
    );
    assert_eq!(world.call_script::<Entity>(entity, "me", ()).unwrap(), entity);
    assert!(world.call_script::<i64>(entity, "me", ()).unwrap_err().message().contains("a number"));
}

#[test]
fn an_optional_call_is_skipped_if_there_is_nothing_to_call() {
    let mut game = Game::new(&[]);
    let (entity, _) = game.start("#greet(name) => /print/name.", ());
    let mut commands = game.app.world_mut().commands();
    commands.spawn_empty().try_call_script("greet", "nobody");
    commands.entity(entity).try_call_script("wave", ()).try_call_script("greet", "you");
    game.app.world_mut().flush();
    assert_eq!(game.printed.take(), ["you"]);
    game.frames(1);
    assert!(game.heard().failures.is_empty());
}
