//! What the plugin tells the game.

use bevy::prelude::*;
use nh_core::{Error, Reload};

/// A script has been loaded, and `game_init` and `main` have started.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct ScriptLoaded {
    /// The entity that carries the script.
    pub entity: Entity,
    /// Whether the script was restored from a snapshot. If so, `game_init` and `main` started
    /// before the snapshot was saved, and have not been started again.
    pub is_restored: bool,
}

/// A script is running new code, or its file is whole again after a failed edit.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct ScriptReloaded {
    /// The entity that carries the script.
    pub entity: Entity,
    /// What was kept, reset and restarted.
    pub reload: Reload,
}

/// A script could not be loaded or reloaded, or one of its hooks or tasks has failed. Whatever else
/// it was running carries on.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct ScriptFailed {
    /// The entity that carries the script.
    pub entity: Entity,
    /// What went wrong, and where.
    pub error: Error,
}

/// A script has made a mistake that does not stop it, such as a misuse of GL.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct ScriptWarned {
    /// The entity that carries the script.
    pub entity: Entity,
    /// What is wrong, and where.
    pub warning: Error,
}
