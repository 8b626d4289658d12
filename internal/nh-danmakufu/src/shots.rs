//! Firing, changing and clearing shots and lasers.

use glam::{DVec2, dvec2};
use nh_core::raw::{Context, Fault, Value};
use nh_core::{Error, Vm};
use nh_shots::{
    Axis, Change, Circle, FUEL_PER_SHOT, Form, Launch, Motion, ObjectId, Offspring, Scene, ShotMut,
    Shots,
};

use crate::constants::{Clearing, ObjectType, Side};
use crate::declare::functions;
use crate::graphics::{load_shot_data, restyle};
use crate::values::GraphicNumber;

fn straight(x: f64, y: f64, speed: f64, angle: f64) -> Launch {
    Launch::new(dvec2(x, y), Motion::straight(speed, angle))
}

fn curve(length: f64, width: f64) -> Form {
    Form::Curve { positions: length as usize, width }
}

fn circle(x: f64, y: f64, radius: f64) -> Option<Circle> {
    Some(Circle { center: dvec2(x, y), radius })
}

fn shot_of(scene: &mut Scene, id: ObjectId) -> Option<ShotMut<'_>> {
    scene.field.get(id.as_shot())
}

/// Pays for a shot and fires it, as the running script's own.
fn launch_shot(
    scene: &mut Scene,
    context: &mut Context<'_, '_>,
    launch: Launch,
    graphic: GraphicNumber,
    delay: u32,
) -> Result<ObjectId, Fault> {
    context.pay(FUEL_PER_SHOT)?;
    let (look, owner) =
        (restyle(scene, context.script(), graphic), scene.encounter(context.script()).owner);
    let id = scene.field.fire(&Launch { delay, ..launch })?;
    scene.field.get(id).into_iter().for_each(|mut shot| shot.set_owner(owner));
    Ok(scene.field.change(id, 0, Change::Keep, look).map(|()| id.into())?)
}

/// Makes the blank, inert shot or laser of `ObjShot_Create`.
fn create_shot(
    scene: &mut Scene,
    context: &mut Context<'_, '_>,
    kind: Option<ObjectType>,
) -> Result<ObjectId, Fault> {
    let form = match kind {
        Some(ObjectType::Shot) => Form::Bullet,
        Some(ObjectType::LooseLaser) => Form::Loose { length: 0.0, width: 0.0 },
        Some(ObjectType::StraightLaser) => {
            Form::Straight { angle: 270.0, spin: 0.0, length: 0.0, width: 0.0 }
        }
        Some(ObjectType::CurveLaser) => curve(0.0, 0.0),
        _ => {
            let kinds = "`OBJ_SHOT`, `OBJ_LOOSE_LASER`, `OBJ_STRAIGHT_LASER` or `OBJ_CURVE_LASER`";
            return Err(Error::runtime(format!("a shot is {kinds}")).into());
        }
    };
    let launch = Launch { form, is_inert: true, ..straight(0.0, 0.0, 0.0, 0.0) };
    launch_shot(scene, context, launch, GraphicNumber::Given(0), 0)
}

fn reform(scene: &mut Scene, id: ObjectId, edit: impl FnOnce(Form) -> Form) -> Result<(), Fault> {
    match shot_of(scene, id).map(|shot| edit(shot.form())) {
        Some(form) => Ok(scene.field.reform(id.as_shot(), form)?),
        None => Ok(()),
    }
}

/// The registered shots whose positions are in `area`, or all of them if it is `None`.
fn shots_in(
    scene: &mut Scene,
    context: &mut Context<'_, '_>,
    area: Option<Circle>,
) -> Result<Vec<ObjectId>, Fault> {
    context.pay(scene.field.slot_count())?;
    let is_inside = |at: DVec2| area.is_none_or(|area| at.distance(area.center) <= area.radius);
    Ok(scene.field.ids_where(is_inside).map(ObjectId::from).collect())
}

