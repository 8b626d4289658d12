//! Saves the VM's scripts, with their instances, entities and shots, as a snapshot.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use bevy::prelude::*;
use nh_core::raw::saving::Sealed;
use nh_core::raw::{self, Context, Fault, Handle, Hook, Value};
use nh_core::{Error, ScriptId};

use super::entities::likeness;
use super::format::{Likeness, Owned, Saved, SavedId, SavedInstance};
use super::{Purpose, SceneLink, ScriptSnapshot};
use crate::ScriptPaused;
use crate::ecs::Places;
use crate::mods::ModId;
use crate::scripts::component::ScriptCanvas;
use crate::scripts::hooks::HookSet;
use crate::scripts::host::ScriptHost;
use crate::scripts::instance::Instance;
use crate::scripts::runtime::Runtime;

/// Gives the VM the components and live paths to store, as it saves its scripts.
struct Saver<'a> {
    runtime: &'a Runtime,
    world: &'a World,
    instances: &'a [Instance],
    owned: &'a [Owned],
    /// The carriers, their selves, and every entity that the VM has met among the saved values.
    met: BTreeSet<SavedId>,
}

impl raw::saving::Saver for Saver<'_> {
    fn roots<'gc>(&mut self, context: &mut Context<'_, 'gc>) -> Result<Vec<Value<'gc>>, Fault> {
        let mut places = Places::default();
        let components = |owned: &Owned| {
            let (owner, id) = owned.parts();
            self.runtime.ecs.switch_to(self.instances[owner].pool.of_mod());
            self.runtime.ecs.components_of(context, self.world, id.entity(), &mut places)
        };
        self.owned.iter().map(components).collect()
    }

    fn meet_entity(&mut self, bits: u64) {
        self.met.insert(SavedId(bits));
    }

    fn path_keys<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
    ) -> Vec<Value<'gc>> {
        let mark =
            self.runtime.identity_of(self.world, context.script()).and_then(|it| it.pool.mark);
        self.runtime.ecs.switch_to(mark.map_or(ModId::NONE, |mark| mark.id));
        // The path of a mod begins with `nil` and the mod's name.
        let of_mod = mark.into_iter().flat_map(|mark| [Value::NIL, context.text(mark.name)]);
        of_mod.chain(self.runtime.ecs.keys_of(context, handle)).collect()
    }
}

impl ScriptHost {
    pub(in crate::scripts) fn save(
        &mut self,
        world: &mut World,
        purpose: Purpose,
    ) -> Result<ScriptSnapshot, Error> {
        self.catch_up(world);
        let blanks = self.add_blanks(world, purpose);
        let saved = self.save_with(world, &blanks);
        blanks.into_values().for_each(|blank| raw::saving::discard(&mut self.vm, blank));
        saved
    }

    /// Adds a blank script for each pool that has spawned entities but has no started script, as
    /// while one script hands over to another. To rewind to, each instance that has not started needs one,
    /// so that its `self` is saved. Gives the blanks by the positions of their instances.
    fn add_blanks(&mut self, world: &World, purpose: Purpose) -> BTreeMap<usize, ScriptId> {
        let started = self.instances.iter().filter(|instance| instance.script.is_some());
        let mut pools: HashSet<_> = started.map(|instance| Rc::as_ptr(&instance.pool)).collect();
        let bare =
            self.instances.iter().enumerate().filter(|(_, Instance { pool, script, .. })| {
                match purpose {
                    Purpose::Game => {
                        pools.insert(Rc::as_ptr(pool)) && !pool.spawned(world).is_empty()
                    }
                    Purpose::Rewind => script.is_none(),
                }
            });
        bare.filter_map(|(at, instance)| {
            Some((at, raw::saving::add_blank(&mut self.vm, instance.pool.budget.clone()).ok()?))
        })
        .collect()
    }

