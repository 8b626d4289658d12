//! The engine functions of nh, as plain state that a host fills and reads. Keeping them apart from
//! Bevy lets `nh check` know them without it, and lets them be tested without a GPU.
//!
//! **This crate is internal to `nh-bevy` and `nh-cli`. Its API may change in any release.**

mod canvas;
mod canvas_functions;
mod ecs;
mod engine;
pub mod gl;
mod input;
mod input_functions;

pub use canvas::{Align, Area, Canvas, Color, ImageId, Mark, Shape};
pub use ecs::{EcsFunction, SELF};
pub use engine::{Engine, SavedIo, ScriptIo};
pub use input::{Button, Input, Key, Phase};
