//! Direct access to script values, without conversion, for nh's own crates. The submodules hold
//! what only some of those crates need.
//!
//! **This is not part of nh's stable API. It may change in any release.**

pub mod danmakufu;
mod hosting;
pub mod inspection;
pub mod mods;
pub mod replay;
pub mod saving;
pub mod testing;
pub mod text;

pub use hosting::{
    Member, on_close, reenter, register, register_property, request, set_extension, set_proxy,
    signature, skip_idle_ticks, unknown, with_lent,
};
pub use nh_compiler::language::{DEFAULT_DIFFICULTY, DIFFICULTY_LETTERS, Hook};
pub use nh_compiler::signature::{Choice, Options};

pub use crate::api::{Count, Kept, Kind, guarded};
pub use crate::heap::{Handle, Value};
pub use crate::vm::foreign::{ListEdit, Proxy};
pub use crate::vm::{Context, Fault, Reply};
