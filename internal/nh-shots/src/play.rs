//! The game that nh scripts build around their shots: lives, bombs, score and items, and the news of
//! them that hooks hear.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::enemy::Visit;
use crate::field::{Contact, Field, Touch};
use crate::ids::ObjectId;
use crate::scene::Scene;

/// For how many ticks the player is safe after losing a life or setting off a bomb.
const SAFE_TICKS: u32 = 120;
const BOMB_DAMAGE: f64 = 100.0;
/// Beyond this many in one tick, grazes go unheard.
const MOST_GRAZES: usize = 256;
pub(crate) const MOST_ITEMS: usize = 8192;
/// An item is tossed up at this speed, and falls at no more than it.
const ITEM_SPEED: f64 = 2.5;
const ITEM_GRAVITY: f64 = 0.06;
const HOMING_SPEED: f64 = 8.0;
/// How near to the player an item is taken.
const REACH: f64 = 24.0;
/// How far outside the field a lesser enemy or an item has left it.
const MARGIN: f64 = 32.0;

/// What an item gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum ItemKind {
    Point,
    Power,
    Life,
    Bomb,
}

impl ItemKind {
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("point", Self::Point),
        ("power", Self::Power),
        ("life", Self::Life),
        ("bomb", Self::Bomb),
    ];

    /// What scripts call it.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// Something for the player to pick up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Item {
    pub kind: ItemKind,
    pub position: DVec2,
    /// How much of its kind it gives.
    pub amount: i64,
    /// Its speed downward, or `None` while it flies to the player.
    pub(crate) fall: Option<f64>,
}

/// What has happened in a tick, for hooks to hear of in the next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum News {
    PlayerHit { position: DVec2, by: ObjectId },
    PlayerGrazed { position: DVec2, by: ObjectId },
    PlayerBombed { position: DVec2 },
    EnemyDefeated { position: DVec2, enemy: ObjectId },
    ItemTaken(Item),
}

/// The player's standing, and what goes with it. Lives and bombs are counted only once a script has
/// set them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Play {
    pub lives: Option<u32>,
    pub bombs: Option<u32>,
    pub power: i64,
    pub score: i64,
    /// The ticks for which hits count for nothing.
    pub shield: u32,
    pub items: Vec<Item>,
    pub news: Vec<News>,
    /// Where a script has put the field's top left on the canvas, and its zoom there.
    pub place: Option<(DVec2, f64)>,
}

impl Play {
    /// Whether the field can be drawn with its top left at `corner`, at this zoom.
    pub fn is_a_place(corner: DVec2, zoom: f64) -> bool {
        const FURTHEST: f64 = 65536.0;
        corner.abs().cmple(DVec2::splat(FURTHEST)).all() && (0.1..=16.0).contains(&zoom)
    }

    /// Whether hits count for nothing, as they do once the last life is lost.
    pub(crate) fn is_shielded(&self) -> bool {
        self.shield > 0 || self.lives == Some(0)
    }

    pub(crate) fn is_still(&self) -> bool {
        self.items.is_empty() && self.shield == 0
    }

    /// Adds an item. One too many is left out, as a player would never miss it.
    pub(crate) fn drop_item(&mut self, kind: ItemKind, position: DVec2, amount: i64) {
        if self.items.len() < MOST_ITEMS {
            self.items.push(Item { kind, position, amount, fall: Some(-ITEM_SPEED) });
        }
    }

    /// Takes in a tick's contacts, and moves the items. Gives `true` if a hit has counted.
    pub(crate) fn tick(&mut self, field: &Field, contacts: &[Contact]) -> bool {
        self.news.clear();
        let of = |touch| contacts.iter().filter(move |contact| contact.touch == touch);
        let hit = of(Touch::Hit).next().filter(|_| !self.is_shielded());
        self.shield = self.shield.saturating_sub(1);
        let grazes = of(Touch::Graze).take(MOST_GRAZES);
        self.news.extend(
            grazes.map(|&Contact { position, by, .. }| News::PlayerGrazed { position, by }),
        );
        if let Some(&Contact { position, by, .. }) = hit {
            self.news.push(News::PlayerHit { position, by });
            if let Some(lives) = &mut self.lives {
                (*lives, self.shield) = (*lives - 1, SAFE_TICKS);
            }
        }
        let mut items = std::mem::take(&mut self.items);
        items.retain_mut(|item| self.move_item(item, field));
        self.items = items;
        hit.is_some()
    }

    /// Gives `false` if the item has been taken or lost.
    fn move_item(&mut self, item: &mut Item, field: &Field) -> bool {
        let player = field.player.position;
        match &mut item.fall {
            Some(speed) => {
                *speed = (*speed + ITEM_GRAVITY).min(ITEM_SPEED);
                item.position.y += *speed;
            }
            None => item.position = item.position.move_towards(player, HOMING_SPEED),
        }
        if item.position.distance(player) > REACH || self.lives == Some(0) {
            return item.position.y < field.size.y + MARGIN;
        }
        let more = |count: Option<u32>| {
            count.map(|count| {
                i64::from(count).saturating_add(item.amount).clamp(0, u32::MAX.into()) as u32
            })
        };
        match item.kind {
            ItemKind::Point => self.score = self.score.saturating_add(item.amount),
            ItemKind::Power => self.power = self.power.saturating_add(item.amount),
            ItemKind::Life => self.lives = more(self.lives),
            ItemKind::Bomb => self.bombs = more(self.bombs),
        }
        self.news.push(News::ItemTaken(*item));
        false
    }
}

impl Scene {
    /// Sets off one of the player's bombs, if there is one, and gives whether there was.
    pub fn bomb(&mut self) -> bool {
        let play = &mut self.play;
        let Some(bombs @ 1..) = play.bombs.filter(|_| play.lives != Some(0)) else { return false };
        (play.bombs, play.shield) = (Some(bombs - 1), play.shield.max(SAFE_TICKS));
        play.news.push(News::PlayerBombed { position: self.field.player.position });
        for encounter in self.encounters.values_mut() {
            encounter.player_bombs = encounter.player_bombs.saturating_add(1);
        }
        let size = self.field.size;
        let on_field = self.enemies().filter(|enemy| is_within(enemy.position, size, 0.0));
        for id in on_field.map(|enemy| enemy.id).collect::<Vec<_>>() {
            self.enemy(id).into_iter().for_each(|enemy| enemy.take(BOMB_DAMAGE, true));
        }
        self.fade_shots();
        true
    }

    pub(crate) fn fade_shots(&mut self) {
        for id in self.field.ids().collect::<Vec<_>>() {
            self.field.get(id).into_iter().for_each(|mut shot| shot.fade());
        }
    }

    /// Removes the lesser enemies that have no life left, or that have come and gone.
    pub(crate) fn dismiss_lesser_enemies(&mut self) {
        let size = self.field.size;
        for at in 0..self.enemies.len() {
            let id = self.enemies[at];
            let Some(enemy) = self.enemy(id) else { continue };
            let (Some(visit), Some(position)) = (enemy.visit, enemy.seen_at) else { continue };
            if enemy.life <= 0.0 {
                self.play.news.push(News::EnemyDefeated { position, enemy: id });
                self.delete(id);
            } else if is_within(position, size, 0.0) {
                enemy.visit = Some(Visit::OnTheField);
            } else if visit == Visit::OnTheField && !is_within(position, size, MARGIN) {
                self.delete(id);
            }
        }
    }
}

fn is_within(position: DVec2, size: DVec2, margin: f64) -> bool {
    position.cmpge(DVec2::splat(-margin)).all() && position.cmple(size + margin).all()
}
