//! Loads a snapshot. Everything that can fail comes first, so a load that fails changes nothing.
//!
//! A load checks the snapshot, finds its entities and restores the VM's scripts. Only then does it
//! replace the instances, the components and the shots. If scripts hold live paths, the VM's
//! scripts are restored a second time, once the components that the paths lead into are back.

use std::any::TypeId;
use std::collections::HashSet;
use std::rc::Rc;

use bevy::asset::AssetPath;
use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use nh_core::raw::mods::{self, Budget};
use nh_core::raw::{self, Context, Fault, Handle, Kind, Value};
use nh_core::{Error, ScriptId};
use nh_engine::ScriptIo;

use super::checking::Checked;
use super::entities::Entities;
use super::format::{Owned, Saved, SavedId, SavedInstance};
use super::{Purpose, SceneLink, ScriptSnapshot};
use crate::ecs::{
    Pool, Restoration, despawn_sparing, restore_global_transform, restore_order, restore_parents,
};
use crate::mods::ModId;
use crate::running::Running;
use crate::scripts::clock::Clock;
use crate::scripts::component::ScriptCanvas;
use crate::scripts::host::ScriptHost;
use crate::scripts::instance::Instance;
use crate::scripts::runtime::Runtime;
use crate::{NhScript, Script, ScriptLoaded, ScriptOf, ScriptOrder, ScriptPaused};

/// Gives the VM present entities and live paths for the saved ones, as it restores its scripts.
struct Loader<'a> {
    runtime: &'a Runtime,
    world: &'a mut World,
    saved: &'a Saved,
    /// The pool of each saved instance.
    pools: &'a [Rc<Pool>],
    /// The budget of each instance that has started.
    budgets: Vec<Rc<Budget>>,
    entities: Entities,
    is_same_world: bool,
    /// The changes to make to each entity of `Saved::owned`, in the same order.
    restorations: Vec<Restoration>,
}

impl raw::saving::Loader for Loader<'_> {
    fn budget(&mut self, script: usize) -> Option<Rc<Budget>> {
        self.budgets.get(script).cloned()
    }

    fn entity(&mut self, saved: u64) -> u64 {
        self.entities.or_despawned(self.world, SavedId(saved), self.is_same_world).to_bits()
    }

    fn path<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        entity: u64,
        keys: &[Value<'gc>],
    ) -> Handle {
        let (of_mod, keys) = match keys {
            [nil, name, keys @ ..] if nil.kind() == Kind::Nil => {
                (name.as_text().and_then(|name| self.runtime.values.mods.named(name)), keys)
            }
            _ => (None, keys),
        };
        self.runtime.ecs.switch_to(of_mod.unwrap_or_default());
        self.runtime.ecs.path_along(context, self.world, SavedId(entity).entity(), keys)
    }

    fn roots<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        components: &[Value<'gc>],
    ) -> Result<(), Fault> {
        let restoration = |(owned, &components): (&Owned, _)| {
            let (owner, id) = owned.parts();
            let (carrier, pool) =
                (self.entities.of(self.saved.instances[owner].entity), &self.pools[owner]);
            self.runtime.ecs.enter(Running { carrier, of_mod: pool.of_mod(), ..default() }, pool);
            self.runtime.ecs.restoration(context, self.world, self.entities.of(id), components)
        };
        self.restorations = self.saved.owned.iter().zip(components).map(restoration).collect();
        Ok(())
    }
}

impl Loader<'_> {
    /// Applies the restorations, and gives a carrier and a name for each component that was skipped.
    fn restore_components(&mut self) -> Vec<(Entity, String)> {
        let (mut parents, mut places, mut skipped) = (Vec::new(), EntityHashMap::new(), Vec::new());
        for (owned, mut restoration) in
            self.saved.owned.iter().zip(std::mem::take(&mut self.restorations))
        {
            let (owner, id) = owned.parts();
            let (carrier, entity) =
                (self.entities.of(self.saved.instances[owner].entity), self.entities.of(id));
            if matches!(owned, Owned::Spawned(..)) {
                self.runtime.ecs.adopt(self.world, &self.pools[owner], entity);
            }
            skipped.extend(restoration.skipped.drain(..).map(|name| (carrier, name)));
            parents.push((entity, restoration.parent));
            places.extend(restoration.place.map(|place| (entity, place)));
            self.runtime.ecs.restore(self.world, &self.pools[owner], entity, restoration);
        }
        restore_parents(self.world, &parents);
        restore_order(self.world, &places);
        parents.iter().for_each(|&(entity, _)| restore_global_transform(self.world, entity));
        self.runtime.add_made_assets(self.world);
        skipped
    }
}

