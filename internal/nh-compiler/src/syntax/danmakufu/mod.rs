//! The front end for Danmakufu script, both SV4 and ph3.
//!
//! Each file is lexed alone, the tokens are pasted together at every `#include`, and one pass turns
//! them into the common tree. That pass binds names itself, because a name's meaning decides how
//! it is parsed: `f / 2` calls `f` if it is a function.

mod assignment;
mod conversions;
mod cursor;
mod declarations;
mod expression;
mod for_loops;
mod in_place;
mod lexer;
mod loops;
mod names;
mod operand;
mod ownership;
mod paste;
mod paths;
mod routine;
mod scopes;
mod script;
mod shot_data;
mod signs;
mod statement;
mod token;
mod tree;
mod typed;
mod warnings;

pub(crate) use lexer::{Lexed, lex};
pub(crate) use paste::{IncludeSite, Pasted};
pub(crate) use paths::shot_data_paths;
pub(crate) use script::parse;
pub use shot_data::parse_shot_data;
pub(crate) use signs::sign_of_sx;
