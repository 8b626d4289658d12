//! A scene that the host and the script functions share.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use crate::field::Field;
use crate::scene::Scene;

/// A handle to a scene. Its clones reach the same scene.
#[derive(Clone, Default)]
pub struct Shots(Rc<RefCell<Scene>>);

impl Shots {
    /// The scene, for the host to tick and draw.
    #[inline]
    pub fn scene(&self) -> RefMut<'_, Scene> {
        self.0.borrow_mut()
    }

    /// The scene's field, which holds its shots.
    #[inline]
    pub fn field(&self) -> RefMut<'_, Field> {
        RefMut::map(self.scene(), |scene| &mut scene.field)
    }
}
