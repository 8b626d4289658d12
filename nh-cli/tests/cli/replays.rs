//! `--record`, `--replay`, `--replay-edits` and `--gif`.

use std::fs;
use std::path::Path;

use crate::play::Running;
use crate::{Folder, assets};

const DICE: &str = "sides := 0. #game_init() > sides = 1000. /rng_randomize/. <
    #main() > loop > /wait/20. /print/(/rng_int/sides). !H: /print/\"hard\". < <";

fn fixture(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name))
        .unwrap()
}

#[test]
fn a_recording_holds_the_luck_and_the_difficulty_and_plays_with_todays_code() {
    let folder = Folder::with(&[("a.nh", DICE)]);
    let first = folder.nh("play a.nh --frames 70 --difficulty H --record run.ron").stdout;
    assert_eq!(first.matches("hard").count(), 3);
    folder.nh("play a.nh --replay run.ron --headless").prints(&first);
    assert!(folder.nh("play a.nh --replay run.ron --frames 90").stdout.starts_with(&first));
    folder.write("a.nh", &DICE.replace("1000", "1"));
    folder.nh("play a.nh --replay run.ron --frames 25").prints("0\nhard\n");
}

#[test]
fn a_recording_that_began_with_a_save_holds_that_save() {
    let folder = Folder::with(&[("a.nh", DICE)]);
    folder.nh("play a.nh --frames 30 --save save.ron");
    let first = folder.nh("play a.nh --frames 50 --load save.ron --record run.ron").stdout;
    fs::remove_file(folder.path("save.ron")).unwrap();
    folder.nh("play a.nh --replay run.ron --headless").prints(&first);
}

#[test]
fn a_recorded_fight_comes_to_the_same_picture() {
    let folder = Folder::with(&[]);
    let stage = assets().join("lantern/script/stage.dnh");
    for (flags, picture) in
        [("--autoplay --frames 400 --record run.ron", "a.png"), ("--replay run.ron", "b.png")]
    {
        let mut command =
            folder.command(&format!("play {flags} --size 320x240 --screenshot {picture}"));
        assert!(command.arg(&stage).output().unwrap().status.success());
    }
    assert!(fs::read(folder.path("a.png")).unwrap() == fs::read(folder.path("b.png")).unwrap());
}

#[test]
fn a_file_that_is_no_recording_is_refused() {
    let folder = Folder::with(&[("a.nh", DICE)]);
    folder
        .nh("play a.nh --replay a.nh --frames 1")
        .fails_with(&["cannot replay `a.nh`", "not a recording"]);
    folder.nh("play a.nh --record a.nh --frames 1").fails_with(&["the name of a script"]);
}

/// The fixtures are never made again. The recording is of real keys, a click and typing in a window.
#[test]
fn the_first_format_opens() {
    let folder = Folder::with(&[
        ("toy.nh", &fixture("recorded_toy.nh")),
        ("button.nh", &fixture("recorded_button.nh")),
        ("run.ron", &fixture("recording.v1.ron")),
        ("stage.nh", &fixture("halted_stage.nh")),
        ("save.ron", &fixture("halted_stage.v1.ron")),
    ]);
    folder.nh("play toy.nh --replay run.ron --headless").prints(&fixture("recorded_toy.txt"));
    folder.nh("play stage.nh --load save.ron --frames 60").prints(&fixture("halted_stage.txt"));
}

#[test]
fn an_edit_to_set_up_is_replayed_by_itself() {
    let source = |step| {
        format!(
            "step := 0. sum := 0. ticks := 0. #game_init() > step = {step}. < #game_tick() > ticks += 1. sum += step. /print/\"mean\"/(1.0 * sum / ticks)/ticks. <"
        )
    };
    let folder = Folder::with(&[("a.nh", &source(1))]);
    let game = Running::new(folder.command("play a.nh --headless --replay-edits").spawn().unwrap());
    game.next("mean 1.0 10");
    folder.write("a.nh", &source(5));
    assert!(game.next("mean 5.0 ").parse::<u32>().unwrap() > 10);
}

#[test]
fn a_gif_has_a_picture_for_every_third_frame() {
    let folder = Folder::with(&[(
        "a.nh",
        "x := 0. #game_tick() > x += 1. < #game_render() => /draw_rect/0/0/x/9/255/255/255/255.",
    )]);
    folder.nh("play a.nh --frames 16 --gif-from 6 --size 40x10 --gif a.gif").prints("");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let pictures = options.read_info(fs::File::open(folder.path("a.gif")).unwrap()).unwrap();
    let lit = |picture: gif::Frame| {
        picture.buffer[..160].chunks(4).filter(|pixel| pixel[0] > 128).count()
    };
    assert_eq!(
        pictures.into_iter().map(|it| lit(it.unwrap())).collect::<Vec<_>>(),
        [7, 10, 13, 16]
    );
    folder
        .nh("play a.nh --frames 2 --gif-from 6 --size 40x10 --gif b.gif")
        .fails_with(&["--gif-from"]);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}