fn clear_shots(
    scene: &mut Scene,
    context: &mut Context<'_, '_>,
    [which, how]: [Option<Clearing>; 2],
    area: Option<Circle>,
) -> Result<(), Fault> {
    for id in shots_in(scene, context, area)? {
        let Some(mut shot) = shot_of(scene, id) else { continue };
        match (which, how) {
            (Some(Clearing::Unresisting), _) if shot.resists_clearing() => {}
            (Some(Clearing::All | Clearing::Unresisting), Some(Clearing::Fade)) => shot.fade(),
            (Some(Clearing::All | Clearing::Unresisting), _) => scene.field.delete(id.as_shot()),
            _ => {}
        }
    }
    Ok(())
}

/// Makes the shot `child` inert until its parent lets it go.
fn add_offspring(scene: &mut Scene, child: ObjectId, offspring: Offspring) {
    if scene.field.hold_back(child.as_shot()) {
        scene.offspring.insert(child, offspring);
    }
}

/// Loads shot data for the running script, and gives whether the file was found. A missing file is
/// a warning, unless it is Danmakufu's default shot data.
fn load(scene: &mut Scene, context: &mut Context<'_, '_>, path: Value<'_>) -> Result<bool, Fault> {
    let path = path.as_text().unwrap_or_default();
    context.pay(path.len() / 8)?;
    let records = load_shot_data(
        scene,
        context.script(),
        context.program(),
        &path[..path.floor_char_boundary(4096)],
    );
    if records.is_none() && !path.to_lowercase().ends_with("default_shotdata.txt") {
        context.caller().warn(Error::warning("this shot data was not found, so shots have built-in shapes").with_help(
            "the file must exist, and its path be made of strings, `GetCurrentScriptDirectory` and variables that hold those",
        ));
    }
    context.pay(FUEL_PER_SHOT * records.unwrap_or(0))?;
    Ok(records.is_some())
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    register_firing(vm, shots);
    register_changes(vm, shots);
    register_clearing(vm, shots);
}

