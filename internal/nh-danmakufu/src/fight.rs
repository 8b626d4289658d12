//! The state of the fights of one mod, and the handle through which functions reach it.

use std::cell::{Ref, RefCell, RefMut};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use nh_core::raw::{self, Context, Fault, Kept, Value};
use nh_core::{Error, Limit, ScriptId, Vm};
use nh_shots::{Axis, ObjectId, Scene, Shots};
use serde::{Deserialize, Serialize};

use crate::boss_scene::BossScene;
use crate::bosses::EnemyTraits;
use crate::constants::Happening;
use crate::contact::{Hazard, ShotTraits, Weapon};
use crate::events::{Hearing, Notice};
use crate::file_functions::OpenFile;
use crate::files::Cache;
use crate::host::Host;
use crate::items::Items;
use crate::keys::Keys;
use crate::patterns::Pattern;
use crate::player::Pilot;
use crate::screen::Screen;
use crate::scripts::{Member, ScriptNumber};
use crate::sounds::Sounds;
use crate::values::{Given, Whole, nothing};
use crate::visual::{Textures, Visual};

/// All that the Danmakufu scripts of one mod share, beyond their scene. **Every later release must read
/// what this type, and each type in it, has written.**
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Fight {
    #[serde(skip)]
    pub(crate) members: BTreeMap<ScriptId, Member>,
    /// How many parts have been loaded, and how many scripts started.
    pub(crate) loads: u32,
    pub(crate) starts: u32,
    /// The root whose fight has a player and a screen of its own.
    pub(crate) game: Option<ScriptNumber>,
    /// The frames until that fight closes, once it is won or lost.
    pub(crate) ending: Option<u32>,
    /// The scene's tick at which the keys were last read.
    pub(crate) keys_read_at: Option<u64>,
    pub(crate) boss_scenes: Vec<BossScene>,
    pub(crate) pilot: Pilot,
    pub(crate) keys: Keys,
    pub(crate) screen: Screen,
    pub(crate) items: Items,
    pub(crate) sounds: Sounds,
    pub(crate) textures: Textures,
    pub(crate) fonts: Vec<String>,
    pub(crate) visuals: BTreeMap<ObjectId, Visual>,
    pub(crate) weapons: BTreeMap<ObjectId, Weapon>,
    pub(crate) shot_traits: BTreeMap<ObjectId, ShotTraits>,
    pub(crate) enemy_traits: BTreeMap<ObjectId, EnemyTraits>,
    pub(crate) patterns: BTreeMap<ObjectId, Pattern>,
    pub(crate) files: BTreeMap<ObjectId, OpenFile>,
    /// How the turning of shots and enemies speeds up. Only the acceleration and the limit are used.
    pub(crate) turnings: BTreeMap<ObjectId, Axis>,
    /// The ways of clearing a shot that the shot script is told of.
    pub(crate) heard_deletions: Vec<Happening>,
    /// The shapes that scripts have set to hit in this frame.
    pub(crate) hazards: Vec<Hazard>,
    /// Each pair of objects that touched in the last tick.
    pub(crate) touches: Vec<[ObjectId; 2]>,
    /// The events that have come about outside any script's turn, and wait to be sent.
    pub(crate) pending: Vec<Notice>,
    /// About how many bytes the tables above hold.
    #[serde(skip)]
    pub(crate) bytes: usize,
}

/// What goes with a fight, but never into a snapshot.
#[derive(Default)]
pub(crate) struct Unsaved {
    /// The events that are being handled, outermost first.
    pub(crate) hearings: Vec<Hearing>,
    pub(crate) cache: Cache,
    /// The files that the part at each path has been compiled from.
    pub(crate) sources: HashMap<String, HashSet<String>>,
    /// Whether the fight has just been restored, so that its sounds have to be started again.
    pub(crate) has_lost_sounds: bool,
}

/// A handle to the fight of each mod. Its clones reach the same ones.
#[derive(Clone, Default)]
pub struct Fights {
    shots: Shots,
    /// Indexed as the scenes are. It grows as mods are met.
    all: Rc<RefCell<Vec<(Fight, Unsaved)>>>,
    host: Rc<RefCell<Host>>,
}

/// A scene and its fight, borrowed together. It stands for the scene, and must be let go of before any
/// script runs.
pub(crate) struct Stage<'a> {
    pub(crate) scene: RefMut<'a, Scene>,
    pub(crate) fight: RefMut<'a, Fight>,
    pub(crate) unsaved: RefMut<'a, Unsaved>,
    pub(crate) fights: &'a Fights,
}

/// The result of a function that has run other scripts.
pub(crate) enum Answer {
    Nothing,
    Whole(Whole),
    Value(Kept),
}

impl Fights {
    /// The scenes that the fights are in.
    pub fn shots(&self) -> &Shots {
        &self.shots
    }

