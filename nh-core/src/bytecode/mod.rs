//! Compiled code: plain data that belongs to no VM and may cross threads.

mod chunk;
mod frame_map;
mod op;
mod operand;
mod program;
mod verify;

pub(crate) use chunk::{
    Capture, Chunk, ChunkId, ChunkRole, Handler, HandlerKind, ShapeSpec, Sibling,
};
pub(crate) use frame_map::{FrameMap, Live, LocalRange, OpIndex, Site, Storage};
pub(crate) use op::{Axis, Control, Op, fuel_cost};
pub(crate) use operand::{
    FunctionSlot, GlobalSlot, LambdaIndex, Operand, Reg, Regs, ShapeId, ShapeIndex, SharedSlot,
    StringIndex, Target, Window,
};
pub use program::Program;
pub(crate) use program::{Declaration, DeclarationKind, Global, Initialiser, ProgramData, Recipe};
pub(crate) use verify::{Verified, verify};
