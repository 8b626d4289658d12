//! The clock that scripts read. It runs on within a frame, so a replay needs to know how it did.

use std::time::Duration;

use bevy::platform::time::Instant;

use crate::tape::Change;

#[derive(Default)]
pub(super) struct Clock {
    /// The time at the start of the frame.
    elapsed: Duration,
    /// When `elapsed` was read, so that the clock can run on within the frame. It is `None` if the
    /// clock is to follow `steps`, as in a replay or when the game sets the time by hand.
    read_at: Option<Instant>,
    /// How often it has been read in this frame.
    reads: u32,
    /// Each reading at which it moved on, with the milliseconds since the start of the frame.
    steps: Vec<(u32, u32)>,
}

impl Clock {
    /// A clock that runs on from `elapsed` in real time.
    pub(super) fn running(elapsed: Duration) -> Self {
        Self { elapsed, read_at: Some(Instant::now()), ..Self::default() }
    }

    /// A clock that moves on from `elapsed` only as `changes` say.
    pub(super) fn following(elapsed: Duration, changes: &[Change]) -> Self {
        let steps = changes.iter().filter_map(|change| match *change {
            Change::Clock(read, ahead) => Some((read, ahead)),
            _ => None,
        });
        Self { elapsed, steps: steps.collect(), ..Self::default() }
    }

    /// The time in milliseconds.
    pub(super) fn read(&mut self) -> i64 {
        let start = self.elapsed.as_millis();
        self.reads = self.reads.saturating_add(1);
        if let Some(at) = self.read_at {
            let ahead = (self.elapsed.saturating_add(at.elapsed()).as_millis() - start) as u32;
            if ahead != self.steps.last().map_or(0, |step| step.1) {
                self.steps.push((self.reads, ahead));
            }
        }
        let passed = &self.steps[..self.steps.partition_point(|step| step.0 <= self.reads)];
        (start + u128::from(passed.last().map_or(0, |step| step.1))) as i64
    }

    /// How the clock has moved within this frame.
    pub(super) fn changes(&self) -> impl Iterator<Item = Change> {
        self.steps.iter().map(|&(read, ahead)| Change::Clock(read, ahead))
    }
}
