//! Generates the function reference from the declarations. `UPDATE_EXPECT=1` rewrites the page.

use expect_test::expect_file;
use nh_core::{Compiler, Signature, Vm};
use nh_engine::Engine;

const INTRODUCTION: &str = "\
# Functions

This page is generated from the declarations in the source. `?` marks an argument that may be left
out, and `…` one that may be repeated. A number parameter takes an int, a float, a bool or a char.
A script's own names come before these.

The constants `nil`, `PI` and `TAU` are predefined. The engine's functions, from Canvas on, need
`nh play` or a Bevy game; [Scripts in a game](games.md) has their rules and the `KEY_` constants.
[The ECS](ecs.md), [shots](shots.md) and [raw GL](gl.md) have pages of their own.
";

#[test]
fn the_page_lists_every_function() {
    let mut vm = Vm::new();
    Engine::install(&mut vm);
    let compiler = vm.compiler();
    let title = |function: &Signature| match function.name().split('_').next() {
        Some("input") => "Input",
        Some("gl" | "buf") => "GL",
        Some("ecs") => "ECS",
        Some("shot" | "laser" | "field") => "Shots",
        _ => "Canvas",
    };
    let engine = ["Canvas", "Input", "ECS", "Shots", "GL"].map(|wanted| {
        (
            wanted,
            compiler
                .host_functions()
                .filter(|function| title(function) == wanted)
                .cloned()
                .collect::<Vec<_>>(),
        )
    });
    let row = |function: &Signature| {
        assert!(!function.documentation().is_empty(), "{function} has no documentation");
        format!("| `{function}` | {} |\n", function.documentation())
    };
    let groups = Compiler::builtins().into_iter().chain(engine);
    let sections = groups.map(|(title, functions)| {
        format!(
            "\n## {title}\n\n| Call | Does or gives |\n|---|---|\n{}",
            functions.iter().map(row).collect::<String>()
        )
    });
    expect_file!["../../docs/functions.md"]
        .assert_eq(&format!("{INTRODUCTION}{}", sections.collect::<String>()));
}
