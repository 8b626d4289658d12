//! Plays games in a real window, on a display of its own, with real key presses.

use std::fs;
use std::process::{Command, Stdio};

use crate::play::Running;
use crate::{Folder, assets};

const MISSING: &str = "this test needs Xvfb and xdotool; scripts/test installs them";

/// An X display of 640 by 360.
pub(crate) struct Screen {
    name: String,
    _server: Running,
}

impl Screen {
    pub(crate) fn new() -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "640x360x24", "-nolisten", "tcp"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let server = Running::new(xvfb.spawn().expect(MISSING));
        Self { name: format!(":{}", server.next("")), _server: server }
    }

    pub(crate) fn play(&self, mut command: Command) -> Running {
        Running::new(
            command.args(["--size", "640x360"]).env("DISPLAY", &self.name).spawn().unwrap(),
        )
    }

    fn xdotool(&self, arguments: &str) {
        let mut command = Command::new("xdotool");
        assert!(
            command
                .args(arguments.split(' '))
                .env("DISPLAY", &self.name)
                .status()
                .expect(MISSING)
                .success()
        );
    }
}

#[test]
fn a_click_reaches_only_the_script_of_the_sprite_under_the_pointer() {
    let folder = Folder::with(&[
        (
            "toy.nh",
            "#main() > for x in [-100, 100] >
                /ecs_spawn/{ Sprite: { custom_size: /vec2/50/50 }, Transform: { translation: /vec3/x/0/0 }, Pickable: {}, Script: \"box.nh\" }.
            < <",
        ),
        (
            "box.nh",
            "#main() > /wait/10. /print/\"ready\". <
            #on_Over() => /print/\"over\".
            #on_Click(click) => /print/\"click\"/self->Transform->translation->x/click->event->button/(/input_mouse_world/).",
        ),
    ]);
    let screen = Screen::new();
    let game = screen.play(folder.command("play toy.nh"));
    game.next("ready");
    screen.xdotool(
        "search --sync --onlyvisible --name toy windowfocus --sync mousemove --window %1 430 170",
    );
    game.next("over");
    screen.xdotool("click 3");
    assert_eq!(game.next("click "), "100.0 Secondary vec2(110.0, 10.0)");
}

/// Prints the ship's place and the score at every tick, beside what the game does.
const PROBE: &str = r#"
@use "main.nh".
#main() > loop > /print/"WORD"/(/int/player->pos->x)/score. /yield/. < <
"#;

#[test]
fn the_demo_game_answers_keys_and_keeps_its_score_through_an_edit() {
    let folder = Folder::with(&[("probe.nh", &PROBE.replace("WORD", "before"))]);
    for file in fs::read_dir(assets().join("dodge")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
    }
    let screen = Screen::new();
    let (game, xdotool) =
        (screen.play(folder.command("play probe.nh")), |arguments| screen.xdotool(arguments));
    let state = |word: &str| -> Vec<i64> {
        game.next(word).split_whitespace().map(|n| n.parse().unwrap()).collect()
    };
    let start = state("before")[0];
    xdotool("search --sync --onlyvisible --name probe windowfocus --sync");
    xdotool("keydown Right");
    let moved = (0..3000)
        .map(|_| state("before"))
        .find(|state| state[0] > start + 50)
        .expect("the ship never moved");
    xdotool("keyup Right");

    folder.write("probe.nh", &PROBE.replace("WORD", "after"));
    let after = state("after");
    assert!(
        after[0] >= moved[0] && after[1] >= moved[1] && moved[1] > 0,
        "{moved:?} became {after:?}"
    );
}

/// Plays `a.nh` in a focused window, once it has printed a line that starts with `first`.
fn focused(folder: &Folder, first: &str) -> (Screen, Running, String) {
    let screen = Screen::new();
    let game = screen.play(folder.command("play a.nh"));
    let line = game.next(first);
    screen.xdotool("search --sync --onlyvisible --name a.nh windowfocus --sync");
    (screen, game, line)
}

#[test]
fn a_save_in_mid_stage_changes_nothing_and_each_restart_is_the_same() {
    let source = "@shared runs := 0. #main() > runs += 1. /ecs_spawn/{ Name: \"buoy\" }.
        /print/\"start\"/runs/(/len/(/ecs_query/\"Name\"))/(/rng_int/9999).
        /boss_enter/(/vec2/9/9)/1. /wait/5. /boss_leave/. loop > /wait/5. /print/\"later\"/runs. < <
        #on_reload() => /print/\"reloaded\".";
    let folder = Folder::with(&[("a.nh", source)]);
    let (screen, game, first) = focused(&folder, "start");
    game.next("later");
    folder.write("a.nh", &format!("{source} // a note"));
    game.next("reloaded");
    assert_eq!(game.next(""), "later 1");
    for _ in 0..2 {
        screen.xdotool("key r");
        assert_eq!(game.next("start"), first);
    }
}

#[test]
fn a_script_keeps_the_keys_that_it_reads_and_ctrl_reaches_the_tools() {
    let source = "#game_init() => /print/\"start\". #game_tick() > /print/\"mine\" when /input_key_just_pressed/KEY_R. /print/\"ready\" when not is_ready. is_ready = true. < is_ready := false.";
    let folder = Folder::with(&[("a.nh", source)]);
    let (screen, game, _) = focused(&folder, "ready");
    screen.xdotool("key r");
    assert_eq!(game.next(""), "mine");
    screen.xdotool("key ctrl+r");
    assert_eq!(game.next(""), "start");
}

#[test]
fn the_timeline_is_dragged_back_and_played_again() {
    let folder = Folder::with(&[("a.nh", "n := 0. #game_tick() > n += 1. /print/\"tick\"/n. <")]);
    let (screen, game, _) = focused(&folder, "tick 100");
    screen.xdotool("key p sleep 0.5 mousemove 20 348 sleep 0.3 mousedown 1 sleep 0.5 mouseup 1 sleep 0.3 key n sleep 0.3 key p");
    let mut ticks = (0..).map(|_| game.next("tick ").parse::<u32>().unwrap());
    // The rest of a frame that a step has cut short is not printed.
    let first = ticks.find(|&tick| tick < 100).unwrap();
    assert!((3..20).contains(&first) && ticks.next() == Some(first + 1), "{first}");
}
