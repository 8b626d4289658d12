//! Gives scripts a field of shots, and tells the game when they touch its player.
//!
//! The shots themselves live in the engine's `Scene`s, one for each mod. The `ShotField` resource is the game's view
//! of them: the game's settings and requests are copied to the scene before scripts run, and the
//! counts and enemies are copied back after each tick.

mod sheet;

use bevy::prelude::*;
use nh_engine::Fights;
use nh_shots::{Circle, Player, Scene, Touch};

use crate::mods::ModId;
use crate::scripts::{SceneLink, ScriptHost};
use crate::{NhApp, NhSystems};

pub use self::sheet::ShotSheet;
#[cfg(feature = "render")]
pub(crate) use self::sheet::{Cell, Cells, Points};

/// Lets scripts fire shots, which move in `FixedUpdate` after [`NhSystems::Tick`]. Add it after
/// [`NhPlugin`](crate::NhPlugin).
#[derive(Clone, Debug, Default)]
pub struct ShotsPlugin;

/// Where shots fly, and the player that they aim at. Positions are in the field's own pixels, from
/// its top left. [`ShotsPlugin`] adds it; set its fields through `ResMut`.
#[derive(Resource, Clone, Debug)]
#[non_exhaustive]
pub struct ShotField {
    /// The field's width and height. The default is 384 by 448.
    pub size: Vec2,
    /// Where the field is drawn on the canvas. With `None`, it is centred and as large as fits, or
    /// the screen of a fight that has its own is.
    pub area: Option<Rect>,
    /// Where the player is. Move it before [`NhSystems::Tick`].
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
    /// What Danmakufu scripts may do to the player.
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
}

/// What a game lets Danmakufu scripts do to its player. By default they may do nothing.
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
    /// The life that the enemy has left. An enemy with none stays until its script takes it away.
    pub life: f32,
    /// The most life that the enemy has had.
    pub full_life: f32,
    /// Whether the enemy is a boss.
    pub is_boss: bool,
    /// Whether a Danmakufu script has given the enemy a picture, which nh draws.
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

    /// Deletes every shot before scripts next run.
    pub fn clear(&mut self) {
        self.is_to_be_cleared = true;
    }

    /// Where the field is drawn on a canvas of the given size.
    pub fn area_on(&self, canvas: Vec2) -> Rect {
        self.area.unwrap_or_else(|| {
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

/// A shot or an enemy has hit the player. A bullet hits only once; a laser or an enemy hits again
/// in every tick that it touches the player.
#[derive(Message, Clone, Copy, Debug, Default, Reflect)]
#[non_exhaustive]
pub struct PlayerHit {
    /// Where the shot, or a laser's head, is.
    pub position: Vec2,
}

/// A shot has passed close to the player. Each shot grazes only once.
#[derive(Message, Clone, Copy, Debug, Default, Reflect)]
#[non_exhaustive]
pub struct PlayerGrazed {
    /// Where the shot, or a laser's head, is.
    pub position: Vec2,
}

impl Plugin for ShotsPlugin {
    fn build(&self, app: &mut App) {
        let host =
            app.world().get_non_send::<ScriptHost>().expect("add ShotsPlugin after NhPlugin");
        let engine = host.runtime.engine.clone();
        app.configure_scripts(|vm| engine.register_shots(vm))
            .init_resource::<ShotField>()
            .insert_resource(SceneLink { catch_up, loaded })
            .init_resource::<sheet::Cells>()
            .init_asset::<ShotSheet>()
            .register_asset_loader(sheet::SheetLoader)
            .add_message::<PlayerHit>()
            .add_message::<PlayerGrazed>()
            .add_systems(
                PreUpdate,
                (copy_settings, sheet::follow)
                    .after(bevy::asset::AssetTrackingSystems)
                    .before(NhSystems::Load),
            )
            .add_systems(
                FixedUpdate,
                (
                    copy_settings.in_set(NhSystems::Tick).before(crate::scripts::tick),
                    tick.after(NhSystems::Tick),
                ),
            );
    }
}

impl ShotField {
    /// Copies the game's settings to the scene, and carries out the strikes and the clearing that
    /// the game has asked for since scripts last ran.
    fn write_to(&mut self, scenes: &mut [Scene]) {
        for (shot, damage) in self.strikes.drain(..) {
            scenes.iter_mut().any(|scene| scene.strike(shot, damage));
        }
        if std::mem::take(&mut self.is_to_be_cleared) {
            scenes.iter_mut().for_each(Scene::clear_shots);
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
    fn read_from(&mut self, fights: &Fights) {
        let scenes = fights.shots().scenes();
        let own = scenes.iter().position(|scene| scene.has_own_player);
        self.screen = own.and_then(|at| fights.of(at).screen()).map(|[min, max]| Rect { min, max });
        self.is_fight_over = own.is_some_and(|at| fights.of(at).is_over());
        if let Some(Scene { field, .. }) = own.map(|at| &scenes[at]) {
            (self.player, self.size) = (field.player.position.as_vec2(), field.size.as_vec2());
        }
        self.alive = scenes.iter().map(|scene| scene.field.alive()).sum();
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
            has_picture: fights.of(at).has_picture(enemy.id),
            position: enemy.position.as_vec2(),
            life: enemy.life as f32,
            full_life: enemy.full_life as f32,
            is_boss: enemy.is_boss,
        });
        self.enemies = enemies.collect();
    }
}

fn catch_up(world: &mut World, scenes: &mut [Scene]) {
    if let Some(mut field) = world.get_resource_mut::<ShotField>() {
        field.write_to(scenes);
    }
}

fn loaded(world: &mut World, fights: &Fights) {
    if let Some(mut field) = world.get_resource_mut::<ShotField>() {
        field.player = fights.shots().scenes()[ModId::NONE.0].field.player.position.as_vec2();
        field.read_from(fights);
    }
}

fn copy_settings(host: NonSend<ScriptHost>, mut field: ResMut<ShotField>) {
    field.write_to(&mut host.runtime.engine.shots().scenes());
    let FightRules { may_move_player, may_shield_player, may_run_player, autoplay, player_script } =
        field.fights.clone();
    host.runtime.engine.fights().host().rules = nh_engine::Rules {
        runs_games: may_run_player,
        autoplay,
        player_script,
        may_move_player,
        may_shield_player,
    };
}

/// Moves the scenes on by one tick, and sends a message for each hit and graze.
fn tick(
    host: NonSend<ScriptHost>,
    mut field: ResMut<ShotField>,
    mut hits: MessageWriter<PlayerHit>,
    mut grazes: MessageWriter<PlayerGrazed>,
) {
    let (fights, mut contacts) = (host.runtime.engine.fights(), Vec::new());
    fights.tick_scenes(&mut contacts);
    field.read_from(fights);
    let mut scenes = fights.shots().scenes();
    for (at, scene) in scenes.iter_mut().enumerate() {
        let mut fight = fights.of(at);
        field.alive = field.alive.saturating_sub(fight.player_shots(&mut scene.field));
        field.player = fight
            .take_moved_player()
            .filter(|_| !scene.has_own_player)
            .map_or(field.player, |at| at.as_vec2());
    }
    for contact in contacts {
        let position = contact.position.as_vec2();
        match contact.touch {
            Touch::Hit => _ = hits.write(PlayerHit { position }),
            Touch::Graze => _ = grazes.write(PlayerGrazed { position }),
        }
    }
}
