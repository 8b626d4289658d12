//! The state of a script whose language has fixed blocks, such as `@MainLoop`, for the VM to run.
//! An nh script has none of this: its host calls its hooks.

use serde::{Deserialize, Serialize};

use crate::{Program, ScriptId};

/// What the VM asks of the game around a script that has fixed blocks. The game supplies the events
/// for `@Event`, and hears when the script opens or is reloaded.
pub trait SceneHooks {
    /// Called once the script has run its `@Loading`. Events queued now reach its `@Event` before
    /// `@Initialize` runs.
    fn open(&self, script: ScriptId);
    /// Makes the script's next event the present one, for `@Event` to handle. Gives `false` if
    /// there is none.
    fn next_event(&self, script: ScriptId) -> bool;
    /// Called when a reload has given the script the code of `program`.
    fn reloaded(&self, script: ScriptId, program: &Program);
}

/// What a script with fixed blocks does next. Snapshots store the names of the variants, so those
/// must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// Run `@Loading`.
    Loading,
    /// Answer the scene's opening events, in `@Event`.
    Answering,
    /// Run `@Initialize`.
    Initialising,
    /// Run a frame at each tick.
    Playing,
    /// Nothing more: the script has closed.
    Ended,
}

/// How far a script with fixed blocks has got through them.
#[derive(Clone, Copy)]
pub(crate) struct Progress {
    /// The script's id, as `GetOwnScriptID` gives it.
    pub(crate) number: f64,
    pub(crate) phase: Phase,
    /// Whether the script has asked to close, so that its next frame runs `@Finalize`.
    pub(crate) is_closing: bool,
    /// Whether a block has failed, so that nothing runs until a reload.
    pub(crate) has_stalled: bool,
}
