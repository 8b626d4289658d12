//! A stack of frames and their registers, all on the heap.
//!
//! The registers of all the frames lie in one vector. A caller puts the callee and its arguments
//! side by side, and the new frame starts at the first argument, so a call copies nothing:
//!
//! ```text
//! values:  ... | x | y | callee | a | b | local | ...
//!              ^ caller's base  ^ new frame's base
//! ```
//!
//! [`Fiber`] is safe and checked. [`Cursor`] is the dispatch loop's unchecked view of one.
//!
//! # Invariants
//! 1. There is always a frame. The bottom one is a bridge, which never returns.
//! 2. `pc` points at an instruction of the top frame's code, or just past a terminal one that the
//!    slow path is about to carry out. Each frame's `return_pc` points at an instruction of the
//!    code of the frame below.
//! 3. Every frame's registers lie within `values`, and so does the one just below them, which holds
//!    what was called. A frame starts `shift` values above the one below it.
//! 4. A frame's `result` is a register of the frame below.
//! 5. Every element of `values` is traced, dead or not, so a stale register is still a valid value.
//! 6. `frame_limit` is at most the capacity of `frames`.

use std::any::Any;
use std::cell::Cell;

use gc_arena::{Collect, Gc};
use nh_compiler::bytecode::{Op, OpIndex, Reg, Regs, Target, Window};

use super::{Charge, Code, Heap, InlineCache, NoRoom, Value};
use crate::ScriptId;

/// A program counter: a pointer to an instruction of some [`Code`].
#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
struct Pc(*const Cell<Op>);

impl Pc {
    fn at(code: &Code<'_>, op: OpIndex) -> Self {
        assert!((op.0 as usize) < code.ops().len(), "a jump stays within its code");
        Self(code.ops().as_ptr().wrapping_add(op.0 as usize))
    }

    fn index_in(self, code: &Code<'_>) -> u32 {
        ((self.0.addr() - code.ops().as_ptr().addr()) / size_of::<Op>()) as u32
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Frame<'gc> {
    code: Gc<'gc, Code<'gc>>,
    /// Where the caller goes on when this frame returns.
    return_pc: Pc,
    /// How far this frame's registers start above its caller's.
    shift: u32,
    /// The caller's register that takes this frame's result.
    #[collect(require_static)]
    result: Reg,
}

/// A frame, as the code outside the interpreter sees it.
#[derive(Clone, Copy)]
pub(crate) struct FrameView<'gc> {
    pub(crate) code: Gc<'gc, Code<'gc>>,
    /// The instruction that the frame is in the middle of.
    pub(crate) op: OpIndex,
    /// The position of the frame's first register in [`Fiber::stack`].
    pub(crate) base: usize,
    /// The number of frames below this one.
    pub(crate) depth: usize,
}

/// The call stack of one task.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Fiber<'gc> {
    values: Vec<Value<'gc>>,
    frames: Vec<Frame<'gc>>,
    /// The number of frames at which [`Cursor::try_call`] leaves a call to [`Fiber::push_frame`],
    /// which grows the stack and enforces the limit on call depth.
    frame_limit: usize,
    /// The top frame's next instruction.
    pc: Pc,
    /// The position in `values` of the top frame's first register.
    base: usize,
    /// The script whose globals and functions the top frame sees.
    #[collect(require_static)]
    pub(crate) realm: ScriptId,
    /// The call to the host that the fiber is waiting in. It is an `Awaited`, a type that only the
    /// `vm` module knows, and is polled there.
    #[collect(require_static)]
    pub(crate) awaited: Option<Box<dyn Any>>,
    /// Whether an error has left the top frame just before the statement that failed, rather than in
    /// a call. A reload lets it go on from there.
    pub(crate) is_halted: bool,
    charge: Charge,
}

/// Why a call could not be entered.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NoFrame {
    #[error("this call passes the call depth limit of {0}")]
    TooDeep(usize),
    #[error(transparent)]
    NoRoom(#[from] NoRoom),
}

