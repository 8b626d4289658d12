//! Firing and changing shots and lasers.

use glam::{DVec2, dvec2};
use nh_core::raw::{Context, Fault, Value, danmakufu};
use nh_core::{Error, ScriptId, Vm};
use nh_shots::{
    Axis, Change, FUEL_PER_SHOT, Form, Launch, Motion, ObjectId, Offspring, Scene, ShotMut,
    direction,
};

use crate::constants::{ObjectType, ShotOwner};
use crate::contact::Weapon;
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::scripts::Class;
use crate::values::{Argument, GraphicNumber, Maybe, Path, Whole, real};

pub(crate) fn straight(x: f64, y: f64, speed: f64, angle: f64) -> Launch {
    Launch::new(dvec2(x, y), Motion::straight(speed, angle))
}

pub(crate) fn curve(length: f64, width: f64) -> Form {
    Form::Curve { positions: length as usize, width }
}

pub(crate) fn shot_of(scene: &mut Scene, id: ObjectId) -> Option<ShotMut<'_>> {
    scene.field.get(id.as_shot())
}

impl Stage<'_> {
    pub(crate) fn side_of(&self, shot: ObjectId) -> ShotOwner {
        if self.fight.weapons.contains_key(&shot) { ShotOwner::Player } else { ShotOwner::Enemy }
    }

    /// Whose shots a script fires.
    pub(crate) fn side_of_script(&self, script: ScriptId) -> ShotOwner {
        if self.class_of(script) == Class::Player { ShotOwner::Player } else { ShotOwner::Enemy }
    }

    /// Pays for a shot and fires it for `side`, as the running script's own.
    fn fire(
        &mut self,
        context: &mut Context<'_, '_>,
        side: ShotOwner,
        launch: Launch,
        graphic: GraphicNumber,
    ) -> Result<ObjectId, Fault> {
        context.pay(FUEL_PER_SHOT)?;
        let (look, owner) =
            (self.restyle(context.script(), side, graphic), self.encounter(context.script()).owner);
        let id = self.field.fire(&launch)?;
        if let Some(mut shot) = self.field.get(id) {
            shot.set_owner(owner);
            shot.set_eager(matches!(launch.form, Form::Curve { .. }));
        }
        self.field.change(id, 0, Change::Keep, look)?;
        if side == ShotOwner::Player {
            self.arm(id.into(), Some(Weapon::SHOT));
        }
        Ok(id.into())
    }
}

/// Fires a shot for the running script's side.
pub(crate) fn launch_shot(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    launch: Launch,
    graphic: GraphicNumber,
    delay: u32,
) -> Result<ObjectId, Fault> {
    let side = stage.side_of_script(context.script());
    stage.fire(context, side, Launch { delay, ..launch }, graphic)
}

fn sliding(at: DVec2, velocity: DVec2) -> Launch {
    Launch::new(at, Motion::Xy(velocity.to_array().map(Axis::steady)))
}

/// Makes the blank, inert shot or laser of `ObjShot_Create`.
fn create_shot(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    kind: Option<ObjectType>,
    side: Option<ShotOwner>,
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
    let side = side.unwrap_or(stage.side_of_script(context.script()));
    stage.fire(context, side, launch, GraphicNumber::Given(0))
}

fn reform(
    stage: &mut Stage<'_>,
    id: ObjectId,
    edit: impl FnOnce(Form) -> Form,
) -> Result<(), Fault> {
    match shot_of(stage, id).map(|shot| edit(shot.form())) {
        Some(form) => Ok(stage.field.reform(id.as_shot(), form)?),
        None => Ok(()),
    }
}

/// Makes the shot `child` inert until its parent lets it go.
fn add_offspring(stage: &mut Stage<'_>, child: ObjectId, offspring: Offspring) {
    if stage.field.hold_back(child.as_shot()) {
        stage.offspring.insert(child, offspring);
    }
}

