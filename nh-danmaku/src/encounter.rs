//! What the scene knows of one script: its boss, its timer, and the events that it is yet to hear.

use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, VecDeque};

use crate::graphic::Graphic;
use crate::scene::ObjectId;

pub(crate) const TICKS_PER_SECOND: u32 = 60;

/// Marks what a script has made. Unlike a script's id, it can be saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Owner(pub(crate) u32);

/// None is 0, which is what an ignored constant counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Event {
    RequestLife = 1,
    RequestTimer,
    RequestIsSpell,
    RequestSpellScore,
    RequestIsLastSpell,
    RequestIsDurableSpell,
    Timeout,
}

impl Event {
    pub(crate) const REQUESTS: [Self; 6] = [
        Self::RequestLife,
        Self::RequestTimer,
        Self::RequestIsSpell,
        Self::RequestSpellScore,
        Self::RequestIsLastSpell,
        Self::RequestIsDurableSpell,
    ];
}

/// In ticks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Timer {
    pub(crate) left: u32,
    pub(crate) whole: u32,
}

impl Timer {
    /// A boss has no time limit unless it is above zero.
    pub(crate) fn of_seconds(seconds: f64) -> Option<Self> {
        let whole = (seconds * f64::from(TICKS_PER_SECOND)) as u32;
        (whole > 0).then_some(Self { left: whole, whole })
    }
}

#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub(crate) struct Encounter {
    pub(crate) owner: Owner,
    /// How many it has, apart from shots.
    #[serde(skip)]
    pub(crate) objects: usize,
    pub(crate) deletes_shots: bool,
    pub(crate) scene_object: Option<ObjectId>,
    /// Of each boss that it may make.
    pub(crate) lives: Vec<f64>,
    pub(crate) bosses: Vec<ObjectId>,
    pub(crate) timer: Option<Timer>,
    pub(crate) spell_score: f64,
    pub(crate) is_spell: bool,
    pub(crate) is_last_spell: bool,
    pub(crate) is_durable_spell: bool,
    pub(crate) player_hits: u32,
    pub(crate) event: Option<Event>,
    pub(crate) events: VecDeque<Event>,
    /// The paths of the shot data that it has loaded, and what they say.
    pub(crate) shot_data: Vec<String>,
    pub(crate) graphics: BTreeMap<i32, Graphic>,
}

impl Encounter {
    pub(crate) fn new(owner: Owner) -> Self {
        Self { owner, ..Self::default() }
    }

    /// Gives whether its time has just run out.
    pub(crate) fn count_down(&mut self) -> bool {
        let Some(timer) = self.timer.as_mut().filter(|timer| timer.left > 0) else { return false };
        timer.left -= 1;
        self.events.extend((timer.left == 0).then_some(Event::Timeout));
        timer.left == 0
    }
}
