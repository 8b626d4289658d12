//! What all objects have, effects, and questions about the field and the player.

use glam::DVec3;
use nh_core::raw::{Context, Fault, Value, danmakufu};
use nh_core::{Error, Limit, Vm};
use nh_shots::{Form, Object, ObjectId, ObjectKind, Scene, Shots, TICKS_PER_SECOND, bearing};

use crate::constants::{ObjectType, STATE_NORMAL};
use crate::declare::functions;
use crate::values::{Given, nothing};

const FUEL_PER_OBJECT: usize = 40;
/// The name of the common table that holds what `Obj_SetValue` stores: a table of values for each
/// object, by its id.
const VALUES: &str = "objects";

/// Pays for an object other than a shot, and makes it with `add`, which is given the script's limit
/// of objects.
pub(crate) fn create<E>(
    context: &mut Context<'_, '_>,
    add: impl FnOnce(usize) -> Result<ObjectId, E>,
) -> Result<ObjectId, Fault> {
    context.pay(FUEL_PER_OBJECT)?;
    let limit = context.limits().entities;
    add(limit).map_err(|_| {
        Error::limit(Limit::Entities, format!("this passes the limit of {limit} objects"))
            .with_help("delete those that are done with `Obj_Delete`")
            .into()
    })
}

fn effect_position(scene: &mut Scene, id: ObjectId) -> Option<&mut DVec3> {
    match &mut scene.objects.get_mut(&id)?.kind {
        ObjectKind::Effect(position) => Some(position),
        _ => None,
    }
}

fn object_type(scene: &mut Scene, id: ObjectId) -> Option<ObjectType> {
    Some(match scene.objects.get(&id) {
        _ if id == ObjectId::PLAYER => ObjectType::Player,
        Some(Object { kind: ObjectKind::Enemy(enemy), .. }) if enemy.is_boss => ObjectType::Boss,
        Some(Object { kind: ObjectKind::Enemy(_), .. }) => ObjectType::Enemy,
        Some(Object { kind: ObjectKind::BossScene, .. }) => ObjectType::BossScene,
        _ => match scene.field.get(id.as_shot())?.form() {
            Form::Bullet => ObjectType::Shot,
            Form::Straight { .. } => ObjectType::StraightLaser,
            Form::Loose { .. } => ObjectType::LooseLaser,
            Form::Curve { .. } => ObjectType::CurveLaser,
        },
    })
}

fn stored_value<'gc>(
    scene: &mut Scene,
    context: &mut Context<'_, 'gc>,
    id: ObjectId,
    key: Value<'gc>,
) -> Result<Option<Value<'gc>>, Fault> {
    let all = danmakufu::common_table(context, VALUES)?;
    match context.entry(all, id.give(context))?.filter(|_| scene.exists(id)) {
        Some(values) => context.entry(values, key),
        None => Ok(None),
    }
}

/// Stores a value on an object, or removes it if `value` is `None`.
fn set_value<'gc>(
    scene: &mut Scene,
    context: &mut Context<'_, 'gc>,
    id: ObjectId,
    key: Value<'gc>,
    value: Option<Value<'gc>>,
) -> Result<(), Fault> {
    if !scene.exists(id) {
        return Ok(());
    }
    let (all, id) = (danmakufu::common_table(context, VALUES)?, id.give(context));
    let values = match context.entry(all, id)? {
        Some(values) => values,
        None => {
            sweep_values(scene, context, all)?;
            let values = context.table(&[])?;
            context.set_entry(all, id, Some(values)).map(|()| values)?
        }
    };
    context.set_entry(values, key, value)
}

