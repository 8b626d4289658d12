//! The keys of a table, apart from its values.
//!
//! Tables with the same fields share one unchanging shape, whose id an instruction can cache with
//! the slot of a field. Adding a field moves a table to another shared shape, which is remembered
//! for the next table that does the same:
//!
//! ```text
//! {}  --add x-->  {x}  --add y-->  {x, y}
//! ```
//!
//! A table that is used as a map gets a shape of its own, which changes with it and is never
//! cached. That happens when it loses a key, or gains one that is not a string literal, or gains
//! too many.

use std::cell::RefCell;
use std::collections::HashMap;

use foldhash::fast::RandomState;
use gc_arena::barrier::unlock;
use gc_arena::{Collect, Gc, GcWeak, Mutation, RefLock};
use nh_compiler::bytecode::ShapeId;
use nh_compiler::language::TableName;

use super::account::OVERHEAD;
use super::key::hash_of;
use super::keys::Keys;
use super::{Charge, Heap, Key, Str, Value};

/// A table that gains more fields than this, one at a time, is taken for a map.
const MOST_ADDED_FIELDS: usize = 64;

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Shape<'gc> {
    #[collect(require_static)]
    pub(super) id: ShapeId,
    /// Whether many tables may have this shape, which must then never change.
    pub(super) is_shared: bool,
    /// The name of the struct or RON variant, if the shape belongs to one.
    #[collect(require_static)]
    pub(super) name: Option<TableName>,
    pub(super) keys: RefLock<Keys<'gc>>,
    /// Shapes made from this one, by the hash of what they add. They are held weakly, so that
    /// unused ones are freed; each keeps its `parent` alive, so that it can be found again.
    derived: RefLock<HashMap<u32, GcWeak<'gc, Shape<'gc>>, RandomState>>,
    parent: Option<Gc<'gc, Shape<'gc>>>,
    #[collect(require_static)]
    charge: RefCell<Charge>,
}

impl<'gc> Shape<'gc> {
    fn allocate(
        heap: &Heap<'gc>,
        name: Option<TableName>,
        keys: Keys<'gc>,
        parent: Option<Gc<'gc, Self>>,
    ) -> Gc<'gc, Self> {
        let is_shared = parent.is_some();
        let id = if is_shared { heap.account.ledger.next_shape_id() } else { ShapeId::UNCACHED };
        let charge = RefCell::new(heap.charge::<Self>(keys.bytes()));
        let (keys, derived) = (RefLock::new(keys), RefLock::default());
        Gc::new(heap.mc, Self { id, is_shared, name, keys, derived, parent, charge })
    }

    /// The shape of `{}`, from which all shared shapes are found.
    pub(crate) fn empty(mc: &Mutation<'gc>, charge: Charge) -> Gc<'gc, Self> {
        let (keys, derived, charge) =
            (RefLock::default(), RefLock::default(), RefCell::new(charge));
        let id = ShapeId::UNCACHED;
        Gc::new(mc, Self { id, is_shared: true, name: None, keys, derived, parent: None, charge })
    }

    /// The shared shape with this name and these keys, which must be distinct.
    pub(crate) fn of(
        heap: &Heap<'gc>,
        name: Option<&TableName>,
        keys: &[Str<'gc>],
    ) -> Gc<'gc, Self> {
        if name.is_none() && keys.is_empty() {
            return heap.empty_shape;
        }
        let seed = name.map_or(0, |name| hash_of(&name.name));
        let hash = keys.iter().fold(seed, |hash, key| hash_of((hash, key.hash())));
        let fits = |shape: &Self| {
            let theirs = shape.keys.borrow();
            shape.name.as_ref() == name
                && theirs.len() == keys.len()
                && keys
                    .iter()
                    .zip(theirs.slots())
                    .all(|(&key, &other)| Key::from(key).matches(other))
        };
        Self::derive(heap, heap.empty_shape, hash, fits, || {
            (name.cloned(), keys.iter().map(|&key| Value::from(key)).collect())
        })
    }

    /// The shared shape that adds `key` to `this`. `None` if the table is better treated as a map:
    /// `this` is not shared or has too many fields, or `key` is not a string literal.
    pub(super) fn extended(
        heap: &Heap<'gc>,
        this: Gc<'gc, Self>,
        key: Key<'gc>,
    ) -> Option<Gc<'gc, Self>> {
        let len = this.keys.borrow().len();
        if !this.is_shared || len >= MOST_ADDED_FIELDS || !key.value.as_string()?.is_literal() {
            return None;
        }
        let fits = |shape: &Self| {
            let theirs = shape.keys.borrow();
            shape.name == this.name && theirs.len() == len + 1 && key.matches(theirs.slots()[len])
        };
        Some(Self::derive(heap, this, key.hash, fits, || {
            let mut keys = this.keys.borrow().clone();
            keys.push(key);
            (this.name.clone(), keys)
        }))
    }

    /// Finds the shape that `parent` remembers under `hash`, if it `fits`. Otherwise makes one from
    /// what `make` gives, and remembers that.
    fn derive(
        heap: &Heap<'gc>,
        parent: Gc<'gc, Self>,
        hash: u32,
        fits: impl Fn(&Self) -> bool,
        make: impl FnOnce() -> (Option<TableName>, Keys<'gc>),
    ) -> Gc<'gc, Self> {
        let known = parent.derived.borrow().get(&hash).and_then(|weak| weak.upgrade(heap.mc));
        if let Some(shape) = known.filter(|shape| fits(shape)) {
            return shape;
        }
        let (name, keys) = make();
        let shape = Self::allocate(heap, name, keys, Some(parent));
        let mut derived = unlock!(Gc::write(heap.mc, parent), Shape, derived).borrow_mut();
        if derived.len() == derived.capacity() {
            derived.retain(|_, weak| !weak.is_dropped());
            let room = derived.len();
            derived.reserve(room);
        }
        derived.insert(hash, Gc::downgrade(shape));
        shape
    }

    /// Makes an unshared copy of the shape, for one table to own.
    pub(super) fn private_copy(&self, heap: &Heap<'gc>) -> Gc<'gc, Self> {
        Self::allocate(heap, self.name.clone(), self.keys.borrow().clone(), None)
    }

    /// Changes the keys of a shape that one table owns.
    #[inline]
    pub(super) fn edit<T>(
        mc: &Mutation<'gc>,
        this: Gc<'gc, Self>,
        edit: impl FnOnce(&mut Keys<'gc>) -> T,
    ) -> T {
        let mut keys = unlock!(Gc::write(mc, this), Shape, keys).borrow_mut();
        let result = edit(&mut keys);
        this.charge.borrow_mut().set(OVERHEAD + size_of::<Self>() + keys.bytes());
        result
    }

    /// A shape with this one's name and no keys.
    pub(super) fn emptied(&self, heap: &Heap<'gc>) -> Gc<'gc, Self> {
        Self::of(heap, self.name.as_ref(), &[])
    }

    /// Whether the shape is a struct's, whose set of fields is fixed.
    pub(super) fn is_sealed(&self) -> bool {
        self.name.as_ref().is_some_and(|name| name.sealed)
    }
}
