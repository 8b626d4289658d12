//! Finding, counting and clearing shots.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_core::raw::danmakufu::{self, Language};
use nh_core::raw::{Context, Fault, Value};
use nh_shots::{Circle, ObjectId, Shape};

use crate::constants::{BlendType, Clearing, Happening, Info, ShotOwner, Side};
use crate::datum::Datum;
use crate::declare::functions;
use crate::events::Audience;
use crate::fight::{Fights, Stage};
use crate::scripts::Class;
use crate::shots::shot_of;
use crate::values::{Given, Whole, nothing};

/// How a shot is taken away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Gone,
    Fade,
    Item,
}

impl Fate {
    fn event(self) -> Happening {
        match self {
            Self::Gone => Happening::ShotDeleted,
            Self::Fade => Happening::ShotFaded,
            Self::Item => Happening::ShotToItem,
        }
    }
}

fn circle(x: f64, y: f64, radius: f64) -> Option<Circle> {
    Some(Circle { center: dvec2(x, y), radius })
}

/// The side that a `TARGET_` constant names, or `None` for both.
fn owner_of(target: Option<Side>) -> Option<ShotOwner> {
    match target {
        Some(Side::Player) => Some(ShotOwner::Player),
        Some(Side::Enemy) => Some(ShotOwner::Enemy),
        _ => None,
    }
}

