//! All that scripts have put on the field: its shots, and beside them enemies and other objects.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Vec2};
use nh_core::ScriptId;
use serde::{Deserialize, Serialize};

use crate::encounter::Encounter;
use crate::enemy::{Circle, Enemy, EnemyView};
use crate::field::{Contact, Field, FieldFull, Touch};
use crate::following::Follower;
use crate::ids::{ObjectId, Owner, ShotId};
use crate::motion::{Motion, direction};
use crate::play::Play;
use crate::shot::{Launch, ShotMut};

/// Something that a script has made, other than a shot.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Object {
    pub(crate) owner: Owner,
    /// What the object is, with the state that goes with that.
    pub kind: ObjectKind,
}

/// The kinds of [`Object`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum ObjectKind {
    /// An enemy or a boss.
    Enemy(Box<Enemy>),
    /// A sprite, a text or a sound. All that it has is a position.
    Effect(DVec3),
    /// Danmakufu's boss scene object, which stands for its owner's [`Encounter`].
    BossScene,
    /// Something else that moves as a shot does, such as an item, with its body.
    Mover(ShotId),
}

impl ObjectKind {
    fn body(&self) -> Option<ShotId> {
        match self {
            Self::Enemy(enemy) => Some(enemy.body),
            Self::Mover(body) => Some(*body),
            Self::Effect(_) | Self::BossScene => None,
        }
    }
}

/// When and where an inert shot is to be let go from another shot, its parent. The shot's own
/// position is added as an offset.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Offspring {
    /// The shot that it is let go from. If the parent goes first, the waiting shot is deleted.
    pub parent: ObjectId,
    /// The ticks still to wait. They do not count down while the parent is inert.
    pub ticks_left: u32,
    /// How far from the parent the shot starts, in pixels.
    pub distance: f64,
    /// The direction of that distance, measured from the way that the parent is going.
    pub angle: f64,
}

/// The field, and what is on it.
#[derive(Debug, Default)]
pub struct Scene {
    /// The field that holds the shots and the player.
    pub field: Field,
    /// The enemies' bodies. Enemies move as shots do, so each body is a shot in this second field,
    /// which is never drawn.
    pub(crate) bodies: Field,
    /// Every object apart from the shots and the player.
    pub objects: BTreeMap<ObjectId, Object>,
    /// The ids of the objects that are enemies, oldest first. Some may have been deleted since the
    /// last tick.
    pub enemies: Vec<ObjectId>,
    /// The number last given to an object.
    pub(crate) last_object: i64,
    /// The shots that wait to be let go from other shots, by the waiting shot's id.
    pub offspring: BTreeMap<ObjectId, Offspring>,
    /// What the scene keeps for each script that has needed an encounter.
    pub encounters: BTreeMap<ScriptId, Encounter>,
    pub(crate) last_owner: Owner,
    /// How many ticks the scene has run.
    pub ticks: u64,
    /// How many more objects may be given values by `Obj_SetValue` before the values of deleted
    /// objects are cleared out.
    pub values_until_sweep: usize,
    /// Whether a fight runs the player itself. It then sets the field's size too, and counts the hits,
    /// since a bomb may yet cancel one.
    pub has_own_player: bool,
    /// The player's lives, bombs and score, and the items, as nh scripts have them.
    pub play: Play,
    /// What moves with a parent, in the order that it was attached.
    pub(crate) followers: Vec<Follower>,
    /// The corners of the field on the canvas, if the game has fixed them.
    pub given_area: Option<[Vec2; 2]>,
    /// Whether the game lets scripts make its player invincible.
    pub may_shield_player: bool,
}

impl Scene {
    /// The encounter of `script`, which is made if the script has none yet.
    pub fn encounter(&mut self, script: ScriptId) -> &mut Encounter {
        self.encounters.entry(script).or_insert_with(|| {
            self.last_owner.0 = self.last_owner.0.wrapping_add(1);
            Encounter::new(self.last_owner)
        })
    }

