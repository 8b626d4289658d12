//! A run as a file, in version 1 of the format.
//!
//! **Every later release must read what these types have written.**

use std::fmt;

use nh_core::raw::saving::{Sealed, damaged};
use nh_core::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

use super::checkpoint::Surroundings;
use crate::ScriptSnapshot;
use crate::settings::SettingsValues;
use crate::tape::{Change, Frame};

/// No game runs this many ticks in one frame.
const MOST_TICKS_IN_A_FRAME: u32 = 4096;
/// The longest side of a canvas that a recording may claim.
const LONGEST_SIDE: f32 = 65536.0;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Recorded {
    pub(super) surroundings: Surroundings,
    pub(super) settings: SettingsValues,
    /// The scripts at the first frame, unless the run began with their starting.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) start: Option<ScriptSnapshot>,
    pub(super) frames: Vec<Frame>,
}

/// The seed, input and frame times of a run, from [`Timeline::recording`](super::Timeline::recording).
/// It is cheap to clone, and opens in every later release.
///
/// A run that began with a saved game holds that save, so trust a recording as you would a mod.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Recording(pub(super) Sealed<Recorded>);

/// Rewords an error about a snapshot, whose wrapping a recording shares.
fn reworded(error: Error) -> Error {
    let help = error.help().filter(|help| !help.contains("save"));
    Error::new(ErrorKind::Snapshot, error.message().replacen("snapshot", "recording", 1))
        .with_help(help.unwrap_or("record the run again"))
}

impl Recording {
    /// Writes the recording as readable RON text, with a line for each frame.
    pub fn to_ron(&self) -> String {
        self.0.to_ron(3)
    }

    /// Reads what [`Recording::to_ron`] wrote. Text that is cut short, altered or from a newer release is
    /// an error that says so.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        let recording = Sealed::from_ron(text).map(Self).map_err(reworded)?;
        recording.open().map(drop).map(|()| recording)
    }

    pub(super) fn open(&self) -> Result<&Recorded, Error> {
        let recorded = self.0.open().map_err(reworded)?;
        let is_sound = |frame: &Frame| {
            let has_sound_screen = frame.changes.iter().all(|change| match change {
                Change::Screen(sides) => {
                    sides.iter().all(|side| (0.0..=LONGEST_SIDE).contains(side))
                }
                _ => true,
            });
            frame.ticks <= MOST_TICKS_IN_A_FRAME && has_sound_screen
        };
        let is_whole = recorded.surroundings.is_sound() && recorded.frames.iter().all(is_sound);
        is_whole
            .then_some(recorded)
            .ok_or_else(|| reworded(damaged("no game could have had its frames")))
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording")
            .field("frames", &self.0.peek().frames.len())
            .finish_non_exhaustive()
    }
}
