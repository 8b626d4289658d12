//! `nh new`, and the pictures of nh's stages.

use std::fs;

use crate::Folder;
use crate::picture::assert_pixels;

#[test]
fn each_template_checks_clean_and_plays() {
    let folder = Folder::with(&[]);
    for template in ["pattern", "stage", "game"] {
        folder.nh(&format!("new mods/{template} --template {template}")).prints("");
        folder.nh(&format!("check mods/{template}/main.nh --json")).prints("[]\n");
        folder.nh(&format!("play mods/{template}/main.nh --frames 7500")).prints("");
    }
}

#[test]
fn autoplay_shoots_through_a_stage_without_losing_a_life() {
    let folder = Folder::with(&[]);
    folder.nh("new . --template stage");
    let source = fs::read_to_string(folder.path("main.nh")).unwrap();
    folder.write(
        "main.nh",
        &source.replace(
            "    /boss/.",
            "/boss/. /print/(/player_lives/ ge 3)/(/player_score/ gt 5000).",
        ),
    );
    folder.nh("play main.nh --frames 7500 --autoplay").prints("true true\n");
}

#[test]
fn nothing_is_replaced() {
    let folder = Folder::with(&[("a/main.nh", "mine")]);
    folder.nh("new a").fails_with(&["is there already"]);
    assert_eq!(fs::read_to_string(folder.path("a/main.nh")).unwrap(), "mine");
}

#[test]
fn a_script_draws_shots_from_its_own_sheet() {
    let folder = Folder::with(&[
        (
            "cast.shots.ron",
            r#"(image: "cast.png", shots: { "flag": (rect: (0, 0, 8, 4), points: Right, hit_radius: 1) })"#,
        ),
        (
            "a.nh",
            r#"@use "cast.shots.ron" as CAST. @const SHAPES := /shot_sheet/CAST.
            #main() > /field_place/(/vec2/0/0)/1. /shot_fire/(/vec2/50/50)/0/90/{ shape: "flag", size: 4 }. <"#,
        ),
    ]);
    let (red, green) = ([255, 0, 0], [0, 255, 0]);
    let sheet = image::RgbImage::from_fn(8, 4, |x, _| image::Rgb(if x < 4 { red } else { green }));
    sheet.save(folder.path("cast.png")).unwrap();
    folder.nh("play a.nh --frames 2 --save s.ron").prints("");
    for flags in ["", " --load s.ron"] {
        folder
            .nh(&format!("play a.nh --frames 2 --size 100x100 --screenshot a.png{flags}"))
            .prints("");
        let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
        assert_pixels(&picture, &[(50, 38, red), (50, 62, green), (62, 50, [13, 12, 30])]);
    }
}