    /// Adds an object that belongs to `script`, and gives its id. Fails if the script has `limit`
    /// objects already, or if the scene is full.
    pub fn add(
        &mut self,
        script: ScriptId,
        kind: ObjectKind,
        limit: usize,
    ) -> Result<ObjectId, FieldFull> {
        let is_crowded = self.objects.len() as i64 >= ObjectId::FIRST_SHOT / 2;
        let encounter = self.encounter(script);
        if is_crowded || encounter.objects >= limit {
            return Err(FieldFull);
        }
        encounter.objects += 1;
        let owner = encounter.owner;
        let id = loop {
            self.last_object = (self.last_object + 1) % ObjectId::FIRST_SHOT;
            let id = ObjectId(self.last_object);
            if id > ObjectId::PLAYER && !self.objects.contains_key(&id) {
                break id;
            }
        };
        self.enemies.extend(matches!(kind, ObjectKind::Enemy(_)).then_some(id));
        self.objects.insert(id, Object { owner, kind });
        Ok(id)
    }

    /// Adds an enemy at the origin, within `limit` as for [`add`](Self::add). The enemy does
    /// nothing until its body is registered.
    pub fn add_enemy(
        &mut self,
        script: ScriptId,
        is_boss: bool,
        life: f64,
        limit: usize,
    ) -> Result<ObjectId, FieldFull> {
        let still = Launch::new(DVec2::ZERO, Motion::straight(0.0, 0.0));
        let body = self.bodies.fire(&Launch { may_leave: true, is_inert: true, ..still })?;
        let enemy = ObjectKind::Enemy(Box::new(Enemy::new(body, is_boss, life)));
        self.add(script, enemy, limit).inspect_err(|_| self.bodies.delete(body))
    }

    /// Adds an inert [`ObjectKind::Mover`] at the origin, within `limit` as for [`add`](Self::add).
    pub fn add_mover(&mut self, script: ScriptId, limit: usize) -> Result<ObjectId, FieldFull> {
        let still = Launch::new(DVec2::ZERO, Motion::straight(0.0, 0.0));
        let body = self.bodies.fire(&Launch { may_leave: true, is_inert: true, ..still })?;
        self.add(script, ObjectKind::Mover(body), limit).inspect_err(|_| self.bodies.delete(body))
    }

    /// Gives `heir` those of a script's objects that `passes` accepts, so that they outlive it.
    pub fn bequeath(
        &mut self,
        script: ScriptId,
        heir: ScriptId,
        passes: impl Fn(&ObjectKind) -> bool,
    ) {
        let (old, new, mut count) = (self.encounter(script).owner, self.encounter(heir).owner, 0);
        for object in
            self.objects.values_mut().filter(|object| object.owner == old && passes(&object.kind))
        {
            (object.owner, count) = (new, count + 1);
        }
        self.encounter(script).objects -= count;
        self.encounter(heir).objects += count;
    }

    /// The enemy that `id` names, if it names one.
    pub fn enemy(&mut self, id: ObjectId) -> Option<&mut Enemy> {
        match &mut self.objects.get_mut(&id)?.kind {
            ObjectKind::Enemy(enemy) => Some(enemy),
            _ => None,
        }
    }

    /// Every enemy that has not been deleted, oldest first, whether or not it is registered or has
    /// any life left.
    pub fn living_enemies(&self) -> impl Iterator<Item = (ObjectId, Owner, &Enemy)> {
        self.enemies.iter().filter_map(|&id| match self.objects.get(&id)? {
            Object { owner, kind: ObjectKind::Enemy(enemy) } => Some((id, *owner, &**enemy)),
            _ => None,
        })
    }

    /// The field that moves a shot or an enemy, and its id there.
    #[inline]
    pub fn place_of(&mut self, id: ObjectId) -> (&mut Field, ShotId) {
        match (id.0 < ObjectId::FIRST_SHOT).then(|| self.objects.get(&id)?.kind.body()).flatten() {
            Some(body) => (&mut self.bodies, body),
            None => (&mut self.field, id.as_shot()),
        }
    }