impl<'gc> Fiber<'gc> {
    /// Makes a fiber whose only frame is `bridge`, with at least `room` registers.
    pub(crate) fn new(
        heap: &Heap<'gc>,
        bridge: Gc<'gc, Code<'gc>>,
        realm: ScriptId,
        room: usize,
    ) -> Self {
        assert!(bridge.chunk.is_bridge(), "a stack starts with a bridge");
        let pc = Pc::at(&bridge, OpIndex(0));
        let mut frames = Vec::with_capacity(3);
        frames.push(Frame { code: bridge, return_pc: pc, shift: 1, result: Reg::new(0) });
        let values = vec![Value::NIL; 1 + room.max(bridge.frame_size())];
        let charge = heap.charge::<()>(0);
        let mut fiber = Self {
            values,
            frames,
            frame_limit: 2,
            pc,
            base: 1,
            realm,
            awaited: None,
            is_halted: false,
            charge,
        };
        fiber.recharge();
        fiber
    }

    pub(crate) fn bytes(&self) -> usize {
        self.values.capacity() * size_of::<Value>() + self.frames.capacity() * size_of::<Frame>()
    }

    /// Brings the charge up to date after the vectors have grown or shrunk.
    fn recharge(&mut self) {
        self.charge.set(self.bytes() + 2 * super::account::OVERHEAD);
    }

    /// The top frame's code.
    #[inline]
    pub(crate) fn code(&self) -> Gc<'gc, Code<'gc>> {
        self.frames[self.frames.len() - 1].code
    }

    /// The number of frames above the bottom one.
    pub(crate) fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    /// The instruction being carried out: the one before `pc`.
    #[inline]
    pub(crate) fn op_index(&self) -> OpIndex {
        OpIndex(self.pc.index_in(&self.code()).saturating_sub(1))
    }

    /// The instruction that will be carried out next.
    pub(crate) fn next_op(&self) -> OpIndex {
        OpIndex(self.pc.index_in(&self.code()))
    }

    #[inline]
    pub(crate) fn op(&self) -> Op {
        self.code().op(self.op_index())
    }

    /// Makes `op` the next instruction.
    pub(crate) fn go_to(&mut self, op: OpIndex) {
        self.pc = Pc::at(&self.code(), op);
    }

    pub(crate) fn jump(&mut self, target: Target) {
        self.go_to(OpIndex((self.op_index().0 + 1).wrapping_add_signed(target.0)));
    }

    /// Makes the current instruction run again.
    pub(crate) fn rewind(&mut self) {
        self.go_to(self.op_index());
    }

