//! Enemies, bosses among them.

use glam::{DVec2, dvec2};
use nh_core::raw::danmakufu::{self, Language};
use nh_core::raw::{Context, Fault};
use nh_core::{Error, Vm};
use nh_shots::{Circle, Encounter, ObjectId};
use serde::{Deserialize, Serialize};

use crate::constants::{Info, ObjectType};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::objects::create;

/// The life of a boss whose script does not answer `EV_REQUEST_LIFE`.
const DEFAULT_LIFE: f64 = 1000.0;
/// The most bosses, and the most lives for them, that an encounter remembers.
pub(crate) const MOST_BOSSES: usize = 64;
/// In ph3sx, rates up to this are shares of full damage. Its older versions took percentages.
const LARGEST_SHARE: f64 = 2.0;

/// What scripts have set of an enemy, beyond its life and its circles.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct EnemyTraits {
    leaves_with_field: bool,
    frames_left: Option<u32>,
    /// A circle that both hits and is hit in every frame, from the enemy's position.
    circle: Option<Circle>,
    is_hidden_from_homing: bool,
}

fn create_enemy(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    kind: Option<ObjectType>,
) -> Result<ObjectId, Fault> {
    match kind {
        Some(ObjectType::Enemy) => {
            return create(stage, context, |scene, script, limit| {
                scene.add_enemy(script, false, 0.0, limit)
            });
        }
        Some(ObjectType::Boss) => {}
        _ => return Err(Error::runtime("an enemy is `OBJ_ENEMY` or `OBJ_ENEMY_BOSS`").into()),
    }
    let (script, root) = (context.script(), stage.root_of(context.script()));
    // A Single may make its boss before it starts, and any other script makes that of the running one.
    let is_single = !stage.encounter(script).lives.is_empty();
    let single =
        stage.running_single(stage.number_of(root)).filter(|_| !is_single).unwrap_or(script);
    let Encounter { lives, bosses, .. } = stage.encounter(single);
    let place = bosses.len();
    let life = lives.get(place).or(lives.last()).copied().unwrap_or_else(|| {
        let warning =
            Error::warning(format!("this boss was given no life, so it has {DEFAULT_LIFE}"));
        context.caller().warn(
            warning.with_help("in `@Event`, answer `EV_REQUEST_LIFE` with `SetScriptResult`"),
        );
        DEFAULT_LIFE
    });
    let boss =
        create(stage, context, |scene, _, limit| scene.add_enemy(single, true, life, limit))?;
    let bosses = &mut stage.encounter(single).bosses;
    bosses.truncate(MOST_BOSSES - 1);
    bosses.push(boss);
    if single != root {
        let at = stage
            .scene_for(script)
            .and_then(|scene| scene.places.get(place).copied())
            .unwrap_or_default();
        stage.mover(boss).into_iter().for_each(|mut body| body.set_position(at));
        stage.activate(boss);
    }
    Ok(boss)
}

