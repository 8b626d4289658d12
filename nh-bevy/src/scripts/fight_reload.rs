//! Brings edits to the scripts that Danmakufu fights have loaded as they ran.

use std::collections::HashSet;

use bevy::asset::AssetPath;
use bevy::prelude::*;

use super::host::ScriptHost;
use crate::assets::FightSources;

impl ScriptHost {
    pub(super) fn follow_fight_edits(&mut self, world: &mut World) {
        let edited = world.resource::<FightSources>().take_edited();
        if !edited.is_empty() {
            self.reporter.repeat_all();
            self.reload_parts(world, &edited);
        }
    }

    /// Reloads each loaded script that has one of the `edited` files, or that has come from a snapshot.
    pub(super) fn reload_parts(&mut self, world: &mut World, edited: &HashSet<AssetPath<'static>>) {
        self.for_each(world, |runner, instance| {
            let (runtime, of_mod) = (runner.runtime, instance.pool.of_mod());
            let fights = runtime.engine.fights();
            let Some(root) = instance.script.filter(|_| fights.of(of_mod.0).is_on()) else {
                return;
            };
            let is_edited = |path: &str| {
                let file = runtime.values.source_path(instance.asset, of_mod, path);
                file.is_some_and(|file| edited.contains(&file))
            };
            let outcomes =
                runner.attempt(&instance.identity(), |vm| fights.reload(vm, root, &is_edited));
            for (path, outcome) in outcomes {
                match outcome {
                    Ok(reload) if reload.changed || !edited.is_empty() => {
                        runner.reporter.reloaded_part(runner.world, instance, &path, reload);
                    }
                    Ok(_) => {}
                    Err(error) => runner.reporter.failed(runner.world, instance.entity, error),
                }
            }
        });
    }
}
