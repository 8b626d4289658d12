//! Every shot, in the order they were fired, and the tick that moves them.
//!
//! The bodies of the shots are packed in one list, oldest first, so a tick is one pass over it that
//! also closes the gaps. Since a body moves within that list, a shot's id names a slot instead, and
//! the slot says where the body is now. A slot is used again after its shot has gone, with a new
//! generation, so an old id finds nothing.
//!
//! The field's capacity is counted in weight: a plain bullet weighs 1, and a laser or a shot with
//! waiting changes weighs more.

use glam::DVec2;

use crate::graphic::Restyle;
use crate::ids::{ObjectId, Owner, SLOT_BITS, ShotId};
use crate::laser::Form;
use crate::motion::Change;
use crate::sheet::Sheet;
use crate::shot::{self, Body, Detail, Launch, ShotMut, State, Targets};

/// Unless a script says otherwise, a shot is deleted when it is further than this outside the
/// field.
const MARGIN: f64 = 64.0;
/// What a shot's first waiting change counts as, in shots. Its map takes room for several.
const FIRST_CHANGE_WEIGHT: usize = 4;

/// What shots aim at and hit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Player {
    pub position: DVec2,
    pub hit_radius: f64,
    pub graze_radius: f64,
    /// Whether shots can hit and graze the player.
    pub is_vulnerable: bool,
}

/// How close a shot has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touch {
    /// The shot has hit the player. A bullet hits once, and flies on; a laser hits again in every
    /// tick.
    Hit,
    /// The shot has come within the graze radius without hitting. Each shot grazes only once.
    Graze,
}

/// A shot or an enemy has touched the player.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Contact {
    pub touch: Touch,
    pub position: DVec2,
    /// The shot or the enemy.
    pub by: ObjectId,
}

/// There is no room for another shot, change or object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldFull;

/// Leads from a shot's id to its body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// Rises each time the slot is freed, so that an old id no longer matches.
    pub(crate) generation: u32,
    /// The body's position in `Field::bodies`.
    pub(crate) index: u32,
}

/// The place where shots fly. Its origin is its top left.
#[derive(Debug)]
pub struct Field {
    /// The field's width and height in pixels. They start as 384 by 448.
    pub size: DVec2,
    /// The player, who starts where Danmakufu's does, and is not vulnerable at first.
    pub player: Player,
    /// The most shots that the field holds, up to about four million. Waiting changes count toward
    /// it too, and a laser counts as several shots.
    pub capacity: usize,
    /// The shapes that are pictures: the game's own, and those that scripts have loaded.
    pub sheet: Sheet,
    /// How far a shot may go past the field's top left, and past its bottom right, before it is
    /// deleted.
    pub margins: [DVec2; 2],
    /// Where the objects are that changes aim at. Add an object with any position: the scene finds
    /// each one again before it moves the shots.
    pub targets: Targets,
    /// Every shot's body, oldest first. A deleted shot's stays until the next tick.
    pub(crate) bodies: Vec<Body>,
    /// Every shot's detail, indexed by slot.
    pub(crate) details: Vec<Detail>,
    pub(crate) slots: Vec<Slot>,
    /// The slots that hold no shot. The last is used first.
    pub(crate) free: Vec<u32>,
    /// How much of the capacity is taken.
    pub(crate) weight: usize,
    /// How many of the bodies have been deleted since the last tick.
    pub(crate) deleted: usize,
    /// How many of the bodies are inert.
    pub(crate) inert: usize,
    pub(crate) fired: u64,
    /// The scene's tick, by which shots are dated. It wraps around.
    pub(crate) now: u32,
}

impl Default for Field {
    fn default() -> Self {
        Self {
            size: DVec2::new(384.0, 448.0),
            player: Player {
                position: DVec2::new(192.0, 416.0),
                hit_radius: 1.0,
                graze_radius: 20.0,
                is_vulnerable: false,
            },
            capacity: 500_000,
            sheet: Sheet::default(),
            margins: [DVec2::splat(MARGIN); 2],
            targets: Targets::new(),
            bodies: Vec::new(),
            details: Vec::new(),
            slots: Vec::new(),
            free: Vec::new(),
            weight: 0,
            deleted: 0,
            inert: 0,
            fired: 0,
            now: 0,
        }
    }
}

impl Field {
    /// How many shots there are, apart from inert ones.
    pub fn alive(&self) -> usize {
        self.bodies.len() - self.deleted - self.inert
    }

