//! The nh scripting language: a bytecode VM with tasks, hot reload and limits for untrusted code.
//! It does no I/O and knows no engine; `nh-bevy` joins it to Bevy.
//!
//! ```
//! use nh_core::Vm;
//!
//! let mut vm = Vm::new();
//! vm.register("distance_to_player", || 12.5);
//! let script = vm.load_source(
//!     "turret.nh",
//!     "shots := 0.
//!      #main() >
//!          loop >
//!              shots += 1 when /distance_to_player/ lt 20.
//!              /wait/10.
//!          <
//!      <",
//! )?;
//! vm.start(script, "main", ())?;
//! for _ in 0..25 {
//!     assert!(vm.tick().is_empty());
//! }
//! assert_eq!(vm.global::<i64>(script, "shots")?, 3);
//! # Ok::<(), nh_core::Error>(())
//! ```

mod api;
mod danmakufu;
mod heap;
#[doc(hidden)]
pub mod raw;
mod reload;
mod snapshot;
mod stdlib;
mod vm;

pub use api::{
    Answer, Args, Caller, Class, Constant, FromScript, Function, HostFn, HostResult, IntoScript,
    Object, Pending, Printed, Serde, Session, StartingValues, Table, Task, Variadic,
};
/// The crate of the `Vec2` and `Vec3` that scripts and hosts exchange.
pub use glam;
pub use nh_compiler::error::{StackFrame, escape_controls};
pub use nh_compiler::{
    Compiler, Error, ErrorKind, Limit, Limits, Program, ScriptId, Signature, Sources,
};
pub use reload::{Caveat, CaveatKind, Reload, Restart};
pub use snapshot::Snapshot;
pub use vm::{FunctionTime, Vm};
