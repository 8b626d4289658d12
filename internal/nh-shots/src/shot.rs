//! One shot. What every tick reads is in its `Body`, and the rest is apart in its `Detail`.
//!
//! A shot that flies straight at a steady speed is coasting: a tick just adds its velocity to its
//! position. Anything more, such as a delay, a turn or a waiting change, makes it busy, and a tick
//! then runs `Detail::advance`. So whatever edits a detail must work out the body's `State` again.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2};

use crate::graphic::{Graphic, Restyle};
use crate::ids::{ObjectId, Owner, SLOT_BITS, ShotId};
use crate::laser::{Form, Laser};
use crate::motion::{Change, Motion, bearing};

/// Where the objects are that changes aim at.
pub(crate) type Targets = BTreeMap<ObjectId, DVec2>;

/// How many ticks a shot takes to fade out.
pub(crate) const FADE_TICKS: u8 = 30;

impl ShotId {
    pub(crate) fn new(slot: u32, generation: u32) -> Self {
        Self(i64::from(generation) << SLOT_BITS | i64::from(slot))
    }

    /// The generation in the id, or `None` for a number that no shot could have.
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
    /// The ticks for which the shot is still and harmless at first.
    pub delay: u32,
    /// The ticks that the shot lasts after its delay, if there is a limit. A straight laser then
    /// fades, and anything else vanishes.
    pub life: Option<u32>,
    /// Whether the shot stays when it is far outside the field.
    pub may_leave: bool,
    /// Whether the shot starts inert: it does nothing, and is not counted, until it is registered.
    pub is_inert: bool,
}

impl Launch {
    /// A red ball with no delay and no limit to its life.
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

/// How much a tick has to do for a shot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// The shot only moves by its velocity, so a tick need not look at its detail.
    Coasting,
    /// The shot has more to it than a velocity, so a tick must advance its detail.
    Busy,
    /// The shot waits to be registered. It does not move, show or hit.
    Inert,
    /// The shot has been deleted, and a tick is to remove its body.
    Gone,
}

/// The part of a shot that every tick reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) position: DVec2,
    pub(crate) velocity: DVec2,
    /// A unit vector that points the way the shot is drawn.
    pub(crate) facing: Vec2,
    /// The hit radius of the shot's shape.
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
        (self.graphic, self.radius) = (graphic, graphic.hit_radius());
    }

    /// Whether the shot is neither inert nor gone.
    #[inline]
    pub(crate) fn is_flying(&self) -> bool {
        matches!(self.state, State::Coasting | State::Busy)
    }

    /// Whether the shot's position lies between the two corners. NaN is outside everything.
    #[inline]
    pub(crate) fn is_within(&self, [least, most]: [DVec2; 2]) -> bool {
        self.position.cmpge(least).all() && self.position.cmple(most).all()
    }
}

/// The part of a shot that a tick can skip while the shot is coasting.
#[derive(Debug)]
pub(crate) struct Detail {
    pub(crate) motion: Motion,
    pub(crate) delay: u32,
    pub(crate) life: Option<u32>,
    /// The ticks left of the shot's fade, if it is fading.
    pub(crate) fade: Option<u8>,
    pub(crate) may_leave: bool,
    pub(crate) is_inert: bool,
    pub(crate) resists_clearing: bool,
    pub(crate) graphic_number: i32,
    /// The tick in which the shot was made.
    pub(crate) born: u32,
    /// Whether the shot moves while it is delayed.
    pub(crate) is_eager: bool,
    pub(crate) owner: Owner,
    /// The object whose bearing the shot's next move adds to its angle.
    pub(crate) target: Option<ObjectId>,
    /// How many moves the shot has made while busy. That is enough to time its changes, since a
    /// shot is busy while a change waits.
    pub(crate) moves: u64,
    /// The waiting changes, by the value of `moves` at which each is due.
    pub(crate) changes: BTreeMap<u64, (Change, Restyle)>,
    pub(crate) laser: Option<Box<Laser>>,
    /// How much of the field's capacity the shot takes.
    pub(crate) weight: usize,
}