    /// How many shots have ever been fired. An inert shot counts once it is registered.
    pub fn fired(&self) -> u64 {
        self.fired
    }

    /// Takes one shot off the count of those fired, as for the player's own.
    pub fn discount(&mut self) {
        self.fired = self.fired.saturating_sub(1);
    }

    /// Takes `weight` of the capacity, if that much is left.
    pub(crate) fn reserve(&mut self, weight: usize) -> Result<(), FieldFull> {
        let total = self.weight.saturating_add(weight);
        (total <= self.capacity.min(1 << SLOT_BITS)).then(|| self.weight = total).ok_or(FieldFull)
    }

    /// Adds a shot, and gives its id. The shot first moves in the next [`Field::tick`].
    pub fn fire(&mut self, launch: &Launch) -> Result<ShotId, FieldFull> {
        let weight = launch.form.weight() + launch.graphic.scale.weight() - 1;
        self.reserve(weight)?;
        let (slot, index) =
            (self.free.pop().unwrap_or(self.slots.len() as u32), self.bodies.len() as u32);
        let (body, mut detail) = shot::launch(slot, weight, launch);
        detail.born = self.now;
        self.bodies.push(body);
        if launch.is_inert {
            self.inert += 1
        } else {
            self.fired += 1
        }
        match self.slots.get_mut(slot as usize) {
            Some(reused) => (reused.index, self.details[slot as usize]) = (index, detail),
            None => {
                self.slots.push(Slot { generation: 1, index });
                self.details.push(detail);
            }
        }
        Ok(self.id(slot))
    }

    /// The id of the shot in `slot`, or if the slot is free, of the next shot to use it.
    pub(crate) fn id(&self, slot: u32) -> ShotId {
        ShotId::new(slot, self.slots[slot as usize].generation)
    }

