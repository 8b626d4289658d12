//! The filters of `ecs_query`.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

fn game() -> Game {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Name>().expose_to_scripts::<Transform>();
    game.app.world_mut().spawn(Name::new("bare"));
    game
}

#[test]
fn a_query_leaves_components_out() {
    let statements =
        r#"for e in /ecs_query/"Name"/"!Transform" > /print/e->Name. < /ecs_query/"!Name"."#;
    let printed = game().run(statements, (Name::new("placed"), Transform::IDENTITY)).1;
    assert_eq!(printed, "bare ! this query says only what to leave out");
}

#[test]
fn a_query_sees_each_change_once() {
    let source = r#"#game_update() => /print/(/len/(/ecs_query/"~Name"))/(/len/(/ecs_query/"+Name")).
        #rename() > before := /len/(/ecs_query/"~Name"/"Name"). self->Name = "new".
            << [before, /len/(/ecs_query/"~Name"/"Name"), /len/(/ecs_query/"~Name"/"Name")]. <"#;
    let mut game = game();
    let (entity, printed) = game.start(source, Name::new("old"));
    assert_eq!((printed.as_str(), game.frames(1).as_str()), ("2 2", "0 0"));
    assert_eq!(
        game.app.world_mut().call_script::<Vec<u32>>(entity, "rename", ()).unwrap(),
        [2, 1, 0]
    );
    assert_eq!(game.frames(2), "1 0 0 0");
    game.app.world_mut().spawn(Name::new("late"));
    assert_eq!(game.frames(2), "1 1 0 0");
}
