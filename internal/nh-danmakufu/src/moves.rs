//! `ObjMove_`: the movement of shots and enemies.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_core::raw::{Context, Fault};
use nh_shots::{Axis, Change, FUEL_PER_SHOT, Heading, Motion, ObjectId, Scene, Shots};

use crate::declare::functions;
use crate::graphics::restyle;
use crate::values::GraphicNumber::{self, NoChange};

/// A number in a pattern, which is `None` for `NO_CHANGE`.
type New = Option<f64>;

const ZERO: New = Some(0.0);

fn polar(
    speed: New,
    angle: New,
    [acceleration, turn, limit]: [New; 3],
    target: Option<ObjectId>,
) -> Change {
    let heading = angle.map_or(Heading::Turned(0.0), Heading::Fixed);
    Change::Polar { speed, heading, acceleration, limit, turn, target: target.map(|id| id.0) }
}

/// Edits the speed, angle and turn of an object's polar movement. An object with any other kind of
/// movement first stops, facing right.
#[inline]
fn steer(
    scene: &mut Scene,
    id: ObjectId,
    edit: impl FnOnce(&mut Axis, &mut f64, &mut f64),
) -> Option<()> {
    let mut mover = scene.mover(id)?;
    let (mut along, mut angle, mut turn) = match mover.motion() {
        Motion::Polar { along, angle, turn } => (along, angle, turn),
        _ => Default::default(),
    };
    edit(&mut along, &mut angle, &mut turn);
    mover.set_motion(Motion::Polar { along, angle, turn });
    Some(())
}

fn reposition(scene: &mut Scene, id: ObjectId, place: impl FnOnce(DVec2) -> DVec2) -> Option<()> {
    scene.mover(id).map(|mut mover| mover.set_position(place(mover.position())))
}

/// Gives an object the movement that `motion` makes from the offset to `to`.
fn set_course(
    scene: &mut Scene,
    id: ObjectId,
    to: DVec2,
    motion: impl FnOnce(DVec2) -> Motion,
) -> Option<()> {
    scene.mover(id).map(|mut mover| mover.set_motion(motion(to - mover.position())))
}

