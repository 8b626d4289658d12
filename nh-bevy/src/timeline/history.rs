//! Decides what the scripts do in each of the game's frames: play live, play back, or stand still.

use std::collections::HashMap;
use std::time::Duration;

use bevy::ecs::message::{MessageRegistry, ShouldUpdateMessages};
use bevy::platform::time::Instant;
use bevy::prelude::*;
use nh_core::{Error, raw};

use super::checkpoint::{Checkpoint, Checkpoints, Era, GamePart};
use super::control::{Origin, Request, Timeline};
use super::driven::{self, set_drive};
use super::journey::Journey;
use super::recording::Recorded;
use super::reel::Position;
use crate::input::{Devices, Sensed};
use crate::scripts::{Drive, EditKind, Happenings, ScriptHost, between_scripts};

/// The fewest ticks between two checkpoints in play.
const SHORTEST_GAP: u64 = 120;
/// In play, a checkpoint waits this many ticks for each millisecond that the last one took.
const TICKS_PER_MILLISECOND: f64 = 40.0;
/// Playback gives no more time than this to one frame, and falls no further behind.
const LONGEST_FRAME: Duration = Duration::from_millis(250);
const MOST_FAILURES: usize = 4096;

/// The message of each error of a run, with the first frame that it was in.
pub(super) type Failures = HashMap<String, usize>;

/// What a timeline keeps to itself. It is out of the world while the timeline runs frames.
#[derive(Resource, Default)]
pub(super) struct History {
    pub(super) parts: Vec<GamePart>,
    pub(super) memory: usize,
    pub(super) replays_edits: bool,
    /// What a restart goes back to.
    start: Option<Checkpoint>,
    pub(super) checkpoints: Checkpoints,
    /// How long the last checkpoint took, and the tick at which it was tried.
    pub(super) checkpoint_cost: Duration,
    last_try: Option<(u64, Era)>,
    /// The era of the code that is running, and that of today's files.
    pub(super) era: Era,
    pub(super) newest_era: Era,
    pub(super) failures: Failures,
    /// Whether recording has failed, so that the game runs without it until it restarts.
    is_off: bool,
    pub(super) journey: Option<Journey>,
    /// The real time that playback has yet to play.
    owed: Duration,
}

pub(super) fn timeline(world: &mut World) -> &mut Timeline {
    world.resource_mut::<Timeline>().into_inner()
}

pub(super) fn with_host<T: Default>(
    world: &mut World,
    work: impl FnOnce(&mut ScriptHost, &mut World) -> T,
) -> T {
    between_scripts(world, "run a timeline", |host, world| Ok(work(host, world)))
        .unwrap_or_default()
}

pub(super) fn happenings(world: &mut World) -> &mut Happenings {
    world.non_send_mut::<ScriptHost>().into_inner().reporter.happenings.get_or_insert_default()
}

/// A checkpoint is always due here, since a fresh origin holds no code and would start today's.
pub(super) fn is_after_first_frame(world: &mut World) -> bool {
    timeline(world).at == Position::after(1)
}

/// Does the timeline's work for one of the game's frames, and sets [`Drive`] to whether a live frame follows.
pub(super) fn drive(world: &mut World) {
    world.resource_scope(|world, mut history: Mut<History>| {
        if history.start.is_none() || history.is_off {
            *timeline(world) = default();
            return;
        }
        set_drive(world, Drive::Held);
        history.follow_speed(world);
        let is_live = history.advance(world).unwrap_or_else(|error| {
            error!("{error}");
            history.forget(world);
            history.is_off = true;
            true
        });
        timeline(world).checkpoint_bytes = history.checkpoints.bytes();
        set_drive(world, if is_live { Drive::Live } else { Drive::Held });
        if !is_live {
            with_host(world, |host, world| _ = host.take_real_time(world));
            // Bevy drops old messages only after a tick.
            world.resource_mut::<MessageRegistry>().should_update = ShouldUpdateMessages::Ready;
        }
    });
}

