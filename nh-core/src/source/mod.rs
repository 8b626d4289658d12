//! Script files as text: decoding, paths and positions.

mod decode;
mod file;
mod path;

pub(crate) use decode::{decode, decode_danmakufu};
pub(crate) use file::{Location, SourceFile, Span};
pub(crate) use path::{folder_of, normalize_path, resolve_use};
