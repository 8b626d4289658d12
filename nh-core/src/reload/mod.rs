//! Loading and reloading. A first load is a reload in which everything is new.
//!
//! - Functions need no work: code and values refer to them by slot, which [`renames`] hands on.
//! - [`globals`] runs the initialisers that changed, with a [`checkpoint`] to fall back on.
//! - [`structs`] gives live structs their new fields.
//! - [`closures`] gives a closure its new body the next time it is called.
//! - [`tasks`] moves suspended frames onto the new code, or starts their tasks again. [`alignment`] pairs
//!   the lines of two versions, [`landing`] finds the wait and the locals by that, [`behind`] says what
//!   the edit touched, [`frames`] decides, [`catch_up`] works out locals that are new, and [`arguments`]
//!   follows a change of parameters.

mod alignment;
mod arguments;
mod behind;
mod catch_up;
mod frames;
mod globals;
mod landing;
mod renames;
mod report;
mod script;
mod strings;
mod structs;
mod tasks;

pub use report::{Reload, Restart};
pub(crate) use script::{TaskPolicy, add, cancel_tasks_after, load, reload, remove, unload};
