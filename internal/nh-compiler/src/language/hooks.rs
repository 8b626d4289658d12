//! The names by which a host calls into a script.

use serde::{Deserialize, Serialize};

/// A function of an nh script that the host calls by name, if the script has it.
///
/// Snapshots store the names of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hook {
    /// `game_init`, called once the globals are initialised.
    Init,
    /// `main`, started as a task after `game_init`.
    Main,
    /// `game_tick`, called every tick.
    Tick,
    /// `game_update`, called every frame, after its ticks.
    Update,
    /// `game_render`, called every frame, after `game_update`.
    Render,
    /// `on_reload`, called after each reload.
    Reload,
    /// `on_unload`, called when the instance or the game ends.
    Unload,
}

impl Hook {
    /// Whether the host may call a function of this name.
    pub fn may_be_called(name: &str) -> bool {
        name == Self::Main.name()
            || name.starts_with(Self::GAME_PREFIX)
            || name.starts_with(Self::MESSAGE_PREFIX)
    }

    /// Every hook.
    pub const ALL: [Self; 7] = [
        Self::Init,
        Self::Main,
        Self::Tick,
        Self::Update,
        Self::Render,
        Self::Reload,
        Self::Unload,
    ];

    /// The hooks through which a game drives a script that has no `main`.
    pub const OF_A_GAME: [Self; 4] = [Self::Init, Self::Tick, Self::Update, Self::Render];

    /// The start of the name of each hook of a game. A game may call further functions so named.
    pub const GAME_PREFIX: &str = "game_";

    /// The start of the name of a function that hears a message, as in `on_Hit`.
    pub const MESSAGE_PREFIX: &str = "on_";

    /// The name of the script's function.
    pub fn name(self) -> &'static str {
        match self {
            Self::Init => "game_init",
            Self::Main => "main",
            Self::Tick => "game_tick",
            Self::Update => "game_update",
            Self::Render => "game_render",
            Self::Reload => "on_reload",
            Self::Unload => "on_unload",
        }
    }
}

/// A block of a Danmakufu script that the engine runs.
#[derive(Clone, Copy)]
pub enum EventBlock {
    Loading,
    Event,
    Initialize,
    MainLoop,
    Finalize,
}

impl EventBlock {
    /// Every block that the engine runs.
    pub const ALL: [Self; 5] =
        [Self::Loading, Self::Event, Self::Initialize, Self::MainLoop, Self::Finalize];

    /// The block's name as a script writes it, with its `@`.
    pub fn name(self) -> &'static str {
        ["@Loading", "@Event", "@Initialize", "@MainLoop", "@Finalize"][self as usize]
    }
}

/// The name of the function that holds the statements at the top level of a Danmakufu script.
pub const TOP_LEVEL: &str = "(top level)";
