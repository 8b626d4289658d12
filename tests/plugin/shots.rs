//! Shots in a game: the field that it supplies, and the messages that it gets.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

const SNIPER: &str =
    "#main() > at := /vec2/10/0. /shot_fire/at/10/(/shot_aim/at). /print/(/field_size/). <";

fn sent<M: Message + Copy>(game: &Game) -> Vec<M> {
    game.app.world().resource::<Messages<M>>().iter_current_update_messages().copied().collect()
}

#[test]
fn a_shot_grazes_and_then_hits_the_games_player() {
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin), &[]);
    let mut field = ShotField::default();
    (field.size, field.player) = (Vec2::new(50.0, 200.0), Vec2::new(10.0, 100.0));
    game.app.insert_resource(field);
    assert_eq!(game.start(SNIPER, ()).1, "vec2(50.0, 200.0)");
    game.frames(7);
    assert_eq!(
        (sent::<PlayerGrazed>(&game)[0].position, sent::<PlayerHit>(&game).len()),
        (Vec2::new(10.0, 80.0), 0)
    );
    game.frames(2);
    assert_eq!(sent::<PlayerHit>(&game)[0].position, Vec2::new(10.0, 100.0));
    let field = game.app.world().resource::<ShotField>();
    assert_eq!((field.shots_fired(), field.shots_alive()), (1, 1));
}

#[test]
fn without_the_plugin_there_are_no_shots() {
    let mut game = Game::new(&[]);
    game.start(SNIPER, ());
    assert!(game.heard().failures[0].to_string().contains("ShotsPlugin"));
}
