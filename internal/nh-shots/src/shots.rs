//! The scenes that the host and the script functions share.
//!
//! Each mod has a scene of its own, so no id that a script makes up can name another mod's shot. The
//! host moves and draws them all, on one field.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use nh_core::raw::mods::ModId;

use crate::field::Field;
use crate::scene::Scene;

struct Scenes {
    /// Indexed by [`ModId`].
    all: Vec<Scene>,
    running: ModId,
}

/// A handle to the scenes. Its clones reach the same ones.
#[derive(Clone)]
pub struct Shots(Rc<RefCell<Scenes>>);

impl Default for Shots {
    fn default() -> Self {
        Self(Rc::new(RefCell::new(Scenes { all: vec![Scene::default()], running: ModId::NONE })))
    }
}

impl Shots {
    /// The scene of the running script's mod.
    #[inline]
    pub fn scene(&self) -> RefMut<'_, Scene> {
        RefMut::map(self.0.borrow_mut(), |scenes| &mut scenes.all[scenes.running.0])
    }

    /// The running script's mod.
    #[inline]
    pub fn running(&self) -> ModId {
        self.0.borrow().running
    }

    /// That scene's field, which holds its shots.
    #[inline]
    pub fn field(&self) -> RefMut<'_, Field> {
        RefMut::map(self.scene(), |scene| &mut scene.field)
    }

    /// Every scene, indexed by [`ModId`], for the host to tick and draw.
    pub fn scenes(&self) -> RefMut<'_, [Scene]> {
        RefMut::map(self.0.borrow_mut(), |scenes| &mut scenes.all[..])
    }

    /// Adds the scene of the next mod.
    pub fn add_scene(&self) {
        self.0.borrow_mut().all.push(Scene::default());
    }

    /// Points the script functions at a mod's scene, which must have been added.
    pub fn switch_to(&self, id: ModId) {
        self.0.borrow_mut().running = id;
    }
}
