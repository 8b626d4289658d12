//! Danmakufu bosses, played.

use std::fs;

use image::{Rgb, RgbImage};

use crate::{Folder, Ran, assets};

#[test]
fn every_boss_plays_to_its_end() {
    let bosses = fs::read_dir(assets().join("bosses")).unwrap().map(|entry| entry.unwrap().path());
    let bosses: Vec<_> = bosses.filter(|path| path.extension().is_some()).collect();
    assert_eq!(bosses.len(), 5);
    for boss in bosses {
        let ran = Ran::of(
            Folder::with(&[]).command("play --frames 2400 --stats").arg(&boss).output().unwrap(),
        );
        let stats: serde_json::Value =
            serde_json::from_str(ran.stderr.lines().last().unwrap()).unwrap();
        assert!(ran.status == Some(0) && ran.stdout.ends_with(" ends\n"), "{ran:?}");
        assert!(
            stats["shots_fired"].as_u64() > Some(500) && stats["tasks"] == 0,
            "{boss:?}: {stats}"
        );
    }
}

#[test]
fn includes_are_found_in_any_encoding_case_and_slash() {
    let boss = "#TouhouDanmakufu[Single]\r\n#include \".\\LIB\\wide.TXT\"\r\n#include\"./lib/sjis.txt\"\r\n\
                @Initialize { WriteLog(wide ~ sjis); CloseScript(GetOwnScriptID); }";
    let folder = Folder::with(&[("boss.txt", boss), ("lib/Wide.txt", "")]);
    let wide: Vec<_> =
        "\u{feff}let wide = \"弾\";".encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path("lib/Wide.txt"), wide).unwrap();
    fs::write(folder.path("lib/sjis.txt"), b"let sjis = \"\x96\x8b\x82\xc5\x82\xb7\";").unwrap();
    folder.nh("run boss.txt").prints("弾幕です\n");
    folder.nh("play boss.txt --frames 2").prints("弾幕です\n");
}

#[test]
fn a_shot_image_is_drawn_or_the_log_says_why_not() {
    let boss = "#TouhouDanmakufu[Single]\n@MainLoop { yield; } @Initialize {
        LoadEnemyShotData(GetCurrentScriptDirectory ~ \"data.txt\");
        CreateShotA1(200, 100, 0, 0, 301, 0); }";
    let data = "shot_image = \"./i.png\" ShotData { id = 301 rect = (0, 0, 32, 32) }";
    let folder = Folder::with(&[("a.dnh", boss), ("data.txt", data)]);
    let green = Rgb([0, 200, 0]);
    let play = || {
        let ran = folder.nh("play a.dnh --frames 9 --size 384x448 --screenshot a.png");
        ran.prints("");
        (*image::open(folder.path("a.png")).unwrap().into_rgb8().get_pixel(200, 100), ran.stderr)
    };
    let is_left_out = |reason| {
        let (pixel, log) = play();
        let parts = ["`shot_image` `i.png`", reason, "built-in shapes"];
        assert!(pixel != green && parts.iter().all(|part| log.contains(part)), "{log}");
    };
    is_left_out("not found");
    RgbImage::from_pixel(70_000, 1, green).save(folder.path("i.png")).unwrap();
    is_left_out("70000 by 1");
    RgbImage::from_pixel(32, 32, green).save(folder.path("i.png")).unwrap();
    assert_eq!(play(), (green, "loaded a.dnh; read as ph3\n".to_owned()));
}

#[test]
fn graphic_zero_draws_nothing() {
    let boss = |shot| {
        format!(
            "#TouhouDanmakufu[Single]\n@Initialize {{ CreateShotA1(-30, 9, 0, 0, 1, 0); {shot} }} @MainLoop {{ yield; }}"
        )
    };
    let folder = Folder::with(&[
        ("a.dnh", &boss("CreateShotA1(200, 100, 0, 0, 0, 0);")),
        ("b.dnh", &boss("")),
    ]);
    let [with, without] = ["a", "b"].map(|name| {
        folder
            .nh(&format!("play {name}.dnh --frames 3 --size 384x448 --screenshot a.png"))
            .prints("");
        fs::read(folder.path("a.png")).unwrap()
    });
    assert!(with == without);
}
