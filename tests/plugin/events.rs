//! Entity events, which reach only the scripts of their target.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

#[derive(EntityEvent, Reflect)]
struct Hit {
    entity: Entity,
    damage: i32,
}

#[derive(EntityEvent, Reflect)]
#[entity_event(propagate, auto_propagate)]
struct Pointed<T: Send + Sync + 'static> {
    entity: Entity,
    detail: T,
}

#[test]
fn each_of_many_scripts_hears_only_its_own_hit() {
    let mut game = Game::new(&[("a.nh", "#on_Hit(hit) => /print/(hit->entity == self).")]);
    game.app.expose_event_to_scripts::<Hit>();
    let script = Script(game.load("a.nh"));
    let targets: Vec<_> = game.app.world_mut().spawn_batch(vec![script; 1000]).collect();
    game.frames(1);
    targets.into_iter().for_each(|entity| game.app.world_mut().trigger(Hit { entity, damage: 1 }));
    assert_eq!(game.frames(2), ["true"; 1000].join(" "));
}

#[test]
fn a_script_triggers_an_event_for_observers_and_scripts() {
    #[derive(Resource)]
    struct Observed(i32);

    let mut game = Game::new(&[]);
    game.app.expose_event_to_scripts::<Hit>().add_observer(
        |hit: On<Hit>, mut commands: Commands| {
            commands.insert_resource(Observed(hit.damage));
        },
    );
    let source = "#game_init() => /ecs_send/\"Hit\"/{ entity: self, damage: 3 }. #on_Hit(hit) => /print/hit->damage.";
    assert_eq!(game.start(source, ()).1, "3");
    assert_eq!(game.app.world().resource::<Observed>().0, 3);
}

#[test]
fn a_generic_event_is_heard_under_its_given_name_as_it_propagates() {
    let mut game = Game::new(&[]);
    game.app
        .name_for_scripts::<Pointed<u8>>("Click")
        .expose_event_read_only_to_scripts::<Pointed<u8>>();
    let (parent, _) = game.start("#on_Click(click) => /print/click->detail.", ());
    let entity = game.app.world_mut().spawn(ChildOf(parent)).id();
    game.app.world_mut().trigger(Pointed { entity, detail: 7_u8 });
    assert_eq!(game.frames(1), "7");
    assert_eq!(game.run("/ecs_send/\"Click\"/{}.", ()).1, "! scripts may not send `Click`");
}
