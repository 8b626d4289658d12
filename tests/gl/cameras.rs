//! Where GL's picture goes, and what an edit does to it.

use bevy::camera::{Hdr, ImageRenderTarget, RenderTarget, Viewport};
use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::studio::{Studio, blank};

const GREY: [u8; 3] = [128; 3];
const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];

/// Clear grey in the bottom left quarter, by `gl_FragCoord`, and a red mark at the top left.
const CORNER: &str = r##"
    p := /full_screen/"#version 300 es
        precision highp float; uniform vec2 size; out vec4 result;
        void main() { if (any(greaterThan(gl_FragCoord.xy, size / 2.0))) discard; result = vec4(vec3(0.5), 0.0); }".
    #game_render() >
        /draw_rect/0/0/10/10/255/0/0/255.
        /gl_viewport/0/0/(/get_screen_width/)/(/get_screen_height/).
        /gl_uniform2f/(/gl_get_uniform_location/p/"size")/(/get_screen_width/)/(/get_screen_height/).
        /fill/.
    <"##;

fn studio_with_corner() -> (Studio, Entity) {
    let mut studio = Studio::new();
    studio.app.insert_resource(ClearColor(Color::srgb(0.0, 0.0, 1.0)));
    let script = studio.play("a.nh", CORNER);
    (studio, script)
}

#[test]
fn gl_lies_over_the_game_whatever_the_camera() {
    let (mut studio, _) = studio_with_corner();
    let expected = [
        (0, 0, RED),
        (10, 10, BLUE),
        (79, 60, GREY),
        (80, 60, BLUE),
        (0, 119, GREY),
        (0, 59, BLUE),
    ];
    studio.picture().has(&expected);
    studio.app.world_mut().entity_mut(studio.camera).insert(Msaa::Sample4);
    studio.picture().has(&expected);
    studio.app.world_mut().entity_mut(studio.camera).insert(Hdr);
    studio.picture().has(&expected);
    studio.app.world_mut().despawn(studio.camera);
    let tonemapping = bevy::core_pipeline::tonemapping::Tonemapping::None;
    studio.camera = studio
        .app
        .world_mut()
        .spawn((Camera3d::default(), tonemapping, RenderTarget::from(studio.target.clone())))
        .id();
    studio.picture().has(&expected);
}

#[test]
fn it_follows_the_size_the_scale_factor_and_the_viewport() {
    let (mut studio, _) = studio_with_corner();
    studio
        .app
        .world_mut()
        .resource_mut::<Assets<Image>>()
        .insert(&studio.target, blank(UVec2::new(240, 80)))
        .unwrap();
    studio.picture().has(&[(9, 9, RED), (119, 40, GREY), (120, 40, BLUE), (119, 39, BLUE)]);

    let doubled = ImageRenderTarget { handle: studio.target.clone(), scale_factor: 2.0 };
    studio.app.world_mut().despawn(studio.camera);
    studio.camera = studio.app.world_mut().spawn((Camera2d, RenderTarget::Image(doubled))).id();
    studio.picture().has(&[
        (19, 19, RED),
        (20, 20, BLUE),
        (119, 40, GREY),
        (120, 40, BLUE),
        (119, 39, BLUE),
    ]);

    let viewport = Viewport {
        physical_position: UVec2::new(100, 10),
        physical_size: UVec2::new(80, 60),
        ..default()
    };
    studio.app.world_mut().get_mut::<Camera>(studio.camera).unwrap().viewport = Some(viewport);
    studio.picture().has(&[
        (100, 10, RED),
        (119, 29, RED),
        (100, 69, GREY),
        (139, 40, GREY),
        (140, 40, BLUE),
    ]);
}

#[test]
fn a_script_can_paint_a_sprite() {
    let (mut studio, script) = studio_with_corner();
    let world = studio.app.world_mut();
    let [first, second] =
        [(); 2].map(|()| world.resource_mut::<Assets<Image>>().add(blank(UVec2::splat(40))));
    world.entity_mut(script).insert((PaintTo(first.clone()), Sprite::from_image(first)));
    let marks = studio.play("b.nh", "#game_render() => /draw_rect/0/0/20/20/255/0/0/255.");
    let sprite =
        (PaintTo(second.clone()), Sprite::from_image(second), Transform::from_xyz(-60.0, 0.0, 0.0));
    studio.app.world_mut().entity_mut(marks).insert(sprite);
    let picture = studio.picture();
    picture.has(&[(0, 0, BLUE), (60, 40, RED), (79, 79, GREY), (80, 79, [0; 3]), (100, 79, BLUE)]);
    picture.has(&[(0, 40, RED), (19, 59, RED), (20, 60, BLUE)]);
}

#[test]
fn an_edited_shader_takes_effect_and_a_broken_one_keeps_the_picture() {
    let source = |color: &str| {
        format!(
            "#game_init() >
                p := /full_screen/\"#version 300 es
                    precision highp float; uniform float level; out vec4 result;
                    void main() {{ result = vec4({color}, 1.0); }}\".
                /gl_uniform1f/(/gl_get_uniform_location/p/\"level\")/0.5.
            <
            #game_render() => /fill/."
        )
    };
    let mut studio = Studio::new();
    studio.play("a.nh", &source("level, 0.0, 0.0"));
    studio.picture().has(&[(5, 5, [128, 0, 0])]);
    studio.edit("a.nh", &source("0.0, level, 0.0"));
    studio.picture().has(&[(5, 5, [0, 128, 0])]);
    studio.edit("a.nh", &source("0.0, 0.0, levle"));
    studio.picture().has(&[(5, 5, [0, 128, 0])]);
    let [warning] = &studio.heard().warnings[..] else { panic!("{:?}", studio.heard().warnings) };
    assert!(warning.contains("a.nh:5:") && warning.contains("levle"), "{warning}");
    studio.edit("a.nh", &source("0.0, 0.0, level"));
    studio.picture().has(&[(5, 5, [0, 0, 128])]);
    assert_eq!(studio.heard().failures, [""; 0]);
}

#[test]
fn a_shader_that_loops_for_ever_ends() {
    let mut studio = Studio::new();
    let source = r##"#game_render() > /gl_viewport/0/0/2/2. /fill/. <
        p := /full_screen/"#version 300 es
            precision highp float; uniform float zero; out vec4 result;
            void main() { float x = 0.0; while (zero < 1.0) x += 1.0; result = vec4(x, 0.0, 0.0, 1.0); }"."##;
    studio.play("a.nh", source);
    studio.picture().has(&[(0, 119, RED)]);
}

#[test]
fn gl_is_withheld_unless_the_game_gives_it() {
    let mut studio = Studio::with(NhPlugin::default());
    studio.play("a.nh", "#game_render() => /gl_clear/GL_COLOR_BUFFER_BIT.");
    studio.frames(1);
    assert!(
        studio.heard().failures[0].contains("does not give scripts GL"),
        "{:?}",
        studio.heard().failures
    );
}
