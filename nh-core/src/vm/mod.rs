//! Runs bytecode.
//!
//! From the inside out: [`dispatch`] runs the common cases of one fiber and hands the rest to
//! [`step`]; [`tasks`] switches between a script's tasks; [`driver`] sets up the [`Context`] that
//! they run in; [`machine`] leaves the arena between runs so that [`collector`] can work.

pub(crate) mod access;
mod bridge;
mod budget;
mod call;
mod checkpoint;
pub(crate) mod closures;
mod collector;
pub(crate) mod compare;
mod context;
#[expect(unsafe_code, reason = "unchecked registers, resting on the verifier")]
mod dispatch;
mod driver;
mod fault;
pub(crate) mod foreign;
pub(crate) mod format;
mod fuel;
mod generator;
mod host;
mod iterate;
#[expect(unsafe_code, reason = "a reference lent for the length of a call")]
mod lent;
mod lifecycle;
mod machine;
mod mods;
mod module;
pub(crate) mod operators;
mod profiler;
mod quick;
mod random;
pub(crate) mod reach;
mod ring;
mod rules;
mod scheduler;
mod spending;
mod step;
mod suspended;
mod tasks;
mod unwind;
mod world;

pub(crate) use bridge::{Bridge, Entry};
pub use budget::Budget;
pub(crate) use checkpoint::Checkpoint;
pub use collector::Stress;
pub use context::Context;
pub use fault::Fault;
pub use fault::Reply;
pub(crate) use fault::{Awaited, FaultKind, Outcome, Reentry};
pub(crate) use host::{ClassInfo, Host, HostBody, HostFunction, Saving};
pub(crate) use lent::Borrowed;
pub use lifecycle::SceneHooks;
pub(crate) use lifecycle::{Phase, Progress};
pub use machine::Vm;
pub(crate) use mods::Mod;
pub use mods::ModId;
pub(crate) use module::{COMMON_KEY, HOST_TABLE_KEY, Layout, Module, SlotTable};
pub use profiler::FunctionTime;
pub use random::Seeding;
pub(crate) use random::{Random, stable_hash};
pub(crate) use rules::{Bodies, Body, HostCalls, Languages, Punctuation, Rules};
pub(crate) use suspended::{Activation, Part, assemble, take_apart};
pub(crate) use tasks::Tasks;
pub(crate) use unwind::Link;
pub(crate) use world::{Realm, Runner, ScriptState, World};