/// Loads shot data for the running script, and gives whether the file was found. A missing file is
/// a warning, unless it is Danmakufu's default shot data.
fn load(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    side: ShotOwner,
    Path(path): Path<'_>,
) -> Result<bool, Fault> {
    let is_found = stage.load_shot_data(context, side, path)?;
    if !is_found && !path.to_lowercase().ends_with("default_shotdata.txt") {
        let warning = Error::warning("this shot data was not found, so shots have built-in shapes");
        context.caller().warn(warning.with_help(
            "start the path with `GetCurrentScriptDirectory`, or at the folder that holds `script`",
        ));
    }
    Ok(is_found)
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    register_firing(vm, fights);
    register_changes(vm, fights);
}

fn register_firing(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Fires a shot, and gives it."
        fn CreateShotA1(x: f64, y: f64, speed: f64, angle: f64, graphic: GraphicNumber, delay: u32) |context, stage|
            launch_shot(stage, context, straight(x, y, speed, angle), graphic, delay)?;
        "Fires a shot that speeds up or slows down. ph3sx also takes nine arguments, with a turn after `accel`."
        fn CreateShotA2(x: f64, y: f64, speed: f64, angle: f64, accel: f64, max_speed: f64, graphic: Value, delay: Value, _ninth: Maybe<Value>) |context, stage| {
            let dialect = danmakufu::dialect(context);
            let (turn, limit, last) = match _ninth.0 {
                Some(ninth) => (max_speed, real(graphic), [delay, ninth]),
                None => (0.0, max_speed, [graphic, delay]),
            };
            let motion = Motion::Polar { along: Axis { speed, acceleration: accel, limit }, angle, turn };
            launch_shot(stage, context, Launch::new(dvec2(x, y), motion), Argument::take(&last, 0, dialect)?, Argument::take(&last, 1, dialect)?)?
        };
        "Like `CreateShotB1`, from an object."
        fn CreateShotOB1(from: ObjectId, vx: f64, vy: f64, graphic: GraphicNumber, delay: u32) |context, stage| match stage.position(from) {
            Some(at) => launch_shot(stage, context, sliding(at, dvec2(vx, vy)), graphic, delay)?,
            None => ObjectId::INVALID,
        };
        "Fires one of the player's shots, or gives `ID_INVALID` while they are forbidden."
        fn CreatePlayerShotA1(x: f64, y: f64, speed: f64, angle: f64, damage: f64, penetration: f64, graphic: GraphicNumber) |context, stage| match stage.fight.pilot.may_shoot {
            true => {
                let shot = stage.fire(context, ShotOwner::Player, straight(x, y, speed, angle), graphic)?;
                stage.arm(shot, Some(Weapon { damage, penetration, ..Weapon::SHOT }));
                shot
            }
            false => ObjectId::INVALID,
        };
        "Fires a shot from an object, or gives `ID_INVALID` if that has gone."
        fn CreateShotOA1(from: ObjectId, speed: f64, angle: f64, graphic: GraphicNumber, delay: u32) |context, stage| match stage.position(from) {
            Some(at) => launch_shot(stage, context, straight(at.x, at.y, speed, angle), graphic, delay)?,
            None => ObjectId::INVALID,
        };
        "Fires a shot that moves along x and y."
        fn CreateShotB1(x: f64, y: f64, vx: f64, vy: f64, graphic: GraphicNumber, delay: u32) |context, stage|
            launch_shot(stage, context, sliding(dvec2(x, y), dvec2(vx, vy)), graphic, delay)?;
        "Like `CreateShotB1`, with acceleration."
        fn CreateShotB2(x: f64, y: f64, vx: f64, vy: f64, ax: f64, ay: f64, max_vx: f64, max_vy: f64, graphic: GraphicNumber, delay: u32) |context, stage| {
            let axes = [(vx, ax, max_vx), (vy, ay, max_vy)].map(|(speed, acceleration, limit)| Axis { speed, acceleration, limit });
            launch_shot(stage, context, Launch::new(dvec2(x, y), Motion::Xy(axes)), graphic, delay)?
        };
        "Shows a warning line for `delay`, then a fixed beam for `frames`."
        fn CreateStraightLaserA1(x: f64, y: f64, angle: f64, length: f64, width: f64, frames: u32, graphic: GraphicNumber, delay: u32) |context, stage| {
            let form = Form::Straight { angle, spin: 0.0, length, width };
            launch_shot(stage, context, Launch { form, life: Some(frames), ..straight(x, y, 0.0, 0.0) }, graphic, delay)?
        };
        "Fires a beam that flies like a shot."
        fn CreateLooseLaserA1(x: f64, y: f64, speed: f64, angle: f64, length: f64, width: f64, graphic: GraphicNumber, delay: u32) |context, stage|
            launch_shot(stage, context, Launch { form: Form::Loose { length, width }, ..straight(x, y, speed, angle) }, graphic, delay)?;
        "Fires a beam that lies along the last `length` frames of its path."
        fn CreateCurveLaserA1(x: f64, y: f64, speed: f64, angle: f64, length: f64, width: f64, graphic: GraphicNumber, delay: u32) |context, stage|
            launch_shot(stage, context, Launch { form: curve(length, width), ..straight(x, y, speed, angle) }, graphic, delay)?;
        "Makes a shot or a laser, which does nothing until it is registered."
        fn ObjShot_Create(_type: Option<ObjectType>, owner: Maybe<Option<ShotOwner>>) |context, stage| create_shot(stage, context, _type, owner.0.flatten())?;
        "Lets a shot move and hit."
        fn ObjShot_Regist(shot: ObjectId) |_, stage| stage.activate(shot);
        "Holds `child` back for `frames`, and then lets it go from where `shot` is."
        fn ObjShot_AddShotA1(shot: ObjectId, child: ObjectId, frames: u32) |_, stage|
            add_offspring(stage, child, Offspring { parent: shot, ticks_left: frames.saturating_add(1), distance: 0.0, angle: 0.0 });
        "Like `ObjShot_AddShotA1`, at a distance, and at an angle from the way that `shot` is going."
        fn ObjShot_AddShotA2(shot: ObjectId, child: ObjectId, frames: u32, distance: f64, angle: f64) |_, stage|
            add_offspring(stage, child, Offspring { parent: shot, ticks_left: frames.saturating_add(1), distance, angle });
        "Gives graphic numbers the pictures and sizes of a shot data file."
        fn LoadEnemyShotData(path: Path) |context, stage| load(stage, context, ShotOwner::Enemy, path)?;
        "The same as `LoadEnemyShotData`."
        fn ReloadEnemyShotData(path: Path) |context, stage| load(stage, context, ShotOwner::Enemy, path)?;
        "Like `LoadEnemyShotData`, for the player's shots."
        fn LoadPlayerShotData(path: Path) |context, stage| load(stage, context, ShotOwner::Player, path)?;
        "The same as `LoadPlayerShotData`."
        fn ReloadPlayerShotData(path: Path) |context, stage| load(stage, context, ShotOwner::Player, path)?;
    }
    functions! { vm, fights, sx;
        "Like `CreateShotB1`, with the velocity turned by `angle`."
        fn CreateShotC1(x: f64, y: f64, vx: f64, vy: f64, angle: f64, graphic: GraphicNumber, delay: u32) |context, stage|
            launch_shot(stage, context, sliding(dvec2(x, y), direction(angle).rotate(dvec2(vx, vy))), graphic, delay)?;
        "Gives a shot to `OWNER_PLAYER` or `OWNER_ENEMY`."
        fn ObjShot_SetOwnerType(shot: ObjectId, owner: Option<ShotOwner>) |_, stage| if owner.is_some_and(|owner| owner != stage.side_of(shot)) {
            stage.arm(shot, (owner == Some(ShotOwner::Player)).then_some(Weapon::SHOT))
        };
        "Whether it moves during its delay."
        fn ObjShot_SetDelayMotionEnable(shot: ObjectId, moves: bool) |_, stage| shot_of(stage, shot).map(|mut shot| shot.set_eager(moves));
    }
}

