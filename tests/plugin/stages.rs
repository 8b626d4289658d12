//! What nh scripts build around their shots: enemies, lives, bombs, items and spell cards.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

/// A game that has started `source`. Its player is at 192, 416.
fn stage(source: &str) -> Game {
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin), &[]);
    game.start(source, ());
    assert_eq!(game.heard().failures.len(), 0, "{:?}", game.heard().failures);
    game
}

fn field(game: &mut Game) -> Mut<'_, ShotField> {
    game.app.world_mut().resource_mut()
}

#[test]
fn a_defeated_enemy_goes_and_its_item_is_taken() {
    let mut game = stage(
        "moth := /enemy_enter/(/vec2/192/300)/10.
         #on_EnemyDefeated(it) > /print/(it->enemy == moth)/(/enemy_alive/moth). /item_drop/it->position/\"point\"/70. <
         #on_ItemTaken(it) => /print/it->kind/it->amount/(/player_score/).",
    );
    assert!(field(&mut game).strike(Vec2::new(192.0, 310.0), 1.0, 10.0));
    assert_eq!((game.outcome(2), field(&mut game).items().len()), ("true false".into(), 1));
    assert_eq!(game.outcome(150), "point 70 70");
}

#[test]
fn an_enemy_may_start_far_off_and_goes_once_it_has_crossed_the_field() {
    let mut game = stage("#main() > /enemy_steer/(/enemy_enter/(/vec2/20/-300)/1)/10/90. <");
    game.frames(70);
    assert_eq!(field(&mut game).enemies().len(), 1);
    game.frames(10);
    assert_eq!(field(&mut game).enemies().len(), 0);
}

#[test]
fn a_hit_takes_one_life_and_then_the_player_is_safe_for_a_while() {
    let mut game = stage(
        "#main() > /player_set_lives/2. /enemy_enter/(/field_player/)/1. /shot_fire/(/vec2/180/380)/4/90. <
         #on_PlayerHit() => /print/\"hit\"/(/player_lives/).
         #on_PlayerGrazed(it) => /print/\"graze\"/it->position->x.",
    );
    assert_eq!(game.outcome(100), "hit 1 graze 180.0");
    assert_eq!(game.outcome(300), "hit 0");
}

#[test]
fn a_games_own_message_keeps_its_hook() {
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin), &[]);
    game.app.expose_message_read_only_to_scripts::<PlayerHit>();
    game.start(
        "#main() > /shot_fire/(/vec2/192/400)/4/90. < #on_PlayerHit() => /print/\"hit\".",
        (),
    );
    assert_eq!(game.outcome(20), "hit");
}

#[test]
fn a_games_own_function_keeps_its_name() {
    let mut game = Game::new(&[]);
    game.app.configure_scripts(|vm| _ = vm.register("player_lives", || 9));
    bevy::app::Plugin::build(&ShotsPlugin, &mut game.app);
    assert_eq!(game.run("/print/(/player_lives/).", ()).1, "9");
}

const CARD: &str = "#main() >
    /player_set_bombs/1. /boss_enter/(/vec2/192/100)/1. /spell_begin/\"Tide\"/50/2/900.
    /enemy_set_damage_rates/(/boss_enemy/)/50/10. /shot_fire/(/vec2/9/9)/0/0.
    loop when /boss_life/ gt 0 > /yield/. <
    /print/(/spell_end/)/(/player_score/). <
    #on_PlayerBombed() => /print/\"bomb\"/(/player_bombs/)/(/boss_life/).";

#[test]
fn a_spell_card_is_captured_only_in_time_and_without_a_bomb() {
    let mut game = stage(CARD);
    assert_eq!(field(&mut game).spell(), Some("Tide"));
    field(&mut game).strike(Vec2::new(192.0, 100.0), 1.0, 60.0);
    assert_eq!((game.outcome(1), field(&mut game).enemies()[0].life), (String::new(), 20.0));
    field(&mut game).strike(Vec2::new(192.0, 100.0), 1.0, 60.0);
    assert_eq!((game.outcome(1), field(&mut game).spell()), ("true 900".into(), None));

    assert_eq!(stage(CARD).outcome(130), "false 0");

    let mut game = stage(CARD);
    for printed in ["bomb 0 40.0", ""] {
        field(&mut game).bomb();
        assert_eq!(game.outcome(20), printed);
    }
    assert_eq!(field(&mut game).shots_alive(), 0);
    field(&mut game).strike(Vec2::new(192.0, 100.0), 1.0, 999.0);
    assert_eq!(game.outcome(1), "false 0");
}

#[test]
fn a_stage_goes_on_from_a_save_as_it_would_have() {
    let source = "#main() >
        /player_set_lives/3. /item_drop/(/vec2/192/350)/\"life\".
        moth := /enemy_enter/(/vec2/100/100)/5. /enemy_move/moth/(/vec2/200/100)/90/\"smooth\".
        shot := /shot_fire/(/vec2/100/120)/0/0/{ size: 2, color: \"#102030\" }. /shot_attach/shot/moth/1.
        loop > /wait/30. /print/(/shot_position/shot)/(/player_lives/). < <";
    let mut game = stage(source);
    game.frames(20);
    let saved = game.saved();
    let expected = game.outcome(120);
    game.app.world_mut().restore_scripts(&saved).unwrap();
    assert!(game.outcome(120) == expected && expected.ends_with(" 4"), "{expected}");
}

#[test]
fn a_script_finds_and_sets_the_fields_place_on_the_canvas() {
    let plugin = NhPlugin::default().with_screen_size(Vec2::new(1000.0, 896.0));
    let mut game = Game::with((plugin, ShotsPlugin), &[]);
    let look = "/print/(/field_to_canvas/(/vec2/10/10))/(/field_zoom/).";
    assert_eq!(game.run(look, ()).1, "vec2(136.0, 20.0) 2.0");
    assert_eq!(
        game.run(&format!("/field_place/(/vec2/32/16)/1. {look}"), ()).1,
        "vec2(42.0, 26.0) 1.0"
    );
    assert_eq!(field(&mut game).area_on(Vec2::ONE), Rect::new(32.0, 16.0, 416.0, 464.0));
}
