//! Random GL calls with wild arguments must never panic or reach wgpu's validation.

use std::fmt::Write;

use crate::studio::Studio;

const SEEDS: u64 = 60;
const CALLS: usize = 400;

/// Each call with its parameters. A parameter lists its sensible values, separated by `|`.
const TEMPLATES: &[&str] = &[
    "gl_use_program p|q|r",
    "gl_link_program p|q|r",
    "gl_delete_program 99",
    "gl_attach_shader p 1|2",
    "gl_create_shader GL_VERTEX_SHADER",
    "gl_bind_buffer GL_ARRAY_BUFFER|GL_ELEMENT_ARRAY_BUFFER 1|2|3",
    "gl_delete_buffer 99|4",
    "gl_bind_vertex_array 0|0|0|a",
    "buf_create_floats 0|1|7",
    "buf_set_float floats 0|5|9 0.5|-1",
    "buf_set_int ints 0|1|2|3 0|1|2|255|65535|4294967295",
    "buf_upload GL_ARRAY_BUFFER floats|floats|ints|3 GL_STREAM_DRAW",
    "buf_upload GL_ELEMENT_ARRAY_BUFFER ints|floats|3 GL_STREAM_DRAW",
    "gl_enable_vertex_attrib_array 0|1|2|3|15",
    "gl_disable_vertex_attrib_array 0|1|2",
    "gl_vertex_attrib_pointer 0|1|2|3 1|2|3|4 GL_FLOAT|GL_FLOAT|GL_UNSIGNED_BYTE|GL_SHORT|GL_INT 0|1 0|1|2|4|8|12|32|252 0|1|2|4|16|240",
    "gl_uniform1i 0|1|2 0|1|15",
    "gl_uniform1f 0|1|2 1|40",
    "gl_uniform4f 0|1|2 1 1 1 1",
    "gl_uniform_matrix4f 0|1|2 floats",
    "gl_active_texture GL_TEXTURE0|GL_TEXTURE1",
    "gl_bind_texture GL_TEXTURE_2D 0|1",
    "gl_tex_parameteri GL_TEXTURE_2D GL_TEXTURE_MIN_FILTER|GL_TEXTURE_WRAP_S GL_NEAREST|GL_LINEAR_MIPMAP_LINEAR|GL_MIRRORED_REPEAT",
    "gl_viewport 0|-50|100 0|-9000|100 0|1|160|40000 1|120|17000",
    "gl_scissor 0|-50|159|160 0|100 0|1|500 1|120",
    "gl_enable GL_BLEND|GL_DEPTH_TEST|GL_CULL_FACE|GL_SCISSOR_TEST",
    "gl_disable GL_BLEND|GL_DEPTH_TEST|GL_CULL_FACE|GL_SCISSOR_TEST",
    "gl_blend_func GL_ONE|GL_SRC_ALPHA_SATURATE GL_ZERO|GL_DST_ALPHA|GL_SRC_ALPHA_SATURATE",
    "gl_depth_func GL_NEVER|GL_EQUAL",
    "gl_clear_color 1 0 0 1",
    "gl_clear 0|256|16384|16640",
    "gl_draw_arrays 0|1|2|3|4|5|6 0|0|1|7|8|15|31 0|1|2|3|4|8|16|17|33",
    "gl_draw_arrays 0|1|2|3|4|5|6 0|1 1|2|3|4",
    "gl_draw_elements 0|1|2|3|4|5|6 0|1|3|4|8|9 GL_UNSIGNED_BYTE|GL_UNSIGNED_SHORT|GL_UNSIGNED_INT 0|0|1|4|8",
    "gl_draw_elements 0|1|2|3|4|5|6 3|4 GL_UNSIGNED_INT 0",
];

const WILD: &str = "0|1|-1|3|16|255|256|65536|2147483647|-2147483648|4294967296|9223372036854775807|-9223372036854775807|1e30|0.0 / 0|-1.0 / 0";

const SETUP: &str = r##"
    p := /colored/. r := /program/"#version 300 es
        in mat2 turn; in float size; uniform mat4 m; uniform float scale; flat out int n;
        void main() { n = gl_VertexID; gl_PointSize = size * scale; gl_Position = m * vec4(turn[0] + turn[1], 0.0, 1.0); }"/"#version 300 es
        precision highp float; flat in int n; uniform sampler2D image; out vec4 result;
        void main() { result = texture(image, gl_PointCoord) * float(n); }".
    q := /full_screen/"#version 300 es
        precision highp float; void main() { gl_FragDepth = 0.5; }".
    a := /gl_create_vertex_array/. floats := /buf_create_floats/64. ints := /buf_create_ints/8.
    #game_init() >
        for location in 0..3 > /attribute/location/2/[0, 0, 1, 0, 0, 1, 1, 1, -1, 0, 0, -1, -1, -1, 1, -1]. <
        /buffer/GL_ELEMENT_ARRAY_BUFFER/[0, 1, 2, 3, 4, 5, 6, 7].
        /gl_bind_texture/GL_TEXTURE_2D/(/gl_create_texture/).
        /gl_tex_image/"quarters.png".
    <
"##;

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn one_of<'a>(&mut self, choices: &'a str) -> &'a str {
        choices.split('|').nth(self.below(choices.split('|').count())).unwrap()
    }
}

/// Each call is a task of its own, so one that fails does not stop the rest.
fn script(seed: u64) -> String {
    let (mut dice, mut source) = (Dice(seed), format!("{SETUP}\n#game_render() >\n"));
    for _ in 0..CALLS {
        let mut parts = TEMPLATES[dice.below(TEMPLATES.len())].split(' ');
        write!(source, "@async > /{}", parts.next().unwrap()).unwrap();
        for sensible in parts {
            let choices = if dice.below(10) == 0 { WILD } else { sensible };
            write!(source, "/({})", dice.one_of(choices)).unwrap();
        }
        source.push_str(". <\n");
    }
    source + "<"
}

#[test]
fn wild_calls_never_panic_or_trip_validation() {
    let mut studio = Studio::new();
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let entity = studio.play(&format!("wild{seed}.nh"), &script(seed));
        studio.frames(3);
        studio.app.world_mut().despawn(entity);
    }
    let heard = studio.heard();
    assert_eq!(heard.failures.iter().find(|failure| failure.contains("panicked")), None);
    assert_eq!(heard.starts as u64, SEEDS, "{:?}", heard.failures.first());
    // The calls must be a real mix of the valid and the invalid.
    assert!(
        heard.warnings.len() > 1000 && studio.pipelines().0 > 300,
        "{} {:?}",
        heard.warnings.len(),
        studio.pipelines()
    );
}
