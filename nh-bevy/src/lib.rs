//! nh scripts in Bevy: loaded as assets, run as components, and reloaded while the game plays.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use nh_bevy::prelude::*;
//!
//! App::new()
//!     .add_plugins((DefaultPlugins, NhPlugin::default()))
//!     .add_systems(Startup, |mut commands: Commands, assets: Res<AssetServer>| {
//!         commands.spawn(Script(assets.load("game.nh")));
//!     })
//!     .run();
//! ```
//!
//! Hot reload needs Bevy's `file_watcher` feature. To see what scripts paint, spawn a camera.
//! Without the `render` feature, scripts run under `MinimalPlugins` and `AssetPlugin`.

mod app;
mod assets;
mod atomic;
mod diagnostics;
mod ecs;
mod input;
mod messages;
mod mod_api;
mod mods;
mod plugin;
#[cfg(feature = "render")]
mod recipes;
mod reflect;
#[cfg(feature = "render")]
mod render;
mod running;
mod scripts;
mod sets;
mod settings;
mod shots;
#[cfg(feature = "sound")]
mod sound;
mod tape;
mod timeline;
mod tools;

pub use app::NhApp;
pub use assets::NhScript;
pub use diagnostics::ScriptDiagnosticsPlugin;
pub use ecs::{ScriptFn, ScriptMethod, ScriptOutput};
pub use messages::{ScriptFailed, ScriptLoaded, ScriptReloaded, ScriptWarned};
pub use mod_api::{ModApi, ScriptMods};
pub use mods::{InMod, ScriptMod};
pub use nh_core;
pub use plugin::NhPlugin;
pub use reflect::{ScriptFunction, ScriptGlobals, ScriptValue};
#[cfg(feature = "render")]
pub use render::{CanvasCamera, CanvasDefaultFont, CanvasFonts, PaintTo, canvas_images_are_loaded};
pub use running::CallingScript;
pub use scripts::{
    Script, ScriptCommands, ScriptOf, ScriptOrder, ScriptPaused, ScriptSnapshot, ScriptStats,
    ScriptWorld, Scripts,
};
pub use sets::{NhSystems, ReplayUpdate};
pub use shots::{
    FightRules, PlayerGrazed, PlayerHit, PlayerStanding, ShotEnemy, ShotField, ShotItem,
    ShotItemKind, ShotSheet, ShotsPlugin,
};
pub use timeline::{Recording, Replayed, Timeline, TimelinePlugin};

/// Internals for nh's own command and tests. **This module is not part of the stable API, and may change in any
/// release.**
#[doc(hidden)]
pub mod raw {
    pub use crate::atomic::replace_file;
    #[cfg(feature = "render")]
    pub use crate::render::{Overlay, gl_pipelines};
    pub use crate::scripts::named_assets_are_loaded;
    pub use crate::timeline::finish_journey;
    pub use crate::tools::{
        inspect, scripts_are_held, scripts_use_key, survey_scenes, swallow_key,
    };
}

/// What most games need.
pub mod prelude {
    pub use crate::{
        CallingScript, InMod, NhApp, NhPlugin, NhScript, NhSystems, PlayerGrazed, PlayerHit,
        Script, ScriptCommands, ScriptFailed, ScriptFunction, ScriptGlobals, ScriptLoaded,
        ScriptMod, ScriptMods, ScriptOf, ScriptOrder, ScriptPaused, ScriptReloaded, ScriptSnapshot,
        ScriptWarned, ScriptWorld, ShotField, ShotsPlugin,
    };
    #[cfg(feature = "render")]
    pub use crate::{CanvasCamera, CanvasFonts, PaintTo};
}
