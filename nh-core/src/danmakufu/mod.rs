//! What Danmakufu script needs at run time that nh does not: its rules for values, its built-ins,
//! and the blocks that make up a script's life.
//!
//! Every number that such a script makes is a float. An int is what an ignored name gives: it counts
//! as 0, as false and as an empty array, and never fails a check of types.

mod arrays;
mod builtins;
mod common;
mod intrinsics;
mod lifecycle;
mod math;
mod operators;
mod rules;
mod sequence;
mod text;
mod types;

pub(crate) use common::common_table;
pub(crate) use rules::DanmakufuRules;
pub(crate) use types::is_true;

pub(crate) const BODIES: &[&[crate::stdlib::Named]] = &[
    builtins::SCRIPT,
    builtins::ARRAYS,
    text::TEXT,
    math::MATHS,
    common::COMMON_DATA,
    intrinsics::INTRINSICS,
];
