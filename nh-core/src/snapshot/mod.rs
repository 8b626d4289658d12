//! Saves running scripts, and brings them back.
//!
//! A snapshot must open in every later release, whose compiler may give the same script other
//! instructions and other registers. So it holds the text that the scripts were running, and their
//! state in the words of that text: names and places, never registers or offsets. Loading compiles
//! the text afresh, and fits the state to whatever code comes out. Moving on to edited text is then
//! an ordinary reload.
//!
//! # A saved frame
//!
//! ```text
//! 1  @task #volley() >
//! 2      angle := 0.
//! 3      for i in 0..5 >
//! 4          angle += 7.
//! 5          /wait/20.
//! 6      <
//! 7  <
//! ```
//!
//! In the second pass of its loop, this task in `boss.nh` is saved with this stack:
//!
//! ```text
//! Call(script: Some(0), call: [Function(Some(0), "volley")]),
//! In(
//!     code: Function(0, "volley"),
//!     wait: (
//!         kind: Call,
//!         at: ("boss.nh", 5, 9, 5, 17),
//!         locals: [("angle", Int(14)), ("i", Int(1))],
//!         pending: [("(limit)", ("boss.nh", 3, 17, 3, 18), Int(5))],
//!     ),
//! ),
//! ```
//!
//! `Call` is the call that started the task, which a restart would make again. `In` is the frame.
//! It waits in the call written at line 5, bytes 9 to 17. Its locals are saved by name, and the
//! hidden state of its loop by name and place. The code's frame map turns registers into these
//! words when saving, and the new code's map turns them back when loading.
//!
//! A value with an identity, such as a table, a closure or a task, is saved once in a list of
//! objects, and is `Object(n)` wherever it is held. That keeps sharing and cycles.
//!
//! # The files
//!
//! - `format` has the stored types. `sealed` wraps them in a version and a `checksum`.
//! - `write` and `write_frames` save.
//! - `restore` runs the steps of loading: `sources` compiles the text, and `read` and `read_frames`
//!   build the objects.
//! - `size` estimates the memory that one takes.
//! - `places` and `sites` translate between compiled code and places in its source.
//!
//! `docs/snapshots.md` describes snapshots as a game sees them.

mod checksum;
mod format;
mod places;
mod read;
mod read_frames;
mod restore;
mod sealed;
mod sites;
mod size;
mod sources;
mod write;
mod write_frames;

pub(crate) use restore::{discard, restore};
pub use sealed::{Sealed, Snapshot};
pub(crate) use write::save;
pub use write::with_parts;

use std::rc::Rc;

use crate::heap::{Handle, Value};
use crate::vm::{Budget, Context, Fault};
use crate::{Error, ErrorKind};

/// What a host with entities adds to saving.
pub trait Saver {
    /// Gives values of the host's own, to be saved beside the scripts'. [`Loader::roots`] gets them
    /// back.
    fn roots<'gc>(&mut self, _: &mut Context<'_, 'gc>) -> Result<Vec<Value<'gc>>, Fault> {
        Ok(Vec::new())
    }

    /// Called at least once with each entity that the saved values refer to.
    fn meet_entity(&mut self, _: u64) {}

    /// Gives the keys that lead along a live path from its entity, or no keys if it leads nowhere.
    /// Each must be a plain value, such as a number or a string.
    fn path_keys<'gc>(&mut self, _: &mut Context<'_, 'gc>, _: Handle) -> Vec<Value<'gc>> {
        Vec::new()
    }
}

/// What a host with entities adds to loading.
pub trait Loader {
    /// Gives the budget for the script at this place in the snapshot, unless it is in no mod and
    /// shares with no other.
    fn budget(&mut self, _script: usize) -> Option<Rc<Budget>> {
        None
    }

    /// Gives the entity that now stands for the one that was saved as `saved`.
    fn entity(&mut self, saved: u64) -> u64 {
        saved
    }

    /// Gives the live path that `keys` lead along from `entity`, which has already been through
    /// [`Loader::entity`].
    fn path<'gc>(&mut self, _: &mut Context<'_, 'gc>, entity: u64, _keys: &[Value<'gc>]) -> Handle {
        Handle { kind: 0, bits: entity }
    }

    /// Takes back the values that [`Saver::roots`] gave. This is the last step of loading that can
    /// fail.
    fn roots<'gc>(&mut self, _: &mut Context<'_, 'gc>, _: &[Value<'gc>]) -> Result<(), Fault> {
        Ok(())
    }
}

/// A host with no entities.
impl Saver for () {}
impl Loader for () {}

/// Whether a field has its default value, and so may be left out when it is saved.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The error for a snapshot that is altered, cut short or makes no sense. `what` says what is
/// wrong.
pub fn damaged(what: impl std::fmt::Display) -> Error {
    let what = what.to_string();
    Error::new(
        ErrorKind::Snapshot,
        format!("this snapshot is damaged: {}", nh_compiler::error::shorten(&what, 300)),
    )
    .with_help("load an earlier save")
}
