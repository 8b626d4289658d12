//! Starts, reloads and ends instances as their components and assets change.
//!
//! An instance is *attached* as soon as its `Script` component is noticed, and *starts* once its
//! asset has loaded. Each later version of the asset reloads it; a version that fails is reported,
//! and the old code runs on. The instance *ends*, with a call of `on_unload`, when the component is
//! removed or given another handle.

use std::collections::HashMap;

use bevy::asset::LoadState;
use bevy::prelude::*;
use nh_core::raw::{self, Hook, mods};
use nh_core::{Error, Program, ScriptId};

use super::component::{Script, ScriptCanvas};
use super::host::ScriptHost;
use super::instance::{Instance, Seen};
use super::runner::InstanceRunner;
use crate::ecs::{Remains, SpawnOrder};
use crate::mods::InMod;
use crate::{NhScript, ScriptGlobals};

impl ScriptHost {
    /// Ends the instances that have lost their component, and makes one for each new component.
    pub(super) fn follow_components(&mut self, world: &mut World) {
        self.end_where(world, |world, instance| !instance.is_attached(world));
        let mut new: Vec<_> = self.unattached.iter(world).collect();
        new.sort_unstable_by_key(|&entity| {
            (world.get::<SpawnOrder>(entity).copied(), entity.index_u32())
        });
        new.into_iter().for_each(|entity| _ = self.attach(world, entity));
        self.runtime.ecs.heirs.borrow_mut().retain(|&heir, _| {
            let instance = self.positions.get(&heir).map(|&at| &self.instances[at]);
            world.get::<Script>(heir).is_some() && instance.is_none_or(|it| !it.is_attached(world))
        });
        self.instances.iter_mut().for_each(|instance| instance.refresh(world));
        if !self.instances.is_sorted_by_key(|instance| instance.rank) {
            self.instances.sort_by_key(|instance| instance.rank);
            self.number_instances();
        }
    }

    /// Rebuilds `positions`, after instances have been removed or reordered.
    pub(super) fn number_instances(&mut self) {
        self.positions.clear();
        self.positions.extend(self.instances.iter().map(|instance| instance.entity).zip(0..));
    }

    /// Gives the position of the entity's instance, making one if it has none yet. Gives `None` if
    /// there is neither an instance nor a `Script` to make one for.
    pub(super) fn attach(&mut self, world: &mut World, entity: Entity) -> Option<usize> {
        if let Some(&at) = self.positions.get(&entity) {
            return Some(at);
        }
        let mut carrier = world.get_entity_mut(entity).ok()?;
        self.attached_ever += 1;
        let is_heir = self.runtime.ecs.heirs.borrow().contains_key(&entity);
        let pool = self.pool_for(entity, carrier.get()?);
        let mut instance = Instance::new(entity, &carrier.get_ref()?, self.attached_ever, pool);
        instance.is_heir = is_heir;
        let mut canvas = ScriptCanvas {
            io: self.runtime.engine.new_script(),
            serial: self.attached_ever,
            ..default()
        };
        canvas.io.canvas.begin_frame(
            mods::limits(&self.vm, instance.pool.of_mod()),
            self.runtime.engine.input().screen,
        );
        match instance.pool.mark {
            Some(mark) => carrier.insert_if_new(InMod { is_spawned: false, ..mark }).insert(canvas),
            None => carrier.insert(canvas),
        };
        instance.refresh(world);
        self.positions.insert(entity, self.instances.len());
        self.instances.push(instance);
        Some(self.instances.len() - 1)
    }