    #[inline]
    pub(crate) fn get(&self, reg: Reg) -> Value<'gc> {
        self.values[self.base + reg.index()]
    }

    #[inline]
    pub(crate) fn set(&mut self, reg: Reg, value: impl Into<Value<'gc>>) {
        value.into().put(&mut self.values[self.base + reg.index()]);
    }

    #[inline]
    pub(crate) fn window(&self, window: Window) -> &[Value<'gc>] {
        &self.registers()[window.first.index()..][..window.count.into()]
    }

    /// The top frame's registers, and whatever lies above them.
    #[inline]
    pub(crate) fn registers(&self) -> &[Value<'gc>] {
        &self.values[self.base..]
    }

    #[inline]
    pub(crate) fn registers_mut(&mut self) -> &mut [Value<'gc>] {
        &mut self.values[self.base..]
    }

    /// The registers of `frame`, and whatever lies above them.
    pub(crate) fn registers_of(&self, frame: FrameView<'gc>) -> &[Value<'gc>] {
        &self.values[frame.base..]
    }

    /// The value that `frame` was called through. It may be stale if the frame is a function called
    /// by name, because such a call need not write it.
    pub(crate) fn callee_of(&self, frame: FrameView<'gc>) -> Value<'gc> {
        self.values[frame.base - 1]
    }

    /// The whole stack, which [`FrameView::base`] indexes.
    pub(crate) fn stack(&mut self) -> &mut [Value<'gc>] {
        &mut self.values
    }

    /// The closure or generator that the top frame runs.
    pub(crate) fn callee(&self) -> Value<'gc> {
        self.values[self.base - 1]
    }

    /// Makes [`Self::registers`] at least `count` long.
    pub(crate) fn make_room(&mut self, heap: &Heap<'gc>, count: usize) -> Result<(), NoRoom> {
        let (have, need) = (self.values.len(), self.base + count);
        if need > have {
            let len = need.max(have + have / 2);
            heap.reserve((len - have) * size_of::<Value>())?;
            self.grow_values(len);
        }
        Ok(())
    }

    fn grow_values(&mut self, len: usize) {
        self.values.reserve_exact(len.saturating_sub(self.values.len()));
        self.values.resize(len.max(self.values.len()), Value::NIL);
        self.recharge();
    }

    /// Enters `code` in a new frame, whose registers start just above register `callee` of the
    /// present one. Fails if there are `most_calls` calls already, or if the stack cannot grow.
    pub(crate) fn push_frame(
        &mut self,
        heap: &Heap<'gc>,
        code: Gc<'gc, Code<'gc>>,
        callee: usize,
        result: Reg,
        most_calls: usize,
    ) -> Result<(), NoFrame> {
        let caller = self.code();
        let returns_to_code = (self.pc.index_in(&caller) as usize) < caller.ops().len();
        assert!(returns_to_code && result.index() < caller.frame_size(), "a call can return");
        if self.depth() >= most_calls {
            return Err(NoFrame::TooDeep(most_calls));
        }
        self.make_room(heap, callee + 1 + code.frame_size())?;
        if self.frames.len() == self.frames.capacity() {
            heap.reserve(self.frames.len() * size_of::<Frame>())?;
            self.frames.reserve_exact(self.frames.len());
            self.recharge();
        }
        self.frame_limit = self.frames.capacity().min(most_calls.saturating_add(1));
        self.frames.push(Frame { code, return_pc: self.pc, shift: callee as u32 + 1, result });
        self.base += callee + 1;
        self.go_to(OpIndex(0));
        Ok(())
    }

    /// Leaves the top frame, and gives the register in which its caller wants the result. The
    /// bottom frame stays.
    pub(crate) fn pop_frame(&mut self) -> Option<Reg> {
        let frame = if self.depth() > 0 { self.frames.pop()? } else { return None };
        self.base -= frame.shift as usize;
        self.pc = frame.return_pc;
        Some(frame.result)
    }

    /// The frames, from the top of the stack down.
    pub(crate) fn frames(&self) -> impl Iterator<Item = FrameView<'gc>> {
        let start = (self.pc, self.base);
        self.frames.iter().enumerate().rev().scan(start, |(pc, base), (depth, frame)| {
            let op = OpIndex(pc.index_in(&frame.code).saturating_sub(1));
            let view = FrameView { code: frame.code, op, base: *base, depth };
            (*pc, *base) = (frame.return_pc, *base - frame.shift as usize);
            Some(view)
        })
    }

    /// Forgets what finished calls left above the top frame, so that it can be collected.
    pub(crate) fn clear_dead_registers(&mut self) {
        let live = self.code().frame_size();
        self.registers_mut()[live..].fill(Value::NIL);
    }

    /// Frees all but `live` registers of a fiber that is down to its bottom frame.
    pub(crate) fn shrink(&mut self, live: usize) {
        if self.depth() == 0 {
            self.values.truncate(self.base + live.max(self.code().frame_size()));
            self.values.shrink_to_fit();
            self.frames.shrink_to_fit();
            self.frame_limit = 0;
            self.recharge();
        }
    }

    #[inline(always)]
    pub(crate) fn cursor(&mut self) -> Cursor<'_, 'gc> {
        let registers = self.values.as_mut_ptr().wrapping_add(self.base);
        Cursor { pc: self.pc.0, registers, fiber: self }
    }
}

/// The top frame of a fiber, held in machine registers.
///
/// Its unsafe methods share one requirement: their operands must come from the instruction that
/// [`Self::fetch`] last gave, and the frame must not have changed since.
pub(crate) struct Cursor<'a, 'gc> {
    pc: *const Cell<Op>,
    registers: *mut Value<'gc>,
    fiber: &'a mut Fiber<'gc>,
}

