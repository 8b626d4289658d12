//! What scripts have done with sound since the plugin last played it.
//!
//! The news is collected as each script stops running, so a sound is heard even if its entity is
//! despawned in the same frame.

use std::collections::{BTreeMap, VecDeque};

use bevy::prelude::*;
use nh_engine::{Sound, SoundId};

use crate::mods::PerMod;
use crate::running::Running;

/// The most sounds of one mod that start in one frame, apart from looping ones. The latest are kept.
const MOST_STARTED: usize = 256;

/// The instance that a sound comes from.
#[derive(Clone, Copy)]
pub(crate) struct Speaker {
    pub(crate) script: Running,
    /// The serial number of its canvas. `None` for the last code of a script whose entity is gone.
    pub(crate) serial: Option<u64>,
}

/// Only a game that can play sounds has this resource.
#[derive(Resource, Default)]
pub(crate) struct SoundNews {
    /// The new sounds that do not loop.
    pub(crate) started: PerMod<VecDeque<(Speaker, SoundId, Sound)>>,
    /// The whole list of each instance whose sounds have changed, by its serial number.
    pub(crate) lists: BTreeMap<u64, (Speaker, BTreeMap<SoundId, Sound>)>,
}

impl SoundNews {
    pub(super) fn tell(world: &mut World, speaker: Speaker, list: BTreeMap<SoundId, Sound>) {
        let Some(mut news) = world.get_resource_mut::<Self>() else {
            return warn_once!(
                "a script has played a sound, but this game has none; that takes nh-bevy's `sound` feature"
            );
        };
        let started = news.started.of(speaker.script.of_mod);
        for (&id, sound) in list.iter().filter(|(_, sound)| sound.is_new && !sound.is_looping) {
            if started.len() == MOST_STARTED {
                started.pop_front();
            }
            started.push_back((speaker, id, sound.clone()));
        }
        news.lists.extend(speaker.serial.map(|serial| (serial, (speaker, list))));
    }
}