fn register_firing(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "Fires a shot, and gives it."
        fn CreateShotA1(x: f64, y: f64, speed: f64, angle: f64, graphic: GraphicNumber, delay: u32) |context, scene|
            launch_shot(scene, context, straight(x, y, speed, angle), graphic, delay)?;
        "Fires a shot that speeds up or slows down."
        fn CreateShotA2(x: f64, y: f64, speed: f64, angle: f64, accel: f64, max_speed: f64, graphic: GraphicNumber, delay: u32) |context, scene| {
            let motion = Motion::Polar { along: Axis { speed, acceleration: accel, limit: max_speed }, angle, turn: 0.0 };
            launch_shot(scene, context, Launch::new(dvec2(x, y), motion), graphic, delay)?
        };
        "Fires a shot from an object, or gives `ID_INVALID` if that has gone."
        fn CreateShotOA1(from: ObjectId, speed: f64, angle: f64, graphic: GraphicNumber, delay: u32) |context, scene| match scene.position(from) {
            Some(at) => launch_shot(scene, context, straight(at.x, at.y, speed, angle), graphic, delay)?,
            None => ObjectId::INVALID,
        };
        "Fires a shot that moves along x and y."
        fn CreateShotB1(x: f64, y: f64, vx: f64, vy: f64, graphic: GraphicNumber, delay: u32) |context, scene|
            launch_shot(scene, context, Launch::new(dvec2(x, y), Motion::Xy([vx, vy].map(Axis::steady))), graphic, delay)?;
        "Like `CreateShotB1`, with acceleration."
        fn CreateShotB2(x: f64, y: f64, vx: f64, vy: f64, ax: f64, ay: f64, max_vx: f64, max_vy: f64, graphic: GraphicNumber, delay: u32) |context, scene| {
            let axes = [(vx, ax, max_vx), (vy, ay, max_vy)].map(|(speed, acceleration, limit)| Axis { speed, acceleration, limit });
            launch_shot(scene, context, Launch::new(dvec2(x, y), Motion::Xy(axes)), graphic, delay)?
        };
        "Shows a warning line for `delay`, then a fixed beam for `frames`."
        fn CreateStraightLaserA1(x: f64, y: f64, angle: f64, length: f64, width: f64, frames: u32, graphic: GraphicNumber, delay: u32) |context, scene| {
            let form = Form::Straight { angle, spin: 0.0, length, width };
            launch_shot(scene, context, Launch { form, life: Some(frames), ..straight(x, y, 0.0, 0.0) }, graphic, delay)?
        };
        "Fires a beam that flies like a shot."
        fn CreateLooseLaserA1(x: f64, y: f64, speed: f64, angle: f64, length: f64, width: f64, graphic: GraphicNumber, delay: u32) |context, scene|
            launch_shot(scene, context, Launch { form: Form::Loose { length, width }, ..straight(x, y, speed, angle) }, graphic, delay)?;
        "Fires a beam that lies along the last `length` frames of its path."
        fn CreateCurveLaserA1(x: f64, y: f64, speed: f64, angle: f64, length: f64, width: f64, graphic: GraphicNumber, delay: u32) |context, scene|
            launch_shot(scene, context, Launch { form: curve(length, width), ..straight(x, y, speed, angle) }, graphic, delay)?;
        "Makes a shot or a laser, which does nothing until it is registered."
        fn ObjShot_Create(_type: Option<ObjectType>) |context, scene| create_shot(scene, context, _type)?;
        "Lets a shot move and hit."
        fn ObjShot_Regist(shot: ObjectId) |_, scene| scene.field.register(shot.as_shot());
        "Holds `child` back for `frames`, and then lets it go from where `shot` is."
        fn ObjShot_AddShotA1(shot: ObjectId, child: ObjectId, frames: u32) |_, scene|
            add_offspring(scene, child, Offspring { parent: shot, ticks_left: frames, distance: 0.0, angle: 0.0 });
        "Like `ObjShot_AddShotA1`, at a distance, and at an angle from the way that `shot` is going."
        fn ObjShot_AddShotA2(shot: ObjectId, child: ObjectId, frames: u32, distance: f64, angle: f64) |_, scene|
            add_offspring(scene, child, Offspring { parent: shot, ticks_left: frames, distance, angle });
        "Gives graphic numbers the pictures and sizes of a shot data file."
        fn LoadEnemyShotData(path: Value) |context, scene| load(scene, context, path)?;
        "The same as `LoadEnemyShotData`."
        fn ReloadEnemyShotData(path: Value) |context, scene| load(scene, context, path)?;
    }
}

