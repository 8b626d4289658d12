//! What Danmakufu fights draw, read back from screenshots of the 640 by 480 screen.

use std::fs;

use image::{Rgb, RgbImage, Rgba, RgbaImage};

use crate::picture::{assert_pixels, inked};
use crate::{Folder, assets};

const BLACK: [u8; 3] = [0; 3];
const RED: [u8; 3] = [200, 0, 0];
const GREEN: [u8; 3] = [0, 200, 0];
const BLUE: [u8; 3] = [0, 0, 200];

const HELPERS: &str = r#"
function Box(l, t, r, b, rgb, priority) {
    let box = ObjPrim_Create(OBJ_SPRITE_2D);
    ObjSprite2D_SetDestRect(box, l, t, r, b);
    ObjRender_SetColor(box, rgb[0], rgb[1], rgb[2]);
    Obj_SetRenderPriorityI(box, priority);
    return box;
}
function Pictured(type, file) {
    let object = ObjPrim_Create(type);
    ObjPrim_SetTexture(object, GetCurrentScriptDirectory() ~ file);
    Obj_SetRenderPriorityI(object, 90);
    return object;
}"#;

/// A game with no system, and a sheet of three cells of 16: red over blue, green, and white.
fn game() -> Folder {
    let folder = Folder::with(&[("system.dnh", "")]);
    let sheet = RgbImage::from_fn(48, 16, |x, y| {
        Rgb([if y < 8 { RED } else { BLUE }, GREEN, [255; 3]][x as usize / 16])
    });
    sheet.save(folder.path("sheet.png")).unwrap();
    folder
}

impl Folder {
    fn fight_picture(&self, frames: u32, statements: &str) -> RgbImage {
        let header = "#TouhouDanmakufu[Stage]\n#System[\"./system.dnh\"]";
        let hide = "Obj_SetVisible(GetPlayerObjectID(), false);";
        self.write("a.dnh", &format!("{header}{HELPERS} @Initialize {{ {hide} {statements} }}"));
        self.nh(&format!("play a.dnh --frames {frames} --size 640x480 --screenshot a.png"))
            .prints("");
        image::open(self.path("a.png")).unwrap().into_rgb8()
    }
}

#[test]
fn a_priority_decides_the_order_the_origin_the_clip_and_the_camera() {
    let picture = game().fight_picture(
        2,
        "Box(0, 0, 60, 60, [0, 0, 200], 70); Box(-50, -50, 100, 100, [0, 200, 0], 20);
         Box(0, 0, 200, 20, [200, 0, 0], 19); Box(80, 0, 90, 480, [9, 9, 9], 81);
         Set2DCameraFocusX(182);",
    );
    let expected =
        [(31, 17, RED), (33, 17, BLUE), (100, 15, RED), (141, 17, GREEN), (143, 17, RED)];
    assert_pixels(&picture, &expected);
    assert_pixels(&picture, &[(31, 30, BLACK), (91, 70, BLUE), (93, 70, GREEN), (85, 70, [9; 3])]);
}

#[test]
fn each_blend_follows_its_formula() {
    let picture = game().fight_picture(
        2,
        "Box(0, 0, 70, 10, [100, 100, 100], 90);
         let blends = [BLEND_ALPHA, BLEND_ADD_RGB, BLEND_ADD_ARGB, BLEND_MULTIPLY, BLEND_SUBTRACT, BLEND_SHADOW, BLEND_INV_DESTRGB];
         ascent (i in 0..7) {
             let box = Box(10 * i, 0, 10 * i + 10, 10, [255, 102, 0], 91);
             ObjRender_SetAlpha(box, 51);
             ObjRender_SetBlendType(box, blends[i]);
         }",
    );
    let colors = [
        [131, 100, 80],
        [255, 202, 100],
        [151, 120, 100],
        [100, 40, 0],
        [49, 80, 100],
        [0, 60, 100],
        [155, 122, 100],
    ];
    let expected: Vec<_> = (5..).step_by(10).zip(colors).map(|(x, color)| (x, 5, color)).collect();
    assert_pixels(&picture, &expected);
}

#[test]
fn sprites_lists_and_primitives_show_their_textures() {
    let picture = game().fight_picture(
        2,
        r#"let sprite = Pictured(OBJ_SPRITE_2D, "SHEET.PNG");
         ObjSprite2D_SetSourceRect(sprite, 48, 0, 64, 16); ObjSprite2D_SetDestCenter(sprite);
         ObjRender_SetPosition(sprite, 100, 100, 0); ObjRender_SetScaleXYZ(sprite, 4, 4, 1); ObjRender_SetAngleZ(sprite, 90);
         let list = Pictured(OBJ_SPRITE_LIST_2D, "sheet.png");
         ObjSpriteList2D_SetSourceRect(list, 16, 0, 32, 16); ObjSpriteList2D_SetDestRect(list, 0, 0, 9, 9);
         ascent (i in 0..2) { ObjRender_SetX(list, 200 + 20 * i); ObjSpriteList2D_AddVertex(list); }
         let fan = ObjPrim_Create(OBJ_PRIMITIVE_2D);
         ObjPrim_SetPrimitiveType(fan, PRIMITIVE_TRIANGLEFAN); ObjPrim_SetVertexCount(fan, 4);
         ascent (i in 0..4) { ObjPrim_SetVertexPosition(fan, i, 300 + 20 * cos(90 * i), 100 + 20 * sin(90 * i), 0); }
         ObjSprite2D_SetDestRect(Pictured(OBJ_SPRITE_2D, "a render target"), 0, 0, 640, 480);"#,
    );
    assert_pixels(&picture, &[(131, 69, RED), (69, 131, BLUE), (133, 100, BLACK)]);
    assert_pixels(&picture, &[(200, 0, GREEN), (210, 0, BLACK), (228, 8, GREEN)]);
    assert_pixels(&picture, &[(332, 100, [255; 3]), (332, 130, [255; 3]), (347, 131, BLACK)]);
}

