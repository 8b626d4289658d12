//! What a host needs in order to run scripts over again, exactly and unseen.

use crate::heap::Value;
pub use crate::vm::Seeding;
use crate::{Snapshot, Vm};

/// Makes `rng_randomize` repeat itself from now on, and gives all that decides random numbers.
pub fn fix_seeding(vm: &mut Vm) -> Seeding {
    vm.host.seeding.luck = Some(vm.host.seeding.luck());
    vm.host.seeding
}

/// Puts back what [`fix_seeding`] gave.
pub fn set_seeding(vm: &mut Vm, seeding: Seeding) {
    vm.host.seeding = seeding;
}

/// The difficulty of the scripts that have not set their own.
pub fn difficulty(vm: &Vm) -> char {
    vm.host.difficulty
}

/// Sets whether what scripts print is dropped. It costs them the same either way.
pub fn mute(vm: &mut Vm, is_muted: bool) {
    vm.host.is_muted = is_muted;
}

/// Unsets each shared variable that a snapshot lacks, as it was when that was saved.
pub fn forget_shared_since(vm: &mut Vm, saved: &Snapshot) {
    let names = &vm.host.shared_names;
    let later: Vec<_> =
        (0..names.len()).filter(|&slot| !saved.has_shared(names.key(slot as u32))).collect();
    vm.edit(|_, world| {
        for slot in later {
            world.shared.get_mut(slot).into_iter().for_each(|value| *value = Value::UNSET);
        }
    });
}

/// About how much memory a snapshot takes, erring on the high side.
pub fn bytes_of(saved: &Snapshot) -> usize {
    saved.bytes()
}
