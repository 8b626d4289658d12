//! The methods of a game's types.

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::{Error, Signature};

use crate::Game;

#[derive(Component, Reflect, Default, Clone)]
struct Health {
    current: u32,
}

impl Health {
    fn heal(&mut self, by: u32, most: Option<u32>) -> u32 {
        self.current = (self.current + by).min(most.unwrap_or(u32::MAX));
        self.current
    }

    fn is_dead(&self) -> bool {
        self.current == 0
    }
}

#[derive(Component, Reflect)]
struct Party {
    members: Vec<Option<Health>>,
}

#[derive(Component, Reflect)]
struct Speed(f32);

fn run(statements: &str) -> String {
    let mut game = Game::new(&[]);
    game.app
        .expose_to_scripts::<Health>()
        .expose_to_scripts::<Speed>()
        .expose_to_scripts::<Transform>()
        .expose_read_only_to_scripts::<Party>()
        .add_script_method(Signature::new("heal").with_params(["by", "most"]), Health::heal)
        .add_script_method("is_dead", Health::is_dead)
        .add_script_method("refuse", |_: &Health| Err::<(), _>(Error::runtime("no")))
        .add_script_method("double", |speed: &mut Speed| speed.0 *= 2.0)
        .add_script_method("rotate_z", Transform::rotate_z);
    let party = Party { members: vec![Some(Health::default())] };
    game.run(statements, (Health::default(), Speed(2.0), Transform::default(), party)).1
}

#[test]
fn a_method_reads_or_changes_what_its_path_leads_to() {
    assert_eq!(
        run(
            "/print/(/self->Health->is_dead/)/(/self->Health->heal/5)/(/self->Health->heal/5/7)/self->Health->current."
        ),
        "true 5 7 7"
    );
    assert_eq!(run("/print/(/self->Party->members[0]->is_dead/)."), "true");
    assert_eq!(run("/self->Speed->double/. /print/self->Speed."), "4.0");
    assert_eq!(
        run(
            "/self->Transform->rotate_z/1. /print/(/math_round/(/quat_angle/self->Transform->rotation * 100))."
        ),
        "100"
    );
}

#[test]
fn a_wrong_call_is_an_error() {
    assert_eq!(run("/self->Party->members[0]->heal/1."), "! `Party` is read-only");
    assert_eq!(
        run("/self->Health->heal/1/\"x\"."),
        "! `Health->heal` needs a number for `most`, not a string"
    );
    assert_eq!(
        run("/self->Health->heal/."),
        "! `Health->heal` takes 1 to 2 arguments but was given 0"
    );
    assert_eq!(run("/self->Health->refuse/."), "! no");
    assert!(
        run("heal := self->Health->heal. /ecs_remove/self/\"Health\". /heal/1.")
            .ends_with("has no `Health`")
    );
}
