//! The game's view of the field.

use bevy::prelude::*;
use nh_engine::Fights;
use nh_shots::{Circle, Player, Scene};

use super::sheet::ShotSheet;
use super::standing::{PlayerStanding, ShotItem};
use crate::mods::ModId;

/// Where shots fly, and the player that they aim at. Positions are in the field's own pixels, from
/// its top left. [`ShotsPlugin`](crate::ShotsPlugin) adds it; set its fields through `ResMut`.
#[derive(Resource, Clone, Debug)]
#[non_exhaustive]
pub struct ShotField {
    /// The field's width and height. The default is 384 by 448.
    pub size: Vec2,
    /// Where the field is drawn on the canvas. With `None`, it is where a script has placed it.
    /// Failing that it is centred and as large as fits, or the screen of a fight that has its own is.
    pub area: Option<Rect>,
    /// Where the player is. Move it before [`NhSystems::Tick`](crate::NhSystems::Tick).
    pub player: Vec2,
    /// The radius of the circle around the player that a shot must touch to hit. The default is 1.
    pub hit_radius: f32,
    /// The radius of the circle around the player that a shot must touch to graze. The default is
    /// 20.
    pub graze_radius: f32,
    /// Whether shots hit and graze the player. The default is `true`.
    pub is_vulnerable: bool,
    /// The most shots that the scripts in no mod may have on the field together. The default is
    /// 500,000. Each mod has [a capacity of its own](crate::ScriptMod::with_shot_capacity).
    pub capacity: usize,
    /// The game's own pictures for shots. While the sheet is loading, no script starts or reloads.
    pub sheet: Option<Handle<ShotSheet>>,
    /// What scripts may do to the player.
    pub fights: FightRules,
    /// The screen of a fight that runs its own player, measured from the field's top left.
    screen: Option<Rect>,
    is_fight_over: bool,
    alive: usize,
    fired: u64,
    enemies: Vec<ShotEnemy>,
    /// The circles in which the player's shots can hit enemies, as of the last tick.
    weak_spots: Vec<Circle>,
    ticks_left: Option<u32>,
    /// The player's shots that have hit, each with its damage, until the scene is told of them.
    strikes: Vec<(Circle, f64)>,
    is_to_be_cleared: bool,
    is_to_be_bombed: bool,
    standing: PlayerStanding,
    items: Vec<ShotItem>,
    spell: Option<String>,
    /// Where a script has put the field's top left on the canvas, and its zoom there.
    place: Option<(Vec2, f32)>,
}

/// What a game lets scripts do to its player. By default they may do nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FightRules {
    /// Whether scripts may move the game's player.
    pub may_move_player: bool,
    /// Whether scripts may make the game's player invincible.
    pub may_shield_player: bool,
    /// Whether a fight that is more than a bare pattern runs a player of its own, in place of the game's.
    pub may_run_player: bool,
    /// Whether a fight's own player shoots by itself, goes through dialogue, and cannot be hit.
    pub autoplay: bool,
    /// The path of the script for a fight's own player, in place of those that the fight offers.
    pub player_script: Option<String>,
}

/// An enemy that a script has put on the field. The game draws it, unless it has a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShotEnemy {
    /// The enemy's position, in the field's pixels.
    pub position: Vec2,
    /// The life that the enemy has left. A boss with none stays until its script takes it away.
    pub life: f32,
    /// The most life that the enemy has had.
    pub full_life: f32,
    /// Whether the enemy is a boss.
    pub is_boss: bool,
    /// Whether the enemy's script sees to drawing it.
    pub has_picture: bool,
}

impl Default for ShotField {
    fn default() -> Self {
        let field = nh_shots::Field::default();
        Self {
            size: field.size.as_vec2(),
            area: None,
            player: field.player.position.as_vec2(),
            hit_radius: field.player.hit_radius as f32,
            graze_radius: field.player.graze_radius as f32,
            is_vulnerable: true,
            capacity: field.capacity,
            sheet: None,
            fights: default(),
            screen: None,
            is_fight_over: false,
            alive: 0,
            fired: 0,
            enemies: Vec::new(),
            weak_spots: Vec::new(),
            ticks_left: None,
            strikes: Vec::new(),
            is_to_be_cleared: false,
            is_to_be_bombed: false,
            standing: default(),
            items: Vec::new(),
            spell: None,
            place: None,
        }
    }
}

impl ShotField {
    /// Whether a fight [runs a player of its own](FightRules::may_run_player). It then sets `player`
    /// and `size`, which the game only reads, and draws a whole screen around the field.
    pub fn fight_runs_player(&self) -> bool {
        self.screen.is_some()
    }

    /// Whether such a fight has been won or lost, and its scripts have closed.
    pub fn fight_is_over(&self) -> bool {
        self.is_fight_over
    }

    /// How many shots there were after the last tick.
    pub fn shots_alive(&self) -> usize {
        self.alive
    }

    /// How many shots had been fired in all, as of the last tick.
    pub fn shots_fired(&self) -> u64 {
        self.fired
    }

    /// The enemies after the last tick, oldest first.
    pub fn enemies(&self) -> &[ShotEnemy] {
        &self.enemies
    }

    /// The ticks that are left of a boss's time limit, if one has any.
    pub fn ticks_left(&self) -> Option<u32> {
        self.ticks_left
    }

