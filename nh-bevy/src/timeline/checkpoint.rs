//! A moment of a run that can be gone back to, and the store that keeps such moments within its memory.

use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use nh_core::Error;
use nh_core::raw::replay::{self, Seeding};
use serde::{Deserialize, Serialize};

use crate::input::Devices;
use crate::scripts::{Moment, between_scripts};

/// Counts the edits of a run. All the moments of one era have the same code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Era(pub(super) u32);

type Save = dyn Fn(&mut World) -> Result<String, Error> + Send + Sync;
type Restore = dyn Fn(&mut World, &str) -> Result<(), Error> + Send + Sync;

/// Saves and restores one part of the game's own state, as RON.
#[derive(Clone)]
pub(super) struct GamePart(pub(super) Arc<Save>, pub(super) Arc<Restore>);

/// What a moment holds apart from its scripts. **Every later release must read what this type has written.**
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Surroundings {
    seeding: Seeding,
    difficulty: char,
    tick_length: Duration,
    /// How far `Time<Fixed>` had come.
    fixed_time: Duration,
    /// What each [`GamePart`] gave.
    game: Vec<String>,
}

impl Surroundings {
    pub(super) fn restore(&self, world: &mut World, parts: &[GamePart]) -> Result<(), Error> {
        between_scripts(world, "rewind", |host, _| {
            replay::set_seeding(&mut host.vm, self.seeding);
            host.vm.set_difficulty(self.difficulty)
        })?;
        let mut time = Time::<Fixed>::from_duration(self.tick_length);
        time.advance_to(self.fixed_time);
        world.insert_resource(time);
        parts.iter().zip(&self.game).try_for_each(|(part, text)| part.1(world, text))
    }

    /// Whether the times are ones that a game could have had.
    pub(super) fn is_sound(&self) -> bool {
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        (Duration::from_micros(100)..YEAR).contains(&self.tick_length) && self.fixed_time < YEAR
    }
}

#[derive(Clone)]
pub(super) struct Checkpoint {
    /// How many frames had run.
    pub(super) frames: usize,
    pub(super) tick: u64,
    pub(super) era: Era,
    pub(super) scripts: Moment,
    pub(super) surroundings: Surroundings,
    pub(super) devices: Devices,
}

impl Checkpoint {
    /// The world as it is now, at the start of a run.
    pub(super) fn take(world: &mut World, parts: &[GamePart]) -> Result<Self, Error> {
        let (scripts, seeding, difficulty) = between_scripts(world, "record", |host, world| {
            Ok((
                host.moment(world)?,
                replay::fix_seeding(&mut host.vm),
                replay::difficulty(&host.vm),
            ))
        })?;
        let time = *world.resource::<Time<Fixed>>();
        let game = parts.iter().map(|part| part.0(world)).collect::<Result<_, _>>()?;
        let surroundings = Surroundings {
            seeding,
            difficulty,
            tick_length: time.timestep(),
            fixed_time: time.elapsed(),
            game,
        };
        let devices = world.resource::<Devices>().clone();
        Ok(Self { frames: 0, tick: 0, era: Era::default(), scripts, surroundings, devices })
    }

    pub(super) fn restore(&self, world: &mut World, parts: &[GamePart]) -> Result<(), Error> {
        between_scripts(world, "rewind", |host, world| host.rewind(world, &self.scripts))?;
        world.insert_resource(self.devices.clone());
        self.surroundings.restore(world, parts)
    }

    pub(super) fn bytes(&self) -> usize {
        self.scripts.bytes + self.surroundings.game.iter().map(String::len).sum::<usize>()
    }
}

/// Checkpoints in the order of their frames.
#[derive(Default)]
pub(super) struct Checkpoints(Vec<Checkpoint>);

impl Checkpoints {
    /// Thinning looks at every checkpoint, so there must not be too many.
    const MOST: usize = 1024;

    pub(super) fn bytes(&self) -> usize {
        self.0.iter().map(Checkpoint::bytes).sum()
    }

    /// The last checkpoint that is not past `tick`.
    pub(super) fn latest_by(&self, tick: u64) -> Option<&Checkpoint> {
        self.0[..self.0.partition_point(|it| it.tick <= tick)].last()
    }

    pub(super) fn drop_from(&mut self, frames: usize) {
        self.0.retain(|it| it.frames < frames);
    }

    pub(super) fn add(&mut self, new: Checkpoint, most_bytes: usize) {
        let tick = new.tick;
        match self.0.binary_search_by_key(&new.frames, |it| it.frames) {
            Ok(at) => self.0[at] = new,
            Err(at) => self.0.insert(at, new),
        }
        self.thin(most_bytes, tick);
    }

    /// Drops checkpoints until they fit. Those near `tick`, and the first of each era, go last.
    pub(super) fn thin(&mut self, most_bytes: usize, tick: u64) {
        /// Within this many ticks, checkpoints are about equally near.
        const NEAR: f64 = 3600.0;
        const FIRST_OF_ERA: f64 = 64.0;
        while self.0.len() > Self::MOST || self.bytes() > most_bytes {
            let worth = |at: usize| {
                let (own, before) = (&self.0[at], self.0[..at].last());
                let after = self.0.get(at + 1).map_or(own.tick as f64 + NEAR, |it| it.tick as f64);
                let gap = after - before.map_or(0.0, |it| it.tick as f64);
                let rarity =
                    if before.is_none_or(|it| it.era != own.era) { FIRST_OF_ERA } else { 1.0 };
                rarity * gap / (NEAR + own.tick.abs_diff(tick) as f64)
            };
            let least = (0..self.0.len()).min_by(|&a, &b| worth(a).total_cmp(&worth(b)));
            self.0.remove(least.unwrap_or_default());
        }
    }
}
