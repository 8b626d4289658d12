//! What scripts cost, as Bevy's diagnostics.

use bevy::diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic};
use bevy::prelude::*;

use crate::{NhSystems, ScriptStats, ShotField};

/// Measures scripts in every frame, for `LogDiagnosticsPlugin` or an overlay to show.
#[derive(Clone, Debug, Default)]
pub struct ScriptDiagnosticsPlugin;

impl ScriptDiagnosticsPlugin {
    /// The milliseconds that all scripts took.
    pub const TIME: DiagnosticPath = DiagnosticPath::const_new("nh/time");
    /// The memory that all scripts hold, in MiB.
    pub const HEAP: DiagnosticPath = DiagnosticPath::const_new("nh/heap");
    /// The number of unfinished tasks in all scripts.
    pub const TASKS: DiagnosticPath = DiagnosticPath::const_new("nh/tasks");
    /// The number of shots on the field.
    pub const SHOTS: DiagnosticPath = DiagnosticPath::const_new("nh/shots");
}

impl Plugin for ScriptDiagnosticsPlugin {
    fn build(&self, app: &mut App) {
        for (path, unit) in
            [(Self::TIME, "ms"), (Self::HEAP, "MiB"), (Self::TASKS, ""), (Self::SHOTS, "")]
        {
            app.register_diagnostic(Diagnostic::new(path).with_suffix(unit));
        }
        app.add_systems(PostUpdate, measure.after(NhSystems::Render));
    }
}

fn measure(mut diagnostics: Diagnostics, stats: Res<ScriptStats>, field: Option<Res<ShotField>>) {
    use ScriptDiagnosticsPlugin as Paths;
    diagnostics.add_measurement(&Paths::TIME, || stats.time.as_secs_f64() * 1e3);
    diagnostics.add_measurement(&Paths::HEAP, || stats.heap_bytes as f64 / f64::from(1 << 20));
    diagnostics.add_measurement(&Paths::TASKS, || stats.tasks as f64);
    diagnostics
        .add_measurement(&Paths::SHOTS, || field.map_or(0, |field| field.shots_alive()) as f64);
}
