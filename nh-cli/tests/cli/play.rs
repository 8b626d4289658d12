//! `nh play` without a picture.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::Folder;

const PATIENCE: Duration = Duration::from_secs(60);

/// A process that ends with the test, and the lines that it prints.
pub(crate) struct Running(Child, Receiver<String>);

impl Running {
    pub(crate) fn new(mut child: Child) -> Self {
        let (sender, lines) = channel();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || {
            stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self(child, lines)
    }

    /// Sends a signal, and gives the status that the process then ends with.
    #[cfg(unix)]
    pub(crate) fn stop(&mut self, signal: i32) -> Option<i32> {
        let kill = format!("kill -{signal} {}", self.0.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.0.try_wait().unwrap() {
                return status.code();
            }
            assert!(Instant::now() < deadline, "signal {signal} did not end the process");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// The next line that starts with `start`, without it.
    #[track_caller]
    pub(crate) fn next(&self, start: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let line = self.1.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            if let Some(rest) =
                line.unwrap_or_else(|_| panic!("`{start}` was never printed")).strip_prefix(start)
            {
                return rest.to_owned();
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn frames_are_exact_and_need_no_gpu() {
    let source = "ticks := 0. ms := 0. #game_tick() > ticks += 1. < #game_update(dt) > ms += dt. <
        #game_render() => /draw_rect/0/0/9/9/0/0/0/0. #on_unload() => /print/ticks/ms/(/time_now/)/(/get_screen_width/).";
    let folder = Folder::with(&[("a.nh", source)]);
    let output = folder
        .command("play a.nh --frames 120 --size 320x200")
        .env("VK_ICD_FILENAMES", "none")
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stdout), (Some(0), b"120 2000 2000 320\n".to_vec()));
}

#[test]
fn a_script_error_gives_status_one() {
    let folder =
        Folder::with(&[("loop.nh", "#game_tick() >\nloop > <\n<"), ("bad.nh", "\n#main(")]);
    folder
        .nh("play loop.nh --headless --frames 3 --fuel 500")
        .fails_with(&["fuel limit of 500", "loop.nh:2"]);
    folder.nh("play bad.nh --frames 3").fails_with(&["bad.nh:2"]);
    folder.nh("play gone.nh --frames 3").fails_with(&["no such file"]);
    folder.nh("play bad.nh").fails_with(&["no display", "--headless"]);
}

#[test]
fn the_root_decides_what_can_be_used() {
    let folder = Folder::with(&[
        ("game/a #1.nh", ""),
        ("game/a.nh", "@use \"../lib.nh\"."),
        ("lib.nh", "#main() => /print/1."),
    ]);
    folder.nh("play game/a.nh --frames 1").fails_with(&["outside the asset folder"]);
    folder.nh("play game/a.nh --frames 1 --root .").prints("1\n");
    folder.nh("play lib.nh --frames 1 --root game").fails_with(&["not inside the root"]);
    assert!(folder.command("play --frames 1").arg("game/a #1.nh").status().unwrap().success());
}

#[test]
fn headless_play_runs_in_real_time_and_reloads() {
    let source = |word| format!("n := 0. #game_tick() => /print/\"{word}\"/(n += 1).");
    let folder = Folder::with(&[("a.nh", &source("old"))]);
    let game = Running::new(folder.command("play a.nh --headless").spawn().unwrap());
    game.next("old 5");
    folder.write("a.nh", &source("new"));
    assert!(game.next("new ").parse::<u32>().unwrap() > 5);
}

#[test]
fn stats_are_one_line_of_json() {
    let folder = Folder::with(&[(
        "a.nh",
        "#main() > loop > /shot_ring/(/vec2/9/9)/5/0/0/{ life: 15 }. /wait/10. < <",
    )]);
    let ran = folder.nh("play a.nh --frames 25 --stats");
    let lines: Vec<serde_json::Value> =
        ran.stderr.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let [stats] = &lines[..] else { panic!("{ran:?}") };
    assert_eq!(
        ["frames", "tasks", "shots_fired", "shots_alive"].map(|name| stats[name].as_u64().unwrap()),
        [25, 1, 15, 5]
    );
    assert!(
        stats["heap_bytes"].as_u64() > Some(0)
            && stats["script_ms_worst"].as_f64() >= stats["script_ms_median"].as_f64()
    );
}

#[test]
fn the_profile_lists_functions_with_their_calls() {
    let folder =
        Folder::with(&[("a.nh", "#step() => 1.\n#main() > loop 3 > /step/. /yield/. < <")]);
    for command in ["run a.nh --profile", "play a.nh --frames 9 --profile"] {
        let ran = folder.nh(command);
        ran.prints("");
        assert!(
            ran.stderr.contains(" 3  step (a.nh:1)\n")
                && ran.stderr.contains(" 1  main (a.nh:2)\n"),
            "{ran:?}"
        );
        assert_eq!(ran.stderr.matches("calls").count(), 1);
    }
}
