//! GL's state machine and its shader translation, with no GPU.

use glam::vec2;
use nh_core::{Error, ErrorKind, Limit, Limits, Printed, Vm};
use nh_engine::{Engine, ScriptIo};

const PRELUDE: &str = r##"#shader(stage, source) > s := /gl_create_shader/stage. << [s, /gl_shader_source_compile/s/source]. <
#link(vertex, fragment) >
    p := /gl_create_program/.
    /gl_attach_shader/p/((/shader/GL_VERTEX_SHADER/("#version 300 es\n" + vertex))[0]).
    /gl_attach_shader/p/((/shader/GL_FRAGMENT_SHADER/("#version 300 es\n" + fragment))[0]).
    /gl_use_program/p when /gl_link_program/p.
    << p.
<
#ready() >
    p := /link/"in vec2 at; void main() { gl_Position = vec4(at, 0, 1); }"/"uniform float k; out vec4 c; void main() { c = vec4(k); }".
    /gl_bind_buffer/GL_ARRAY_BUFFER/(/gl_create_buffer/).
    /buf_upload/GL_ARRAY_BUFFER/(/buf_create_floats/6)/GL_STATIC_DRAW.
    /gl_enable_vertex_attrib_array/0.
    /gl_vertex_attrib_pointer/0/2/GL_FLOAT/0/0/0.
    << p.
<"##;

struct Ran {
    result: Result<Printed, Error>,
    warnings: Vec<Error>,
    io: ScriptIo,
}

/// The statements start on line 1.
fn run(statements: &str) -> Ran {
    let mut vm = Vm::new();
    let engine = Engine::install(&mut vm);
    let mut io = engine.new_script();
    io.canvas.begin_frame(&Limits::default(), vec2(64.0, 64.0));
    let script = vm.load_source("a.nh", format!("#f() > {statements} <\n{PRELUDE}")).unwrap();
    engine.exchange(&mut io);
    let result = vm.call(script, "f", ());
    engine.exchange(&mut io);
    Ran { result, warnings: vm.take_errors(), io }
}

#[test]
fn misuse_is_one_warning_and_a_gl_error_and_draws_nothing() {
    for (misuse, code, words) in [
        ("/gl_draw_arrays/GL_TRIANGLES/0/4", "GL_INVALID_OPERATION", "past its buffer's 24 bytes"),
        ("/gl_draw_arrays/99/0/3", "GL_INVALID_ENUM", "drawing mode"),
        ("/gl_draw_arrays/GL_TRIANGLES/0/-1", "GL_INVALID_VALUE", "count"),
        (
            "/gl_draw_elements/GL_TRIANGLES/3/GL_UNSIGNED_INT/0",
            "GL_INVALID_OPERATION",
            "no indices",
        ),
        (
            "/gl_delete_buffer/1. /gl_bind_buffer/GL_ARRAY_BUFFER/1",
            "GL_INVALID_OPERATION",
            "has been deleted",
        ),
        ("/buf_create_floats/1e15", "GL_OUT_OF_MEMORY", "never fit"),
        ("/buf_set_float/1/6/0", "GL_INVALID_VALUE", "6"),
        (
            "/gl_uniform2f/(/gl_get_uniform_location/p/\"k\")/0/0",
            "GL_INVALID_OPERATION",
            "declared as float",
        ),
    ] {
        let ran = run(&format!(
            "p := /ready/. for i in 0..3 > {misuse}. < << [/gl_get_error/ == {code}, /gl_get_error/]."
        ));
        assert_eq!(
            (&*ran.result.unwrap(), ran.io.canvas.draws().count()),
            ("[true, 0]", 0),
            "{misuse}"
        );
        let [warning] = &ran.warnings[..] else { panic!("{misuse}: {:?}", ran.warnings) };
        assert!(warning.message().contains(words) && warning.line() == Some(1), "{warning}");
    }
}

#[test]
fn missing_names_are_minus_one_and_setting_one_does_nothing() {
    let ran = run(
        "p := /ready/. /gl_uniform1f/-1/5. << [p, /gl_get_uniform_location/p/\"no\", /gl_get_attrib_location/p/\"no\", /gl_get_error/].",
    );
    assert_eq!((&*ran.result.unwrap(), ran.warnings.len()), ("[1, -1, -1, 0]", 0));
}

