//! The resource through which a game steers its timeline.

use std::ops::Range;

use bevy::prelude::*;
use nh_core::raw::saving::Sealed;
use nh_core::{Error, raw};

use super::checkpoint::Checkpoint;
use super::history::History;
use super::recording::{Recorded, Recording};
use super::reel::{Position, Reel};

/// The slowest and the fastest that a run may play.
const SPEEDS: (f32, f32) = (1.0 / 64.0, 16.0);

/// A replay has ended.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct Replayed {
    /// Why the old run has stayed, if it has.
    pub error: Option<Error>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Request {
    Seek(u64),
    TakeOver,
}

/// Where a run begins.
pub(super) struct Origin {
    pub(super) checkpoint: Checkpoint,
    /// Whether no script had started.
    pub(super) is_fresh: bool,
}

/// The run that is being recorded, and the place in it that the game shows.
/// [`TimelinePlugin`](super::TimelinePlugin) adds it, and [`Timeline::begin`] sets it going.
///
/// What its methods ask for happens in the next [`NhSystems::Load`](crate::NhSystems::Load).
#[derive(Resource, Default)]
pub struct Timeline {
    pub(super) origin: Option<Origin>,
    pub(super) reel: Reel,
    pub(super) at: Position,
    pub(super) request: Option<Request>,
    pub(super) wants_replay: bool,
    pub(super) is_paused: bool,
    pub(super) speed: Option<f32>,
    pub(super) looped: Option<Range<u64>>,
    /// The place that a seek or a replay is on its way to.
    pub(super) goal: Option<Position>,
    pub(super) checkpoint_bytes: usize,
}

fn with_history<T>(
    world: &mut World,
    work: impl FnOnce(&mut History, &mut World) -> Result<T, Error>,
) -> Result<T, Error> {
    let done =
        world.try_resource_scope(|world, mut history: Mut<History>| work(&mut history, world));
    done.unwrap_or_else(|| {
        Err(raw::request("the timeline is running a frame, or there is none".to_owned())
            .with_help("add `TimelinePlugin`, and call this from `Update`"))
    })
}

/// Runs a seek or a replay that is under way to its end, so that the world is fit to be saved.
pub fn finish_journey(world: &mut World) -> Result<(), Error> {
    while world.get_resource::<Timeline>().is_some_and(|timeline| timeline.goal.is_some()) {
        with_history(world, History::travel)?;
        bevy::asset::handle_internal_asset_events(world);
    }
    Ok(())
}

impl Timeline {
    /// Begins to record. Call it as soon as the game has spawned its [`Script`](crate::Script)s, so that a
    /// replay or a restart starts them anew. It is an error if the scripts cannot be saved.
    pub fn begin(world: &mut World) -> Result<(), Error> {
        with_history(world, History::begin)
    }

    /// Unloads the scripts, puts everything back as it was at [`Timeline::begin`], and begins a new run.
    /// Only settings are kept.
    pub fn restart(world: &mut World) -> Result<(), Error> {
        with_history(world, History::restart)
    }

    /// Begins a new run that plays a recording with today's code, and then goes on live.
    pub fn play(world: &mut World, recording: &Recording) -> Result<(), Error> {
        with_history(world, |history, world| history.play(world, recording.open()?))
    }

    /// The whole run so far, or `None` before its first frame.
    pub fn recording(&self) -> Option<Recording> {
        let Origin { checkpoint: Checkpoint { scripts, surroundings, .. }, is_fresh } =
            self.origin.as_ref()?;
        Some(Recording(Sealed::new(Recorded {
            surroundings: surroundings.clone(),
            settings: scripts.settings.clone(),
            start: (!is_fresh).then(|| scripts.snapshot.clone()),
            frames: self.reel.iter().cloned().collect(),
        })))
    }

    /// Runs today's code from the beginning to the present tick, unseen and unheard, with the recorded
    /// input. If a script fails where it had not before, the old run stays. [`Replayed`] says which.
    pub fn replay(&mut self) {
        self.wants_replay = true;
    }

    /// Pauses, and goes to a tick. Beyond [`Timeline::length`], the run is played on with the input as it is.
    pub fn seek(&mut self, tick: u64) {
        (self.request, self.is_paused) = (Some(Request::Seek(tick.max(1))), true);
    }

    /// Drops the part of the run that is still to come, and any loop, and plays on live from here.
    pub fn take_over(&mut self) {
        (self.request, self.is_paused, self.looped) = (Some(Request::TakeOver), false, None);
    }

    /// Pauses the run, or lets it go on: with the recorded input as far as that goes, and then live.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// Whether the run is paused. An edit then replays to the same tick.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Sets how fast the run plays, from 1/64 to 16. This also sets the speed of `Time<Virtual>`.
    pub fn set_speed(&mut self, speed: f32) {
        self.speed = Some(speed.max(SPEEDS.0).min(SPEEDS.1)).filter(|&speed| speed != 1.0);
    }

    /// How fast the run plays. The default is 1.
    pub fn speed(&self) -> f32 {
        self.speed.unwrap_or(1.0)
    }

    /// Plays these ticks over and over, or with `None`, ends that. An edit then replays.
    pub fn set_loop(&mut self, ticks: Option<Range<u64>>) {
        self.looped = ticks.map(|it| it.start.max(1)..it.end).filter(|it| !it.is_empty());
    }

    /// The ticks that are played over and over.
    pub fn looped(&self) -> Option<Range<u64>> {
        self.looped.clone()
    }

    /// The tick that the game shows, or is on its way to.
    pub fn tick(&self) -> u64 {
        match self.request {
            Some(Request::Seek(tick)) => tick,
            _ => self.reel.tick_at(self.goal.unwrap_or(self.at)),
        }
    }

    /// How many ticks have been recorded.
    pub fn length(&self) -> u64 {
        self.reel.ticks()
    }

    /// Whether the run is playing on from its end, with real input.
    pub fn is_live(&self) -> bool {
        !self.is_paused && self.goal.is_none() && self.at == self.reel.end()
    }

    /// How far a seek or a replay has come, from 0 to 1, while one is under way. The game should then be
    /// neither seen nor heard.
    pub fn progress(&self) -> Option<f32> {
        self.goal.map(|goal| self.at.frames as f32 / goal.frames.max(self.at.frames).max(1) as f32)
    }

    /// About how much memory the timeline holds.
    pub fn bytes(&self) -> usize {
        self.reel.bytes()
            + self.checkpoint_bytes
            + self.origin.as_ref().map_or(0, |it| it.checkpoint.bytes())
    }
}
