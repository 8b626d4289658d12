//! Hands the frame's messages and events to the scripts that have a hook for them.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use nh_core::raw::Hook;

use super::instance::Instance;
use super::runner::InstanceRunner;
use crate::ecs::EcsAccess;
use crate::mods::ModId;
use crate::reflect::One;

/// What has been sent of one type since the last delivery.
struct Batch {
    /// The mod that the type is exposed to.
    of_mod: ModId,
    hook: String,
    for_all: Vec<Box<dyn PartialReflect>>,
    /// The events, by their target.
    aimed: EntityHashMap<Vec<Box<dyn PartialReflect>>>,
}

/// The messages and events sent since the last delivery, grouped by type.
pub(super) struct Unread(Vec<Batch>);

impl Unread {
    pub(super) fn take(ecs: &EcsAccess, world: &World) -> Self {
        let mut batches = Vec::new();
        let mut by_mod = ecs.messages.borrow_mut();
        let all = (0..)
            .map(ModId)
            .zip(&mut by_mod.0)
            .flat_map(|(id, own)| own.iter_mut().map(move |it| (id, it)));
        for (of_mod, exposed) in all {
            let unread = (exposed.take_unread)(world);
            if unread.is_empty() {
                continue;
            }
            let hook = format!("{}{}", Hook::MESSAGE_PREFIX, exposed.name);
            let mut batch = Batch { of_mod, hook, for_all: Vec::new(), aimed: default() };
            for (target, message) in unread {
                match target {
                    Some(target) => batch.aimed.entry(target).or_default().push(message),
                    None => batch.for_all.push(message),
                }
            }
            batches.push(batch);
        }
        Self(batches)
    }

    /// Calls the instance's hook for each message, and for each event that is aimed at its `self`.
    /// Gives `false`, and stops, if a hook leaves the instance detached, as by despawning its entity.
    pub(super) fn deliver(&self, runner: &mut InstanceRunner<'_>, instance: &Instance) -> bool {
        let Some(script) = instance.script.filter(|_| !self.0.is_empty()) else { return true };
        let Some(program) = runner.vm.program(script) else { return true };
        for Batch { hook, for_all, aimed, .. } in self.0.iter().filter(|batch| {
            batch.of_mod == instance.pool.of_mod() && program.has_function(&batch.hook)
        }) {
            for message in aimed.get(&instance.this).unwrap_or(for_all) {
                runner.run::<()>(instance, |vm| match program.parameter_count(hook) {
                    Some(0) => vm.call(script, hook, ()),
                    _ => vm.call(script, hook, (One(&**message),)),
                });
                if !instance.is_attached(runner.world) {
                    return false;
                }
            }
        }
        true
    }
}
