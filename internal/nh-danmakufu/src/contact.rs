//! What touches what, beyond the plain shots that the field tests: the player's shots and bombs, and
//! the shapes that scripts set.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_core::raw::{Context, Fault};
use nh_shots::{Circle, Contact, ObjectId, Scene, Touch};
use serde::{Deserialize, Serialize};

use crate::clearing::Fate;
use crate::constants::{Happening, Side};
use crate::datum::Datum;
use crate::declare::functions;
use crate::events::Audience;
use crate::fight::{Fights, Stage};
use crate::scripts::Class;
use crate::transforms::Transforms;
use crate::values::{Maybe, Whole};

const MOST_HAZARDS: usize = 1 << 16;
const MOST_TOUCHES: usize = 1 << 12;
/// The most pairs that are tested in a tick, which bounds its time. Later weapons then miss.
const MOST_TESTS: usize = 1 << 22;

/// What makes a shot or a spell the player's.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Weapon {
    pub(crate) damage: f64,
    /// How many more frames it can hit for.
    pub(crate) penetration: f64,
    pub(crate) erases_shots: bool,
    pub(crate) is_bomb: bool,
}

impl Weapon {
    pub(crate) const SHOT: Self =
        Self { damage: 1.0, penetration: 5.0, erases_shots: false, is_bomb: false };
    pub(crate) const SPELL: Self =
        Self { damage: 0.0, penetration: f64::MAX, erases_shots: true, is_bomb: true };
}

/// What scripts have set of a shot that the field does not keep.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ShotTraits {
    is_disabled: bool,
    /// Whether only the shapes that a script sets in each frame hit.
    has_own_shapes: bool,
    scale: Option<[f64; 2]>,
    /// The frames after which it can graze again, and how many of them are left.
    regraze: Option<[u32; 2]>,
    pub(crate) leaves_no_item: bool,
    pub(crate) transforms: Option<Transforms>,
}

impl ShotTraits {
    pub(crate) fn bytes(&self) -> usize {
        self.transforms.as_ref().map_or(0, Transforms::bytes)
    }
}

/// Every point within `radius` of a line, which for a circle has no length.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Hazard {
    of: Option<ObjectId>,
    ends: [DVec2; 2],
    radius: f64,
}

impl Hazard {
    fn circle(of: Option<ObjectId>, center: DVec2, radius: f64) -> Self {
        Self { of, ends: [center; 2], radius }
    }

    fn line(of: Option<ObjectId>, [x1, y1, x2, y2]: [f64; 4], width: f64) -> Self {
        Self { of, ends: [dvec2(x1, y1), dvec2(x2, y2)], radius: width / 2.0 }
    }

    fn gap(&self, point: DVec2) -> f64 {
        let [a, b] = self.ends;
        let along = (point - a).dot(b - a) / (b - a).length_squared().max(1e-12);
        point.distance(a.lerp(b, along.clamp(0.0, 1.0))) - self.radius
    }
}

/// How an object reaches other things in this tick.
enum Reach<'a> {
    Shot { scale: f64 },
    Shapes(&'a [Hazard]),
}

impl Reach<'_> {
    fn gap(&self, scene: &mut Scene, id: ObjectId, point: DVec2) -> f64 {
        match self {
            Self::Shot { scale } => {
                scene.field.get(id.as_shot()).map_or(f64::INFINITY, |shot| shot.gap(point, *scale))
            }
            Self::Shapes(shapes) => {
                shapes.iter().map(|shape| shape.gap(point)).fold(f64::INFINITY, f64::min)
            }
        }
    }

    /// About how many pairs one gap takes to work out.
    fn cost(&self, scene: &mut Scene, id: ObjectId) -> usize {
        match self {
            Self::Shot { .. } => match scene.field.get(id.as_shot()).map(|shot| shot.form()) {
                Some(nh_shots::Form::Curve { positions, .. }) => positions,
                _ => 1,
            },
            Self::Shapes(shapes) => shapes.len(),
        }
    }
}

