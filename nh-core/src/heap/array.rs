//! Arrays.

use std::cell::Cell;

use gc_arena::{Collect, Mutation};

use super::object::{Object, object_type};
use super::{Heap, NoRoom, Value};

#[derive(Collect, Default)]
#[collect(require_static)]
pub(crate) struct ArrayHead {
    frozen: Cell<bool>,
    /// Set while only one variable holds the array, so that a language whose arrays are values may
    /// change it in place.
    is_owned: Cell<bool>,
}

object_type!(Array(ArrayHead));

impl<'gc> Array<'gc> {
    /// Makes an array of `items`, without reserving the memory. For a length that a script chooses,
    /// use [`Self::collect`].
    #[inline]
    pub(crate) fn new(heap: &Heap<'gc>, items: &[Value<'gc>]) -> Self {
        Self(Object::new(heap, ArrayHead::default(), 0, items))
    }

    /// Reserves room for `len` elements, and makes an array of at most that many of `items`.
    pub(crate) fn collect(
        heap: &Heap<'gc>,
        len: usize,
        items: impl IntoIterator<Item = Value<'gc>>,
    ) -> Result<Self, NoRoom> {
        heap.reserve(len.saturating_mul(size_of::<Value>()))?;
        let array = Object::new(heap, ArrayHead::default(), len, &[]);
        items.into_iter().take(len).for_each(|item| _ = array.push_within_capacity(heap.mc, item));
        Ok(Self(array))
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> Option<Value<'gc>> {
        self.0.get(at)
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Value<'gc>> {
        self.0.iter()
    }

    /// The elements, for changing. `None` if the array is frozen.
    #[inline(always)]
    pub(crate) fn writable(self) -> Option<Object<'gc, ArrayHead>> {
        (!self.0.head().frozen.get()).then_some(self.0)
    }

    pub(crate) fn is_owned(self) -> bool {
        self.0.head().is_owned.get()
    }

    /// Marks the array as owned or not. Gives `true` if it was owned before the call.
    pub(crate) fn set_owned(self, is_owned: bool) -> bool {
        self.0.head().is_owned.replace(is_owned)
    }

    /// Gives the array other elements, even if it is frozen.
    pub(crate) fn restore(self, mc: &Mutation<'gc>, items: &[Value<'gc>], is_frozen: bool) {
        self.0.replace_all(mc, items);
        self.set_frozen(is_frozen);
    }

    pub(crate) fn set_frozen(self, frozen: bool) {
        self.0.head().frozen.set(frozen);
    }
}
