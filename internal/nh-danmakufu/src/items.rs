//! Items: how they fall, are drawn to the player and are taken.

use std::collections::BTreeMap;

use glam::{DVec2, dvec2};
use nh_core::raw::{Context, Fault};
use nh_core::{ScriptId, Vm};
use nh_shots::{Axis, Motion, ObjectId, Picture, bearing};
use serde::{Deserialize, Serialize};

use crate::constants::{Happening, Info, ItemMove, ItemType, PlayerState};
use crate::datum::Datum;
use crate::declare::functions;
use crate::events::Audience;
use crate::fight::{Fights, Stage};
use crate::graphics::picture_of;
use crate::objects::create;
use crate::scripts::Class;
use crate::values::{Path, Whole};
use crate::visual::TextureId;

const RISING_FRAMES: u32 = 60;
const RISE: f64 = 128.0;
const FALL: Axis = Axis { speed: 0.0, acceleration: 0.05, limit: 2.5 };
const HOMING_SPEED: f64 = 8.0;
const USUAL_REACH: f64 = 24.0;
/// How far outside the field an item is lost.
const MARGIN: f64 = 64.0;
/// The most items that deleted shots may bring about.
const MOST_BONUSES: usize = 8192;
const MOST_RECORDS: usize = 4096;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Course {
    /// It closes on a point for this many more frames, and then falls.
    Rising(DVec2, u32),
    Homing,
    /// It moves as its body does.
    Free,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Item {
    pub(crate) kind: ItemType,
    /// For a user item, its record.
    pub(crate) record: i32,
    score: f64,
    course: Course,
    may_be_drawn_in: bool,
    reach: f64,
    may_leave: bool,
}

/// One record of an item data file.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ItemRecord {
    pub(crate) texture: Option<TextureId>,
    pub(crate) picture: Picture,
    pub(crate) out: Option<[u16; 4]>,
    kind: i32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Items {
    pub(crate) all: BTreeMap<ObjectId, Item>,
    pub(crate) records: BTreeMap<i32, ItemRecord>,
    /// The items that were taken in the last tick.
    taken: Vec<(ObjectId, Item)>,
    /// While the player is above this, items are drawn to it.
    collect_line: Option<f64>,
    /// Items within this of the player are drawn to it.
    scope: f64,
    has_no_bonuses: bool,
}

impl Item {
    fn new(kind: ItemType, score: f64, course: Course) -> Self {
        Self {
            kind,
            record: 0,
            score,
            course,
            may_be_drawn_in: true,
            reach: USUAL_REACH,
            may_leave: false,
        }
    }
}

impl Items {
    /// The type that scripts are told an item has.
    fn type_of(&self, item: &Item) -> i64 {
        match item.kind {
            ItemType::User => {
                self.records.get(&item.record).map_or(item.record, |record| record.kind).into()
            }
            kind => kind.number().0,
        }
    }
}

impl Stage<'_> {
    fn place_item(&mut self, id: ObjectId, item: Item, at: DVec2) -> ObjectId {
        self.mover(id).into_iter().for_each(|mut body| body.set_position(at));
        self.fight.items.all.insert(id, item);
        self.activate(id);
        id
    }

    fn create_item(
        &mut self,
        context: &mut Context<'_, '_>,
        item: Item,
        at: DVec2,
        to: Option<DVec2>,
    ) -> Result<ObjectId, Fault> {
        let id = create(self, context, |scene, script, limit| scene.add_mover(script, limit))?;
        let course = Course::Rising(to.unwrap_or(at - DVec2::Y * RISE), RISING_FRAMES);
        Ok(self.place_item(id, Item { course, ..item }, at))
    }

    /// Leaves the bonus that a deleted shot turns into, in a fight that has a player of its own.
    pub(crate) fn leave_bonus(&mut self, at: DVec2) {
        let root: Option<ScriptId> = self.fight.game.and_then(|root| self.fight.script_of(root));
        let Items { all, has_no_bonuses, .. } = &self.fight.items;
        if let Some(root) = root.filter(|_| !has_no_bonuses && all.len() < MOST_BONUSES)
            && let Ok(id) = self.add_mover(root, usize::MAX)
        {
            let score = 300 + 10 * (self.fight.pilot.grazes / 40);
            self.place_item(id, Item::new(ItemType::Bonus, score as f64, Course::Homing), at);
        }
    }

    /// Draws the items that `is_wanted` accepts to the player.
    fn draw_in(
        &mut self,
        context: &mut Context<'_, '_>,
        is_wanted: impl Fn(i64, DVec2) -> bool,
    ) -> Result<(), Fault> {
        for id in self.items_where(context, is_wanted)? {
            self.item(id)
                .filter(|item| item.may_be_drawn_in)
                .into_iter()
                .for_each(|item| item.course = Course::Homing);
        }
        Ok(())
    }

    fn items_where(
        &mut self,
        context: &mut Context<'_, '_>,
        is_wanted: impl Fn(i64, DVec2) -> bool,
    ) -> Result<Vec<ObjectId>, Fault> {
        let (scene, items) = (&mut *self.scene, &self.fight.items);
        context.pay(4 * items.all.len())?;
        let wanted = items.all.iter().filter(|&(&id, item)| {
            scene.position(id).is_some_and(|at| is_wanted(items.type_of(item), at))
        });
        Ok(wanted.map(|(&id, _)| id).collect())
    }

    fn item(&mut self, id: ObjectId) -> Option<&mut Item> {
        self.fight.items.all.get_mut(&id)
    }

    fn set_course(&mut self, id: ObjectId, homes: bool) -> Option<()> {
        self.item(id)?.course = if homes { Course::Homing } else { Course::Rising(DVec2::ZERO, 0) };
        Some(())
    }

    /// Sets each item's movement for this tick.
    pub(crate) fn move_items(&mut self) {
        let (scene, fight) = (&mut *self.scene, &mut *self.fight);
        let (player, items, is_there) = (
            scene.field.player.position,
            &mut fight.items,
            fight.pilot.state == PlayerState::Normal,
        );
        let is_over_line = items.collect_line.is_some_and(|line| player.y <= line);
        for (&id, item) in &mut items.all {
            let Some(mut body) = scene.mover(id).filter(|body| !body.is_inert()) else { continue };
            let at = body.position();
            if is_there
                && item.may_be_drawn_in
                && (is_over_line || at.distance(player) < items.scope)
            {
                item.course = Course::Homing;
            }
            let (motion, course) = match item.course {
                Course::Homing if is_there => {
                    (Motion::straight(HOMING_SPEED, bearing(player - at)), Course::Homing)
                }
                Course::Rising(to, left @ 1..) => (
                    Motion::Xy(((to - at) / 16.0).to_array().map(Axis::steady)),
                    Course::Rising(to, left - 1),
                ),
                Course::Rising(..) | Course::Homing => {
                    (Motion::Xy([Axis::steady(0.0), FALL]), Course::Free)
                }
                Course::Free => continue,
            };
            body.set_motion(motion);
            item.course = course;
        }
    }

    /// Takes the items that the player has reached, and deletes those that have fallen away.
    pub(crate) fn collect_items(&mut self) {
        let (player, size) = (self.field.player.position, self.field.size);
        for id in self.fight.items.all.keys().copied().collect::<Vec<_>>() {
            let Some(at) =
                self.mover(id).filter(|body| !body.is_inert()).map(|body| body.position())
            else {
                continue;
            };
            let item = &self.fight.items.all[&id];
            let is_away = at.y > size.y + MARGIN || at.x < -MARGIN || at.x > size.x + MARGIN;
            if self.fight.pilot.state == PlayerState::Normal && at.distance(player) <= item.reach {
                self.take_item(id);
            } else if is_away && !item.may_leave {
                self.delete(id);
            }
        }
    }

    fn take_item(&mut self, id: ObjectId) {
        let Some(item) = self.fight.items.all.remove(&id) else { return };
        let (fight, arguments) = (&mut *self.fight, |kind| vec![Datum::Whole(kind), id.into()]);
        let kind = fight.items.type_of(&item);
        if !matches!(
            item.kind,
            ItemType::Life | ItemType::SmallLife | ItemType::Spell | ItemType::SmallSpell
        ) {
            fight.pilot.score = fight.pilot.score.saturating_add(item.score as i64);
        }
        if !matches!(item.kind, ItemType::User | ItemType::Bonus) {
            fight.post(Audience::Head(Class::Player), Happening::GetItem, arguments(kind));
        }
        if item.kind != ItemType::Bonus {
            fight.post(Audience::Head(Class::Item), Happening::GetItem, arguments(kind));
        }
        // Scripts may still ask where it was, and what it holds, when they hear of it.
        fight.items.taken.push((id, item));
    }

    /// Deletes the items that scripts have now heard were taken.
    pub(crate) fn delete_taken_items(&mut self) {
        std::mem::take(&mut self.fight.items.taken).into_iter().for_each(|(id, _)| self.delete(id));
    }

    fn load_item_data(
        &mut self,
        context: &mut Context<'_, '_>,
        written: &str,
    ) -> Result<bool, Fault> {
        let Some((data, image)) = self.read_shot_data(context, written)? else { return Ok(false) };
        let texture = image.map(|image| self.texture(context, &image)).transpose()?.flatten();
        for record in
            data.records.iter().take(MOST_RECORDS.saturating_sub(self.fight.items.records.len()))
        {
            let own = ItemRecord {
                texture,
                picture: picture_of(record, None),
                out: record.out_rect,
                kind: record.item_type.unwrap_or(record.id),
            };
            self.fight.items.records.insert(record.id, own);
        }
        Ok(true)
    }
}

