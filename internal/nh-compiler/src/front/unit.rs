//! One parsed file.

use std::sync::Arc;

use crate::source::SourceFile;
use crate::stack;
use crate::syntax::ast::File;

/// Indexes the units of a program. The script's own file is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitId(pub(crate) u32);

/// A parsed file.
#[derive(Debug)]
pub(crate) struct Unit {
    pub(crate) file: Arc<SourceFile>,
    pub(crate) tree: File,
    pub(crate) role: UnitRole,
}

/// What a unit holds, which decides how it is parsed and which names it can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnitRole {
    Code,
    /// A RON file, read as one frozen constant.
    Data,
    /// An entry typed at a prompt, where a declaration replaces an earlier one.
    Entry,
    /// Built-ins that are written in nh.
    Library,
}

/// Freeing a tree recurses, so a deep one needs the room that building it had.
impl Drop for Unit {
    fn drop(&mut self) {
        const DEEPEST_FREED_IN_PLACE: usize = 32;
        if self.tree.depth > DEEPEST_FREED_IN_PLACE {
            let tree = std::mem::take(&mut self.tree);
            stack::with_room(move || drop(tree));
        }
    }
}
