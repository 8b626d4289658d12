//! The public face of the VM. No lifetime or type of the collector's shows through it.

mod caller;
mod class;
mod collections;
mod convert;
mod function;
mod handles;
mod pending;
pub mod raw;
mod serde;
mod session;
mod setup;
mod starting;
mod vm;

pub use caller::Caller;
pub use class::{Class, Object};
pub use collections::Variadic;
pub use convert::{Args, Constant, FromScript, IntoScript, Printed};
pub use function::{HostFn, HostResult};
pub use handles::{Function, Table};
pub use pending::{Answer, Pending};
pub use session::Session;
pub use starting::StartingValues;
pub use vm::Task;

pub use self::serde::Serde;