impl<'gc> Cursor<'_, 'gc> {
    /// Writes the cursor's position back to the fiber, whose own is stale until then.
    #[inline(always)]
    pub(crate) fn finish(self) {
        self.fiber.pc = Pc(self.pc);
        self.fiber.base =
            (self.registers.addr() - self.fiber.values.as_ptr().addr()) / size_of::<Value>();
    }

    /// Gives the next instruction, and moves past it.
    ///
    /// # Safety
    /// If the last instruction was terminal, it must have been carried out. The reference must not
    /// be used once its inline cache has been filled.
    #[inline(always)]
    pub(crate) unsafe fn fetch(&mut self) -> &'gc Op {
        let op = self.pc;
        // SAFETY: invariant 2; the frame keeps its code alive.
        unsafe {
            self.pc = op.add(1);
            &*op.cast()
        }
    }

    /// # Safety
    /// See [`Cursor`].
    #[inline(always)]
    pub(crate) unsafe fn jump(&mut self, target: Target) {
        // SAFETY: the verifier's rule 2.
        self.pc = unsafe { self.pc.offset(target.0 as isize) };
    }

    /// The inline cache of the instruction just fetched.
    ///
    /// # Safety
    /// See [`Cursor`]. It must not have jumped.
    #[inline(always)]
    pub(crate) unsafe fn cache(&self) -> InlineCache<'gc> {
        // SAFETY: the instruction just fetched lies before `pc`, and the frame keeps its code
        // alive.
        InlineCache(unsafe { &*self.pc.sub(1) })
    }

    #[inline(always)]
    fn place(&self, reg: Reg) -> *mut Value<'gc> {
        self.registers.cast::<u64>().wrapping_add(reg.words()).cast()
    }

    /// # Safety
    /// See [`Cursor`].
    #[inline(always)]
    pub(crate) unsafe fn get(&self, reg: Reg) -> Value<'gc> {
        // SAFETY: the verifier's rule 1, and invariant 3.
        unsafe { self.place(reg).read() }
    }

    /// # Safety
    /// See [`Cursor`].
    #[inline(always)]
    pub(crate) unsafe fn get_all<const N: usize>(&self, regs: Regs<N>) -> &[Value<'gc>; N] {
        // SAFETY: the verifier's rule 1, and invariant 3.
        unsafe { &*self.place(regs.0).cast() }
    }

    /// Borrows a register, so that its tag can be tested before its payload is loaded.
    ///
    /// # Safety
    /// See [`Cursor`].
    #[inline(always)]
    pub(crate) unsafe fn peek(&self, reg: Reg) -> &Value<'gc> {
        // SAFETY: the verifier's rule 1, and invariant 3.
        unsafe { &*self.place(reg) }
    }

    /// # Safety
    /// See [`Cursor`].
    #[inline(always)]
    pub(crate) unsafe fn set(&mut self, reg: Reg, value: Value<'gc>) {
        // SAFETY: the verifier's rule 1, and invariant 3.
        unsafe { value.store(self.place(reg)) }
    }

    /// # Safety
    /// See [`Cursor`].
    #[inline(always)]
    pub(crate) unsafe fn window(&self, window: Window) -> &[Value<'gc>] {
        // SAFETY: the verifier's rule 1, and invariant 3.
        unsafe { std::slice::from_raw_parts(self.place(window.first), window.count.into()) }
    }

    #[inline(always)]
    pub(crate) fn callee(&self) -> Value<'gc> {
        // SAFETY: invariant 3.
        unsafe { self.registers.sub(1).read() }
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> Gc<'gc, Code<'gc>> {
        // SAFETY: invariant 1.
        unsafe { self.fiber.frames.last().unwrap_unchecked().code }
    }

    /// Enters `code`. Gives `false`, and does nothing, if the stack would have to grow or the call
    /// might pass the limit on depth.
    ///
    /// # Safety
    /// See [`Cursor`]. The instruction must not be terminal.
    #[inline(always)]
    pub(crate) unsafe fn try_call(
        &mut self,
        code: Gc<'gc, Code<'gc>>,
        callee: Reg,
        result: Reg,
    ) -> bool {
        let registers = self.place(callee).wrapping_add(1);
        let Fiber { values, frames, frame_limit, .. } = self.fiber;
        let values_end = values.as_ptr().wrapping_add(values.len());
        let depth = frames.len();
        if depth >= *frame_limit
            || registers.wrapping_add(code.frame_size()).addr() > values_end.addr()
        {
            return false;
        }
        let frame =
            Frame { code, return_pc: Pc(self.pc), shift: callee.index() as u32 + 1, result };
        // SAFETY: invariant 6.
        unsafe {
            frames.as_mut_ptr().add(depth).write(frame);
            frames.set_len(depth + 1);
        }
        self.registers = registers;
        self.pc = code.ops().as_ptr();
        true
    }

    /// Leaves the top frame, and gives `value` to its caller.
    ///
    /// # Safety
    /// The instruction must be a return. The bottom frame never reaches one: `Halt` stops it first.
    #[inline(always)]
    pub(crate) unsafe fn return_with(&mut self, value: Value<'gc>) {
        // SAFETY: invariants 1 to 4.
        unsafe {
            let frame = self.fiber.frames.pop().unwrap_unchecked();
            self.pc = frame.return_pc.0;
            self.registers = self.registers.sub(frame.shift as usize);
            self.set(frame.result, value);
        }
    }
}
