//! What all objects have: a life, a type and stored values.

use glam::DVec3;
use nh_core::raw::{Context, Fault, Value, danmakufu};
use nh_core::{Error, Limit, ScriptId, Vm};
use nh_shots::{Form, Object, ObjectId, ObjectKind, Scene};

use crate::constants::ObjectType;
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::values::{Maybe, nothing};

const FUEL_PER_OBJECT: usize = 40;
/// The name of the common table that holds what `Obj_SetValue` stores: a table of values for each
/// object, by its id.
const VALUES: &str = "objects";

/// Pays for an object other than a shot, and makes it with `add`, which is given the running script
/// and the limit of objects. The scripts of one fight share that limit.
pub(crate) fn create<E>(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    add: impl FnOnce(&mut Scene, ScriptId, usize) -> Result<ObjectId, E>,
) -> Result<ObjectId, Fault> {
    context.pay(FUEL_PER_OBJECT)?;
    let (script, limit) = (context.script(), context.limits().entities);
    let is_shared = stage.fight.members.values().any(|member| !member.is_root());
    let has_room = !is_shared || stage.objects.len() < limit;
    has_room.then(|| add(stage, script, limit).ok()).flatten().ok_or_else(|| {
        Error::limit(Limit::Entities, format!("this passes the limit of {limit} objects"))
            .with_help("delete those that are done with `Obj_Delete`")
            .into()
    })
}

/// Makes an object that does not move by itself.
pub(crate) fn create_effect(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    kind: Option<ObjectType>,
) -> Result<ObjectId, Fault> {
    let id = create(stage, context, |scene, script, limit| {
        scene.add(script, ObjectKind::Effect(DVec3::ZERO), limit)
    })?;
    stage.visual(id).into_iter().for_each(|visual| visual.kind = kind);
    Ok(id)
}

impl Stage<'_> {
    pub(crate) fn type_of(&mut self, id: ObjectId) -> Option<ObjectType> {
        Some(match self.scene.objects.get(&id) {
            _ if id == ObjectId::PLAYER => ObjectType::Player,
            Some(Object { kind: ObjectKind::Enemy(enemy), .. }) if enemy.is_boss => {
                ObjectType::Boss
            }
            Some(Object { kind: ObjectKind::Enemy(_), .. }) => ObjectType::Enemy,
            Some(Object { kind: ObjectKind::BossScene, .. }) => ObjectType::BossScene,
            Some(Object { kind: ObjectKind::Mover(_), .. }) => ObjectType::Item,
            Some(_) => self.fight.visuals.get(&id)?.kind?,
            None => match self.field.get(id.as_shot())?.form() {
                Form::Bullet => ObjectType::Shot,
                Form::Straight { .. } => ObjectType::StraightLaser,
                Form::Loose { .. } => ObjectType::LooseLaser,
                Form::Curve { .. } => ObjectType::CurveLaser,
            },
        })
    }
}

/// The key that a value is stored under. ph3 keys by text, so `1` and `"1.000000"` are one key.
fn named<'gc>(context: &mut Context<'_, 'gc>, key: Value<'gc>) -> Result<Value<'gc>, Fault> {
    if key.as_text().is_none() && danmakufu::dialect(context).is_like_ph3() {
        danmakufu::text_of(context, key)
    } else {
        Ok(key)
    }
}

/// The key of the `…I` functions, which no text is equal to.
fn numbered<'gc>(key: f64) -> Value<'gc> {
    key.trunc().into()
}

fn stored_value<'gc>(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, 'gc>,
    id: ObjectId,
    key: Value<'gc>,
) -> Result<Option<Value<'gc>>, Fault> {
    let all = danmakufu::common_table(context, VALUES)?;
    match context.entry(all, (id.0 as f64).into())?.filter(|_| stage.exists(id)) {
        Some(values) => context.entry(values, key),
        None => Ok(None),
    }
}

/// Stores a value on an object, or removes it if `value` is `None`.
fn set_value<'gc>(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, 'gc>,
    id: ObjectId,
    key: Value<'gc>,
    value: Option<Value<'gc>>,
) -> Result<(), Fault> {
    if !stage.exists(id) {
        return Ok(());
    }
    let (all, id) = (danmakufu::common_table(context, VALUES)?, (id.0 as f64).into());
    let values = match context.entry(all, id)? {
        Some(values) => values,
        None => {
            sweep_values(stage, context, all)?;
            let values = context.table(&[])?;
            context.set_entry(all, id, Some(values)).map(|()| values)?
        }
    };
    context.set_entry(values, key, value)
}

