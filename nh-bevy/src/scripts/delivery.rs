//! Hands the frame's messages to the scripts that have a hook for them.

use bevy::prelude::*;
use nh_core::raw::Hook;

use super::instance::Instance;
use super::runner::InstanceRunner;
use crate::ecs::EcsAccess;
use crate::reflect::One;

/// The messages sent since the last delivery, grouped by type. Each group has the name of its hook.
pub(super) struct Unread(Vec<(String, Vec<Box<dyn PartialReflect>>)>);

impl Unread {
    pub(super) fn take(ecs: &EcsAccess, world: &World) -> Self {
        let mut types = ecs.messages.borrow_mut();
        let unread = types.iter_mut().map(|exposed| (exposed.name, (exposed.take_unread)(world)));
        Self(
            unread
                .filter(|(_, messages)| !messages.is_empty())
                .map(|(name, messages)| (format!("{}{name}", Hook::MESSAGE_PREFIX), messages))
                .collect(),
        )
    }

    /// Calls the instance's hook for each message that it has a hook for. Gives `false`, and stops,
    /// if a hook leaves the instance detached, as by despawning its entity.
    pub(super) fn deliver(&self, runner: &mut InstanceRunner<'_>, instance: &Instance) -> bool {
        let Some(script) = instance.script.filter(|_| !self.0.is_empty()) else { return true };
        let Some(program) = runner.vm.program(script) else { return true };
        for (hook, messages) in self.0.iter().filter(|(hook, _)| program.has_function(hook)) {
            for message in messages {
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
