//! Motion and collisions, against values worked out by hand from Danmakufu's update order.

use glam::{DVec2, dvec2};
use nh_shots::{
    Axis, Change, Field, FieldFull, Form, Heading, Launch, Motion, Restyle, ShotId, Touch,
};

const START: DVec2 = dvec2(100.0, 100.0);

fn rightward(speed: f64) -> Launch {
    Launch::new(START, Motion::straight(speed, 0.0))
}

fn fire(launch: Launch) -> (Field, ShotId) {
    let mut field = Field::default();
    let id = field.fire(&launch).unwrap();
    (field, id)
}

/// Its offset from the start after each tick, until it has gone.
fn trace(field: &mut Field, id: ShotId, ticks: usize) -> Vec<[f64; 2]> {
    let offsets = (0..ticks).map_while(|_| {
        field.tick(&mut Vec::new());
        field.get(id).map(|shot| (((shot.position() - START) * 1e9).round() / 1e9).to_array())
    });
    offsets.collect()
}

fn xs(launch: Launch, ticks: usize) -> Vec<f64> {
    let (mut field, id) = fire(launch);
    trace(&mut field, id, ticks).into_iter().map(|[x, _]| x).collect()
}

fn polar(speed: f64, acceleration: f64, limit: f64, turn: f64) -> Launch {
    Launch::new(
        START,
        Motion::Polar { along: Axis { speed, acceleration, limit }, angle: 0.0, turn },
    )
}

fn to(speed: Option<f64>, heading: Heading) -> Change {
    Change::Polar {
        speed,
        heading,
        acceleration: Some(0.0),
        limit: Some(0.0),
        turn: Some(0.0),
        target: None,
    }
}

#[test]
fn acceleration_comes_first_and_is_clamped_by_its_sign() {
    assert_eq!(xs(polar(1.0, 1.0, 3.5, 0.0), 4), [2.0, 5.0, 8.5, 12.0]);
    assert_eq!(xs(polar(4.0, -1.5, 0.5, 0.0), 4), [2.5, 3.5, 4.0, 4.5]);
    assert_eq!(xs(polar(4.0, 1.0, 0.0, 0.0), 2), [0.0, 0.0]);
}

#[test]
fn a_shot_turns_before_it_moves_and_its_angle_is_not_wrapped() {
    let (mut field, id) = fire(polar(2.0, 0.0, 0.0, 90.0));
    assert_eq!(
        trace(&mut field, id, 5),
        [[0.0, 2.0], [-2.0, 2.0], [-2.0, 0.0], [0.0, 0.0], [0.0, 2.0]]
    );
    assert_eq!(field.get(id).unwrap().motion().angle(), 450.0);
}

#[test]
fn each_axis_accelerates_by_itself() {
    let axes = [
        Axis { speed: 2.0, acceleration: -2.0, limit: -1.0 },
        Axis { speed: 0.0, acceleration: 1.0, limit: 2.0 },
    ];
    let (mut field, id) = fire(Launch::new(START, Motion::Xy(axes)));
    assert_eq!(trace(&mut field, id, 3), [[0.0, 1.0], [-1.0, 3.0], [-2.0, 5.0]]);
}

#[test]
fn life_starts_counting_in_the_tick_that_the_delay_ends() {
    assert_eq!(xs(Launch { life: Some(2), ..rightward(1.0) }, 9), [1.0, 2.0]);
    assert_eq!(xs(Launch { delay: 2, life: Some(3), ..rightward(1.0) }, 9), [0.0, 0.0, 1.0, 2.0]);
}

#[test]
fn a_shot_is_culled_beyond_the_margin_even_while_delayed() {
    assert_eq!(xs(rightward(116.0), 9), [116.0, 232.0, 348.0]);
    assert_eq!(xs(Launch { may_leave: true, ..rightward(116.0) }, 9).len(), 9);
    assert_eq!(xs(Launch { position: dvec2(-65.0, 0.0), delay: 5, ..rightward(9.0) }, 9), []);
    assert_eq!(xs(Launch { may_leave: true, ..rightward(f64::NAN) }, 9), []);
}

