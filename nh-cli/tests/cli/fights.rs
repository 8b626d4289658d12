//! Whole Danmakufu fights: scripts that load others, a player of their own, and the engine's root.

use crate::Folder;

const STAGE: &str = r#"#TouhouDanmakufu[Stage]
@Initialize { Run; }
@MainLoop { yield; }
task Run {
    let scene = ObjEnemyBossScene_Create();
    ascent (step in 0..2) { ObjEnemyBossScene_Add(scene, step, "script/parts/" ~ "BOSS.dnh"); }
    ObjEnemyBossScene_Regist(scene);
    while (!Obj_IsDeleted(scene)) { yield; }
    WriteLog(["won", IntToString(GetPlayerLife()), IntToString(GetStageTimeF())]);
    CloseStgScene();
}"#;

const BOSS: &str = r#"let boss = ID_INVALID;
@Event { if (GetEventType() == EV_REQUEST_LIFE) { SetScriptResult(200); } }
@Initialize {
    boss = ObjEnemy_Create(OBJ_ENEMY_BOSS);
    ObjEnemy_Regist(boss);
    ObjMove_SetPosition(boss, 192, 200);
}
@MainLoop {
    ObjEnemy_SetIntersectionCircleToShot(boss, 192, 200, 64);
    CreateShotOA1(boss, 4, GetAngleToPlayer(boss), 1, 0);
    if (ObjEnemy_GetInfo(boss, INFO_LIFE) <= 0) { Obj_Delete(boss); CloseScript(GetOwnScriptID()); }
    yield;
}"#;

fn game() -> Folder {
    Folder::with(&[("script/one/stage.dnh", STAGE), ("script/parts/boss.dnh", BOSS)])
}

#[test]
fn autoplay_wins_a_stage_at_the_same_frame_across_a_save() {
    let (folder, play) = (game(), "play script/one/stage.dnh --autoplay");
    let whole = folder.nh(&format!("{play} --frames 600"));
    assert!(whole.status == Some(0) && whole.stdout.starts_with("[won,2,"), "{whole:?}");
    folder.nh(&format!("{play} --frames 40 --save s.ron")).prints("");
    folder.nh(&format!("{play} --frames 560 --load s.ron")).prints(&whole.stdout);
}

#[test]
fn a_player_who_does_not_shoot_does_not_win() {
    game().nh("play script/one/stage.dnh --frames 600").prints("");
}

#[test]
fn files_are_read_only_inside_the_root_and_never_written_there() {
    let script = r#"#TouhouDanmakufu[Single]
        let file = ObjFile_Create(OBJ_FILE_TEXT);
        WriteLog(ObjFile_Open(file, GetCurrentScriptDirectory() ~ "../../secret.txt"));
        ObjFile_OpenNW(file, "script/notes.txt");
        ObjFileT_AddLine(file, "two");
        ObjFile_Store(file);
        ObjFile_Open(file, "script/notes.txt");
        WriteLog(ObjFileT_GetLineText(file, 1) ~ ObjFileT_GetLineText(file, 2));"#;
    let folder = Folder::with(&[
        ("game/script/a.dnh", script),
        ("game/script/notes.txt", "one"),
        ("secret.txt", ""),
    ]);
    for command in ["run game/script/a.dnh", "play game/script/a.dnh --frames 1"] {
        folder.nh(command).prints("false\nonetwo\n");
    }
    assert_eq!(std::fs::read_to_string(folder.path("game/script/notes.txt")).unwrap(), "one");
}

#[test]
fn the_dialect_is_told_by_the_engine_or_chosen() {
    let folder = Folder::with(&[("script/a.dnh", "#TouhouDanmakufu[Single]\nWriteLog(1);")]);
    for command in ["run script/a.dnh", "play script/a.dnh --frames 1"] {
        folder.nh(command).prints("1.000000\n");
        folder.nh(&format!("{command} --dialect ph3sx")).prints("1\n");
    }
    folder.write("th_dnh_ph3sx.exe", "");
    for command in ["run script/a.dnh", "play script/a.dnh --frames 1"] {
        let ran = folder.nh(command);
        assert!(ran.stdout == "1\n" && ran.stderr.contains("the engine at its root"), "{ran:?}");
        folder.nh(&format!("{command} --dialect ph3")).prints("1.000000\n");
    }
}