fn stock(kind: Option<ItemType>, score: f64) -> Item {
    Item::new(kind.unwrap_or(ItemType::Point), score, Course::Free)
}

fn user(record: f64, score: f64) -> Item {
    Item { record: record as i32, ..stock(Some(ItemType::User), score) }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Drops an item of an `ITEM_` type, which rises and then falls."
        fn CreateItemA1(_type: Option<ItemType>, x: f64, y: f64, score: f64) |context, stage| stage.create_item(context, stock(_type, score), dvec2(x, y), None)?;
        "Like `CreateItemA1`, rising to a point."
        fn CreateItemA2(_type: Option<ItemType>, x: f64, y: f64, to_x: f64, to_y: f64, score: f64) |context, stage| stage.create_item(context, stock(_type, score), dvec2(x, y), Some(dvec2(to_x, to_y)))?;
        "Like `CreateItemA1`, for a record of the item data."
        fn CreateItemU1(id: f64, x: f64, y: f64, score: f64) |context, stage| stage.create_item(context, user(id, score), dvec2(x, y), None)?;
        "Like `CreateItemA2`, for a record of the item data."
        fn CreateItemU2(id: f64, x: f64, y: f64, to_x: f64, to_y: f64, score: f64) |context, stage| stage.create_item(context, user(id, score), dvec2(x, y), Some(dvec2(to_x, to_y)))?;
        "Makes an item that moves as `ObjMove_` says, and does nothing until it is registered."
        fn ObjItem_Create(_type: Option<ItemType>) |context, stage| {
            let id = create(stage, context, |scene, script, limit| scene.add_mover(script, limit))?;
            stage.fight.items.all.insert(id, stock(_type, 0.0));
            id
        };
        "Lets an item move and be taken."
        fn ObjItem_Regist(item: ObjectId) |_, stage| stage.activate(item);
        "Gives a user item a record of the item data."
        fn ObjItem_SetItemID(item: ObjectId, id: f64) |_, stage| stage.item(item).map(|item| item.record = id as i32);
        "Whether an item can be drawn to the player."
        fn ObjItem_SetAutoCollectEnable(item: ObjectId, may: bool) |_, stage| stage.item(item).map(|item| item.may_be_drawn_in = may);
        "Makes an item fall, with `ITEM_MOVE_DOWN`, or fly to the player, with `ITEM_MOVE_TOPLAYER`."
        fn ObjItem_SetDefinedMovePatternA1(item: ObjectId, how: Option<ItemMove>) |_, stage| stage.set_course(item, how == Some(ItemMove::ToPlayer));
        "`INFO_ITEM_SCORE` or `INFO_ITEM_TYPE`."
        fn ObjItem_GetInfo(item: ObjectId, key: Option<Info>) |_, stage| {
            let items = &stage.fight.items;
            let found = items.all.get(&item).or_else(|| items.taken.iter().find(|it| it.0 == item).map(|it| &it.1));
            found.map(|item| Whole(if key == Some(Info::ItemType) { items.type_of(item) } else { item.score as i64 }))
        };
        "Reads the pictures and types of user items."
        fn LoadItemData(path: Path) |context, stage| stage.load_item_data(context, path.0)?;
        "The same as `LoadItemData`."
        fn ReloadItemData(path: Path) |context, stage| stage.load_item_data(context, path.0)?;
        "Draws every item to the player."
        fn CollectAllItems() |context, stage| stage.draw_in(context, |_, _| true)?;
        "Draws the items of one type to the player."
        fn CollectItemsByType(_type: f64) |context, stage| stage.draw_in(context, |kind, _| kind == _type as i64)?;
        "Draws the items in a circle to the player."
        fn CollectItemsInCircle(x: f64, y: f64, radius: f64) |context, stage| stage.draw_in(context, |_, at| at.distance(dvec2(x, y)) <= radius)?;
        "Lets every item fall again."
        fn CancelCollectItems() |context, stage| for id in stage.items_where(context, |_, _| true)? {
            stage.item(id).is_some_and(|item| matches!(item.course, Course::Homing)).then(|| stage.set_course(id, false));
        };
        "Draws items to the player while it is above a line. Below 0, there is no line."
        fn SetPlayerAutoItemCollectLine(y: f64) |_, stage| stage.fight.items.collect_line = (y >= 0.0).then_some(y);
        "Whether a shot that is turned into an item leaves the usual bonus."
        fn SetDefaultBonusItemEnable(leaves: bool) |_, stage| stage.fight.items.has_no_bonuses = !leaves;
    }
    functions! { vm, fights, sx;
        "The line above which the player draws items in, or -1."
        fn GetPlayerAutoItemCollectLine() |_, stage| stage.fight.items.collect_line.unwrap_or(-1.0);
        "Sets the radius within which the player draws items in."
        fn SetPlayerItemScope(radius: f64) |_, stage| stage.fight.items.scope = radius;
        "That radius."
        fn GetPlayerItemScope() |_, stage| stage.fight.items.scope;
        "An array of the items."
        fn GetAllItemID() |context, stage| stage.items_where(context, |_, _| true)?;
        "An array of the items in a circle."
        fn GetItemIdInCircleA1(x: f64, y: f64, radius: f64) |context, stage| stage.items_where(context, |_, at| at.distance(dvec2(x, y)) <= radius)?;
        "Like `GetItemIdInCircleA1`, for one type."
        fn GetItemIdInCircleA2(x: f64, y: f64, radius: f64, _type: f64) |context, stage| stage.items_where(context, |kind, at| kind == _type as i64 && at.distance(dvec2(x, y)) <= radius)?;
        "Whether an item flies to the player."
        fn ObjItem_SetMoveToPlayer(item: ObjectId, homes: bool) |_, stage| stage.set_course(item, homes);
        "Whether it is doing so."
        fn ObjItem_IsMoveToPlayer(item: ObjectId) |_, stage| stage.item(item).is_some_and(|item| matches!(item.course, Course::Homing));
        "Gives an item to the player."
        fn ObjItem_Collect(item: ObjectId) |_, stage| stage.take_item(item);
        "Whether an item is deleted when it is far outside the field."
        fn ObjItem_SetAutoDelete(item: ObjectId, deletes: bool) |_, stage| stage.item(item).map(|item| item.may_leave = !deletes);
        "Sets the distance at which the player takes an item."
        fn ObjItem_SetIntersectionRadius(item: ObjectId, radius: f64) |_, stage| stage.item(item).map(|item| item.reach = radius);
    }
}