impl ScriptHost {
    pub(in crate::scripts) fn load(
        &mut self,
        world: &mut World,
        (snapshot, purpose): (&ScriptSnapshot, Purpose),
        find: &mut dyn FnMut(Entity) -> Option<Entity>,
    ) -> Result<(), Error> {
        let saved = snapshot.sealed.open()?;
        self.catch_up(world);
        let Checked { pools, ios, scenes } = self.check(world, saved, purpose)?;
        let (runtime, is_same_world) = (self.runtime.clone(), snapshot.world == Some(world.id()));
        let entities = Entities::find(&runtime.ecs, world, saved, is_same_world, find);
        let carriers: Vec<_> =
            saved.instances.iter().map(|instance| entities.of(instance.entity)).collect();
        let replaced: Vec<_> = carriers
            .iter()
            .filter_map(|carrier| self.instances[*self.positions.get(carrier)?].script)
            .collect();
        let started =
            saved.instances.iter().zip(&pools).filter(|(instance, _)| instance.has_started);
        let budgets = started.map(|(_, pool)| pool.budget.clone()).collect();
        let mut loader = Loader {
            runtime: &runtime,
            world,
            saved,
            pools: &pools,
            budgets,
            entities,
            is_same_world,
            restorations: Vec::new(),
        };
        let mut scripts = raw::saving::restore(&mut self.vm, &saved.vm, &replaced, &mut loader)
            .inspect_err(|_| {
                loader.entities.new.iter().for_each(|&entity| _ = loader.world.despawn(entity))
            })?;

        if purpose == Purpose::Rewind {
            self.despawn_others(loader.world, &loader.entities);
            raw::replay::forget_shared_since(&mut self.vm, &saved.vm);
        }
        self.drop_instances(loader.world, (&carriers, &pools), &loader.entities);
        for (carrier, name) in loader.restore_components() {
            let warning = Error::warning(format!("a saved `{name}` could not be put back"));
            let help = "the game has changed that component, or no longer exposes it";
            self.reporter.failed(loader.world, carrier, warning.with_help(help));
        }
        // Only now is there something for paths into those components to lead to.
        if raw::saving::has_paths(&saved.vm)
            && let Ok(again) = raw::saving::restore(&mut self.vm, &saved.vm, &scripts, &mut loader)
        {
            scripts = again;
            // A component may hold a function of one of the scripts that have just been replaced.
            loader.restore_components();
        }

        let mut started = scripts.iter().copied();
        for ((instance, io), pool) in saved.instances.iter().zip(ios).zip(&pools) {
            let script = instance.has_started.then(|| started.next()).flatten();
            self.put_back(loader.world, &loader.entities, (instance, pool), script, io);
        }
        self.follow_components(world);
        if let Some(&link) = world.get_resource::<SceneLink>().filter(|_| !scenes.is_empty()) {
            for (id, scene) in scenes {
                runtime.engine.shots().scenes()[id.0] = scene.with_scripts(&scripts);
                let of_mod = runtime.values.mods.get(id, |it| saved.mod_fights.get(&it.name));
                runtime.engine.fights().restore(
                    id.0,
                    of_mod.unwrap_or(saved.fight.as_ref()),
                    &scripts,
                );
            }
            (link.loaded)(world, runtime.engine.fights());
        }
        self.times = saved.times;
        self.clock.replace(Clock::following(saved.times.real, &[]));
        match purpose {
            Purpose::Game => {
                self.journal.has_loaded = true;
                if !self.holds_starts {
                    self.follow_assets(world);
                }
                self.reload_parts(world, &default());
            }
            Purpose::Rewind => self.keep_restored_code(world),
        }
        Ok(())
    }

    /// Despawns each carrier that is not in the snapshot, and what its pool has spawned.
    fn despawn_others(&self, world: &mut World, entities: &Entities) {
        let mut pools = HashSet::new();
        for instance in self.instances.iter().filter(|instance| !entities.has(instance.entity)) {
            let is_first = pools.insert(Rc::as_ptr(&instance.pool));
            let spawned = if is_first { instance.pool.spawned(world) } else { Vec::new() };
            for entity in spawned
                .into_iter()
                .map(|it| it.1)
                .chain([instance.entity])
                .filter(|&it| !entities.has(it))
            {
                despawn_sparing(world, entity, |child| entities.has(child));
            }
        }
    }