    /// The shot that `id` names, or an enemy's body, through which to move either.
    #[inline]
    pub fn mover(&mut self, id: ObjectId) -> Option<ShotMut<'_>> {
        let (field, id) = self.place_of(id);
        field.get(id)
    }

    /// Where the player, a shot, an enemy or an effect is. Gives `None` for any other id.
    pub fn position(&mut self, id: ObjectId) -> Option<DVec2> {
        match self.objects.get(&id) {
            _ if id == ObjectId::PLAYER => Some(self.field.player.position),
            Some(Object { kind: ObjectKind::Effect(position), .. }) => Some(position.truncate()),
            _ => self.mover(id).map(|mover| mover.position()),
        }
    }

    /// Whether `id` names the player, or a shot or an object that has not gone.
    pub fn exists(&mut self, id: ObjectId) -> bool {
        id == ObjectId::PLAYER
            || self.field.get(id.as_shot()).is_some()
            || self.objects.contains_key(&id)
    }

    /// Deletes a shot or an object. Does nothing if `id` names the player, or nothing.
    pub fn delete(&mut self, id: ObjectId) {
        self.field.delete(id.as_shot());
        let Some(Object { owner, kind }) = self.objects.remove(&id) else { return };
        kind.body().into_iter().for_each(|body| self.bodies.delete(body));
        let owners = self.encounters.values_mut().find(|encounter| encounter.owner == owner);
        owners.into_iter().for_each(|encounter| encounter.objects -= 1);
    }

    /// Deletes the encounter, objects and inert shots of a script that has ended. Its shots in
    /// flight stay, unless it has asked otherwise.
    pub(crate) fn close(&mut self, script: ScriptId) {
        let Some(Encounter { owner, deletes_shots, .. }) = self.encounters.remove(&script) else {
            return;
        };
        let objects =
            self.objects.iter().filter(|(_, object)| object.owner == owner).map(|(&id, _)| id);
        let shots = self.field.owned_by(owner, deletes_shots).map(ObjectId::from);
        objects.chain(shots).collect::<Vec<_>>().into_iter().for_each(|id| self.delete(id));
    }

    /// Whether a tick would change nothing that a script could see.
    pub fn is_still(&self) -> bool {
        self.field.alive() == 0
            && self.enemies.is_empty()
            && self.time_left().is_none()
            && self.play.is_still()
    }

    /// Moves the enemies and then the shots, and adds what touches the player to `contacts`.
    pub fn tick(&mut self, contacts: &mut Vec<Contact>) {
        self.ticks += 1;
        self.field.now = self.ticks as u32;
        self.bodies.player.position = self.field.player.position;
        self.bodies.targets = self.locate(&self.bodies.targets.keys().copied().collect::<Vec<_>>());
        self.bodies.tick(&mut Vec::new());
        self.release_offspring();
        self.carry_followers();
        self.field.targets = self.locate(&self.field.targets.keys().copied().collect::<Vec<_>>());
        let (before, was_vulnerable) = (contacts.len(), self.field.player.is_vulnerable);
        self.field.player.is_vulnerable &= !(self.may_shield_player && self.play.is_shielded());
        self.field.tick(contacts);
        self.catch_up_followers();
        self.tick_enemies(contacts);
        self.field.player.is_vulnerable = was_vulnerable;
        let is_hit = self.play.tick(&self.field, &contacts[before..]);
        self.dismiss_lesser_enemies();
        let mut timed_out = Vec::new();
        for encounter in self.encounters.values_mut() {
            encounter.player_hits =
                encounter.player_hits.saturating_add((is_hit && !self.has_own_player).into());
            timed_out.extend(encounter.count_down().then_some(encounter.owner));
        }
        let beaten = self
            .living_enemies()
            .filter(|(_, owner, enemy)| enemy.is_boss && timed_out.contains(owner));
        for id in beaten.map(|(id, ..)| id).collect::<Vec<_>>() {
            self.enemy(id).into_iter().for_each(|boss| boss.life = 0.0);
        }
    }

    /// The position of each of `ids` that still has one.
    fn locate(&mut self, ids: &[ObjectId]) -> BTreeMap<ObjectId, DVec2> {
        ids.iter().filter_map(|&id| Some((id, self.position(id)?))).collect()
    }

    /// Counts down each waiting offspring, lets go those that are due, and deletes those whose
    /// parent has gone.
    fn release_offspring(&mut self) {
        let field = &mut self.field;
        self.offspring.retain(|child, offspring| {
            let parent = field
                .get(offspring.parent.as_shot())
                .map(|p| (p.position(), p.motion().angle(), p.form().angle(), p.is_inert()));
            match (parent, field.get(child.as_shot())) {
                (Some((.., true)), Some(_)) => return true,
                (Some(_), Some(_)) if offspring.ticks_left > 0 => {
                    offspring.ticks_left -= 1;
                    return true;
                }
                (Some((from, heading, beam, _)), Some(mut shot)) => {
                    // A straight laser lets go along its beam, and turns the shot with it.
                    if let (Some(beam), Motion::Polar { along, angle, turn }) =
                        (beam, shot.motion())
                    {
                        shot.set_motion(Motion::Polar { along, angle: angle + beam, turn });
                    }
                    let offset =
                        direction(beam.unwrap_or(heading) + offspring.angle) * offspring.distance;
                    shot.set_position(from + offset + shot.position());
                    field.register(child.as_shot());
                }
                _ => field.delete(child.as_shot()),
            }
            false
        });
    }

    /// Ends the tick for each enemy, adds its hit on the player to `contacts`, and forgets the
    /// enemies that have been deleted.
    fn tick_enemies(&mut self, contacts: &mut Vec<Contact>) {
        let player = self.field.player;
        self.enemies.retain(|id| {
            let Some(Object { kind: ObjectKind::Enemy(enemy), .. }) = self.objects.get_mut(id)
            else {
                return false;
            };
            let body = self.bodies.get(enemy.body).filter(|body| !body.is_inert());
            let rammed = enemy.end_tick(body.map(|body| body.position()), &player);
            contacts.extend(rammed.map(|position| Contact {
                touch: Touch::Hit,
                position,
                by: *id,
            }));
            true
        });
    }

    /// The registered enemies, oldest first.
    pub fn enemies(&self) -> impl Iterator<Item = EnemyView<'_>> {
        self.living_enemies().filter_map(|(id, _, enemy)| enemy.view(id))
    }

    /// Damages the oldest enemy that has a weak spot which a player's `shot` touches. Gives `true` if
    /// there is one.
    pub fn strike(&mut self, shot: Circle, damage: f64) -> bool {
        let mut open = self.living_enemies().filter(|(.., enemy)| enemy.is_open_to(shot));
        let struck = open.next().map(|(id, ..)| id);
        drop(open);
        struck.and_then(|id| self.enemy(id)).map(|enemy| enemy.take(damage, false)).is_some()
    }

    /// The ticks left of the time limit of the first script that has one.
    pub fn time_left(&self) -> Option<u32> {
        self.encounters.values().find_map(|encounter| encounter.timer.map(|timer| timer.left))
    }

    /// An empty scene with what the game has set in this one.
    pub fn emptied(&self) -> Self {
        let Field { size, player, capacity, ref sheet, .. } = self.field;
        let field =
            Field { size, player, capacity, sheet: sheet.of_the_game(), ..Field::default() };
        Self {
            field,
            given_area: self.given_area,
            may_shield_player: self.may_shield_player,
            ..Self::default()
        }
    }

    /// Deletes every shot that is not inert.
    pub fn clear_shots(&mut self) {
        self.field.ids().collect::<Vec<_>>().into_iter().for_each(|id| self.field.delete(id));
    }
}
