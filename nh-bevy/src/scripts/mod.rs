//! Running scripts: one instance for each [`Script`] component, all in one VM.

mod calls;
mod component;
mod delivery;
mod frame;
mod hooks;
mod host;
mod instance;
mod lifecycle;
mod named_assets;
mod reporter;
mod runner;
mod snapshot;
mod stats;

pub(crate) use calls::run_queued;
pub use calls::{ScriptCommands, ScriptWorld};
#[cfg(feature = "render")]
pub(crate) use component::{CanvasSize, ScriptCanvas};
pub use component::{Script, ScriptGlobals, ScriptOf, ScriptOrder, ScriptPaused, Scripts};
pub(crate) use frame::{begin_frame, end_all, render, tick, update};
pub(crate) use host::ScriptHost;
pub(crate) use named_assets::settle_named_assets;
pub(crate) use snapshot::SceneLink;
pub use snapshot::ScriptSnapshot;
pub use stats::ScriptStats;
pub(crate) use stats::publish_stats;
