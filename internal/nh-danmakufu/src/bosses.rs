//! Events, enemies and the boss scene.

use nh_core::raw::{Context, Fault, Kind, Value, danmakufu};
use nh_core::{Error, Vm};
use nh_shots::{Encounter, Event, ObjectId, ObjectKind, Scene, Shots, TICKS_PER_SECOND, Timer};

use crate::constants::{Info, ObjectType};
use crate::declare::functions;
use crate::objects::create;
use crate::values::{Argument, nothing};

/// The life of a boss whose script does not answer `EV_REQUEST_LIFE`.
const DEFAULT_LIFE: f64 = 1000.0;
/// The most bosses, and the most lives for them, that an encounter remembers.
const MOST_BOSSES: usize = 64;
/// What `INFO_TIMER` gives when there is no time limit.
const UNTIMED: f64 = 99.0;

/// Stores a script's answer to the request that it is handling.
fn take_answer(encounter: &mut Encounter, answer: Value<'_>) -> Result<(), Fault> {
    let is_true = danmakufu::is_true(answer);
    match encounter.event {
        Some(Event::RequestLife) if matches!(answer.kind(), Kind::Array(_)) => {
            encounter.lives =
                answer.items().take(MOST_BOSSES).map(f64::read).collect::<Result<_, _>>()?;
        }
        Some(Event::RequestLife) => encounter.lives = vec![f64::read(answer)?],
        Some(Event::RequestTimer) => encounter.timer = Timer::of_seconds(f64::read(answer)?),
        Some(Event::RequestSpellScore) => encounter.spell_score = f64::read(answer)?,
        Some(Event::RequestIsSpell) => encounter.is_spell = is_true,
        Some(Event::RequestIsLastSpell) => encounter.is_last_spell = is_true,
        Some(Event::RequestIsDurableSpell) => encounter.is_durable_spell = is_true,
        Some(Event::Timeout) | None => {}
    }
    Ok(())
}

fn create_enemy(
    scene: &mut Scene,
    context: &mut Context<'_, '_>,
    kind: Option<ObjectType>,
) -> Result<ObjectId, Fault> {
    let script = context.script();
    match kind {
        Some(ObjectType::Enemy) => {
            return create(context, |limit| scene.add_enemy(script, false, 0.0, limit));
        }
        Some(ObjectType::Boss) => {}
        _ => return Err(Error::runtime("an enemy is `OBJ_ENEMY` or `OBJ_ENEMY_BOSS`").into()),
    }
    let Encounter { lives, bosses, .. } = scene.encounter(script);
    let life = lives.get(bosses.len()).or(lives.last()).copied().unwrap_or_else(|| {
        let warning =
            Error::warning(format!("this boss was given no life, so it has {DEFAULT_LIFE}"));
        context.caller().warn(
            warning.with_help("in `@Event`, answer `EV_REQUEST_LIFE` with `SetScriptResult`"),
        );
        DEFAULT_LIFE
    });
    let boss = create(context, |limit| scene.add_enemy(script, true, life, limit))?;
    let bosses = &mut scene.encounter(script).bosses;
    bosses.truncate(MOST_BOSSES - 1);
    bosses.push(boss);
    Ok(boss)
}

/// The running script's boss scene object, which is made when it is first asked for.
fn scene_object(scene: &mut Scene, context: &mut Context<'_, '_>) -> Result<ObjectId, Fault> {
    let script = context.script();
    if let Some(id) = scene.encounter(script).scene_object {
        return Ok(id);
    }
    let id = create(context, |limit| scene.add(script, ObjectKind::BossScene, limit))?;
    Ok(*scene.encounter(script).scene_object.insert(id))
}

fn encounter_of(scene: &mut Scene, scene_object: ObjectId) -> Option<&mut Encounter> {
    scene.encounters.values_mut().find(|encounter| encounter.scene_object == Some(scene_object))
}

fn scene_info<'gc>(scene: &mut Scene, id: ObjectId, key: Info) -> Option<Value<'gc>> {
    let encounter = encounter_of(scene, id)?;
    let timer = encounter.timer;
    let number = match key {
        Info::IsSpell => return Some(encounter.is_spell.into()),
        Info::IsLastSpell => return Some(encounter.is_last_spell.into()),
        Info::IsDurableSpell => return Some(encounter.is_durable_spell.into()),
        Info::Timer => timer.map_or(UNTIMED, |timer| (timer.left / TICKS_PER_SECOND).into()),
        Info::TimerFrames => timer.map_or(-1.0, |timer| timer.left.into()),
        Info::WholeTimerFrames => timer.map_or(-1.0, |timer| timer.whole.into()),
        Info::SpellScore => encounter.spell_score,
        Info::PlayerHits => encounter.player_hits.into(),
        Info::FullLife | Info::FullStepLife => {
            encounter.lives.iter().fold(0.0, |sum, life| sum + life)
        }
        Info::CurrentLife | Info::StepLife => {
            let bosses = encounter.bosses.clone();
            bosses
                .into_iter()
                .fold(0.0, |sum, id| sum + scene.enemy(id).map_or(0.0, |boss| boss.life))
        }
        _ => 0.0,
    };
    Some(number.into())
}

