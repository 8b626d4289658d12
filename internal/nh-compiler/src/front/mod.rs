//! Gathers the files of a script, and parses each.

mod decode;
mod includes;
mod library;
mod sources;
mod unit;

pub use decode::decode;
pub use includes::path_key;
pub use library::library_text;
pub(crate) use library::{library, library_signatures};
pub use sources::Sources;
pub(crate) use unit::{Unit, UnitId, UnitRole};
