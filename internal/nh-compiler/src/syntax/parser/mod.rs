//! A recursive-descent parser for nh. After an error it skips to the next statement or
//! declaration, so one pass reports every mistake.

mod call;
mod cursor;
mod declaration;
mod entry;
mod expression;
mod file;
mod loops;
mod mistakes;
mod operand;
mod pipe;
mod statement;

pub use entry::is_unfinished;
pub(crate) use entry::parse_entry;
pub(crate) use file::parse;
