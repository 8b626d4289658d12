//! Mods: each has what the game gives it, and reaches nothing of another's by any route.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::{Caller, Limits};

use crate::Game;

#[derive(Component, Reflect, Default)]
#[reflect(Default)]
struct Bag {
    coins: i32,
    items: Vec<Vec2>,
    owner: Option<Entity>,
    on_use: Option<ScriptFunction>,
}

#[derive(EntityEvent, Reflect)]
struct Hit {
    entity: Entity,
}

#[derive(Message, Reflect)]
struct Rumour;

/// A game with the mods `a` and `b`, which may both use `Bag`, `Script` and `Hit`.
fn game_with(adjust: impl Fn(ScriptMod) -> ScriptMod) -> Game {
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin), &[]);
    game.app.expose_to_scripts::<Bag>().expose_to_scripts::<Script>();
    for name in ["a", "b"] {
        game.app
            .add_script_mod(adjust(ScriptMod::new(name, name)))
            .expose_to_scripts::<Bag>()
            .expose_to_scripts::<Script>()
            .expose_event_to_scripts::<Hit>();
    }
    game
}

fn game() -> Game {
    game_with(|new| new)
}

fn limited(adjust: fn(&mut Limits)) -> Game {
    let mut limits = Limits::default();
    adjust(&mut limits);
    game_with(|new| new.with_limits(limits.clone()))
}

/// The name that gives a script the game's one entity with a `Bag`.
const BOARD: &str = "board := (/ecs_query/\"Bag\")[0].";

#[test]
fn a_mod_has_only_the_functions_types_and_messages_that_it_is_given() {
    let mut game = game();
    game.app.add_script_fn("secret", || 0).expose_to_scripts::<Transform>();
    game.app.configure_scripts(|vm| _ = vm.define_constant("KEY", 7));
    game.app
        .add_script_mod(ScriptMod::new("a", "a"))
        .add_script_fn("name", || "a")
        .expose_message_to_scripts::<Rumour>();
    game.app
        .add_script_mod(ScriptMod::new("b", "b"))
        .add_script_fn("name", |In(n): In<i32>| n)
        .add_script_fn("len", || 9);

    assert_eq!(game.run_in("a", "/print/(/name/)/(/len/[1])."), "a 1");
    assert_eq!(game.run_in("b", "/print/(/name/2)/(/len/)."), "2 9");
    assert_eq!(game.run_in("own", "/name/."), "! undefined name `name`");
    assert_eq!(game.run_in("a", "/secret/."), "! undefined name `secret`");
    assert_eq!(game.run_in("a", "/print/KEY."), "! undefined name `KEY`");
    assert_eq!(
        game.run_in("a", "/ecs_query/\"Transform\"."),
        "! this game has no exposed component `Transform`"
    );
    assert_eq!(
        game.run_in("b", "/ecs_send/\"Rumour\"."),
        "! this game has no exposed message `Rumour`"
    );
    for folder in ["a", "b", "own"] {
        game.start_in(folder, &format!("#on_Rumour() => /print/\"{folder}\"."));
    }
    assert_eq!(game.run_in("a", "/ecs_send/\"Rumour\"."), "a");
}

#[test]
fn systems_and_closures_know_which_mod_is_calling() {
    let mut game = game();
    let who = |caller: &mut Caller| {
        caller.context::<World>().map(|world| world.resource::<CallingScript>().mod_name())
    };
    for name in ["a", "b"] {
        game.app
            .add_script_mod(ScriptMod::new(name, name))
            .add_script_fn("asker", |caller: Res<CallingScript>| caller.mod_name())
            .configure_scripts(|vm| _ = vm.register("who", who));
    }
    game.app.configure_scripts(|vm| _ = vm.register("who", who));
    assert_eq!(game.run_in("a", "/print/(/asker/)/(/who/)."), "a a");
    assert_eq!(game.run_in("b", "/print/(/who/)/(/asker/)."), "b b");
    assert_eq!(game.run_in("own", "/print/(/who/)."), "nil");
}

