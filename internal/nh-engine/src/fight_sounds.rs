//! Puts the sounds of Danmakufu fights on the running script's list.

use std::cell::Cell;

use nh_danmakufu::{Play, Speakers};

use crate::sounds::{Cue, RunningSounds, Sound, SoundId};

pub(crate) struct FightSounds {
    running: RunningSounds,
    /// The last number that was given out. These are negative, so that no script's own sound has one.
    last: Cell<i64>,
}

impl FightSounds {
    pub(crate) fn new(running: RunningSounds) -> Self {
        Self { running, last: Cell::new(i64::MIN) }
    }
}

impl Speakers for FightSounds {
    fn play(&self, Play { path, volume, start, repeat }: Play) -> i64 {
        let cue = Some(Cue { start, repeat: repeat.unwrap_or_default() });
        let sound =
            Sound { path, volume, pitch: 1.0, is_looping: repeat.is_some(), is_new: true, cue };
        self.last.update(|last| last + 1);
        // With the list full of loops, the sound goes unheard and the fight goes on.
        _ = self.running.borrow_mut().get_or_insert_default().add(SoundId(self.last.get()), sound);
        self.last.get()
    }

    fn set_volume(&self, sound: i64, volume: f32) {
        self.running.borrow_mut().iter_mut().for_each(|it| it.set_volume(SoundId(sound), volume));
    }

    fn stop(&self, sound: i64) {
        self.running.borrow_mut().iter_mut().for_each(|it| it.stop(SoundId(sound)));
    }
}
