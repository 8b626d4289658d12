//! Saves the VM's scripts, with their instances, entities and shots, as a snapshot.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use nh_core::Error;
use nh_core::raw::saving::Sealed;
use nh_core::raw::{self, Context, Fault, Handle, Hook, Value};

use super::entities::likeness;
use super::format::{Likeness, Owned, Saved, SavedId, SavedInstance};
use super::{SceneLink, ScriptSnapshot};
use crate::ScriptPaused;
use crate::ecs::EcsAccess;
use crate::scripts::component::ScriptCanvas;
use crate::scripts::hooks::HookSet;
use crate::scripts::host::ScriptHost;
use crate::scripts::instance::Instance;

/// Gives the VM the components and live paths to store, as it saves its scripts.
struct Saver<'a> {
    ecs: &'a EcsAccess,
    world: &'a World,
    owned: &'a [Owned],
    /// The carriers, their selves, and every entity that the VM has met among the saved values.
    met: BTreeSet<SavedId>,
}

impl raw::saving::Saver for Saver<'_> {
    fn roots<'gc>(&mut self, context: &mut Context<'_, 'gc>) -> Result<Vec<Value<'gc>>, Fault> {
        self.owned
            .iter()
            .map(|owned| self.ecs.components_of(context, self.world, owned.parts().1.entity()))
            .collect()
    }

    fn meet_entity(&mut self, bits: u64) {
        self.met.insert(SavedId(bits));
    }

    fn path_keys<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
    ) -> Vec<Value<'gc>> {
        self.ecs.keys_of(context, handle)
    }
}

impl ScriptHost {
    pub(in crate::scripts) fn save(&mut self, world: &mut World) -> Result<ScriptSnapshot, Error> {
        self.catch_up(world);
        let scripts: Vec<_> =
            self.instances.iter().filter_map(|instance| instance.script).collect();
        let instances: Vec<_> =
            self.instances.iter().map(|instance| self.saved_instance(world, instance)).collect();
        let owned = self.owned(world);
        let carriers =
            instances.iter().flat_map(|instance| [Some(instance.entity), instance.of]).flatten();
        let met = carriers.collect();
        let mut saver = Saver { ecs: &self.ecs, world, owned: &owned, met };
        let vm = raw::saving::save(&mut self.vm, &scripts, &mut saver)?;
        let spawned = owned.iter().filter(|owned| matches!(owned, Owned::Spawned(..)));
        let mut entities: BTreeMap<_, _> =
            spawned.map(|owned| (owned.parts().1, Likeness::default())).collect();
        for id in saver.met {
            if let Entry::Vacant(place) = entities.entry(id) {
                likeness(&self.ecs, world, id.entity()).map(|likeness| place.insert(likeness));
            }
        }
        let shots = world
            .contains_resource::<SceneLink>()
            .then(|| self.engine.shots().scene().save(&scripts));
        let saved = Saved { game: None, times: self.times, instances, owned, entities, vm, shots };
        Ok(ScriptSnapshot { sealed: Sealed::new(saved), world: Some(world.id()) })
    }

    /// Acts on what the game has done since scripts last ran.
    pub(super) fn catch_up(&mut self, world: &mut World) {
        self.follow_components(world);
        if let Some(&link) = world.get_resource::<SceneLink>() {
            (link.catch_up)(world, &mut self.engine.shots().scene());
        }
    }

    fn saved_instance(&self, world: &World, instance: &Instance) -> SavedInstance {
        let program = instance.script.and_then(|script| self.vm.program(script));
        let all_hooks = program.as_ref().map(HookSet::of).unwrap_or_default();
        let asset = world.resource::<AssetServer>().get_path(instance.asset);
        SavedInstance {
            asset: asset.map_or_else(String::new, |path| path.to_string()),
            entity: SavedId::of(instance.entity),
            of: (instance.this != instance.entity).then(|| SavedId::of(instance.this)),
            order: instance.rank.0.0,
            is_paused: world.get::<ScriptPaused>(instance.entity).is_some(),
            has_started: program.is_some(),
            has_run: Hook::ALL.into_iter().filter(|&hook| instance.started.has(hook)).collect(),
            failed: Hook::ALL
                .into_iter()
                .filter(|&hook| all_hooks.has(hook) && !instance.hooks.has(hook))
                .collect(),
            io: world
                .get::<ScriptCanvas>(instance.entity)
                .map(|canvas| canvas.io.save())
                .unwrap_or_default(),
        }
    }

    /// The entities whose components are saved, each listed once: those that scripts have spawned,
    /// oldest first, and then each script's `self`.
    fn owned(&self, world: &World) -> Vec<Owned> {
        let started =
            || self.instances.iter().enumerate().filter(|(_, instance)| instance.script.is_some());
        let mut spawned = Vec::new();
        for (at, instance) in started() {
            spawned.extend(
                self.ecs
                    .spawned_by(world, instance.entity)
                    .into_iter()
                    .map(|(order, entity)| (order, at, entity)),
            );
        }
        spawned.sort_unstable();
        let spawned =
            spawned.into_iter().map(|(_, at, entity)| Owned::Spawned(at, SavedId::of(entity)));
        let selves = started().map(|(at, instance)| Owned::This(at, SavedId::of(instance.this)));
        let mut seen = BTreeSet::new();
        spawned.chain(selves).filter(|owned| seen.insert(owned.parts().1)).collect()
    }
}