    /// What the host has given the fights, for it to set.
    pub fn host(&self) -> RefMut<'_, Host> {
        self.host.borrow_mut()
    }

    /// The fight of the scene at `at`.
    #[inline]
    pub fn of(&self, at: usize) -> RefMut<'_, Fight> {
        self.both(at).0
    }

    #[inline]
    fn both(&self, at: usize) -> (RefMut<'_, Fight>, RefMut<'_, Unsaved>) {
        RefMut::map_split(self.all.borrow_mut(), |all| {
            if all.len() <= at {
                all.resize_with(at + 1, Default::default);
            }
            let (fight, unsaved) = &mut all[at];
            (fight, unsaved)
        })
    }

    /// The scene and the fight of the running script's mod.
    #[inline]
    pub(crate) fn stage(&self) -> Stage<'_> {
        self.stage_of(self.shots.running().0)
    }

    #[inline]
    pub(crate) fn stage_of(&self, at: usize) -> Stage<'_> {
        let (fight, unsaved) = self.both(at);
        Stage {
            scene: RefMut::map(self.shots.scenes(), |all| &mut all[at]),
            fight,
            unsaved,
            fights: self,
        }
    }

    /// The position of each scene.
    pub(crate) fn scene_positions(&self) -> std::ops::Range<usize> {
        0..self.shots.scenes().len()
    }
}

impl<'a> Stage<'a> {
    pub(crate) fn host(&self) -> Ref<'a, Host> {
        self.fights.host.borrow()
    }

    /// Ends a function by going on with the whole VM, so that `work` can run scripts.
    pub(crate) fn then(
        &self,
        work: impl FnOnce(&Fights, &mut Vm) -> Result<Answer, Error> + 'static,
    ) -> Result<(), Fault> {
        let fights = self.fights.clone();
        Err(raw::reenter(move |vm| {
            let answer = work(&fights, vm);
            Box::new(move |context| match answer? {
                Answer::Nothing => Ok(nothing()),
                Answer::Whole(whole) => Ok(whole.give(context)),
                Answer::Value(kept) => kept.get(context),
            })
        }))
    }

    /// Pays for `bytes` more in the fight's tables, which may hold as much as a script's own values may.
    pub(crate) fn reserve(
        &mut self,
        context: &mut Context<'_, '_>,
        bytes: usize,
    ) -> Result<(), Fault> {
        const BYTES_PER_FUEL: usize = 32;
        context.pay(bytes / BYTES_PER_FUEL)?;
        let (total, most) = (self.fight.bytes.saturating_add(bytes), context.limits().memory_bytes);
        if total > most {
            let error = Error::limit(
                Limit::Memory,
                format!("the fight's objects pass the memory limit of {most} bytes"),
            );
            return Err(error.with_help("delete those that are done with `Obj_Delete`").into());
        }
        self.fight.bytes = total;
        Ok(())
    }

    /// Drops the entries of objects that have gone, and counts the bytes of the rest.
    pub(crate) fn sweep(&mut self) {
        fn of<T>(
            scene: &mut Scene,
            table: &mut BTreeMap<ObjectId, T>,
            bytes: impl Fn(&T) -> usize,
        ) -> usize {
            table.retain(|&id, _| scene.exists(id));
            table.values().map(|entry| size_of::<T>() + bytes(entry)).sum()
        }
        let (scene, fight) = (&mut *self.scene, &mut *self.fight);
        fight.boss_scenes.retain(|it| it.object.is_none_or(|id| scene.exists(id)));
        fight.bytes = of(scene, &mut fight.visuals, Visual::bytes)
            + of(scene, &mut fight.weapons, |_| 0)
            + of(scene, &mut fight.shot_traits, ShotTraits::bytes)
            + of(scene, &mut fight.enemy_traits, |_| 0)
            + of(scene, &mut fight.turnings, |_| 0)
            + of(scene, &mut fight.patterns, Pattern::bytes)
            + of(scene, &mut fight.files, OpenFile::bytes)
            + of(scene, &mut fight.items.all, |_| 0)
            + fight.boss_scenes.iter().map(BossScene::bytes).sum::<usize>()
            + fight.sounds.bytes();
    }
}

impl Deref for Stage<'_> {
    type Target = Scene;

    #[inline]
    fn deref(&self) -> &Scene {
        &self.scene
    }
}

impl DerefMut for Stage<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Scene {
        &mut self.scene
    }
}

impl Answer {
    pub(crate) fn of(result: Option<Kept>) -> Self {
        result.map_or(Self::Nothing, Self::Value)
    }
}

/// A table of the common data under a script's number, which is made if need be.
pub(crate) fn table_of<'gc>(
    context: &mut Context<'_, 'gc>,
    name: &str,
    number: i64,
) -> Result<Value<'gc>, Fault> {
    let (all, key) = (raw::danmakufu::common_table(context, name)?, (number as f64).into());
    match context.entry(all, key)? {
        Some(table) => Ok(table),
        None => {
            let table = context.table(&[])?;
            context.set_entry(all, key, Some(table)).map(|()| table)
        }
    }
}