#[test]
fn shared_variables_structs_and_settings_are_a_mods_own() {
    const COUNTER: &str = "@shared seen := 0. @struct Tag {}.
        #game_init() >
            seen += 1.
            /ecs_spawn/{ Tag: {} }.
            /settings_set/\"runs\"/(/settings_get/\"runs\"/0 + 1).
            /print/seen/(/len/(/ecs_query/\"Tag\"))/(/settings_get/\"runs\").
        <";
    let mut game = game();
    let seen = ["a", "a", "b", "own", "a"].map(|folder| game.start_in(folder, COUNTER).1);
    assert_eq!(seen, ["1 1 1", "2 2 2", "1 1 1", "1 1 1", "3 3 3"]);
}

#[test]
fn danmakufus_common_data_is_a_mods_own() {
    let mut game = game();
    for (folder, expected) in [("a", "0"), ("b", "0"), ("a", "1")] {
        let name = format!("{folder}/boss.dnh");
        game.write(&name, "#TouhouDanmakufu[Single]\n#ScriptVersion[3]\n@Initialize { WriteLog(IntToString(GetCommonData(\"n\", 0))); SetCommonData(\"n\", 1); }");
        let script = Script(game.load(&name));
        game.app.world_mut().spawn(script);
        assert_eq!(game.outcome(1), expected);
    }
}

#[test]
fn a_mod_cannot_use_anothers_entities_even_if_it_is_handed_them() {
    let mut game = game();
    game.app.world_mut().spawn(Bag::default());
    let owner = format!(
        "#game_init() > {BOARD} board->Bag->owner = /ecs_spawn/{{ Bag: {{ coins: 5 }}, ChildOf: board }}. < #peek() => 1."
    );
    let (carrier, _) = game.start_in("a", &owner);
    let attempts = [
        "/print/theirs->Bag->coins.",
        "theirs->Bag->coins = 0.",
        "theirs->Bag = {}.",
        "/push/theirs->Bag->items/(/vec2/0/0).",
        "/ecs_insert/theirs/{ Bag: {} }.",
        "/ecs_remove/theirs/\"Bag\".",
        "/ecs_despawn/theirs.",
        "/ecs_spawn/{ ChildOf: theirs }.",
        "/ecs_parent/theirs.",
        "/ecs_children/theirs.",
        "/ecs_send/\"Hit\"/{ entity: theirs }.",
    ];
    for attempt in attempts {
        let outcome = game.run_in("b", &format!("{BOARD} theirs := board->Bag->owner. {attempt}"));
        assert!(outcome.ends_with("belongs to another mod"), "{attempt}: {outcome}");
    }
    let look = format!(
        "{BOARD} /print/(/len/(/ecs_query/\"Bag\"))/(/len/(/ecs_children/board))/(/ecs_has/board->Bag->owner/\"Bag\")."
    );
    assert_eq!(game.run_in("b", &look), "1 0 false");
    assert_eq!(game.run_in("a", &look), "2 1 true");
    assert_eq!(game.run_in("own", &look), "2 1 true");

    let mut boards = game.app.world_mut().query_filtered::<&mut Bag, Without<InMod>>();
    boards.single_mut(game.app.world_mut()).unwrap().owner = Some(carrier);
    let call = game.run_in("b", &format!("{BOARD} /ecs_call/board->Bag->owner/\"peek\"."));
    assert!(call.ends_with("is not one of this mod's"), "{call}");
    let removal = game.run_in("b", &format!("{BOARD} /ecs_remove/board->Bag->owner/\"Script\"."));
    assert!(removal.ends_with("belongs to another mod"), "{removal}");
}

#[test]
fn a_game_can_open_mods_entities_to_one_another() {
    let mut game = game_with(|new| new.with_other_mods_entities(true));
    game.run_in("a", "/ecs_spawn/{ Bag: { coins: 5 } }.");
    assert_eq!(
        game.run_in("b", &format!("{BOARD} board->Bag->coins += 1. /print/board->Bag->coins.")),
        "6"
    );
    assert!(game.run_in("b", &format!("{BOARD} /ecs_despawn/board.")).contains("may not despawn"));
}

#[test]
fn a_function_in_a_component_is_hidden_from_other_mods() {
    let mut game = game();
    game.app.world_mut().spawn(Bag::default());
    game.run_in("a", &format!("{BOARD} board->Bag->on_use = \\() => 42."));
    assert_eq!(game.run_in("a", &format!("{BOARD} /print/(/board->Bag->on_use/).")), "42");
    assert_eq!(game.run_in("b", &format!("{BOARD} /print/board->Bag->on_use.")), "nil");
}

#[test]
fn a_mod_reaches_only_the_files_and_scripts_in_its_folder() {
    let mut game = game();
    game.write("b/loot.nh", "@const LOOT := 1. #game_init() => /print/\"b's\".");
    game.write("a/loot.nh", "#game_init() => /print/\"a's\"/self->Script->path.");
    game.write("admin.nh", "#peek() => 1.");
    let admin = Script(game.load("admin.nh"));
    game.app.world_mut().spawn((admin, Bag::default()));

    let (_, used) = game.start_in("a", "@use \"../b/loot.nh\".");
    assert!(used.contains("outside this mod's folder"), "{used}");
    assert_eq!(
        game.run_in("a", "/ecs_spawn/{ Script: \"../b/loot.nh\" }."),
        "! an asset's path must stay inside the asset folder"
    );
    assert_eq!(
        game.run_in("a", &format!("{BOARD} /ecs_spawn/{{ Script: board->Script }}.")),
        "! this script is not one of this mod's"
    );
    assert!(
        game.run_in("a", &format!("{BOARD} board->Script = \"loot.nh\"."))
            .contains("may not change the `Script`")
    );
    assert!(
        game.run_in("a", &format!("{BOARD} /ecs_call/board/\"peek\"."))
            .ends_with("not one of this mod's")
    );

    let _loaded = game.load("a/loot.nh");
    game.run_in("a", "/ecs_spawn/{ Script: \"loot.nh\" }.");
    assert_eq!(game.outcome(1), "a's loot.nh");
}

#[test]
fn the_games_scripts_call_a_mods_with_copies() {
    let mut game = game();
    game.start_in(
        "a",
        "#game_init() => /ecs_insert/self/{ Bag: {} }. #spoil(list) > /push/list/0. << list. <",
    );
    let call = format!(
        "{BOARD} own := [1]. /print/(/ecs_call/board/\"spoil\"/own)/own. /ecs_call/board/\"spoil\"/print."
    );
    assert_eq!(
        game.run_in("own", &call),
        "[1, 0] [1] ! `ecs_call` needs plain data for `arguments`, not a function"
    );
}

#[test]
fn a_mod_has_its_own_shots_and_its_own_share_of_the_field() {
    let mut game = game_with(|new| new.with_shot_capacity(10));
    let fire = |count| format!("/print/(/shot_ring/(/vec2/99/99)/{count}/0/0)[0].");
    let theirs = game.run_in("a", &fire(8));
    let meddle = format!("/shot_delete/{theirs}. /print/(/shot_alive/{theirs})/(/field_shots/).");
    assert_eq!(game.run_in("b", &meddle), "false []");
    assert_eq!(game.run_in("a", &fire(3)), "! the field is full of shots");
    assert!(!game.run_in("b", &fire(10)).contains('!'));
    assert!(!game.run_in("own", &fire(30)).contains('!'));
    assert_eq!(game.app.world().resource::<ShotField>().shots_alive(), 50);
}

#[test]
fn each_limit_is_for_all_of_a_mods_scripts_together() {
    type Lower = fn(&mut Limits);
    let cases: [(Lower, &str, &str); 6] = [
        (|limits| limits.entities = 15, "#game_init() > loop 10 > /ecs_spawn/. < <", "15 entities"),
        (
            |limits| limits.tasks = 15,
            "#game_init() > loop 10 > @async > /wait/99. < < <",
            "15 tasks",
        ),
        (
            |limits| limits.memory_bytes = 1 << 20,
            "hoard := /array_of/0/40000.",
            "memory limit of 1 MiB",
        ),
        (
            |limits| limits.fuel_per_frame = Some(1500),
            "#game_update() > loop 1000 > < <",
            "fuel limit of 1500",
        ),
        (
            |limits| limits.log_lines_per_frame = Some(3),
            "#game_update() > /print/. /print/. <",
            "3 log lines",
        ),
        (
            |limits| limits.draw_calls_per_frame = 3,
            "#game_render() > loop 2 > /draw_rect/0/0/1/1/0/0/0/0. < <",
            "3 draw calls",
        ),
    ];
    for (adjust, source, limit) in cases {
        let mut game = limited(adjust);
        for folder in ["a", "b", "own", "own"] {
            assert!(!game.start_in(folder, source).1.contains('!'), "{limit} in {folder}");
        }
        assert!(!game.outcome(3).contains('!'), "{limit}");
        let (_, second) = game.start_in("a", source);
        assert!(second.contains(limit), "{limit}: {second}");
    }
}

#[test]
fn a_game_lists_despawns_and_stops_what_a_mod_has_made() {
    const BUSY: &str = "#game_init() > /ecs_spawn/{ Bag: {} }. /shot_fire/(/vec2/9/9)/0/0. <
        #on_unload() > /print/\"bye\". /ecs_spawn/{ Bag: {} }. self->Script = self->Script. <";
    let mut game = game();
    let [a, _] = ["a", "b"].map(|folder| game.start_in(folder, BUSY).0);
    let spawned = |game: &mut Game| {
        let world = game.app.world_mut();
        let mut names: Vec<_> = world
            .query::<&InMod>()
            .iter(world)
            .filter(|it| it.is_spawned())
            .map(InMod::name)
            .collect();
        names.sort_unstable();
        names.concat()
    };
    assert_eq!(spawned(&mut game), "ab");
    game.app.despawn_mod_entities("b").unwrap();
    assert_eq!(spawned(&mut game), "a");

    game.app.stop_mod("a").unwrap();
    assert_eq!(
        (game.printed.take().concat(), spawned(&mut game)),
        ("bye".to_owned(), String::new())
    );
    assert_eq!(game.outcome(3), "");
    assert!(
        !game.app.world().entity(a).contains::<Script>()
            && !game.app.world().entity(a).contains::<InMod>()
    );
    assert_eq!(game.app.world().resource::<ShotField>().shots_alive(), 1);
    assert_eq!(game.app.stop_mod("c").unwrap_err().message(), "this game has no mod \"c\"");
}

#[test]
fn a_save_keeps_each_mods_things_apart_and_needs_its_mods() {
    const PLAYER: &str = "@shared gold := START. @struct Tag { n: START }.
        #main() >
            bag := (/ecs_spawn/{ Bag: { items: [/vec2/START/0] }, Tag: {} })->Bag.
            ask := own.
            /shot_ring/(/vec2/99/99)/START/0/0.
            loop >
                /yield/.
                gold += 1.
                /print/gold/bag->items[0]->x/(/ecs_query/\"Tag\")[0]->Tag->n/(/len/(/field_shots/))/(/ask/).
            <
        <";
    let start = || {
        let mut game = game();
        for (name, start) in [("b", 7), ("a", 2)] {
            game.app
                .add_script_mod(ScriptMod::new(name, name))
                .add_script_fn("own", move || name)
                .configure_scripts(|vm| _ = vm.define_constant("START", start));
            game.write(&format!("{name}/main.nh"), PLAYER);
        }
        game
    };
    let mut first = start();
    first.attach("a/main.nh");
    first.attach("b/main.nh");
    first.frames(2);
    let (snapshot, expected) = (first.saved(), first.outcome(2));
    assert!(expected.contains("2.0 2 2 a") && expected.contains("7.0 7 7 b"), "{expected}");
    for mut game in [first, start()] {
        game.app.world_mut().restore_scripts(&snapshot).unwrap();
        // A game's ticks do not keep step with its frames.
        let printed = game.outcome(6);
        assert!(printed.starts_with(&expected), "{printed} after {expected}");
    }

    let refusal = Game::new(&[]).app.world_mut().restore_scripts(&snapshot).unwrap_err();
    assert_eq!(
        refusal.message(),
        "this snapshot needs the mod \"a\", which the game does not have"
    );
}
