//! The way in to compilation: gathering a script's files, and compiling them for a given host.

mod compiler;
mod environment;
mod includes;
mod sources;

pub use compiler::Compiler;
pub(crate) use environment::{DIFFICULTY_LETTERS, Environment, HostId};
pub(crate) use includes::path_key;
pub use sources::Sources;
pub(crate) use sources::{Role, Unit, UnitId};
