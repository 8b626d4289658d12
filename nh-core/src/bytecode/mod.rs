//! Compiled code: plain data that belongs to no VM and may cross threads.

mod chunk;
mod frame_map;
mod lambda_pairs;
mod op;
mod operand;
mod outline;
mod program;
mod verify;

pub(crate) use chunk::{
    Capture, Chunk, ChunkId, ChunkRole, Handler, HandlerKind, ShapeSpec, Sibling,
};
pub(crate) use frame_map::{Fill, FrameMap, OpIndex, Site, Slot, Storage};
pub(crate) use lambda_pairs::LambdaPairs;
pub(crate) use op::{Axis, Control, Measured, Op, Shortcut, fuel_cost};
pub(crate) use operand::{
    FunctionSlot, GlobalSlot, LambdaIndex, Operand, Reg, Regs, ShapeId, ShapeIndex, SharedSlot,
    StringIndex, Target, Window,
};
pub(crate) use outline::{Atom, Line, LineId, LineKind, Outline, Term};
pub use program::Program;
pub(crate) use program::{
    Declaration, DeclarationKind, Global, Initialiser, Origin, ProgramData, Recipe,
};
pub(crate) use verify::{Verified, verify};
