//! The places in a frame where scripts run.

use bevy::prelude::*;

/// The system sets in which scripts run. Order the game's own systems against them.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NhSystems {
    /// In `PreUpdate`: reads input, and starts, reloads and ends scripts.
    Load,
    /// In `FixedUpdate`: runs the tasks that are due, then `game_tick`.
    Tick,
    /// In `Update`: calls the hooks for messages, then `game_update`.
    Update,
    /// In `PostUpdate`: calls `game_render`.
    Render,
    /// In `Last`, when the app exits: calls `on_unload` and ends every script.
    Exit,
}