fn enemy_ids(
    scene: &Scene,
    context: &mut Context<'_, '_>,
    only_bosses: bool,
) -> Result<Vec<ObjectId>, Fault> {
    context.pay(scene.enemies.len())?;
    let wanted = scene.living_enemies().filter(|(.., enemy)| enemy.is_boss || !only_bosses);
    Ok(wanted.map(|(id, ..)| id).collect())
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    functions! { vm, shots;
        "In `@Event`, the `EV_` constant of what is asked or has happened."
        fn GetEventType() |context, scene| scene.encounter(context.script()).event.map(|event| f64::from(event as u8));
        "Answers the request that `@Event` is handling."
        fn SetScriptResult(value: Value) |context, scene| take_answer(scene.encounter(context.script()), value)?;
        "Makes an `OBJ_ENEMY` or an `OBJ_ENEMY_BOSS`, which does nothing until it is registered."
        fn ObjEnemy_Create(_type: Option<ObjectType>) |context, scene| create_enemy(scene, context, _type)?;
        "Lets an enemy move and be hit."
        fn ObjEnemy_Regist(enemy: ObjectId) |_, scene| {
            let (field, body) = scene.place_of(enemy);
            field.register(body)
        };
        "`INFO_LIFE`, `INFO_DAMAGE_RATE_SHOT`, `INFO_DAMAGE_RATE_SPELL` or `INFO_SHOT_HIT_COUNT`."
        fn ObjEnemy_GetInfo(enemy: ObjectId, key: Option<Info>) |_, scene| scene.enemy(enemy).map(|enemy| match key {
            Some(Info::Life) => enemy.life,
            Some(Info::ShotDamageRate) => enemy.damage_rates[0],
            Some(Info::BombDamageRate) => enemy.damage_rates[1],
            Some(Info::ShotHitCount) => enemy.hits_taken.into(),
            _ => 0.0,
        });
        "Sets an enemy's life."
        fn ObjEnemy_SetLife(enemy: ObjectId, life: f64) |_, scene| scene.enemy(enemy).map(|enemy| enemy.set_life(life));
        "Adds to an enemy's life."
        fn ObjEnemy_AddLife(enemy: ObjectId, life: f64) |_, scene| scene.enemy(enemy).map(|enemy| enemy.set_life(enemy.life + life));
        "Sets the damage that an enemy takes, in percent."
        fn ObjEnemy_SetDamageRate(enemy: ObjectId, shot: f64, bomb: f64) |_, scene| scene.enemy(enemy).map(|enemy| enemy.damage_rates = [shot, bomb]);
        "For this frame, lets the player's shots hit an enemy in a circle."
        fn ObjEnemy_SetIntersectionCircleToShot(enemy: ObjectId, x: f64, y: f64, radius: f64) |_, scene|
            scene.enemy(enemy).map(|enemy| enemy.next_weak_spots.add(x, y, radius));
        "For this frame, lets an enemy hit the player in a circle."
        fn ObjEnemy_SetIntersectionCircleToPlayer(enemy: ObjectId, x: f64, y: f64, radius: f64) |_, scene|
            scene.enemy(enemy).map(|enemy| enemy.harmful_spots.add(x, y, radius));
        "An array of the bosses."
        fn GetEnemyBossObjectID() |context, scene| enemy_ids(scene, context, true)?;
        "An array of the enemies, bosses too."
        fn GetAllEnemyID() |context, scene| enemy_ids(scene, context, false)?;
        "The object that stands for this script's boss fight."
        fn GetEnemyBossSceneObjectID() |context, scene| scene_object(scene, context)?;
        "Makes `INFO_IS_SPELL` true, and counts the player's hits from now."
        fn ObjEnemyBossScene_StartSpell(scene: ObjectId) |_, all| encounter_of(all, scene).map(|fight| (fight.is_spell, fight.player_hits) = (true, 0));
        "Sets the seconds that are left."
        fn ObjEnemyBossScene_SetSpellTimer(scene: ObjectId, seconds: f64) |_, all| encounter_of(all, scene).map(|fight| fight.timer = Timer::of_seconds(seconds));
        "`INFO_TIMER`, `INFO_TIMERF`, `INFO_ORGTIMERF`, `INFO_SPELL_SCORE`, `INFO_IS_SPELL`, `INFO_IS_LAST_SPELL`, `INFO_IS_DURABLE_SPELL`, `INFO_PLAYER_SHOOTDOWN_COUNT`, `INFO_PLAYER_SPELL_COUNT`, `INFO_CURRENT_LIFE`, `INFO_CURRENT_LIFE_MAX`, `INFO_ACTIVE_STEP_TOTAL_LIFE` or `INFO_ACTIVE_STEP_TOTAL_MAX_LIFE`."
        fn ObjEnemyBossScene_GetInfo(scene: ObjectId, key: Option<Info>) |_, all| key.and_then(|key| scene_info(all, scene, key)).unwrap_or(nothing());
    }
}
