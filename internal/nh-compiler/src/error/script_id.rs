//! The identity of a running script. It is declared here because an error names its script.

use std::sync::atomic::{AtomicU64, Ordering};

/// One loaded instance of a script, with its own globals and tasks.
///
/// An id is never used again, by this VM or any other, so a stale one is only ever an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScriptId(#[doc(hidden)] pub u64);

impl ScriptId {
    #[doc(hidden)]
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
