//! What all objects have, effects, and questions about the field and the player.

use glam::DVec3;
use nh_core::raw::{Scope, Stop, Value};
use nh_core::{Error, Limit, Vm};

use super::constants::{ObjectType, STATE_NORMAL};
use super::functions;
use super::values::{Given, nothing};
use crate::encounter::TICKS_PER_SECOND;
use crate::laser::Form;
use crate::motion::bearing;
use crate::scene::{Object, ObjectId, ObjectKind, Scene};
use crate::shots::Shots;

const FUEL_PER_OBJECT: usize = 40;
/// Among the common tables, the one with a table of values for each object.
const VALUES: &str = "objects";

/// Makes an object other than a shot, within the script's limit.
pub(super) fn create<E>(
    scope: &mut Scope<'_, '_>,
    add: impl FnOnce(usize) -> Result<ObjectId, E>,
) -> Result<ObjectId, Stop> {
    scope.pay(FUEL_PER_OBJECT)?;
    let limit = scope.limits().entities;
    add(limit).map_err(|_| {
        Error::limit(Limit::Entities, format!("this passes the limit of {limit} objects"))
            .with_help("delete those that are done with `Obj_Delete`")
            .into()
    })
}

impl Scene {
    fn effect(&mut self, id: ObjectId) -> Option<&mut DVec3> {
        match &mut self.objects.get_mut(&id)?.kind {
            ObjectKind::Effect(position) => Some(position),
            _ => None,
        }
    }

    fn object_type(&mut self, id: ObjectId) -> Option<ObjectType> {
        Some(match self.objects.get(&id) {
            _ if id == ObjectId::PLAYER => ObjectType::Player,
            Some(Object { kind: ObjectKind::Enemy(enemy), .. }) if enemy.is_boss => {
                ObjectType::Boss
            }
            Some(Object { kind: ObjectKind::Enemy(_), .. }) => ObjectType::Enemy,
            Some(Object { kind: ObjectKind::BossScene, .. }) => ObjectType::BossScene,
            _ => match self.field.get(id.as_shot())?.form() {
                Form::Bullet => ObjectType::Shot,
                Form::Straight { .. } => ObjectType::StraightLaser,
                Form::Loose { .. } => ObjectType::LooseLaser,
                Form::Curve { .. } => ObjectType::CurveLaser,
            },
        })
    }

    fn value<'gc>(
        &mut self,
        scope: &mut Scope<'_, 'gc>,
        id: ObjectId,
        key: Value<'gc>,
    ) -> Result<Option<Value<'gc>>, Stop> {
        let all = scope.common_table(VALUES)?;
        match scope.entry(all, id.give(scope))?.filter(|_| self.exists(id)) {
            Some(values) => scope.entry(values, key),
            None => Ok(None),
        }
    }

    fn set_value<'gc>(
        &mut self,
        scope: &mut Scope<'_, 'gc>,
        id: ObjectId,
        key: Value<'gc>,
        value: Option<Value<'gc>>,
    ) -> Result<(), Stop> {
        if !self.exists(id) {
            return Ok(());
        }
        let (all, id) = (scope.common_table(VALUES)?, id.give(scope));
        let values = match scope.entry(all, id)? {
            Some(values) => values,
            None => {
                self.sweep_values(scope, all)?;
                let values = scope.table(&[])?;
                scope.set_entry(all, id, Some(values)).map(|()| values)?
            }
        };
        scope.set_entry(values, key, value)
    }

    /// Nothing says when an object goes, so its values are dropped once enough others have come.
    fn sweep_values<'gc>(
        &mut self,
        scope: &mut Scope<'_, 'gc>,
        all: Value<'gc>,
    ) -> Result<(), Stop> {
        if self.values_until_sweep == 0 {
            let (living, dead): (Vec<_>, Vec<_>) = (all.entries().map(|(id, _)| id))
                .partition(|id| id.as_f64().is_some_and(|id| self.exists(ObjectId(id as i64))));
            scope.pay(living.len() + dead.len())?;
            dead.into_iter().try_for_each(|id| scope.set_entry(all, id, None))?;
            self.values_until_sweep = living.len() + 64;
        }
        self.values_until_sweep -= 1;
        Ok(())
    }
}

pub(super) fn register(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "Deletes an object."
        fn Obj_Delete(object: ObjectId) |_, scene| scene.delete(object);
        "Whether an object has gone, or never was."
        fn Obj_IsDeleted(object: ObjectId) |_, scene| !scene.exists(object);
        "The opposite of `Obj_IsDeleted`."
        fn Obj_IsExists(object: ObjectId) |_, scene| scene.exists(object);
        "Its `OBJ_` constant, or 0 for an effect."
        fn Obj_GetType(object: ObjectId) |_, scene| scene.object_type(object).map(ObjectType::number);
        "Stores a value on an object."
        fn Obj_SetValue(object: ObjectId, key: Value, value: Value) |scope, scene| scene.set_value(scope, object, key, Some(value))?;
        "A value stored on an object, or 0."
        fn Obj_GetValue(object: ObjectId, key: Value) |scope, scene| scene.value(scope, object, key)?.unwrap_or(nothing());
        "A value stored on an object, or `default`."
        fn Obj_GetValueD(object: ObjectId, key: Value, default: Value) |scope, scene| scene.value(scope, object, key)?.unwrap_or(default);
        "Whether an object has a value for this key."
        fn Obj_IsValueExists(object: ObjectId, key: Value) |scope, scene| scene.value(scope, object, key)?.is_some();
        "Removes a value from an object."
        fn Obj_DeleteValue(object: ObjectId, key: Value) |scope, scene| scene.set_value(scope, object, key, None)?;
        "Whether closing the script deletes its shots too. Its other objects always go."
        fn SetAutoDeleteObject(deletes: bool) |scope, scene| scene.encounter(scope.script()).deletes_shots = deletes;
        "Makes an effect: an object that has a position and is never drawn."
        fn ObjPrim_Create(_type: Value) |scope, scene| {
            let script = scope.script();
            create(scope, |limit| scene.add(script, ObjectKind::Effect(DVec3::ZERO), limit))?
        };
        "Places an effect."
        fn ObjRender_SetPosition(effect: ObjectId, x: f64, y: f64, z: f64) |_, scene| scene.effect(effect).map(|at| *at = DVec3::new(x, y, z));
        "Places an effect along x."
        fn ObjRender_SetX(effect: ObjectId, x: f64) |_, scene| scene.effect(effect).map(|at| at.x = x);
        "Places an effect along y."
        fn ObjRender_SetY(effect: ObjectId, y: f64) |_, scene| scene.effect(effect).map(|at| at.y = y);
        "Places an effect along z."
        fn ObjRender_SetZ(effect: ObjectId, z: f64) |_, scene| scene.effect(effect).map(|at| at.z = z);
        "Any object's x."
        fn ObjRender_GetX(object: ObjectId) |_, scene| scene.position(object).map(|at| at.x);
        "Any object's y."
        fn ObjRender_GetY(object: ObjectId) |_, scene| scene.position(object).map(|at| at.y);
        "An effect's z."
        fn ObjRender_GetZ(effect: ObjectId) |_, scene| scene.effect(effect).map(|at| at.z);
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
        fn GetPlayerClip() |scope, scene| scope.array(&[0.0, 0.0, scene.field.size.x, scene.field.size.y].map(Value::from));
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
        "The same, in milliseconds."
        fn GetStageTime() |_, scene| (scene.ticks * 1000 / u64::from(TICKS_PER_SECOND)) as f64;
    }
}
