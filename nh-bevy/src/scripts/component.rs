//! The components of a scripted entity.

use bevy::prelude::*;
use nh_engine::ScriptIo;

use crate::NhScript;

/// Runs an instance of a script, with its own globals and tasks, for as long as the entity has it.
///
/// Scripts run, and paint, in the order they were attached. Giving the component another handle
/// ends the instance and starts a new one.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component)]
pub struct Script(pub Handle<NhScript>);

/// What a script has painted, for the renderer to read.
#[derive(Component, Default)]
pub(crate) struct ScriptCanvas {
    pub(crate) io: ScriptIo,
    /// A later one is painted over an earlier.
    #[cfg_attr(not(feature = "render"), expect(dead_code, reason = "only the renderer reads it"))]
    pub(crate) order: u64,
}
