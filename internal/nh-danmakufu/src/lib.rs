//! Danmakufu's engine functions, over the scene of `nh-shots`. Objects are numbers; once one has
//! gone, changing it does nothing, and reading it gives 0.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod bosses;
mod constants;
mod declare;
mod events;
mod graphics;
mod moves;
mod objects;
mod shots;
mod values;

use nh_core::Vm;
use nh_core::raw::danmakufu;
use nh_shots::Shots;

/// Registers the functions and constants that only Danmakufu script can name.
pub fn register(vm: &mut Vm, shots: &Shots) {
    constants::define(vm);
    objects::register(vm, shots);
    bosses::register(vm, shots);
    moves::register(vm, shots);
    shots::register(vm, shots);
    danmakufu::set_scene(vm, events::SceneEvents(shots.clone()));
}