#[test]
fn an_image_is_told_by_its_contents_and_its_clear_pixels_add_nothing() {
    let folder = game();
    let halves = RgbaImage::from_fn(2, 1, |x, _| Rgba([0, 200, 0, if x == 0 { 255 } else { 0 }]));
    halves.save_with_format(folder.path("really_png.jpg"), image::ImageFormat::Png).unwrap();
    let picture = folder.fight_picture(
        2,
        r#"let sprite = Pictured(OBJ_SPRITE_2D, "really_png.jpg"); ObjRender_SetBlendType(sprite, BLEND_ADD_RGB);
           ObjSprite2D_SetSourceRect(sprite, 0, 0, 2, 1); ObjSprite2D_SetDestRect(sprite, 0, 0, 100, 10);"#,
    );
    assert_pixels(&picture, &[(10, 5, GREEN), (90, 5, BLACK)]);
}

#[test]
fn shots_point_animate_spin_and_wait_in_clouds() {
    let folder = game();
    folder.write(
        "data.txt",
        "shot_image = \"./sheet.png\" delay_rect = (32, 0, 48, 16)
         ShotData { id = 1 rect = (0, 0, 16, 16) delay_color = (0, 90, 90) }
         ShotData { id = 2 rect = (0, 0, 16, 16) fixed_angle = true angular_velocity = 9 }
         ShotData { id = 3 AnimationData { animation_data = (15, 32, 0, 48, 16) animation_data = (15, 16, 0, 32, 16) } }",
    );
    let picture = folder.fight_picture(
        20,
        r#"LoadEnemyShotData(GetCurrentScriptDirectory() ~ "data.txt");
           ascent (id in 1..4) { CreateShotA1(50 * id - 32, 84, 0, 0, id, 0); }
           CreateShotA1(168, 84, 0, 0, 1, 99); CreateStraightLaserA1(18, 184, 0, 200, 20, 99, 1, 0);"#,
    );
    assert_pixels(&picture, &[(55, 100, RED), (45, 100, BLUE), (100, 105, RED), (100, 95, BLUE)]);
    assert_pixels(&picture, &[(150, 100, GREEN), (214, 114, [0, 90, 90]), (217, 100, BLACK)]);
    assert_pixels(
        &picture,
        &[(240, 208, RED), (90, 192, BLUE), (90, 212, BLACK), (40, 200, [0, 90, 90])],
    );
}

#[test]
fn text_is_as_large_as_it_measures_and_is_aligned() {
    let text = |more: &str| {
        let statements = r#"let text = ObjText_Create(); Obj_SetRenderPriorityI(text, 90); ObjRender_SetPosition(text, 100, 100, 0);
            ObjText_SetFontSize(text, 40); ObjText_SetText(text, "HHHHH[r]H");"#;
        inked(&game().fight_picture(2, &format!("{statements} {more}")))
    };
    let [left, top, right, bottom] = text("");
    assert!((100..105).contains(&left) && (195..200).contains(&right), "{left} to {right}");
    assert!((100..112).contains(&top) && (170..184).contains(&bottom), "{top} to {bottom}");
    let bordered = text(
        "ObjText_SetMaxWidth(text, 300); ObjText_SetHorizontalAlignment(text, ALIGNMENT_RIGHT);
         ObjText_SetFontBorderType(text, BORDER_FULL); ObjText_SetFontBorderWidth(text, 3);",
    );
    let expected = [left + 197, top - 3, right + 203, bottom + 3];
    assert!(bordered.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1), "{bordered:?}");
}

#[test]
fn a_flood_of_sprites_hides_no_shot_and_ends() {
    let picture = game().fight_picture(
        2,
        "loop (20000) { Box(-9999, -9999, 9999, 9999, [0, 0, 200], 20); } CreateShotA1(100, 100, 0, 0, DS_BALL_M_RED, 0);",
    );
    assert_pixels(&picture, &[(132, 116, [255; 3]), (300, 300, BLUE)]);
}

#[test]
fn the_example_stage_is_won_and_a_save_in_its_midst_goes_on_pixel_for_pixel() {
    let folder = Folder::with(&[]);
    let play = |arguments: &str| {
        let mut command = folder.command(&format!("play --autoplay --size 640x480 {arguments}"));
        crate::Ran::of(command.arg(assets().join("lantern/script/stage.dnh")).output().unwrap())
    };
    let whole = play("--frames 3000");
    assert!(whole.status == Some(0) && whole.stdout.starts_with("score "), "{whole:?}");
    assert!(
        whole.stderr.contains("the fight has ended") && !whole.stderr.contains("warning"),
        "{whole:?}"
    );

    play("--frames 1200 --screenshot whole.png").prints("");
    play("--frames 700 --save s.ron").prints("");
    play("--frames 500 --load s.ron --screenshot loaded.png").prints("");
    assert!(
        fs::read(folder.path("whole.png")).unwrap() == fs::read(folder.path("loaded.png")).unwrap()
    );
    play("--frames 2300 --load s.ron").prints(&whole.stdout);
}