#[test]
fn a_draw_keeps_what_it_saw_and_shares_its_pipeline() {
    let ran = run("k := /gl_get_uniform_location/(/ready/)/\"k\".
        for i in 1..3 >
            /gl_uniform1f/k/i. /buf_set_float/1/0/i. /buf_upload/GL_ARRAY_BUFFER/1/GL_STREAM_DRAW.
            /gl_draw_arrays/GL_TRIANGLES/0/3.
        <");
    let draws: Vec<_> = ran.io.canvas.draws().collect();
    let seen = draws
        .iter()
        .map(|draw| [draw.uniforms[1][0], draw.buffers[0].0.words[0]].map(f32::from_bits));
    assert_eq!(seen.collect::<Vec<_>>(), [[1.0; 2], [2.0; 2]]);
    assert_eq!(draws[0].pipeline.id, draws[1].pipeline.id);
}

#[test]
fn a_shader_error_points_at_the_scripts_line() {
    for (third_line, words) in [
        ("c = vec4(nope);", "`nope` is not declared"),
        ("c = vec4(1.0)", "needs a `;`"),
        ("c = vec3(HALF);", "type is not the variable's"),
        ("c.rgb = c.rgb + c.rg;", "do not fit"),
        ("c.r = mix(1.0, 2.0);", "no function `mix` takes these arguments"),
        ("c.r = c.g % 2.0;", "use `mod`"),
        ("gl_FragColor = c;", "older GLSL"),
        ("int i; c[i++] += 1.0;", "index in a variable"),
        ("#endif", "endif outside of block"),
    ] {
        let shader = format!(
            "#version 300 es\n#define HALF 0.5\nout vec4 c; /* two\nlines */ void main() {{\n{third_line}\nc.a = 1.0; }}"
        );
        let ran = run(&format!("\n<< (/shader/GL_FRAGMENT_SHADER/\"{shader}\")[1]."));
        let warning = &ran.warnings[0];
        assert!(
            warning.message().contains(words) && warning.message().contains("line 5"),
            "{warning}"
        );
        assert_eq!((&*ran.result.unwrap(), warning.line()), ("0", Some(6)), "{warning}");
    }
}

#[test]
fn shaders_that_do_not_fit_together_do_not_link() {
    for (vertex, fragment) in [
        ("", "in float v;"),
        ("out vec2 v;", "in float v;"),
        ("uniform int v;", "uniform float v;"),
    ] {
        let ran = run(&format!(
            "/link/\"{vertex} void main() {{}}\"/\"{fragment} out vec4 c; void main() {{ c = vec4(v); }}\"."
        ));
        assert!(
            ran.warnings.len() == 1 && ran.warnings[0].message().contains("`v`"),
            "{:?}",
            ran.warnings
        );
    }
}

#[test]
fn a_shader_cannot_exhaust_the_compiler() {
    let macros: String = (1..60).map(|n| format!("#define M{n} (M{0} + M{0})\n", n - 1)).collect();
    let calls: String =
        (1..60).map(|n| format!("float f{n}() {{ return f{0}() + f{0}(); }}\n", n - 1)).collect();
    let redefined: String = (1..60)
        .map(|n| format!("#define M{n}(M{0}) 1\n#undef M{n}\n#define M{n} M{0} M{0}\n", n - 1))
        .collect();
    let structs: String = (1..60).map(|n| format!("struct S{n} {{ S{} a, b; }};", n - 1)).collect();
    let (word, many) = ("w".repeat(100_000), |name: &str| format!("{name} ").repeat(300));
    for source in [
        format!("#define M0 x\n{redefined} M59"),
        format!("#define A {word}\n#define B {}\n#define C {}\nC", many("A"), many("B")),
        format!("struct S0 {{ float a; }}; {structs} void main() {{}}"),
        format!("void main() {{ struct S0 {{ float a; }}; {structs} }}"),
        format!("#define M0 1.0\n{macros} void main() {{ float x = M59; }}"),
        format!("float f0() {{ return 1.0; }} {calls} void main() {{ f59(); }}"),
        format!("void main() {{ float x = {}1.0; }}", "- ".repeat(20_000)),
        "float f() { return f(); } void main() { f(); }".to_owned(),
    ] {
        let ran = run(&format!("<< (/shader/GL_VERTEX_SHADER/\"#version 300 es\n{source}\")[1]."));
        assert_eq!((&*ran.result.unwrap(), ran.warnings.len()), ("0", 1));
    }
}

#[test]
fn a_shader_costs_what_its_macros_expand_to() {
    let many = |name: &str| format!("{name} ").repeat(100);
    let source =
        format!("#def\\\\\nine A {}\n#def\\\\\nine B {}\nB B B B", many("word"), many("A"));
    let ran = run(&format!("loop 6 > /shader/GL_VERTEX_SHADER/\"{source}\". <"));
    assert_eq!(ran.result.unwrap_err().kind(), ErrorKind::Limit(Limit::DrawCalls));
}

#[test]
fn objects_and_draws_are_limited() {
    for (statement, limit) in [
        ("/gl_create_buffer/", Limit::GpuBytes),
        ("/gl_draw_arrays/GL_POINTS/0/3", Limit::DrawCalls),
    ] {
        assert_eq!(
            run(&format!("/ready/. loop > {statement}. <")).result.unwrap_err().kind(),
            ErrorKind::Limit(limit)
        );
    }
}
