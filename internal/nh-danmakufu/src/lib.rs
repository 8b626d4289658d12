//! Danmakufu's engine, over the scene of `nh-shots`. Objects are numbers; once one has gone, changing
//! it does nothing, and reading it gives 0.
//!
//! The script that a host loads is the *root* of a fight, and the scripts that it loads are its
//! *parts*. The scene has the shots and the enemies. A [`Fight`] beside it has all the rest, most of it
//! in tables by object id, from which the entries of deleted objects are swept after each tick.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod binary_files;
mod boss_scene;
mod bosses;
mod clearing;
mod constants;
mod contact;
mod datum;
mod declare;
mod events;
mod fight;
mod file_functions;
mod files;
mod frame;
mod graphics;
mod host;
mod items;
mod keys;
mod launch;
mod media;
mod mesh_functions;
mod moves;
mod objects;
mod patterns;
mod player;
mod player_functions;
mod saved;
pub mod scenery;
mod screen;
mod script_functions;
mod scripts;
mod shots;
mod sounds;
mod text;
mod transforms;
mod values;
mod visual;
mod visual_functions;

pub use fight::{Fight, Fights};
pub use host::{Files, Host, Play, Rules, Speakers};
use nh_core::Vm;
use nh_core::raw::danmakufu;
pub use saved::SavedFight;
pub use text::{Alignment, Border, Text};

/// Registers the functions and constants that only Danmakufu script can name.
pub fn register(vm: &mut Vm, fights: &Fights) {
    constants::define(vm);
    let groups = [
        script_functions::register,
        objects::register,
        screen::register,
        bosses::register,
        boss_scene::register,
        moves::register,
        shots::register,
        clearing::register,
        patterns::register,
        contact::register,
        player_functions::register,
        keys::register,
        items::register,
        visual_functions::register,
        mesh_functions::register,
        text::register,
        sounds::register,
        file_functions::register,
        binary_files::register,
    ];
    groups.into_iter().for_each(|register| register(vm, fights));
    danmakufu::set_scene(vm, fights.clone());
}
