//! A field in a snapshot: its shots, with the ids that scripts know them by.

use glam::DVec2;
use nh_core::raw::saving::is_default;
use serde::{Deserialize, Serialize};

use super::looks::Renumbering;
use super::{Checked, LATEST, require};
use crate::field::{Field, Slot};
use crate::graphic::{Graphic, Restyle};
use crate::ids::{ObjectId, Owner, ShotId};
use crate::laser::{Form, Laser};
use crate::motion::{Change, Motion};
use crate::shot::{self, Body, Detail, FADE_TICKS, Launch, State};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedField {
    margins: [DVec2; 2],
    fired: u64,
    /// The objects that changes aim at.
    targets: Vec<ObjectId>,
    /// The ids that the next shots will have, last first.
    free: Vec<ShotId>,
    /// The shots, oldest first.
    shots: Vec<Shot>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Shot {
    id: ShotId,
    at: DVec2,
    motion: Motion,
    graphic: Graphic,
    #[serde(default, skip_serializing_if = "is_default")]
    graphic_number: i32,
    #[serde(default, skip_serializing_if = "is_default")]
    born: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    is_eager: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    owner: Owner,
    #[serde(default, skip_serializing_if = "is_default")]
    delay: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    life: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    fade: Option<u8>,
    #[serde(default, skip_serializing_if = "is_default")]
    target: Option<ObjectId>,
    /// The waiting changes, each with the number of moves still to go before it.
    #[serde(default, skip_serializing_if = "is_default")]
    changes: Vec<(u32, Change, Restyle)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    laser: Option<Box<Laser>>,
    /// The capacity that the shot takes beyond the weight of its form.
    #[serde(default, skip_serializing_if = "is_default")]
    extra_weight: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    may_leave: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    resists_clearing: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    has_grazed: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    is_harmless: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    is_inert: bool,
    /// Whether the shot has been deleted since the last tick. It keeps its slot until the next.
    #[serde(default, skip_serializing_if = "is_default")]
    is_deleted: bool,
}

impl Shot {
    fn of(id: ShotId, body: &Body, detail: &Detail) -> Self {
        let changes = detail
            .changes
            .iter()
            .map(|(due, &(change, look))| ((due - detail.moves) as u32, change, look));
        let form = detail.laser.as_ref().map_or(Form::Bullet, |laser| laser.form);
        Self {
            id,
            at: body.position,
            motion: detail.motion,
            graphic: body.graphic,
            graphic_number: detail.graphic_number,
            born: detail.born,
            is_eager: detail.is_eager,
            owner: detail.owner,
            delay: detail.delay,
            life: detail.life,
            fade: detail.fade,
            target: detail.target,
            changes: changes.collect(),
            laser: detail.laser.clone(),
            extra_weight: (detail.weight - form.weight()) as u32,
            may_leave: detail.may_leave,
            resists_clearing: detail.resists_clearing,
            has_grazed: body.has_grazed,
            is_harmless: !body.can_hit,
            is_inert: detail.is_inert,
            is_deleted: body.state == State::Gone,
        }
    }

    fn restore(&self, looks: &Renumbering) -> Checked<(Body, Detail)> {
        let Self { at: position, motion, mut graphic, delay, life, may_leave, is_inert, .. } =
            *self;
        let form = self.laser.as_ref().map_or(Form::Bullet, |laser| laser.form);
        let has_its_line = self.laser.as_ref().is_none_or(|laser| match form {
            Form::Bullet => false,
            Form::Straight { .. } | Form::Loose { .. } => laser.line.len() == 2,
            Form::Curve { .. } => true,
        });
        require(has_its_line && self.fade <= Some(FADE_TICKS), "a shot is not whole")?;
        looks.apply(&mut graphic.shape)?;
        let launch = Launch { position, motion, graphic, form, delay, life, may_leave, is_inert };
        let weight = form.weight().saturating_add(self.extra_weight as usize);
        let (mut body, mut detail) = shot::launch(self.id.slot() as u32, weight, &launch);
        for &(moves, change, mut look) in &self.changes {
            look.shape.iter_mut().try_for_each(|shape| looks.apply(shape))?;
            detail.changes.insert(moves.into(), (change, look));
        }
        (detail.graphic_number, detail.owner, detail.fade) =
            (self.graphic_number, self.owner, self.fade);
        (detail.target, detail.laser) = (self.target, self.laser.clone());
        (detail.resists_clearing, detail.born, detail.is_eager) =
            (self.resists_clearing, self.born, self.is_eager);
        (body.has_grazed, body.can_hit) = (self.has_grazed, !self.is_harmless);
        body.state = if self.is_deleted { State::Gone } else { detail.state() };
        Ok((body, detail))
    }
}

impl SavedField {
    pub(super) fn of(field: &Field) -> Self {
        let shot =
            |body: &Body| Shot::of(field.id(body.slot), body, &field.details[body.slot as usize]);
        Self {
            margins: field.margins,
            fired: field.fired,
            targets: field.targets.keys().copied().collect(),
            free: field.free.iter().map(|&slot| field.id(slot)).collect(),
            shots: field.bodies.iter().map(shot).collect(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let more = |shot: &Shot| {
            let laser = shot
                .laser
                .as_ref()
                .map(|it| size_of::<Laser>() + it.line.len() * size_of::<DVec2>());
            size_of_val(&shot.changes[..]) + laser.unwrap_or(0)
        };
        size_of_val(&self.shots[..])
            + size_of_val(&self.free[..])
            + self.shots.iter().map(more).sum::<usize>()
    }

    /// Checks the saved field, and builds it again. What the game sets (the size, the player and
    /// the capacity) is taken from `present`.
    pub(super) fn restore(&self, present: &Field, looks: &Renumbering) -> Checked<Field> {
        let Field { size, player, capacity, .. } = *present;
        let mut field = Field {
            size,
            player,
            capacity,
            margins: self.margins,
            fired: self.fired.min(LATEST),
            ..Field::default()
        };
        let unused = Launch::new(DVec2::ZERO, Motion::straight(0.0, 0.0));
        let count = self.free.len() + self.shots.len();
        field.slots.resize(count, Slot { generation: 0, index: u32::MAX });
        field.details.resize_with(count, || shot::launch(0, 1, &unused).1);
        for id in self.shots.iter().map(|shot| shot.id).chain(self.free.iter().copied()) {
            let slot = field.slots.get_mut(id.slot()).filter(|slot| slot.generation == 0);
            let (slot, generation) = slot.zip(id.generation()).ok_or("a shot's id is wrong")?;
            slot.generation = generation;
        }
        for shot in &self.shots {
            let (body, detail) = shot.restore(looks)?;
            field
                .reserve(detail.weight)
                .map_err(|_| "it has more shots than this field has room for")?;
            field.deleted += usize::from(body.state == State::Gone);
            field.inert += usize::from(body.state == State::Inert);
            field.slots[shot.id.slot()].index = field.bodies.len() as u32;
            field.details[shot.id.slot()] = detail;
            field.bodies.push(body);
        }
        field.free = self.free.iter().map(|id| id.slot() as u32).collect();
        // Any position will do: each tick finds the targets before it aims anything.
        field.targets = self.targets.iter().map(|&target| (target, DVec2::ZERO)).collect();
        Ok(field)
    }
}
