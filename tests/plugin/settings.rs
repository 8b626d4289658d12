//! Settings, which last from one run to the next.

use std::fs;
use std::path::Path;

use bevy::prelude::*;
use nh_bevy::prelude::*;
use tempfile::TempDir;

use crate::Game;

/// Runs statements in a game that keeps up to 1000 bytes of its mod's settings in `file`.
fn run(file: &Path, statements: &str) -> String {
    let mut game = Game::new(&[]);
    game.app.add_script_mod(ScriptMod::new("a", "a").with_settings_file(file, 1000));
    let outcome = game.run_in("a", statements);
    let warnings = game.app.world().resource::<Messages<ScriptWarned>>();
    let helps = warnings.iter_current_update_messages().filter_map(|it| it.warning.help());
    helps.fold(outcome, |all, help| format!("{all} ? {help}"))
}

const SHOW: &str = "for key in /settings_keys/ > /print/key/[/settings_get/key]. <";
const SHOWN: &str = "\"),x [[true, 'c', 1.5, nil]] best [12] place [{at: vec2(1.0, 2.0), 3: vec3(0.0, 0.0, 1.0), name: \"é\\n\"}]";

#[test]
fn settings_come_back_in_the_next_run() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("new/a.ron");
    let set = "/settings_set/\"best\"/12. /settings_set/\"old\"/1. /settings_set/\"old\"/nil.
        /settings_set/\"\\\"),x\"/[true, 'c', 1.5, nil].
        place := { at: /vec2/1/2 }. place[3] = /vec3/0/0/1. place->name = \"é\\n\". /settings_set/\"place\"/place.
        /print/(/settings_get/\"old\"/\"none\").";
    assert_eq!(run(&file, set), "none");
    assert_eq!(run(&file, SHOW), SHOWN);
    assert_eq!(fs::read_dir(file.parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn a_file_of_version_1_opens() {
    assert_eq!(
        run(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/plugin/settings.v1.ron"), SHOW),
        SHOWN
    );
}

#[test]
fn the_deepest_setting_that_is_allowed_comes_back() {
    let folder = TempDir::new().unwrap();
    let (file, nest) = (
        folder.path().join("a.ron"),
        "deep := 1. loop 16 > deep = { k: deep }. < /settings_set/\"d\"/deep.",
    );
    assert!(
        run(&file, &format!("{nest} /settings_set/\"d\"/[deep]."))
            .contains("nested more than 16 deep")
    );
    assert_eq!(run(&file, "/print/(/len/(/settings_get/\"d\"))."), "1");
}

#[test]
fn what_is_too_large_or_not_data_is_refused_and_loses_nothing() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("a.ron");
    run(&file, "/settings_set/\"best\"/12.");
    for (value, error) in [
        ("(/repeat/\"x\"/1000)", "limit of 1000 bytes of settings"),
        ("[self]", "cannot be a setting"),
        ("print", "needs plain data for `value`"),
    ] {
        assert!(run(&file, &format!("/settings_set/\"best\"/{value}.")).contains(error), "{value}");
    }
    assert_eq!(run(&file, SHOW), "best [12]");
}

#[test]
fn a_file_that_cannot_be_read_is_never_written_over() {
    let folder = TempDir::new().unwrap();
    let (file, set) = (folder.path().join("a.ron"), "/settings_set/\"best\"/1.");
    let newer = "(version: 2, groups: [Fresh(1)])";
    fs::write(&file, newer).unwrap();
    assert!(run(&file, set).contains("left as it is"));
    assert_eq!(fs::read_to_string(&file).unwrap(), newer);

    for (text, aside) in [("(version: 1, val", "a.ron.damaged"), ("", "a.ron.damaged2")] {
        fs::write(&file, text).unwrap();
        assert!(run(&file, set).contains(aside));
        assert_eq!(fs::read_to_string(folder.path().join(aside)).unwrap(), text);
        assert_eq!(run(&file, SHOW), "best [1]");
    }
}

#[test]
fn settings_are_written_while_the_game_runs() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("game.ron");
    let mut game = Game::with(NhPlugin::default().with_settings_file(&file, 1000), &[]);
    game.run_in("", "/settings_set/\"best\"/12.");
    game.run_until(|_| file.exists());
    assert!(fs::read_to_string(&file).unwrap().contains("Int(12)"));
}
