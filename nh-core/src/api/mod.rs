//! The public face of the VM. No lifetime or type of the collector's shows through it.

mod caller;
mod class;
mod collections;
mod convert;
mod exports;
mod function;
mod handles;
mod pending;
mod serde;
mod session;
mod setup;
mod starting;
mod values;
mod vm;

pub use caller::Caller;
pub use class::{Class, Object};
pub use collections::Variadic;
pub use convert::{Args, Constant, FromScript, IntoScript, Printed};
pub use function::{HostFn, HostResult};
pub use handles::{Function, Kept, Table};
pub use pending::{Answer, Pending};
pub use session::Session;
pub use starting::StartingValues;
pub use vm::Task;

pub use self::serde::Serde;
pub use convert::Count;
pub use function::guarded;
pub use values::Kind;
