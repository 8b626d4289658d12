//! `ObjMove_`: the movement of shots and enemies.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_core::raw::danmakufu::{self, Easing, Language};
use nh_core::raw::{Context, Fault, Value};
use nh_shots::{Axis, Change, FUEL_PER_SHOT, Heading, Motion, ObjectId, direction};

use crate::constants::TO_PLAYER;
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::values::GraphicNumber::{self, NoChange};
use crate::values::{Argument, Maybe};

/// A number in a pattern, which is `None` for `NO_CHANGE`.
type New = Option<f64>;

pub(crate) const ZERO: New = Some(0.0);

pub(crate) fn polar(
    speed: New,
    angle: New,
    [acceleration, turn, limit]: [New; 3],
    target: Option<ObjectId>,
) -> Change {
    let heading = match angle {
        None => Heading::Turned(0.0),
        Some(TO_PLAYER) => Heading::Aimed(0.0),
        Some(angle) => Heading::Fixed(angle),
    };
    Change::Polar { speed, heading, acceleration, limit, turn, target: target.map(|id| id.0) }
}

/// Edits the speed, angle and turn of an object's polar movement. An object with any other kind of
/// movement first stops, facing right.
#[inline]
fn steer(
    stage: &mut Stage<'_>,
    id: ObjectId,
    edit: impl FnOnce(&mut Axis, &mut f64, &mut f64),
) -> Option<()> {
    let mut mover = stage.mover(id)?;
    let (mut along, mut angle, mut turn) = match mover.motion() {
        Motion::Polar { along, angle, turn } => (along, angle, turn),
        _ => Default::default(),
    };
    edit(&mut along, &mut angle, &mut turn);
    mover.set_motion(Motion::Polar { along, angle, turn });
    Some(())
}

/// Edits an object's movement along x and y, which starts from the velocity that it has.
fn slide(stage: &mut Stage<'_>, id: ObjectId, edit: impl FnOnce(&mut [Axis; 2])) -> Option<()> {
    let mut mover = stage.mover(id)?;
    let mut axes = match mover.motion() {
        Motion::Xy(axes) => axes,
        other => other.velocity().to_array().map(Axis::steady),
    };
    edit(&mut axes);
    mover.set_motion(Motion::Xy(axes));
    Some(())
}

impl Stage<'_> {
    fn turning(&mut self, id: ObjectId) -> Option<&mut Axis> {
        self.mover(id)?;
        Some(self.fight.turnings.entry(id).or_default())
    }

    pub(crate) fn accelerate_turns(&mut self) {
        for (&id, &rates) in &self.fight.turnings {
            if let Some(mut mover) =
                self.scene.mover(id).filter(|it| !it.is_inert() && it.delay() == 0)
                && let Motion::Polar { along, angle, turn } = mover.motion()
            {
                let mut turning = Axis { speed: turn, ..rates };
                turning.accelerate();
                mover.set_motion(Motion::Polar { along, angle, turn: turning.speed });
            }
        }
    }
}

/// Puts a shot, an enemy, an item or the player somewhere else.
pub(crate) fn reposition(
    stage: &mut Stage<'_>,
    id: ObjectId,
    place: impl FnOnce(DVec2) -> DVec2,
) -> Option<()> {
    if id == ObjectId::PLAYER {
        let at = place(stage.field.player.position);
        stage.place_player(at);
        return Some(());
    }
    stage.mover(id).map(|mut mover| mover.set_position(place(mover.position())))
}

/// The acceleration, turn and speed limit of a pattern. ph3sx gives the last two the other way round.
fn rates(context: &Context<'_, '_>, [accel, second, third]: [New; 3]) -> [New; 3] {
    if danmakufu::dialect(context) == Language::Ph3sx {
        [accel, third, second]
    } else {
        [accel, second, third]
    }
}

/// Gives an object the movement that `motion` makes from the offset to `to`.
fn set_course(
    stage: &mut Stage<'_>,
    id: ObjectId,
    to: DVec2,
    motion: impl FnOnce(DVec2) -> Motion,
) -> Option<()> {
    stage.mover(id).map(|mut mover| mover.set_motion(motion(to - mover.position())))
}

