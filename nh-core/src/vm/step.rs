//! Carries out one instruction in full generality, when the dispatch loop could not.

use nh_compiler::bytecode::{Op, OpIndex, Reg, StringIndex, Target};
use nh_compiler::language::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use nh_compiler::language::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual};

use super::bridge::Bridge;
use super::call::{self, CallSite};
use super::context::{Context, Exit};
use super::format::Printer;
use super::spending::{Meter, Spender};
use super::{Fault, Outcome, access, compare, foreign, generator, iterate, unwind};
use crate::Error;
use crate::heap::{Fiber, Str, Value};

/// The result of one instruction: `None` if the fiber runs on, or why it must stop.
pub(super) type Step<'gc> = Outcome<Option<Exit<'gc>>>;

/// Carries out the instruction that the dispatch loop has just fetched and given up on.
#[inline(never)]
pub(super) fn step<'gc>(context: &mut Context<'_, 'gc>, fiber: &mut Fiber<'gc>) -> Step<'gc> {
    let (meter, op) = (Meter::read(context), fiber.op());
    let exit = Stepper { context, fiber }.instruction(op);
    meter.bill(context, || Spender::of(op));
    let has_allocated = context.heap.allocated() != meter.allocated;
    Ok(exit?.or(((has_allocated || context.warning.is_some()) && context.heap.wants_pause())
        .then_some(Exit::Pause)))
}

/// Burns `cost`. If the slice has too little, this draws a new one, rewinds the fiber and gives an
/// exit. The instruction must then return that exit without any effect, because it will run again.
pub(super) fn burn<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    cost: u16,
) -> Step<'gc> {
    if context.fuel.try_burn(cost) {
        return Ok(None);
    }
    context.fuel.next_slice(cost, context.host.slice)?;
    fiber.rewind();
    Ok(Some(Exit::NextSlice))
}

struct Stepper<'s, 'a, 'gc> {
    context: &'s mut Context<'a, 'gc>,
    fiber: &'s mut Fiber<'gc>,
}

