//! Joins a scene to a VM.

use nh_core::{Vm, raw};

use crate::shots::Shots;
use crate::{boss_functions, functions, sheet_functions, stage_functions};

/// Registers nh's functions for shots, enemies and the player. A script's objects are deleted when it ends.
pub fn register(vm: &mut Vm, shots: &Shots) {
    functions::register(vm, shots);
    boss_functions::register(vm, shots);
    stage_functions::register(vm, shots);
    sheet_functions::register(vm, shots);
    let shots = shots.clone();
    raw::on_close(vm, move |script| {
        shots.scenes().iter_mut().for_each(|scene| scene.close(script))
    });
}

/// Whether an nh function of this name is one of those that [`register`] adds.
pub fn owns(name: &str) -> bool {
    ["shot_", "laser_", "field_", "boss_", "spell_", "enemy_", "player_", "item_"]
        .iter()
        .any(|start| name.starts_with(start))
}
