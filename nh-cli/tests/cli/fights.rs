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

#[test]
fn a_games_own_player_and_system_come_before_the_stock_ones() {
    let folder = Folder::with(&[
        (
            "script/game/script/a.dnh",
            "#TouhouDanmakufu[Stage]\n@Initialize { WriteLog(GetPlayerID()); }",
        ),
        ("script/player/a_note.txt", "not a player"),
        ("script/player/mine/Hero.dnh", "#TouhouDanmakufu[Player]\n#ID[\"Hero\"]"),
        ("script/default_system/Default_System.txt", "@Initialize { WriteLog(\"system\"); }"),
    ]);
    folder.nh("play script/game/script/a.dnh --frames 1").prints("system\nHero\n");
}

#[test]
fn the_player_is_hit_comes_back_bombs_and_takes_an_item() {
    let stage = r#"#TouhouDanmakufu[Stage]
        @Initialize { Run; }
        @MainLoop { yield; }
        @Event {
            alternative (GetEventType())
            case (EV_PLAYER_SHOOTDOWN) { Say("down", GetPlayerLife()); }
            case (EV_PLAYER_REBIRTH) { Say("back", GetStageTimeF()); }
            case (EV_PLAYER_SPELL) { Say("bomb", GetPlayerSpell()); }
        }
        function Say(word, number) { WriteLog(word ~ " " ~ IntToString(number)); }
        task Run {
            CreateShotA1(GetPlayerX(), GetPlayerY(), 0, 0, 9, 0);
            wait(150);
            CreateShotA1(GetPlayerX(), 300, 0, 0, 9, 0);
            SetVirtualKeyState(VK_BOMB, KEY_PUSH);
            wait(90);
            Say("shots", GetShotCount(TARGET_ENEMY));
            Say("score", GetScore());
            CreateItemA1(ITEM_1UP, GetPlayerX(), GetPlayerY(), 0);
            wait(3);
            Say("lives", GetPlayerLife());
        }"#;
    let ran = Folder::with(&[("a.dnh", stage)]).nh("play a.dnh --frames 300");
    ran.prints("down 1\nback 137\nbomb 2\nshots 0\nscore 300\nlives 2\n");
}

#[test]
fn the_first_format_of_what_a_fight_stores_opens() {
    let script = r#"#TouhouDanmakufu[Single]
        LoadCommonDataAreaA1("records");
        WriteLog([ToString(GetAreaCommonData("records", "best", 0)), GetAreaCommonData("records", "name", "")]);
        let file = ObjFile_Create(OBJ_FILE_BINARY);
        ObjFile_Open(file, "save.bin");
        WriteLog([ObjFile_GetSize(file), ObjFileB_ReadShort(file)]);"#;
    let settings = include_str!("../fixtures/fight_settings.v1.ron");
    let folder = Folder::with(&[("a.dnh", script), ("kept.ron", settings)]);
    let ran = folder.nh("play a.dnh --frames 1 --settings kept.ron");
    ran.prints("[[1.500000,2.000000],Aya]\n[2.000000,-200.000000]\n");
}
