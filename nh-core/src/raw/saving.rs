//! Snapshots, for a host that has entities and saved state of its own.

pub use crate::snapshot::{Loader, Saver, Sealed, damaged, is_default, with_parts};
use std::rc::Rc;

use crate::vm::{Budget, Random};
use crate::{Error, ScriptId, Snapshot, Vm, reload, snapshot};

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

/// How many scripts a snapshot holds, apart from the parts of others.
pub fn script_count(saved: &Snapshot) -> usize {
    saved.script_count()
}

/// Whether a snapshot holds live paths, so that loading it will call [`Loader::path`].
pub fn has_paths(saved: &Snapshot) -> bool {
    saved.has_paths()
}

/// Frees a script without running any of its code, as [`restore`] does with those that it replaces.
pub fn discard(vm: &mut Vm, script: ScriptId) {
    snapshot::discard(vm, script);
}

/// Adds a script with no code, in whose context a host's values can be saved when no other script
/// draws on `budget`. It changes no later script's random numbers.
pub fn add_blank(vm: &mut Vm, budget: Rc<Budget>) -> Result<ScriptId, Error> {
    let program = vm.compiler_for(budget.of_mod).compile("blank.nh", "")?;
    reload::add(vm, &program, budget, Random::seeded(1))
}

/// Makes the script's next reload count as the loading of a save, though it has had ticks since it
/// was restored.
pub fn treat_as_just_restored(vm: &mut Vm, script: ScriptId) {
    vm.edit(|_, world| {
        if let Some(runner) = world.runners.get_mut(&script) {
            runner.state.restored_at = runner.state.restored_at.map(|_| runner.state.tick);
        }
    });
}
