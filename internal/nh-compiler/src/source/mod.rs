//! Script files as text: paths, positions, and whether a piece of text was edited.

mod file;
mod fingerprint;
mod path;

pub use file::{Location, SourceFile, Span};
pub use fingerprint::Fingerprint;
pub use path::{folder_of, normalize_path, resolve_use};
