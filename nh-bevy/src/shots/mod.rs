//! Gives scripts a field of shots, and tells the game when they touch its player.
//!
//! The shots themselves live in the engine's `Scene`s, one for each mod. The `ShotField` resource is the game's view
//! of them: the game's settings and requests are copied to the scene before scripts run, and the
//! counts and enemies are copied back after each tick.

mod field;
mod sheet;
mod standing;

use bevy::prelude::*;
use nh_engine::Fights;
use nh_shots::{Scene, Touch};

use crate::mods::ModId;
use crate::scripts::{SceneLink, ScriptHost};
use crate::sets::{AfterDrivenFrame, BeforeDrivenFrame};
use crate::{NhApp, NhSystems};

pub use self::field::{FightRules, ShotEnemy, ShotField};
pub use self::sheet::ShotSheet;
#[cfg(feature = "render")]
pub(crate) use self::sheet::{Cell, Cells, Points};
pub use self::standing::{PlayerStanding, ShotItem, ShotItemKind};

/// Lets scripts fire shots, which move in `FixedUpdate` after [`NhSystems::Tick`]. Add it after
/// [`NhPlugin`](crate::NhPlugin).
#[derive(Clone, Debug, Default)]
pub struct ShotsPlugin;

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
            .add_systems(BeforeDrivenFrame, copy_settings)
            .add_systems(AfterDrivenFrame, age_messages)
            .add_systems(
                FixedUpdate,
                (
                    copy_settings.in_set(NhSystems::Tick).before(crate::scripts::tick),
                    tick.after(NhSystems::Tick),
                ),
            );
    }
}

/// Drops old hits and grazes, as Bevy does between real frames. A replay would pile them up.
fn age_messages(mut hits: ResMut<Messages<PlayerHit>>, mut grazes: ResMut<Messages<PlayerGrazed>>) {
    hits.update();
    grazes.update();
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
    let scenes = fights.shots().scenes();
    for (at, scene) in scenes.iter().enumerate() {
        let mut fight = fights.of(at);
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
