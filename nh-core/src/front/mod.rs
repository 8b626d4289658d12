//! The way in to compilation: gathering a script's files, and compiling them for a given host.

mod compiler;
mod environment;
mod sources;

pub use compiler::Compiler;
pub(crate) use environment::{Environment, HostId};
pub use sources::Sources;
pub(crate) use sources::{Role, Unit, UnitId};
