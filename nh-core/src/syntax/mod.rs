//! The front ends: nh code, Danmakufu script and RON data, from text to a syntax tree. Later stages see only [`ast`].

pub(crate) mod ast;
pub(crate) mod danmakufu;
mod data;
mod fingerprint;
mod lexer;
mod nesting;
mod parser;
mod stray;
mod token;

pub(crate) use data::parse_data;
pub(crate) use fingerprint::Fingerprint;
pub(crate) use lexer::is_name;
pub(crate) use parser::{is_unfinished, parse, parse_entry};
pub(crate) use stray::foreign_word_help;
