//! Hooks for nh's own tests and fuzz targets.

pub use crate::vm::Stress;
use crate::{Error, Snapshot, Vm};

/// Reads a snapshot whose text has been altered, and gives it a checksum to match, so that a test
/// can reach the checks behind the checksum.
pub fn resealed(text: &str) -> Result<Snapshot, Error> {
    Snapshot::resealed(text)
}

/// Puts the VM in a mode that makes hidden bugs show, such as collecting at every safe point.
pub fn set_stress(vm: &mut Vm, stress: Stress) {
    vm.apply_stress(stress);
}
