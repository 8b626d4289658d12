//! One pattern, in nh and in Danmakufu script.

use nh_core::Vm;
use nh_shots::Sprite;

const NH: &str = r#"
@task #wheel(at) >
    angle := 0.
    loop >
        ring := /shot_ring/at/6/1.5/angle/{ color: "blue", delay: 5 }.
        /shot_change/ring/20/{ speed: 0.5, angle: 90, accel: 0.125, turn: 2, limit: 3 }.
        angle += 13.
        /wait/7.
    <
<
#main() >
    at := /vec2/192/120.
    /wheel/at.
    loop >
        /wait/16.
        /shot_fire/at/1/(/shot_aim/at + 10)/{ shape: "orb", accel: 0.25, limit: 4 }.
        /laser_loose/at/3/200/80/10.
        /laser_curve/at/2/300/12/8.
    <
<"#;

const PH3: &str = "#TouhouDanmakufu[Single]
@Initialize { Wheel(192, 120); Snipe(192, 120); }
@MainLoop { yield; }
function wait(n) { loop(n) { yield; } }
task Wheel(x, y) {
    let angle = 0;
    loop {
        ascent(i in 0..6) {
            let shot = CreateShotA1(x, y, 1.5, angle + i * 60, DS_BALL_S_BLUE, 5);
            ObjMove_AddPatternA2(shot, 20, 0.5, 90, 0.125, 2, 3);
        }
        angle += 13;
        wait(7);
    }
}
task Snipe(x, y) {
    loop {
        wait(16);
        CreateShotA2(x, y, 1, atan2(GetPlayerY - y, GetPlayerX - x) + 10, 0.25, 4, DS_BALL_M_RED, 0);
        CreateLooseLaserA1(x, y, 3, 200, 80, 10, DS_BALL_S_RED, 0);
        CreateCurveLaserA1(x, y, 2, 300, 12, 8, DS_BALL_S_RED, 0);
    }
}";

/// What there is to draw after each tick. Danmakufu's tasks run youngest first, so it is sorted.
fn film(file: &str, source: &str) -> Vec<Vec<Sprite>> {
    let (mut vm, fights) = (Vm::new(), nh_danmakufu::Fights::default());
    let shots = fights.shots();
    nh_shots::register(&mut vm, shots);
    nh_danmakufu::register(&mut vm, &fights);
    let script = vm.load_source(file, source).unwrap();
    if !vm.program(script).unwrap().is_danmakufu() {
        vm.start(script, "main", ()).unwrap();
    }
    let frame = |_| {
        assert!(vm.tick().is_empty());
        fights.tick_scenes(&mut Vec::new());
        let mut sprites = Vec::new();
        shots.field().sprites(|sprite| sprites.push(sprite));
        sprites.sort_by_cached_key(|sprite| format!("{sprite:?}"));
        sprites
    };
    (0..300).map(frame).collect()
}

#[test]
fn both_give_the_same_shots_in_every_tick() {
    let (nh, ph3) = (film("a.nh", NH), film("a.dnh", PH3));
    assert!(nh[299].len() > 200);
    for (tick, (nh, ph3)) in nh.iter().zip(&ph3).enumerate() {
        assert_eq!(nh, ph3, "in tick {tick}");
    }
}
