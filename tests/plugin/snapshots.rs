//! Saving and loading an app's scripts.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

#[derive(Component, Reflect, Default)]
struct Bag(Vec<Vec2>);

#[derive(Resource, Reflect, Default)]
struct Weather {
    wind: Vec2,
}

const HERDER: &str = "flock := []. clock := 0.
#game_init() > /print/\"init\". <
#game_update(dt) > clock += dt. <
#main() >
    place := self->Transform.
    weather := /ecs_resource/\"Weather\".
    loop >
        /push/flock/(/ecs_spawn/{ Transform: {}, Bag: [/vec2/1/(/len/flock)] }).
        /ecs_despawn/(/remove/flock/0) when /len/flock gt 3.
        bag := flock[0]->Bag.
        /yield/.
        place->translation->x += 1.
        for sheep in /ecs_query/\"Bag\" > sheep->Transform->translation->y += 1. <
        heights := /map/(/ecs_query/\"Bag\")/\\(sheep) => sheep->Transform->translation->y.
        /print/place->translation->x/heights/bag[0]/weather->wind/clock/(/rng_int/0/999).
    <
<";

fn game(files: &[(&str, &str)]) -> Game {
    let mut game = Game::with((NhPlugin::default(), ShotsPlugin), files);
    game.app
        .init_resource::<Weather>()
        .expose_to_scripts::<Weather>()
        .expose_to_scripts::<Transform>()
        .expose_to_scripts::<Sprite>()
        .expose_to_scripts::<Bag>();
    game
}

fn herding() -> (Game, Entity) {
    let mut game = game(&[("herder.nh", HERDER)]);
    let herder = game.attach("herder.nh");
    game.app.world_mut().entity_mut(herder).insert(Transform::default());
    game.frames(10);
    (game, herder)
}

impl Game {
    pub(crate) fn save(&mut self) -> ScriptSnapshot {
        self.app.world_mut().save_scripts().unwrap()
    }

    pub(crate) fn restore(&mut self, snapshot: &ScriptSnapshot) {
        self.app.world_mut().restore_scripts(snapshot).unwrap();
    }

    fn count<C: Component>(&mut self) -> usize {
        self.app.world_mut().query::<&C>().iter(self.app.world()).count()
    }
}

pub(crate) fn through_text(snapshot: &ScriptSnapshot) -> ScriptSnapshot {
    ScriptSnapshot::from_ron(&snapshot.to_ron()).unwrap()
}

#[test]
fn a_rewind_plays_the_same_again_with_its_entities() {
    let (mut game, herder) = herding();
    let snapshot = game.save();
    let expected = game.frames(8);
    for snapshot in [snapshot.clone(), through_text(&snapshot)] {
        game.restore(&snapshot);
        assert_eq!(game.frames(8), expected);
        assert_eq!((game.count::<Bag>(), game.count::<Script>()), (3, 1));
        assert!(game.app.world().get::<Script>(herder).is_some());
    }
    assert!(game.heard().failures.is_empty() && expected.contains("[3.0, 2.0, 1.0]"), "{expected}");
}

#[test]
fn another_run_makes_the_entities_again() {
    let (mut first, _) = herding();
    let mut second = game(&[("herder.nh", HERDER)]);
    let others: Vec<_> =
        (0..40).map(|_| second.app.world_mut().spawn(Transform::default()).id()).collect();
    second.frames(3);
    second.restore(&through_text(&first.save()));
    assert_eq!(second.frames(8), first.frames(8));
    assert!(others.iter().all(|&other| second.app.world().get::<Transform>(other) == Some(&Transform::default())));

    second.run_until(|game| game.app.world().resource::<Assets<NhScript>>().len() == 1);
    second.write("herder.nh", &HERDER.replace("/print/place", "/print/\"edited\"/place"));
    second.run_until(|game| !game.heard().reloads.is_empty());
    assert!(second.frames(1).starts_with("edited"));
}

#[test]
fn a_script_that_has_been_edited_since_is_reloaded() {
    let source = |word| {
        format!(
            "#on_reload() > /print/\"again\". < #main() > for i in 0..99 > /yield/. /print/\"{word}\"/i. < <"
        )
    };
    let mut first = game(&[("a.nh", &source("old"))]);
    first.attach("a.nh");
    first.frames(3);
    let mut second = game(&[("a.nh", &source("new"))]);
    second.attach("a.nh");
    second.frames(1);
    second.restore(&through_text(&first.save()));
    assert_eq!(second.printed.take().last().unwrap(), "again");
    assert_eq!((second.frames(1), second.count::<Script>()), ("new 3".to_owned(), 1));
}

#[test]
fn the_games_entities_are_found_by_name_or_by_the_game_or_are_gone() {
    let source = "seen := []. #game_init() > seen = /ecs_query/\"Transform\". <
        #game_tick() > /print/(/map/seen/\\(e) => e->Transform->translation->x if /ecs_alive/e else \"gone\"). <";
    let at = |x| Transform::from_xyz(x, 0.0, 0.0);
    let mut first = game(&[("a.nh", source)]);
    let [_, unnamed, _] =
        [(Some("hero"), 1.0), (None, 2.0), (Some("lost"), 3.0)].map(|(name, x)| {
            let mut entity = first.app.world_mut().spawn(at(x));
            name.map(|name| entity.insert(Name::new(name)));
            entity.id()
        });
    first.attach("a.nh");
    first.frames(1);
    let mut second = game(&[("a.nh", source)]);
    let world = second.app.world_mut();
    let stand_in = world.spawn(at(20.0)).id();
    world.spawn(at(99.0));
    world.spawn((at(10.0), Name::new("hero")));
    world
        .restore_scripts_with(&through_text(&first.save()), |saved| {
            (saved == unnamed).then_some(stand_in)
        })
        .unwrap();
    second.frames(1);
    assert_eq!(second.frames(1), "[10.0, 20.0, \"gone\"]");
}

#[test]
fn what_scripts_cannot_see_of_a_component_is_left_alone() {
    let mut game = game(&[]);
    let layout = Handle::Uuid(bevy::asset::uuid::Uuid::from_u128(7), default());
    let atlas = Some(TextureAtlas { layout: layout.clone(), index: 0 });
    let sprite = Sprite {
        texture_atlas: atlas,
        image_mode: SpriteImageMode::Sliced(default()),
        ..default()
    };
    let (entity, _) =
        game.start("#game_tick() > self->Sprite->texture_atlas->index += 1. <", sprite);
    let snapshot = game.save();
    game.frames(5);
    game.app.world_mut().entity_mut(entity).insert(Bag::default());
    game.restore(&snapshot);
    assert_eq!(
        game.app.world().get::<Sprite>(entity).unwrap().texture_atlas,
        Some(TextureAtlas { layout, index: 1 })
    );
    assert_eq!(game.count::<Bag>(), 0);
}

#[test]
fn order_pauses_and_owners_come_back_and_other_scripts_run_on() {
    let files = ["a", "b", "c"]
        .map(|name| (format!("{name}.nh"), format!("#game_tick() > /print/\"{name}\". <")));
    let mut game = game(&files.each_ref().map(|(name, text)| (&**name, &**text)));
    let (a, b, paused) = (game.attach("a.nh"), game.attach("b.nh"), game.attach("a.nh"));
    game.app.world_mut().entity_mut(b).insert((ScriptOrder(-1), ScriptOf(a)));
    game.app.world_mut().entity_mut(paused).insert(ScriptPaused);
    assert_eq!(game.frames(1), "b a");
    let snapshot = game.save();
    game.app.world_mut().despawn(a);
    game.app.world_mut().entity_mut(paused).remove::<ScriptPaused>();
    game.attach("c.nh");
    game.frames(1);
    game.restore(&snapshot);
    assert_eq!((game.frames(1), game.count::<ScriptOf>()), ("b c a".to_owned(), 1));
}

#[test]
fn a_refused_snapshot_changes_nothing() {
    let (mut first, _) = herding();
    let mut limits = nh_core::Limits::default();
    limits.tasks = 0;
    let mut second = Game::with(NhPlugin::default().with_limits(limits), &[]);
    second.start("n := 0. #game_tick() > /print/(n += 1). <", ());
    let entities = second.app.world().entities().count_spawned();
    assert!(second.app.world_mut().restore_scripts(&first.save()).is_err());
    assert_eq!(
        (second.app.world().entities().count_spawned(), second.frames(1)),
        (entities, "2".to_owned())
    );
}

#[test]
fn the_games_own_data_is_kept_beside() {
    let snapshot = herding().0.save();
    assert_eq!(snapshot.game_data::<u32>().unwrap(), None);
    let snapshot = through_text(&snapshot.with_game_data(&(3, "lives")).unwrap());
    assert_eq!(snapshot.game_data::<(u32, String)>().unwrap(), Some((3, "lives".to_owned())));
    assert!(snapshot.game_data::<bool>().is_err());
}
