//! What Danmakufu script needs at run time that nh does not: its rules for values, its built-ins,
//! and the blocks that make up a script's life. It has two dialects, ph3 and SV4.
//!
//! Every number that such a script makes is a float, which it calls a *real*. That leaves ints free
//! to stand for the result of an *ignored name*, one that the engine does not simulate. Such an int
//! counts as 0, as false and as an empty array, and never fails a check of types.

mod arrays;
mod builtins;
mod common;
mod editing;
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

/// The bodies of Danmakufu script's built-ins, in groups.
pub(crate) const BODIES: &[&[crate::stdlib::Named]] = &[
    builtins::SCRIPT,
    builtins::ARRAYS,
    text::TEXT,
    math::MATHS,
    common::COMMON_DATA,
    intrinsics::INTRINSICS,
    editing::EDITS,
];
