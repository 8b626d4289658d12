//! Snapshots, for a host that has entities and saved state of its own.

pub use crate::snapshot::{Loader, Saver, Sealed, damaged, is_default};
use crate::{Error, ScriptId, Snapshot, Vm, snapshot};

/// [`Vm::save`], for a host with entities.
pub fn save(vm: &mut Vm, scripts: &[ScriptId], saver: &mut dyn Saver) -> Result<Snapshot, Error> {
    snapshot::save(vm, scripts, saver)
}

/// [`Vm::restore`], for a host with entities.
pub fn restore(
    vm: &mut Vm,
    saved: &Snapshot,
    replaced: &[ScriptId],
    loader: &mut dyn Loader,
) -> Result<Vec<ScriptId>, Error> {
    snapshot::restore(vm, saved, replaced, loader)
}

/// How many scripts a snapshot holds.
pub fn script_count(saved: &Snapshot) -> usize {
    saved.script_count()
}

/// Whether a snapshot holds live paths, so that loading it will call [`Loader::path`].
pub fn has_paths(saved: &Snapshot) -> bool {
    saved.has_paths()
}
