//! What the scene knows of one script: its bosses, its timer, its shot data, and the events that it
//! is yet to hear.

use std::collections::{BTreeMap, VecDeque};

use nh_core::raw::saving::is_default;
use serde::{Deserialize, Serialize};

use crate::graphic::Graphic;
use crate::ids::{ObjectId, Owner};

/// How many ticks count as a second, in time limits and in Danmakufu's clocks.
pub const TICKS_PER_SECOND: u32 = 60;

/// What a Danmakufu script's `@Event` block is asked or told. A variant's number is the value of
/// its `EV_` constant. No event has the number 0, because that is what an ignored constant counts
/// as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    /// Asks for the life of the script's boss, or for an array with the life of each boss.
    RequestLife = 1,
    /// Asks for the time limit, in seconds.
    RequestTimer,
    /// Asks whether the fight is a spell card.
    RequestIsSpell,
    /// Asks for the spell card's score.
    RequestSpellScore,
    /// Asks whether the fight is a last spell.
    RequestIsLastSpell,
    /// Asks whether the fight is a durable spell, which the player has only to survive.
    RequestIsDurableSpell,
    /// Says that the time limit has run out.
    Timeout,
}

impl Event {
    /// The requests that a script hears when it starts, in order.
    pub const REQUESTS: [Self; 6] = [
        Self::RequestLife,
        Self::RequestTimer,
        Self::RequestIsSpell,
        Self::RequestSpellScore,
        Self::RequestIsLastSpell,
        Self::RequestIsDurableSpell,
    ];
}

/// The time limit of a boss fight.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Timer {
    /// The ticks that remain.
    pub left: u32,
    /// The ticks that the timer started with.
    pub whole: u32,
}

impl Timer {
    /// A timer of `seconds`, rounded down to whole ticks. Gives `None`, for no time limit, if that
    /// is less than one tick.
    pub fn of_seconds(seconds: f64) -> Option<Self> {
        Self::of_ticks((seconds * f64::from(TICKS_PER_SECOND)) as u32)
    }

    /// A timer of `whole` ticks. Gives `None`, for no time limit, if that is 0.
    pub fn of_ticks(whole: u32) -> Option<Self> {
        (whole > 0).then_some(Self { left: whole, whole })
    }
}

/// What the scene keeps for one script: its boss fight, its events and its shot data.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub struct Encounter {
    /// The mark on the objects and shots that belong to the script.
    pub owner: Owner,
    /// How many objects the script has, apart from shots.
    #[serde(skip)]
    pub(crate) objects: usize,
    /// Whether the script's shots in flight are deleted when it ends. Its other objects always are.
    pub deletes_shots: bool,
    /// The object that stands for this boss fight, once the script has asked for one.
    pub scene_object: Option<ObjectId>,
    /// The starting life of each boss that the script may make, in order. Any further boss gets the
    /// last.
    pub lives: Vec<f64>,
    /// The bosses that the script has made, oldest first. Some may have been deleted since.
    pub bosses: Vec<ObjectId>,
    /// The time limit, if there is one. When it runs out, the script's bosses lose all their life.
    pub timer: Option<Timer>,
    /// The script's answer to [`Event::RequestSpellScore`].
    pub spell_score: f64,
    /// Whether the fight is a spell card.
    pub is_spell: bool,
    /// The script's answer to [`Event::RequestIsLastSpell`].
    pub is_last_spell: bool,
    /// The script's answer to [`Event::RequestIsDurableSpell`].
    pub is_durable_spell: bool,
    /// In how many ticks the player has been hit. Starting a spell card sets this back to 0.
    pub player_hits: u32,
    /// Unused, but in the first format of snapshots.
    event: Option<Event>,
    /// The timeouts that scripts are yet to hear of.
    pub events: VecDeque<Event>,
    /// The paths of the shot data files that the script has loaded, to load again after a reload.
    pub shot_data: Vec<String>,
    /// The graphics that the script's shot data defines, by graphic number.
    pub graphics: BTreeMap<i32, Graphic>,
    /// The graphics that the player's shot data defines, by graphic number.
    #[serde(default, skip_serializing_if = "is_default")]
    pub player_graphics: BTreeMap<i32, Graphic>,
    /// How many bombs the player has set off. Starting a spell card sets this back to 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub player_bombs: u32,
    /// The name of an nh script's spell card, while it lasts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub spell_name: Option<String>,
}

impl Encounter {
    pub(crate) fn new(owner: Owner) -> Self {
        Self { owner, ..Self::default() }
    }

    /// A copy of what this says of the boss fight, without the script's shot data.
    pub fn fight(&self) -> Self {
        let (lives, bosses) = (self.lives.clone(), self.bosses.clone());
        let (events, shot_data, graphics, player_graphics) = Default::default();
        Self {
            lives,
            bosses,
            events,
            shot_data,
            graphics,
            player_graphics,
            spell_name: None,
            ..*self
        }
    }

    /// Takes a tick off the timer. If that was its last, queues [`Event::Timeout`] and gives
    /// `true`.
    pub(crate) fn count_down(&mut self) -> bool {
        let Some(timer) = self.timer.as_mut().filter(|timer| timer.left > 0) else { return false };
        timer.left -= 1;
        self.events.extend((timer.left == 0).then_some(Event::Timeout));
        timer.left == 0
    }
}
