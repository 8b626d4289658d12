//! Starts, reloads and ends instances as their components and assets change.

use bevy::asset::LoadState;
use bevy::prelude::*;
use nh_core::{Error, Program, ScriptId};

use super::component::{Script, ScriptCanvas};
use super::hooks::{Hook, HookSet};
use super::host::ScriptHost;
use super::instance::{Instance, Runner, Seen};
use crate::NhScript;

pub(super) type ChangedScripts = QueryState<(Entity, Ref<'static, Script>), Changed<Script>>;

impl ScriptHost {
    /// Ends the instances that have lost their component, and makes one for each new component.
    pub(super) fn follow_components(&mut self, world: &mut World, changed: &mut ChangedScripts) {
        let mut changed: Vec<_> = changed
            .iter(world)
            .map(|(entity, script)| (entity, script.0.id(), script.is_added()))
            .collect();
        changed.sort_unstable_by_key(|&(entity, ..)| entity.index_u32());
        let readded: Vec<_> = changed
            .iter()
            .filter(|new| new.2 && self.entities.contains(&new.0))
            .map(|new| new.0)
            .collect();
        self.end_where(world, |world, instance| {
            !instance.is_attached(world)
                || readded
                    .binary_search_by_key(&instance.entity.index_u32(), |e| e.index_u32())
                    .is_ok()
        });

        for (entity, asset, _) in changed {
            if let Ok(mut carrier) = world.get_entity_mut(entity)
                && self.entities.insert(entity)
            {
                self.attached_ever += 1;
                carrier.insert(ScriptCanvas {
                    io: self.engine.new_script(),
                    order: self.attached_ever,
                });
                self.instances.push(Instance::new(entity, asset));
            }
        }
    }

    pub(super) fn end_where(
        &mut self,
        world: &mut World,
        has_ended: impl Fn(&World, &Instance) -> bool,
    ) {
        let ended: Vec<_> =
            self.instances.extract_if(.., |instance| has_ended(world, instance)).collect();
        let mut runner =
            Runner { vm: &mut self.vm, engine: &self.engine, reporter: &mut self.reporter, world };
        for mut instance in ended {
            runner.call(&mut instance, Hook::Unload, ());
            if let Some(script) = instance.script {
                runner.run(instance.entity, |vm| {
                    vm.unload(script);
                    Ok(())
                });
            }
            runner.reporter.forget(instance.entity);
            self.entities.remove(&instance.entity);
            if let Ok(mut carrier) = runner.world.get_entity_mut(instance.entity) {
                carrier.remove::<ScriptCanvas>();
            }
        }
    }

    /// Brings every instance up to the present version of its asset.
    pub(super) fn follow_assets(&mut self, world: &mut World) {
        let mut last_good = std::mem::take(&mut self.last_good);
        last_good.retain(|&asset, _| world.resource::<Assets<NhScript>>().contains(asset));
        self.for_each(world, |runner, instance| {
            let Some(asset) = runner.world.resource::<Assets<NhScript>>().get(instance.asset)
            else {
                return runner.report_if_missing(instance);
            };
            if std::mem::replace(&mut instance.seen, Seen::Version(asset.version)) == instance.seen
            {
                return;
            }
            let good = last_good.get(&instance.asset).cloned();
            let emptied =
                good.as_ref().and_then(|good| asset.emptied_file(good)).map(str::to_owned);
            let is_taken = match (emptied, asset.compiled.clone()) {
                (Some(file), _) => {
                    runner.reporter.emptied(&file);
                    false
                }
                (None, Ok(program)) => {
                    let is_taken = runner.take(instance, &program);
                    instance.is_behind = !is_taken;
                    if is_taken {
                        last_good.insert(instance.asset, program);
                    }
                    is_taken
                }
                (None, Err(error)) => {
                    runner.reporter.begin_version(instance);
                    runner.reporter.failed(runner.world, instance.entity, error);
                    instance.is_behind = true;
                    false
                }
            };
            if let (false, None, Some(good)) = (is_taken, instance.script, good) {
                runner.start(instance, &good);
            }
        });
        self.last_good = last_good;
    }
}

impl Runner<'_> {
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

    /// Gives whether the instance now runs `program`.
    fn take(&mut self, instance: &mut Instance, program: &Program) -> bool {
        self.reporter.begin_version(instance);
        match instance.script {
            Some(script) => self.reload(instance, script, program),
            None => {
                self.reporter.forget(instance.entity);
                self.start(instance, program)
            }
        }
    }

    fn start(&mut self, instance: &mut Instance, program: &Program) -> bool {
        instance.script = self.run(instance.entity, |vm| vm.load(program));
        if instance.script.is_some() {
            self.reporter.loaded(self.world, instance);
            self.adopt_hooks(instance, program);
        }
        instance.script.is_some()
    }

    fn reload(&mut self, instance: &mut Instance, script: ScriptId, program: &Program) -> bool {
        let Some(reload) = self.run(instance.entity, |vm| vm.reload(script, program)) else {
            return false;
        };
        // A half-written file may have lost `main` for a moment.
        if reload.cancelled.iter().any(|function| function == Hook::Main.name()) {
            instance.started.set(Hook::Main, false);
        }
        let changed = reload.changed;
        if changed || instance.is_behind {
            self.reporter.reloaded(self.world, instance, reload);
        }
        if changed {
            self.adopt_hooks(instance, program);
            self.call(instance, Hook::Reload, ());
        }
        true
    }

    /// Switches every hook on, and runs the opening ones that have not run yet.
    fn adopt_hooks(&mut self, instance: &mut Instance, program: &Program) {
        instance.hooks = HookSet::of(program);
        instance.update_takes_dt = program.parameter_count(Hook::Update.name()) != Some(0);
        if !instance.started.has(Hook::Init) {
            let has_run = self.call(instance, Hook::Init, ());
            instance.started.set(Hook::Init, has_run);
        }
        if let Some(script) = instance
            .script
            .filter(|_| instance.hooks.has(Hook::Main) && !instance.started.has(Hook::Main))
        {
            let task = self.run(instance.entity, |vm| vm.start(script, Hook::Main.name(), ()));
            instance.started.set(Hook::Main, task.is_some());
        }
    }
}
