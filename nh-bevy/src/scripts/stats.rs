//! What scripts cost.

use std::time::Duration;

use bevy::prelude::*;

use super::host::ScriptHost;

/// What all scripts together have cost, as of the end of
/// [`NhSystems::Render`](crate::NhSystems::Render).
#[derive(Resource, Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScriptStats {
    /// The time that scripts took in the last frame.
    pub time: Duration,
    /// The memory that scripts hold, including garbage that has not been collected yet.
    pub heap_bytes: usize,
    /// How many tasks are unfinished.
    pub tasks: usize,
}

pub(crate) fn publish_stats(mut host: NonSendMut<ScriptHost>, mut stats: ResMut<ScriptStats>) {
    *stats = ScriptStats {
        time: std::mem::take(&mut host.time_spent),
        heap_bytes: host.vm.heap_bytes(),
        tasks: host.vm.total_task_count(),
    };
}
