//! Records a run, so that it can be replayed with edited code, and moved through in either direction.
//!
//! A run is a function of the scripts' source, the seed and the `tape` of frames. It begins at its
//! *origin*, which for a fresh run is a snapshot from just before any script started. Going back there
//! and running the tape again is a *replay*, and since the scripts start anew, they do so with today's
//! code. Along the way the timeline keeps *checkpoints*, so that it can *seek* any tick by restoring the
//! one before and running on.
//!
//! Each edit begins a new *era*. A checkpoint holds the code of its era, so seeking shows what really
//! happened. Scripts that have been rewound to an earlier era are reloaded when play goes on.
//!
//! Live frames run in the game's own schedules. Every other frame is *driven*: the timeline holds those
//! schedules still, and runs the frame itself.
//!
//! - `control` has the `Timeline` resource, and `plugin` sets it up.
//! - `history` decides what happens in each of the game's frames, and `journey` runs seeks and replays.
//! - `driven` runs one frame, `checkpoint` saves and restores, and `recording` is the stored form.

mod checkpoint;
mod control;
mod driven;
mod history;
mod journey;
mod plugin;
mod recording;
mod reel;

pub use control::{Replayed, Timeline, finish_journey};
pub use plugin::TimelinePlugin;
pub use recording::Recording;
