//! One shot. What every tick reads is in its `Body`, and the rest is apart in its `Detail`.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2};

use crate::graphic::{Graphic, Restyle};
use crate::ids::{ObjectId, Owner, SLOT_BITS, ShotId};
use crate::laser::{Form, Laser};
use crate::motion::{Change, Motion, bearing};

/// Where the objects are that changes aim at.
pub(crate) type Targets = BTreeMap<ObjectId, DVec2>;

pub(crate) const FADE_TICKS: u8 = 30;

impl ShotId {
    pub(crate) fn new(slot: u32, generation: u32) -> Self {
        Self(i64::from(generation) << SLOT_BITS | i64::from(slot))
    }

    /// None for a number that no shot could have.
    pub(crate) fn generation(self) -> Option<u32> {
        i32::try_from(self.0 >> SLOT_BITS)
            .ok()
            .filter(|&generation| generation > 0)
            .map(|generation| generation as u32)
    }

    pub(crate) fn slot(self) -> usize {
        (self.0 & ((1 << SLOT_BITS) - 1)) as usize
    }
}

/// All that a shot starts with.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Launch {
    pub position: DVec2,
    pub motion: Motion,
    pub graphic: Graphic,
    pub form: Form,
    /// Ticks for which it is still and harmless.
    pub delay: u32,
    /// Ticks that it lasts after its delay. A straight laser then fades, and anything else vanishes.
    pub life: Option<u32>,
    /// Whether it stays when it is far outside the field.
    pub may_leave: bool,
    /// It does nothing, and is not counted, until it is registered.
    pub is_inert: bool,
}

impl Launch {
    /// A red ball.
    pub fn new(position: DVec2, motion: Motion) -> Self {
        Self {
            position,
            motion,
            graphic: Graphic::default(),
            form: Form::Bullet,
            delay: 0,
            life: None,
            may_leave: false,
            is_inert: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// Its velocity is all there is to it, so a tick need not look at its detail.
    Coasting,
    Busy,
    Inert,
    Gone,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) position: DVec2,
    pub(crate) velocity: DVec2,
    pub(crate) facing: Vec2,
    pub(crate) radius: f32,
    pub(crate) slot: u32,
    pub(crate) graphic: Graphic,
    pub(crate) state: State,
    pub(crate) has_grazed: bool,
    pub(crate) can_hit: bool,
}

impl Body {
    #[inline]
    fn steer(&mut self, motion: &Motion) {
        let (velocity, facing) = motion.course();
        (self.velocity, self.facing) = (velocity, facing.as_vec2());
    }

    fn dress(&mut self, graphic: Graphic) {
        (self.graphic, self.radius) = (graphic, graphic.shape.hit_radius());
    }

    /// NaN is outside everything.
    #[inline]
    pub(crate) fn is_within(&self, [least, most]: [DVec2; 2]) -> bool {
        self.position.cmpge(least).all() && self.position.cmple(most).all()
    }
}

#[derive(Debug)]
pub(crate) struct Detail {
    pub(crate) motion: Motion,
    pub(crate) delay: u32,
    pub(crate) life: Option<u32>,
    pub(crate) fade: Option<u8>,
    pub(crate) may_leave: bool,
    pub(crate) is_inert: bool,
    pub(crate) resists_clearing: bool,
    pub(crate) graphic_number: i32,
    pub(crate) owner: Owner,
    /// The object whose bearing its next move adds to its angle.
    pub(crate) target: Option<ObjectId>,
    /// Counted only while it is busy, which it is while a change waits.
    pub(crate) moves: u64,
    /// By the number of moves after which each is due.
    pub(crate) changes: BTreeMap<u64, (Change, Restyle)>,
    pub(crate) laser: Option<Box<Laser>>,
    /// How much of the field's capacity it takes.
    pub(crate) weight: usize,
}

pub(crate) fn launch(slot: u32, weight: usize, launch: &Launch) -> (Body, Detail) {
    let Launch { position, motion, graphic, form, delay, life, may_leave, is_inert } = *launch;
    let (velocity, facing) = motion.course();
    let laser = Laser::new(form, position);
    let detail = Detail {
        motion,
        delay,
        life,
        fade: None,
        may_leave,
        is_inert,
        resists_clearing: laser.is_some(),
        graphic_number: 0,
        owner: Owner::default(),
        target: None,
        moves: 0,
        changes: BTreeMap::new(),
        laser,
        weight,
    };
    let (radius, state) = (graphic.shape.hit_radius(), detail.state());
    (
        Body {
            position,
            velocity,
            facing: facing.as_vec2(),
            radius,
            slot,
            graphic,
            state,
            has_grazed: false,
            can_hit: true,
        },
        detail,
    )
}

impl Detail {
    pub(crate) fn state(&self) -> State {
        let has_timers = self.delay > 0
            || self.life.is_some()
            || self.fade.is_some()
            || self.target.is_some()
            || !self.changes.is_empty();
        if self.is_inert {
            State::Inert
        } else if has_timers || self.may_leave || self.laser.is_some() || !self.motion.is_steady() {
            State::Busy
        } else {
            State::Coasting
        }
    }

    pub(crate) fn is_harmless(&self) -> bool {
        self.delay > 0 || self.fade.is_some()
    }

