//! The built-in functions. Each is declared once, in its group's table.

mod arguments;
mod basics;
mod builtin;
mod collections;
mod copying;
mod legacy;
mod library;
mod math;
mod random;
mod text;
mod vectors;

pub(crate) use arguments::Arguments;
pub(crate) use basics::LONGEST_MESSAGE;
pub(crate) use builtin::{Builtin, BuiltinId, CONSTANTS, builtin, catalogue, control, find, names};
pub(crate) use copying::deep_copy;
pub(crate) use library::{library, parse_library};
pub(crate) use random::Random;
