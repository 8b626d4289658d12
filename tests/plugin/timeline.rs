//! Recording, replaying and seeking, as a Bevy game does them.

use bevy::input::ButtonState;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use nh_bevy::prelude::*;
use nh_bevy::{Recording, Replayed, Timeline, TimelinePlugin};
use serde::{Deserialize, Serialize};

use crate::{Game, TICK};

/// Its state depends on luck, keys, typing, frame times, shared values, settings and entities.
const WALK: &str = "@shared runs := 0. step := 0. x := 0. ms := 0. words := \"\". best := /settings_get/\"best\"/0.
#game_init() > step = 1. runs += 1. /rng_randomize/. <
#main() > loop > /ecs_spawn/{ Name: \"crumb\" }. /shot_ring/(/vec2/99/99)/3/1/(/rng_int/360). /print/\"crumb\". /wait/25. < <
#game_tick() > x += step * (/input_key_pressed/KEY_RIGHT) + 1000 * (/input_key_just_pressed/KEY_RIGHT). /settings_set/\"best\"/x. <
#game_update(dt) > ms += dt. words += /str/(/input_get_char/) when /input_has_char/. <
#on_Knock(knock) > x += knock->force. <
#state() => /str/[x, ms, words, runs, best, /len/(/ecs_query/\"Name\"), /map/(/field_shots/)/shot_position, /time_now/].";

/// A message that the game sends from `Update`, as for a click.
#[derive(Message, Reflect)]
struct Knock {
    force: i64,
}

/// How many ticks the game's own system has seen the right arrow held.
#[derive(Resource, Clone, Default, Serialize, Deserialize)]
struct Steps(u32);

#[derive(Resource, Default)]
struct Outcomes(Vec<Option<String>>);

fn timed(plugin: TimelinePlugin, source: &str) -> Game {
    let plugin = plugin.with_resource::<Steps>().with_input::<Knock>();
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin, plugin), &[("a.nh", source)]);
    let count = |keys: Res<ButtonInput<KeyCode>>, mut steps: ResMut<Steps>| {
        steps.0 += u32::from(keys.pressed(KeyCode::ArrowRight))
    };
    let listen = |mut replays: MessageReader<Replayed>, mut all: ResMut<Outcomes>| {
        all.0.extend(
            replays.read().map(|it| it.error.as_ref().map(|error| error.message().to_owned())),
        );
    };
    game.app
        .expose_to_scripts::<Name>()
        .expose_message_to_scripts::<Knock>()
        .init_resource::<Steps>()
        .init_resource::<Outcomes>()
        .add_systems(FixedUpdate, count)
        .add_systems(Last, listen);
    // Time that passes before a run must not show in it.
    game.frames(source.len() % 7 + 1);
    game.attach("a.nh");
    Timeline::begin(game.app.world_mut()).unwrap();
    game
}

impl Game {
    fn timeline(&mut self) -> Mut<'_, Timeline> {
        self.app.world_mut().resource_mut()
    }

    fn state(&mut self) -> String {
        let world = self.app.world_mut();
        let carrier = world
            .query_filtered::<Entity, With<Script>>()
            .iter(world)
            .min_by_key(|it| it.index_u32())
            .unwrap();
        format!(
            "{} {}",
            world.call_script::<String>(carrier, "state", ()).unwrap(),
            world.resource::<Steps>().0
        )
    }

    fn right_arrow(&mut self, state: ButtonState) {
        self.key(KeyCode::ArrowRight, state, Some("a"));
    }

    /// Plays 300 ticks in frames of uneven lengths, with a key held for 50 of them.
    fn walk(&mut self) {
        self.frames(30);
        self.right_arrow(ButtonState::Pressed);
        self.frames(50);
        self.right_arrow(ButtonState::Released);
        self.app.world_mut().write_message(Knock { force: 500 });
        self.set_frame_time(TICK * 3);
        self.frames(40);
        self.set_frame_time(TICK / 3 + std::time::Duration::from_nanos(1));
        self.frames(150);
        self.set_frame_time(TICK);
        self.frames(50);
        assert_eq!(self.timeline().length(), 300);
    }

    /// Lets the timeline do what it has been asked.
    fn settle(&mut self) {
        self.run_until(|game| game.app.world().resource::<Timeline>().progress().is_none());
    }

    fn state_at(&mut self, tick: u64) -> String {
        self.timeline().seek(tick);
        self.settle();
        assert_eq!(self.timeline().tick(), tick);
        self.state()
    }

    fn edit(&mut self, source: &str) {
        let before = self.heard().reloads.len();
        self.write("a.nh", source);
        self.run_until(|game| game.heard().reloads.len() > before);
        self.settle();
    }

    fn outcomes(&self) -> &[Option<String>] {
        &self.app.world().resource::<Outcomes>().0
    }

    fn recording(&mut self) -> Recording {
        Recording::from_ron(&self.timeline().recording().unwrap().to_ron()).unwrap()
    }
}

