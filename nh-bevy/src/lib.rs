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
mod diagnostics;
mod ecs;
mod input;
mod messages;
mod plugin;
mod reflect;
#[cfg(feature = "render")]
mod render;
mod scripts;
mod sets;
mod shots;

pub use app::NhApp;
pub use assets::NhScript;
pub use diagnostics::ScriptDiagnosticsPlugin;
pub use ecs::{CallingScript, ScriptFn, ScriptOutput};
pub use messages::{ScriptFailed, ScriptLoaded, ScriptReloaded, ScriptWarned};
pub use nh_core;
pub use plugin::NhPlugin;
pub use reflect::ScriptValue;
#[cfg(feature = "render")]
pub use render::{CanvasCamera, CanvasDefaultFont, CanvasFonts, PaintTo, canvas_images_are_loaded};
pub use scripts::{
    Script, ScriptCommands, ScriptGlobals, ScriptOf, ScriptOrder, ScriptPaused, ScriptSnapshot,
    ScriptStats, ScriptWorld, Scripts,
};
pub use sets::NhSystems;
pub use shots::{PlayerGrazed, PlayerHit, ShotEnemy, ShotField, ShotSheet, ShotsPlugin};

/// Internals for nh's own tests. **This module is not part of the stable API, and may change in any
/// release.**
#[cfg(feature = "render")]
#[doc(hidden)]
pub mod raw {
    pub use crate::render::gl_pipelines;
}

/// What most games need.
pub mod prelude {
    pub use crate::{
        CallingScript, NhApp, NhPlugin, NhScript, NhSystems, PlayerGrazed, PlayerHit, Script,
        ScriptCommands, ScriptFailed, ScriptGlobals, ScriptLoaded, ScriptOf, ScriptOrder,
        ScriptPaused, ScriptReloaded, ScriptSnapshot, ScriptWarned, ScriptWorld, ShotField,
        ShotsPlugin,
    };
    #[cfg(feature = "render")]
    pub use crate::{CanvasCamera, CanvasFonts, PaintTo};
}