impl<'gc> Stepper<'_, '_, 'gc> {
    #[inline(always)]
    fn get(&self, reg: Reg) -> Value<'gc> {
        self.fiber.get(reg)
    }

    fn string(&self, index: StringIndex) -> Str<'gc> {
        self.fiber.code().strings[index.0 as usize]
    }

    #[inline(always)]
    fn set(&mut self, dst: Reg, value: impl Into<Value<'gc>>) -> Step<'gc> {
        self.fiber.set(dst, value);
        Ok(None)
    }

    fn jump_if(&mut self, taken: bool, to: Target) -> Step<'gc> {
        if taken {
            self.fiber.jump(to);
        }
        Ok(None)
    }

    fn arithmetic(&mut self, op: Arithmetic, dst: Reg, a: Value<'gc>, b: Value<'gc>) -> Step<'gc> {
        let result = self.context.rules().arithmetic(self.context, op, a, b)?;
        self.set(dst, result)
    }

    fn holds(&mut self, test: Comparison, a: Value<'gc>, b: Value<'gc>) -> Outcome<bool> {
        self.context.rules().holds(self.context, test, a, b)
    }

    /// Arithmetic on a register and the constant `b`. With `swapped`, the constant is the left
    /// operand.
    fn with_constant(
        &mut self,
        op: Arithmetic,
        swapped: bool,
        dst: Reg,
        a: Reg,
        b: Value<'gc>,
    ) -> Step<'gc> {
        let (a, b) = if swapped { (b, self.get(a)) } else { (self.get(a), b) };
        self.arithmetic(op, dst, a, b)
    }

    /// Jumps if the comparison of `a` with `b` comes out as `expect`.
    fn branch(
        &mut self,
        test: Comparison,
        a: Reg,
        b: Value<'gc>,
        expect: bool,
        to: Target,
    ) -> Step<'gc> {
        let holds = self.holds(test, self.get(a), b)?;
        self.jump_if(holds == expect, to)
    }

    #[inline(always)]
    fn instruction(&mut self, op: Op) -> Step<'gc> {
        match op {
            Op::LoadHost { dst, host } => self.set(dst, Value::host(host)),
            Op::Difficulty { dst, letters } => {
                self.set(dst, self.string(letters).text().contains(self.context.difficulty()))
            }
            Op::NoArm { value } => {
                let value = Printer::brief(self.context, self.fiber.get(value));
                let help = "this file is `@strict`, so add an arm for it, or a `_` arm";
                Err(Fault::new(format!("no arm of this match fits {value}"), help))
            }
            Op::GetGlobal { global, .. } => {
                Err(uninitialised(self.context.module.layout.borrow().globals.name(global.0)))
            }
            Op::GetShared { shared, .. } => {
                Err(uninitialised(self.context.host.shared_names.name(shared.0)))
            }
            Op::JumpIfSharedIsSet { shared, to } => {
                self.jump_if(!self.context.shared[shared.0 as usize].is_unset(), to)
            }

            Op::Add { dst, a, b } => self.arithmetic(Add, dst, self.get(a), self.get(b)),
            Op::Subtract { dst, a, b } => self.arithmetic(Subtract, dst, self.get(a), self.get(b)),
            Op::Multiply { dst, a, b } => self.arithmetic(Multiply, dst, self.get(a), self.get(b)),
            Op::Divide { dst, a, b } => self.arithmetic(Divide, dst, self.get(a), self.get(b)),
            Op::Remainder { dst, a, b } => {
                self.arithmetic(Remainder, dst, self.get(a), self.get(b))
            }
            Op::Arithmetic { op, dst, a, b } => self.arithmetic(op, dst, self.get(a), self.get(b)),
            Op::AddInt { swapped, dst, a, b } => self.with_constant(Add, swapped, dst, a, b.into()),
            Op::AddFloat { swapped, dst, a, b } => {
                self.with_constant(Add, swapped, dst, a, b.into())
            }
            Op::MultiplyInt { swapped, dst, a, b } => {
                self.with_constant(Multiply, swapped, dst, a, b.into())
            }
            Op::MultiplyFloat { swapped, dst, a, b } => {
                self.with_constant(Multiply, swapped, dst, a, b.into())
            }
            Op::SubtractInt { dst, a, b } => self.arithmetic(Subtract, dst, self.get(a), b.into()),
            Op::SubtractFloat { dst, a, b } => {
                self.arithmetic(Subtract, dst, self.get(a), b.into())
            }
            Op::DivideInt { dst, a, b } => self.arithmetic(Divide, dst, self.get(a), b.into()),
            Op::DivideFloat { dst, a, b } => self.arithmetic(Divide, dst, self.get(a), b.into()),
            Op::RemainderInt { dst, a, b } => {
                self.arithmetic(Remainder, dst, self.get(a), b.into())
            }
            Op::FloatSubtract { dst, b, a } => {
                self.arithmetic(Subtract, dst, a.into(), self.get(b))
            }
            Op::FloatDivide { dst, b, a } => self.arithmetic(Divide, dst, a.into(), self.get(b)),
            Op::Negate { dst, src } => self.set(dst, self.context.rules().negate(self.get(src))?),
            Op::Compare { comparison, dst, a, b } => {
                let holds = self.holds(comparison, self.get(a), self.get(b))?;
                self.set(dst, holds)
            }

            Op::Loop { cost, to } => match burn(self.context, self.fiber, cost)? {
                None => self.jump_if(true, to),
                pause => Ok(pause),
            },
            Op::JumpIfEqual { expect, a, b, to } => self.branch(Equal, a, self.get(b), expect, to),
            Op::JumpIfLess { expect, a, b, to } => self.branch(Less, a, self.get(b), expect, to),
            Op::JumpIfLessOrEqual { expect, a, b, to } => {
                self.branch(LessOrEqual, a, self.get(b), expect, to)
            }
            Op::JumpIfGreater { expect, a, b, to } => {
                self.branch(Greater, a, self.get(b), expect, to)
            }
            Op::JumpIfGreaterOrEqual { expect, a, b, to } => {
                self.branch(GreaterOrEqual, a, self.get(b), expect, to)
            }
            Op::JumpIfEqualInt { expect, a, to, b } => self.branch(Equal, a, b.into(), expect, to),
            Op::JumpIfEqualString { expect, a, to, b } => {
                self.branch(Equal, a, self.string(b).into(), expect, to)
            }
            Op::JumpIfType { expect, a, to, name, .. } => {
                let found = foreign::class_name(self.context, self.get(a))
                    .unwrap_or(self.get(a).type_name());
                self.jump_if((found == self.string(name).text()) == expect, to)
            }
            Op::JumpIfLessInt { expect, a, to, b } => self.branch(Less, a, b.into(), expect, to),
            Op::JumpIfLessOrEqualInt { expect, a, to, b } => {
                self.branch(LessOrEqual, a, b.into(), expect, to)
            }
            Op::JumpIfGreaterInt { expect, a, to, b } => {
                self.branch(Greater, a, b.into(), expect, to)
            }
            Op::JumpIfGreaterOrEqualInt { expect, a, to, b } => {
                self.branch(GreaterOrEqual, a, b.into(), expect, to)
            }
            Op::JumpIfLessFloat { expect, a, to, b } => self.branch(Less, a, b.into(), expect, to),
            Op::JumpIfLessOrEqualFloat { expect, a, to, b } => {
                self.branch(LessOrEqual, a, b.into(), expect, to)
            }
            Op::JumpIfGreaterFloat { expect, a, to, b } => {
                self.branch(Greater, a, b.into(), expect, to)
            }
            Op::JumpIfGreaterOrEqualFloat { expect, a, to, b } => {
                self.branch(GreaterOrEqual, a, b.into(), expect, to)
            }
            Op::JumpUnlessInRange { value, low, high, to } => {
                let [value, low, high] = [value, low, high].map(|reg| self.get(reg));
                let is_inside = compare::is_in_range(self.context, value, low, high);
                self.jump_if(!is_inside, to)
            }

            Op::ForStart { state, to } => {
                let enters = iterate::start_counting(self.fiber, state, self.context.language)?;
                self.jump_if(!enters, to)
            }
            Op::ForLoop { state, cost, to } => match burn(self.context, self.fiber, cost)? {
                None => {
                    let repeats = iterate::count_on(self.fiber, state, self.context.language)?;
                    self.jump_if(repeats, to)
                }
                pause => Ok(pause),
            },
            Op::RangeStart { reversed, state } => {
                iterate::start_range(self.fiber, state, reversed).map(|()| None)
            }
            Op::JumpIfRangeDone { reversed, state, to } => {
                self.jump_if(iterate::is_range_done(self.fiber, state, reversed)?, to)
            }
            Op::RangeStep { reversed, state } => {
                iterate::step_range(self.fiber, state, reversed).map(|()| None)
            }
            Op::EachStart { reversed, state } => {
                iterate::start_each(self.context, self.fiber, state, reversed).map(|()| None)
            }
            Op::EachNext { reversed, state, dst, top, to } => {
                match self.get(state.0).as_generator() {
                    Some(generator) => {
                        generator::next(self.context, self.fiber, generator, state, [dst, top], to)
                    }
                    None => match iterate::next_item(self.context, self.fiber, state, reversed) {
                        Some(item) => self.set(dst, item),
                        None => self.jump_if(true, to),
                    },
                }
            }
            Op::EachPair { reversed, state, key, value } => {
                let pair =
                    iterate::pair(self.context, self.fiber, state, reversed, self.fiber.get(value));
                self.fiber.set(key, pair.0);
                self.set(value, pair.1)
            }
            Op::CloseGenerator { generator, top } => {
                generator::close(self.context, self.fiber, generator, top)
            }
            Op::Yield { src, live } => {
                generator::suspend(self.context, self.fiber, src, live);
                Ok(None)
            }
            Op::FinishGenerator {} => {
                generator::finish(self.fiber);
                Ok(None)
            }

            Op::ExtendArray { array, items } => {
                access::extend(self.context, self.fiber.get(array), self.fiber.window(items))
                    .map(|()| None)
            }
            Op::NewRange { dst, a, b } => {
                let range =
                    iterate::range_as_array(self.context, self.fiber.get(a), self.fiber.get(b))?;
                self.set(dst, range)
            }
            Op::Format { dst, parts } => {
                let text = Printer::template(self.context, self.fiber.window(parts))?;
                self.set(dst, text)
            }
            Op::GetField { dst, object, key, .. } => {
                let (object, name) = (self.get(object), self.string(key));
                let strict = self.fiber.code().chunk.strict;
                let value = self.context.rules().get_field(self.context, object, name, strict)?;
                self.set(dst, value)
            }
            Op::SetField { object, src, key, .. } => {
                let (name, value) = (self.string(key), self.get(src));
                let updated = self.context.rules().set_field(
                    self.context,
                    self.fiber.get(object),
                    name,
                    value,
                )?;
                self.set(object, updated)
            }
            Op::GetIndex { dst, object, index } => self.get_index(dst, object, self.get(index)),
            Op::GetElement { dst, object, index } => {
                self.get_index(dst, object, i64::from(index).into())
            }
            Op::SetIndex { object, index, src } => {
                let [object, index, value] = [object, index, src].map(|reg| self.get(reg));
                self.context.rules().set_index(self.context, object, index, value).map(|()| None)
            }
            Op::Slice { dst, object, start, end } => {
                let [object, start, end] = [object, start, end].map(|reg| self.get(reg));
                let slice = self.context.rules().slice(self.context, object, start, end)?;
                self.set(dst, slice)
            }
            Op::RejectVector { .. } => Err(Fault::new(
                "this vector is a constant or a temporary value, so it cannot be changed",
                "copy it into a variable with `:=`, and change that",
            )),

            Op::Call { keep, dst, window, function } => {
                self.fiber
                    .set(window.first, Value::function(self.context.stamp.script(), function));
                call::invoke(self.context, self.fiber, CallSite::new(window, dst, keep))
            }
            Op::CallValue { keep, dst, window } => {
                call::invoke(self.context, self.fiber, CallSite::new(window, dst, keep))
            }
            Op::Control { control, dst, args } => {
                let argument = self.fiber.window(args).first().copied();
                call::control(self.context, self.fiber, control, argument, dst)
            }
            Op::EnterCleanup { link, to } => {
                let OpIndex(here) = self.fiber.op_index();
                self.fiber.set(link, i64::from(here));
                self.jump_if(true, to)
            }
            Op::LeaveCleanup { state } => {
                Ok(unwind::leave_cleanup(self.fiber, state).map(Exit::Unwind))
            }
            Op::Enter { starts_tasks } => Bridge::enter(self.context, self.fiber, starts_tasks),
            Op::Halt {} => Ok(Some(Bridge::halt(self.fiber))),

            // The dispatch loop gives up on any other instruction only if a reload has reshaped a
            // closure under a frame of its old code, which can happen in another script's task.
            _ => Err(Error::runtime("this code was changed while it was running").into()),
        }
    }

    fn get_index(&mut self, dst: Reg, object: Reg, index: Value<'gc>) -> Step<'gc> {
        let (object, strict) = (self.get(object), self.fiber.code().chunk.strict);
        let value = self.context.rules().get_index(self.context, object, index, strict)?;
        self.set(dst, value)
    }
}

fn uninitialised(name: &str) -> Fault {
    Fault::new(
        format!("`{name}` is read before its initialiser has run"),
        format!("initialisers run in order, so declare `{name}` above the global that needs it"),
    )
}
