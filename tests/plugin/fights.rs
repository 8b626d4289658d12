//! Danmakufu fights in a game: its rules, mods, edits to loaded scripts, and the stored forms.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Limits;

use crate::Game;

fn game(files: &[(&str, &str)]) -> Game {
    Game::with((NhPlugin::default(), ShotsPlugin), files)
}

fn field(game: &mut Game) -> Mut<'_, ShotField> {
    game.app.world_mut().resource_mut()
}

const LOADER: &str = r#"#TouhouDanmakufu[Stage]
    @Initialize { StartScript(LoadScript(GetCurrentScriptDirectory() ~ "pa" ~ "rt.dnh")); }
    @MainLoop { yield; }"#;
const COUNTER: &str = r#"#include "./word.dnh"
    let count = 0;
    @MainLoop { count++; WriteLog(Word() ~ IntToString(count)); yield; }"#;

fn word(word: &str) -> String {
    format!("function Word {{ return \"{word}\"; }}")
}

#[test]
fn scripts_do_to_the_player_only_what_the_game_allows() {
    let script = "#TouhouDanmakufu[Single]\n@MainLoop { ObjMove_SetPosition(GetPlayerObjectID(), 5, 6); yield; }";
    let mut game = game(&[("a.dnh", script)]);
    game.attach("a.dnh");
    game.frames(3);
    assert_eq!(field(&mut game).player, ShotField::default().player);
    field(&mut game).fights.may_move_player = true;
    game.frames(2);
    assert_eq!(field(&mut game).player, Vec2::new(5.0, 6.0));
    assert!(!field(&mut game).fight_runs_player());
}

#[test]
fn a_fight_with_its_own_player_has_a_screen_and_an_end() {
    let script = "#TouhouDanmakufu[Stage]\n@MainLoop { if (GetStageTimeF() == 5) { CloseStgScene(); } yield; }";
    let mut game = game(&[("a.dnh", script)]);
    field(&mut game).fights.may_run_player = true;
    game.attach("a.dnh");
    game.frames(3);
    assert!(field(&mut game).fight_runs_player() && !field(&mut game).fight_is_over());
    let area = field(&mut game).area_on(Vec2::new(1400.0, 960.0));
    assert_eq!(area, Rect::new(124.0, 32.0, 892.0, 928.0));
    game.frames(6);
    assert!(field(&mut game).fight_is_over());
}

#[test]
fn a_loaded_script_takes_an_edit_to_a_file_that_it_includes_and_survives_a_broken_one() {
    let mut game = game(&[("a.dnh", LOADER), ("part.dnh", COUNTER), ("word.dnh", &word("old"))]);
    game.attach("a.dnh");
    assert_eq!(game.frames(2), "old1 old2");
    game.write("word.dnh", "function Word { return 1 + ; }");
    game.run_until(|game| !game.heard().failures.is_empty());
    assert_eq!(game.heard().failures[0].file(), Some("word.dnh"));
    let count: usize = game.frames(1)["old".len()..].parse().unwrap();

    game.write("word.dnh", &word("new"));
    game.run_until(|game| !game.heard().reloads.is_empty());
    assert!(game.frames(1).strip_prefix("new").unwrap().parse::<usize>().unwrap() > count);
}

#[test]
fn a_save_brings_its_loaded_scripts_up_to_a_patch() {
    let mut before = game(&[("a.dnh", LOADER), ("part.dnh", COUNTER), ("word.dnh", &word("old"))]);
    before.attach("a.dnh");
    before.frames(2);
    let mut after = game(&[("a.dnh", LOADER), ("part.dnh", COUNTER), ("word.dnh", &word("new"))]);
    let _loaded = after.load("a.dnh");
    after.app.world_mut().restore_scripts(&before.saved()).unwrap();
    assert_eq!(after.frames(1), "new3");
}

#[test]
fn a_mod_reads_and_loads_only_its_own_files() {
    let script = r#"#TouhouDanmakufu[Single]
        let file = ObjFile_Create(OBJ_FILE_TEXT);
        WriteLog([ObjFile_Open(file, "a/own.txt"), ObjFile_Open(file, "b/theirs.txt"), ObjFile_Open(file, "a/../b/theirs.txt")]);
        WriteLog(length(GetFilePathList("b/")));
        @Initialize { LoadScript("b/theirs.txt"); }"#;
    let mut game =
        game(&[("a/a.dnh", script), ("a/own.txt", "x"), ("b/theirs.txt", "WriteLog(1);")]);
    ["a", "b"].into_iter().for_each(|name| _ = game.app.add_script_mod(ScriptMod::new(name, name)));
    game.attach("a/a.dnh");
    let outcome = game.outcome(1);
    assert!(
        outcome.starts_with("[true,false,false] 0.000000 ! cannot load the script"),
        "{outcome}"
    );
}

#[test]
fn what_a_fight_makes_counts_toward_its_limits() {
    for (statement, message) in [
        ("ObjPrim_SetVertexCount(ObjPrim_Create(OBJ_PRIMITIVE_2D), 60000);", "memory limit"),
        ("ObjText_Create();", "limit of 500 objects"),
    ] {
        let mut limits = Limits::default();
        (limits.memory_bytes, limits.entities) = (8 << 20, 500);
        let script = format!("#TouhouDanmakufu[Stage]\n@Initialize {{ loop {{ {statement} }} }}");
        let plugins = (NhPlugin::default().with_limits(limits), ShotsPlugin);
        let mut game = Game::with(plugins, &[("a.dnh", &script)]);
        game.attach("a.dnh");
        let outcome = game.outcome(2);
        assert!(outcome.contains(message), "{outcome}");
    }
}

/// A game with the same stage twice: in no mod, with a player of its own, and in the mod `m`.
fn two_stages() -> (Game, [Handle<NhScript>; 2]) {
    let (stage, boss) = (include_str!("fights/stage.dnh"), include_str!("fights/boss.dnh"));
    let mut game = game(&[
        ("stage.dnh", stage),
        ("boss.dnh", boss),
        ("m/stage.dnh", stage),
        ("m/boss.dnh", boss),
    ]);
    game.app.add_script_mod(ScriptMod::new("m", "m"));
    field(&mut game).fights.may_run_player = true;
    let scripts = ["stage.dnh", "m/stage.dnh"].map(|name| game.load(name));
    (game, scripts)
}

#[test]
fn the_first_format_of_a_fight_opens() {
    let (mut whole, scripts) = two_stages();
    scripts.into_iter().for_each(|script| _ = whole.app.world_mut().spawn(Script(script)));
    whole.frames(10);
    let expected = whole.outcome(15);
    assert_eq!(expected.matches("noted").count(), 2, "{expected}");

    let (mut loaded, _scripts) = two_stages();
    let snapshot = ScriptSnapshot::from_ron(include_str!("fights/fights.v1.ron")).unwrap();
    loaded.app.world_mut().restore_scripts(&snapshot).unwrap();
    assert_eq!(loaded.outcome(15), expected);
}
