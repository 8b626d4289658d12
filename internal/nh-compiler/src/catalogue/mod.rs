//! The built-in functions as plain data: name, parameters and a line of documentation.
//!
//! The compiler needs no more than that. The runtime keeps the bodies in a table that
//! [`BuiltinId`] indexes, and does not build if a declaration lacks its body.

mod danmakufu;
mod entry;
mod index;
mod intrinsics;
mod nh;

pub(crate) use danmakufu::{danmakufu_constant, is_sx_built_in};
pub(crate) use entry::Shortcut;
pub use entry::{Control, Measured, Unary};
pub use index::{BuiltinId, Family};
pub(crate) use intrinsics::Intrinsic;
pub(crate) use nh::CONSTANTS;