    /// Gives the position of the entity's instance, ready for a call from Rust. A new instance is
    /// attached and, if its asset has loaded, started without waiting for the next frame.
    pub(super) fn bring_up(&mut self, world: &mut World, entity: Entity) -> Result<usize, Error> {
        if self.positions.get(&entity).is_some_and(|&at| !self.instances[at].is_attached(world)) {
            self.end_where(world, |world, instance| !instance.is_attached(world));
        }
        let at = self
            .attach(world, entity)
            .ok_or_else(|| raw::request(format!("entity {entity} has no script")))?;
        if self.instances[at].seen == Seen::Nothing && !self.holds_starts {
            let mut last_good = std::mem::take(&mut self.last_good);
            let (mut runner, instances) = self.split(world);
            runner.follow_asset(&mut instances[at], &mut last_good);
            self.last_good = last_good;
        }
        Ok(at)
    }

    /// Ends each instance for which `has_ended` is true: calls its `on_unload`, and unloads it.
    pub(super) fn end_where(
        &mut self,
        world: &mut World,
        has_ended: impl Fn(&World, &Instance) -> bool,
    ) {
        let ended: Vec<_> =
            self.instances.extract_if(.., |instance| has_ended(world, instance)).collect();
        if !ended.is_empty() {
            self.reporter.mend(|asset| self.instances.iter().all(|it| it.asset != asset));
            self.number_instances();
        }
        let (mut runner, _) = self.split(world);
        for mut instance in ended {
            Remains::show(runner.world, Some(instance.this));
            runner.call(&mut instance, Hook::Unload, ());
            runner.unload(&mut instance);
            Remains::show(runner.world, None);
            runner.reporter.forget(instance.entity);
            if let Ok(mut carrier) = runner.world.get_entity_mut(instance.entity) {
                if carrier.get::<InMod>().is_some_and(|mark| !mark.is_spawned) {
                    carrier.remove::<InMod>();
                }
                carrier.remove::<ScriptCanvas>();
            }
        }
        // An `on_unload` may have despawned the `self` of an instance that has yet to end.
        Remains::retain(world, self.instances.iter().map(|instance| instance.this));
    }

    /// Brings every instance up to the present version of its asset.
    pub(super) fn follow_assets(&mut self, world: &mut World) {
        self.follow_assets_of(world, |_| true);
    }

    pub(super) fn follow_assets_of(&mut self, world: &mut World, is_wanted: fn(&Instance) -> bool) {
        let mut last_good = std::mem::take(&mut self.last_good);
        last_good.retain(|&asset, _| world.resource::<Assets<NhScript>>().contains(asset));
        self.for_each(world, |runner, instance| {
            if is_wanted(instance) {
                runner.follow_asset(instance, &mut last_good);
            }
        });
        self.last_good = last_good;
    }
}

