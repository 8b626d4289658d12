//! A boss for an nh pattern: something to shoot at, with life and a time limit.

use glam::DVec2;
use nh_core::raw::signature;
use nh_core::{Caller, Error, Limit, ScriptId, Vm};

use crate::encounter::Timer;
use crate::ids::ObjectId;
use crate::motion::Motion;
use crate::scene::Scene;
use crate::shots::Shots;

/// How near to a boss a player's shot must come to hit it.
const BOSS_RADIUS: f64 = 32.0;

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
        self.enemy(id).into_iter().for_each(|boss| boss.radius = Some(BOSS_RADIUS));
        let (bodies, body) = self.place_of(id);
        bodies.register(body);
        bodies.get(body).into_iter().for_each(|mut body| body.set_position(at));
        let encounter = self.encounter(script);
        (encounter.bosses, encounter.timer) = (vec![id], seconds.and_then(Timer::of_seconds));
        Ok(())
    }
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    macro_rules! functions {
        ($($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$scene:ident, $script:pat_param, $boss:pat_param| $body:expr;)*) => {$(
            let own = shots.clone();
            let declaration = signature(stringify!($name), &[$(stringify!($param)),*], $doc);
            vm.register(declaration, move |caller: &mut Caller, $($param: $type),*| {
                let $scene = &mut *own.scene();
                let ($script, $boss) = (caller.script(), $scene.boss(caller.script()));
                $body
            });
        )*};
    }
    functions! {
        "Gives the script a boss for the player to shoot, in place of any that it had. When `seconds` are up, its life is 0."
        fn boss_enter(at: DVec2, life: f64, seconds: Option<f64>) |scene, script, _| scene.bring_boss(script, at, life, seconds);
        "Takes the boss away."
        fn boss_leave() |scene, script, _| scene.dismiss_boss(script);
        "Moves the boss in a straight line, to arrive after `ticks`."
        fn boss_move(to: DVec2, ticks: u32) |scene, _, boss|
            _ = scene.mover(boss).map(|mut body| body.set_motion(Motion::arriving_after(to - body.position(), ticks)));
        "Where the boss is, or zero if there is none."
        fn boss_position() |scene, _, boss| scene.position(boss).unwrap_or_default();
        "The boss's life. At 0 it stays, until the script takes it away."
        fn boss_life() |scene, _, boss| scene.enemy(boss).map_or(0.0, |boss| boss.life);
        "The ticks left of the boss's time limit, or nil if it has none."
        fn boss_time_left() |scene, script, _| scene.encounter(script).timer.map(|timer| timer.left);
    }
}
