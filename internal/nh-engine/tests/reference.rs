//! Generates the function reference from the declarations. `UPDATE_EXPECT=1` rewrites the page.

use expect_test::expect_file;
use nh_core::{Compiler, Signature, Vm, raw};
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
        Some("input" | "screen" | "world" | "tick") => "Input",
        Some("sound") => "Sound",
        Some("settings") => "Settings",
        Some("quat" | "color") => "Rotations and colours",
        Some("gl" | "buf") => "GL",
        Some("ecs") => "ECS",
        Some("shot" | "laser" | "field") => "Shots",
        Some("boss" | "spell" | "enemy" | "player" | "item") => "Stages",
        _ => "Canvas",
    };
    let engine = [
        "Canvas",
        "Input",
        "Sound",
        "Settings",
        "ECS",
        "Rotations and colours",
        "Shots",
        "Stages",
        "GL",
    ]
    .map(|wanted| {
        (
            wanted,
            compiler
                .host_functions()
                .filter(|function| title(function) == wanted)
                .cloned()
                .collect::<Vec<_>>(),
        )
    });
    let groups = Compiler::builtins().into_iter().chain(engine);
    expect_file!["../../../docs/functions.md"].assert_eq(&page(
        INTRODUCTION,
        groups,
        Signature::to_string,
    ));
}

const DANMAKUFU_INTRODUCTION: &str = "\
# Danmakufu functions

This page is generated from the declarations in the source. It lists all that
[Danmakufu script](danmakufu.md) can call and that has an effect. `?` marks an argument that may be left
out, and `…` one that may be repeated. A script's own names come before these.
";

/// The sections of the engine's functions. Each function is in the first that has a part of its name.
const SUBJECTS: [(&str, &[&str]); 12] = [
    ("Movement", &["ObjMove_"]),
    ("Text", &["ObjText_", "Font"]),
    ("Sound", &["Sound", "PlaySE", "PlayBGM"]),
    (
        "Drawing",
        &[
            "ObjRender_",
            "ObjPrim_",
            "ObjSprite",
            "ObjParticle",
            "Texture",
            "Priority",
            "Visible",
            "Camera",
        ],
    ),
    ("Files", &["ObjFile", "GetFile", "IsFile", "DirectoryList", "IsDirectory", "CommonData"]),
    ("Items", &["Item"]),
    ("Enemies and bosses", &["ObjEnemy", "EnemyBoss", "EnemyID", "EnemyIntersection", "EnemyAuto"]),
    ("Scripts and events", &["Script", "NotifyEvent", "GetEvent", "CloseStg"]),
    (
        "The player, its keys and the score",
        &[
            "Player",
            "ObjSpell",
            "SpellManage",
            "Key",
            "Score",
            "GetGraze",
            "AddGraze",
            "GetPoint",
            "AddPoint",
        ],
    ),
    ("Pattern shots", &["ObjPatternShot_"]),
    ("Shots and hits", &["Shot", "Laser", "Intersect", "ObjCol_"]),
    ("Objects, the screen and the clocks", &[""]),
];

#[test]
fn the_danmakufu_page_lists_every_function() {
    let mut vm = Vm::new();
    Engine::install(&mut vm);
    let (mut groups, engine) = raw::danmakufu::functions(&vm);
    let title = |function: &Signature| {
        let is_about = |parts: &[&str]| parts.iter().any(|part| function.name().contains(part));
        SUBJECTS.iter().find(|subject| is_about(subject.1)).map(|subject| subject.0)
    };
    groups.extend(SUBJECTS.map(|(wanted, _)| {
        (wanted, engine.iter().filter(|it| title(it) == Some(wanted)).cloned().collect())
    }));
    expect_file!["../../../docs/danmakufu-functions.md"].assert_eq(&page(
        DANMAKUFU_INTRODUCTION,
        groups,
        raw::danmakufu::written_call,
    ));
}

fn page(
    introduction: &str,
    groups: impl IntoIterator<Item = (&'static str, Vec<Signature>)>,
    call: fn(&Signature) -> String,
) -> String {
    let row = |function: &Signature| {
        assert!(!function.doc().is_empty(), "{function} has no documentation");
        format!("| `{}` | {} |\n", call(function), function.doc())
    };
    let sections = groups.into_iter().map(|(title, functions)| {
        let rows: String = functions.iter().map(row).collect();
        format!("\n## {title}\n\n| Call | Does or gives |\n|---|---|\n{rows}")
    });
    format!("{introduction}{}", sections.collect::<String>())
}
