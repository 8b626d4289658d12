//! Draws items: a user item from its record, and any other as a coloured square.

use glam::{Affine2, DVec2, Vec2, vec2};
use nh_shots::ObjectId;

use super::Brush;
use super::objects::tinted;
use super::painter::{Painter, part_of, size_of_part};
use crate::constants::ItemType;
use crate::items::ItemRecord;
use crate::visual::Visual;

const SIDE: f32 = 12.0;
const SMALL_SIDE: f32 = 9.0;

fn stock_look(kind: ItemType) -> (f32, [u8; 3]) {
    let side = match kind {
        ItemType::Life | ItemType::Spell | ItemType::Power | ItemType::Point => SIDE,
        ItemType::Bonus => SIDE / 2.0,
        _ => SMALL_SIDE,
    };
    let color = match kind {
        ItemType::Life | ItemType::SmallLife => [220, 70, 220],
        ItemType::Spell | ItemType::SmallSpell => [50, 190, 70],
        ItemType::Power | ItemType::SmallPower => [225, 45, 45],
        ItemType::Point | ItemType::SmallPoint => [50, 80, 235],
        ItemType::Bonus | ItemType::User => [170, 170, 90],
    };
    (side, color)
}

impl Painter<'_> {
    pub(super) fn item(&mut self, id: ObjectId, at: DVec2) {
        let (items, plain) = (&self.fight.items, Visual::default());
        let Some(item) = items.all.get(&id).filter(|_| self.has_room()) else { return };
        let visual = self.fight.visuals.get(&id).unwrap_or(&plain);
        match items.records.get(&item.record).filter(|_| item.kind == ItemType::User) {
            Some(record) if record.texture.is_some() => _ = self.user_item(record, visual, at),
            // A script that has loaded item data, and gives an item none of it, draws that item itself.
            None if item.kind == ItemType::User && !items.records.is_empty() => {}
            _ => {
                let (side, [red, green, blue]) = stock_look(item.kind);
                let alpha = visual.pose.color[3];
                self.square(at.as_vec2(), side, 0.0, [255, 255, 255, alpha]);
                self.square(at.as_vec2(), side - 3.0, 0.0, [red, green, blue, alpha]);
            }
        }
    }

    fn user_item(&mut self, record: &ItemRecord, visual: &Visual, at: DVec2) -> Option<()> {
        let (image, manner) = (self.texture(record.texture?)?, record.picture.manner.as_ref()?);
        let mut rect = record.picture.rect_at(self.ticks);
        let mut place = visual.pose.flat(at);
        if let Some(out) = record.out.filter(|_| (at.y as f32) < -size_of_part(rect).y / 2.0) {
            let at_top = vec2(at.x as f32, size_of_part(out).y / 2.0);
            (rect, place) = (out, Affine2::from_translation(at_top));
        }
        let brush = Brush {
            image: Some(image.number),
            blend: visual.blend_or(manner.blend),
            ..Brush::default()
        };
        let color = tinted(visual.pose.color, [255, 255, 255, manner.alpha]);
        let half: Vec2 = size_of_part(rect) / 2.0;
        self.rectangle(brush, (part_of(image, rect), color), ([-half, half], place));
        Some(())
    }
}
