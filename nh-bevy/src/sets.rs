//! The places in a frame where scripts run.

use bevy::ecs::schedule::ScheduleLabel;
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

/// A schedule that stands in for `Update` in the frames that a [`Timeline`](crate::Timeline) runs. Add to
/// it whichever of the game's `Update` systems change what scripts see.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ReplayUpdate;

/// The plugin's own work before a frame that a timeline runs, in place of `PreUpdate`.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BeforeDrivenFrame;

/// The plugin's own work after such a frame, in place of `PostUpdate`.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AfterDrivenFrame;
