//! What makes a stage of nh's patterns: lesser enemies, the player's standing and items.

use glam::DVec2;
use nh_core::raw::{Context, Fault};
use nh_core::{Error, Limit, Vm};

use crate::declare::scene_functions;
use crate::enemy::Visit;
use crate::functions::FUEL_PER_SHOT;
use crate::ids::ObjectId;
use crate::motion::Motion;
use crate::play::ItemKind;
use crate::scene::Scene;
use crate::shots::Shots;
use crate::style::{by_name, easing};

/// How near to a lesser enemy a player's shot must come to hit it, unless its script says.
const ENEMY_RADIUS: f64 = 16.0;
/// What a point item scores, unless its script says.
const POINTS: i64 = 100;

impl Scene {
    /// Registers a new enemy at `at`, where it is hit within `radius`.
    pub(crate) fn bring_on(&mut self, id: ObjectId, at: DVec2, radius: f64) {
        self.enemy(id).into_iter().for_each(|enemy| enemy.radius = Some(radius));
        let (bodies, body) = self.place_of(id);
        bodies.register(body);
        bodies.get(body).into_iter().for_each(|mut body| body.set_position(at));
    }

    /// Moves a shot or an enemy in a straight line, at the pace that `pace` names.
    pub(crate) fn glide(
        &mut self,
        id: ObjectId,
        to: DVec2,
        ticks: u32,
        pace: Option<&str>,
    ) -> Result<(), Fault> {
        let (easing, Some(mut body)) = (easing(pace)?, self.mover(id)) else { return Ok(()) };
        let offset = to - body.position();
        body.set_motion(match pace {
            Some(_) => Motion::paced(offset, ticks, easing),
            None => Motion::arriving_after(offset, ticks),
        });
        Ok(())
    }

    fn bring_lesser_enemy(
        &mut self,
        context: &mut Context<'_, '_>,
        life: f64,
    ) -> Result<ObjectId, Fault> {
        context.pay(4 * FUEL_PER_SHOT)?;
        let limit = context.limits().entities;
        let id = self.add_enemy(context.script(), false, life, limit).map_err(|_| {
            Error::limit(Limit::Entities, format!("this passes the limit of {limit} enemies"))
                .with_help("move enemies off the field, or take them away with `enemy_leave`")
        })?;
        self.enemy(id).into_iter().for_each(|enemy| enemy.visit = Some(Visit::Approaching));
        Ok(id)
    }

    /// `id`, if it names an enemy. Any other number then names nothing.
    fn only_enemy(&mut self, id: i64) -> ObjectId {
        self.enemy(ObjectId(id)).map_or(ObjectId::INVALID, |_| ObjectId(id))
    }
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    scene_functions! { vm, shots;
        "Brings on a lesser enemy, and gives it. It goes when it has no life left, or has crossed the field."
        fn enemy_enter(at: DVec2, life: f64, radius: Option<f64>) |context, scene| {
            let id = scene.bring_lesser_enemy(context, life)?;
            scene.bring_on(id, at, radius.unwrap_or(ENEMY_RADIUS));
            id.0
        };
        "Takes an enemy away."
        fn enemy_leave(enemy: i64) |_, scene| { let id = scene.only_enemy(enemy); scene.delete(id) };
        "Moves an enemy in a straight line, to arrive after `ticks`. An easing such as \"smooth\" sets the pace."
        fn enemy_move(enemy: i64, to: DVec2, ticks: u32, easing: Option<String>) |_, scene| {
            let id = scene.only_enemy(enemy);
            scene.glide(id, to, ticks, easing.as_deref())?
        };
        "Sends an enemy on at a speed and an angle, which changes by `turn` in each tick."
        fn enemy_steer(enemy: i64, speed: f64, angle: f64, turn: Option<f64>) |_, scene| {
            let (id, along, turn) = (scene.only_enemy(enemy), crate::Axis::steady(speed), turn.unwrap_or(0.0));
            _ = scene.mover(id).map(|mut body| body.set_motion(Motion::Polar { along, angle, turn }))
        };
        "Whether an enemy is still there."
        fn enemy_alive(enemy: i64) |_, scene| scene.enemy(ObjectId(enemy)).is_some();
        "Where an enemy is, or zero once it has gone."
        fn enemy_position(enemy: i64) |_, scene| { let id = scene.only_enemy(enemy); scene.position(id).unwrap_or_default() };
        "An enemy's life, or zero once it has gone."
        fn enemy_life(enemy: i64) |_, scene| scene.enemy(ObjectId(enemy)).map_or(0.0, |enemy| enemy.life);
        "Sets an enemy's life."
        fn enemy_set_life(enemy: i64, life: f64) |_, scene| _ = scene.enemy(ObjectId(enemy)).map(|enemy| enemy.set_life(life));
        "Sets the percentage of damage that an enemy takes from shots, and from bombs. Both start at 100."
        fn enemy_set_damage_rates(enemy: i64, shots: f64, bombs: f64) |_, scene| _ = scene.enemy(ObjectId(enemy)).map(|enemy| enemy.damage_rates = [shots, bombs]);
        "Tells the game not to draw an enemy, since the script does."
        fn enemy_hide(enemy: i64) |_, scene| _ = scene.enemy(ObjectId(enemy)).map(|enemy| enemy.is_hidden = true);
        "An array of every enemy but the bosses, oldest first."
        fn field_enemies() |context, scene| {
            context.pay(4 * scene.enemies.len())?;
            scene.living_enemies().filter(|it| !it.2.is_boss).map(|it| it.0.0).collect::<Vec<_>>()
        };

        "Gives the player this many lives. From then on, a hit takes one."
        fn player_set_lives(count: u32) |_, scene| scene.play.lives = Some(count);
        "The player's lives, or nil if they are not counted."
        fn player_lives() |_, scene| scene.play.lives;
        "Gives the player this many bombs."
        fn player_set_bombs(count: u32) |_, scene| scene.play.bombs = Some(count);
        "The player's bombs, or nil if they are not counted."
        fn player_bombs() |_, scene| scene.play.bombs;
        "Sets the player's power."
        fn player_set_power(power: i64) |_, scene| scene.play.power = power;
        "The player's power, which starts at 0."
        fn player_power() |_, scene| scene.play.power;
        "Adds to the score."
        fn player_add_score(points: i64) |_, scene| scene.play.score = scene.play.score.saturating_add(points);
        "The score."
        fn player_score() |_, scene| scene.play.score;
        "Makes hits count for nothing, for `ticks`."
        fn player_shield(ticks: u32) |_, scene| scene.play.shield = ticks;

        "Drops a \"point\", \"power\", \"life\" or \"bomb\" item. It gives `amount`, or else 100 points or 1 of the others."
        fn item_drop(at: DVec2, kind: String, amount: Option<i64>) |context, scene| {
            context.pay(FUEL_PER_SHOT)?;
            let kind = by_name("an item", "kind", &ItemKind::NAMED, &kind)?;
            scene.play.drop_item(kind, at, amount.unwrap_or(if kind == ItemKind::Point { POINTS } else { 1 }))
        };
        "Makes every item fly to the player."
        fn item_draw_in() |context, scene| {
            context.pay(scene.play.items.len())?;
            scene.play.items.iter_mut().for_each(|item| item.fall = None)
        };
    }
}
