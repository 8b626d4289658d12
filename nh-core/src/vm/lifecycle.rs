//! The state of a script whose language has fixed blocks, such as `@MainLoop`, for the VM to run. An
//! nh script has none of this: its host calls its hooks.

use serde::{Deserialize, Serialize};

use crate::{Program, ScriptId};

/// The game around a script: it has events for `@Event`, and loads the shot data of new code.
pub trait SceneHooks {
    /// The script has run its `@Loading`, and may now be asked what it is.
    fn open(&self, script: ScriptId);
    /// Makes the script's next event the present one, if it has any.
    fn next_event(&self, script: ScriptId) -> bool;
    /// The script has new code.
    fn reloaded(&self, script: ScriptId, program: &Program);
}

/// What the script does next. Snapshots hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    Loading,
    Answering,
    Initialising,
    Playing,
    Ended,
}

#[derive(Clone, Copy)]
pub(crate) struct Progress {
    /// What `GetOwnScriptID` gives.
    pub(crate) number: f64,
    pub(crate) phase: Phase,
    pub(crate) is_closing: bool,
    /// A block has failed, so nothing runs until a reload.
    pub(crate) has_stalled: bool,
}