    fn save_with(
        &mut self,
        world: &mut World,
        blanks: &BTreeMap<usize, ScriptId>,
    ) -> Result<ScriptSnapshot, Error> {
        let script =
            |(at, instance): (usize, &Instance)| instance.script.or(blanks.get(&at).copied());
        let scripts: Vec<_> = self.instances.iter().enumerate().filter_map(script).collect();
        let mut firsts = HashMap::new();
        let saved_instance = |(at, instance): (usize, &Instance)| {
            let first = *firsts.entry(Rc::as_ptr(&instance.pool)).or_insert(at);
            self.saved_instance(
                world,
                instance,
                (first < at).then_some(first),
                blanks.contains_key(&at),
            )
        };
        let instances: Vec<_> = self.instances.iter().enumerate().map(saved_instance).collect();
        let owned = self.owned(world, &instances);
        let carriers =
            instances.iter().flat_map(|instance| [Some(instance.entity), instance.of]).flatten();
        let met = carriers.collect();
        let mut saver =
            Saver { runtime: &self.runtime, world, instances: &self.instances, owned: &owned, met };
        let vm = raw::saving::save(&mut self.vm, &scripts, &mut saver)?;
        let spawned = owned.iter().filter(|owned| matches!(owned, Owned::Spawned(..)));
        let mut entities: BTreeMap<_, _> =
            spawned.map(|owned| (owned.parts().1, Likeness::default())).collect();
        for id in saver.met {
            if let Entry::Vacant(place) = entities.entry(id) {
                likeness(&self.runtime.ecs, world, id.entity())
                    .map(|likeness| place.insert(likeness));
            }
        }
        let scripts = raw::saving::with_parts(&self.vm, &scripts);
        let scenes = self.runtime.engine.shots().scenes();
        let mut scenes = scenes
            .iter()
            .filter(|_| world.contains_resource::<SceneLink>())
            .map(|scene| scene.save(&scripts));
        let (shots, names) = (
            scenes.next(),
            self.mod_pools.iter().flat_map(|pool| pool.mark).map(|mark| mark.name.to_owned()),
        );
        let mod_shots = names.zip(scenes).collect();
        let fight = |id: ModId| self.runtime.engine.fights().save(id.0, &scripts);
        let marks = self.mod_pools.iter().flat_map(|pool| pool.mark);
        let mod_fights =
            marks.filter_map(|mark| Some((mark.name.to_owned(), fight(mark.id)?))).collect();
        let saved = Saved {
            game: None,
            times: self.times,
            instances,
            owned,
            entities,
            vm,
            shots,
            mod_shots,
            fight: fight(ModId::NONE),
            mod_fights,
        };
        Ok(ScriptSnapshot { sealed: Sealed::new(saved), world: Some(world.id()) })
    }

    /// Acts on what the game has done since scripts last ran.
    pub(super) fn catch_up(&mut self, world: &mut World) {
        self.follow_components(world);
        if let Some(&link) = world.get_resource::<SceneLink>() {
            (link.catch_up)(world, &mut self.runtime.engine.shots().scenes());
        }
    }

    fn saved_instance(
        &self,
        world: &World,
        instance: &Instance,
        pooled_with: Option<usize>,
        is_blank: bool,
    ) -> SavedInstance {
        let program = instance.script.and_then(|script| self.vm.program(script));
        let all_hooks = program.as_ref().map(HookSet::of).unwrap_or_default();
        let asset = world.resource::<AssetServer>().get_path(instance.asset);
        SavedInstance {
            asset: asset.map_or_else(String::new, |path| path.to_string()),
            of_mod: instance.pool.mark.map(|mark| mark.name.to_owned()),
            pooled_with,
            entity: SavedId::of(instance.entity),
            of: (instance.this != instance.entity).then(|| SavedId::of(instance.this)),
            order: instance.rank.0.0,
            is_paused: world.get::<ScriptPaused>(instance.entity).is_some(),
            has_started: program.is_some() || is_blank,
            is_blank,
            is_heir: instance.is_heir,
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

    /// The entities whose components are saved, each listed once for a mod: those that scripts have spawned,
    /// oldest first, and then each script's `self`.
    fn owned(&self, world: &World, saved: &[SavedInstance]) -> Vec<Owned> {
        let started = || self.instances.iter().enumerate().filter(|&(at, _)| saved[at].has_started);
        let (mut spawned, mut pools) = (Vec::new(), HashSet::new());
        for (at, instance) in
            started().filter(|(_, instance)| pools.insert(Rc::as_ptr(&instance.pool)))
        {
            spawned.extend(
                instance.pool.spawned(world).into_iter().map(|(order, entity)| (order, at, entity)),
            );
        }
        spawned.sort_unstable();
        let spawned =
            spawned.into_iter().map(|(_, at, entity)| Owned::Spawned(at, SavedId::of(entity)));
        let selves = started().map(|(at, instance)| Owned::This(at, SavedId::of(instance.this)));
        let mut seen = BTreeSet::new();
        spawned
            .chain(selves)
            .filter(|owned| {
                let (owner, id) = owned.parts();
                seen.insert((id, self.instances[owner].pool.of_mod()))
            })
            .collect()
    }
}