fn register_changes(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "Whether `TYPE_SHOT` spares it. It starts as true for lasers."
        fn ObjShot_SetSpellResist(shot: ObjectId, resists: bool) |_, scene| shot_of(scene, shot).map(|mut shot| shot.set_resists_clearing(resists));
        "Whether `TYPE_SHOT` would spare it."
        fn ObjShot_IsSpellResist(shot: ObjectId) |_, scene| shot_of(scene, shot).is_some_and(|shot| shot.resists_clearing());
        "Whether it is deleted when it is far outside the field."
        fn ObjShot_SetAutoDelete(shot: ObjectId, deletes: bool) |_, scene| shot_of(scene, shot).map(|mut shot| shot.set_may_leave(!deletes));
        "Whether it can hit and graze."
        fn ObjShot_SetIntersectionEnable(shot: ObjectId, hits: bool) |_, scene| shot_of(scene, shot).map(|mut shot| shot.set_can_hit(hits));
        "Deletes it after this many more frames, not counting its delay."
        fn ObjShot_SetDeleteFrame(shot: ObjectId, frames: u32) |_, scene| shot_of(scene, shot).map(|mut shot| shot.set_life(frames));
        "Holds it still and harmless for this many frames."
        fn ObjShot_SetDelay(shot: ObjectId, frames: u32) |_, scene| shot_of(scene, shot).map(|mut shot| shot.set_delay(frames));
        "What is left of its delay."
        fn ObjShot_GetDelay(shot: ObjectId) |_, scene| shot_of(scene, shot).map(|shot| f64::from(shot.delay()));
        "Changes its graphic."
        fn ObjShot_SetGraphic(shot: ObjectId, graphic: GraphicNumber) |context, scene| {
            let look = restyle(scene, context.script(), graphic);
            scene.field.change(shot.as_shot(), 0, Change::Keep, look)?
        };
        "Its graphic number, or -1 once it has gone."
        fn ObjShot_GetImageID(shot: ObjectId) |_, scene| shot_of(scene, shot).map_or(-1.0, |shot| f64::from(shot.graphic_number()));
        "Makes it harmless, and deletes it after 30 frames."
        fn ObjShot_FadeDelete(shot: ObjectId) |_, scene| shot_of(scene, shot).map(|mut shot| shot.fade());
        "Deletes it. No item is left."
        fn ObjShot_ToItem(shot: ObjectId) |_, scene| scene.field.delete(shot.as_shot());
        "Sets a laser's length."
        fn ObjLaser_SetLength(laser: ObjectId, length: f64) |_, scene| reform(scene, laser, |form| form.with_length(length))?;
        "A laser's length."
        fn ObjLaser_GetLength(laser: ObjectId) |_, scene| shot_of(scene, laser).map(|laser| laser.form().length());
        "Sets a laser's width. Half of it hits."
        fn ObjLaser_SetRenderWidth(laser: ObjectId, width: f64) |_, scene| reform(scene, laser, |form| form.with_width(width))?;
        "A laser's width."
        fn ObjLaser_GetRenderWidth(laser: ObjectId) |_, scene| shot_of(scene, laser).map(|laser| laser.form().width());
        "Sets the width that hits."
        fn ObjLaser_SetIntersectionWidth(laser: ObjectId, width: f64) |_, scene| shot_of(scene, laser).map(|mut laser| laser.set_hit_width(width));
        "Points a straight laser. The way that it moves is apart from this."
        fn ObjStLaser_SetAngle(laser: ObjectId, angle: f64) |_, scene| reform(scene, laser, |form| form.with_angle(angle))?;
        "The way that a straight laser points."
        fn ObjStLaser_GetAngle(laser: ObjectId) |_, scene| shot_of(scene, laser).and_then(|laser| laser.form().angle());
    }
}

fn register_clearing(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "Clears `TYPE_ALL` or `TYPE_SHOT`, by `TYPE_IMMEDIATE`, `TYPE_FADE` or `TYPE_ITEM`."
        fn DeleteShotAll(which: Option<Clearing>, how: Option<Clearing>) |context, scene| clear_shots(scene, context, [which, how], None)?;
        "Like `DeleteShotAll`, in a circle."
        fn DeleteShotInCircle(which: Option<Clearing>, how: Option<Clearing>, x: f64, y: f64, radius: f64) |context, scene|
            clear_shots(scene, context, [which, how], circle(x, y, radius))?;
        "An array of the shots in a circle."
        fn GetShotIdInCircleA1(x: f64, y: f64, radius: f64) |context, scene| shots_in(scene, context, circle(x, y, radius))?;
        "Like `GetShotIdInCircleA1`. `TARGET_PLAYER` finds none, because the player's shots are the game's."
        fn GetShotIdInCircleA2(x: f64, y: f64, radius: f64, target: Option<Side>) |context, scene|
            if target == Some(Side::Player) { Vec::new() } else { shots_in(scene, context, circle(x, y, radius))? };
        "How many shots there are."
        fn GetShotCount(target: Option<Side>) |_, scene| if target == Some(Side::Player) { 0.0 } else { scene.field.alive() as f64 };
        "Sets how far outside the field shots are deleted. Each starts as 64."
        fn SetShotAutoDeleteClip(left: f64, top: f64, right: f64, bottom: f64) |_, scene| scene.field.margins = [dvec2(left, top), dvec2(right, bottom)];
    }
}
