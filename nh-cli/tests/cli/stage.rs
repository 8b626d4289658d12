//! The parts of Bevy that `nh play` gives scripts.

use image::{Rgb, RgbImage};

use crate::picture::inked;
use crate::{Folder, assets};

impl Folder {
    fn shot(&self, options: &str) -> RgbImage {
        self.nh(&format!("play a.nh --size 200x100 --screenshot a.png {options}")).prints("");
        image::open(self.path("a.png")).unwrap().into_rgb8()
    }
}

#[test]
fn meshes_sheets_text_and_ui_are_drawn_and_come_back_from_a_save() {
    let folder = Folder::with(&[(
        "a.nh",
        r##"#game_init() >
            /ecs_set_resource/"ClearColor"/"#000040".
            (/ecs_query/"Camera2d")[0]->Transform->translation->x = 50.
            /ecs_spawn/{ Mesh2d: { Circle: { radius: 9 } }, MeshMaterial2d: { color: "#FF0000" } }.
            sheet := { layout: { cell: /vec2/10/10, columns: 2 }, index: 1 }.
            /ecs_spawn/{ Sprite: { image: "s.png", texture_atlas: sheet }, Transform: { translation: /vec3/50/0/0 } }.
            /ecs_spawn/{ Text2d: "H", TextFont: { font_size: { Px: 40 } }, Transform: { translation: /vec3/100/0/0 } }.
            /ecs_spawn/{ Node: { width: { Percent: 10 }, height: { Px: 10 } }, BackgroundColor: "#FFFF00" }.
        <"##,
    )]);
    RgbImage::from_fn(20, 10, |x, _| Rgb([0, if x < 10 { 99 } else { 255 }, 0]))
        .save(folder.path("s.png"))
        .unwrap();
    let picture = folder.shot("--frames 1 --save s.ron");
    let found =
        [(50, 50), (58, 58), (97, 50), (19, 9), (20, 9)].map(|(x, y)| picture.get_pixel(x, y).0);
    assert_eq!(found, [[255, 0, 0], [0, 0, 64], [0, 255, 0], [255, 255, 0], [0, 0, 64]]);
    assert!((140..160).any(|x| picture.get_pixel(x, 45).0 == [255; 3]));
    assert!(folder.shot("--frames 1 --load s.ron") == picture);
}

#[test]
fn wild_text_and_ui_do_no_harm() {
    let folder = Folder::with(&[(
        "a.nh",
        r##"#game_init() >
            for n in [0.0 / 0, 1.0 / 0, -1e30, 1e30, 1e-30, 5000] >
                for text in ["Text", "Text2d"] >
                    for parts in [
                        { TextFont: { font_size: { Px: n } } }, { TextFont: { font_size: { Vw: n } } },
                        { TextBounds: { width: n, height: n } }, { Anchor: /vec2/n/n },
                        { Node: { width: { Px: n }, flex_grow: n, aspect_ratio: n, padding: { left: { Percent: n } } } },
                        { Transform: { scale: /vec3/n/n/n, translation: /vec3/n/n/n }, Sprite: { color: "#00000000" } },
                    ] >
                        parts[text] = "wild". parts->TextColor = "#00000000".
                        /ecs_spawn/parts.
                    <
                <
            <
            /ecs_spawn/{ Text2d: /repeat/"long "/2000000 }.
            for size in 1..3000 > /ecs_spawn/{ Text2d: "@", TextColor: "#00000000", TextFont: { font_size: { Px: size / 7.0 } } }. <
            /ecs_spawn/{ Node: { display: "Grid", grid_row: {} } }.
        <
        #game_render() => /draw_rect/0/0/5/5/255/255/255/255."##,
    )]);
    assert_eq!(inked(&folder.shot("--frames 2")), [0, 0, 4, 4]);
}

#[test]
fn a_spawned_script_starts_in_the_next_frame_and_a_save_goes_on_without_the_first() {
    let folder = Folder::with(&[
        (
            "a.nh",
            "#main() > /ecs_spawn/{ Script: \"b.nh\", ScriptGlobals: { n: 5 } }. /ecs_set_state/\"GameState\"/\"on\". /ecs_despawn/self. <",
        ),
        (
            "b.nh",
            "n := 0. #game_update() > n += 1. /print/n/(/ecs_state/\"GameState\"). /ecs_send/\"Quit\" when n == 9. <",
        ),
    ]);
    folder.nh("play a.nh --frames 3 --save s.ron").prints("6 on\n7 on\n");
    folder.nh("play a.nh --frames 99 --load s.ron").prints("8 on\n9 on\n");
    folder.nh("play a.nh --headless").prints("6 on\n7 on\n8 on\n9 on\n");
}

