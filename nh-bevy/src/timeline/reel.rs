//! The frames of a run, and places among them.

use crate::tape::Frame;

/// A place between two frames, or part of the way through one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    /// How many frames have run whole.
    pub(super) frames: usize,
    /// How many ticks of the next frame have run. A frame that was cut short cannot be gone on with.
    pub(super) ticks: u32,
}

impl Position {
    pub(super) fn after(frames: usize) -> Self {
        Self { frames, ticks: 0 }
    }
}

#[derive(Default)]
pub(super) struct Reel {
    /// Each frame, with the number of ticks that have passed by its end.
    frames: Vec<(Frame, u64)>,
    held_bytes: usize,
}

impl Reel {
    pub(super) fn push(&mut self, mut frame: Frame) {
        /// Doubling could waste as much as the reel holds.
        const GROWTH: usize = 512;
        if self.frames.len() == self.frames.capacity() {
            self.frames.reserve_exact(GROWTH);
        }
        frame.changes.shrink_to_fit();
        self.held_bytes += frame.held_bytes();
        let end = self.ticks() + u64::from(frame.ticks);
        self.frames.push((frame, end));
    }

    /// Drops all that comes after `at`.
    pub(super) fn cut(&mut self, at: Position) {
        let part = (at.ticks > 0).then(|| self.part(at));
        let dropped = self.frames.drain(at.frames..).map(|(frame, _)| frame.held_bytes());
        self.held_bytes -= dropped.sum::<usize>();
        part.into_iter().for_each(|frame| self.push(frame));
    }

    pub(super) fn get(&self, frame: usize) -> Option<&Frame> {
        self.frames.get(frame).map(|(frame, _)| frame)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Frame> {
        self.frames.iter().map(|(frame, _)| frame)
    }

    /// As much of a frame as lies before `at`, which must be within it.
    pub(super) fn part(&self, at: Position) -> Frame {
        let whole = self.frames[at.frames].0.clone();
        let [real, game] = [whole.real, whole.game].map(|time| time / whole.ticks * at.ticks);
        Frame { real, game, ticks: at.ticks, ..whole }
    }

    pub(super) fn end(&self) -> Position {
        Position::after(self.frames.len())
    }

    pub(super) fn ticks(&self) -> u64 {
        self.tick_at(self.end())
    }

    pub(super) fn tick_at(&self, at: Position) -> u64 {
        self.frames[..at.frames].last().map_or(0, |frame| frame.1) + u64::from(at.ticks)
    }

    /// The first place at which `tick` ticks have passed, or the end if that is the last tick or beyond.
    pub(super) fn position_of(&self, tick: u64) -> Position {
        let frames = self.frames.partition_point(|frame| frame.1 < tick);
        match self.frames.get(frames) {
            _ if tick >= self.ticks() => self.end(),
            Some(&(_, end)) if end > tick => {
                Position { frames, ticks: (tick - self.tick_at(Position::after(frames))) as u32 }
            }
            _ => Position::after(frames + 1),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.frames.capacity() * size_of::<(Frame, u64)>() + self.held_bytes
    }
}
