//! Plays the demo game in a real window, on a display of its own, with real key presses.

use std::fs;
use std::process::{Command, Stdio};

use crate::play::Running;
use crate::{Folder, assets};

const MISSING: &str = "this test needs Xvfb and xdotool; scripts/test installs them";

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
    let mut xvfb = Command::new("Xvfb");
    xvfb.args(["-displayfd", "1", "-screen", "0", "640x360x24", "-nolisten", "tcp"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let xvfb = Running::new(xvfb.spawn().expect(MISSING));
    let display = format!(":{}", xvfb.next(""));
    let xdotool = |arguments: &str| {
        assert!(
            Command::new("xdotool")
                .args(arguments.split(' '))
                .env("DISPLAY", &display)
                .status()
                .expect(MISSING)
                .success()
        );
    };

    let game = Running::new(
        folder.command("play probe.nh --size 640x360").env("DISPLAY", &display).spawn().unwrap(),
    );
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
