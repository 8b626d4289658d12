//! A boss for an nh pattern: something to shoot at, in phases that have life and a time limit.

use glam::DVec2;
use nh_core::raw::{Context, Fault};
use nh_core::{Error, Limit, ScriptId, Vm};

use crate::declare::scene_functions;
use crate::encounter::Timer;
use crate::ids::ObjectId;
use crate::scene::Scene;
use crate::shots::Shots;

/// How near to a boss a player's shot must come to hit it.
const BOSS_RADIUS: f64 = 32.0;
const LONGEST_SPELL_NAME: usize = 256;

impl Scene {
    /// The script's latest boss, or `ObjectId::INVALID` if it has made none.
    fn boss(&self, script: ScriptId) -> ObjectId {
        let bosses = self.encounters.get(&script).map(|encounter| &encounter.bosses);
        bosses.and_then(|bosses| bosses.last().copied()).unwrap_or(ObjectId::INVALID)
    }

    fn dismiss_boss(&mut self, script: ScriptId) {
        self.delete(self.boss(script));
        let encounter = self.encounter(script);
        (encounter.bosses, encounter.timer) = (Vec::new(), None);
        (encounter.is_spell, encounter.spell_name) = (false, None);
        encounter.events.clear();
    }

    /// Gives the script a registered boss at `at`, in place of any that it had.
    fn bring_boss(
        &mut self,
        script: ScriptId,
        at: DVec2,
        life: f64,
        seconds: Option<f64>,
    ) -> Result<(), Error> {
        self.dismiss_boss(script);
        let id = self.add_enemy(script, true, life, usize::MAX).map_err(|_| {
            Error::limit(Limit::Entities, "too many bosses have entered in this tick")
        })?;
        self.bring_on(id, at, BOSS_RADIUS);
        let encounter = self.encounter(script);
        (encounter.bosses, encounter.timer) = (vec![id], seconds.and_then(Timer::of_seconds));
        Ok(())
    }

    /// Gives the script's boss new life and a new time limit.
    fn begin_phase(
        &mut self,
        script: ScriptId,
        life: f64,
        seconds: Option<f64>,
    ) -> Result<(), Error> {
        let boss = self.enemy(self.boss(script)).ok_or_else(|| {
            Error::runtime("this script has no boss")
                .with_help("bring one on first, with `boss_enter`")
        })?;
        (boss.life, boss.full_life) = (life, life);
        let encounter = self.encounter(script);
        (encounter.timer, encounter.is_spell, encounter.spell_name) =
            (seconds.and_then(Timer::of_seconds), false, None);
        (encounter.player_hits, encounter.player_bombs) = (0, 0);
        encounter.events.clear();
        Ok(())
    }

    /// Ends a spell card, and gives whether the player has captured it.
    fn end_spell(&mut self, context: &mut Context<'_, '_>) -> Result<bool, Fault> {
        context.pay(self.field.slot_count())?;
        let is_beaten =
            self.enemy(self.boss(context.script())).is_some_and(|boss| boss.life <= 0.0);
        let encounter = self.encounter(context.script());
        let is_in_time = encounter.timer.take().is_none_or(|timer| timer.left > 0);
        let is_clean = encounter.player_hits == 0 && encounter.player_bombs == 0;
        let is_captured =
            std::mem::take(&mut encounter.is_spell) && is_beaten && is_in_time && is_clean;
        encounter.spell_name = None;
        let bonus = if is_captured { encounter.spell_score as i64 } else { 0 };
        self.play.score = self.play.score.saturating_add(bonus);
        self.fade_shots();
        Ok(is_captured)
    }

    /// The name of the first spell card that an nh script has begun and not ended.
    pub fn spell_name(&self) -> Option<&str> {
        self.encounters.values().find_map(|encounter| encounter.spell_name.as_deref())
    }
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    scene_functions! { vm, shots;
        "Gives the script a boss for the player to shoot, in place of any that it had. When `seconds` are up, its life is 0."
        fn boss_enter(at: DVec2, life: f64, seconds: Option<f64>) |context, scene| scene.bring_boss(context.script(), at, life, seconds)?;
        "Takes the boss away."
        fn boss_leave() |context, scene| scene.dismiss_boss(context.script());
        "Moves the boss in a straight line, to arrive after `ticks`. An easing such as \"smooth\" sets the pace."
        fn boss_move(to: DVec2, ticks: u32, easing: Option<String>) |context, scene| scene.glide(scene.boss(context.script()), to, ticks, easing.as_deref())?;
        "Where the boss is, or zero if there is none."
        fn boss_position() |context, scene| scene.position(scene.boss(context.script())).unwrap_or_default();
        "The boss's life. At 0 it stays, until the script takes it away."
        fn boss_life() |context, scene| scene.enemy(scene.boss(context.script())).map_or(0.0, |boss| boss.life);
        "The ticks left of the boss's time limit, or nil if it has none."
        fn boss_time_left() |context, scene| scene.encounter(context.script()).timer.map(|timer| timer.left);
        "The boss as an enemy, for the `enemy_` functions and as a parent."
        fn boss_enemy() |context, scene| scene.boss(context.script()).0;
        "Gives the boss new life, and a new time limit or none."
        fn boss_phase(life: f64, seconds: Option<f64>) |context, scene| scene.begin_phase(context.script(), life, seconds)?;
        "Begins a phase of the boss that is a spell card. Capturing it scores `bonus`."
        fn spell_begin(name: String, life: f64, seconds: f64, bonus: Option<f64>) |context, scene| {
            scene.begin_phase(context.script(), life, Some(seconds))?;
            let encounter = scene.encounter(context.script());
            (encounter.is_spell, encounter.spell_score) = (true, bonus.unwrap_or(0.0));
            encounter.spell_name = Some(name.chars().take(LONGEST_SPELL_NAME).collect());
        };
        "Ends the spell card, and fades every shot. Gives whether the boss was beaten in time, with no hit taken and no bomb used."
        fn spell_end() |context, scene| scene.end_spell(context)?;
    }
}
