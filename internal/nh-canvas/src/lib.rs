//! What scripts paint and the input that they read, as plain state that a host fills and draws.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod canvas;
mod canvas_functions;
mod declare;
mod input;
mod input_functions;
mod marks;

pub use canvas::{Canvas, stays_in_source};
pub use canvas_functions::register_canvas;
pub use declare::Shared;
pub use input::{Button, Input, InputCursor, Key, MouseButton, OTHER_KEYS, Phase};
pub use input_functions::{Controls, register_input};
pub use marks::{Align, Area, Color, ImageId, Mark, Shape};
