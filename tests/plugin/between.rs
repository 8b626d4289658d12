//! Scripts that start and call other scripts.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::Limits;

use crate::Game;

const BAT: &str = "hp := 3. prey := nil.
    #hurt(by) > hp -= by. << [hp, self]. <
    #ask_back() => /ecs_call/prey/\"who\".
    #spin() > loop > < <
    #fail() => /panic/\"ouch\".
    @task #later() > /yield/. /panic/\"late\". <
    #on_unload() => /print/\"gone\"/hp.";

fn game_with(limits: Limits) -> Game {
    let mut game = Game::with(NhPlugin::default().with_limits(limits), &[("bat.nh", BAT)]);
    game.app
        .expose_to_scripts::<Script>()
        .expose_to_scripts::<ScriptGlobals>()
        .expose_to_scripts::<Name>();
    game
}

fn game() -> Game {
    let mut limits = Limits::default();
    limits.fuel_per_frame = Some(100_000);
    game_with(limits)
}

/// Runs statements in a script's task, once it has a `bat` whose script has started.
fn with_bat(game: &mut Game, statements: &str) -> String {
    let _loaded = game.load("bat.nh");
    let main = format!(
        "#who() => self.
        #main() >
            bat := /ecs_spawn/{{ Script: \"bat.nh\", ScriptGlobals: {{ hp: 10, prey: self }} }}.
            loop when not /ecs_can_call/bat/\"hurt\" > /yield/. <
            {statements}
        <"
    );
    game.start_in("", &main);
    game.outcome(3)
}

#[test]
fn a_call_runs_with_the_callees_self_and_globals_and_may_call_back() {
    let calls = "hurt := /ecs_call/bat/\"hurt\"/4. me := self.
        /print/hurt[0]/(hurt[1] == bat)/((/ecs_call/bat/\"ask_back\") == me)/(self == me).";
    assert_eq!(with_bat(&mut game(), calls), "6 true true true");
}

#[test]
fn a_call_that_cannot_be_made_says_why() {
    let mut game = game();
    for (call, reason) in [
        ("/ecs_call/bat/\"fly\".", "has no such function"),
        ("/ecs_call/(/ecs_spawn/)/\"fly\".", "has no script"),
        ("/ecs_call/(/ecs_spawn/{ Script: \"bat.nh\" })/\"hurt\"/1.", "has not started"),
        ("/ecs_despawn/bat. /ecs_call/bat/\"hurt\"/1.", "has been despawned"),
        ("/ecs_call/bat/\"hurt\".", "takes 1 argument but was given 0"),
    ] {
        let outcome = with_bat(&mut game, call);
        assert!(outcome.ends_with(reason), "{call}: {outcome}");
    }
    assert_eq!(
        with_bat(&mut game, "/print/(/ecs_can_call/bat/\"fly\")/(/ecs_can_call/nil/\"hurt\")."),
        "false false"
    );
}

#[test]
fn a_callees_error_names_its_line_and_its_tasks_errors_are_its_own() {
    let mut game = game();
    assert_eq!(
        with_bat(&mut game, "/ecs_call/bat/\"later\". /ecs_call/bat/\"fail\"."),
        "! ouch ! late"
    );
    let places: Vec<_> =
        game.heard().failures.iter().map(|it| (it.file().unwrap(), it.line().unwrap())).collect();
    assert_eq!(places, [("bat.nh", 5), ("bat.nh", 6)]);
}

#[test]
fn a_callee_spends_its_own_fuel() {
    let mut game = game();
    let bat = game.attach("bat.nh");
    game.app.world_mut().entity_mut(bat).insert(Name::new("bat"));
    let statements =
        "@try > /ecs_call/(/ecs_query/\"Name\")[0]/\"spin\". < @recover > /print/\"caught\". <
        loop 90000 > < /print/\"done\".";
    assert_eq!(game.run_in("", statements), "caught done");
}

#[test]
fn endless_calls_back_and_forth_end_in_an_error() {
    let outcome =
        game().start_in("", "#again() => /ecs_call/self/\"again\". #game_update() => /again/.").1;
    assert!(outcome.contains("limit of 32 calls"), "{outcome}");
}

#[test]
fn a_call_finds_any_script_of_an_entity() {
    let mut game = game();
    let (body, bat) =
        (game.app.world_mut().spawn(Name::new("body")).id(), Script(game.load("bat.nh")));
    game.start("#other() => 1.", ScriptOf(body));
    game.app.world_mut().spawn((bat, ScriptOf(body)));
    let call =
        "body := (/ecs_query/\"Name\")[0]. /print/((/ecs_call/body/\"hurt\"/1) == [2, body]).";
    assert_eq!(game.run_in("", call), "true");
}

#[test]
fn a_script_that_starts_more_of_itself_shares_one_limit() {
    let mut limits = Limits::default();
    limits.entities = 50;
    let mut game = game_with(limits);
    game.write("swarm.nh", "#game_init() > loop 2 > /ecs_spawn/{ Script: \"swarm.nh\" }. < <");
    let first = game.attach("swarm.nh");
    assert!(game.outcome(12).contains("limit of 50 entities"));
    assert_eq!(game.heard().loads, 51);

    let snapshot = game.saved();
    game.app.world_mut().restore_scripts(&snapshot).unwrap();
    assert_eq!(game.app.world_mut().spawned_by_script(first).unwrap().len(), 50);
}

#[test]
fn loading_undoes_the_scripts_that_were_started_since_without_running_them() {
    let mut game = game();
    let _loaded = game.load("bat.nh");
    let main = "#main() > /wait/3. /ecs_spawn/{ Script: \"bat.nh\" }. /wait/3. /print/\"swap\". self->Script = \"bat.nh\". <";
    game.start_in("", main);
    let snapshot = game.app.world_mut().save_scripts().unwrap();
    for _ in 0..2 {
        assert_eq!(game.outcome(9), "swap");
        game.app.world_mut().restore_scripts(&snapshot).unwrap();
        assert_eq!(game.printed.take(), [""; 0]);
    }
}
