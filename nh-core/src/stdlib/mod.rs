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

pub(crate) use builtin::{BuiltinId, CONSTANTS, catalogue, find, names};
pub(crate) use library::library;
pub(crate) use random::Random;
