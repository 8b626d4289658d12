//! Seeks and replays: restoring a checkpoint, and running unseen from there to a goal.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use nh_core::Error;

use super::checkpoint::{Checkpoint, Checkpoints};
use super::control::{Replayed, Timeline};
use super::driven::{self, set_drive};
use super::history::{Failures, History, happenings, is_after_first_frame, timeline, with_host};
use super::reel::Position;
use crate::input::{Devices, Sensed};
use crate::scripts::{Drive, Pictures};
use crate::tape::Frame;

/// How long a journey runs before it lets the game draw a frame. A seek's is short, so that a drag is
/// followed promptly.
const REPLAY_SLICE: Duration = Duration::from_millis(400);
const SEEK_SLICE: Duration = Duration::from_millis(80);
/// A journey leaves a checkpoint after this much work, or after several times what one costs.
const WORK_BETWEEN_CHECKPOINTS: Duration = Duration::from_millis(25);
const WORK_OVER_COST: u32 = 4;
/// The most ticks that one seek plays beyond the end of the run.
const MOST_NEW_TICKS: u64 = 600;

pub(super) struct Journey {
    /// For a replay, the run that it is to replace.
    old_run: Option<OldRun>,
    /// The time spent on frames since the last checkpoint.
    work: Duration,
    /// The ticks to play beyond the end of the run, on arrival.
    new_ticks: u64,
}

/// What it takes to go on as if a replay had never begun.
struct OldRun {
    present: Checkpoint,
    at: Position,
    pictures: Pictures,
    checkpoints: Checkpoints,
    failures: Failures,
}

impl Journey {
    pub(super) fn is_replay(&self) -> bool {
        self.old_run.is_some()
    }
}

impl History {
    pub(super) fn begin_seek(&mut self, world: &mut World, tick: u64) -> Result<(), Error> {
        let reel = &timeline(world).reel;
        let (goal, new_ticks) =
            (reel.position_of(tick), tick.saturating_sub(reel.ticks()).min(MOST_NEW_TICKS));
        self.set_out(world, goal)?;
        self.journey.iter_mut().for_each(|journey| journey.new_ticks = new_ticks);
        Ok(())
    }

    /// Begins a journey to `goal`: from here if that is the shortest way, or else from a checkpoint.
    pub(super) fn set_out(&mut self, world: &mut World, goal: Position) -> Result<(), Error> {
        let Timeline { at, ref reel, .. } = *timeline(world);
        // A snapshot has no picture, so at least one tick must follow it.
        let nearest =
            reel.tick_at(goal).checked_sub(1).and_then(|tick| self.checkpoints.latest_by(tick));
        let is_no_nearer = nearest.is_none_or(|it| it.frames < at.frames && it.era <= self.era);
        if at != goal && !(at.ticks == 0 && at < goal && is_no_nearer) {
            self.go_back(world, nearest.cloned())?;
        }
        timeline(world).goal = Some(goal);
        self.journey = Some(Journey { old_run: None, work: Duration::ZERO, new_ticks: 0 });
        Ok(())
    }

    /// Restores a checkpoint, or without one, the origin.
    fn go_back(&mut self, world: &mut World, checkpoint: Option<Checkpoint>) -> Result<(), Error> {
        let origin = timeline(world).origin.as_ref().filter(|_| checkpoint.is_none());
        let Some(checkpoint) = checkpoint.or(origin.map(|it| it.checkpoint.clone())) else {
            return Ok(());
        };
        checkpoint.restore(world, &self.parts)?;
        timeline(world).at = Position::after(checkpoint.frames);
        self.era = checkpoint.era;
        Ok(())
    }

    pub(super) fn begin_replay(&mut self, world: &mut World) -> Result<(), Error> {
        let (at, tick) = (timeline(world).at, timeline(world).tick());
        let present = match self.checkpoint(world) {
            Ok(present) => present,
            Err(error) => {
                report(world, Some(error));
                return Ok(());
            }
        };
        let mut checkpoints = std::mem::take(&mut self.checkpoints);
        checkpoints.thin(self.memory / 8, tick);
        let pictures = with_host(world, |host, world| Some(host.take_pictures(world)));
        let failures = std::mem::take(&mut self.failures);
        let old_run =
            pictures.map(|pictures| OldRun { present, at, pictures, checkpoints, failures });
        self.go_back(world, None)?;
        if self.era != self.newest_era {
            set_drive(world, Drive::Unseen);
            self.take_todays_code(world);
            // An origin with running scripts keeps their old code, so seeking needs another to go back to.
            if with_host(world, |host, _| host.has_started()) {
                self.try_checkpoint(world);
            }
        }
        // What a reload said, or a failure between frames, belongs to the old run.
        *happenings(world) = default();
        timeline(world).goal = Some(at);
        self.journey = Some(Journey { old_run, work: Duration::ZERO, new_ticks: 0 });
        Ok(())
    }

