//! The state of a script whose language has fixed blocks, such as `@MainLoop`, for the VM to run.
//! An nh script has none of this: its host calls its hooks.

use serde::{Deserialize, Serialize};

use crate::{Program, ScriptId, Vm};

/// What the VM asks of the game around a script that has fixed blocks. The game runs the script's
/// frames, with those of its parts, and sends it events.
pub trait SceneHooks {
    /// Called before the top level of a script that the host has loaded.
    fn begin(&self, vm: &mut Vm, script: ScriptId);
    /// Called between its `@Loading` and its `@Initialize`, to ask it questions.
    fn ask(&self, vm: &mut Vm, script: ScriptId);
    /// Called once its `@Initialize` has run.
    fn opened(&self, vm: &mut Vm, script: ScriptId);
    /// Runs one frame of the script and its parts.
    fn tick(&self, vm: &mut Vm, script: ScriptId);
    /// Called when a script asks for the one with this number to close.
    fn close(&self, number: f64);
    /// Whether the script with this number is closing, or there is none.
    fn is_closed(&self, number: f64) -> bool;
    /// Called when a reload has given the script the code of `program`.
    fn reloaded(&self, script: ScriptId, program: &Program);
    /// Called when a script has left the VM.
    fn forget(&self, script: ScriptId);
}

/// What a script with fixed blocks does next. Snapshots store the names of the variants, so those
/// must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// Run `@Loading`.
    Loading,
    /// Answer the scene's opening events, in `@Event`.
    Answering,
    /// Nothing yet: the script is a part that has not been started.
    Waiting,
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
