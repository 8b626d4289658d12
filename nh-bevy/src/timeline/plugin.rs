//! Sets a timeline up.

use std::sync::Arc;

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use bevy::transform::systems::{
    mark_dirty_trees, propagate_parent_transforms, sync_simple_transforms,
};
use nh_core::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::checkpoint::GamePart;
use super::control::{Replayed, Timeline};
use super::history::{self, History};
use crate::scripts::{self, ScriptHost, is_live};
use crate::sets::{AfterDrivenFrame, BeforeDrivenFrame};
use crate::{NhSystems, input};

/// Adds a [`Timeline`]. Add it after [`NhPlugin`](crate::NhPlugin).
///
/// A timeline runs the game's fixed schedules and [`ReplayUpdate`](crate::ReplayUpdate) again, with the
/// recorded `ButtonInput` of keys and mouse buttons. It rewinds what a snapshot holds, and whatever else is
/// named here.
#[derive(Clone)]
pub struct TimelinePlugin {
    memory: usize,
    replays_edits: bool,
    parts: Vec<GamePart>,
    inputs: Vec<&'static str>,
}

impl Default for TimelinePlugin {
    fn default() -> Self {
        Self { memory: 256 << 20, replays_edits: false, parts: Vec::new(), inputs: Vec::new() }
    }
}

impl TimelinePlugin {
    /// Sets the bytes that the timeline may hold. The default is 256 MiB. When the frames have filled a
    /// quarter of it, a new run begins from where the old one has come to.
    pub fn with_memory(self, memory: usize) -> Self {
        Self { memory: memory.max(1 << 20), ..self }
    }

    /// Replays after each edit whose [`Reload`](nh_core::Reload) has a caveat.
    pub fn with_replay_of_edits(self, replays_edits: bool) -> Self {
        Self { replays_edits, ..self }
    }

    /// Rewinds a part of the game's own state along with the scripts. `restore` is given what `save` gave,
    /// once the scripts are back.
    pub fn with_state<T: Serialize + DeserializeOwned + 'static>(
        mut self,
        save: fn(&mut World) -> T,
        restore: fn(&mut World, T),
    ) -> Self {
        let save = move |world: &mut World| {
            ron::to_string(&save(world))
                .map_err(|error| Error::runtime(format!("cannot save the game's state: {error}")))
        };
        let restore = move |world: &mut World, text: &str| {
            let state = ron::from_str(text).map_err(|error| {
                Error::runtime(format!("the recorded state is not this game's: {}", error.code))
            })?;
            restore(world, state);
            Ok(())
        };
        self.parts.push(GamePart(Arc::new(save), Arc::new(restore)));
        self
    }

    /// Rewinds a resource along with the scripts.
    pub fn with_resource<R: Resource + Clone + Serialize + DeserializeOwned>(self) -> Self {
        self.with_state(
            |world| world.get_resource::<R>().cloned(),
            |world, saved| match saved {
                Some(saved) => world.insert_resource(saved),
                None => _ = world.remove_resource::<R>(),
            },
        )
    }

    /// Records what scripts hear of an exposed message or event that no replay would send again, such
    /// as a click.
    pub fn with_input<M: TypePath>(mut self) -> Self {
        self.inputs.push(M::type_path());
        self
    }
}

impl Plugin for TimelinePlugin {
    fn build(&self, app: &mut App) {
        let mut host = app
            .world_mut()
            .get_non_send_mut::<ScriptHost>()
            .expect("add TimelinePlugin after NhPlugin");
        host.journal.inputs = self.inputs.clone();
        let mut history = History::default();
        (history.parts, history.memory, history.replays_edits) =
            (self.parts.clone(), self.memory, self.replays_edits);
        app.insert_resource(history)
            .init_resource::<Timeline>()
            .add_message::<Replayed>()
            .configure_sets(
                RunFixedMainLoop,
                RunFixedMainLoopSystems::FixedMainLoop.run_if(is_live),
            )
            .add_systems(
                PreUpdate,
                history::drive.after(input::sense).before(input::tell).in_set(NhSystems::Load),
            )
            .add_systems(
                PostUpdate,
                history::record.after(scripts::render).in_set(NhSystems::Render),
            );
    }

    fn finish(&self, app: &mut App) {
        if app.is_plugin_added::<TransformPlugin>() {
            // Bevy's own system starts a task for each core, even with nothing to do.
            let trees = (mark_dirty_trees, propagate_parent_transforms)
                .chain()
                .run_if(any_with_component::<ChildOf>);
            app.add_systems(AfterDrivenFrame, (trees, sync_simple_transforms).chain());
        }
        app.edit_schedule(BeforeDrivenFrame, |it| {
            _ = it.set_executor(SingleThreadedExecutor::new())
        })
        .edit_schedule(AfterDrivenFrame, |it| _ = it.set_executor(SingleThreadedExecutor::new()));
    }
}
