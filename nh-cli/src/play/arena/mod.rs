//! The game around a bullet pattern. It appears once a script fires a shot or brings on an enemy.

mod hud;
mod player;
mod view;

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_bevy::{ReplayUpdate, Timeline};
use serde::{Deserialize, Serialize};

use super::display::Display;

#[derive(Resource)]
struct Arena {
    /// The picture's size when there is no window.
    size: Vec2,
    has_window: bool,
    /// Whether a script has fired a shot or brought on an enemy, so that the arena is shown.
    has_begun: bool,
    difficulty: char,
    /// What has happened since the last restart.
    tally: Tally,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Tally {
    ticks: u32,
    hits: u32,
    grazes: u32,
    has_seen_boss: bool,
    /// The ticks for which the player cannot be hit again.
    recovery: u32,
}

impl Tally {
    /// Sets whether the player can be hit.
    pub(super) fn guard(&self, field: &mut ShotField) {
        field.is_vulnerable = self.recovery == 0 && !field.fights.autoplay;
    }
}

/// What a saved game or a recording holds of the arena.
#[derive(Serialize, Deserialize)]
pub(super) struct Progress {
    pub(super) has_begun: bool,
    pub(super) difficulty: char,
    pub(super) tally: Tally,
    pub(super) darts: Vec<[f32; 2]>,
}

pub(super) fn save(world: &World) -> Progress {
    let Arena { has_begun, difficulty, ref tally, .. } = *world.resource();
    let darts = world.resource::<player::Darts>().0.iter().map(Vec2::to_array).collect();
    Progress { has_begun, difficulty, tally: tally.clone(), darts }
}

pub(super) fn restore(
    world: &mut World,
    Progress { has_begun, difficulty, tally, darts }: Progress,
) {
    tally.guard(&mut world.resource_mut());
    world.resource_mut::<player::Darts>().0 = darts.into_iter().map(Vec2::from).collect();
    let mut arena = world.resource_mut::<Arena>();
    (arena.has_begun, arena.difficulty, arena.tally) = (has_begun, difficulty, tally);
}

impl Arena {
    /// Whether a boss has appeared and none is left, or a fight with its own player has ended.
    fn is_over(&self, field: &ShotField) -> bool {
        if field.fight_runs_player() {
            return field.fight_is_over();
        }
        self.tally.has_seen_boss && field.enemies().iter().all(|enemy| !enemy.is_boss)
    }
}

pub(super) fn add(app: &mut App, size: Vec2, display: Display, difficulty: char) {
    let has_window = display == Display::Window;
    let has_begun = |arena: Res<Arena>| arena.has_begun;
    let has_player =
        |field: Res<ShotField>| !field.fight_runs_player() && field.standing().lives != Some(0);
    app.add_plugins(ShotsPlugin)
        .insert_resource(Arena { size, has_window, has_begun: false, difficulty, tally: default() })
        .init_resource::<player::Darts>()
        .add_systems(
            FixedUpdate,
            (
                notice_beginning,
                (player::steer, player::shoot).chain().run_if(has_begun.and_then(has_player)),
            )
                .chain()
                .before(NhSystems::Tick),
        )
        .add_systems(FixedPostUpdate, (keep_tally, announce_end).chain());
    app.add_systems(Update, notice_beginning).add_systems(ReplayUpdate, notice_beginning);
    if display != Display::None {
        let draw =
            (view::draw, hud::build.run_if(not(any_with_component::<hud::Label>)), hud::write)
                .chain();
        app.add_systems(
            Update,
            (draw.run_if(has_begun), view::hide.run_if(not(has_begun))).after(notice_beginning),
        );
    }
}

/// Whether a script has fired a shot or brought on an enemy, so that the arena is shown.
pub(super) fn has_begun(world: &World) -> bool {
    world.resource::<Arena>().has_begun
}

/// The keys that the arena's player answers to, and a Danmakufu player as a rule.
pub(super) const PLAYER_KEYS: [KeyCode; 7] = {
    use KeyCode::*;
    [ArrowLeft, ArrowRight, ArrowUp, ArrowDown, KeyZ, KeyX, Space]
};

/// Starts the script anew, at another difficulty or the same.
pub(super) fn restart(world: &mut World, difficulty: Option<char>) -> Result<(), nh_core::Error> {
    let level = difficulty.unwrap_or(world.resource::<Arena>().difficulty);
    Timeline::restart(world)?;
    world.resource_mut::<Arena>().difficulty = level;
    world.set_script_difficulty(level)
}

fn notice_beginning(mut arena: ResMut<Arena>, field: Res<ShotField>) {
    arena.has_begun |= !field.items().is_empty()
        || field.standing().lives.is_some()
        || field.shots_fired() > 0
        || field.fight_runs_player()
        || !field.enemies().is_empty();
}

fn keep_tally(
    mut arena: ResMut<Arena>,
    mut field: ResMut<ShotField>,
    mut hits: MessageReader<PlayerHit>,
    mut grazes: MessageReader<PlayerGrazed>,
) {
    const RECOVERY_TICKS: u32 = 60;
    let (tally, is_hit) = (&mut arena.tally, hits.read().count() > 0);
    tally.ticks = tally.ticks.wrapping_add(1);
    tally.hits = tally.hits.saturating_add(is_hit.into());
    tally.grazes = tally.grazes.saturating_add(grazes.read().count() as u32);
    tally.has_seen_boss |= field.enemies().iter().any(|enemy| enemy.is_boss);
    tally.recovery = if is_hit { RECOVERY_TICKS } else { tally.recovery.saturating_sub(1) };
    tally.guard(&mut field);
}

fn announce_end(
    arena: Res<Arena>,
    field: Res<ShotField>,
    timeline: Option<Res<Timeline>>,
    mut was_over: Local<bool>,
) {
    let is_seen = timeline.is_none_or(|timeline| timeline.progress().is_none());
    if !std::mem::replace(&mut *was_over, field.fight_is_over()) && *was_over && is_seen {
        crate::output::flush();
        eprintln!("the fight has ended, after {} frames", arena.tally.ticks);
    }
}
