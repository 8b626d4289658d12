//! Compiled code: plain data that belongs to no VM and may cross threads.

mod chunk;
mod frame_map;
mod lambda_pairs;
mod op;
mod operand;
mod outline;
mod program;
mod symbols;
mod verify;

pub use chunk::{
    Capture, Chunk, ChunkId, ChunkRole, Handler, HandlerKind, Origin, ShapeSpec, Sibling,
};
pub use frame_map::{Fill, FrameMap, OpIndex, Site, Slot, SlotName, Storage};
pub use lambda_pairs::LambdaPairs;
pub use op::{Op, fuel_cost};
pub use operand::{
    Axis, FunctionSlot, GlobalSlot, LambdaIndex, Operand, Reg, Regs, ShapeId, ShapeIndex,
    SharedSlot, StringIndex, Target, TypeTag, Window,
};
pub use outline::{Atom, Line, LineId, LineKind, Outline, Term};
pub use program::Program;
pub use program::{Declaration, DeclarationKind, Global, Initialiser, ProgramData, Recipe};
pub use symbols::{SymbolId, dependents};
pub use verify::{Verified, verify};