    fn apply(&mut self, body: &mut Body, (change, graphic): (Change, Restyle), player: DVec2) {
        self.motion = change.applied_to(&self.motion, player - body.position);
        match change {
            Change::Keep => {}
            Change::Polar { target, .. } => self.target = target.map(ObjectId),
            Change::Xy { .. } => self.target = None,
        }
        if change != Change::Keep {
            body.steer(&self.motion);
        }
        body.dress(graphic.applied_to(body.graphic));
        self.graphic_number = graphic.number.unwrap_or(self.graphic_number);
    }

    /// One tick, in Danmakufu's order.
    pub(crate) fn advance(
        &mut self,
        body: &mut Body,
        bounds: [DVec2; 2],
        player: DVec2,
        targets: &Targets,
    ) {
        if self.delay == 0 {
            if let Some(due) = self.changes.remove(&self.moves) {
                self.apply(body, due, player);
            }
            if let Some(&target) = self.target.take().and_then(|id| targets.get(&id))
                && let Motion::Polar { angle, .. } = &mut self.motion
            {
                *angle += bearing(target - body.position);
                body.steer(&self.motion);
            }
            if !self.motion.is_steady() {
                self.motion.advance();
                body.steer(&self.motion);
            }
            body.position += body.velocity;
            self.moves += 1;
            self.laser.iter_mut().for_each(|laser| laser.advance(body.position));
        }
        self.delay = self.delay.saturating_sub(1);
        self.fade = self.fade.map(|left| left.saturating_sub(1));
        let is_inside = self
            .laser
            .as_ref()
            .map_or_else(|| body.is_within(bounds), |laser| laser.may_overlap(bounds));
        let mut is_gone =
            !(is_inside || self.may_leave) || self.fade == Some(0) || !body.position.is_finite();
        match self.life.filter(|_| self.delay == 0) {
            Some(0) if self.laser.as_ref().is_some_and(|laser| laser.is_straight()) => {
                _ = self.fade.get_or_insert(FADE_TICKS)
            }
            Some(0) => is_gone = true,
            Some(left) => self.life = Some(left - 1),
            None => {}
        }
        body.state = if is_gone { State::Gone } else { self.state() };
    }
}

/// A living shot.
#[derive(Debug)]
pub struct ShotMut<'a> {
    pub(crate) body: &'a mut Body,
    pub(crate) detail: &'a mut Detail,
    pub(crate) player: DVec2,
}

impl ShotMut<'_> {
    /// Where it, or a laser's head, is.
    pub fn position(&self) -> DVec2 {
        self.body.position
    }

    /// How it moves.
    pub fn motion(&self) -> Motion {
        self.detail.motion
    }

    /// Moves it at once.
    pub fn set_position(&mut self, position: DVec2) {
        self.body.position = position;
        self.detail.laser.iter_mut().for_each(|laser| laser.place(position));
    }

    /// Replaces its movement.
    #[inline]
    pub fn set_motion(&mut self, motion: Motion) {
        self.detail.motion = motion;
        self.body.steer(&motion);
        // A shot that is steered in every tick is spared reading the rest of its detail.
        if self.body.state != State::Coasting || !motion.is_steady() {
            self.body.state = self.detail.state();
        }
    }

    /// Makes it harmless, and then deletes it after 30 ticks.
    pub fn fade(&mut self) {
        self.edit(|detail| _ = detail.fade.get_or_insert(FADE_TICKS));
    }

    fn edit(&mut self, edit: impl FnOnce(&mut Detail)) {
        edit(self.detail);
        self.body.state = self.detail.state();
    }

    pub fn form(&self) -> Form {
        self.detail.laser.as_ref().map_or(Form::Bullet, |laser| laser.form)
    }

    pub(crate) fn is_inert(&self) -> bool {
        self.detail.is_inert
    }

    pub(crate) fn set_inert(&mut self, is_inert: bool) {
        self.edit(|detail| detail.is_inert = is_inert);
    }

    pub fn delay(&self) -> u32 {
        self.detail.delay
    }

    pub fn graphic_number(&self) -> i32 {
        self.detail.graphic_number
    }

    pub fn resists_clearing(&self) -> bool {
        self.detail.resists_clearing
    }

    pub fn set_resists_clearing(&mut self, resists: bool) {
        self.detail.resists_clearing = resists;
    }

    pub fn set_owner(&mut self, owner: Owner) {
        self.detail.owner = owner;
    }

    pub fn set_can_hit(&mut self, can_hit: bool) {
        self.body.can_hit = can_hit;
    }

    pub fn set_hit_width(&mut self, width: f64) {
        self.detail.laser.iter_mut().for_each(|laser| laser.hit_width = Some(width));
    }

    pub fn set_may_leave(&mut self, may_leave: bool) {
        self.edit(|detail| detail.may_leave = may_leave);
    }

    pub fn set_life(&mut self, ticks: u32) {
        self.edit(|detail| detail.life = Some(ticks));
    }

    pub fn set_delay(&mut self, ticks: u32) {
        self.edit(|detail| detail.delay = ticks);
    }

    pub(crate) fn schedule(&mut self, moves: u32, change: Change, graphic: Restyle) {
        match moves {
            0 => self.detail.apply(self.body, (change, graphic), self.player),
            _ => {
                _ = self
                    .detail
                    .changes
                    .insert(self.detail.moves + u64::from(moves), (change, graphic))
            }
        }
        self.body.state = self.detail.state();
    }
}
