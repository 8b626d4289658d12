//! The script functions.

use nh_core::{Error, Printed, Vm};
use nh_shots::{Look, Shape, Shots, Tint};

/// Runs the statements, then `ticks` ticks of the field, and gives an expression's value for each shot `s`.
fn each(statements: &str, ticks: usize, expression: &str) -> Result<String, Error> {
    let (mut vm, shots) = (Vm::new(), Shots::default());
    nh_shots::register(&mut vm, &shots);
    let source = format!(
        "at := /vec2/192/100. #f() > {statements} < #g() > all := []. for s in /field_shots/ > /push/all/({expression}). < << all. <"
    );
    let script = vm.load_source("a.nh", source)?;
    vm.call::<()>(script, "f", ())?;
    (0..ticks).for_each(|_| shots.field().tick(&mut Vec::new()));
    Ok(vm.call::<Printed>(script, "g", ())?.to_string())
}

#[test]
fn rings_fans_bursts_and_spirals() {
    let angles = |statements| each(statements, 0, "/shot_angle/s").unwrap();
    assert_eq!(angles("/shot_ring/at/4/2/10."), "[10.0, 100.0, 190.0, 280.0]");
    assert_eq!(
        angles("/shot_fan/at/3/2/90/40. /shot_fan/at/1/2/7/40. /shot_fan/at/0/2/7/40."),
        "[70.0, 90.0, 110.0, 7.0]"
    );
    assert_eq!(
        each("/shot_burst/at/3/1/2.", 2, "(/shot_position/s)->y").unwrap(),
        "[102.0, 103.0, 104.0]"
    );
    assert_eq!(
        each("/shot_spiral/at/3/1/0/360.", 2, "(/shot_position/s)->x").unwrap(),
        "[194.0, 193.0, 192.0]"
    );
}

#[test]
fn styles_and_changes_set_the_motion() {
    let statements = "/shot_fire/at/1/0/{ accel: 1 }. /shot_fire/at/2/0/{ accel: -1 }. /shot_fire/at/0/0/{ gravity: /vec2/0/-1, limit: 2.5 }.
        /shot_change/(/shot_ring/at/2/1/0)/1/{ speed: 7, aim: 0, color: 9 }.
        /shot_delete/(/shot_ring/at/9/1/0). /shot_fire/at/1/0/{ life: 2 }.";
    assert_eq!(each(statements, 3, "/shot_speed/s").unwrap(), "[4.0, 0.0, 2.5, 7.0, 7.0]");
}

#[test]
fn mistakes_are_explained() {
    for (statement, words) in [
        ("/shot_fire/at/1/0/{ colour: 1 }", "did you mean `color`?"),
        ("/shot_fire/at/1/0/{ shape: \"ric\" }", "did you mean `rice`?"),
        ("/shot_fire/at/1/0/{ delay: -1 }", "`delay` needs a number from 0"),
        ("/shot_fire/at/1/0/\"red\"", "`style` needs a table"),
        ("/shot_fire/1/1/0", "needs a vec2 for `at`"),
        ("/shot_change/1/0/{ aim: 0, angle: 1 }", "two directions"),
        ("/laser_straight/at/0/9/9/9/{ life: 1 }", "a straight laser has no"),
        ("/shot_fade/\"x\"", "a shot, or an array of shots"),
        ("/shot_ring/at/4e9/1/0", "the field is full"),
        ("loop > /laser_curve/at/0/0/60000/1. < x := 1", "the field is full"),
    ] {
        let error = each(&format!("{statement}."), 0, "s").unwrap_err();
        assert!(error.to_string().contains(words) && error.line() == Some(1), "{error}");
    }
}

#[test]
fn a_change_of_look_keeps_the_movement_and_earlier_changes() {
    let (mut vm, shots) = (Vm::new(), Shots::default());
    nh_shots::register(&mut vm, &shots);
    let source = r#"s := /shot_fire/(/vec2/0/0)/0/0/{ accel: 1 }.
        #f() > /shot_change/s/1/{ color: "sky" }. /shot_change/s/2/{ shape: "star" }. <"#;
    let script = vm.load_source("a.nh", source).unwrap();
    vm.call::<()>(script, "f", ()).unwrap();
    (0..4).for_each(|_| shots.field().tick(&mut Vec::new()));
    let mut seen = Vec::new();
    shots.field().sprites(|sprite| seen.push((sprite.center.x, sprite.look, sprite.tint)));
    assert_eq!(seen, [(10.0, Look::Solid(Shape::Star), Tint::Sky)]);
}
