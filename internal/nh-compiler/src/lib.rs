//! Turns the text of a script into verified bytecode. It knows no heap, no collector and no VM.
//!
//! Text flows through `front`, `syntax` and `resolve`, and then through `compile` for a [`Program`]
//! or `check` for warnings. The syntax tree never leaves this crate.
//!
//! **This crate is internal to nh. Its API may change in any release,** apart from the documented
//! parts of the types that `nh-core` exports again. What those types offer only to the runtime is
//! marked `#[doc(hidden)]`.

#[expect(missing_docs, reason = "plain data for the runtime")]
pub mod bytecode;
#[expect(missing_docs, reason = "plain data for the runtime")]
pub mod catalogue;
mod check;
mod compile;
mod compiler;
#[expect(missing_docs, reason = "plain data for the runtime")]
pub mod environment;
pub mod error;
pub mod front;
#[expect(missing_docs, reason = "plain data for the runtime")]
pub mod header;
#[expect(missing_docs, reason = "plain data for the runtime")]
pub mod language;
pub mod limits;
mod resolve;
pub mod shot_data;
pub mod signature;
#[expect(missing_docs, reason = "plain data for the runtime")]
pub mod source;
mod stack;
mod syntax;

pub use bytecode::Program;
pub use compiler::Compiler;
pub use error::{Error, ErrorKind, ScriptId};
pub use front::Sources;
pub use limits::{Limit, Limits};
pub use signature::Signature;
pub use syntax::{is_name, is_unfinished};