/// The two parts of a new shot.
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
        born: 0,
        is_eager: false,
        owner: Owner::default(),
        target: None,
        moves: 0,
        changes: BTreeMap::new(),
        laser,
        weight,
    };
    let (radius, state) = (graphic.hit_radius(), detail.state());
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
    /// The state that a shot with this detail is in, unless it has gone.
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

    /// Runs one tick of a busy shot, in Danmakufu's order: any change that is due, then the move,
    /// then the timers. Leaves the shot's new state in `body`.
    pub(crate) fn advance(
        &mut self,
        body: &mut Body,
        bounds: [DVec2; 2],
        // Where the player is, for a change that aims.
        player: DVec2,
        targets: &Targets,
    ) {
        if self.delay == 0 || self.is_eager {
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

/// A living shot, borrowed from its field to be read or changed.
#[derive(Debug)]
pub struct ShotMut<'a> {
    pub(crate) body: &'a mut Body,
    pub(crate) detail: &'a mut Detail,
    pub(crate) player: DVec2,
}

impl ShotMut<'_> {
    /// Where the shot is. For a laser, this is where its head is.
    pub fn position(&self) -> DVec2 {
        self.body.position
    }

    /// How the shot moves.
    pub fn motion(&self) -> Motion {
        self.detail.motion
    }

    /// Puts the shot at `position` at once.
    pub fn set_position(&mut self, position: DVec2) {
        self.body.position = position;
        self.detail.laser.iter_mut().for_each(|laser| laser.place(position));
    }

    /// Replaces the shot's movement.
    #[inline]
    pub fn set_motion(&mut self, motion: Motion) {
        self.detail.motion = motion;
        self.body.steer(&motion);
        // A shot that is steered in every tick is spared reading the rest of its detail.
        if self.body.state != State::Coasting || !motion.is_steady() {
            self.body.state = self.detail.state();
        }
    }

    /// Makes the shot harmless, and deletes it after 30 ticks.
    pub fn fade(&mut self) {
        self.edit(|detail| _ = detail.fade.get_or_insert(FADE_TICKS));
    }

    /// Edits the detail, and keeps the body's state in step with it.
    fn edit(&mut self, edit: impl FnOnce(&mut Detail)) {
        edit(self.detail);
        self.body.state = self.detail.state();
    }

    /// Whether the shot is a bullet or a laser, with a laser's measurements.
    pub fn form(&self) -> Form {
        self.detail.laser.as_ref().map_or(Form::Bullet, |laser| laser.form)
    }

    /// Whether the shot is neither inert, delayed nor fading.
    pub fn is_live(&self) -> bool {
        !self.detail.is_inert && !self.detail.is_harmless()
    }

    /// How far `point` is from the part of the shot that hits, with a bullet's radius scaled.
    pub fn gap(&self, point: DVec2, scale: f64) -> f64 {
        let bullet = || self.body.position.distance(point) - f64::from(self.body.radius) * scale;
        self.detail.laser.as_ref().map_or_else(bullet, |laser| laser.gap(point))
    }

    /// Notes that the shot has grazed, and gives whether it had before.
    pub fn replace_grazed(&mut self, has_grazed: bool) -> bool {
        std::mem::replace(&mut self.body.has_grazed, has_grazed)
    }

    /// Sets whether the shot moves while it is delayed.
    pub fn set_eager(&mut self, is_eager: bool) {
        self.detail.is_eager = is_eager;
    }

    /// The width of the part of a laser that hits.
    pub fn hit_width(&self) -> Option<f64> {
        self.detail.laser.as_ref().map(|laser| laser.hit_width.unwrap_or(laser.form.width() / 2.0))
    }

    /// Sets the pixels at a laser's base and at its tip that do not hit.
    pub fn set_harmless_ends(&mut self, ends: [f64; 2]) {
        self.detail.laser.iter_mut().for_each(|laser| laser.harmless_ends = Some(ends));
    }

    /// Whether the shot waits to be registered.
    pub fn is_inert(&self) -> bool {
        self.detail.is_inert
    }

    pub(crate) fn set_inert(&mut self, is_inert: bool) {
        self.edit(|detail| detail.is_inert = is_inert);
    }

    /// The ticks that are left of the shot's delay.
    pub fn delay(&self) -> u32 {
        self.detail.delay
    }

    /// The number by which Danmakufu script knows the shot's look, or 0 if it was given none.
    pub fn graphic_number(&self) -> i32 {
        self.detail.graphic_number
    }

    /// Whether the shot is spared when Danmakufu script clears `TYPE_SHOT`. A laser starts so, and
    /// a bullet does not.
    pub fn resists_clearing(&self) -> bool {
        self.detail.resists_clearing
    }

    /// Sets whether the shot is spared when Danmakufu script clears `TYPE_SHOT`.
    pub fn set_resists_clearing(&mut self, resists: bool) {
        self.detail.resists_clearing = resists;
    }

    /// Marks the shot as a script's. When that script ends, the shot is deleted if it is inert, or
    /// if the script has asked for its shots to go.
    pub fn set_owner(&mut self, owner: Owner) {
        self.detail.owner = owner;
    }

    /// Sets whether the shot can hit and graze the player.
    pub fn set_can_hit(&mut self, can_hit: bool) {
        self.body.can_hit = can_hit;
    }

    /// Sets the width of the part of a laser that hits. Does nothing to a bullet.
    pub fn set_hit_width(&mut self, width: f64) {
        self.detail.laser.iter_mut().for_each(|laser| laser.hit_width = Some(width));
    }

    /// Sets whether the shot stays when it is far outside the field.
    pub fn set_may_leave(&mut self, may_leave: bool) {
        self.edit(|detail| detail.may_leave = may_leave);
    }

    /// Sets how many more ticks the shot lasts, not counting its delay. A straight laser then
    /// fades, and anything else vanishes.
    pub fn set_life(&mut self, ticks: u32) {
        self.edit(|detail| detail.life = Some(ticks));
    }

    /// Holds the shot still and harmless for `ticks`.
    pub fn set_delay(&mut self, ticks: u32) {
        self.edit(|detail| detail.delay = ticks);
    }

    /// Applies a change after `moves` more moves, or at once if that is 0. The caller must have
    /// reserved its weight.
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
