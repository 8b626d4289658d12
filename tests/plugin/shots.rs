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

#[test]
fn the_players_shots_wear_a_boss_down() {
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin), &[]);
    game.start(
        "#main() > /boss_enter/(/vec2/50/50)/10/1. loop when /boss_life/ gt 0 > /yield/. < /print/(/boss_time_left/). /boss_leave/. <",
        (),
    );
    let mut strike = |x, damage| {
        let hits = game.app.world_mut().resource_mut::<ShotField>().strike(
            Vec2::new(x, 50.0),
            4.0,
            damage,
        );
        let printed = game.frames(1);
        let field = game.app.world().resource::<ShotField>();
        (hits, field.enemies().first().map(|boss| boss.life), printed)
    };
    assert_eq!(strike(300.0, 4.0), (false, Some(10.0), String::new()));
    assert_eq!(strike(55.0, 4.0), (true, Some(6.0), String::new()));
    assert_eq!(strike(55.0, 9.0), (true, None, "57".to_owned()));
}

#[test]
fn a_danmakufu_boss_takes_an_edit_to_its_include_in_mid_pattern() {
    let boss = "#TouhouDanmakufu[Single]\n#include \".\\Lib\\COUNT.txt\"\n@Initialize { Count; } @MainLoop { yield; }";
    let count = |word| {
        format!(
            "task Count {{ ascent(i in 0..99999) {{ WriteLog(\"{word} \" ~ IntToString(i)); yield; }} }}"
        )
    };
    let mut game = Game::with(
        (NhPlugin::default(), ShotsPlugin),
        &[("boss.txt", boss), ("lib/count.txt", &count("old"))],
    );
    game.attach("boss.txt");
    game.run_until(|game| game.printed.borrow().len() > 3);
    game.write("lib/count.txt", &count("new"));
    game.run_until(|game| game.printed.borrow().last().unwrap().starts_with("new"));
    assert!((0..).zip(game.printed.take()).all(|(i, line)| line[4..] == i.to_string()));
}

#[test]
fn diagnostics_show_time_heap_tasks_and_shots() {
    use nh_bevy::ScriptDiagnosticsPlugin as Paths;
    let plugin = NhPlugin::default().with_collection_budget(std::time::Duration::from_millis(1));
    let mut game = Game::with((plugin, ShotsPlugin, Paths), &[]);
    game.start("#main() > /shot_ring/(/vec2/9/9)/5/0/0. /wait/99. <", ());
    let store = game.app.world().resource::<bevy::diagnostic::DiagnosticsStore>();
    let [time, heap, tasks, shots] = [Paths::TIME, Paths::HEAP, Paths::TASKS, Paths::SHOTS]
        .map(|path| store.get_measurement(&path).unwrap().value);
    assert!(
        time > 0.0 && heap > 0.0 && (tasks, shots) == (1.0, 5.0),
        "{time} {heap} {tasks} {shots}"
    );
}
