//! What reaches the screen, read back from screenshots.

use image::{Rgb, RgbImage};

use crate::{Folder, assets};

const BLACK: [u8; 3] = [0; 3];
const WHITE: [u8; 3] = [255; 3];

impl Folder {
    fn picture(&self, render: &str) -> RgbImage {
        self.write("a.nh", &format!("#game_render() > {render} <"));
        self.nh("play a.nh --frames 2 --size 200x100 --screenshot out/a.png").prints("");
        image::open(self.path("out/a.png")).unwrap().into_rgb8()
    }
}

#[track_caller]
pub(crate) fn assert_pixels(picture: &RgbImage, expected: &[(u32, u32, [u8; 3])]) {
    for &(x, y, color) in expected {
        let found = picture.get_pixel(x, y).0;
        assert!(
            found.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 1),
            "({x}, {y}) is {found:?}, not {color:?}"
        );
    }
}

/// The least and greatest x and y of the pixels that are not black.
pub(crate) fn inked(picture: &RgbImage) -> [u32; 4] {
    let ink = picture.enumerate_pixels().filter(|(_, _, color)| color.0 != BLACK);
    ink.fold([u32::MAX, u32::MAX, 0, 0], |[a, b, c, d], (x, y, _)| {
        [a.min(x), b.min(y), c.max(x), d.max(y)]
    })
}

#[test]
fn shapes_are_exact_and_blend_in_call_order_on_srgb_values() {
    let picture = Folder::with(&[]).picture(
        "/draw_rect/10/10/20/20/200/100/50/255. /draw_rect/20/20/20/20/255/255/255/128.
         /draw_circle/70/20/10/0/255/0/255. /draw_line/100/20/140/60/10/0/0/255/255.
         /set_clip_rect/150/0/20/100. /set_clip_rect/0/50/200/10. /draw_circle/160/55/90/255/255/255/255.",
    );
    assert_eq!(picture.dimensions(), (200, 100));
    assert_pixels(
        &picture,
        &[
            (9, 10, BLACK),
            (10, 10, [200, 100, 50]),
            (25, 25, [228, 178, 153]),
            (39, 39, [128; 3]),
            (40, 39, BLACK),
        ],
    );
    assert_pixels(
        &picture,
        &[
            (78, 20, [0, 255, 0]),
            (78, 28, BLACK),
            (120, 40, [0, 0, 255]),
            (97, 17, [0, 0, 255]),
            (130, 30, BLACK),
        ],
    );
    assert_pixels(
        &picture,
        &[(150, 50, WHITE), (169, 59, WHITE), (149, 55, BLACK), (160, 60, BLACK)],
    );
}

#[test]
fn text_hangs_from_its_top_and_advances_six_tenths_of_its_size() {
    let folder = Folder::with(&[]);
    let [left, top, right, bottom] =
        inked(&folder.picture("/text_draw/20/30/20/255/255/255/\"HHHHHHHHHH\"."));
    assert!(
        (20..24).contains(&left)
            && (136..140).contains(&right)
            && (30..35).contains(&top)
            && bottom < 50
    );
    let right_aligned =
        folder.picture("/text_draw_font_right/140/30/20/255/255/255/3/\"HHHHHHHHHH\".");
    assert_eq!(inked(&right_aligned), [left, top, right, bottom]);
}

#[test]
fn images_come_from_the_assets_the_right_way_up() {
    let folder = Folder::with(&[]);
    let halves = RgbImage::from_fn(8, 8, |x, y| {
        Rgb([if y < 4 { 200 } else { 0 }, if x < 4 { 90 } else { 0 }, 30])
    });
    halves.save(folder.path("i.png")).unwrap();
    let picture = folder.picture("/draw_image/\"i.png\"/0/0/80/80. /draw_image/\"i.png\"/180/0/-80/80. /draw_rect/0/0/5/5/255/255/255/255.");
    assert_pixels(
        &picture,
        &[(10, 10, [200, 90, 30]), (70, 70, [0, 0, 30]), (170, 10, [200, 90, 30]), (2, 2, WHITE)],
    );

    folder.write("a.nh", "#game_render() => /draw_image/\"gone.png\"/0/0/9/9.");
    folder
        .nh("play a.nh --frames 2 --screenshot a.png")
        .fails_with(&["cannot load the image `gone.png`"]);
}

#[test]
fn wild_numbers_and_a_full_glyph_atlas_do_no_harm() {
    let picture = Folder::with(&[]).picture(
        "for n in [0.0 / 0, 1.0 / 0, -1e30, 1e30] >
            /draw_line/n/0/n/n/n/0/0/0/255. /draw_rect/n/n/n/n/0/0/0/255. /text_draw/n/0/n/0/0/0/\"x\".
        <
        for size in 150..190 > /text_draw/0/0/size/0/0/0/\"@#%&MWQ8BDGO\". <
        /draw_rect/0/0/5/5/255/255/255/255.",
    );
    assert_eq!(inked(&picture), [0, 0, 4, 4]);
}