impl InstanceRunner<'_> {
    /// Takes the instance's script out of the VM, which runs its cleanups.
    pub(super) fn unload(&mut self, instance: &mut Instance) {
        let Some(script) = instance.script.take() else { return };
        self.run(instance, |vm| {
            vm.unload(script);
            Ok(())
        });
        self.runtime.started.borrow_mut().remove(&script);
    }

    /// Starts or reloads an instance, if its asset has a version that it has not seen. If that
    /// version is unusable and the instance has not started, it starts with the last good one.
    fn follow_asset(
        &mut self,
        instance: &mut Instance,
        last_good: &mut HashMap<AssetId<NhScript>, Program>,
    ) {
        let Some(asset) = self.world.resource::<Assets<NhScript>>().get(instance.asset) else {
            return self.report_if_missing(instance);
        };
        let before = std::mem::replace(&mut instance.seen, Seen::Version(asset.version));
        if before == instance.seen {
            return;
        }
        // A restored script may have had ticks while its file was loading.
        if let (Seen::Nothing, Some(script)) = (before, instance.script) {
            raw::saving::treat_as_just_restored(self.vm, script);
        }
        let good = last_good.get(&instance.asset).cloned();
        let emptied = good.as_ref().and_then(|good| asset.emptied_file(good)).map(str::to_owned);
        let is_taken = match (emptied, asset.compiled.clone()) {
            (Some(file), _) => {
                self.reporter.emptied(&file);
                false
            }
            (None, Ok(program)) => {
                self.reporter.mend(|asset| asset == instance.asset);
                instance.is_behind &= instance.script.is_some();
                let is_taken = self.take(instance, &program);
                instance.is_behind = !is_taken;
                if is_taken {
                    last_good.insert(instance.asset, program);
                }
                is_taken
            }
            (None, Err(error)) => {
                self.reporter.begin_version(instance);
                self.reporter.broke(self.world, instance, error);
                instance.is_behind = true;
                false
            }
        };
        if let (false, None, Some(good)) = (is_taken, instance.script, good) {
            self.start(instance, &good);
        }
    }

    fn report_if_missing(&mut self, instance: &mut Instance) {
        let server = self.world.resource::<AssetServer>();
        if instance.seen == Seen::Nothing
            && let LoadState::Failed(reason) = server.load_state(instance.asset)
        {
            let path =
                server.get_path(instance.asset).map_or_else(String::new, |path| path.to_string());
            let error = Error::runtime(format!("cannot load the script `{path}`: {reason}"));
            instance.seen = Seen::Missing;
            self.reporter.failed(
                self.world,
                instance.entity,
                error.with_help("a path starts at the asset folder"),
            );
        }
    }

    /// Reloads the instance with `program`, or starts it if it is not running. Gives `true` if the
    /// instance now runs `program`.
    fn take(&mut self, instance: &mut Instance, program: &Program) -> bool {
        self.reporter.begin_version(instance);
        let is_taken = match instance.script {
            Some(script) => self.reload(instance, script, program),
            None => {
                self.reporter.forget(instance.entity);
                self.start(instance, program)
            }
        };
        for warning in program.warnings() {
            self.reporter.failed(self.world, instance.entity, warning.clone());
        }
        is_taken
    }

    fn start(&mut self, instance: &mut Instance, program: &Program) -> bool {
        let globals =
            self.world.get(instance.entity).map(ScriptGlobals::starting_values).unwrap_or_default();
        let budget = instance.pool.budget.clone();
        instance.script = self.run(instance, |vm| mods::load(vm, budget, program, &globals));
        if instance.script.is_some() {
            self.reporter.loaded(self.world, instance, program);
            self.adopt_hooks(instance, program);
        }
        instance.script.is_some()
    }

    fn reload(&mut self, instance: &mut Instance, script: ScriptId, program: &Program) -> bool {
        let Some(reload) = self.run(instance, |vm| vm.reload(script, program)) else {
            return false;
        };
        // A half-written file may have lost `main` for a moment.
        if reload.cancelled.iter().any(|function| function == Hook::Main.name()) {
            instance.started.set(Hook::Main, false);
        }
        let changed = reload.changed;
        let canvas = self.world.get_mut::<ScriptCanvas>(instance.entity);
        let warnings = canvas.map(|mut canvas| canvas.io.follow_reload(&reload, program));
        if changed || instance.is_behind {
            self.reporter.reloaded(self.world, instance, reload);
        }
        for warning in warnings.into_iter().flatten() {
            self.reporter.failed(self.world, instance.entity, warning);
        }
        if changed {
            self.adopt_hooks(instance, program);
            self.call(instance, Hook::Reload, ());
        }
        true
    }

    /// Switches on every hook of `program`, and runs `game_init` and `main` if they have not run
    /// yet.
    fn adopt_hooks(&mut self, instance: &mut Instance, program: &Program) {
        instance.take_on(self.runtime, self.world, program);
        if !instance.started.has(Hook::Init) && instance.is_attached(self.world) {
            let has_run = self.call(instance, Hook::Init, ());
            instance.started.set(Hook::Init, has_run);
        }
        if let Some(script) = instance.script.filter(|_| {
            instance.hooks.has(Hook::Main)
                && !instance.started.has(Hook::Main)
                && instance.is_attached(self.world)
        }) {
            let task = self.run(instance, |vm| vm.start(script, Hook::Main.name(), ()));
            instance.started.set(Hook::Main, task.is_some());
        }
    }
}