/// Counts one more object that is given values, and now and then drops the values of those that
/// have gone. A sweep is needed because nothing reports when an object goes.
fn sweep_values<'gc>(
    scene: &mut Scene,
    context: &mut Context<'_, 'gc>,
    all: Value<'gc>,
) -> Result<(), Fault> {
    if scene.values_until_sweep == 0 {
        let (living, dead): (Vec<_>, Vec<_>) = (all.entries().map(|(id, _)| id))
            .partition(|id| id.as_f64().is_some_and(|id| scene.exists(ObjectId(id as i64))));
        context.pay(living.len() + dead.len())?;
        dead.into_iter().try_for_each(|id| context.set_entry(all, id, None))?;
        scene.values_until_sweep = living.len() + 64;
    }
    scene.values_until_sweep -= 1;
    Ok(())
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "Deletes an object."
        fn Obj_Delete(object: ObjectId) |_, scene| scene.delete(object);
        "Whether an object has gone, or never was."
        fn Obj_IsDeleted(object: ObjectId) |_, scene| !scene.exists(object);
        "The opposite of `Obj_IsDeleted`."
        fn Obj_IsExists(object: ObjectId) |_, scene| scene.exists(object);
        "Its `OBJ_` constant, or 0 for an effect."
        fn Obj_GetType(object: ObjectId) |_, scene| object_type(scene, object).map(ObjectType::number);
        "Stores a value on an object."
        fn Obj_SetValue(object: ObjectId, key: Value, value: Value) |context, scene| set_value(scene, context, object, key, Some(value))?;
        "A value stored on an object, or 0."
        fn Obj_GetValue(object: ObjectId, key: Value) |context, scene| stored_value(scene, context, object, key)?.unwrap_or(nothing());
        "A value stored on an object, or `default`."
        fn Obj_GetValueD(object: ObjectId, key: Value, default: Value) |context, scene| stored_value(scene, context, object, key)?.unwrap_or(default);
        "Whether an object has a value for this key."
        fn Obj_IsValueExists(object: ObjectId, key: Value) |context, scene| stored_value(scene, context, object, key)?.is_some();
        "Removes a value from an object."
        fn Obj_DeleteValue(object: ObjectId, key: Value) |context, scene| set_value(scene, context, object, key, None)?;
        "Whether closing the script deletes its shots too. Its other objects always go."
        fn SetAutoDeleteObject(deletes: bool) |context, scene| scene.encounter(context.script()).deletes_shots = deletes;
        "Makes an effect: an object that has a position and is never drawn."
        fn ObjPrim_Create(_type: Value) |context, scene| {
            let script = context.script();
            create(context, |limit| scene.add(script, ObjectKind::Effect(DVec3::ZERO), limit))?
        };
        "Places an effect."
        fn ObjRender_SetPosition(effect: ObjectId, x: f64, y: f64, z: f64) |_, scene| effect_position(scene, effect).map(|at| *at = DVec3::new(x, y, z));
        "Places an effect along x."
        fn ObjRender_SetX(effect: ObjectId, x: f64) |_, scene| effect_position(scene, effect).map(|at| at.x = x);
        "Places an effect along y."
        fn ObjRender_SetY(effect: ObjectId, y: f64) |_, scene| effect_position(scene, effect).map(|at| at.y = y);
        "Places an effect along z."
        fn ObjRender_SetZ(effect: ObjectId, z: f64) |_, scene| effect_position(scene, effect).map(|at| at.z = z);
        "Any object's x."
        fn ObjRender_GetX(object: ObjectId) |_, scene| scene.position(object).map(|at| at.x);
        "Any object's y."
        fn ObjRender_GetY(object: ObjectId) |_, scene| scene.position(object).map(|at| at.y);
        "An effect's z."
        fn ObjRender_GetZ(effect: ObjectId) |_, scene| effect_position(scene, effect).map(|at| at.z);
        "The distance between two objects, or -1."
        fn GetObjectDistance(a: ObjectId, b: ObjectId) |_, scene|
            scene.position(a).zip(scene.position(b)).map_or(-1.0, |(a, b)| a.distance(b));
        "The angle from an object to the player, from -180 to 180."
        fn GetAngleToPlayer(object: ObjectId) |_, scene| scene.position(object).map(|at| bearing(scene.field.player.position - at));
        "The player's x."
        fn GetPlayerX() |_, scene| scene.field.player.position.x;
        "The player's y."
        fn GetPlayerY() |_, scene| scene.field.player.position.y;
        "The player, as an object. Scripts cannot move it."
        fn GetPlayerObjectID() |_, _| ObjectId::PLAYER;
        "Always `STATE_NORMAL`."
        fn GetPlayerState() |_, _| STATE_NORMAL;
        "Always 2."
        fn GetPlayerLife() |_, _| 2.0;
        "The left, top, right and bottom of where the player can go: the whole field."
        fn GetPlayerClip() |context, scene| context.array(&[0.0, 0.0, scene.field.size.x, scene.field.size.y].map(Value::from));
        "The field's width."
        fn GetStgFrameWidth() |_, scene| scene.field.size.x;
        "The field's height."
        fn GetStgFrameHeight() |_, scene| scene.field.size.y;
        "Always 32, as on Danmakufu's screen."
        fn GetStgFrameLeft() |_, _| 32.0;
        "Always 16."
        fn GetStgFrameTop() |_, _| 16.0;
        "Always 640."
        fn GetScreenWidth() |_, _| 640.0;
        "Always 480."
        fn GetScreenHeight() |_, _| 480.0;
        "Always 60."
        fn GetCurrentFps() |_, _| f64::from(TICKS_PER_SECOND);
        "The frames that the field has run."
        fn GetStageTimeF() |_, scene| scene.ticks as f64;
        "The time that the field has run, in milliseconds."
        fn GetStageTime() |_, scene| (scene.ticks * 1000 / u64::from(TICKS_PER_SECOND)) as f64;
    }
}
