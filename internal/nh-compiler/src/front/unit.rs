//! One parsed file.

use std::sync::Arc;

use crate::source::SourceFile;
use crate::syntax::ast::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitId(pub(crate) u32);

/// A parsed file.
#[derive(Debug)]
pub(crate) struct Unit {
    pub(crate) file: Arc<SourceFile>,
    pub(crate) tree: File,
    pub(crate) role: UnitRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnitRole {
    Code,
    Data,
    /// Typed at a prompt, where a declaration replaces an earlier one.
    Entry,
    /// Built-ins that are written in nh.
    Library,
}