/// Counts one more object that is given values, and now and then drops the values of those that
/// have gone. A sweep is needed because nothing reports when an object goes.
fn sweep_values<'gc>(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, 'gc>,
    all: Value<'gc>,
) -> Result<(), Fault> {
    if stage.values_until_sweep == 0 {
        let (living, dead): (Vec<_>, Vec<_>) = (all.entries().map(|(id, _)| id))
            .partition(|id| id.as_f64().is_some_and(|id| stage.exists(ObjectId(id as i64))));
        context.pay(living.len() + dead.len())?;
        dead.into_iter().try_for_each(|id| context.set_entry(all, id, None))?;
        stage.values_until_sweep = living.len() + 64;
    }
    stage.values_until_sweep -= 1;
    Ok(())
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Deletes an object."
        fn Obj_Delete(object: ObjectId) |_, stage| stage.delete(object);
        "Whether an object has gone, or never was."
        fn Obj_IsDeleted(object: ObjectId) |_, stage| !stage.exists(object);
        "The opposite of `Obj_IsDeleted`."
        fn Obj_IsExists(object: ObjectId) |_, stage| stage.exists(object);
        "Its `OBJ_` constant, or 0."
        fn Obj_GetType(object: ObjectId) |_, stage| stage.type_of(object).map(ObjectType::number);
        "Stores a value on an object."
        fn Obj_SetValue(object: ObjectId, key: Value, value: Value) |context, stage| { let key = named(context, key)?; set_value(stage, context, object, key, Some(value))? };
        "A value stored on an object, or 0."
        fn Obj_GetValue(object: ObjectId, key: Value, default: Maybe<Value>) |context, stage| { let key = named(context, key)?; stored_value(stage, context, object, key)?.or(default.0).unwrap_or(nothing()) };
        "A value stored on an object, or `default`."
        fn Obj_GetValueD(object: ObjectId, key: Value, default: Value) |context, stage| { let key = named(context, key)?; stored_value(stage, context, object, key)?.unwrap_or(default) };
        "Whether an object has a value for this key."
        fn Obj_IsValueExists(object: ObjectId, key: Value) |context, stage| { let key = named(context, key)?; stored_value(stage, context, object, key)?.is_some() };
        "Removes a value from an object."
        fn Obj_DeleteValue(object: ObjectId, key: Value) |context, stage| { let key = named(context, key)?; set_value(stage, context, object, key, None)? };
        "Whether closing the script deletes its shots too, and in a loaded script all its objects."
        fn SetAutoDeleteObject(deletes: bool) |context, stage| stage.encounter(context.script()).deletes_shots = deletes;
        "The distance between two objects, or -1."
        fn GetObjectDistance(a: ObjectId, b: ObjectId) |_, stage| stage.position(a).zip(stage.position(b)).map_or(-1.0, |(a, b)| a.distance(b));
    }
    functions! { vm, fights, sx;
        "Makes an object that only holds values."
        fn Obj_Create() |context, stage| create_effect(stage, context, None)?;
        "Stores a value on an object, under a whole number."
        fn Obj_SetValueI(object: ObjectId, key: f64, value: Value) |context, stage| set_value(stage, context, object, numbered(key), Some(value))?;
        "A value stored under a whole number, or else `default` or 0."
        fn Obj_GetValueI(object: ObjectId, key: f64, default: Maybe<Value>) |context, stage| stored_value(stage, context, object, numbered(key))?.or(default.0).unwrap_or(nothing());
        "A value stored under a whole number, or `default`."
        fn Obj_GetValueDI(object: ObjectId, key: f64, default: Value) |context, stage| stored_value(stage, context, object, numbered(key))?.unwrap_or(default);
        "Whether an object has a value under this whole number."
        fn Obj_IsValueExistsI(object: ObjectId, key: f64) |context, stage| stored_value(stage, context, object, numbered(key))?.is_some();
        "Removes the value under a whole number."
        fn Obj_DeleteValueI(object: ObjectId, key: f64) |context, stage| set_value(stage, context, object, numbered(key), None)?;
        "The square of the distance between two objects, or -1."
        fn GetObjectDistanceSq(a: ObjectId, b: ObjectId) |_, stage| stage.position(a).zip(stage.position(b)).map_or(-1.0, |(a, b)| a.distance_squared(b));
        "The angle from one object to another."
        fn GetObjectDeltaAngle(from: ObjectId, to: ObjectId) |_, stage| stage.position(from).zip(stage.position(to)).map(|(a, b)| nh_shots::bearing(b - a));
    }
}