fn register_changes(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Whether `TYPE_SHOT` spares it. It starts as true for lasers."
        fn ObjShot_SetSpellResist(shot: ObjectId, resists: bool) |_, stage| shot_of(stage, shot).map(|mut shot| shot.set_resists_clearing(resists));
        "Whether `TYPE_SHOT` would spare it."
        fn ObjShot_IsSpellResist(shot: ObjectId) |_, stage| shot_of(stage, shot).is_some_and(|shot| shot.resists_clearing());
        "Whether it is deleted when it is far outside the field."
        fn ObjShot_SetAutoDelete(shot: ObjectId, deletes: bool) |_, stage| shot_of(stage, shot).map(|mut shot| shot.set_may_leave(!deletes));
        "Deletes it after this many more frames, not counting its delay."
        fn ObjShot_SetDeleteFrame(shot: ObjectId, frames: u32) |_, stage| shot_of(stage, shot).map(|mut shot| shot.set_life(frames));
        "Holds it still and harmless for this many frames."
        fn ObjShot_SetDelay(shot: ObjectId, frames: u32) |_, stage| shot_of(stage, shot).map(|mut shot| shot.set_delay(frames));
        "What is left of its delay."
        fn ObjShot_GetDelay(shot: ObjectId) |_, stage| shot_of(stage, shot).map(|shot| Whole::of(shot.delay()));
        "Changes its graphic."
        fn ObjShot_SetGraphic(shot: ObjectId, graphic: GraphicNumber) |context, stage| {
            let side = stage.side_of(shot);
            let look = stage.restyle(context.script(), side, graphic);
            stage.field.change(shot.as_shot(), 0, Change::Keep, look)?
        };
        "Its graphic number, or -1 once it has gone."
        fn ObjShot_GetImageID(shot: ObjectId) |_, stage| shot_of(stage, shot).map_or(Whole(-1), |shot| Whole::of(shot.graphic_number()));
        "Sets a laser's length."
        fn ObjLaser_SetLength(laser: ObjectId, length: f64) |_, stage| reform(stage, laser, |form| form.with_length(length))?;
        "A laser's length."
        fn ObjLaser_GetLength(laser: ObjectId) |_, stage| shot_of(stage, laser).map(|laser| laser.form().length());
        "Sets a laser's width. Half of it hits."
        fn ObjLaser_SetRenderWidth(laser: ObjectId, width: f64) |_, stage| reform(stage, laser, |form| form.with_width(width))?;
        "A laser's width."
        fn ObjLaser_GetRenderWidth(laser: ObjectId) |_, stage| shot_of(stage, laser).map(|laser| laser.form().width());
        "Sets the width that hits."
        fn ObjLaser_SetIntersectionWidth(laser: ObjectId, width: f64) |_, stage| shot_of(stage, laser).map(|mut laser| laser.set_hit_width(width));
        "The width of a laser that hits."
        fn ObjLaser_GetIntersectionWidth(laser: ObjectId) |_, stage| shot_of(stage, laser).and_then(|laser| laser.hit_width());
        "Sets how much of a laser's base and of its tip does not hit: in pixels, or in ph3sx as parts of its length."
        fn ObjLaser_SetInvalidLength(laser: ObjectId, base: f64, tip: f64) |context, stage| shot_of(stage, laser).map(|mut laser| {
            let unit = if danmakufu::dialect(context) == danmakufu::Language::Ph3sx { laser.form().length() / 2.0 } else { 1.0 };
            laser.set_harmless_ends([base * unit, tip * unit])
        });
        "Whether a shot leaves an item when it is cleared."
        fn ObjShot_SetItemChange(shot: ObjectId, leaves: bool) |_, stage| stage.edit_traits(shot, |traits| traits.leaves_no_item = !leaves);
        "Points a straight laser. The way that it moves is apart from this."
        fn ObjStLaser_SetAngle(laser: ObjectId, angle: f64) |_, stage| reform(stage, laser, |form| form.with_angle(angle))?;
        "The way that a straight laser points."
        fn ObjStLaser_GetAngle(laser: ObjectId) |_, stage| shot_of(stage, laser).and_then(|laser| laser.form().angle());
    }
}
