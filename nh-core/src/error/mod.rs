//! The one error type, and its rendering as text.

mod nearest;
mod render;
mod report;

pub(crate) use nearest::{MOST_SLIPS, nearest};
pub use render::escape_controls;
pub(crate) use render::{count_of, shorten, with_article};
pub use report::{Error, ErrorKind, StackFrame};
pub(crate) use report::{Errors, STACK_ENDS};