    /// Runs the journey, if there is one, until it ends or has had its share of this frame.
    pub(super) fn travel(&mut self, world: &mut World) -> Result<(), Error> {
        let (Some(goal), Some(mut journey)) = (timeline(world).goal, self.journey.take()) else {
            return Ok(());
        };
        let (started, slice) =
            (Instant::now(), if journey.is_replay() { REPLAY_SLICE } else { SEEK_SLICE });
        set_drive(world, Drive::Unseen);
        let mut failure = None;
        while failure.is_none() && timeline(world).at < goal {
            if started.elapsed() > slice || with_host(world, |host, world| host.is_loading(world)) {
                self.journey = Some(journey);
                return Ok(());
            }
            failure = self.run_toward(world, goal, &mut journey);
        }
        set_drive(world, Drive::Held);
        timeline(world).goal = None;
        if let Some(old_run) = journey.old_run {
            if failure.is_some() {
                self.return_to(world, old_run)?;
            }
            report(world, failure);
        }
        self.play_on(world, journey.new_ticks);
        Ok(())
    }

    /// Runs the next frame, or as much of it as lies before `goal`. In a replay, it gives any error
    /// that the old run had not had by then.
    fn run_toward(
        &mut self,
        world: &mut World,
        goal: Position,
        journey: &mut Journey,
    ) -> Option<Error> {
        if is_after_first_frame(world)
            || journey.work > WORK_BETWEEN_CHECKPOINTS.max(WORK_OVER_COST * self.checkpoint_cost)
        {
            self.try_checkpoint(world);
            journey.work = Duration::ZERO;
        }
        let (started, Timeline { at, reel, .. }) = (Instant::now(), world.resource::<Timeline>());
        let is_cut_short = at.frames == goal.frames;
        let frame = if is_cut_short { reel.part(goal) } else { reel.get(at.frames)?.clone() };
        driven::run(world, frame);
        let (frame, errors) = (timeline(world).at.frames, self.end_frame(world));
        let is_new = |error: &Error| {
            let old_run = journey.old_run.as_ref();
            old_run.is_some_and(|old| {
                old.failures.get(error.message()).is_none_or(|&first| first > frame)
            })
        };
        let failure = errors.into_iter().find(is_new);
        if is_cut_short {
            timeline(world).at = goal;
        }
        journey.work += started.elapsed();
        failure
    }

    fn return_to(&mut self, world: &mut World, old_run: OldRun) -> Result<(), Error> {
        let OldRun { present, at, pictures, checkpoints, failures } = old_run;
        present.restore(world, &self.parts)?;
        with_host(world, |host, world| host.put_pictures(world, pictures));
        (self.checkpoints, self.failures, self.era) = (checkpoints, failures, present.era);
        timeline(world).at = at;
        // An edit that came during the replay has yet to reach the old run.
        self.newest_era.0 += u32::from(happenings(world).edit.is_some());
        Ok(())
    }

    /// Adds frames of one tick to the end of the run, with the input as it is now.
    fn play_on(&mut self, world: &mut World, ticks: u64) {
        if ticks > 0 && self.era != self.newest_era {
            self.take_todays_code(world);
        }
        for _ in 0..ticks {
            if with_host(world, |host, world| host.is_loading(world)) {
                break;
            }
            set_drive(world, Drive::Shown);
            with_host(world, |host, _| host.settings.set_kept(true));
            let told = world.resource::<Devices>().clone();
            let changes = world.resource_mut::<Sensed>().take_changes(&told);
            let step = world.resource::<Time<Fixed>>().timestep();
            let frame = Frame { real: step, game: step, ticks: 1, changes };
            timeline(world).reel.push(frame.clone());
            driven::run(world, frame);
            self.end_frame(world);
        }
    }
}

fn report(world: &mut World, error: Option<Error>) {
    match &error {
        Some(error) => warn!(
            "the replay failed, so the old run stays: {}",
            nh_core::escape_controls(error.message())
        ),
        None => info!("replayed to tick {}", timeline(world).tick()),
    }
    world.write_message(Replayed { error });
}
