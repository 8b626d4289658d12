//! What Danmakufu script needs at run time that nh does not: its rules for values, its built-ins,
//! and the blocks that make up a script's life. Its dialects are ph3, ph3sx and SV4.
//!
//! Every number that such a script makes is a float, which it calls a *real*. That leaves ints free
//! to stand for the result of an *ignored name*, one that the engine does not simulate. Such an int
//! counts as 0, as false and as an empty array, and never fails a check of types. ph3sx has ints of
//! its own, so there any 0 is as lenient as that.

mod arrays;
mod builtins;
mod colours;
mod common;
mod conversion;
mod easing;
mod editing;
mod intrinsics;
mod lifecycle;
mod math;
mod operators;
pub(crate) mod parts;
mod rules;
mod sequence;
mod sx_arrays;
mod sx_math;
mod text;
mod types;

pub use colours::from_hsv;
pub use common::AREAS;
pub(crate) use common::common_table;
pub use easing::Easing;
pub(crate) use rules::DanmakufuRules;
pub(crate) use text::text_of;
pub(crate) use types::{as_real, count, is_true};

/// The bodies of Danmakufu script's built-ins, in groups.
pub(crate) const BODIES: &[&[crate::stdlib::Named]] = &[
    builtins::SCRIPT,
    builtins::ARRAYS,
    text::TEXT,
    math::MATHS,
    common::COMMON_DATA,
    operators::NAMED,
    conversion::CONVERSIONS,
    sx_arrays::SX_ARRAYS,
    sx_math::SX_MATHS,
    easing::EASING,
    colours::COLOURS,
    intrinsics::INTRINSICS,
    editing::EDITS,
];
