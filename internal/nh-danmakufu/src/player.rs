//! The player of a fight that has its own: moving, being hit, bombing and coming back.
//!
//! With the game's own player, the same values are kept for scripts to read, but change nothing unless
//! the game allows it.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_shots::{Contact, Field, ObjectId, ObjectKind, Touch};
use serde::{Deserialize, Serialize};

use crate::constants::{Happening, KeyState, PlayerState, VirtualKey};
use crate::datum::Datum;
use crate::events::Audience;
use crate::fight::{Fight, Fights, Stage};
use crate::scripts::Class;

const PLAYER: Audience = Audience::Head(Class::Player);
/// How far above the bottom of the field the player starts.
const START_HEIGHT: f64 = 32.0;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Pilot {
    pub(crate) state: PlayerState,
    /// The frames that are left of being hit, or of being down.
    pub(crate) frames_left: u32,
    pub(crate) life: f64,
    pub(crate) bombs: f64,
    pub(crate) power: f64,
    pub(crate) score: i64,
    pub(crate) grazes: i64,
    pub(crate) points: i64,
    /// Its speed, and its speed while slowed.
    pub(crate) speeds: [f64; 2],
    /// The corners of where it can go, if that is not the whole field.
    pub(crate) clip: Option<[DVec2; 2]>,
    /// The radii within which it is hit, and grazes. Without them it is never touched.
    pub(crate) radii: Option<[f64; 2]>,
    pub(crate) invincible_frames: u32,
    /// The frames in which a bomb can cancel a hit, now and at most, and how many a cancel takes off.
    pub(crate) grace: u32,
    pub(crate) full_grace: u32,
    pub(crate) grace_loss: u32,
    pub(crate) down_frames: u32,
    pub(crate) start: Option<DVec2>,
    pub(crate) may_shoot: bool,
    pub(crate) may_bomb: bool,
    pub(crate) may_end: bool,
    /// The object that stands for the bomb that is going off.
    pub(crate) bomb: Option<ObjectId>,
    /// What hit it in the last tick.
    pub(crate) hit_by: Option<ObjectId>,
    /// Where a script has put the game's own player, until the game is told.
    #[serde(skip)]
    pub(crate) moved_to: Option<DVec2>,
}

impl Default for Pilot {
    fn default() -> Self {
        Self {
            state: PlayerState::Normal,
            frames_left: 0,
            life: 2.0,
            bombs: 3.0,
            power: 1.0,
            score: 0,
            grazes: 0,
            points: 0,
            speeds: [4.0, 1.6],
            clip: None,
            radii: None,
            invincible_frames: 0,
            grace: 15,
            full_grace: 15,
            grace_loss: 3,
            down_frames: 120,
            start: None,
            may_shoot: true,
            may_bomb: true,
            may_end: true,
            bomb: None,
            hit_by: None,
            moved_to: None,
        }
    }
}

impl Fight {
    /// Where a script has put the game's own player since this was last called.
    pub fn take_moved_player(&mut self) -> Option<DVec2> {
        self.pilot.moved_to.take()
    }

    /// How many of the scene's shots are the player's.
    pub fn player_shots(&self, field: &mut Field) -> usize {
        self.weapons
            .keys()
            .filter(|id| field.get(id.as_shot()).is_some_and(|shot| !shot.is_inert()))
            .count()
    }
}

