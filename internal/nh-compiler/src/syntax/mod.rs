//! The front ends: nh code, Danmakufu script and RON data, from text to a syntax tree. Later stages
//! see only [`ast`].

pub(crate) mod ast;
pub(crate) mod danmakufu;
mod data;
mod lexer;
mod nesting;
mod parser;
mod spec;
mod stray;
mod synonyms;
mod token;

pub(crate) use data::parse_data;
pub use lexer::is_name;
pub use parser::is_unfinished;
pub(crate) use parser::{parse, parse_entry};
pub(crate) use stray::foreign_word_help;
pub(crate) use synonyms::foreign_function_help;

/// The longest name, in bytes. It is bounded because names are copied into errors, functions and
/// snapshots.
const LONGEST_NAME: usize = 1024;
const NAME_TOO_LONG: (&str, &str) = ("this name is longer than 1024 bytes", "shorten it");
