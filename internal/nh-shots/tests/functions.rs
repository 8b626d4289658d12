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
    (0..ticks).for_each(|_| shots.scene().tick(&mut Vec::new()));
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
        ("/shot_fire/at/1/0/{ color: \"#f80\" }", "six hex digits"),
        ("/shot_fire/at/1/0/{ size: 99 }", "from 0.1 to 16"),
        ("/shot_ring/at/3000/1/0/{ size: 16 }", "the field is full"),
        ("/boss_move/at/9/\"smoth\"", "did you mean `smooth`?"),
        ("/boss_phase/9", "has no boss"),
        ("/item_drop/at/\"lif\"", "did you mean `life`?"),
        ("loop > /enemy_enter/at/1. < x := 1", "limit"),
        (
            "/shot_sheet/{ image: \"a.png\", shots: { a: { rect: [9, 0, 1, 1] } } }",
            "needs a `rect`",
        ),
        ("/shot_sheet/{ image: \"/a.png\", shots: {} }", "inside the asset folder"),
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

#[test]
fn a_shot_has_any_size_and_colour_and_hits_as_large_as_it_looks() {
    let (mut vm, shots) = (Vm::new(), Shots::default());
    nh_shots::register(&mut vm, &shots);
    let source = r##"a := /shot_fire/(/vec2/9/9)/0/0/{ size: 2, color: "#ff8001" }.
        b := /shot_fire/(/vec2/9/9)/0/0/{ color: /vec3/1/2/300 }."##;
    vm.load_source("a.nh", source).unwrap();
    let mut seen = Vec::new();
    shots.field().sprites(|sprite| seen.push((sprite.half_size.x, sprite.tint.rgb())));
    assert_eq!(seen, [(13.0, [255, 128, 1]), (6.5, [1, 2, 255])]);
    let shapes = shots.scene().hit_shapes();
    assert_eq!(shapes[0].radius, 2.0 * shapes[1].radius);
}

#[test]
fn a_shot_glides_at_its_pace_and_stops() {
    let glide = |pace, ticks| {
        let statements = format!("/shot_glide/(/shot_fire/at/0/0)/(/vec2/292/100)/10/\"{pace}\".");
        each(&statements, ticks, "(/shot_position/s)->x").unwrap()
    };
    assert_eq!(
        [glide("accelerate", 5), glide("decelerate", 5), glide("smooth", 30)],
        ["[217.0]", "[267.0]", "[292.0]"]
    );
}

#[test]
fn a_shot_moves_and_turns_with_its_parent_until_that_has_gone() {
    let statements = "parent := /shot_fire/at/2/0/{ life: 4 }.
        /shot_attach/(/shot_fire/(/vec2/192/110)/1/90)/parent.
        /shot_attach/(/shot_fire/(/vec2/202/100)/0/0)/parent/90.";
    assert_eq!(
        each(statements, 1, "/shot_position/s").unwrap(),
        "[vec2(194.0, 100.0), vec2(194.0, 111.0), vec2(194.0, 110.0)]"
    );
    assert_eq!(each(statements, 9, "(/shot_position/s)->x").unwrap(), "[200.0, 200.0]");
}

#[test]
fn a_laser_is_aimed_anew() {
    let statements = "/laser_aim/(/laser_straight/at/0/99/9/99/{ delay: 0 })/45/2.";
    assert_eq!(each(statements, 3, "/laser_angle/s").unwrap(), "[51.0]");
}

#[test]
fn trails_foresee_changes_and_leave_the_field_alone() {
    let (mut vm, shots) = (Vm::new(), Shots::default());
    nh_shots::register(&mut vm, &shots);
    vm.load_source("a.nh", "a := /shot_change/(/shot_fire/(/vec2/0/0)/1/0)/5/{ angle: 90 }.")
        .unwrap();
    for _ in 0..2 {
        let points: Vec<_> =
            shots.scene().trails(9, 2, 5)[0].points.iter().map(|at| at.to_array()).collect();
        assert_eq!(points, [[0.0, 0.0], [5.0, 0.0], [5.0, 5.0]]);
    }
}