#[test]
fn settings_are_kept_beside_the_script_or_where_they_are_asked_for() {
    let source = "#main() > runs := /settings_get/\"runs\"/0 + 1. /settings_set/\"runs\"/runs. /print/runs. /ecs_send/\"Quit\". <";
    let folder = Folder::with(&[("a.nh", source)]);
    for (options, runs) in [
        ("--headless", 1),
        ("--headless", 2),
        ("--frames 1", 1),
        ("--frames 1 --settings a.settings.ron", 3),
        ("--headless", 4),
    ] {
        folder.nh(&format!("play a.nh {options}")).prints(&format!("{runs}\n"));
    }
}

#[test]
fn a_load_keeps_the_state_the_camera_and_the_order_and_places_of_children() {
    let source = r#"camera := nil. top := nil.
        #game_init() >
            /ecs_set_state/"GameState"/"title".
            camera = (/ecs_query/"Camera2d")[0].
            top = /ecs_spawn/{ Transform: { translation: /vec3/100/0/0 } }.
            a := /ecs_spawn/{ Name: "a", Transform: {} }.
            /ecs_spawn/{ Name: "b", ChildOf: top, Transform: { translation: /vec3/5/0/0 } }.
            a->ChildOf = top.
        <
        #on_GameState(change) => /print/change->entered.
        #game_tick() >
            first := (/ecs_children/top)[0].
            /print/first->Name/first->GlobalTransform->translation->x/(/ecs_alive/camera).
        <"#;
    let folder = Folder::with(&[("a.nh", source)]);
    folder.nh("play a.nh --frames 3 --save s.ron");
    folder.nh("play a.nh --frames 1 --load s.ron --screenshot a.png").prints("b 105.0 true\n");
}

#[test]
fn a_save_in_the_frame_of_a_hand_over_keeps_what_was_spawned() {
    let folder = Folder::with(&[
        (
            "a.nh",
            "@struct Coin { worth: 0 }. #game_update() > /ecs_spawn/{ Coin: { worth: 3 } }. self->Script = \"b.nh\". <",
        ),
        (
            "b.nh",
            "@struct Coin { worth: 0 }. #main() => /print/(/ecs_query/\"Coin\")[0]->Coin->worth.",
        ),
    ]);
    folder.nh("play a.nh --frames 1 --save s.ron").prints("");
    folder.nh("play a.nh --frames 1 --load s.ron").prints("3\n");
}

#[test]
fn a_state_cannot_be_made_to_despawn_what_the_script_may_not() {
    let source = "#main() => /ecs_insert/(/ecs_query/\"Camera2d\")[0]/{ DespawnOnExit: \"\" }.";
    let ran = Folder::with(&[("a.nh", source)]).nh("play a.nh --frames 1");
    ran.fails_with(&["may not change the `DespawnOnExit`"]);
}

#[test]
fn runaway_children_do_not_switch_off_their_parents_hooks() {
    let folder = Folder::with(&[
        (
            "a.nh",
            "n := 0. #game_init() > for _ in 0..30 > /ecs_spawn/{ Script: \"b.nh\" }. < < #game_update() > n += 1. /print/n when n == 20. <",
        ),
        ("b.nh", "#game_tick() > loop > < <"),
    ]);
    assert_eq!(folder.nh("play a.nh --frames 40").stdout, "20\n");
}

#[test]
fn breakout_shows_its_menu_and_plays_the_same_after_a_save() {
    let folder = Folder::with(&[]);
    let game = format!("{} --seed 1 --size 480x270", assets().join("breakout/main.nh").display());
    let picture = |options: &str| {
        folder.nh(&format!("play {game} --screenshot a.png {options}")).prints("");
        image::open(folder.path("a.png")).unwrap().into_rgb8()
    };
    let whole = picture("--frames 20");
    assert!(whole.pixels().any(|pixel| pixel.0 == [255; 3]));
    folder.nh(&format!("play {game} --frames 10 --save s.ron")).prints("");
    assert!(picture("--frames 10 --load s.ron") == whole);
}
