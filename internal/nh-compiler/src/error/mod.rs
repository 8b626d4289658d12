//! The one error type, and its rendering as text.

mod gathered;
mod nearest;
mod render;
mod report;
mod script_id;
mod wording;

pub(crate) use gathered::Errors;
pub use nearest::{MOST_SLIPS, nearest};
pub use render::escape_controls;
pub use report::STACK_ENDS;
pub use report::{Error, ErrorKind, StackFrame};
pub use script_id::ScriptId;
pub use wording::{count_of, shorten, with_article};
