//! Saves all of an app's scripts, with what they have put into the world.

mod checking;
mod entities;
mod format;
mod load;
mod save;

use std::fmt;

use bevy::ecs::world::WorldId;
use bevy::prelude::{Resource, World};
use nh_core::Error;
use nh_core::raw::saving::{Sealed, damaged};
use nh_engine::Fights;
use nh_shots::Scene;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::format::Saved;

/// How a snapshot keeps the game's view of the shots in step with the scene. Only a game with
/// shots has this resource.
#[derive(Resource, Clone, Copy)]
pub(crate) struct SceneLink {
    /// Applies what the game has asked for since scripts last ran.
    pub(crate) catch_up: fn(&mut World, &mut [Scene]),
    /// Shows the game the scenes that have just been loaded.
    pub(crate) loaded: fn(&mut World, &Fights),
}

/// What a snapshot is saved or loaded for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A saved game, which takes its place among whatever else is running, and moves on to today's code.
    Game,
    /// A moment of this very run. It covers scripts that have yet to start, nothing that came after it
    /// is left, and its scripts keep the code that they had.
    Rewind,
}

/// An app's scripts as they were at one moment, from
/// [`ScriptWorld::save_scripts`](crate::ScriptWorld::save_scripts). It is cheap to clone, and opens
/// in every later release.
///
/// It holds the scripts' source, and loading it lets that run, so trust it as you would a mod.
/// Any serde format that describes itself will store it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ScriptSnapshot {
    sealed: Sealed<Saved>,
    /// The world that the snapshot was saved from, in which its entities' ids still hold. It is
    /// `None` once the snapshot has been stored and read back.
    #[serde(skip)]
    world: Option<WorldId>,
}

impl ScriptSnapshot {
    /// Writes the snapshot as readable RON text.
    pub fn to_ron(&self) -> String {
        self.sealed.to_ron(7)
    }

    /// Reads what [`ScriptSnapshot::to_ron`] wrote. Text that is cut short, altered or from a newer
    /// release is an error that says so.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        Sealed::from_ron(text).map(|sealed| Self { sealed, world: None })
    }

    /// Adds the game's own data to the snapshot, so that one file holds the whole saved game.
    pub fn with_game_data(self, data: &impl Serialize) -> Result<Self, Error> {
        let text = ron::to_string(data)
            .map_err(|error| Error::runtime(format!("cannot save the game's data: {error}")))?;
        let saved = Saved { game: Some(text), ..self.sealed.open()?.clone() };
        Ok(Self { sealed: Sealed::new(saved), ..self })
    }

    /// What [`ScriptSnapshot::with_game_data`] added, if anything.
    pub fn game_data<T: DeserializeOwned>(&self) -> Result<Option<T>, Error> {
        let text = self.sealed.open()?.game.as_deref();
        text.map(ron::from_str).transpose().map_err(|error| {
            damaged(format!("the game's data is not what it expects: {}", error.code))
        })
    }

    /// The entities that carried the snapshot's scripts, with the ids that they had when it was
    /// saved, in the order that the scripts ran.
    pub fn carriers(&self) -> impl Iterator<Item = bevy::prelude::Entity> {
        self.sealed.peek().instances.iter().map(|instance| instance.entity.entity())
    }
}

impl ScriptSnapshot {
    /// About how much memory the snapshot takes, erring on the high side.
    pub(crate) fn bytes(&self) -> usize {
        /// Enough for what is saved of an instance or an entity, apart from its values.
        const BYTES_PER_ENTITY: usize = 512;
        let saved = self.sealed.peek();
        let scenes = saved.shots.iter().chain(saved.mod_shots.values()).map(|it| it.bytes());
        let fights = saved.fight.iter().chain(saved.mod_fights.values()).map(|it| it.bytes());
        nh_core::raw::replay::bytes_of(&saved.vm)
            + scenes.chain(fights).sum::<usize>()
            + BYTES_PER_ENTITY * (saved.instances.len() + saved.entities.len())
    }
}

impl fmt::Debug for ScriptSnapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScriptSnapshot")
            .field("scripts", &self.sealed.peek().instances.len())
            .finish_non_exhaustive()
    }
}