impl Stage<'_> {
    /// Registers a shot, an enemy or an item.
    pub(crate) fn activate(&mut self, id: ObjectId) {
        let is_players = self.fight.weapons.contains_key(&id);
        let (field, body) = self.place_of(id);
        let was_inert = field.get(body).is_some_and(|body| body.is_inert());
        field.register(body);
        if was_inert && is_players {
            field.discount();
        }
    }

    fn enemy_traits(&mut self, id: ObjectId) -> Option<&mut EnemyTraits> {
        self.enemy(id)?;
        Some(self.fight.enemy_traits.entry(id).or_default())
    }

    /// Deletes the enemies whose time or place has run out, and sets the lasting circles of the rest.
    pub(crate) fn advance_enemies(&mut self) {
        let (scene, fight) = (&mut *self.scene, &mut *self.fight);
        let [near, far] = fight.screen.enemy_margins;
        for (&id, traits) in &mut fight.enemy_traits {
            let Some(at) = scene.position(id) else { continue };
            let is_outside = at.cmplt(-near).any() || at.cmpgt(scene.field.size + far).any();
            if traits.frames_left == Some(0) || traits.leaves_with_field && is_outside {
                scene.delete(id);
            } else if let Some((enemy, Circle { center, radius })) =
                scene.enemy(id).zip(traits.circle)
            {
                enemy.next_weak_spots.add(at.x + center.x, at.y + center.y, radius);
                enemy.harmful_spots.add(at.x + center.x, at.y + center.y, radius);
            }
            traits.frames_left = traits.frames_left.map(|left| left.saturating_sub(1));
        }
    }

    /// Each point at which an enemy can be hit, with the enemy, nearest to `from` first.
    fn weak_points(
        &self,
        context: &mut Context<'_, '_>,
        from: DVec2,
    ) -> Result<Vec<(ObjectId, DVec2)>, Fault> {
        let is_shown =
            |id| self.fight.enemy_traits.get(&id).is_none_or(|it| !it.is_hidden_from_homing);
        let shown = self.living_enemies().filter(|it| is_shown(it.0));
        let mut points: Vec<_> = shown
            .flat_map(|(id, _, enemy)| enemy.weak_spots().iter().map(move |spot| (id, spot.center)))
            .collect();
        context.pay(self.enemies.len() + 8 * points.len())?;
        points.sort_by(|a, b| a.1.distance_squared(from).total_cmp(&b.1.distance_squared(from)));
        Ok(points)
    }

    fn weak_points_of(
        &self,
        context: &mut Context<'_, '_>,
        enemy: ObjectId,
        from: DVec2,
    ) -> Result<Vec<DVec2>, Fault> {
        Ok(self
            .weak_points(context, from)?
            .into_iter()
            .filter(|it| it.0 == enemy)
            .map(|it| it.1)
            .collect())
    }

    fn enemy_ids(
        &self,
        context: &mut Context<'_, '_>,
        is_wanted: impl Fn(&nh_shots::Enemy) -> bool,
    ) -> Result<Vec<ObjectId>, Fault> {
        context.pay(self.enemies.len())?;
        Ok(self.living_enemies().filter(|it| is_wanted(it.2)).map(|it| it.0).collect())
    }
}