#[test]
fn a_replay_comes_to_the_same_state_and_prints_nothing() {
    let mut game = timed(default(), WALK);
    game.walk();
    let before = game.state();
    assert!(
        before.starts_with("[1550, 5000, \"97\", 1, 0, 13,") && before.ends_with(" 50"),
        "{before}"
    );
    game.timeline().set_paused(true);
    game.timeline().replay();
    assert_eq!(
        (game.frames(2), game.state(), game.outcomes()),
        (String::new(), before, &[None][..])
    );
}

#[test]
fn an_edit_to_set_up_shows_while_paused_as_in_a_fresh_run() {
    let (mut game, edited) = (timed(default(), WALK), WALK.replace("step = 1", "step = 4"));
    game.walk();
    let recording = game.recording();
    game.timeline().set_paused(true);
    game.edit(&edited);
    assert!(game.state().starts_with("[1700,"), "{}", game.state());

    let mut fresh = timed(default(), &edited);
    Timeline::play(fresh.app.world_mut(), &recording).unwrap();
    assert_eq!(fresh.state_at(300), game.state());
}

#[test]
fn an_edit_that_did_not_show_is_replayed_only_if_the_game_asks() {
    for (replays, x) in [(false, "[1550,"), (true, "[1700,")] {
        let mut game = timed(TimelinePlugin::default().with_replay_of_edits(replays), WALK);
        game.walk();
        game.edit(&WALK.replace("step = 1", "step = 4"));
        assert!(game.state().starts_with(x) && game.timeline().is_live(), "{}", game.state());
    }
}

#[test]
fn a_replay_that_fails_leaves_the_old_run() {
    let mut game = timed(default(), WALK);
    game.walk();
    let before = game.state();
    game.timeline().set_paused(true);
    game.edit(
        &WALK.replace("ms += dt.", "ms += dt. /panic/\"early\" when ms lt 2000 and ms gt 1000."),
    );
    assert!(game.outcomes()[0].as_ref().unwrap().contains("early"));
    assert_eq!((game.state(), game.timeline().tick()), (before, 300));
    game.timeline().set_paused(false);
    assert_eq!(game.frames(25), "crumb");
}

#[test]
fn an_error_that_the_old_run_had_too_does_not_stop_a_replay() {
    let mut game = timed(
        default(),
        &WALK.replace("#main() >", "#main() > @async > /wait/9. /panic/\"old\". <"),
    );
    game.walk();
    game.timeline().replay();
    game.settle();
    assert_eq!(game.outcomes(), [None]);
}

#[test]
fn every_tick_can_be_sought_in_any_order() {
    let mut game = timed(default(), WALK);
    let mut states = Vec::new();
    for tick in 1..=400 {
        if tick % 70 == 0 {
            game.right_arrow(if tick % 140 == 0 {
                ButtonState::Released
            } else {
                ButtonState::Pressed
            });
        }
        game.frames(1);
        states.push(game.state());
    }
    for tick in [399, 1, 121, 120, 119, 241, 242, 71, 400, 2] {
        assert_eq!(game.state_at(tick), states[tick as usize - 1], "{tick}");
    }
    game.timeline().set_paused(false);
    assert_eq!(game.frames(398).matches("crumb").count(), 16);
    assert_eq!((game.state(), game.timeline().is_live()), (states[399].clone(), true));
}

#[test]
fn a_step_is_one_tick_even_inside_a_long_frame_and_past_the_end() {
    let mut game = timed(default(), WALK);
    game.walk();
    let end = game.state();
    let all: Vec<_> = [100, 101, 102, 101].map(|tick| game.state_at(tick)).into();
    assert!(all[1] == all[3] && all[0] != all[1] && all[1] != all[2]);
    game.timeline().set_paused(false);
    game.run_until(|game| game.app.world().resource::<Timeline>().is_live());
    assert_eq!(game.state_at(300), end);
    assert_ne!(game.state_at(302), end);
    assert_eq!(game.timeline().length(), 302);
}

#[test]
fn seeking_shows_the_code_that_ran_and_play_goes_on_with_todays() {
    let source = |step| format!("x := 0. #game_tick() > x += {step}. < #state() => /str/x.");
    let mut game = timed(default(), &source(1));
    game.frames(200);
    game.edit(&source(1000));
    game.frames(10);
    let (end, state) = (game.timeline().tick(), game.state());
    assert_eq!(game.state_at(150), "150 0");
    assert_eq!(game.state_at(end), state);
    game.state_at(150);
    game.timeline().take_over();
    game.frames(2);
    assert_eq!((game.state(), game.timeline().length()), ("2150 0".into(), 152));
}

#[test]
fn a_loop_plays_over_and_over_and_takes_an_edit_from_the_start() {
    let source =
        |first| format!("n := 0. #game_init() > n = {first}. < #game_tick() > n += 1. /print/n. <");
    let mut game = timed(default(), &source(0));
    game.frames(20);
    game.timeline().set_loop(Some(5..8));
    assert_eq!(game.frames(7), "6 7 8 6 7 8 6");
    game.edit(&source(100));
    assert!(game.frames(6).contains("106 107 108"));
}

