//! Joins the parts of the engine to a VM: canvas, input, GL, shots, Danmakufu's functions, and the
//! names of the ECS. It needs no Bevy, so `nh check` and the tests have the same functions as a
//! game.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod ecs;
mod engine;
mod rotations;
mod script_io;

pub use ecs::{EcsFunction, SELF};
pub use engine::Engine;
pub use nh_gl::Canvas;
pub use rotations::Rotation;
pub use script_io::{SavedIo, ScriptIo};
