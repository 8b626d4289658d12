//! The settings that bound what an untrusted script can take from its host.

use serde::{Deserialize, Serialize};

const MIB: usize = 1 << 20;

/// How much a script may use. The defaults are far above what real scripts need.
///
/// Passing a limit is an error that names it. It ends one task or call, and no other script.
///
/// More may be added, so start from the defaults:
///
/// ```
/// # use nh_compiler::Limits;
/// let mut limits = Limits::default();
/// limits.memory_bytes = 16 << 20;
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// Work that one script may do in a frame. A call or a pass of a short loop costs one unit.
    pub fuel_per_frame: Option<u64>,
    /// Bytes of live data that one script may hold.
    pub memory_bytes: usize,
    /// Bytes of live data and code in the whole VM.
    pub total_memory_bytes: usize,
    /// Calls in progress in one task.
    pub call_depth: usize,
    /// Unfinished tasks of one script.
    pub tasks: usize,
    /// How deep blocks and brackets may nest. Compiling uses native stack in proportion; the
    /// default fits a thread with 2 MiB, and an unoptimised build may stop short of it to fit too.
    pub nesting: usize,
    /// Bytes in a script and all the files it uses.
    pub source_bytes: usize,
    /// Lines that one script may print in a frame.
    pub log_lines_per_frame: Option<usize>,
    /// Shapes and characters that one script may paint in a frame, where the host has a canvas.
    pub draw_calls_per_frame: usize,
    /// Bytes of buffers and shaders that one script may hold. Its images may take as many again.
    pub gpu_bytes: usize,
    /// Living entities that one script may have spawned, where the host has entities.
    pub entities: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            fuel_per_frame: Some(50_000_000),
            memory_bytes: 256 * MIB,
            total_memory_bytes: 2048 * MIB,
            call_depth: 200_000,
            tasks: 200_000,
            nesting: 200,
            source_bytes: 16 * MIB,
            log_lines_per_frame: Some(10_000),
            draw_calls_per_frame: 250_000,
            gpu_bytes: 256 * MIB,
            entities: 200_000,
        }
    }
}

/// Which limit a script passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::fuel_per_frame`].
    Fuel,
    /// [`Limits::memory_bytes`] or [`Limits::total_memory_bytes`].
    Memory,
    /// [`Limits::call_depth`].
    CallDepth,
    /// [`Limits::tasks`].
    Tasks,
    /// [`Limits::nesting`].
    Nesting,
    /// [`Limits::source_bytes`].
    SourceSize,
    /// [`Limits::log_lines_per_frame`].
    LogLines,
    /// [`Limits::draw_calls_per_frame`].
    DrawCalls,
    /// [`Limits::gpu_bytes`].
    GpuBytes,
    /// [`Limits::entities`].
    Entities,
    /// The capacity of the host's field of shots.
    Shots,
    /// The size that the host allows for settings.
    Settings,
}

/// A byte count as a person would say it.
pub fn describe_bytes(bytes: usize) -> String {
    if bytes >= MIB && bytes.is_multiple_of(MIB) {
        format!("{} MiB", bytes / MIB)
    } else {
        format!("{bytes} bytes")
    }
}
