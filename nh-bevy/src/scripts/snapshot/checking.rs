//! Checks that a snapshot is consistent and within the limits, and rebuilds its parts outside the VM,
//! without changing anything.

use std::collections::HashSet;
use std::rc::Rc;

use bevy::asset::AssetPath;
use bevy::prelude::*;
use nh_core::raw::saving::damaged;
use nh_core::raw::{self, mods};
use nh_core::{Error, ErrorKind};
use nh_engine::ScriptIo;
use nh_shots::{RestoredScene, SavedScene};

use super::format::{Saved, SavedInstance};
use super::{Purpose, SceneLink};
use crate::ecs::Pool;
use crate::mods::ModId;
use crate::scripts::host::ScriptHost;

/// The parts of a snapshot outside the VM, waiting to be put in place.
pub(super) struct Checked {
    /// The pool of each instance.
    pub(super) pools: Vec<Rc<Pool>>,
    pub(super) ios: Vec<ScriptIo>,
    pub(super) scenes: Vec<(ModId, RestoredScene)>,
}

impl ScriptHost {
    pub(super) fn check(
        &self,
        world: &World,
        saved: &Saved,
        purpose: Purpose,
    ) -> Result<Checked, Error> {
        let started = saved.instances.iter().filter(|instance| instance.has_started).count();
        let mut carriers = HashSet::new();
        let is_whole = started == raw::saving::script_count(&saved.vm)
            && saved.owned.iter().all(|owned| owned.parts().0 < saved.instances.len())
            && saved.instances.iter().all(|instance| carriers.insert(instance.entity))
            && saved.instances.iter().all(|instance| instance.of != Some(instance.entity));
        if !is_whole {
            return Err(damaged("its scripts do not match their entities"));
        }
        let mut pools: Vec<Rc<Pool>> = Vec::new();
        for instance in &saved.instances {
            let shared = instance
                .pooled_with
                .and_then(|at| pools.get(at))
                .filter(|pool| pool.mark.is_none());
            let pool = self.mod_pool(self.mod_of(instance)?).or(shared).cloned();
            pools.push(pool.unwrap_or_else(|| Pool::new(&self.vm, None)));
        }
        let limits = || pools.iter().map(|pool| mods::limits(&self.vm, pool.of_mod()));
        if saved.owned.len()
            > limits().fold(0, |most: usize, it| most.saturating_add(it.entities).saturating_add(1))
        {
            return Err(damaged("it has more entities than this game's limit allows"));
        }
        let ios =
            saved.instances.iter().zip(limits()).map(|(instance, limits)| {
                self.runtime.engine.restored_script(&instance.io, limits)
            });
        let ios = ios.collect::<Result<_, _>>()?;
        let scenes = if world.contains_resource::<SceneLink>() {
            self.restored_scenes(saved, purpose)?
        } else {
            Vec::new()
        };
        Ok(Checked { pools, ios, scenes })
    }

    /// The mod of a saved script: the one that it was saved in, or else the one that now holds its file.
    fn mod_of(&self, instance: &SavedInstance) -> Result<ModId, Error> {
        let known = &self.runtime.values.mods;
        let Some(name) = &instance.of_mod else {
            return Ok(AssetPath::try_parse(&instance.asset)
                .map_or(ModId::NONE, |path| known.owner(&path)));
        };
        // The snapshot holds the mod's code, which must not run with the rights of the game's.
        known.named(name).ok_or_else(|| {
            let message =
                format!("this snapshot needs the mod {name:?}, which the game does not have");
            Error::new(ErrorKind::Snapshot, message).with_help("add that mod before loading")
        })
    }

    fn restored_scenes(
        &self,
        saved: &Saved,
        purpose: Purpose,
    ) -> Result<Vec<(ModId, RestoredScene)>, Error> {
        let of_mods = saved
            .mod_shots
            .iter()
            .filter_map(|(name, scene)| Some((self.runtime.values.mods.named(name)?, scene)));
        let present = self.runtime.engine.shots().scenes();
        let all = saved.shots.iter().map(|scene| (ModId::NONE, scene)).chain(of_mods);
        let restored = |(id, scene): (ModId, &SavedScene)| match purpose {
            Purpose::Game => Ok((id, scene.restore(&present[id.0])?)),
            Purpose::Rewind => Ok((id, scene.restore(&present[id.0].emptied())?)),
        };
        all.map(restored).collect()
    }
}
