//! `nh check`.

use serde_json::{Value, json};

use crate::{Folder, assets};

#[test]
fn it_lists_errors_and_warnings_without_running() {
    let folder = Folder::with(&[(
        "a.nh",
        "#main() >\n/print/\"ran\".\nspare := 1.\n/draw_rect/1.\n/prnt/2.\n<",
    )]);
    let ran = folder.nh("check a.nh");
    ran.fails_with(&[
        "warning: `spare`",
        "`draw_rect` takes 8",
        "did you mean `print`?",
        "2 errors, 1 warning",
    ]);
    assert_eq!(ran.stdout, "");
}

#[test]
fn json_is_one_array_and_warnings_do_not_fail() {
    let folder =
        Folder::with(&[("a.nh", "#main() >\n  _t := { hp: 1 }.\n  << _t->hq.\n<"), ("b.nh", "")]);
    let ran = folder.nh("check --json a.nh b.nh");
    let expected = json!([{
        "severity": "warning", "file": "a.nh", "line": 3, "column": 10,
        "message": "the field `hq` is read here but written nowhere", "help": "did you mean `hp`?",
    }]);
    assert_eq!(
        (ran.status, serde_json::from_str::<Value>(&ran.stdout).unwrap()),
        (Some(0), expected)
    );
    folder.nh("check --json b.nh").prints("[]\n");
}

#[test]
fn a_part_of_a_program_is_checked_within_it() {
    let folder = Folder::with(&[
        ("part.nh", "#f() => N."),
        ("main.nh", "@use \"part.nh\". N := 1. #main() => /f/."),
    ]);
    folder.nh("check part.nh main.nh").prints("");
    folder.nh("check part.nh").fails_with(&["undefined name `N`"]);
}

#[test]
fn the_demo_game_is_clean() {
    let output =
        Folder::with(&[]).command("check").arg(assets().join("dodge/main.nh")).output().unwrap();
    assert_eq!(
        (output.status.code(), String::from_utf8(output.stderr).unwrap()),
        (Some(0), String::new())
    );
}
