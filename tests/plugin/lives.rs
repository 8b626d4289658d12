//! Starting values, order, pausing, and what many short lives leave behind.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Limits;

use crate::Game;

const SPEAKER: &str = "word := \"none\". loud := word + \"!\". #game_update() => /print/loud.";

fn says(word: &'static str) -> ScriptGlobals {
    ScriptGlobals::default().with("word", word)
}

#[test]
fn scripts_run_by_order_and_then_by_age() {
    let mut game = Game::new(&[]);
    let (first, _) = game.start(SPEAKER, says("a"));
    game.start(SPEAKER, (says("b"), ScriptOrder(-1)));
    assert_eq!(game.start(SPEAKER, ()).1, "b! a! none!");
    game.app.world_mut().entity_mut(first).insert(ScriptOrder(5));
    assert_eq!(game.frames(1), "b! none! a!");
    game.start(SPEAKER, ScriptGlobals::default().with("wrod", 1));
    assert!(game.heard().failures[0].to_string().contains("did you mean `word`"));
}

#[test]
fn several_scripts_share_an_entity_and_pause_and_end_with_it() {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Name>();
    let owner = game.app.world_mut().spawn(Name::new("")).id();
    game.start(
        "#main() > loop > /wait/2. self->Name += \"t\". < < #game_render() => /print/(self->Name).",
        ScriptOf(owner),
    );
    game.start(
        "#game_update() > self->Name += \"u\". < #on_unload() => /print/\"end\".",
        ScriptOf(owner),
    );
    game.app.world_mut().entity_mut(owner).insert(ScriptPaused);
    let before = game.frames(1);
    assert_eq!(game.frames(3), [before.as_str(); 3].join(" "));
    game.app.world_mut().entity_mut(owner).remove::<ScriptPaused>();
    game.frames(4);
    let added = game.app.world().get::<Name>(owner).unwrap()[before.len()..].to_owned();
    assert_eq!((added.matches('t').count(), added.matches('u').count()), (2, 4));
    game.app.world_mut().despawn(owner);
    assert_eq!(game.frames(2), "end");
}

#[test]
fn ten_thousand_spawns_and_despawns_leave_the_heap_flat() {
    // Keeping even a tenth of them would pass this.
    let mut limits = Limits::default();
    limits.total_memory_bytes = 8 << 20;
    let source = "data := /array_of/0/1000. #main() > data := /copy/data. /wait/1. /ecs_despawn/self. /print/(/len/data). <";
    let mut game = Game::with(NhPlugin::default().with_limits(limits), &[("a.nh", source)]);
    let script = Script(game.load("a.nh"));
    let mut entities = None;
    for _ in 0..100 {
        game.app.world_mut().spawn_batch(vec![script.clone(); 100]);
        assert_eq!(game.frames(3).len(), 499, "{:?}", game.heard().failures.first());
        // A resource is an entity, and the first batch may add one.
        let count = game.app.world().entities().count_spawned();
        assert_eq!(count, *entities.get_or_insert(count));
    }
    assert_eq!((game.heard().loads, game.heard().failures.len()), (10_000, 0));
}

#[test]
fn a_script_that_another_attaches_starts() {
    let mut game = Game::new(&[("minion.nh", "#game_init() => /print/self->Name.")]);
    let minion = Script(game.load("minion.nh"));
    game.app.expose_to_scripts::<Name>().add_script_fn(
        "attach",
        move |In(entity): In<Entity>, mut commands: Commands| {
            commands.entity(entity).insert(minion.clone());
        },
    );
    let source = r#"#minion(name) => /attach/(/ecs_spawn/{ Name: name }).
        early := /minion/"initialiser".
        #game_init() => /minion/"init".
        #main() => /minion/"main".
        #on_unload() => /minion/"unload"."#;
    let (entity, _) = game.start(source, ());
    assert_eq!(game.frames(1), "initialiser init main");
    game.app.world_mut().despawn(entity);
    assert_eq!(game.frames(2), "unload");
}

#[test]
fn on_unload_reads_a_despawned_self() {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Transform>();
    let source = "#on_unload() => /print/self->Transform->translation->x/(/ecs_alive/self).";
    let (entity, _) = game.start(source, Transform::from_xyz(3.0, 0.0, 0.0));
    game.start(source, ScriptOf(entity));
    game.app.world_mut().despawn(entity);
    assert_eq!(game.frames(1), "3.0 false 3.0 false");
}

#[test]
fn a_disabled_entity_holds_its_script_still() {
    use bevy::ecs::entity_disabling::Disabled;

    let mut game = Game::new(&[]);
    let (entity, _) = game.start(
        "#game_tick() => /print/1. #game_update() => /print/2. #game_render() => /print/3.",
        (),
    );
    game.app.world_mut().entity_mut(entity).insert(Disabled);
    assert_eq!(game.frames(2), "");
    game.app.world_mut().entity_mut(entity).remove::<Disabled>();
    assert_eq!(game.frames(1), "1 2 3");
}