#[test]
fn a_restart_is_the_same_every_time_and_keeps_only_settings() {
    let mut game = timed(default(), &format!("{WALK} #on_unload() => /print/\"bye\"."));
    game.frames(60);
    let first = game.state();
    game.right_arrow(ButtonState::Pressed);
    game.frames(5);
    game.right_arrow(ButtonState::Released);
    game.frames(1);
    game.state_at(10);
    for best in ["1005", "0"] {
        game.printed.take();
        Timeline::restart(game.app.world_mut()).unwrap();
        assert_eq!(game.printed.take(), ["bye"]);
        game.frames(60);
        assert_eq!(game.state(), first.replace("\"\", 1, 0,", &format!("\"\", 1, {best},")));
    }
}

#[test]
fn the_clock_runs_on_within_a_replayed_frame_as_it_did() {
    let source = "spins := 0. #game_update() > end := /time_now/ + 1. loop when /time_now/ lt end > spins += 1. < < #state() => /str/spins.";
    let mut game = timed(default(), source);
    game.app.insert_resource(TimeUpdateStrategy::Automatic);
    game.run_until(|game| game.app.world().resource::<Timeline>().length() > 5);
    let before = game.state();
    game.timeline().set_paused(true);
    game.timeline().replay();
    game.settle();
    assert_eq!((game.state(), game.outcomes()), (before, &[None][..]));
}

#[test]
fn scripts_that_scripts_start_are_rewound_too() {
    let mut game = timed(
        default(),
        "@shared n := 0. #main() > loop > /ecs_spawn/{ Script: \"b.nh\" }. /wait/50. < < #state() => /str/n.",
    );
    game.app.expose_to_scripts::<Script>();
    game.write("b.nh", "@shared n := 0. #game_tick() > n += 1. < #state() => /str/n.");
    game.run_until(|game| game.app.world().resource::<Timeline>().length() == 200);
    let end = game.state();
    assert_eq!((game.state_at(10), game.state_at(200)), ("9 0".to_owned(), end));
}

#[test]
fn a_long_run_stays_within_its_memory() {
    const MEMORY: usize = 1 << 20;
    let source = "#main() > loop > /shot_ring/(/vec2/192/99)/9/1/0. /wait/9. < < #state() => /str/(/len/(/field_shots/)).";
    let mut game = timed(TimelinePlugin::default().with_memory(MEMORY), source);
    for _ in 0..100 {
        game.frames(100);
        assert!(game.timeline().bytes() < MEMORY);
    }
    let (length, state) = (game.timeline().length(), game.state());
    assert!((2..5000).contains(&length), "{length}");
    game.state_at(1);
    assert_eq!(game.state_at(length), state);
}

#[test]
fn a_bad_recording_is_an_error_that_says_so() {
    let mut game = timed(default(), WALK);
    game.walk();
    let text = game.timeline().recording().unwrap().to_ron();
    for (bad, words) in [
        (text[..text.len() / 2].to_owned(), "this recording is damaged: it is cut short"),
        (text.replace("ArrowRight", "ArrowLeft"), "altered"),
        (text.replace("ArrowRight", "Unidentified"), "no such key"),
        (text.replace("version: 1", "version: 2"), "newer release"),
        (String::new(), "not a recording"),
    ] {
        let error = Recording::from_ron(&bad).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn playing_on_from_the_past_does_not_lower_a_high_score() {
    let source = "n := 0. first := /settings_get/\"best\"/0. #state() => /str/first.
        #game_tick() > n += 1. /settings_set/\"best\"/n when n gt (/settings_get/\"best\"/0). <";
    let mut game = timed(default(), source);
    game.frames(300);
    game.state_at(10);
    game.timeline().take_over();
    game.frames(5);
    Timeline::restart(game.app.world_mut()).unwrap();
    game.frames(1);
    assert_eq!(game.state(), "300 0");
}

#[test]
fn the_first_ticks_keep_their_code_after_an_edit() {
    let source = |step| format!("x := 0. #game_tick() > x += {step}. < #state() => /str/x.");
    let mut game = timed(default(), &source(1));
    game.frames(200);
    game.edit(&source(1000));
    game.state_at(1);
    assert_eq!(game.state_at(50), "50 0");
    game.timeline().set_paused(false);
    game.frames(81);
    assert_eq!(game.state_at(130), "80050 0");
}

#[test]
fn a_replay_from_a_loaded_save_stays_when_stepping_back() {
    let source = |step| format!("x := 0. #game_tick() > x += {step}. < #state() => /str/x.");
    let mut game = timed(default(), &source(1));
    game.frames(7);
    let saved = game.saved();
    game.app.world_mut().restore_scripts(&saved).unwrap();
    game.frames(20);
    game.timeline().set_paused(true);
    game.edit(&source(100));
    assert_eq!([game.state(), game.state_at(19), game.state_at(1)], ["2007 0", "1907 0", "107 0"]);
}
