//! A Rust value that a script holds.

use std::any::Any;
use std::rc::Rc;

use gc_arena::{Collect, Gc};

use super::{Charge, Heap};

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct HostObjectData {
    contents: Rc<dyn Any>,
    _charge: Charge,
}

/// A script's reference to a Rust object. Passing one Rust object to a script twice makes two
/// `HostObject`s, which the script sees as equal.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct HostObject<'gc>(Gc<'gc, HostObjectData>);

impl<'gc> HostObject<'gc> {
    pub(super) fn gc(self) -> Gc<'gc, HostObjectData> {
        self.0
    }

    pub(super) fn from_gc(gc: Gc<'gc, HostObjectData>) -> Self {
        Self(gc)
    }

    pub(crate) fn new(heap: &Heap<'gc>, contents: Rc<dyn Any>) -> Self {
        let _charge = heap.charge::<HostObjectData>(size_of_val(&*contents));
        Self(Gc::new(heap.mc, HostObjectData { contents, _charge }))
    }

    pub(crate) fn contents(self) -> &'gc Rc<dyn Any> {
        &Gc::as_ref(self.0).contents
    }

    /// The address of the Rust object, by which host objects are compared and hashed.
    pub(crate) fn identity(self) -> usize {
        Rc::as_ptr(self.contents()).addr()
    }
}
