//! A script value: two words, passed in registers.
//!
//! It is not a Rust enum because an enum with a `Vec3` in it travels through memory. [`View`] is
//! the enum, for code that is not hot.
//!
//! # Invariants
//! 1. The low half of `tag` is one of the constants below. The high half is zero, except for a
//!    vec3 (its `z`), a function (its slot), a handle (its kind) and a method (its function).
//! 2. For a heap tag, `bits` is the exposed address of a live `Gc` of that tag's type, in the arena
//!    that `'gc` brands.
//!
//! The fields are private, and only the constructors here write them.

use std::marker::PhantomData;
use std::ptr;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};
use glam::{Vec2, Vec3};
use nh_compiler::bytecode::{Axis, FunctionSlot, TypeTag};
use nh_compiler::catalogue::BuiltinId;
use nh_compiler::environment::HostId;
use nh_compiler::language::Number;

use super::{
    Array, Charge, Closure, Generator, Heap, HostObject, KeyCursor, Str, Table, Task, Variable,
};
use crate::{Error, ScriptId};

// A value with one of the first three tags is false exactly when `bits` is zero.
const NIL: u64 = TypeTag::Nil as u64;
const BOOL: u64 = TypeTag::Bool as u64;
const INT: u64 = TypeTag::Int as u64;
const FLOAT: u64 = TypeTag::Float as u64;
const CHAR: u64 = TypeTag::Char as u64;
const VEC2: u64 = TypeTag::Vec2 as u64;
const VEC3: u64 = TypeTag::Vec3 as u64;
const FUNCTION: u64 = 7;
const BUILTIN: u64 = 8;
const HOST: u64 = 9;
const UNSET: u64 = 10;
const HANDLE: u64 = 11;
const STRING: u64 = TypeTag::String as u64;
const ARRAY: u64 = TypeTag::Array as u64;
const TABLE: u64 = TypeTag::Table as u64;
const CLOSURE: u64 = 15;
const TASK: u64 = 16;
const GENERATOR: u64 = 17;
const CELL: u64 = 18;
const FAILURE: u64 = 19;
const OBJECT: u64 = 20;
/// A host object together with one of its methods.
const METHOD: u64 = 21;
const CURSOR: u64 = 22;
/// Values with this tag or a higher one point to a collected object.
const FIRST_HEAP_TAG: u64 = STRING;

/// A value that the host's [`Proxy`](crate::raw::Proxy) gives meaning to. It is never allocated,
/// and two handles are equal if their `kind` and `bits` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    /// What sort of thing the handle stands for: 0 is an entity, and any other kind is a path to
    /// the host's data.
    pub kind: u32,
    /// Which thing of that kind the handle stands for. Only the host reads meaning into it.
    pub bits: u64,
}

/// A script value. Numbers and vectors are held inline; strings, arrays and other objects are
/// pointers into the collector's arena, which `'gc` keeps them from leaving.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Value<'gc> {
    tag: u64,
    bits: u64,
    brand: PhantomData<Gc<'gc, ()>>,
}

