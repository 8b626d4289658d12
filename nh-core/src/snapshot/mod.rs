//! Saves running scripts, and brings them back.
//!
//! A snapshot holds the text that the scripts were running, and their state in the words of that
//! text: names and places, never registers or offsets. Loading compiles the text afresh, so it does
//! not matter how any release compiles it. Moving on to edited text is then an ordinary reload.

mod checksum;
mod format;
mod places;
mod read;
mod read_frames;
mod restore;
mod sealed;
mod sites;
mod sources;
mod write;
mod write_frames;

pub(crate) use restore::restore;
pub use sealed::{Sealed, Snapshot};
pub(crate) use write::save;

use crate::heap::{Handle, Value};
use crate::vm::{Context, Fault};
use crate::{Error, ErrorKind};

/// What a host with entities adds to saving.
pub trait Saver {
    /// Values of the host's own, to be saved beside the scripts'.
    fn roots<'gc>(&mut self, _: &mut Context<'_, 'gc>) -> Result<Vec<Value<'gc>>, Fault> {
        Ok(Vec::new())
    }

    /// Hears of each entity that is saved, at least once.
    fn meet_entity(&mut self, _: u64) {}

    /// The plain keys that lead from its entity along a path. None if it leads nowhere.
    fn path_keys<'gc>(&mut self, _: &mut Context<'_, 'gc>, _: Handle) -> Vec<Value<'gc>> {
        Vec::new()
    }
}

/// What a host with entities adds to loading.
pub trait Loader {
    /// What stands for a saved entity now.
    fn entity(&mut self, saved: u64) -> u64 {
        saved
    }

    /// The path that `keys` lead along from an entity, which has been through [`Loader::entity`].
    fn path<'gc>(&mut self, _: &mut Context<'_, 'gc>, entity: u64, _keys: &[Value<'gc>]) -> Handle {
        Handle { kind: 0, bits: entity }
    }

    /// Takes back [`Saver::roots`]. This is the last step that can fail.
    fn roots<'gc>(&mut self, _: &mut Context<'_, 'gc>, _: &[Value<'gc>]) -> Result<(), Fault> {
        Ok(())
    }
}

/// A host with no entities.
impl Saver for () {}
impl Loader for () {}

/// Whether a saved field may be left out.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// For a snapshot that passes its checksum, and still makes no sense.
pub fn damaged(what: impl std::fmt::Display) -> Error {
    let what = what.to_string();
    Error::new(
        ErrorKind::Snapshot,
        format!("this snapshot is damaged: {}", nh_compiler::error::shorten(&what, 300)),
    )
    .with_help("load an earlier save")
}
