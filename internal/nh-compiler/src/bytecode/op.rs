//! The instruction set. An instruction is 16 bytes, enough to carry a whole number, a far jump or
//! an inline cache, so the interpreter needs no constant table and no second word.

use super::operand::{
    AsOperand, Axis, FunctionSlot, GlobalSlot, LambdaIndex, Operand, Reg, Regs, ShapeId,
    ShapeIndex, SharedSlot, StringIndex, Target, TypeTag, Window,
};
use crate::catalogue::{BuiltinId, Control, Measured};
use crate::environment::HostId;
use crate::language::{Arithmetic, Comparison};

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty),* })*) => {
        /// Fields are laid out in the order written, so small ones come first.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(u8)]
        pub enum Op {
            $($(#[$doc])* $name { $($field: $type),* },)*
        }

        impl Op {
            pub fn for_each_operand(&mut self, mut visit: impl FnMut(Operand<'_>)) {
                match self {
                    $(Self::$name { $($field),* } => { $(visit($field.as_operand());)* })*
                }
            }
        }
    };
}

instructions! {
    Move { dst: Reg, src: Reg }
    LoadNil { dst: Reg }
    LoadBool { value: bool, dst: Reg }
    LoadInt { dst: Reg, value: i64 }
    LoadFloat { dst: Reg, value: f64 }
    LoadChar { dst: Reg, value: char }
    LoadString { dst: Reg, string: StringIndex }
    LoadFunction { dst: Reg, function: FunctionSlot }
    LoadBuiltin { dst: Reg, builtin: BuiltinId }
    LoadHost { dst: Reg, host: HostId }
    /// Whether the difficulty is one of the letters.
    Difficulty { dst: Reg, letters: StringIndex }
    /// Fails: a match in a strict file has no arm for the value.
    NoArm { value: Reg }

    GetGlobal { dst: Reg, global: GlobalSlot }
    SetGlobal { src: Reg, global: GlobalSlot }
    GetShared { dst: Reg, shared: SharedSlot }
    SetShared { src: Reg, shared: SharedSlot }
    JumpIfSharedIsSet { shared: SharedSlot, to: Target }
    NewCell { dst: Reg, src: Reg }
    GetCell { dst: Reg, cell: Reg }
    SetCell { cell: Reg, src: Reg }
    /// Reads from the closure that the frame was called through.
    GetCapture { dst: Reg, index: u32 }
    NewClosure { dst: Reg, captures: Window, lambda: LambdaIndex }

    Add { dst: Reg, a: Reg, b: Reg }
    Subtract { dst: Reg, a: Reg, b: Reg }
    Multiply { dst: Reg, a: Reg, b: Reg }
    Divide { dst: Reg, a: Reg, b: Reg }
    Remainder { dst: Reg, a: Reg, b: Reg }
    /// Any operator. Only floats have a fast path.
    Arithmetic { op: Arithmetic, dst: Reg, a: Reg, b: Reg }
    /// With `swapped`, the script wrote the constant first. That matters only to error messages.
    AddInt { swapped: bool, dst: Reg, a: Reg, b: i64 }
    SubtractInt { dst: Reg, a: Reg, b: i64 }
    MultiplyInt { swapped: bool, dst: Reg, a: Reg, b: i64 }
    DivideInt { dst: Reg, a: Reg, b: i64 }
    RemainderInt { dst: Reg, a: Reg, b: i64 }
    AddFloat { swapped: bool, dst: Reg, a: Reg, b: f64 }
    SubtractFloat { dst: Reg, a: Reg, b: f64 }
    MultiplyFloat { swapped: bool, dst: Reg, a: Reg, b: f64 }
    DivideFloat { dst: Reg, a: Reg, b: f64 }
    FloatSubtract { dst: Reg, b: Reg, a: f64 }
    FloatDivide { dst: Reg, b: Reg, a: f64 }
    Negate { dst: Reg, src: Reg }
    Not { dst: Reg, src: Reg }
    Compare { comparison: Comparison, dst: Reg, a: Reg, b: Reg }

    Jump { to: Target }
    /// A jump backward, which costs fuel.
    Loop { cost: u16, to: Target }
    /// Each conditional jump is taken when its test comes out as `expect`.
    JumpIf { expect: bool, src: Reg, to: Target }
    JumpIfEqual { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfLess { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfLessOrEqual { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfGreater { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfGreaterOrEqual { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfEqualInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfEqualString { expect: bool, a: Reg, to: Target, b: StringIndex }
    JumpIfNil { expect: bool, a: Reg, to: Target }
    /// `/type/a == name`, where `tag` is the type of that name.
    JumpIfType { expect: bool, a: Reg, tag: TypeTag, to: Target, name: StringIndex }
    JumpIfLessInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfLessOrEqualInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfGreaterInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfGreaterOrEqualInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfLessFloat { expect: bool, a: Reg, to: Target, b: f64 }
    JumpIfLessOrEqualFloat { expect: bool, a: Reg, to: Target, b: f64 }
    JumpIfGreaterFloat { expect: bool, a: Reg, to: Target, b: f64 }
    JumpIfGreaterOrEqualFloat { expect: bool, a: Reg, to: Target, b: f64 }
    /// Unlike a comparison, it never fails.
    JumpUnlessInRange { value: Reg, low: Reg, high: Reg, to: Target }
    JumpUnlessVector { src: Reg, to: Target }
    /// Taken when the caller passed this parameter.
    JumpIfGiven { param: Reg, to: Target }

    /// Enters `for i in a..b`, or jumps past it. The state is the counter and the limit.
    ForStart { state: Regs<2>, to: Target }
    ForLoop { state: Regs<2>, cost: u16, to: Target }
    /// The general range. Its state is counter, limit, step, first value and steps taken.
    RangeStart { reversed: bool, state: Regs<5> }
    JumpIfRangeDone { reversed: bool, state: Regs<5>, to: Target }
    RangeStep { reversed: bool, state: Regs<5> }
    /// The state is the collection, a position, and a table's keys or a string's byte offset.
    EachStart { reversed: bool, state: Regs<3> }
    /// Jumps when there is no next item. A generator's frame goes at `top`.
    EachNext { reversed: bool, state: Regs<3>, dst: Reg, top: Reg, to: Target }
    /// Turns the item in `value` into a key and a value.
    EachPair { reversed: bool, state: Regs<3>, key: Reg, value: Reg }
    /// Runs the deferred blocks of a generator that a loop has left unfinished.
    CloseGenerator { generator: Reg, top: Reg }

    NewArray { dst: Reg, items: Window }
    ExtendArray { array: Reg, items: Window }
    NewTable { dst: Reg, values: Window, shape: ShapeIndex }
    NewRange { dst: Reg, a: Reg, b: Reg }
    Format { dst: Reg, parts: Window }
    /// `slot` and `shape` are the inline cache.
    /// With `through`, the result is only a step on the way to another field.
    GetField { slot: u8, dst: Reg, object: Reg, axis: Axis, through: bool, shape: ShapeId, key: StringIndex }
    SetField { slot: u8, object: Reg, src: Reg, axis: Axis, shape: ShapeId, key: StringIndex }
    GetIndex { dst: Reg, object: Reg, index: Reg }
    GetElement { dst: Reg, object: Reg, index: u32 }
    SetIndex { object: Reg, index: Reg, src: Reg }
    Slice { dst: Reg, object: Reg, start: Reg, end: Reg }
    /// Fails if a component was just written to a vector that is stored nowhere writable.
    RejectVector { src: Reg }

    /// The window is a register for the callee, then the arguments, which become the start of the
    /// new frame. Without `keep`, the result is never read.
    Call { keep: bool, dst: Reg, window: Window, function: FunctionSlot }
    CallValue { keep: bool, dst: Reg, window: Window }
    CallBuiltin { dst: Reg, args: Window, builtin: BuiltinId }
    /// Likewise with two arguments, wherever they are.
    CallWithTwo { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// Each of these is a [`Shortcut`], and calls `builtin` for any case but the common one.
    Length { of: Measured, dst: Reg, a: Reg, builtin: BuiltinId }
    SquareRoot { dst: Reg, a: Reg, builtin: BuiltinId }
    Absolute { dst: Reg, a: Reg, builtin: BuiltinId }
    Floor { dst: Reg, a: Reg, builtin: BuiltinId }
    Least { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    Greatest { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    Element { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    CharCode { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    Push { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    CallHost { dst: Reg, args: Window, host: HostId }
    Control { control: Control, dst: Reg, args: Window }
    Return { src: Reg }
    ReturnNil {}
    /// Saves `live` in the generator, and hands a value to its loop.
    Yield { src: Reg, live: Window }
    FinishGenerator {}
    /// Runs a deferred block, leaving in `link` the place to come back to.
    EnterCleanup { link: Reg, to: Target }
    /// The state is the link and whatever is on its way out: a result or an error.
    LeaveCleanup { state: Regs<2> }
    /// Makes the call that a bridge frame holds.
    Enter { starts_tasks: bool }
    /// Leaves the interpreter, at the bottom of a stack or of a call into another script.
    Halt {}
}

impl Op {
    /// Whether the next instruction can never run straight after this one.
    pub fn is_terminal(&self) -> bool {
        matches!(
            self,
            Self::Jump { .. }
                | Self::Loop { .. }
                | Self::Return { .. }
                | Self::ReturnNil {}
                | Self::FinishGenerator {}
                | Self::LeaveCleanup { .. }
        )
    }

    /// Whether the dispatch loop has a quick way to do what the slow path also does in full.
    pub fn has_two_paths(&self) -> bool {
        matches!(
            self,
            Self::Arithmetic { .. }
                | Self::Negate { .. }
                | Self::Compare { .. }
                | Self::JumpUnlessInRange { .. }
                | Self::JumpIfRangeDone { .. }
                | Self::RangeStep { .. }
                | Self::EachStart { .. }
                | Self::EachNext { .. }
                | Self::EachPair { .. }
                | Self::GetField { .. }
                | Self::SetField { .. }
                | Self::GetIndex { .. }
                | Self::SetIndex { .. }
                | Self::Call { .. }
                | Self::CallValue { .. }
                | Self::Control { .. }
        )
    }

    /// The register for the callee, if the instruction can put a frame on top of its own.
    pub fn callee(&self) -> Option<Reg> {
        match *self {
            Self::Call { window, .. } | Self::CallValue { window, .. } => Some(window.first),
            Self::EachNext { top, .. } | Self::CloseGenerator { top, .. } => Some(top),
            _ => None,
        }
    }

    /// Where the result goes, for an instruction at which a frame can be suspended.
    pub fn result(&self) -> Option<Reg> {
        match *self {
            Self::Call { dst, .. }
            | Self::CallValue { dst, .. }
            | Self::CallHost { dst, .. }
            | Self::Control { dst, .. }
            | Self::EachNext { dst, .. } => Some(dst),
            _ => None,
        }
    }
}

/// The fuel for running through `ops` instructions once. Long stretches cost more, so that fuel
/// bounds time however large a loop or function is.
pub fn fuel_cost(ops: usize) -> u16 {
    u16::try_from(1 + ops / 16).unwrap_or(u16::MAX)
}

#[cfg(test)]
#[test]
fn an_instruction_is_sixteen_bytes() {
    assert_eq!(size_of::<Op>(), 16);
}
