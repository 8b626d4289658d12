//! Values, and everything that the collector owns.
//!
//! All `unsafe` in the crate is in [`value`], [`object`], [`backlog`], [`fiber`] and
//! [`text_buffer`] here, and in `vm/dispatch.rs` and `vm/lent.rs`. Each of those files states its
//! invariants at the top.

mod account;
mod array;
#[expect(unsafe_code, reason = "pointers to objects that are half traced")]
mod backlog;
mod closure;
mod code;
#[expect(unsafe_code, reason = "the interpreter's registers and instruction pointer")]
mod fiber;
mod host_object;
mod key;
mod key_cursor;
mod keys;
#[expect(unsafe_code, reason = "values stored inside the object that owns them")]
mod object;
mod shape;
mod string;
mod table;
mod task;
#[expect(unsafe_code, reason = "text that is read while more is written beside it")]
mod text_buffer;
#[expect(unsafe_code, reason = "the layout of a value")]
mod value;

pub(crate) use account::{Account, Charge, Heap, Ledger, NoRoom};
pub(crate) use array::Array;
pub(crate) use backlog::{Backlog, SLICE};
pub(crate) use closure::{Closure, Generator, GeneratorState, Stamp, Variable};
pub(crate) use code::{Code, InlineCache};
pub(crate) use fiber::{Fiber, FrameView, NoFrame};
pub(crate) use host_object::HostObject;
pub(crate) use key::Key;
pub(crate) use key_cursor::{Found, KeyCursor};
pub(crate) use shape::Shape;
pub(crate) use string::Str;
pub(crate) use table::{Refusal, Table};
pub(crate) use task::{Cancellation, Start, Status, Task, TaskId};
pub(crate) use value::View;
pub use value::{Handle, Value};