    /// The shot that `id` names, unless it has gone.
    #[inline]
    pub fn get(&mut self, id: ShotId) -> Option<ShotMut<'_>> {
        let (slot, at) = (self.slots.get(id.slot())?, id.slot() as u32);
        let body = self.bodies.get_mut(slot.index as usize);
        let body = body.filter(|body| {
            ShotId::new(at, slot.generation) == id && body.slot == at && body.state != State::Gone
        })?;
        Some(ShotMut { body, detail: &mut self.details[id.slot()], player: self.player.position })
    }

    /// Changes a shot's movement and look after `moves` more moves, or at once if that is 0. Of two
    /// changes that are due in one tick, the one added later replaces the other. Does nothing if
    /// the shot has gone.
    pub fn change(
        &mut self,
        id: ShotId,
        moves: u32,
        change: Change,
        graphic: Restyle,
    ) -> Result<(), FieldFull> {
        let Some(is_first) = self.get(id).map(|shot| shot.detail.changes.is_empty()) else {
            return Ok(());
        };
        let weight = match moves {
            0 => 0,
            _ if is_first => FIRST_CHANGE_WEIGHT,
            _ => 1,
        };
        self.reserve(weight)?;
        if let Some(mut shot) = self.get(id) {
            shot.detail.weight += weight;
            shot.schedule(moves, change, graphic);
        }
        Ok(())
    }

    /// Deletes a shot at once. The capacity that it took is free after the next tick.
    pub fn delete(&mut self, id: ShotId) {
        if let Some(was) =
            self.get(id).map(|shot| std::mem::replace(&mut shot.body.state, State::Gone))
        {
            self.deleted += 1;
            self.inert -= usize::from(was == State::Inert);
        }
    }

    /// Registers an inert shot, so that it starts to move and to hit. Does nothing to any other
    /// shot.
    pub fn register(&mut self, id: ShotId) {
        if self.get(id).filter(ShotMut::is_inert).map(|mut shot| shot.set_inert(false)).is_some() {
            (self.inert, self.fired) = (self.inert - 1, self.fired + 1);
        }
    }

    /// Makes a shot inert, as if it had not been fired. Gives `true` if the shot exists.
    pub fn hold_back(&mut self, id: ShotId) -> bool {
        if self
            .get(id)
            .filter(|shot| !shot.is_inert())
            .map(|mut shot| shot.set_inert(true))
            .is_some()
        {
            (self.inert, self.fired) = (self.inert + 1, self.fired.saturating_sub(1));
        }
        self.get(id).is_some()
    }

    /// Gives a laser another size or angle.
    pub fn reform(&mut self, id: ShotId, form: Form) -> Result<(), FieldFull> {
        let Some(old) = self.get(id).map(|shot| shot.form().weight()) else { return Ok(()) };
        self.reserve(form.weight().saturating_sub(old))?;
        self.weight -= old.saturating_sub(form.weight());
        if let Some(ShotMut { body, detail, .. }) = self.get(id) {
            detail.weight = detail.weight - old + form.weight();
            if let Some(laser) = &mut detail.laser {
                laser.form = form;
                laser.place(body.position);
            }
        }
        Ok(())
    }

    /// The id of every shot that is not inert, oldest first.
    pub fn ids(&self) -> impl Iterator<Item = ShotId> {
        self.ids_where(|_| true)
    }

    /// How many shots a search of the field goes through. This includes inert shots, and those
    /// deleted since the last tick.
    pub fn slot_count(&self) -> usize {
        self.bodies.len()
    }

    /// The id of every shot that is not inert and whose position `is_at` accepts, oldest first.
    pub fn ids_where(&self, is_at: impl Fn(DVec2) -> bool) -> impl Iterator<Item = ShotId> {
        let flying = self.bodies.iter().filter(|body| body.is_flying());
        flying.filter(move |body| is_at(body.position)).map(|body| self.id(body.slot))
    }

    /// The inert shots of `owner`, or with `flying_too`, all of its shots.
    pub(crate) fn owned_by(&self, owner: Owner, flying_too: bool) -> impl Iterator<Item = ShotId> {
        let bodies =
            self.bodies.iter().filter(move |body| flying_too || body.state == State::Inert);
        bodies
            .filter(move |body| self.details[body.slot as usize].owner == owner)
            .map(|body| self.id(body.slot))
    }

    /// Moves every shot, deletes those that are done, and adds those that touch the player to
    /// `contacts`.
    pub fn tick(&mut self, contacts: &mut Vec<Contact>) {
        let (bounds, player) = ([-self.margins[0], self.size + self.margins[1]], self.player);
        let reach = player.graze_radius.max(player.hit_radius);
        let (mut bodies, mut kept) = (std::mem::take(&mut self.bodies), 0);
        for at in 0..bodies.len() {
            let body = &mut bodies[at];
            let mut is_near = false;
            if body.state == State::Coasting {
                body.position += body.velocity;
                body.state = if body.is_within(bounds) { State::Coasting } else { State::Gone };
                is_near = body.position.distance_squared(player.position)
                    <= (reach + f64::from(body.radius)).powi(2);
            } else if body.state == State::Busy {
                let detail = &mut self.details[body.slot as usize];
                detail.advance(body, bounds, player.position, &self.targets);
                is_near = !detail.is_harmless();
                if body.state == State::Coasting {
                    let own = body.graphic.scale.weight().min(detail.weight);
                    self.weight -= std::mem::replace(&mut detail.weight, own) - own;
                }
            }
            if is_near && player.is_vulnerable && body.can_hit && body.state != State::Gone {
                contacts.extend(self.touch(body));
            }
            if body.state == State::Gone {
                self.release(body.slot);
            } else {
                if kept != at {
                    self.slots[body.slot as usize].index = kept as u32;
                    bodies[kept] = bodies[at];
                }
                kept += 1;
            }
        }
        bodies.truncate(kept);
        (self.bodies, self.deleted) = (bodies, 0);
    }

    /// Tests whether a shot hits or grazes the player, and notes on its body that it has.
    fn touch(&self, body: &mut Body) -> Option<Contact> {
        let (laser, player) = (self.details[body.slot as usize].laser.as_ref(), &self.player);
        let gap = laser.map_or_else(
            || body.position.distance(player.position) - f64::from(body.radius),
            |laser| laser.gap(player.position),
        );
        let touch = if gap <= player.hit_radius {
            body.can_hit = laser.is_some();
            Touch::Hit
        } else if gap <= player.graze_radius && !std::mem::replace(&mut body.has_grazed, true) {
            Touch::Graze
        } else {
            return None;
        };
        Some(Contact { touch, position: body.position, by: self.id(body.slot).into() })
    }

    /// Frees the slot and the capacity of a shot that has gone.
    fn release(&mut self, slot: u32) {
        let (detail, generation) =
            (&mut self.details[slot as usize], &mut self.slots[slot as usize].generation);
        (detail.laser, detail.changes) = Default::default();
        *generation = *generation % (i32::MAX as u32) + 1;
        self.weight -= detail.weight;
        self.free.push(slot);
    }
}
