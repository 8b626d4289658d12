//! Raw GL, drawn by Bevy's real renderer. Both it and the reference run on Mesa's software drivers.
#![cfg(target_os = "linux")]

mod cameras;
mod endurance;
mod mesa;
mod scenes;
mod sheet;
mod snippets;
mod studio;
mod wild;
