//! Joins a scene to a VM.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use nh_core::raw::{self, Stage};
use nh_core::{Program, ScriptId, Vm};

use crate::encounter::Event;
use crate::field::Field;
use crate::scene::Scene;
use crate::{boss_functions, danmakufu, functions};

/// A scene, and the script functions that act on it.
#[derive(Clone, Default)]
pub struct Shots(Rc<RefCell<Scene>>);

impl Shots {
    /// The scene, for the host to tick and draw.
    #[inline]
    pub fn scene(&self) -> RefMut<'_, Scene> {
        self.0.borrow_mut()
    }

    /// Its shots alone.
    #[inline]
    pub fn field(&self) -> RefMut<'_, Field> {
        RefMut::map(self.scene(), |scene| &mut scene.field)
    }

    /// Whether an nh function of this name is one of these.
    pub fn owns(name: &str) -> bool {
        ["shot_", "laser_", "field_", "boss_"].iter().any(|start| name.starts_with(start))
    }

    /// Registers the functions of both languages with `vm`.
    pub fn register(&self, vm: &mut Vm) {
        functions::register(vm, self);
        boss_functions::register(vm, self);
        danmakufu::register(vm, self);
        raw::set_stage(vm, self.clone());
    }
}

impl Stage for Shots {
    fn open(&self, script: ScriptId) {
        self.scene().encounter(script).events = Event::REQUESTS.into();
    }

    fn next_event(&self, script: ScriptId) -> bool {
        self.scene().encounters.get_mut(&script).is_some_and(|encounter| {
            encounter.event = encounter.events.pop_front();
            encounter.event.is_some()
        })
    }

    fn reloaded(&self, script: ScriptId, program: &Program) {
        let scene = &mut *self.scene();
        let paths = scene.encounters.get(&script).map(|encounter| encounter.shot_data.clone());
        for path in paths.into_iter().flatten() {
            scene.load_shot_data(script, program, &path);
        }
    }

    fn close(&self, script: ScriptId) {
        self.scene().close(script);
    }
}
