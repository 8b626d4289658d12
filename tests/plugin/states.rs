//! Bevy's states, from a script.

use bevy::prelude::*;
use bevy::state::app::StatesPlugin;
use nh_bevy::prelude::*;

use crate::Game;

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash, Reflect)]
enum Scene {
    #[default]
    Menu,
    Level(u8),
}

#[derive(SubStates, Clone, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[source(Scene = Scene::Level(_))]
enum Pace {
    #[default]
    Running,
}

fn game() -> Game {
    let mut game = Game::with((StatesPlugin, NhPlugin::default()), &[]);
    game.app
        .init_state::<Scene>()
        .add_sub_state::<Pace>()
        .expose_state_to_scripts::<Scene>()
        .expose_state_read_only_to_scripts::<Pace>()
        .name_for_scripts::<DespawnOnExit<Scene>>("DespawnOnExit")
        .expose_to_scripts::<DespawnOnExit<Scene>>();
    game
}

#[test]
fn a_script_reads_sets_and_hears_a_state() {
    let mut game = game();
    let source = "button := /ecs_spawn/{ DespawnOnExit: \"Menu\" }.
        #game_init() > /print/(/ecs_state/\"Scene\")/(/ecs_state/\"Pace\"). /ecs_set_state/\"Scene\"/{ Level: 2 }. <
        #on_Scene(change) => /print/change/(/ecs_alive/button).
        #on_Pace(change) => /print/change->entered.";
    assert_eq!(
        game.start_in("", source).1,
        "Menu nil {exited: \"Menu\", entered: {Level: 2}} false Running"
    );
    assert_eq!(*game.app.world().resource::<State<Scene>>(), Scene::Level(2));
    assert_eq!(game.outcome(3), "");
}

#[test]
fn a_wrong_state_is_an_error() {
    let mut game = game();
    assert_eq!(
        game.run_in("", "/ecs_set_state/\"Scene\"/\"Mneu\"."),
        "! `Scene` has no variant `Mneu`"
    );
    assert_eq!(game.run_in("", "/ecs_set_state/\"Pace\"/\"Running\"."), "! `Pace` is read-only");
    assert_eq!(
        game.run_in("", "/ecs_state/\"Stage\"."),
        "! this game has no exposed state `Stage`"
    );
}
