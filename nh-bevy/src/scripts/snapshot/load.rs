//! Loads a snapshot. Everything that can fail comes first, so a load that fails changes nothing.
//!
//! A load checks the snapshot, finds its entities and restores the VM's scripts. Only then does it
//! replace the instances, the components and the shots. If scripts hold live paths, the VM's
//! scripts are restored a second time, once the components that the paths lead into are back.

use std::collections::HashSet;

use bevy::asset::AssetPath;
use bevy::prelude::*;
use nh_core::raw::saving::damaged;
use nh_core::raw::{self, Context, Fault, Handle, Value};
use nh_core::{Error, ScriptId};
use nh_engine::ScriptIo;
use nh_shots::RestoredScene;

use super::entities::Entities;
use super::format::{Owned, Saved, SavedId, SavedInstance};
use super::{SceneLink, ScriptSnapshot};
use crate::ecs::{EcsAccess, Restoration, despawn_sparing, restore_parents};
use crate::scripts::component::ScriptCanvas;
use crate::scripts::host::{Clock, ScriptHost};
use crate::{Script, ScriptLoaded, ScriptOf, ScriptOrder, ScriptPaused};

/// Gives the VM present entities and live paths for the saved ones, as it restores its scripts.
struct Loader<'a> {
    ecs: &'a EcsAccess,
    world: &'a mut World,
    saved: &'a Saved,
    entities: Entities,
    is_same_world: bool,
    /// The changes to make to each entity of `Saved::owned`, in the same order.
    restorations: Vec<Restoration>,
}

impl raw::saving::Loader for Loader<'_> {
    fn entity(&mut self, saved: u64) -> u64 {
        self.entities.or_despawned(self.world, SavedId(saved), self.is_same_world).to_bits()
    }

    fn path<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        entity: u64,
        keys: &[Value<'gc>],
    ) -> Handle {
        self.ecs.path_along(context, self.world, SavedId(entity).entity(), keys)
    }

    fn roots<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        components: &[Value<'gc>],
    ) -> Result<(), Fault> {
        let restoration = |(owned, &components): (&Owned, _)| {
            self.ecs.restoration(context, self.world, self.entities.of(owned.parts().1), components)
        };
        self.restorations = self.saved.owned.iter().zip(components).map(restoration).collect();
        Ok(())
    }
}

/// The parts of a snapshot outside the VM, checked and waiting to be put in place.
struct Checked {
    ios: Vec<ScriptIo>,
    scene: Option<RestoredScene>,
}

impl ScriptHost {
    pub(in crate::scripts) fn load(
        &mut self,
        world: &mut World,
        snapshot: &ScriptSnapshot,
        find: &mut dyn FnMut(Entity) -> Option<Entity>,
    ) -> Result<(), Error> {
        let saved = snapshot.sealed.open()?;
        self.catch_up(world);
        let Checked { ios, scene } = self.check(world, saved)?;
        let (ecs, is_same_world) = (self.ecs.clone(), snapshot.world == Some(world.id()));
        let entities = Entities::find(&ecs, world, saved, is_same_world, find);
        let carriers: Vec<_> =
            saved.instances.iter().map(|instance| entities.of(instance.entity)).collect();
        let replaced: Vec<_> = carriers
            .iter()
            .filter_map(|carrier| self.instances[*self.positions.get(carrier)?].script)
            .collect();
        let mut loader =
            Loader { ecs: &ecs, world, saved, entities, is_same_world, restorations: Vec::new() };
        let mut scripts = raw::saving::restore(&mut self.vm, &saved.vm, &replaced, &mut loader)
            .inspect_err(|_| {
                loader.entities.new.iter().for_each(|&entity| _ = loader.world.despawn(entity))
            })?;

        self.drop_instances(loader.world, &carriers, &loader.entities);
        let mut parents = Vec::new();
        for (owned, mut restoration) in
            saved.owned.iter().zip(std::mem::take(&mut loader.restorations))
        {
            let (carrier, entity) =
                (carriers[owned.parts().0], loader.entities.of(owned.parts().1));
            if matches!(owned, Owned::Spawned(..)) {
                ecs.adopt(loader.world, carrier, entity);
            }
            for name in restoration.skipped.drain(..) {
                let warning = Error::warning(format!("a saved `{name}` could not be put back"));
                self.reporter.failed(
                    loader.world,
                    carrier,
                    warning
                        .with_help("the game has changed that component, or no longer exposes it"),
                );
            }
            parents.push((entity, restoration.parent));
            ecs.restore(loader.world, carrier, entity, restoration);
        }
        restore_parents(loader.world, &parents);
        // Only now is there something for paths into those components to lead to.
        if raw::saving::has_paths(&saved.vm) {
            scripts = raw::saving::restore(&mut self.vm, &saved.vm, &scripts, &mut loader)
                .unwrap_or(scripts);
        }

        let mut started = scripts.iter().copied();
        for (instance, io) in saved.instances.iter().zip(ios) {
            let script = instance.has_started.then(|| started.next()).flatten();
            self.put_back(loader.world, &loader.entities, instance, script, io);
        }
        self.follow_components(world);
        if let Some((scene, &link)) = scene.zip(world.get_resource::<SceneLink>()) {
            let scene = scene.with_scripts(&scripts);
            (link.loaded)(world, &scene);
            *self.engine.shots().scene() = scene;
        }
        self.times = saved.times;
        self.clock.set(Clock { elapsed: saved.times.real, read_at: None });
        if !self.holds_starts {
            self.follow_assets(world);
        }
        Ok(())
    }