/// Schedules a change of an object's movement and graphic, for after `frame` more moves.
pub(crate) fn add_pattern(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    id: ObjectId,
    frame: u32,
    change: Change,
    graphic: GraphicNumber,
) -> Result<(), Fault> {
    context.pay(FUEL_PER_SHOT)?;
    let side = stage.side_of(id);
    let look = stage.restyle(context.script(), side, graphic);
    let target = if let Change::Polar { target: Some(target), .. } = change {
        Some(ObjectId(target))
    } else {
        None
    };
    let target = target.filter(|&target| stage.exists(target));
    let (field, body) = stage.place_of(id);
    field.targets.extend(target.map(|target| (target, DVec2::ZERO)));
    Ok(field.change(body, frame, change, look)?)
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Its x."
        fn ObjMove_GetX(object: ObjectId) |_, stage| stage.position(object).map(|at| at.x);
        "Its y."
        fn ObjMove_GetY(object: ObjectId) |_, stage| stage.position(object).map(|at| at.y);
        "Its speed."
        fn ObjMove_GetSpeed(object: ObjectId) |_, stage| stage.mover(object).map(|mover| mover.motion().speed());
        "Its angle, which is never wrapped."
        fn ObjMove_GetAngle(object: ObjectId) |_, stage| stage.mover(object).map(|mover| mover.motion().angle());
        "Puts it somewhere else."
        fn ObjMove_SetPosition(object: ObjectId, x: f64, y: f64) |_, stage| reposition(stage, object, |_| dvec2(x, y));
        "Sets its x."
        fn ObjMove_SetX(object: ObjectId, x: f64) |_, stage| reposition(stage, object, |at| at.with_x(x));
        "Sets its y."
        fn ObjMove_SetY(object: ObjectId, y: f64) |_, stage| reposition(stage, object, |at| at.with_y(y));
        "Sets its speed."
        fn ObjMove_SetSpeed(object: ObjectId, speed: f64) |_, stage| steer(stage, object, |along, _, _| along.speed = speed);
        "Sets its angle."
        fn ObjMove_SetAngle(object: ObjectId, angle: f64) |_, stage| steer(stage, object, |_, old, _| *old = angle);
        "Sets what is added to its speed each frame."
        fn ObjMove_SetAcceleration(object: ObjectId, accel: f64) |_, stage| steer(stage, object, |along, _, _| along.acceleration = accel);
        "Sets the speed at which it stops speeding up or slowing down. It starts as 0."
        fn ObjMove_SetMaxSpeed(object: ObjectId, max_speed: f64) |_, stage| steer(stage, object, |along, _, _| along.limit = max_speed);
        "Sets what is added to its angle each frame."
        fn ObjMove_SetAngularVelocity(object: ObjectId, turn: f64) |_, stage| steer(stage, object, |_, _, old| *old = turn);
        "Moves it in a straight line, to arrive after `frames` and stop. `pace` is a `LERP_` constant."
        fn ObjMove_SetDestAtFrame(object: ObjectId, x: f64, y: f64, frames: u32, pace: Maybe<f64>) |_, stage| set_course(stage, object, dvec2(x, y), |offset| match pace.0 {
            Some(pace) => Motion::paced(offset, frames, Easing::numbered(pace)),
            None => Motion::arriving_after(offset, frames),
        });
        "Moves it toward a point, for as many whole steps as fit and at least one."
        fn ObjMove_SetDestAtSpeed(object: ObjectId, x: f64, y: f64, speed: f64) |_, stage|
            set_course(stage, object, dvec2(x, y), |offset| Motion::arriving_at_speed(offset, speed));
        "Moves it by what is left over `weight` each frame, until it is within a pixel."
        fn ObjMove_SetDestAtWeight(object: ObjectId, x: f64, y: f64, weight: f64, max_speed: f64) |_, stage|
            set_course(stage, object, dvec2(x, y), |offset| Motion::easing(offset, weight, max_speed));
        "Replaces its movement after `frame` moves. Any number but `frame` may be `NO_CHANGE`."
        fn ObjMove_AddPatternA1(object: ObjectId, frame: u32, speed: New, angle: New) |context, stage|
            add_pattern(stage, context, object, frame, polar(speed, angle, [ZERO; 3], None), NoChange)?;
        "Like `ObjMove_AddPatternA1`, with acceleration and turning. In ph3sx `max_speed` comes before `turn`."
        fn ObjMove_AddPatternA2(object: ObjectId, frame: u32, speed: New, angle: New, accel: New, turn: New, max_speed: New) |context, stage|
            { let change = polar(speed, angle, rates(context, [accel, turn, max_speed]), None); add_pattern(stage, context, object, frame, change, NoChange)? };
        "Like `ObjMove_AddPatternA2`, with a graphic."
        fn ObjMove_AddPatternA3(object: ObjectId, frame: u32, speed: New, angle: New, accel: New, turn: New, max_speed: New, graphic: GraphicNumber) |context, stage|
            { let change = polar(speed, angle, rates(context, [accel, turn, max_speed]), None); add_pattern(stage, context, object, frame, change, graphic)? };
        "Like `ObjMove_AddPatternA3`, and its first move adds the angle to `target`. In ph3sx `graphic` comes before `target`."
        fn ObjMove_AddPatternA4(object: ObjectId, frame: u32, speed: New, angle: New, accel: New, turn: New, max_speed: New, target: Value, graphic: Value) |context, stage| {
            let dialect = danmakufu::dialect(context);
            let last = if dialect == Language::Ph3sx { [graphic, target] } else { [target, graphic] };
            let change = polar(speed, angle, rates(context, [accel, turn, max_speed]), Some(Argument::take(&last, 0, dialect)?));
            add_pattern(stage, context, object, frame, change, Argument::take(&last, 1, dialect)?)?
        };
        "Replaces its movement after `frame` moves with one along x and y."
        fn ObjMove_AddPatternB1(object: ObjectId, frame: u32, vx: New, vy: New) |context, stage|
            add_pattern(stage, context, object, frame, Change::Xy { speed: [vx, vy], acceleration: [ZERO; 2], limit: [ZERO; 2] }, NoChange)?;
        "Like `ObjMove_AddPatternB1`, with acceleration."
        fn ObjMove_AddPatternB2(object: ObjectId, frame: u32, vx: New, vy: New, ax: New, ay: New, max_vx: New, max_vy: New) |context, stage|
            add_pattern(stage, context, object, frame, Change::Xy { speed: [vx, vy], acceleration: [ax, ay], limit: [max_vx, max_vy] }, NoChange)?;
        "Like `ObjMove_AddPatternB2`, with a graphic."
        fn ObjMove_AddPatternB3(object: ObjectId, frame: u32, vx: New, vy: New, ax: New, ay: New, max_vx: New, max_vy: New, graphic: GraphicNumber) |context, stage|
            add_pattern(stage, context, object, frame, Change::Xy { speed: [vx, vy], acceleration: [ax, ay], limit: [max_vx, max_vy] }, graphic)?;
    }
    functions! { vm, fights, sx;
        "Its position, as `[x, y]`."
        fn ObjMove_GetPosition(object: ObjectId) |_, stage| stage.position(object).unwrap_or_default();
        "Sets what is added to its turn each frame."
        fn ObjMove_SetAngularAcceleration(object: ObjectId, accel: f64) |_, stage| stage.turning(object).map(|it| it.acceleration = accel);
        "Sets the turn at which that stops. It starts as 0."
        fn ObjMove_SetAngularMaxVelocity(object: ObjectId, max_turn: f64) |_, stage| stage.turning(object).map(|it| it.limit = max_turn);
        "Stops it where it is."
        fn ObjMove_CancelMovement(object: ObjectId) |_, stage| stage.mover(object).map(|mut it| it.set_motion(Motion::straight(0.0, it.motion().angle())));
        "Its speed along x."
        fn ObjMove_GetSpeedX(object: ObjectId) |_, stage| stage.mover(object).map(|mover| mover.motion().velocity().x);
        "Its speed along y."
        fn ObjMove_GetSpeedY(object: ObjectId) |_, stage| stage.mover(object).map(|mover| mover.motion().velocity().y);
        "Sets its speed along x."
        fn ObjMove_SetSpeedX(object: ObjectId, vx: f64) |_, stage| slide(stage, object, |[x, _]| x.speed = vx);
        "Sets its speed along y."
        fn ObjMove_SetSpeedY(object: ObjectId, vy: f64) |_, stage| slide(stage, object, |[_, y]| y.speed = vy);
        "Sets its speed along x and y."
        fn ObjMove_SetSpeedXY(object: ObjectId, vx: f64, vy: f64) |_, stage| slide(stage, object, |[x, y]| (x.speed, y.speed) = (vx, vy));
        "Like `ObjMove_AddPatternB1`, with the velocity turned by `angle`."
        fn ObjMove_AddPatternC1(object: ObjectId, frame: u32, vx: f64, vy: f64, angle: f64) |context, stage| {
            let speed = direction(angle).rotate(dvec2(vx, vy)).to_array().map(Some);
            add_pattern(stage, context, object, frame, Change::Xy { speed, acceleration: [ZERO; 2], limit: [ZERO; 2] }, NoChange)?
        };
    }
}
