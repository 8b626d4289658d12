//! Hands a script the events of its boss scene, and reads its shot data again after a reload.

use nh_core::raw::danmakufu::SceneHooks;
use nh_core::{Program, ScriptId};
use nh_shots::{Event, Shots};

use crate::graphics::load_shot_data;

/// The [`SceneHooks`] through which the VM reaches the scene.
pub(crate) struct SceneEvents(pub(crate) Shots);

impl SceneHooks for SceneEvents {
    fn open(&self, script: ScriptId) {
        self.0.scene().encounter(script).events = Event::REQUESTS.into();
    }

    fn next_event(&self, script: ScriptId) -> bool {
        self.0.scene().encounters.get_mut(&script).is_some_and(|encounter| {
            encounter.event = encounter.events.pop_front();
            encounter.event.is_some()
        })
    }

    fn reloaded(&self, script: ScriptId, program: &Program) {
        let scene = &mut *self.0.scene();
        let paths = scene.encounters.get(&script).map(|encounter| encounter.shot_data.clone());
        for path in paths.into_iter().flatten() {
            load_shot_data(scene, script, program, &path);
        }
    }
}