    /// Checks that a snapshot is consistent and within the limits, and rebuilds each script's
    /// engine state and the shots, without changing anything.
    fn check(&self, world: &World, saved: &Saved) -> Result<Checked, Error> {
        let started = saved.instances.iter().filter(|instance| instance.has_started).count();
        let mut carriers = HashSet::new();
        let is_whole = started == raw::saving::script_count(&saved.vm)
            && saved.owned.iter().all(|owned| owned.parts().0 < saved.instances.len())
            && saved.instances.iter().all(|instance| carriers.insert(instance.entity))
            && saved.instances.iter().all(|instance| instance.of != Some(instance.entity));
        if !is_whole {
            return Err(damaged("its scripts do not match their entities"));
        }
        let most_entities = self.vm.limits().entities.saturating_add(1).saturating_mul(started);
        if saved.owned.len() > most_entities {
            return Err(damaged("it has more entities than this game's limit allows"));
        }
        let scene = saved.shots.as_ref().filter(|_| world.contains_resource::<SceneLink>());
        let ios = saved
            .instances
            .iter()
            .map(|instance| self.engine.restored_script(&instance.io, self.vm.limits()));
        Ok(Checked {
            ios: ios.collect::<Result<_, _>>()?,
            scene: scene.map(|scene| scene.restore(&self.engine.shots().scene())).transpose()?,
        })
    }

    /// Removes the instances that the snapshot replaces, whose scripts have already gone from the
    /// VM. It despawns what they have spawned, except for entities that match a saved one.
    fn drop_instances(&mut self, world: &mut World, carriers: &[Entity], entities: &Entities) {
        for &carrier in carriers {
            let spawned = self.ecs.spawned_by(world, carrier).into_iter().map(|(_, entity)| entity);
            for entity in spawned.filter(|&entity| !entities.has(entity)) {
                despawn_sparing(world, entity, |child| entities.has(child));
            }
            self.ecs.forget(carrier);
            self.reporter.forget(carrier);
        }
        let carriers: HashSet<_> = carriers.iter().collect();
        self.instances.retain(|instance| !carriers.contains(&instance.entity));
        self.number_instances();
    }

    /// Attaches an instance for `saved`, and gives it its restored script, hooks and engine state.
    fn put_back(
        &mut self,
        world: &mut World,
        entities: &Entities,
        saved: &SavedInstance,
        script: Option<ScriptId>,
        io: ScriptIo,
    ) {
        let entity = entities.of(saved.entity);
        // One of the game's observers may have despawned the carrier already.
        let at = dress(world, entities, saved).and_then(|()| self.attach(world, entity));
        let Some((at, program)) = at.zip(script.and_then(|script| self.vm.program(script))) else {
            return script.into_iter().for_each(|script| self.vm.unload(script));
        };
        let instance = &mut self.instances[at];
        instance.script = script;
        instance.take_hooks_of(&program);
        saved.failed.iter().for_each(|&hook| instance.hooks.set(hook, false));
        saved.has_run.iter().for_each(|&hook| instance.started.set(hook, true));
        if let Some(mut canvas) = world.get_mut::<ScriptCanvas>(entity) {
            let size = canvas.io.canvas.size();
            canvas.io = io;
            canvas.io.canvas.begin_frame(self.vm.limits(), size);
        }
        world.write_message(ScriptLoaded { entity, is_restored: true });
    }
}

/// Gives a carrier the components that say how its script runs. A carrier that already has a
/// `Script` keeps it. Gives `None` if the carrier has been despawned.
fn dress(world: &mut World, entities: &Entities, saved: &SavedInstance) -> Option<()> {
    let server = world.resource::<AssetServer>().clone();
    let this = saved.of.map(|of| entities.of(of)).filter(|&this| world.get_entity(this).is_ok());
    let mut carrier = world.get_entity_mut(entities.of(saved.entity)).ok()?;
    if !carrier.contains::<Script>() {
        let path = AssetPath::try_parse(&saved.asset).unwrap_or_default().into_owned();
        carrier.insert(Script(server.load(path)));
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
