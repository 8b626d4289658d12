//! What the scene knows of one script: its boss, its timer, and the events that it is yet to hear.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

use crate::graphic::Graphic;
use crate::ids::{ObjectId, Owner};

pub const TICKS_PER_SECOND: u32 = 60;

/// None is 0, which is what an ignored constant counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    RequestLife = 1,
    RequestTimer,
    RequestIsSpell,
    RequestSpellScore,
    RequestIsLastSpell,
    RequestIsDurableSpell,
    Timeout,
}

impl Event {
    pub const REQUESTS: [Self; 6] = [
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
pub struct Timer {
    pub left: u32,
    pub whole: u32,
}

impl Timer {
    /// A boss has no time limit unless it is above zero.
    pub fn of_seconds(seconds: f64) -> Option<Self> {
        let whole = (seconds * f64::from(TICKS_PER_SECOND)) as u32;
        (whole > 0).then_some(Self { left: whole, whole })
    }
}

#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub struct Encounter {
    pub owner: Owner,
    /// How many it has, apart from shots.
    #[serde(skip)]
    pub(crate) objects: usize,
    pub deletes_shots: bool,
    pub scene_object: Option<ObjectId>,
    /// Of each boss that it may make.
    pub lives: Vec<f64>,
    pub bosses: Vec<ObjectId>,
    pub timer: Option<Timer>,
    pub spell_score: f64,
    pub is_spell: bool,
    pub is_last_spell: bool,
    pub is_durable_spell: bool,
    pub player_hits: u32,
    pub event: Option<Event>,
    pub events: VecDeque<Event>,
    /// The paths of the shot data that it has loaded, and what they say.
    pub shot_data: Vec<String>,
    pub graphics: BTreeMap<i32, Graphic>,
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