/// Schedules a change of an object's movement and graphic, for after `frame` more moves.
fn add_pattern(
    scene: &mut Scene,
    context: &mut Context<'_, '_>,
    id: ObjectId,
    frame: u32,
    change: Change,
    graphic: GraphicNumber,
) -> Result<(), Fault> {
    context.pay(FUEL_PER_SHOT)?;
    let look = restyle(scene, context.script(), graphic);
    let target = if let Change::Polar { target: Some(target), .. } = change {
        Some(ObjectId(target))
    } else {
        None
    };
    let target = target.filter(|&target| scene.exists(target));
    let (field, body) = scene.place_of(id);
    field.targets.extend(target.map(|target| (target, DVec2::ZERO)));
    Ok(field.change(body, frame, change, look)?)
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "Its x."
        fn ObjMove_GetX(object: ObjectId) |_, scene| scene.position(object).map(|at| at.x);
        "Its y."
        fn ObjMove_GetY(object: ObjectId) |_, scene| scene.position(object).map(|at| at.y);
        "Its speed."
        fn ObjMove_GetSpeed(object: ObjectId) |_, scene| scene.mover(object).map(|mover| mover.motion().speed());
        "Its angle, which is never wrapped."
        fn ObjMove_GetAngle(object: ObjectId) |_, scene| scene.mover(object).map(|mover| mover.motion().angle());
        "Puts it somewhere else."
        fn ObjMove_SetPosition(object: ObjectId, x: f64, y: f64) |_, scene| reposition(scene, object, |_| dvec2(x, y));
        "Sets its x."
        fn ObjMove_SetX(object: ObjectId, x: f64) |_, scene| reposition(scene, object, |at| at.with_x(x));
        "Sets its y."
        fn ObjMove_SetY(object: ObjectId, y: f64) |_, scene| reposition(scene, object, |at| at.with_y(y));
        "Sets its speed."
        fn ObjMove_SetSpeed(object: ObjectId, speed: f64) |_, scene| steer(scene, object, |along, _, _| along.speed = speed);
        "Sets its angle."
        fn ObjMove_SetAngle(object: ObjectId, angle: f64) |_, scene| steer(scene, object, |_, old, _| *old = angle);
        "Sets what is added to its speed each frame."
        fn ObjMove_SetAcceleration(object: ObjectId, accel: f64) |_, scene| steer(scene, object, |along, _, _| along.acceleration = accel);
        "Sets the speed at which it stops speeding up or slowing down. It starts as 0."
        fn ObjMove_SetMaxSpeed(object: ObjectId, max_speed: f64) |_, scene| steer(scene, object, |along, _, _| along.limit = max_speed);
        "Sets what is added to its angle each frame."
        fn ObjMove_SetAngularVelocity(object: ObjectId, turn: f64) |_, scene| steer(scene, object, |_, _, old| *old = turn);
        "Moves it in a straight line, to arrive after `frames` and stop."
        fn ObjMove_SetDestAtFrame(object: ObjectId, x: f64, y: f64, frames: u32) |_, scene|
            set_course(scene, object, dvec2(x, y), |offset| Motion::arriving_after(offset, frames));
        "Moves it toward a point, for as many whole steps as fit and at least one."
        fn ObjMove_SetDestAtSpeed(object: ObjectId, x: f64, y: f64, speed: f64) |_, scene|
            set_course(scene, object, dvec2(x, y), |offset| Motion::arriving_at_speed(offset, speed));
        "Moves it by what is left over `weight` each frame, until it is within a pixel."
        fn ObjMove_SetDestAtWeight(object: ObjectId, x: f64, y: f64, weight: f64, max_speed: f64) |_, scene|
            set_course(scene, object, dvec2(x, y), |offset| Motion::easing(offset, weight, max_speed));
        "Replaces its movement after `frame` moves. Any number but `frame` may be `NO_CHANGE`."
        fn ObjMove_AddPatternA1(object: ObjectId, frame: u32, speed: New, angle: New) |context, scene|
            add_pattern(scene, context, object, frame, polar(speed, angle, [ZERO; 3], None), NoChange)?;
        "Like `ObjMove_AddPatternA1`, with acceleration and turning."
        fn ObjMove_AddPatternA2(object: ObjectId, frame: u32, speed: New, angle: New, accel: New, turn: New, max_speed: New) |context, scene|
            add_pattern(scene, context, object, frame, polar(speed, angle, [accel, turn, max_speed], None), NoChange)?;
        "Like `ObjMove_AddPatternA2`, with a graphic."
        fn ObjMove_AddPatternA3(object: ObjectId, frame: u32, speed: New, angle: New, accel: New, turn: New, max_speed: New, graphic: GraphicNumber) |context, scene|
            add_pattern(scene, context, object, frame, polar(speed, angle, [accel, turn, max_speed], None), graphic)?;
        "Like `ObjMove_AddPatternA3`, and its first move adds the angle to `target`."
        fn ObjMove_AddPatternA4(object: ObjectId, frame: u32, speed: New, angle: New, accel: New, turn: New, max_speed: New, target: ObjectId, graphic: GraphicNumber) |context, scene|
            add_pattern(scene, context, object, frame, polar(speed, angle, [accel, turn, max_speed], Some(target)), graphic)?;
        "Replaces its movement after `frame` moves with one along x and y."
        fn ObjMove_AddPatternB1(object: ObjectId, frame: u32, vx: New, vy: New) |context, scene|
            add_pattern(scene, context, object, frame, Change::Xy { speed: [vx, vy], acceleration: [ZERO; 2], limit: [ZERO; 2] }, NoChange)?;
        "Like `ObjMove_AddPatternB1`, with acceleration."
        fn ObjMove_AddPatternB2(object: ObjectId, frame: u32, vx: New, vy: New, ax: New, ay: New, max_vx: New, max_vy: New) |context, scene|
            add_pattern(scene, context, object, frame, Change::Xy { speed: [vx, vy], acceleration: [ax, ay], limit: [max_vx, max_vy] }, NoChange)?;
        "Like `ObjMove_AddPatternB2`, with a graphic."
        fn ObjMove_AddPatternB3(object: ObjectId, frame: u32, vx: New, vy: New, ax: New, ay: New, max_vx: New, max_vy: New, graphic: GraphicNumber) |context, scene|
            add_pattern(scene, context, object, frame, Change::Xy { speed: [vx, vy], acceleration: [ax, ay], limit: [max_vx, max_vy] }, graphic)?;
    }
}
