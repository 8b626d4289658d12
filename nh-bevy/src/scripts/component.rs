//! The components of a scripted entity.

use bevy::prelude::*;
use nh_core::ScriptId;
use nh_engine::ScriptIo;

use crate::NhScript;

/// Runs an instance of a script, with its own globals and tasks, for as long as the entity has it.
///
/// Scripts run, and paint, by [`ScriptOrder`] and then in the order they were attached. Giving the
/// component another handle ends the instance and starts a new one.
#[derive(Component, Clone, Debug, Reflect, FromTemplate)]
#[reflect(Component)]
pub struct Script(pub Handle<NhScript>);

/// Sets when this entity's script runs among the others. Scripts with a lower number run first, so
/// later ones paint over them. A script without this component has the order 0.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Reflect)]
#[reflect(Component, Default)]
pub struct ScriptOrder(pub i32);

/// Holds a script still. Its tasks and `game_tick` and `game_update` do not run, and it misses
/// messages. It is still drawn, reloaded and open to calls from Rust.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default)]
pub struct ScriptPaused;

/// Makes another entity this script's `self`, so that one entity can have several scripts. The
/// script ends with that entity, and pauses with it.
#[derive(Component, Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component)]
#[relationship(relationship_target = Scripts)]
pub struct ScriptOf(pub Entity);

/// The entities whose [`ScriptOf`] is this one.
#[derive(Component, Debug, Reflect)]
#[reflect(Component)]
#[relationship_target(relationship = ScriptOf, linked_spawn)]
pub struct Scripts(Vec<Entity>);

/// What a script has painted, for the renderer to read.
#[derive(Component, Default)]
pub(crate) struct ScriptCanvas {
    pub(crate) io: ScriptIo,
    /// Tells this instance from others that the entity has had.
    pub(crate) serial: u64,
    pub(crate) order: ScriptOrder,
    /// The script in the VM, once it has started.
    pub(crate) script: Option<ScriptId>,
}

/// The size of a script's picture, if it is not the screen's.
#[derive(Component)]
pub(crate) struct CanvasSize(pub(crate) Vec2);
