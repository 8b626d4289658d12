//! OpenGL ES 3.0 for scripts: a state machine that checks every call, and records self-contained
//! draws. Whatever it records is valid for wgpu, so a script's mistake never reaches wgpu's
//! validation.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod assembly;
mod buffers;
mod constants;
mod context;
mod draw;
mod failure;
mod functions;
mod objects;
mod programs;
mod saved;
mod shader;
mod textures;
mod uniforms;

pub use constants::{BlendFactor, Comparison, Faces, Filter, Wrap};
pub use context::Gl;
pub use draw::{
    Attribute, BufferLayout, Canvas, Draw, Elements, Format, Pipeline, PipelineState, Region,
    Sampler, Topology,
};
pub use functions::{GlFunctions, owns};
pub use objects::Blob;
pub use saved::SavedGl;
pub use shader::{Linked, MOST_UNIFORM_SLOTS};
