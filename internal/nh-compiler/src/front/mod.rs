//! Gathers the files of a script, and parses each.

mod decode;
mod dialect;
mod includes;
mod library;
mod sources;
mod unit;

pub use crate::syntax::danmakufu::parse_shot_data;
pub use decode::decode;
pub use decode::decode_danmakufu;
pub use dialect::{DialectHint, is_sx_engine};
pub use includes::path_key;
pub use includes::{header_of, places_from_root};
pub use library::library_text;
pub(crate) use library::{library, library_signatures};
pub use sources::Sources;
pub(crate) use unit::{Unit, UnitId, UnitRole};