impl Stage<'_> {
    pub(crate) fn clear_shot(&mut self, id: ObjectId, fate: Fate) {
        let Some(mut shot) = self.scene.field.get(id.as_shot()) else { return };
        let (at, graphic) = (shot.position(), shot.graphic_number());
        let arguments = || vec![id.into(), Datum::point(at), Datum::Whole(graphic.into())];
        if self.fight.heard_deletions.contains(&fate.event())
            && !self.fight.weapons.contains_key(&id)
        {
            self.fight.post(Audience::Head(Class::Shot), fate.event(), arguments());
        }
        if fate == Fate::Fade {
            return shot.fade();
        }
        let is_spared = self.fight.shot_traits.get(&id).is_some_and(|traits| traits.leaves_no_item);
        if fate == Fate::Item && !is_spared && self.fight.is_game() {
            self.fight.post(Audience::Head(Class::Item), Happening::ShotToItem, arguments());
            self.leave_bonus(at);
        }
        self.field.delete(id.as_shot());
    }

    /// The registered shots of `owner` whose positions are in `area`. `None` stands for any.
    fn shots_in(
        &mut self,
        context: &mut Context<'_, '_>,
        owner: Option<ShotOwner>,
        area: Option<Circle>,
    ) -> Result<Vec<ObjectId>, Fault> {
        context.pay(self.field.slot_count())?;
        let is_inside = |at: DVec2| area.is_none_or(|area| at.distance(area.center) <= area.radius);
        Ok(self
            .field
            .ids_where(is_inside)
            .map(ObjectId::from)
            .filter(|&id| owner.is_none_or(|owner| owner == self.side_of(id)))
            .collect())
    }

    fn clear_shots(
        &mut self,
        context: &mut Context<'_, '_>,
        [which, how]: [Option<Clearing>; 2],
        area: Option<Circle>,
    ) -> Result<(), Fault> {
        let fate = match how {
            Some(Clearing::Fade) => Fate::Fade,
            Some(Clearing::Item) => Fate::Item,
            _ => Fate::Gone,
        };
        for id in self.shots_in(context, Some(ShotOwner::Enemy), area)? {
            let resists = shot_of(self, id).is_some_and(|shot| shot.resists_clearing());
            if which == Some(Clearing::All) || which == Some(Clearing::Unresisting) && !resists {
                self.clear_shot(id, fate);
            }
        }
        Ok(())
    }

    fn shot_count(
        &mut self,
        context: &mut Context<'_, '_>,
        owner: Option<ShotOwner>,
    ) -> Result<Whole, Fault> {
        context.pay(self.fight.weapons.len())?;
        let (all, players) = (self.field.alive(), self.fight.player_shots(&mut self.scene.field));
        Ok(Whole::of(match owner {
            Some(ShotOwner::Player) => players,
            Some(ShotOwner::Enemy) => all.saturating_sub(players),
            None => all,
        }))
    }

    fn shot_data_info<'gc>(
        &mut self,
        context: &Context<'_, 'gc>,
        number: i32,
        side: ShotOwner,
        key: Option<Info>,
    ) -> Value<'gc> {
        let shape =
            self.loaded_graphic(context.script(), side, number).map(|graphic| graphic.shape);
        let picture = shape.and_then(|shape| self.field.sheet.picture_of(shape));
        let manner = picture.and_then(|picture| picture.manner.as_deref());
        let radius = shape.map_or(0.0, |shape: Shape| f64::from(shape.hit_radius()));
        match key {
            Some(Info::Exists) => picture.is_some().into(),
            Some(Info::Rect) => picture.map_or([0; 4], |it| it.rect).map(Whole::of).give(context),
            Some(Info::DelayColor) => {
                manner.map_or([255; 3], |it| it.cloud_color).map(Whole::of).give(context)
            }
            Some(Info::Blend) => {
                BlendType::of(manner.map(|it| it.blend).unwrap_or_default()).number().give(context)
            }
            Some(Info::Collision) => radius.into(),
            Some(Info::Collisions) => [[radius, 0.0, 0.0]].give(context),
            Some(Info::IsFixedAngle) => picture.is_some_and(|it| it.has_fixed_angle).into(),
            _ => nothing(),
        }
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Makes it harmless, and deletes it after 30 frames."
        fn ObjShot_FadeDelete(shot: ObjectId) |_, stage| stage.clear_shot(shot, Fate::Fade);
        "Deletes it. In a fight with its own player it leaves an item."
        fn ObjShot_ToItem(shot: ObjectId) |_, stage| stage.clear_shot(shot, Fate::Item);
        "Clears the enemies' shots: `TYPE_ALL` or `TYPE_SHOT`, by `TYPE_IMMEDIATE`, `TYPE_FADE` or `TYPE_ITEM`."
        fn DeleteShotAll(which: Option<Clearing>, how: Option<Clearing>) |context, stage| stage.clear_shots(context, [which, how], None)?;
        "Like `DeleteShotAll`, in a circle."
        fn DeleteShotInCircle(which: Option<Clearing>, how: Option<Clearing>, x: f64, y: f64, radius: f64) |context, stage| stage.clear_shots(context, [which, how], circle(x, y, radius))?;
        "An array of the other side's shots in a circle. In ph3sx they are the script's own side's."
        fn GetShotIdInCircleA1(x: f64, y: f64, radius: f64) |context, stage| {
            let is_enemy = stage.side_of_script(context.script()) == ShotOwner::Enemy;
            let wants_enemys = match danmakufu::dialect(context) {
                Language::Ph3 => !is_enemy,
                _ => is_enemy,
            };
            stage.shots_in(context, Some(if wants_enemys { ShotOwner::Enemy } else { ShotOwner::Player }), circle(x, y, radius))?
        };
        "An array of the shots of a `TARGET_` in a circle."
        fn GetShotIdInCircleA2(x: f64, y: f64, radius: f64, target: Option<Side>) |context, stage| stage.shots_in(context, owner_of(target), circle(x, y, radius))?;
        "Whether the shot script hears of the shots that are cleared with an `EV_DELETE_SHOT_` event."
        fn SetShotDeleteEventEnable(event: Option<Happening>, is_heard: bool) |_, stage| {
            stage.fight.heard_deletions.retain(|&other| Some(other) != event);
            stage.fight.heard_deletions.extend(event.filter(|_| is_heard))
        };
        "How many shots a `TARGET_` has."
        fn GetShotCount(target: Option<Side>) |context, stage| stage.shot_count(context, owner_of(target))?;
        "Sets how far outside the field shots are deleted. Each starts as 64."
        fn SetShotAutoDeleteClip(left: f64, top: f64, right: f64, bottom: f64) |_, stage| stage.field.margins = [dvec2(left, top), dvec2(right, bottom)];
        "What shot data says of a graphic: `INFO_RECT`, `INFO_DELAY_COLOR`, `INFO_BLEND` or `INFO_COLLISION`."
        fn GetShotDataInfoA1(graphic: f64, target: Option<Side>, key: Option<Info>) |context, stage| stage.shot_data_info(context, graphic as i32, owner_of(target).unwrap_or(ShotOwner::Enemy), key);
    }
    functions! { vm, fights, sx;
        "An array of all the shots of a `TARGET_`."
        fn GetAllShotID(target: Option<Side>) |context, stage| stage.shots_in(context, owner_of(target), None)?;
    }
}