impl Stage<'_> {
    /// Edits a shot's traits, and tells the field whether the shot's own shape still hits the player.
    pub(crate) fn edit_traits(&mut self, id: ObjectId, edit: impl FnOnce(&mut ShotTraits)) {
        let (scene, fight) = (&mut *self.scene, &mut *self.fight);
        let Some(mut shot) = scene.field.get(id.as_shot()) else { return };
        let traits = fight.shot_traits.entry(id).or_default();
        edit(traits);
        shot.set_can_hit(
            !(traits.is_disabled
                || traits.has_own_shapes
                || traits.scale.is_some()
                || fight.weapons.contains_key(&id)),
        );
    }

    /// Makes a shot the player's, or with `None` an enemy's.
    pub(crate) fn arm(&mut self, id: ObjectId, weapon: Option<Weapon>) {
        let Some(mut shot) = self.scene.field.get(id.as_shot()) else { return };
        shot.set_can_hit(weapon.is_none());
        let is_counted = !shot.is_inert();
        match weapon {
            Some(weapon) => {
                _ = (self.fight.weapons.insert(id, weapon).is_none() && is_counted)
                    .then(|| self.field.discount())
            }
            None => _ = self.fight.weapons.remove(&id),
        }
    }

    fn add_hazard(&mut self, context: &mut Context<'_, '_>, hazard: Hazard) -> Result<(), Fault> {
        hazard
            .of
            .into_iter()
            .for_each(|id| self.edit_traits(id, |traits| traits.has_own_shapes = true));
        if self.fight.hazards.len() < MOST_HAZARDS {
            self.fight.hazards.push(hazard);
        }
        context.pay(8)
    }

    /// How an object reaches, or `None` if it is harmless now. `hazards` are in the order of their objects.
    fn reach<'a>(&mut self, id: ObjectId, hazards: &'a [Hazard]) -> Option<Reach<'a>> {
        let traits = self.fight.shot_traits.get(&id);
        let is_live = self.scene.field.get(id.as_shot()).map(|shot| shot.is_live());
        if is_live == Some(false) || traits.is_some_and(|it| it.is_disabled) {
            return None;
        } else if is_live.is_some() && !traits.is_some_and(|it| it.has_own_shapes) {
            return Some(Reach::Shot {
                scale: traits.and_then(|it| it.scale).map_or(1.0, |[x, y]| (x + y) / 2.0),
            });
        }
        let own = &hazards[hazards.partition_point(|it| it.of < Some(id))
            ..hazards.partition_point(|it| it.of <= Some(id))];
        (!own.is_empty() && self.exists(id)).then_some(Reach::Shapes(own))
    }

    pub(crate) fn test_contacts(&mut self, contacts: &mut Vec<Contact>) {
        let mut hazards = std::mem::take(&mut self.fight.hazards);
        hazards.sort_by_key(|hazard| hazard.of);
        let before = contacts.len();
        self.test_player(&hazards, contacts);
        if !self.has_own_player
            && contacts[before..].iter().any(|contact| contact.touch == Touch::Hit)
        {
            self.scene
                .encounters
                .values_mut()
                .for_each(|it| it.player_hits = it.player_hits.saturating_add(1));
        }
        self.fight.touches = contacts
            .iter()
            .filter(|it| it.touch == Touch::Hit)
            .take(MOST_TOUCHES)
            .map(|it| [it.by, ObjectId::PLAYER])
            .collect();
        self.test_weapons(&hazards);
    }

    fn test_player(&mut self, hazards: &[Hazard], contacts: &mut Vec<Contact>) {
        let (scene, fight) = (&mut *self.scene, &mut *self.fight);
        for (id, [every, left]) in
            fight.shot_traits.iter_mut().filter_map(|(id, it)| Some((id, it.regraze.as_mut()?)))
        {
            *left = left.checked_sub(1).unwrap_or(*every);
            scene
                .field
                .get(id.as_shot())
                .filter(|_| *left == 0)
                .map(|mut shot| shot.replace_grazed(false));
        }
        let player = scene.field.player;
        if !player.is_vulnerable {
            return;
        }
        let loose = hazards
            .iter()
            .take_while(|it| it.of.is_none())
            .find(|it| it.gap(player.position) <= player.hit_radius);
        contacts.extend(loose.map(|it| Contact {
            touch: Touch::Hit,
            position: it.ends[0],
            by: ObjectId::INVALID,
        }));
        let special = fight.shot_traits.iter().filter(|(id, it)| {
            (it.has_own_shapes || it.scale.is_some()) && !fight.weapons.contains_key(id)
        });
        for by in special.map(|(&id, _)| id).collect::<Vec<_>>() {
            let Some(gap) =
                self.reach(by, hazards).map(|reach| reach.gap(self, by, player.position))
            else {
                continue;
            };
            let Some(mut shot) = self.field.get(by.as_shot()) else { continue };
            let touch = match gap {
                _ if gap <= player.hit_radius => Touch::Hit,
                _ if gap <= player.graze_radius && !shot.replace_grazed(true) => Touch::Graze,
                _ => continue,
            };
            contacts.push(Contact { touch, position: shot.position(), by });
        }
    }

    fn test_weapons(&mut self, hazards: &[Hazard]) {
        if self.fight.weapons.is_empty() {
            return;
        }
        let spots: Vec<(ObjectId, Circle)> = self
            .living_enemies()
            .flat_map(|(id, _, it)| it.weak_spots().iter().map(move |&spot| (id, spot)))
            .collect();
        let (mut erasable, mut tests_left) = (None, MOST_TESTS);
        for (id, mut weapon) in self.fight.weapons.clone() {
            let Some(reach) = self.reach(id, hazards) else { continue };
            let shots = if weapon.erases_shots {
                &erasable.get_or_insert_with(|| self.erasable_shots())[..]
            } else {
                &[]
            };
            let Some(left) = tests_left
                .checked_sub(reach.cost(self, id).saturating_mul(spots.len() + shots.len()))
            else {
                return;
            };
            tests_left = left;
            for own in spots.chunk_by(|a, b| a.0 == b.0) {
                if weapon.penetration > 0.0
                    && own.iter().any(|(_, spot)| reach.gap(self, id, spot.center) <= spot.radius)
                {
                    self.enemy(own[0].0)
                        .into_iter()
                        .for_each(|enemy| enemy.take(weapon.damage, weapon.is_bomb));
                    weapon.penetration -= 1.0;
                    let has_room = self.fight.touches.len() < MOST_TOUCHES;
                    self.fight.touches.extend(has_room.then_some([id, own[0].0]));
                }
            }
            for &(shot, Circle { center, radius }) in shots {
                if reach.gap(self, id, center) <= radius {
                    self.clear_shot(shot, Fate::Item);
                }
            }
            self.fight.weapons.insert(id, weapon);
            if weapon.penetration <= 0.0
                && let Some(shot) =
                    self.field.get(id.as_shot()).filter(|shot| !shot.resists_clearing())
            {
                let arguments = vec![
                    id.into(),
                    Datum::point(shot.position()),
                    Datum::Whole(shot.graphic_number().into()),
                ];
                self.fight.post(
                    Audience::Head(Class::Player),
                    Happening::PlayerShotSpent,
                    arguments,
                );
                self.delete(id);
            }
        }
    }

    fn erasable_shots(&mut self) -> Vec<(ObjectId, Circle)> {
        let ids: Vec<_> = self
            .field
            .ids()
            .map(ObjectId::from)
            .filter(|id| !self.fight.weapons.contains_key(id))
            .collect();
        let circle = |id: ObjectId| {
            let shot = self
                .field
                .get(id.as_shot())
                .filter(|shot| shot.is_live() && !shot.resists_clearing())?;
            Some((id, Circle { center: shot.position(), radius: -shot.gap(shot.position(), 1.0) }))
        };
        ids.into_iter().filter_map(circle).collect()
    }

    /// The objects that touched `id` in the last tick.
    fn touching(
        &self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
    ) -> Result<Vec<ObjectId>, Fault> {
        context.pay(self.fight.touches.len() / 4)?;
        Ok(self
            .fight
            .touches
            .iter()
            .filter(|pair| pair.contains(&id))
            .map(|&[a, b]| if a == id { b } else { a })
            .collect())
    }

    /// Whether an enemy or the player is touched by a shot.
    fn is_touched_by(&mut self, target: ObjectId, shot: ObjectId) -> bool {
        let player = (target == ObjectId::PLAYER).then_some(Circle {
            center: self.field.player.position,
            radius: self.field.player.hit_radius,
        });
        let own = self
            .field
            .get(target.as_shot())
            .map(|it| Circle { center: it.position(), radius: -it.gap(it.position(), 1.0) });
        let spots = self.enemy(target).map_or_else(
            || player.or(own).into_iter().collect(),
            |enemy| enemy.weak_spots().to_vec(),
        );
        self.field
            .get(shot.as_shot())
            .is_some_and(|shot| spots.iter().any(|spot| shot.gap(spot.center, 1.0) <= spot.radius))
    }

    fn weapon(&mut self, id: ObjectId) -> Option<&mut Weapon> {
        self.fight.weapons.get_mut(&id)
    }

    fn scale_hits(&mut self, id: ObjectId, scales: [Option<f64>; 2]) {
        self.edit_traits(id, |traits| {
            let [x, y] = traits.scale.unwrap_or([1.0; 2]);
            traits.scale = Some([scales[0].unwrap_or(x), scales[1].unwrap_or(y)]);
        });
    }

    fn set_regraze(&mut self, id: ObjectId, frames: u32) {
        self.edit_traits(id, |traits| traits.regraze = (frames > 0).then_some([frames; 2]));
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Whether it can hit and graze."
        fn ObjShot_SetIntersectionEnable(shot: ObjectId, hits: bool) |_, stage| stage.edit_traits(shot, |traits| traits.is_disabled = !hits);
        "For this frame, lets a shot hit within a radius. Its usual shape hits no more."
        fn ObjShot_SetIntersectionCircleA1(shot: ObjectId, radius: f64) |context, stage|
            stage.position(shot).map(|at| stage.add_hazard(context, Hazard::circle(Some(shot), at, radius))).transpose()?;
        "Like `ObjShot_SetIntersectionCircleA1`, anywhere."
        fn ObjShot_SetIntersectionCircleA2(shot: ObjectId, x: f64, y: f64, radius: f64) |context, stage| stage.add_hazard(context, Hazard::circle(Some(shot), dvec2(x, y), radius))?;
        "Like `ObjShot_SetIntersectionCircleA1`, along a line."
        fn ObjShot_SetIntersectionLine(shot: ObjectId, x1: f64, y1: f64, x2: f64, y2: f64, width: f64) |context, stage| stage.add_hazard(context, Hazard::line(Some(shot), [x1, y1, x2, y2], width))?;
        "For this frame, hits the player in a circle."
        fn SetShotIntersectionCircle(x: f64, y: f64, radius: f64) |context, stage| stage.add_hazard(context, Hazard::circle(None, dvec2(x, y), radius))?;
        "For this frame, hits the player along a line."
        fn SetShotIntersectionLine(x1: f64, y1: f64, x2: f64, y2: f64, width: f64) |context, stage| stage.add_hazard(context, Hazard::line(None, [x1, y1, x2, y2], width))?;
        "Lets a laser graze again after this many frames."
        fn ObjLaser_SetGrazeInvalidFrame(laser: ObjectId, frames: u32) |_, stage| stage.set_regraze(laser, frames);
        "Sets the damage of a player's shot, for each frame that it touches an enemy."
        fn ObjShot_SetDamage(shot: ObjectId, damage: f64) |_, stage| stage.weapon(shot).map(|it| it.damage = damage);
        "The damage of a player's shot."
        fn ObjShot_GetDamage(shot: ObjectId) |_, stage| stage.weapon(shot).map(|it| it.damage);
        "Sets how many times a player's shot can hit before it goes."
        fn ObjShot_SetPenetration(shot: ObjectId, hits: f64) |_, stage| stage.weapon(shot).map(|it| it.penetration = hits);
        "How many more times a player's shot can hit."
        fn ObjShot_GetPenetration(shot: ObjectId) |_, stage| stage.weapon(shot).map(|it| it.penetration);
        "Whether a player's shot erases enemy shots."
        fn ObjShot_SetEraseShot(shot: ObjectId, erases: bool) |_, stage| stage.weapon(shot).map(|it| it.erases_shots = erases);
        "Whether a player's shot does the damage of a bomb."
        fn ObjShot_SetSpellFactor(shot: ObjectId, is_bomb: bool) |_, stage| stage.weapon(shot).map(|it| it.is_bomb = is_bomb);
        "Sets a spell object's damage, for each frame."
        fn ObjSpell_SetDamage(spell: ObjectId, damage: f64) |_, stage| stage.weapon(spell).map(|it| it.damage = damage);
        "Sets how many times a spell object can hit."
        fn ObjSpell_SetPenetration(spell: ObjectId, hits: f64) |_, stage| stage.weapon(spell).map(|it| it.penetration = hits);
        "Whether a spell object erases shots."
        fn ObjSpell_SetEraseShot(spell: ObjectId, erases: bool) |_, stage| stage.weapon(spell).map(|it| it.erases_shots = erases);
        "For this frame, lets a spell object hit in a circle."
        fn ObjSpell_SetIntersectionCircle(spell: ObjectId, x: f64, y: f64, radius: f64) |context, stage| stage.add_hazard(context, Hazard::circle(Some(spell), dvec2(x, y), radius))?;
        "For this frame, lets a spell object hit along a line."
        fn ObjSpell_SetIntersectionLine(spell: ObjectId, x1: f64, y1: f64, x2: f64, y2: f64, width: f64) |context, stage| stage.add_hazard(context, Hazard::line(Some(spell), [x1, y1, x2, y2], width))?;
        "Whether an object hit another, or was hit, in the last frame."
        fn ObjCol_IsIntersected(object: ObjectId) |context, stage| !stage.touching(context, object)?.is_empty();
        "How many it touched."
        fn ObjCol_GetIntersectedCount(object: ObjectId) |context, stage| Whole::of(stage.touching(context, object)?.len());
        "The enemies that it touched."
        fn ObjCol_GetListOfIntersectedEnemyID(object: ObjectId) |context, stage| stage.touching(context, object)?.into_iter().filter(|&id| stage.enemy(id).is_some()).collect::<Vec<_>>();
        "Whether a shot touches an enemy, the player or a bullet now."
        fn IsIntersected_Obj_Obj(a: ObjectId, b: ObjectId) |context, stage| context.pay(64).map(|()| stage.is_touched_by(a, b) || stage.is_touched_by(b, a))?;
        "Whether a line of some width touches a circle."
        fn IsIntersected_Line_Circle(x1: f64, y1: f64, x2: f64, y2: f64, width: f64, x: f64, y: f64, radius: f64) |_, _| Hazard::line(None, [x1, y1, x2, y2], width).gap(dvec2(x, y)) <= radius;
    }
    functions! { vm, fights, sx;
        "Whether it can hit and graze."
        fn ObjShot_GetIntersectionEnable(shot: ObjectId) |_, stage| stage.exists(shot) && stage.fight.shot_traits.get(&shot).is_none_or(|it| !it.is_disabled);
        "Scales a bullet's hit circle, by the mean of the two."
        fn ObjShot_SetIntersectionScaleXY(shot: ObjectId, x: f64, y: Maybe<f64>) |_, stage| stage.scale_hits(shot, [Some(x), y.0.or(Some(x))]);
        "Sets the first of those two."
        fn ObjShot_SetIntersectionScaleX(shot: ObjectId, x: f64) |_, stage| stage.scale_hits(shot, [Some(x), None]);
        "Sets the second of those two."
        fn ObjShot_SetIntersectionScaleY(shot: ObjectId, y: f64) |_, stage| stage.scale_hits(shot, [None, Some(y)]);
        "Lets a shot graze again after this many frames."
        fn ObjShot_SetGrazeInvalidFrame(shot: ObjectId, frames: u32) |_, stage| stage.set_regraze(shot, frames);
        "The shots that an object touched in the last frame."
        fn ObjCol_GetListOfIntersectedShotID(object: ObjectId, _side: Option<Side>) |context, stage| stage.touching(context, object)?.into_iter().filter(|&id| stage.field.get(id.as_shot()).is_some()).collect::<Vec<_>>();
        "Whether a point is in a circle."
        fn IsIntersected_Point_Circle(x: f64, y: f64, center_x: f64, center_y: f64, radius: f64) |_, _| dvec2(x, y).distance(dvec2(center_x, center_y)) <= radius;
        "Whether a point is on a line of some width."
        fn IsIntersected_Point_Line(x: f64, y: f64, x1: f64, y1: f64, x2: f64, y2: f64, width: f64) |_, _| Hazard::line(None, [x1, y1, x2, y2], width).gap(dvec2(x, y)) <= 0.0;
        "Whether two circles touch."
        fn IsIntersected_Circle_Circle(x1: f64, y1: f64, radius1: f64, x2: f64, y2: f64, radius2: f64) |_, _| dvec2(x1, y1).distance(dvec2(x2, y2)) <= radius1 + radius2;
    }
}