/// A [`Value`] unpacked into an enum, for `match`.
#[derive(Clone, Copy)]
pub(crate) enum View<'gc> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    Vec2(Vec2),
    Vec3(Vec3),
    /// A script's function. It names a slot rather than code, so it follows reloads by itself.
    Function(ScriptId, FunctionSlot),
    Builtin(BuiltinId),
    Host(HostId),
    Handle(Handle),
    Object(HostObject<'gc>),
    Method(HostObject<'gc>, HostId),
    String(Str<'gc>),
    Array(Array<'gc>),
    Table(Table<'gc>),
    Closure(Closure<'gc>),
    Task(Task<'gc>),
    Generator(Generator<'gc>),
    /// A value that only the VM uses: an unset slot, a cell, a loop's cursor, or an error that is
    /// being unwound. No script sees one.
    Internal,
}

/// For each type of object, defines its conversion into a `Value` and its `as_…` getter.
macro_rules! heap_types {
    ($($tag:ident $getter:ident $type:ident;)*) => {$(
        impl<'gc> From<$type<'gc>> for Value<'gc> {
            #[inline(always)]
            fn from(object: $type<'gc>) -> Self {
                Self::pointing($tag, object.gc())
            }
        }

        impl<'gc> Value<'gc> {
            #[inline(always)]
            pub(crate) fn $getter(self) -> Option<$type<'gc>> {
                // SAFETY: invariant 2; the tag says which type `bits` points to.
                (self.tag == $tag).then(|| $type::from_gc(unsafe { self.pointer() }))
            }
        }
    )*};
}

heap_types! {
    STRING as_string Str;
    ARRAY as_array Array;
    TABLE as_table Table;
    CLOSURE as_closure Closure;
    TASK as_task Task;
    GENERATOR as_generator Generator;
    CELL as_cell Variable;
    OBJECT as_object HostObject;
    CURSOR as_cursor KeyCursor;
}

impl<'gc> Value<'gc> {
    /// The value `nil`.
    pub const NIL: Self = Self::new(NIL, 0);
    /// The int 0, which is what an absent field or element reads as in nh.
    pub(crate) const ZERO: Self = Self::new(INT, 0);
    /// Marks a place that has no value: a global before its initialiser has run, an argument that
    /// was left out, or a removed key.
    pub(crate) const UNSET: Self = Self::new(UNSET, 0);

    #[inline(always)]
    const fn new(tag: u64, bits: u64) -> Self {
        Self { tag, bits, brand: PhantomData }
    }

    /// An unset value that carries two numbers, for [`Self::unset_note`] to give back.
    #[inline]
    pub(super) fn unset_with([low, high]: [u32; 2]) -> Self {
        Self::new(UNSET, u64::from(low) | u64::from(high) << 32)
    }

    #[inline]
    pub(super) fn unset_note(self) -> Option<[u32; 2]> {
        self.is_unset().then_some([self.bits as u32, (self.bits >> 32) as u32])
    }

    #[inline(always)]
    fn pointing<T>(tag: u64, gc: Gc<'gc, T>) -> Self {
        Self::new(tag, Gc::as_ptr(gc).expose_provenance() as u64)
    }

    /// # Safety
    /// The tag must be the one for `T`, or any heap tag if `T` is `()`.
    #[inline(always)]
    unsafe fn pointer<T>(self) -> Gc<'gc, T> {
        // SAFETY: invariant 2, and the caller's word on the type.
        unsafe {
            std::hint::assert_unchecked(self.bits != 0);
            Gc::from_ptr(ptr::with_exposed_provenance(self.bits as usize))
        }
    }

    pub(crate) fn function(script: ScriptId, slot: FunctionSlot) -> Self {
        Self::new(FUNCTION | u64::from(slot.0) << 32, script.0)
    }

    pub(crate) fn builtin(builtin: BuiltinId) -> Self {
        Self::new(BUILTIN, builtin.0.into())
    }

    pub(crate) fn host(host: HostId) -> Self {
        Self::new(HOST, host.0.into())
    }

    pub(crate) fn method(object: HostObject<'gc>, function: HostId) -> Self {
        Self::pointing(METHOD | u64::from(function.0) << 32, object.gc())
    }

    /// The handle that this value holds, if it is one.
    #[inline(always)]
    pub fn as_handle(self) -> Option<Handle> {
        (self.tag_bits() == HANDLE).then(|| Handle { kind: self.high_half(), bits: self.bits })
    }

    /// One component of a vector. `None` if the value is not a vector, or lacks that axis.
    #[inline(always)]
    pub(crate) fn component(self, axis: Axis) -> Option<f64> {
        let bits = match (self.tag_bits(), axis) {
            (VEC2 | VEC3, Axis::X) => self.bits as u32,
            (VEC2 | VEC3, Axis::Y) => (self.bits >> 32) as u32,
            (VEC3, Axis::Z) => self.high_half(),
            _ => return None,
        };
        Some(f32::from_bits(bits).into())
    }

    /// A copy of a vector with one component replaced. `None` if the value is not a vector, or
    /// lacks that axis.
    #[inline(always)]
    pub(crate) fn with_component(self, axis: Axis, component: f64) -> Option<Self> {
        let (new, low) = (u64::from((component as f32).to_bits()), u64::from(u32::MAX));
        match (self.tag_bits(), axis) {
            (VEC2 | VEC3, Axis::X) => Some(Self::new(self.tag, self.bits & !low | new)),
            (VEC2 | VEC3, Axis::Y) => Some(Self::new(self.tag, self.bits & low | new << 32)),
            (VEC3, Axis::Z) => Some(Self::new(VEC3 | new << 32, self.bits)),
            _ => None,
        }
    }

    /// A vector's components. A vec2's third is zero.
    #[inline(always)]
    pub(crate) fn components(self) -> Option<[f32; 3]> {
        self.is_vector().then(|| {
            [self.bits as u32, (self.bits >> 32) as u32, self.high_half()].map(f32::from_bits)
        })
    }

    /// Makes a vector with as many dimensions as `self`. For a vec2, `z` is dropped.
    #[inline(always)]
    pub(crate) fn with_components(self, [x, y, z]: [f32; 3]) -> Self {
        if self.tag_bits() == VEC3 { Vec3::new(x, y, z).into() } else { Vec2::new(x, y).into() }
    }

    #[inline(always)]
    pub(crate) fn has_type(self, tag: TypeTag) -> bool {
        self.tag_bits() == tag as u64
    }

    #[inline(always)]
    pub(crate) fn has_type_of(self, other: Self) -> bool {
        self.tag_bits() == other.tag_bits()
    }

    /// Whether this value's type is one for which `==` is known to be the same as [`Self::is`].
    #[inline(always)]
    pub(crate) fn is_equal_by_bits(self) -> bool {
        const TAGS: u64 = 1 << NIL
            | 1 << BOOL
            | 1 << INT
            | 1 << CHAR
            | 1 << FUNCTION
            | 1 << TABLE
            | 1 << CLOSURE
            | 1 << TASK;
        TAGS >> (self.tag_bits() % 64) & 1 == 1
    }

    #[inline(always)]
    pub(crate) fn as_char_code(self) -> Option<i64> {
        (self.tag == CHAR).then_some(self.bits as i64)
    }

    /// Wraps an error as a value, so that a register can hold it while a deferred block runs.
    pub(crate) fn failure(heap: &Heap<'gc>, error: Error) -> Self {
        let charge = heap.charge::<Error>(error.message().len() + 256 * (1 + error.stack().len()));
        Self::pointing(FAILURE, Gc::new_static(heap.mc, (error, charge)))
    }

    pub(crate) fn as_failure(self) -> Option<Gc<'gc, (Error, Charge)>> {
        // SAFETY: invariant 2.
        (self.tag == FAILURE).then(|| unsafe { self.pointer() })
    }

    #[inline(always)]
    pub(crate) fn as_int(self) -> Option<i64> {
        (self.tag == INT).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub(crate) fn as_float(self) -> Option<f64> {
        (self.tag == FLOAT).then(|| f64::from_bits(self.bits))
    }

    #[inline(always)]
    pub(crate) fn is_int(&self) -> bool {
        self.tag == INT
    }

    #[inline(always)]
    pub(crate) fn is_float(&self) -> bool {
        self.tag == FLOAT
    }

    /// The payload read as an int, with no test of the tag. Check [`Self::is_int`] first.
    #[inline(always)]
    pub(crate) fn int_bits(&self) -> i64 {
        self.bits as i64
    }

    /// The payload read as a float, with no test of the tag. Check [`Self::is_float`] first.
    #[inline(always)]
    pub(crate) fn float_bits(&self) -> f64 {
        f64::from_bits(self.bits)
    }

    /// The value as a number. Bools and chars count as ints.
    #[inline(always)]
    pub(crate) fn as_number(self) -> Option<Number> {
        match self.tag {
            INT | BOOL | CHAR => Some(Number::Int(self.bits as i64)),
            FLOAT => Some(Number::Float(f64::from_bits(self.bits))),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn as_function(self) -> Option<(ScriptId, FunctionSlot)> {
        (self.tag_bits() == FUNCTION).then(|| (ScriptId(self.bits), FunctionSlot(self.high_half())))
    }

    #[inline(always)]
    pub(crate) fn is_vector(self) -> bool {
        matches!(self.tag_bits(), VEC2 | VEC3)
    }

    #[inline(always)]
    pub(crate) fn is_nil(self) -> bool {
        self.tag == NIL
    }

    #[inline(always)]
    pub(crate) fn is_unset(self) -> bool {
        self.tag == UNSET
    }

    /// Whether a condition takes the value for true: anything but `nil`, `false`, `0` and `0.0`.
    #[inline(always)]
    pub(crate) fn is_truthy(self) -> bool {
        if self.tag <= INT { self.bits != 0 } else { self.as_float() != Some(0.0) }
    }

    /// Whether two values have the same type and the same bits. For objects, that is identity.
    #[inline(always)]
    pub(crate) fn is(self, other: Self) -> bool {
        self.tag == other.tag && self.bits == other.bits
    }

    /// The tag without its high half: one of the constants at the top of this file.
    #[inline(always)]
    fn tag_bits(self) -> u64 {
        self.tag & u64::from(u32::MAX)
    }

    #[inline(always)]
    fn high_half(self) -> u32 {
        (self.tag >> 32) as u32
    }

    /// The object that the collector must keep for this value.
    #[inline(always)]
    pub(crate) fn as_gc(self) -> Option<Gc<'gc, ()>> {
        // SAFETY: invariant 2.
        (self.tag_bits() >= FIRST_HEAP_TAG).then(|| unsafe { self.pointer() })
    }

    /// The address of the object that the value points to, to tell one object from another. It
    /// means nothing for a value that is not on the heap.
    pub(crate) fn address(self) -> usize {
        self.bits as usize
    }

    /// Writes the two words separately. Left alone, the optimiser copies values with one 16-byte
    /// load, which stalls the processor whenever the source was just written word by word.
    ///
    /// # Safety
    /// `place` must be valid for writing a value.
    #[inline(always)]
    pub(super) unsafe fn store(self, place: *mut Self) {
        // SAFETY: the caller's promise.
        unsafe {
            (&raw mut (*place).tag).write_volatile(self.tag);
            (&raw mut (*place).bits).write(self.bits);
        }
    }

    /// Assigns `place` word by word, as [`Self::store`] does.
    #[inline(always)]
    pub(crate) fn put(self, place: &mut Self) {
        // SAFETY: a reference is valid for writing.
        unsafe { self.store(place) }
    }

    #[inline]
    pub(crate) fn view(self) -> View<'gc> {
        let xy = || {
            Vec2::new(f32::from_bits(self.bits as u32), f32::from_bits((self.bits >> 32) as u32))
        };
        // SAFETY: invariant 2; each arm asks for the type that belongs to its tag.
        unsafe {
            match self.tag_bits() {
                NIL => View::Nil,
                BOOL => View::Bool(self.bits != 0),
                INT => View::Int(self.bits as i64),
                FLOAT => View::Float(f64::from_bits(self.bits)),
                CHAR => View::Char(char::from_u32(self.bits as u32).unwrap_or_default()),
                VEC2 => View::Vec2(xy()),
                VEC3 => View::Vec3(xy().extend(f32::from_bits(self.high_half()))),
                FUNCTION => View::Function(ScriptId(self.bits), FunctionSlot(self.high_half())),
                BUILTIN => View::Builtin(BuiltinId(self.bits as u16)),
                HOST => View::Host(HostId(self.bits as u32)),
                HANDLE => View::Handle(Handle { kind: self.high_half(), bits: self.bits }),
                OBJECT => View::Object(HostObject::from_gc(self.pointer())),
                METHOD => {
                    View::Method(HostObject::from_gc(self.pointer()), HostId(self.high_half()))
                }
                STRING => View::String(Str::from_gc(self.pointer())),
                ARRAY => View::Array(Array::from_gc(self.pointer())),
                TABLE => View::Table(Table::from_gc(self.pointer())),
                CLOSURE => View::Closure(Closure::from_gc(self.pointer())),
                TASK => View::Task(Task::from_gc(self.pointer())),
                GENERATOR => View::Generator(Generator::from_gc(self.pointer())),
                _ => View::Internal,
            }
        }
    }

    /// The name of the value's type, as nh scripts see it.
    pub(crate) fn type_name(self) -> &'static str {
        match self.view() {
            View::Nil | View::Internal => "nil",
            View::Bool(_) => "bool",
            View::Int(_) => "int",
            View::Float(_) => "float",
            View::Char(_) => "char",
            View::Vec2(_) => "vec2",
            View::Vec3(_) => "vec3",
            View::Function(..)
            | View::Builtin(_)
            | View::Host(_)
            | View::Method(..)
            | View::Closure(_) => "function",
            View::Handle(Handle { kind: 0, .. }) => "entity",
            View::Handle(_) => "path",
            View::Object(_) => "object",
            View::String(_) => "string",
            View::Array(_) => "array",
            View::Table(_) => "table",
            View::Task(_) => "task",
            View::Generator(_) => "generator",
        }
    }

    /// The type's name with its article: "an int", "a table", "nil".
    pub fn described(self) -> String {
        nh_compiler::error::with_article(self.type_name())
    }
}

macro_rules! scalars {
    ($($type:ty: |$this:ident| $value:expr;)*) => {$(
        impl From<$type> for Value<'_> {
            #[inline(always)]
            fn from($this: $type) -> Self {
                $value
            }
        }
    )*};
}

scalars! {
    bool: |b| Self::new(BOOL, b.into());
    i64: |n| Self::new(INT, n as u64);
    usize: |n| Self::new(INT, n as u64);
    f64: |x| Self::new(FLOAT, x.to_bits());
    char: |c| Self::new(CHAR, c.into());
    Vec2: |v| Self::new(VEC2, u64::from(v.x.to_bits()) | u64::from(v.y.to_bits()) << 32);
    Vec3: |v| Self::new(VEC3 | u64::from(v.z.to_bits()) << 32, Self::from(v.truncate()).bits);
    Handle: |handle| Self::new(HANDLE | u64::from(handle.kind) << 32, handle.bits);
    Number: |number| match number {
        Number::Int(n) => n.into(),
        Number::Float(x) => x.into(),
    };
}

// SAFETY: `as_gc` gives the one pointer that a value can hold.
unsafe impl<'gc> Collect<'gc> for Value<'gc> {
    #[inline]
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        if let Some(gc) = self.as_gc() {
            tracer.trace_gc(gc);
        }
    }
}

#[cfg(test)]
#[test]
fn a_value_is_sixteen_bytes_with_vectors_inline() {
    assert_eq!(size_of::<Value>(), 16);
    let v = Vec3::new(1.0, -2.0, 3.5);
    assert!(matches!(Value::from(v).view(), View::Vec3(back) if back == v));
    assert!(Value::from(v).as_gc().is_none());
}
