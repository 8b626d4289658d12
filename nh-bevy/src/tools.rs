//! What `nh play` needs of the plugin for its author's tools.

use bevy::prelude::*;
use nh_core::raw::inspection::Inspection;
use nh_shots::Scene;

use crate::input::{Sensed, buttons_of};
use crate::scripts::{Drive, ScriptHost};
use crate::tape::{Control, NamedKey};

/// Describes the first `most` scripts, each with at most as many globals and places of tasks.
pub fn inspect(world: &mut World, most: usize) -> Vec<Inspection> {
    world.get_non_send_mut::<ScriptHost>().map(|mut host| host.inspect(most)).unwrap_or_default()
}

/// What `look` finds in the scene of each mod.
pub fn survey_scenes<T>(world: &World, look: impl Fn(&Scene) -> Vec<T>) -> Vec<T> {
    let host = world.get_non_send::<ScriptHost>();
    host.map(|host| host.runtime.engine.shots().scenes().iter().flat_map(look).collect())
        .unwrap_or_default()
}

/// Whether a script has asked about this key, or for typed text.
pub fn scripts_use_key(world: &World, code: KeyCode) -> bool {
    world.get_non_send::<ScriptHost>().is_some_and(|host| {
        let interests = host.runtime.engine.interests();
        interests.has_typing
            || buttons_of(Control::Key(NamedKey(code))).any(|it| interests.keys.contains(&it))
    })
}

/// Keeps this frame's press of a key from the game and its scripts. Call it before `NhSystems::Load`.
pub fn swallow_key(world: &mut World, code: KeyCode) {
    world.resource_mut::<ButtonInput<KeyCode>>().reset(code);
    world.resource_mut::<Sensed>().swallowed.push(code);
}

/// Whether a timeline is holding the scripts still, between the frames that it runs.
pub fn scripts_are_held(world: &World) -> bool {
    world.get_resource() == Some(&Drive::Held)
}