/// Runs after the scripts' frame, and adds a live one to the run.
pub(super) fn record(world: &mut World) {
    world.resource_scope(|world, mut history: Mut<History>| {
        if *world.resource::<Drive>() != Drive::Live || timeline(world).origin.is_none() {
            return;
        }
        let (frame, has_started) =
            with_host(world, |host, _| (host.take_frame(), host.has_started()));
        let is_first = timeline(world).at.frames == 0;
        // Frames in which no script has started yet, as while its file is broken, are no part of the run.
        if is_first && !has_started {
            return history.forget(world);
        }
        timeline(world).reel.push(frame);
        history.end_frame(world);
        if timeline(world).reel.bytes() > history.memory / 4 {
            info!("the recording is full, so a new one begins here");
            history.forget(world);
        }
    });
}

impl History {
    pub(super) fn begin(&mut self, world: &mut World) -> Result<(), Error> {
        self.start = Some(Checkpoint::take(world, &self.parts)?);
        self.forget(world);
        Ok(())
    }

    pub(super) fn restart(&mut self, world: &mut World) -> Result<(), Error> {
        let not_begun = || {
            raw::request("the timeline has not begun".to_owned())
                .with_help("call `Timeline::begin` first")
        };
        let start = self.start.as_ref().ok_or_else(not_begun)?;
        between_scripts(world, "restart", |host, world| {
            host.unload_all(world);
            Ok(())
        })?;
        start.restore(world, &self.parts)?;
        with_host(world, |host, world| {
            host.settings.end_rewind();
            host.take_todays_code(world);
        });
        self.forget(world);
        // Nothing of the old run is to be taken for the first frame of the new one.
        set_drive(world, Drive::Held);
        Ok(())
    }

    pub(super) fn play(&mut self, world: &mut World, recorded: &Recorded) -> Result<(), Error> {
        if self.start.is_none() || with_host(world, |host, _| host.has_started()) {
            self.restart(world)?;
        }
        between_scripts(world, "play a recording", |host, world| {
            recorded.start.iter().try_for_each(|start| host.rewind_scripts(world, start))?;
            host.settings.rewind(&recorded.settings);
            Ok(())
        })?;
        recorded.surroundings.restore(world, &self.parts)?;
        self.forget(world);
        self.take_origin(world)?;
        recorded.frames.iter().for_each(|frame| timeline(world).reel.push(frame.clone()));
        // With a newer era, the first frame reloads the save's code from the present files.
        self.newest_era = Era(recorded.start.is_some().into());
        set_drive(world, Drive::Held);
        Ok(())
    }

    /// Drops the run, so that a new one begins with the next frame.
    fn forget(&mut self, world: &mut World) {
        let timeline = timeline(world);
        *timeline = Timeline { speed: timeline.speed, ..default() };
        let (parts, start) = (std::mem::take(&mut self.parts), self.start.take());
        *self = Self {
            parts,
            start,
            memory: self.memory,
            replays_edits: self.replays_edits,
            ..default()
        };
        *happenings(world) = default();
        world.non_send_mut::<ScriptHost>().journal.has_loaded = false;
    }

    fn take_origin(&mut self, world: &mut World) -> Result<(), Error> {
        // The first frame then records all the input's state.
        world.insert_resource(Devices::default());
        let is_fresh = with_host(world, |host, world| {
            host.clear_input(world);
            let is_fresh = !host.has_started();
            if is_fresh {
                host.reset_clock();
            }
            is_fresh
        });
        let checkpoint = Checkpoint::take(world, &self.parts)?;
        timeline(world).origin = Some(Origin { checkpoint, is_fresh });
        Ok(())
    }