    /// Tests one of the player's shots against the enemies, and gives `true` if it hits. The first
    /// enemy that it touches takes the damage before scripts next run.
    pub fn strike(&mut self, position: Vec2, radius: f32, damage: f32) -> bool {
        let shot = Circle { center: position.as_dvec2(), radius: radius.into() };
        let hits = self.weak_spots.iter().any(|spot| spot.touches(shot));
        self.strikes.extend(hits.then_some((shot, damage.into())));
        hits
    }

    /// The player's lives, bombs, power and score, as nh scripts keep them.
    pub fn standing(&self) -> PlayerStanding {
        self.standing
    }

    /// The items that nh scripts have dropped, for the game to draw.
    pub fn items(&self) -> &[ShotItem] {
        &self.items
    }

    /// The name of the spell card that an nh script has begun, if any.
    pub fn spell(&self) -> Option<&str> {
        self.spell.as_deref()
    }

    /// Sets off one of the bombs that an nh script has given the player, before scripts next run. With
    /// none left, it does nothing.
    pub fn bomb(&mut self) {
        self.is_to_be_bombed = true;
    }

    /// Deletes every shot before scripts next run.
    pub fn clear(&mut self) {
        self.is_to_be_cleared = true;
    }

    /// Where the field is drawn on a canvas of the given size.
    pub fn area_on(&self, canvas: Vec2) -> Rect {
        let placed = self.place.map(|(min, zoom)| Rect { min, max: min + self.size * zoom });
        self.area.or(placed).unwrap_or_else(|| {
            let Some(screen) = self.screen else {
                return Rect::from_center_size(
                    canvas / 2.0,
                    self.size * (canvas / self.size).min_element(),
                );
            };
            let zoom = (canvas / screen.size()).min_element();
            let min = canvas / 2.0 - screen.center() * zoom;
            Rect { min, max: min + self.size * zoom }
        })
    }
}

impl ShotField {
    /// Copies the game's settings to the scene, and carries out the strikes and the clearing that
    /// the game has asked for since scripts last ran.
    pub(super) fn write_to(&mut self, scenes: &mut [Scene]) {
        for (shot, damage) in self.strikes.drain(..) {
            scenes.iter_mut().any(|scene| scene.strike(shot, damage));
        }
        if std::mem::take(&mut self.is_to_be_cleared) {
            scenes.iter_mut().for_each(Scene::clear_shots);
        }
        if std::mem::take(&mut self.is_to_be_bombed) {
            scenes.iter_mut().any(Scene::bomb);
        }
        for scene in &mut *scenes {
            scene.given_area = self.area.map(|area| [area.min, area.max]);
            scene.may_shield_player = self.fights.may_shield_player;
        }
        scenes[ModId::NONE.0].field.capacity = self.capacity;
        for Scene { field, .. } in scenes.iter_mut().filter(|scene| !scene.has_own_player) {
            field.size = self.size.as_dvec2();
            field.player = Player {
                position: self.player.as_dvec2(),
                hit_radius: self.hit_radius.into(),
                graze_radius: self.graze_radius.into(),
                is_vulnerable: self.is_vulnerable,
            };
        }
    }

    /// Copies from the scenes what the game may read: the counts, the time limit and the enemies.
    pub(super) fn read_from(&mut self, fights: &Fights) {
        let mut scenes = fights.shots().scenes();
        let own = scenes.iter().position(|scene| scene.has_own_player);
        self.screen = own.and_then(|at| fights.of(at).screen()).map(|[min, max]| Rect { min, max });
        self.is_fight_over = own.is_some_and(|at| fights.of(at).is_over());
        if let Some(Scene { field, .. }) = own.map(|at| &scenes[at]) {
            (self.player, self.size) = (field.player.position.as_vec2(), field.size.as_vec2());
        }
        let hostile = |(at, scene): (usize, &mut Scene)| {
            scene.field.alive().saturating_sub(fights.of(at).player_shots(&mut scene.field))
        };
        self.alive = scenes.iter_mut().enumerate().map(hostile).sum();
        self.standing = PlayerStanding::of(&scenes);
        self.items = scenes.iter().flat_map(|scene| &scene.play.items).map(ShotItem::of).collect();
        self.spell = scenes.iter().find_map(Scene::spell_name).map(str::to_owned);
        self.place =
            scenes[ModId::NONE.0].play.place.map(|(corner, zoom)| (corner.as_vec2(), zoom as f32));
        self.fired = scenes.iter().map(|scene| scene.field.fired()).fold(0, u64::saturating_add);
        self.ticks_left = scenes.iter().find_map(Scene::time_left);
        let enemies = || {
            scenes
                .iter()
                .enumerate()
                .flat_map(|(at, scene)| scene.enemies().map(move |it| (at, it)))
        };
        self.weak_spots = enemies().flat_map(|(_, enemy)| enemy.weak_spots).copied().collect();
        let enemies = enemies().map(|(at, enemy)| ShotEnemy {
            has_picture: enemy.is_hidden || fights.of(at).has_picture(enemy.id),
            position: enemy.position.as_vec2(),
            life: enemy.life as f32,
            full_life: enemy.full_life as f32,
            is_boss: enemy.is_boss,
        });
        self.enemies = enemies.collect();
    }
}
