//! Long runs must not pile anything up.

use bevy::render::RenderApp;
use bevy::render::renderer::RenderInstance;

use crate::studio::Studio;

/// How many buffers, textures, views, bind groups, shaders and pipelines wgpu holds.
fn gpu_objects(studio: &Studio) -> [usize; 6] {
    let instance = studio.app.sub_app(RenderApp).world().resource::<RenderInstance>();
    let hub = instance.generate_report().unwrap().hub;
    [
        hub.buffers,
        hub.textures,
        hub.texture_views,
        hub.bind_groups,
        hub.shader_modules,
        hub.render_pipelines,
    ]
    .map(|kind| kind.num_kept_from_user)
}

fn scene(version: usize) -> String {
    format!(
        r##"fragment := "#version 300 es
            precision highp float; in vec2 uv; uniform sampler2D image; out vec4 result;
            void main() {{ result = texture(image, uv) * {version}.0; }}".
        p := 0. q := /colored/.
        #game_init() >
            p = /full_screen/fragment.
            /gl_bind_texture/GL_TEXTURE_2D/(/gl_create_texture/).
            /gl_tex_image/"quarters.png".
            /attribute/0/2/[0, 0, 0, 0, 0, 0].
        <
        #game_render() >
            /gl_viewport/0/0/8/8.
            /gl_use_program/p. /fill/.
            /upload/GL_ARRAY_BUFFER/[0, 0, 1, 0, 0, 1].
            /gl_use_program/q. /gl_draw_arrays/GL_LINE_LOOP/0/3.
        <"##
    )
}

#[test]
fn ten_thousand_frames_with_reloads_leave_gpu_objects_and_memory_flat() {
    // Whatever the script leaked would pass these limits.
    let mut limits = nh_core::Limits::default();
    (limits.gpu_bytes, limits.memory_bytes) = (1 << 20, 512 << 10);
    let mut studio = Studio::with(nh_bevy::NhPlugin::default().with_gl(true).with_limits(limits));
    let mut script = studio.play("a.nh", &scene(0));
    let mut counts = Vec::new();
    for version in 1..=20 {
        if version % 5 == 0 {
            let again = studio.attach("a.nh");
            studio.app.world_mut().despawn(std::mem::replace(&mut script, again));
        }
        studio.edit("a.nh", &scene(version));
        studio.frames(500);
        counts.push(gpu_objects(&studio));
    }
    assert!(counts.iter().all(|count| *count == counts[0]), "{counts:?}");
    assert_eq!((&studio.heard().failures, &studio.heard().warnings), (&vec![], &vec![]));
    assert!(studio.pipelines().0 > 20);
}

#[test]
fn a_thousand_draws_a_frame_share_one_pipeline() {
    let mut studio = Studio::new();
    let source = r##"p := /full_screen/"#version 300 es
            precision highp float; uniform float level; out vec4 result; void main() { result = vec4(level); }".
        #game_render() >
            for i in 0..1000 >
                /gl_viewport/(i % 40)/(i / 40)/1/1.
                /gl_uniform1f/(/gl_get_uniform_location/p/"level")/(i / 999.0).
                /fill/.
            <
        <"##;
    studio.play("a.nh", source);
    studio.frames(20);
    studio.picture().has(&[(39, 95, [255; 3]), (20, 107, [128; 3])]);
    assert_eq!(studio.pipelines(), (1, 0));
}