    fn follow_speed(&self, world: &mut World) {
        let speed = timeline(world).speed.map(f64::from);
        if std::mem::replace(&mut world.non_send_mut::<ScriptHost>().journal.speed, speed) != speed
        {
            world.resource_mut::<Time<Virtual>>().set_relative_speed_f64(speed.unwrap_or(1.0));
        }
    }

    /// Does this frame's work, and gives whether a live frame is to follow.
    fn advance(&mut self, world: &mut World) -> Result<bool, Error> {
        if world.non_send::<ScriptHost>().journal.has_loaded {
            with_host(world, |host, _| host.settings.end_rewind());
            self.forget(world);
        }
        if timeline(world).origin.is_none() {
            let is_loading = with_host(world, |host, world| host.is_loading(world));
            return if is_loading { Ok(false) } else { self.take_origin(world).map(|()| true) };
        }
        if !timeline(world).is_live() {
            with_host(world, |host, world| {
                host.ignore_sent(world);
                host.follow_edits(world);
            });
        }
        if self.journey.is_none() {
            self.follow_edits(world);
        }
        self.take_request(world)?;
        self.keep_to_loop(world)?;
        self.travel(world)?;
        let is_idle = self.journey.is_some() || timeline(world).is_paused;
        if !is_idle && self.era != self.newest_era {
            self.take_todays_code(world);
        }
        if timeline(world).is_live() {
            // Input waits for a script that is loading, so that none is lost.
            let is_ready = !with_host(world, |host, world| host.is_loading(world));
            if is_ready {
                self.keep_up_checkpoints(world);
            }
            return Ok(is_ready);
        }
        world.resource_mut::<Sensed>().events.clear();
        if !is_idle {
            self.play_back(world);
        }
        Ok(false)
    }

    /// Begins an era if there has been an edit, and asks for a replay if that is how the edit is to show.
    fn follow_edits(&mut self, world: &mut World) {
        let Some(edit) = happenings(world).edit.take() else { return };
        // The other scripts may still have the code of an earlier era.
        if self.era != self.newest_era {
            with_host(world, ScriptHost::take_todays_code);
        }
        happenings(world).edit = None;
        self.begin_era(world);
        let timeline = timeline(world);
        let is_watched = timeline.is_paused || timeline.looped.is_some();
        let replays = match edit {
            EditKind::Cosmetic => false,
            EditKind::Shown => is_watched,
            EditKind::NotShown => is_watched || self.replays_edits,
        };
        timeline.wants_replay |= replays;
    }

    fn begin_era(&mut self, world: &mut World) {
        self.newest_era.0 += 1;
        self.era = self.newest_era;
        self.checkpoints.drop_from(timeline(world).at.frames + 1);
    }

    pub(super) fn take_todays_code(&mut self, world: &mut World) {
        // These reloads repeat edits that have been dealt with.
        let edit = happenings(world).edit;
        with_host(world, ScriptHost::take_todays_code);
        happenings(world).edit = edit;
        self.begin_era(world);
    }

    fn take_request(&mut self, world: &mut World) -> Result<(), Error> {
        if self.journey.as_ref().is_some_and(Journey::is_replay) {
            return Ok(());
        }
        let timeline = timeline(world);
        let at = timeline.at;
        match timeline
            .request
            .take_if(|it| matches!(it, Request::Seek(_)) || timeline.goal.is_none())
        {
            Some(Request::Seek(tick)) => self.begin_seek(world, tick),
            Some(Request::TakeOver) => {
                timeline.reel.cut(at);
                timeline.at = timeline.reel.end();
                self.checkpoints.drop_from(at.frames + 1);
                Ok(())
            }
            None if timeline.goal.is_none() && std::mem::take(&mut timeline.wants_replay) => {
                self.begin_replay(world)
            }
            None if at.ticks > 0 && !timeline.is_paused && timeline.goal.is_none() => {
                self.set_out(world, Position::after(at.frames + 1))
            }
            None => Ok(()),
        }
    }

