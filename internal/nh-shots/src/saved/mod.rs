//! The scene in a snapshot.
//!
//! **Every later release must read what these types have written**, and that includes the names in
//! every type of this crate that derives `Serialize`.

mod field;
mod looks;
mod scene;

pub use scene::{RestoredScene, SavedScene};

/// A result whose error says what is wrong with a saved scene.
type Checked<T> = Result<T, &'static str>;

fn require(holds: bool, problem: &'static str) -> Checked<()> {
    holds.then_some(()).ok_or(problem)
}

/// The most that a restored count of ticks or shots may be. No game counts this far, and counting
/// on from here cannot overflow.
const LATEST: u64 = 1 << 48;