impl Stage<'_> {
    /// Gives the fight a field and a player of its own.
    pub(crate) fn begin_game(&mut self) {
        let Field { size, player, margins, .. } = Field::default();
        (self.field.size, self.field.player, self.field.margins) = (size, player, margins);
        self.has_own_player = true;
    }

    pub(crate) fn player_clip(&self) -> [DVec2; 2] {
        self.fight.pilot.clip.unwrap_or([DVec2::ZERO, self.field.size])
    }

    /// Moves the player, if scripts may.
    pub(crate) fn place_player(&mut self, at: DVec2) {
        if at.is_finite() && (self.fight.is_game() || self.host().rules.may_move_player) {
            (self.field.player.position, self.fight.pilot.moved_to) = (at, Some(at));
        }
    }

    pub(crate) fn is_held(&self, key: VirtualKey) -> bool {
        matches!(self.fight.keys.virtual_state(key), KeyState::Push | KeyState::Hold)
    }

    pub(crate) fn steer_player(&mut self) {
        if self.fight.pilot.state == PlayerState::Normal {
            let axis = |less, more| {
                f64::from(u8::from(self.is_held(more))) - f64::from(u8::from(self.is_held(less)))
            };
            let way = dvec2(
                axis(VirtualKey::Left, VirtualKey::Right),
                axis(VirtualKey::Up, VirtualKey::Down),
            );
            let step = way.normalize_or_zero()
                * self.fight.pilot.speeds[usize::from(self.is_held(VirtualKey::Slow))];
            let [least, most] = self.player_clip();
            self.place_player((self.field.player.position + step).max(least).min(most));
        }
    }

    /// Whether the player can be touched in this tick. It also counts down any invincibility.
    pub(crate) fn is_player_open(&mut self) -> bool {
        let (rules, is_game, pilot) =
            (&self.host().rules, self.fight.is_game(), &mut self.fight.pilot);
        let is_shielded = pilot.invincible_frames > 0;
        pilot.invincible_frames = pilot.invincible_frames.saturating_sub(1);
        let player = &mut self.scene.field.player;
        if !is_game {
            return player.is_vulnerable && !(is_shielded && rules.may_shield_player);
        }
        [player.hit_radius, player.graze_radius] = pilot.radii.unwrap_or_default();
        pilot.radii.is_some()
            && pilot.state == PlayerState::Normal
            && !is_shielded
            && !rules.autoplay
    }

    /// Notes what has touched the player in this tick, for scripts to hear of in the next.
    pub(crate) fn take_contacts(&mut self, contacts: &[Contact]) {
        let hit =
            contacts.iter().find(|contact| contact.touch == Touch::Hit).map(|contact| contact.by);
        let grazes: Vec<_> =
            contacts.iter().filter(|contact| contact.touch == Touch::Graze).collect();
        self.fight.pilot.grazes = self.fight.pilot.grazes.saturating_add(grazes.len() as i64);
        if !grazes.is_empty() {
            let (ids, places) =
                grazes.iter().map(|graze| (graze.by.into(), Datum::point(graze.position))).unzip();
            let arguments =
                vec![Datum::Whole(grazes.len() as i64), Datum::Array(ids), Datum::Array(places)];
            self.fight.post(PLAYER, Happening::Graze, arguments.clone());
            self.fight.post(Audience::Head(Class::Item), Happening::Graze, arguments);
        }
        match hit {
            Some(by) if self.fight.is_game() => {
                self.fight.pilot.hit_by = hit;
                if self.field.get(by.as_shot()).is_some_and(|shot| !shot.resists_clearing()) {
                    self.delete(by);
                }
            }
            Some(_) => self.fight.post(Audience::All, Happening::Shootdown, Vec::new()),
            None => {}
        }
    }

    pub(crate) fn is_bombing(&mut self) -> bool {
        self.fight.pilot.bomb.is_some_and(|bomb| self.exists(bomb))
    }

    fn is_in_last_spell(&self) -> bool {
        self.fight
            .game
            .and_then(|root| self.encounters.get(&self.running_single(root)?))
            .is_some_and(|single| single.is_last_spell)
    }

    pub(crate) fn may_bomb(&self) -> bool {
        self.fight.pilot.may_bomb && !self.is_in_last_spell()
    }

    /// Takes a life, or in a last spell ends that instead.
    fn lose_life(&mut self) {
        let is_last_spell = self.is_in_last_spell();
        self.fight.pilot.life -= f64::from(u8::from(!is_last_spell));
        self.scene
            .encounters
            .values_mut()
            .for_each(|it| it.player_hits = it.player_hits.saturating_add(1));
        let bosses: Vec<_> = self
            .living_enemies()
            .filter(|it| is_last_spell && it.2.is_boss)
            .map(|it| it.0)
            .collect();
        bosses
            .into_iter()
            .for_each(|id| self.enemy(id).into_iter().for_each(|boss| boss.life = 0.0));
    }
}

impl Fights {
    /// Asks the player's script for a bomb, and sets one off if it agrees.
    pub(crate) fn bomb(&self, vm: &mut Vm) {
        let mut stage = self.stage();
        let Some(&script) = stage
            .fight
            .audience(PLAYER)
            .first()
            .filter(|_| stage.may_bomb() && !stage.is_bombing())
        else {
            return;
        };
        let Ok(bomb) = stage.add(script, ObjectKind::Effect(glam::DVec3::ZERO), usize::MAX) else {
            return;
        };
        stage.fight.pilot.bomb = Some(bomb);
        drop(stage);
        if !self.announce(vm, PLAYER, Happening::RequestBomb, []) {
            return self.stage().delete(bomb);
        }
        let mut stage = self.stage();
        stage
            .scene
            .encounters
            .values_mut()
            .for_each(|it| it.player_bombs = it.player_bombs.saturating_add(1));
        let pilot = &mut stage.fight.pilot;
        if pilot.state == PlayerState::Hit {
            (pilot.state, pilot.grace) =
                (PlayerState::Normal, pilot.grace.saturating_sub(pilot.grace_loss));
        }
        drop(stage);
        self.announce(vm, Audience::All, Happening::Bomb, []);
    }

    pub(crate) fn advance_player(&self, vm: &mut Vm) {
        let pilot = || std::cell::RefMut::map(self.stage().fight, |fight| &mut fight.pilot);
        let hit_by = pilot().hit_by.take();
        if let Some(by) = hit_by.filter(|_| pilot().state == PlayerState::Normal) {
            let grace = pilot().grace;
            pilot().state = PlayerState::Hit;
            pilot().frames_left = grace;
            self.announce(vm, PLAYER, Happening::Hit, [by.into()]);
        }
        let wants_bomb = self.stage().fight.keys.virtual_state(VirtualKey::Bomb) == KeyState::Push;
        if wants_bomb && matches!(pilot().state, PlayerState::Normal | PlayerState::Hit) {
            self.bomb(vm);
        }
        let Pilot { state, frames_left, .. } = *pilot();
        pilot().frames_left = frames_left.saturating_sub(1);
        match state {
            PlayerState::Hit if frames_left == 0 => {
                self.stage().lose_life();
                self.announce(vm, Audience::All, Happening::Shootdown, []);
                let fight = &mut *self.stage().fight;
                let is_over = fight.pilot.life < 0.0 && fight.pilot.may_end;
                fight.pilot.state = if is_over { PlayerState::End } else { PlayerState::Down };
                fight.pilot.frames_left = fight.pilot.down_frames;
                fight.game.filter(|_| is_over).into_iter().for_each(|root| fight.end_soon(root));
            }
            PlayerState::Down if frames_left == 0 => {
                let mut stage = self.stage();
                let usual = stage.field.size * dvec2(0.5, 1.0) - DVec2::Y * START_HEIGHT;
                let pilot = &mut stage.fight.pilot;
                (pilot.state, pilot.grace) = (PlayerState::Normal, pilot.full_grace);
                let start = pilot.start.unwrap_or(usual);
                stage.place_player(start);
                drop(stage);
                self.announce(vm, Audience::All, Happening::Rebirth, []);
            }
            _ => {}
        }
    }
}
