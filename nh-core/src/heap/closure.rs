//! Code together with state: closures, the variables they share, and generators.

use std::cell::Cell;

use gc_arena::barrier::unlock;
use gc_arena::{Collect, Gc, Lock, Mutation};
use nh_compiler::bytecode::{OpIndex, Storage};

use super::object::{Object, object_type};
use super::{Code, Heap, Value};
use crate::ScriptId;

/// A script and how many times it has been reloaded, in one word. One comparison tells a call that
/// a closure belongs to the running script and has its current code.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct Stamp(u64);

impl Stamp {
    const VERSION_BITS: u32 = 22;
    const VERSION: u64 = (1 << Self::VERSION_BITS) - 1;

    pub(crate) fn first(script: ScriptId) -> Self {
        Self(script.0 << Self::VERSION_BITS)
    }

    /// The stamp of the same script's next version. The count wraps around.
    pub(crate) fn next(self) -> Self {
        Self(self.0 & !Self::VERSION | (self.0 + 1) & Self::VERSION)
    }

    #[inline(always)]
    pub(crate) fn script(self) -> ScriptId {
        ScriptId(self.0 >> Self::VERSION_BITS)
    }
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct ClosureHead<'gc> {
    code: Lock<Gc<'gc, Code<'gc>>>,
    stamp: Cell<Stamp>,
}

object_type! {
    /// A lambda with the variables that it has captured, which are the object's values.
    Closure(ClosureHead<'gc>)
}

impl<'gc> Closure<'gc> {
    #[inline]
    pub(crate) fn new(
        heap: &Heap<'gc>,
        code: Gc<'gc, Code<'gc>>,
        stamp: Stamp,
        captures: &[Value<'gc>],
    ) -> Self {
        let head = ClosureHead { code: Lock::new(code), stamp: Cell::new(stamp) };
        Self(Object::new(heap, head, 0, captures))
    }

    #[inline(always)]
    pub(crate) fn code(self) -> Gc<'gc, Code<'gc>> {
        self.0.head().code.get()
    }

    #[inline(always)]
    pub(crate) fn stamp(self) -> Stamp {
        self.0.head().stamp.get()
    }

    #[inline(always)]
    pub(crate) fn capture(self, index: usize) -> Option<Value<'gc>> {
        self.0.get(index)
    }

    pub(crate) fn captures(self) -> impl Iterator<Item = Value<'gc>> {
        self.0.iter()
    }

    pub(crate) fn restamp(self, stamp: Stamp) {
        self.0.head().stamp.set(stamp);
    }

    /// Gives the closure new code and captures, keeping its identity.
    pub(crate) fn rebuild(
        self,
        mc: &Mutation<'gc>,
        code: Gc<'gc, Code<'gc>>,
        captures: &[Value<'gc>],
    ) {
        unlock!(self.0.head_for_writing(mc), ClosureHead, code).set(code);
        self.0.replace_all(mc, captures);
    }
}

object_type! {
    /// The cell of a local that is both captured and assigned.
    Variable(())
}

impl<'gc> Variable<'gc> {
    #[inline]
    pub(crate) fn new(heap: &Heap<'gc>, value: Value<'gc>) -> Self {
        Self(Object::new(heap, (), 0, &[value]))
    }

    #[inline(always)]
    pub(crate) fn get(self) -> Value<'gc> {
        self.0.get(0).unwrap_or(Value::NIL)
    }

    #[inline(always)]
    pub(crate) fn set(self, mc: &Mutation<'gc>, value: Value<'gc>) {
        self.0.set(mc, 0, value);
    }
}

impl<'gc> Value<'gc> {
    /// Converts a variable's value, or its cell, to what a register or capture of `storage` holds:
    /// it puts a plain value in a new cell, or reads a cell's value, as needed.
    pub(crate) fn stored(self, storage: Storage, heap: &Heap<'gc>) -> Self {
        match (self.as_cell(), storage) {
            (None, Storage::Cell) if !self.is_unset() => Variable::new(heap, self).into(),
            (Some(cell), Storage::Direct) => cell.get(),
            _ => self,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum GeneratorState {
    /// The generator will go on at this instruction, which is 0 if it has not started.
    Suspended(OpIndex),
    Running,
    Finished,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct GeneratorHead<'gc> {
    code: Lock<Gc<'gc, Code<'gc>>>,
    state: Cell<GeneratorState>,
    #[collect(require_static)]
    script: ScriptId,
}

object_type! {
    /// `@yield` stands only in a generator's own body, so a suspended generator is one frame. Its
    /// values are that frame's registers. To run, the frame is copied onto its consumer's stack,
    /// where waits, errors and cancellation treat it like any other.
    Generator(GeneratorHead<'gc>)
}

impl<'gc> Generator<'gc> {
    pub(crate) fn new(
        heap: &Heap<'gc>,
        code: Gc<'gc, Code<'gc>>,
        script: ScriptId,
        args: &[Value<'gc>],
    ) -> Self {
        let state = Cell::new(GeneratorState::Suspended(OpIndex(0)));
        let head = GeneratorHead { code: Lock::new(code), state, script };
        Self(Object::new(heap, head, code.chunk.frame_size, args))
    }

    pub(crate) fn code(self) -> Gc<'gc, Code<'gc>> {
        self.0.head().code.get()
    }

    pub(crate) fn script(self) -> ScriptId {
        self.0.head().script
    }

    pub(crate) fn state(self) -> GeneratorState {
        self.0.head().state.get()
    }

    /// The `@yield` at which the generator is suspended. `None` if it is yet to start, is running
    /// or has finished.
    pub(crate) fn last_yield(self) -> Option<OpIndex> {
        match self.state() {
            GeneratorState::Suspended(next) => next.0.checked_sub(1).map(OpIndex),
            _ => None,
        }
    }

    pub(crate) fn registers(self) -> impl Iterator<Item = Value<'gc>> {
        self.0.iter()
    }

    /// Drops the saved registers and moves to `state`: `Running`, when they have been copied onto a
    /// stack, or `Finished`.
    pub(crate) fn vacate(self, state: GeneratorState) {
        self.0.head().state.set(state);
        self.0.truncate(0);
    }

    /// Saves a frame in the generator: its code, the instruction to go on at, and its `live`
    /// registers.
    pub(crate) fn suspend(
        self,
        mc: &Mutation<'gc>,
        code: Gc<'gc, Code<'gc>>,
        at: OpIndex,
        live: &[Value<'gc>],
    ) {
        if !Gc::ptr_eq(code, self.code()) {
            unlock!(self.0.head_for_writing(mc), GeneratorHead, code).set(code);
        }
        self.0.head().state.set(GeneratorState::Suspended(at));
        self.0.replace_all(mc, live);
    }
}
