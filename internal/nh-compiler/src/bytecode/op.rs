//! The instruction set. An instruction is 16 bytes, enough to carry a whole number, a far jump or
//! an inline cache, so the interpreter needs no constant table and no second word.
//!
//! An instruction writes its result to `dst`, and a jump goes to `to`. A conditional jump with an
//! `expect` field is taken when its test comes out as `expect`. An operand that is a number, such
//! as `b` in `AddInt`, is a constant from the source.

use super::operand::{
    AsOperand, Axis, FunctionSlot, GlobalSlot, LambdaIndex, Operand, Reg, Regs, ShapeId,
    ShapeIndex, SharedSlot, StringIndex, Target, TypeTag, Window,
};
use crate::catalogue::{BuiltinId, Control, Measured, Unary};
use crate::environment::HostId;
use crate::language::{Arithmetic, Comparison};

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty),* })*) => {
        /// One instruction. Fields are laid out in the order written, so small ones come first.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(u8)]
        pub enum Op {
            $($(#[$doc])* $name { $($field: $type),* },)*
        }

        impl Op {
            /// Shows `visit` each operand in turn. It may rewrite those that it gets by reference.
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
    /// Gives whether the present difficulty is one of `letters`.
    Difficulty { dst: Reg, letters: StringIndex }
    /// Fails: a match in a strict file has no arm for the value.
    NoArm { value: Reg }

    GetGlobal { dst: Reg, global: GlobalSlot }
    SetGlobal { src: Reg, global: GlobalSlot }
    GetShared { dst: Reg, shared: SharedSlot }
    SetShared { src: Reg, shared: SharedSlot }
    /// Jumps if the shared variable already has a value, so that it is initialised only once.
    JumpIfSharedIsSet { shared: SharedSlot, to: Target }
    /// Puts `src` in a new cell, through which closures can share a variable.
    NewCell { dst: Reg, src: Reg }
    GetCell { dst: Reg, cell: Reg }
    SetCell { cell: Reg, src: Reg }
    /// Reads a capture of the closure that the frame was called through.
    GetCapture { dst: Reg, index: u32 }
    /// Makes a closure of `lambda` that holds the values in `captures`.
    NewClosure { dst: Reg, captures: Window, lambda: LambdaIndex }

    Add { dst: Reg, a: Reg, b: Reg }
    Subtract { dst: Reg, a: Reg, b: Reg }
    Multiply { dst: Reg, a: Reg, b: Reg }
    Divide { dst: Reg, a: Reg, b: Reg }
    Remainder { dst: Reg, a: Reg, b: Reg }
    /// Applies any arithmetic operator. Only floats have a fast path.
    Arithmetic { op: Arithmetic, dst: Reg, a: Reg, b: Reg }
    /// Adds a constant. With `swapped`, the script wrote the constant first, which matters only to
    /// error messages.
    AddInt { swapped: bool, dst: Reg, a: Reg, b: i64 }
    SubtractInt { dst: Reg, a: Reg, b: i64 }
    MultiplyInt { swapped: bool, dst: Reg, a: Reg, b: i64 }
    DivideInt { dst: Reg, a: Reg, b: i64 }
    RemainderInt { dst: Reg, a: Reg, b: i64 }
    AddFloat { swapped: bool, dst: Reg, a: Reg, b: f64 }
    SubtractFloat { dst: Reg, a: Reg, b: f64 }
    MultiplyFloat { swapped: bool, dst: Reg, a: Reg, b: f64 }
    DivideFloat { dst: Reg, a: Reg, b: f64 }
    /// Gives `a - b`, where the constant is on the left.
    FloatSubtract { dst: Reg, b: Reg, a: f64 }
    /// Gives `a / b`, where the constant is on the left.
    FloatDivide { dst: Reg, b: Reg, a: f64 }
    Negate { dst: Reg, src: Reg }
    Not { dst: Reg, src: Reg }
    Compare { comparison: Comparison, dst: Reg, a: Reg, b: Reg }

    Jump { to: Target }
    /// Jumps backward, at a cost in fuel.
    Loop { cost: u16, to: Target }
    /// Jumps if the truth of `src` is `expect`.
    JumpIf { expect: bool, src: Reg, to: Target }
    JumpIfEqual { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfLess { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfLessOrEqual { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfGreater { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfGreaterOrEqual { expect: bool, a: Reg, b: Reg, to: Target }
    JumpIfEqualInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfEqualString { expect: bool, a: Reg, to: Target, b: StringIndex }
    JumpIfNil { expect: bool, a: Reg, to: Target }
    /// Jumps if `/type/a == name` comes out as `expect`. `tag` is the type of that name.
    JumpIfType { expect: bool, a: Reg, tag: TypeTag, to: Target, name: StringIndex }
    JumpIfLessInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfLessOrEqualInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfGreaterInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfGreaterOrEqualInt { expect: bool, a: Reg, to: Target, b: i64 }
    JumpIfLessFloat { expect: bool, a: Reg, to: Target, b: f64 }
    JumpIfLessOrEqualFloat { expect: bool, a: Reg, to: Target, b: f64 }
    JumpIfGreaterFloat { expect: bool, a: Reg, to: Target, b: f64 }
    JumpIfGreaterOrEqualFloat { expect: bool, a: Reg, to: Target, b: f64 }
    /// Jumps unless `value` is in `low..high`, for a match arm. Unlike a comparison, it never
    /// fails.
    JumpUnlessInRange { value: Reg, low: Reg, high: Reg, to: Target }
    /// Jumps unless `src` is a vector, which must be stored back after a component is written.
    JumpUnlessVector { src: Reg, to: Target }
    /// Jumps past the code for a parameter's default, if the caller passed that parameter.
    JumpIfGiven { param: Reg, to: Target }

    /// Enters `for i in a..b`, or jumps past it. The state is the counter and the limit.
    ForStart { state: Regs<2>, to: Target }
    /// Steps the counter of `for i in a..b`, and jumps back unless it has reached the limit.
    ForLoop { state: Regs<2>, cost: u16, to: Target }
    /// Starts a loop over a range that `ForStart` does not cover. The state is the counter, the
    /// limit, the step, the first value and the number of steps taken.
    RangeStart { reversed: bool, state: Regs<5> }
    /// Jumps if the range that `RangeStart` began has no more values.
    JumpIfRangeDone { reversed: bool, state: Regs<5>, to: Target }
    /// Moves the range that `RangeStart` began to its next value.
    RangeStep { reversed: bool, state: Regs<5> }
    /// Starts a loop over a collection. The state is the collection, a position, and a table's keys
    /// or a string's byte offset.
    EachStart { reversed: bool, state: Regs<3> }
    /// Puts the collection's next item in `dst`, or jumps if there is none. A generator's frame
    /// goes at `top`.
    EachNext { reversed: bool, state: Regs<3>, dst: Reg, top: Reg, to: Target }
    /// Turns the item in `value` into a key and a value.
    EachPair { reversed: bool, state: Regs<3>, key: Reg, value: Reg }
    /// Runs the deferred blocks of a generator that a loop has left unfinished.
    CloseGenerator { generator: Reg, top: Reg }

    NewArray { dst: Reg, items: Window }
    /// Adds a further batch of a long literal's items to `array`.
    ExtendArray { array: Reg, items: Window }
    NewTable { dst: Reg, values: Window, shape: ShapeIndex }
    /// Makes an array of the range `a..b`.
    NewRange { dst: Reg, a: Reg, b: Reg }
    /// Prints `parts` and joins them into a string, for a `$"…"` template.
    Format { dst: Reg, parts: Window }
    /// Reads the field `key` of `object`. `slot` and `shape` are the inline cache. With `through`,
    /// the result is only a step on the way to another field.
    GetField { slot: u8, dst: Reg, object: Reg, axis: Axis, through: bool, shape: ShapeId, key: StringIndex }
    /// Writes `src` to the field `key` of `object`. `slot` and `shape` are the inline cache.
    SetField { slot: u8, object: Reg, src: Reg, axis: Axis, shape: ShapeId, key: StringIndex }
    GetIndex { dst: Reg, object: Reg, index: Reg }
    /// Reads `object[index]`, where the index is a constant.
    GetElement { dst: Reg, object: Reg, index: u32 }
    SetIndex { object: Reg, index: Reg, src: Reg }
    Slice { dst: Reg, object: Reg, start: Reg, end: Reg }
    /// Fails if a component was just written to a vector that is stored nowhere writable.
    RejectVector { src: Reg }

    /// Calls a function that the script declares. The window is a register for the callee, then the
    /// arguments, which become the start of the new frame. Without `keep`, the result is never
    /// read.
    Call { keep: bool, dst: Reg, window: Window, function: FunctionSlot }
    /// Calls the value in the window's first register. The operands are as for `Call`.
    CallValue { keep: bool, dst: Reg, window: Window }
    /// Calls a built-in with the arguments in `args`.
    CallBuiltin { dst: Reg, args: Window, builtin: BuiltinId }
    /// Calls a built-in with two arguments, which need not be in neighbouring registers.
    CallWithTwo { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// The shortcut for the built-ins that take a length. A shortcut does the common case itself,
    /// and calls `builtin` for any other.
    Length { of: Measured, dst: Reg, a: Reg, builtin: BuiltinId }
    /// The shortcut for `math_sqrt`.
    SquareRoot { dst: Reg, a: Reg, builtin: BuiltinId }
    /// The shortcut for `math_abs`.
    Absolute { dst: Reg, a: Reg, builtin: BuiltinId }
    /// The shortcut for `math_floor`.
    Floor { dst: Reg, a: Reg, builtin: BuiltinId }
    /// The shortcut for `math_min`.
    Least { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// The shortcut for `math_max`.
    Greatest { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// The shortcut for `ds_list_get`.
    Element { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// The shortcut for `ds_string_at`.
    CharCode { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// The shortcut for `push`.
    Push { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId }
    /// The shortcut for several built-ins of Danmakufu script that take one value.
    Unary { function: Unary, dst: Reg, a: Reg, builtin: BuiltinId }
    /// The shortcut for ph3's check that the variable `name` has a value.
    RequireSet { dst: Reg, a: Reg, builtin: BuiltinId, name: StringIndex }
    /// The shortcut for ph3's check that `a` may replace `b` in the variable `name`.
    KeepType { dst: Reg, a: Reg, b: Reg, builtin: BuiltinId, name: StringIndex }
    /// The shortcut for ph3's `array[index] = src`, which gives the changed array.
    WithElement { dst: Reg, index: Reg, src: Reg, array: Reg, builtin: BuiltinId }
    /// Calls a function of the host, or reads one of its properties.
    CallHost { dst: Reg, args: Window, host: HostId }
    /// Calls a built-in that the scheduler carries out, such as `wait`.
    Control { control: Control, dst: Reg, args: Window }
    Return { src: Reg }
    ReturnNil {}
    /// Saves the registers `live` in the generator, and hands `src` to the loop that runs it.
    Yield { src: Reg, live: Window }
    /// Ends a generator, in place of a return.
    FinishGenerator {}
    /// Runs a deferred block, leaving in `link` the place to come back to.
    EnterCleanup { link: Reg, to: Target }
    /// Ends a deferred block, and goes on with whatever entered it. The state is the link, and what
    /// is on its way out: a result or an error.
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
#[inline]
pub fn fuel_cost(ops: usize) -> u16 {
    u16::try_from(1 + ops / 16).unwrap_or(u16::MAX)
}

#[cfg(test)]
#[test]
fn an_instruction_is_sixteen_bytes() {
    assert_eq!(size_of::<Op>(), 16);
}