    fn keep_to_loop(&mut self, world: &mut World) -> Result<(), Error> {
        let timeline = timeline(world);
        let Some(ticks) =
            timeline.looped().filter(|_| !timeline.is_paused && timeline.goal.is_none())
        else {
            return Ok(());
        };
        if timeline.tick() < ticks.end {
            return Ok(());
        }
        let start = timeline.reel.position_of(ticks.start);
        self.set_out(world, Position::after(start.frames.max(1)))
    }

    /// Plays the recorded frames that are due.
    fn play_back(&mut self, world: &mut World) {
        let (started, speed) = (Instant::now(), f64::from(timeline(world).speed()));
        let passed = world.resource::<Time<Real>>().delta().min(LONGEST_FRAME);
        self.owed += if speed == 1.0 { passed } else { passed.mul_f64(speed) };
        set_drive(world, Drive::Shown);
        while let Timeline { reel, at, looped, .. } = world.resource::<Timeline>()
            && let Some(frame) =
                reel.get(at.frames).filter(|it| it.real.min(LONGEST_FRAME) <= self.owed).cloned()
        {
            let is_past_loop = looped.as_ref().is_some_and(|it| reel.tick_at(*at) >= it.end);
            if is_past_loop
                || started.elapsed() > LONGEST_FRAME
                || with_host(world, |host, world| host.is_loading(world))
            {
                self.owed = Duration::ZERO;
                break;
            }
            self.owed -= frame.real.min(LONGEST_FRAME);
            self.keep_up_checkpoints(world);
            driven::run(world, frame);
            self.end_frame(world);
            // An edit begins its era at the frame that took it.
            if happenings(world).edit.is_some() {
                break;
            }
        }
    }

    /// Moves past a frame that has run, and gives its errors.
    pub(super) fn end_frame(&mut self, world: &mut World) -> Vec<Error> {
        let frame = timeline(world).at.frames;
        timeline(world).at = Position::after(frame + 1);
        let errors = std::mem::take(&mut happenings(world).failures);
        for error in errors.iter().take(MOST_FAILURES.saturating_sub(self.failures.len())) {
            let first = self.failures.entry(error.message().to_owned()).or_insert(frame);
            *first = frame.min(*first);
        }
        errors
    }

    /// Takes a checkpoint in play, if one is due. They are spaced so as to cost little of the frames' time.
    fn keep_up_checkpoints(&mut self, world: &mut World) {
        let (tick, cost) = (timeline(world).tick(), self.checkpoint_cost.as_secs_f64() * 1000.0);
        let gap = SHORTEST_GAP.max((cost * TICKS_PER_MILLISECOND) as u64);
        let is_recent =
            |(then, era): (u64, Era)| era == self.era && (then..then + gap).contains(&tick);
        let latest = self.checkpoints.latest_by(tick).map_or((0, Era(0)), |it| (it.tick, it.era));
        if is_after_first_frame(world)
            || !is_recent(latest) && !self.last_try.is_some_and(is_recent)
        {
            self.try_checkpoint(world);
        }
    }

    /// Takes a checkpoint, unless that would disturb the run or the scripts cannot be saved just now.
    pub(super) fn try_checkpoint(&mut self, world: &mut World) {
        if with_host(world, |host, world| host.is_settled(world)) {
            let (started, checkpoint) = (Instant::now(), self.checkpoint(world));
            checkpoint.into_iter().for_each(|it| self.checkpoints.add(it, self.memory / 8 * 5));
            self.checkpoint_cost = started.elapsed();
            self.last_try = Some((timeline(world).tick(), self.era));
        }
    }

    pub(super) fn checkpoint(&self, world: &mut World) -> Result<Checkpoint, Error> {
        let Timeline { at, ref reel, .. } = *timeline(world);
        let (frames, tick) = (at.frames, reel.tick_at(at));
        Ok(Checkpoint { frames, tick, era: self.era, ..Checkpoint::take(world, &self.parts)? })
    }
}
