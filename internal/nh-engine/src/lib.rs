//! Joins the parts of the engine to a VM: canvas, input, GL, sound, shots, Danmakufu's functions, and the
//! names of the ECS. It needs no Bevy, so `nh check` and the tests have the same functions as a
//! game.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod engine;
mod field_place;
mod fight_sounds;
mod game_functions;
mod rotations;
mod script_io;
mod sounds;

pub use engine::Engine;
pub use game_functions::{CallFunction, ColorFunction, EcsFunction, SELF, SettingsFunction};
pub use nh_danmakufu::{Alignment, Border, Fight, Fights, Files, Rules, SavedFight, Text, scenery};
pub use nh_gl::Canvas;
pub use rotations::Rotation;
pub use script_io::{SavedIo, ScriptIo};
pub use sounds::{Cue, Sound, SoundId};