    /// Removes the instances that the snapshot replaces, whose scripts have already gone from the
    /// VM. It despawns what their pools have spawned, except for entities that match a saved one.
    /// The scripts of those entities go too, without running, as if they had never been.
    fn drop_instances(
        &mut self,
        world: &mut World,
        (carriers, pools): (&[Entity], &[Rc<Pool>]),
        entities: &Entities,
    ) {
        for pool in carriers.iter().filter_map(|&carrier| self.pool_of(carrier)).chain(pools) {
            for (_, entity) in pool.spawned(world).into_iter().filter(|&(_, it)| !entities.has(it))
            {
                despawn_sparing(world, entity, |child| entities.has(child));
            }
            pool.forget();
        }
        let carriers: HashSet<_> = carriers.iter().collect();
        let is_dropped = |instance: &mut Instance| {
            carriers.contains(&instance.entity) || world.get_entity(instance.entity).is_err()
        };
        for instance in self.instances.extract_if(.., is_dropped).collect::<Vec<_>>() {
            // A script may have swapped this one in since the snapshot was saved.
            if instance.is_heir
                && let Ok(mut carrier) = world.get_entity_mut(instance.entity)
            {
                carrier.remove::<Script>();
            }
            self.reporter.forget(instance.entity);
            if let Some(script) = instance.script {
                self.runtime.started.borrow_mut().remove(&script);
                raw::saving::discard(&mut self.vm, script);
            }
        }
        self.number_instances();
    }

    /// Attaches an instance for `saved`, and gives it its restored script, hooks and engine state.
    fn put_back(
        &mut self,
        world: &mut World,
        entities: &Entities,
        (saved, pool): (&SavedInstance, &Rc<Pool>),
        script: Option<ScriptId>,
        io: ScriptIo,
    ) {
        let entity = entities.of(saved.entity);
        self.runtime.ecs.heirs.borrow_mut().insert(entity, pool.clone());
        // One of the game's observers may have despawned the carrier already.
        let at = dress(&self.runtime, world, entities, (saved, pool))
            .and_then(|()| self.attach(world, entity));
        at.into_iter().for_each(|at| self.instances[at].is_heir = saved.is_heir);
        let program = script.filter(|_| !saved.is_blank).and_then(|script| self.vm.program(script));
        let Some((at, program)) = at.zip(program) else {
            return script
                .into_iter()
                .for_each(|script| raw::saving::discard(&mut self.vm, script));
        };
        let instance = &mut self.instances[at];
        (instance.script, instance.pool) = (script, pool.clone());
        instance.take_on(&self.runtime, world, &program);
        saved.failed.iter().for_each(|&hook| instance.hooks.set(hook, false));
        saved.has_run.iter().for_each(|&hook| instance.started.set(hook, true));
        if let Some(mut canvas) = world.get_mut::<ScriptCanvas>(entity) {
            let size = canvas.io.canvas.size();
            canvas.io = io;
            canvas.io.canvas.begin_frame(mods::limits(&self.vm, pool.of_mod()), size);
        }
        world.write_message(ScriptLoaded { entity, is_restored: true });
    }
}

/// Gives a carrier the components that say how its script runs. A carrier that already has a
/// `Script` keeps it, unless a script had swapped the saved one in, or it is of another mod. Gives
/// `None` if the carrier has been despawned.
fn dress(
    runtime: &Runtime,
    world: &mut World,
    entities: &Entities,
    (saved, pool): (&SavedInstance, &Pool),
) -> Option<()> {
    let values = &runtime.values;
    let this = saved.of.map(|of| entities.of(of)).filter(|&this| world.get_entity(this).is_ok());
    let mut carrier = world.get_entity_mut(entities.of(saved.entity)).ok()?;
    let is_kept = carrier.get::<Script>().is_some_and(|present| {
        let of_mod = present.0.path().map_or(ModId::NONE, |path| values.mods.owner(path));
        !saved.is_heir && of_mod == pool.of_mod()
    });
    if !is_kept {
        let path = AssetPath::try_parse(&saved.asset).unwrap_or_default().into_owned();
        let asker = (pool.of_mod(), carrier.id());
        let script = values.load(asker, TypeId::of::<NhScript>(), path, usize::MAX).ok()?;
        carrier.insert(Script(script.typed()));
    }
    if carrier.get::<ScriptOrder>().copied().unwrap_or_default().0 != saved.order {
        carrier.insert(ScriptOrder(saved.order));
    }
    match (saved.is_paused, carrier.contains::<ScriptPaused>()) {
        (true, false) => _ = carrier.insert(ScriptPaused),
        (false, true) => _ = carrier.remove::<ScriptPaused>(),
        _ => {}
    }
    match this {
        _ if this == carrier.get::<ScriptOf>().map(|of| of.0) => {}
        Some(this) => _ = carrier.insert(ScriptOf(this)),
        None => _ = carrier.remove::<ScriptOf>(),
    }
    Some(())
}