#[test]
fn changes_count_moves_replace_everything_and_the_last_wins() {
    let (mut field, id) = fire(Launch { delay: 1, ..polar(0.0, 1.0, 9.0, 0.0) });
    field.change(id, 2, to(Some(50.0), Heading::Fixed(0.0)), Restyle::default()).unwrap();
    field.change(id, 2, to(None, Heading::Turned(90.0)), Restyle::default()).unwrap();
    assert_eq!(
        trace(&mut field, id, 5),
        [[0.0, 0.0], [1.0, 0.0], [3.0, 0.0], [3.0, 2.0], [3.0, 4.0]]
    );

    field.player.position = START + dvec2(-50.0, 6.0);
    field.change(id, 1, to(Some(1.0), Heading::Aimed(0.0)), Restyle::default()).unwrap();
    assert_eq!(trace(&mut field, id, 2), [[3.0, 6.0], [2.0, 6.0]]);
    field
        .change(
            id,
            0,
            Change::Xy {
                speed: [None, Some(3.0)],
                acceleration: [Some(0.0); 2],
                limit: [Some(0.0); 2],
            },
            Restyle::default(),
        )
        .unwrap();
    assert_eq!(trace(&mut field, id, 1), [[1.0, 9.0]]);
}

#[test]
fn a_fading_shot_moves_for_thirty_ticks() {
    let (mut field, id) = fire(rightward(1.0));
    field.get(id).unwrap().fade();
    assert_eq!(trace(&mut field, id, 99).last(), Some(&[29.0, 0.0]));
}

#[test]
fn an_id_never_names_a_later_shot_and_room_is_given_back() {
    let (mut field, first) = fire(rightward(1.0));
    field.capacity = 2;
    let second = field.fire(&rightward(2.0)).unwrap();
    assert_eq!(field.fire(&rightward(3.0)), Err(FieldFull));
    field.delete(first);
    assert_eq!((field.alive(), trace(&mut field, second, 1)), (1, vec![[2.0, 0.0]]));
    let third = field.fire(&rightward(3.0)).unwrap();
    assert!(
        field.get(first).is_none()
            && field.get(ShotId(0)).is_none()
            && field.get(ShotId(-1)).is_none()
    );
    assert_eq!(field.ids().collect::<Vec<_>>(), [second, third]);
}

/// The ticks, from 1, in which it touches a player at this offset from the start.
fn touches(launch: Launch, player: DVec2, touch: Touch) -> Vec<usize> {
    let (mut field, _) = fire(launch);
    (field.player.position, field.player.is_vulnerable) = (START + player, true);
    let ticks = (1..100).filter(|_| {
        let mut contacts = Vec::new();
        field.tick(&mut contacts);
        contacts.iter().any(|contact| contact.touch == touch)
    });
    ticks.collect()
}

#[test]
fn a_bullet_grazes_once_and_hits_once() {
    // A ball's radius is 3.575, and the player's are 1 and 20.
    assert_eq!(touches(rightward(1.0), dvec2(50.0, 0.0), Touch::Graze), [27]);
    assert_eq!(touches(rightward(1.0), dvec2(50.0, 0.0), Touch::Hit), [46]);
    assert_eq!(touches(rightward(1.0), dvec2(50.0, 5.0), Touch::Hit), []);
    assert_eq!(touches(Launch { delay: 5, ..rightward(0.0) }, DVec2::ZERO, Touch::Hit), [5]);
}

#[test]
fn a_straight_laser_warns_widens_hits_and_fades() {
    let form = Form::Straight { angle: 90.0, spin: 0.0, length: 100.0, width: 16.0 };
    let laser = Launch { form, delay: 5, life: Some(14), ..rightward(0.0) };
    assert_eq!(touches(laser, dvec2(4.9, 50.0), Touch::Hit), [15, 16, 17, 18]);
    assert_eq!(touches(laser, dvec2(5.1, 50.0), Touch::Hit), []);
    assert_eq!(touches(laser, dvec2(0.0, 96.0), Touch::Hit), []);
    assert_eq!(xs(laser, 99).len(), 48);
}

#[test]
fn loose_and_curve_lasers_trail_their_heads() {
    let loose = Launch { form: Form::Loose { length: 50.0, width: 4.0 }, ..rightward(10.0) };
    assert_eq!(touches(loose, dvec2(100.0, 0.0), Touch::Hit), [11, 12, 13, 14]);
    assert_eq!(xs(loose, 99).last(), Some(&390.0));
    let curve =
        Launch { form: Form::Curve { positions: 3, width: 4.0 }, ..polar(20.0, 0.0, 0.0, 90.0) };
    assert_eq!(touches(curve, dvec2(-10.0, 20.0), Touch::Hit)[..4], [2, 3, 6, 7]);
}
