//! What Danmakufu script needs at run time that nh does not: its rules for values, its built-ins,
//! and the blocks that make up a script's life.
//!
//! Every number that such a script makes is a float. An int is what an ignored name gives: it counts
//! as 0, as false and as an empty array, and never fails a check of types.

mod arrays;
mod builtins;
mod common;
mod intrinsics;
pub(crate) mod lifecycle;
mod math;
pub(crate) mod operators;
pub(crate) mod sequence;
pub(crate) mod text;

pub(crate) use builtins::{builtins, catalogue, find, names};
pub(crate) use common::{COMMON_KEY, COMMON_SLOT, common_table};
pub(crate) use intrinsics::Intrinsic;
pub use lifecycle::Stage;
pub(crate) use lifecycle::{EventBlock, Phase, Progress};
