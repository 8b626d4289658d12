//! What the host notes of each frame for a timeline, and what a timeline tells it in return.

use bevy::prelude::*;

use crate::tape::Frame;

/// Where the scripts' frames come from.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Drive {
    /// They are the game's own.
    #[default]
    Live,
    /// There are none for now.
    Held,
    /// A timeline is running one for the player to see and hear.
    Shown,
    /// A timeline is running one on its way to another.
    Unseen,
}

pub(crate) fn is_live(drive: Res<Drive>) -> bool {
    *drive == Drive::Live
}

#[derive(Default)]
pub(crate) struct Journal {
    /// The frame that is running: as far as it has come if it is live, or else as it was recorded.
    pub(crate) frame: Frame,
    /// The type paths of the messages and events that count as input.
    pub(crate) inputs: Vec<&'static str>,
    /// How fast the scripts' clock runs against the real one, unless they agree.
    pub(crate) speed: Option<f64>,
    /// Whether the game has loaded a snapshot since a timeline last looked.
    pub(crate) has_loaded: bool,
}