#[test]
fn the_demo_game_paints_the_same_picture_every_time() {
    let folder = Folder::with(&[]);
    let [first, second] = [(); 2].map(|()| {
        let mut command = folder.command("play --frames 200 --size 640x360 --screenshot a.png");
        assert!(command.arg(assets().join("dodge/main.nh")).output().unwrap().status.success());
        image::open(folder.path("a.png")).unwrap().into_rgb8()
    });
    assert!(first == second && first.pixels().filter(|color| color.0[0] > 200).count() > 500);
}

#[test]
fn the_gl_examples_draw_without_a_warning() {
    let folder = Folder::with(&[]);
    for name in ["noise", "cube", "sprites"] {
        let mut command = folder.command("play --frames 30 --size 320x180 --screenshot a.png");
        let output = command.arg(assets().join(format!("gl/{name}.nh"))).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), format!("loaded {name}.nh\n"));
        let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
        let colors: std::collections::HashSet<_> = picture.pixels().take(320 * 100).collect();
        assert!(colors.len() > 200, "{name} has {} colours", colors.len());
    }
}

#[test]
fn sprites_that_a_script_spawns_are_drawn_under_its_marks() {
    let picture = Folder::with(&[]).picture(
        "/ecs_spawn/{ Sprite: { custom_size: /vec2/20/20 }, Transform: { translation: /vec3/50/20/0 } }.
         /draw_rect/150/30/5/5/255/0/0/255. /gl_use_program/7.",
    );
    assert_eq!(inked(&picture), [140, 20, 159, 39]);
    assert_pixels(&picture, &[(145, 25, WHITE), (152, 32, [255, 0, 0])]);
}

#[test]
fn shots_are_drawn_within_the_field_and_under_the_canvas() {
    let folder = Folder::with(&[(
        "a.nh",
        "#main() > /shot_fire/(/vec2/0/100)/0/0/{ shape: \"orb\" }. /shot_fire/(/vec2/200/50)/0/0/{ shape: \"orb\" }. <
         #game_render() => /draw_rect/300/50/4/4/0/255/0/255.",
    )]);
    folder.nh("play a.nh --frames 3 --size 584x448 --screenshot a.png").prints("");
    let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
    assert_pixels(
        &picture,
        &[(99, 100, BLACK), (100, 100, WHITE), (298, 49, WHITE), (301, 51, [0, 255, 0])],
    );
}

#[test]
fn every_pattern_of_the_gallery_fires_more_as_it_gets_harder() {
    let (folder, patterns) =
        (Folder::with(&[]), std::fs::read_dir(assets().join("patterns")).unwrap());
    let patterns: Vec<_> = patterns.map(|file| file.unwrap().path()).collect();
    assert!(patterns.len() >= 8);
    for pattern in patterns {
        let [easy, lunatic] = ["E", "L"].map(|level| {
            let output = folder.command(&format!("play --frames 600 --stats --difficulty {level}")).arg(&pattern).output().unwrap();
            let stderr = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.success(), "{stderr}");
            serde_json::from_str::<serde_json::Value>(stderr.lines().last().unwrap()).unwrap()["shots_fired"].as_u64()
        });
        assert!(Some(0) < easy && easy < lunatic, "{pattern:?}: {easy:?}, {lunatic:?}");
    }
}

#[test]
fn a_sprites_image_that_is_too_large_for_the_gpu_is_refused() {
    let folder =
        Folder::with(&[("a.nh", "wide := /ecs_spawn/{ Sprite: { image: \"wide.png\" } }.")]);
    image::RgbaImage::new(70_000, 1).save(folder.path("wide.png")).unwrap();
    let ran = folder.nh("play a.nh --frames 2 --screenshot shot.png");
    ran.fails_with(&["cannot load the image `wide.png`", "70000 by 1"]);
    assert!(!ran.stderr.contains("panicked"), "{}", ran.stderr);
}

#[test]
fn a_screenshot_waits_for_an_image_that_was_named_in_the_last_frame() {
    let folder = Folder::with(&[("a.nh", "red := /ecs_spawn/{ Sprite: { image: \"red.png\" } }.")]);
    RgbImage::from_pixel(8, 8, Rgb([200, 0, 0])).save(folder.path("red.png")).unwrap();
    folder.nh("play a.nh --frames 1 --size 20x20 --screenshot a.png").prints("");
    let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
    assert_pixels(&picture, &[(10, 10, [200, 0, 0]), (1, 1, BLACK)]);
}