/// What a damage rate that the running script gives or gets is multiplied by to be a percentage.
fn rate_unit(context: &Context<'_, '_>, rates: [f64; 2]) -> f64 {
    if danmakufu::dialect(context) == Language::Ph3sx
        && rates.iter().all(|&rate| rate <= LARGEST_SHARE)
    {
        100.0
    } else {
        1.0
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Makes an `OBJ_ENEMY` or an `OBJ_ENEMY_BOSS`, which does nothing until it is registered."
        fn ObjEnemy_Create(_type: Option<ObjectType>) |context, stage| create_enemy(stage, context, _type)?;
        "Lets an enemy move and be hit."
        fn ObjEnemy_Regist(enemy: ObjectId) |_, stage| stage.activate(enemy);
        "`INFO_LIFE`, `INFO_DAMAGE_RATE_SHOT`, `INFO_DAMAGE_RATE_SPELL` or `INFO_SHOT_HIT_COUNT`."
        fn ObjEnemy_GetInfo(enemy: ObjectId, key: Option<Info>) |context, stage| stage.enemy(enemy).map(|enemy| match key {
            Some(Info::Life) => enemy.life,
            Some(Info::ShotDamageRate) => enemy.damage_rates[0] / rate_unit(context, [0.0; 2]),
            Some(Info::BombDamageRate) => enemy.damage_rates[1] / rate_unit(context, [0.0; 2]),
            Some(Info::ShotHitCount) => enemy.hits_taken.into(),
            _ => 0.0,
        });
        "Sets an enemy's life."
        fn ObjEnemy_SetLife(enemy: ObjectId, life: f64) |_, stage| stage.enemy(enemy).map(|enemy| enemy.set_life(life));
        "Adds to an enemy's life."
        fn ObjEnemy_AddLife(enemy: ObjectId, life: f64) |_, stage| stage.enemy(enemy).map(|enemy| enemy.set_life(enemy.life + life));
        "Sets the damage that an enemy takes, in percent. In ph3sx, rates up to 2 are shares, with 1 for full damage."
        fn ObjEnemy_SetDamageRate(enemy: ObjectId, shot: f64, bomb: f64) |context, stage|
            stage.enemy(enemy).map(|enemy| enemy.damage_rates = [shot, bomb].map(|rate| rate * rate_unit(context, [shot, bomb])));
        "For this frame, lets the player's shots hit an enemy in a circle."
        fn ObjEnemy_SetIntersectionCircleToShot(enemy: ObjectId, x: f64, y: f64, radius: f64) |_, stage|
            stage.enemy(enemy).map(|enemy| enemy.next_weak_spots.add(x, y, radius));
        "For this frame, lets an enemy hit the player in a circle."
        fn ObjEnemy_SetIntersectionCircleToPlayer(enemy: ObjectId, x: f64, y: f64, radius: f64) |_, stage|
            stage.enemy(enemy).map(|enemy| enemy.harmful_spots.add(x, y, radius));
        "Gives an enemy a lasting circle, at an offset, in which it both hits and is hit."
        fn ObjEnemy_AddIntersectionCircleA(enemy: ObjectId, x: f64, y: f64, radius: f64) |_, stage|
            stage.enemy_traits(enemy).map(|it| it.circle = Some(Circle { center: dvec2(x, y), radius }));
        "An array of the bosses."
        fn GetEnemyBossObjectID() |context, stage| stage.enemy_ids(context, |enemy| enemy.is_boss)?;
        "An array of the enemies, bosses too."
        fn GetAllEnemyID() |context, stage| stage.enemy_ids(context, |_| true)?;
        "An array of the enemies that can be hit."
        fn GetIntersectionRegistedEnemyID() |context, stage| stage.enemy_ids(context, |enemy| !enemy.weak_spots().is_empty())?;
        "Each `[x, y]` at which an enemy can be hit."
        fn GetAllEnemyIntersectionPosition() |context, stage| stage.weak_points(context, DVec2::ZERO)?.into_iter().map(|it| it.1).collect::<Vec<_>>();
        "Up to `count` of those points, nearest first."
        fn GetEnemyIntersectionPosition(x: f64, y: f64, count: u32) |context, stage|
            stage.weak_points(context, dvec2(x, y))?.into_iter().take(count as usize).map(|it| it.1).collect::<Vec<_>>();
        "The points at which one enemy can be hit, nearest to it first."
        fn GetEnemyIntersectionPositionByIdA1(enemy: ObjectId) |context, stage| {
            let from = stage.position(enemy).unwrap_or_default();
            stage.weak_points_of(context, enemy, from)?
        };
        "The same, nearest to a point first."
        fn GetEnemyIntersectionPositionByIdA2(enemy: ObjectId, x: f64, y: f64) |context, stage| stage.weak_points_of(context, enemy, dvec2(x, y))?;
    }
    functions! { vm, fights, sx;
        "The same as `ObjEnemy_AddLife`."
        fn ObjEnemy_AddLifeEx(enemy: ObjectId, life: f64) |_, stage| stage.enemy(enemy).map(|enemy| enemy.set_life(enemy.life + life));
        "Whether an enemy is deleted when it is far outside the field."
        fn ObjEnemy_SetAutoDelete(enemy: ObjectId, deletes: bool) |_, stage| stage.enemy_traits(enemy).map(|it| it.leaves_with_field = deletes);
        "Deletes an enemy after this many more frames."
        fn ObjEnemy_SetDeleteFrame(enemy: ObjectId, frames: u32) |_, stage| stage.enemy_traits(enemy).map(|it| it.frames_left = Some(frames));
        "Whether `GetEnemyIntersectionPosition` finds an enemy."
        fn ObjEnemy_SetEnableIntersectionPositionFetching(enemy: ObjectId, finds: bool) |_, stage| stage.enemy_traits(enemy).map(|it| it.is_hidden_from_homing = !finds);
        "Each `[x, y, radius]` in which an enemy can be hit."
        fn ObjEnemy_GetIntersectionCircleListToShot(enemy: ObjectId) |_, stage|
            stage.enemy(enemy).iter().flat_map(|enemy| enemy.weak_spots()).map(|it| [it.center.x, it.center.y, it.radius]).collect::<Vec<_>>();
        "Sets how far outside the field enemies are deleted, if they are."
        fn SetEnemyAutoDeleteClip(left: f64, top: f64, right: f64, bottom: f64) |_, stage| stage.fight.screen.enemy_margins = [dvec2(left, top), dvec2(right, bottom)];
    }
}
