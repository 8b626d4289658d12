//! Hooks for nh's own tests and fuzz targets.

pub use crate::vm::Stress;
use crate::{Error, Snapshot, Vm};

/// Reads a snapshot whose text has been altered, as if it had not.
pub fn resealed(text: &str) -> Result<Snapshot, Error> {
    Snapshot::resealed(text)
}

/// Makes hidden bugs show, for nh's own tests.
pub fn set_stress(vm: &mut Vm, stress: Stress) {
    vm.apply_stress(stress);
}
