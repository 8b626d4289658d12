//! Running scripts: one instance for each [`Script`] component, all in one VM.

mod between;
mod calls;
mod clock;
mod component;
mod delivery;
mod fight_files;
mod fight_reload;
mod frame;
mod hooks;
mod host;
mod instance;
mod journal;
mod lifecycle;
mod mods;
mod named_assets;
mod reporter;
mod rewinding;
mod runner;
mod runtime;
mod snapshot;
mod sound_news;
mod stats;

pub use calls::{ScriptCommands, ScriptWorld};
pub(crate) use calls::{between_scripts, run_queued};
#[cfg(feature = "render")]
pub(crate) use component::CanvasSize;
#[cfg(any(feature = "render", feature = "sound"))]
pub(crate) use component::ScriptCanvas;
pub use component::{Script, ScriptOf, ScriptOrder, ScriptPaused, Scripts};
pub(crate) use frame::{begin_frame, end_all, render, tick, update, write_settings};
pub(crate) use host::ScriptHost;
pub(crate) use journal::{Drive, is_live};
pub(crate) use mods::despawn_spawned;
pub use named_assets::named_assets_are_loaded;
pub(crate) use named_assets::settle_named_assets;
pub(crate) use reporter::{EditKind, Happenings};
pub(crate) use rewinding::{Moment, Pictures};
pub(crate) use snapshot::SceneLink;
pub use snapshot::ScriptSnapshot;
#[cfg(feature = "sound")]
pub(crate) use sound_news::{SoundNews, Speaker};
pub use stats::ScriptStats;
pub(crate) use stats::publish_stats;
