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
//! Hot reload needs Bevy's `file_watcher` feature. To see what scripts paint, spawn a camera. Without
//! the `render` feature, scripts run under `MinimalPlugins` and `AssetPlugin`.

mod assets;
mod input;
mod messages;
mod plugin;
#[cfg(feature = "render")]
mod render;
mod scripts;

pub use assets::NhScript;
pub use messages::{ScriptFailed, ScriptLoaded, ScriptReloaded};
pub use nh_core;
pub use plugin::{NhApp, NhPlugin, NhSystems};
#[cfg(feature = "render")]
pub use render::{CanvasCamera, CanvasFonts, canvas_images_are_loaded};
pub use scripts::Script;

/// What most games need.
pub mod prelude {
    #[cfg(feature = "render")]
    pub use crate::{CanvasCamera, CanvasFonts};
    pub use crate::{
        NhApp, NhPlugin, NhScript, NhSystems, Script, ScriptFailed, ScriptLoaded, ScriptReloaded,
    };
}
