//! The public face of the VM. No lifetime or type of the collector's shows through it.

mod convert;
mod function;
mod session;
mod setup;
mod vm;

pub use convert::{Args, Constant, FromScript, IntoScript, Printed};
pub use function::{HostFn, HostResult};
pub use session::Session;
pub use vm::{Task, Vm};
