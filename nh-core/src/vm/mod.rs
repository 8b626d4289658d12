//! Runs bytecode.
//!
//! From the inside out: [`dispatch`] runs the common cases of one fiber and hands the rest to
//! [`step`]; [`tasks`] switches between a script's tasks; [`machine`] leaves the arena between
//! runs so that [`collector`] can work.

pub(crate) mod access;
mod bridge;
mod call;
mod collector;
pub(crate) mod compare;
mod context;
#[expect(unsafe_code, reason = "unchecked registers, resting on the verifier")]
mod dispatch;
mod driver;
pub(crate) mod foreign;
pub(crate) mod format;
mod fuel;
mod generator;
mod host;
mod iterate;
#[expect(unsafe_code, reason = "a reference lent for the length of a call")]
mod lent;
mod machine;
mod module;
pub(crate) mod operators;
mod profiler;
mod quick;
mod ring;
mod scheduler;
mod step;
mod suspended;
mod tasks;
mod unwind;
mod world;

pub(crate) use bridge::{Bridge, Entry};
pub use collector::Stress;
pub use context::Context;
pub(crate) use host::{ClassInfo, Host, HostBody, HostFunction, Saving};
pub(crate) use lent::Borrowed;
pub use machine::Vm;
pub(crate) use module::{Layout, Module};
pub use profiler::FunctionTime;
pub(crate) use suspended::{Activation, Part, assemble, take_apart};
pub(crate) use tasks::Tasks;
pub(crate) use unwind::Link;
pub(crate) use world::{Realm, Runner, World};
