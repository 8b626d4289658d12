//! What scripts paint and the input that they read, as plain state that a host fills and draws.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod canvas;
mod canvas_functions;
mod declare;
mod gamepads;
mod input;
mod input_functions;
mod marks;
mod touches;
mod view;

pub use canvas::{Canvas, Usage, stays_in_source};
pub use canvas_functions::register_canvas;
pub use declare::Shared;
pub use gamepads::{PAD_BUTTONS, Pad};
pub use input::{Button, Input, InputCursor, Key, MouseButton, OTHER_KEYS, Phase};
pub use input_functions::{Controls, Interests, register_input};
pub use marks::{Align, Area, Color, ImageId, Mark, Shape};
pub use touches::Touch;
pub use view::View;
