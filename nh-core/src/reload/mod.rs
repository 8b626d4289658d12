//! Loading and reloading. A first load is a reload in which everything is new.
//!
//! - Functions need no work: code and values refer to them by slot.
//! - [`globals`] runs the initialisers that changed, with a [`checkpoint`] to fall back on.
//! - [`closures`] gives a closure its new body the next time it is called.
//! - [`tasks`] moves suspended frames onto the new code, or starts their tasks again.

mod checkpoint;
mod closures;
mod globals;
mod report;
mod script;
mod strings;
mod tasks;

pub(crate) use checkpoint::Checkpoint;
pub(crate) use closures::update_closure;
pub use report::Reload;
pub(crate) use script::{TaskPolicy, cancel_tasks_after, load, reload, unload};
