//! Running scripts: one instance for each [`Script`] component, all in one VM.

mod component;
mod frame;
mod hooks;
mod host;
mod instance;
mod lifecycle;
mod reporter;

pub use component::Script;
#[cfg(feature = "render")]
pub(crate) use component::ScriptCanvas;
pub(crate) use frame::{begin_frame, end_all, render, tick, update};
pub(crate) use host::ScriptHost;
