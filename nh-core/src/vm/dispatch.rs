//! The dispatch loop. It handles the common case of each instruction, and nothing else.
//!
//! # Rules
//! 1. An arm either carries its instruction out and continues, or falls through having changed
//!    nothing but fuel. Falling through hands the instruction to [`step`], which is safe, general
//!    and slow, and reports every error.
//! 2. Only operands of the instruction just fetched reach the cursor. The verifier has proved those
//!    in range; every other index is checked here.
//! 3. No value's type is assumed: each access tests the tag.
//! 4. Every backward jump and every call burns fuel.
//! 5. Every instruction that allocates asks afterwards whether to pause.
//! 6. The cursor's address is never taken, so it stays in machine registers.

use std::cmp::Ordering;

use super::context::{Context, Exit};
use super::{call, step};
use crate::bytecode::{Control, Op};
use crate::heap::{Array, Closure, Fiber, Outcome, Table, Value, Variable};
use crate::number::{Number, apply_to_floats, apply_to_ints};
use crate::syntax::ast::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use crate::syntax::ast::Language;

pub(super) fn run<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
) -> Outcome<Exit<'gc>> {
    loop {
        if let Some(exit) = run_common_cases(context, fiber)? {
            return Ok(exit);
        }
        if let Some(exit) = step::step(context, fiber)? {
            return Ok(exit);
        }
    }
}

#[inline(always)]
fn arithmetic<'gc>(op: Arithmetic, a: Value<'gc>, b: Value<'gc>) -> Option<Value<'gc>> {
    if let Some(b) = b.as_int() { with_int(op, a, b) } else { with_float(op, a, b.as_float()?) }
}

#[inline(always)]
fn with_int(op: Arithmetic, a: Value<'_>, b: i64) -> Option<Value<'_>> {
    match a.as_int() {
        Some(a) => apply_to_ints(op, a, b).map(Value::from),
        None => Some(apply_to_floats(op, a.as_float()?, b as f64).into()),
    }
}

#[inline(always)]
fn with_float(op: Arithmetic, a: Value<'_>, b: f64) -> Option<Value<'_>> {
    Some(apply_to_floats(op, to_float(a)?, b).into())
}

#[inline(always)]
fn to_float(value: Value<'_>) -> Option<f64> {
    value.as_float().or_else(|| {
        std::hint::cold_path();
        Some(value.as_int()? as f64)
    })
}

/// A float that compares as `value` does. Large ints have none.
#[inline(always)]
fn exact_float(value: Value<'_>) -> Option<f64> {
    value.as_float().or_else(|| Some(f64::from(i32::try_from(value.as_int()?).ok()?)))
}

#[inline(always)]
fn equal<'gc>(a: Value<'gc>, b: Value<'gc>) -> Option<bool> {
    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
        return Some(a == b);
    }
    match (a.as_string(), b.as_string()) {
        (Some(a), Some(b)) if a.len() < 64 => Some(a.equals(b)),
        _ if a.is_nil() || b.is_nil() => Some(a.is(b)),
        _ => Some(a.as_float()? == b.as_float()?),
    }
}

/// A negative index comes out past the end of any array.
#[inline(always)]
fn position(index: Value<'_>) -> Option<usize> {
    let whole = index.as_int().or_else(|| {
        std::hint::cold_path();
        index.as_float().filter(|&at| at as i64 as f64 == at).map(|at| at as i64)
    });
    whole.map(|at| usize::try_from(at as u64).unwrap_or(usize::MAX))
}

/// Gives `None` when the instruction before the fiber's `pc` is still to be carried out.
#[inline(never)]
fn run_common_cases<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
) -> Outcome<Option<Exit<'gc>>> {
    let mut cursor = fiber.cursor();

    // SAFETY: rule 2 is what the cursor asks. A terminal instruction either moves the cursor or
    // leaves the loop.
    let stop = unsafe {
        'run: loop {
            macro_rules! get {
                ($reg:expr) => {
                    cursor.get($reg)
                };
            }
            macro_rules! set {
                ($dst:expr, $value:expr) => {{
                    let value = Value::from($value);
                    cursor.set($dst, value);
                    continue 'run;
                }};
            }
            macro_rules! try_set {
                ($dst:expr, $value:expr) => {
                    if let Some(value) = $value {
                        set!($dst, value)
                    }
                };
            }
            macro_rules! set_allocated {
                ($dst:expr, $value:expr) => {{
                    let value = Value::from($value);
                    cursor.set($dst, value);
                    if context.heap.wants_pause() {
                        break 'run Ok(Some(Exit::Pause));
                    }
                    continue 'run;
                }};
            }
            macro_rules! jump_if {
                ($taken:expr, $to:expr) => {{
                    if $taken {
                        // Keeps this a branch, which the processor can predict.
                        std::hint::black_box(());
                        cursor.jump($to);
                    }
                    continue 'run;
                }};
            }
            macro_rules! order {
                ($a:expr, $op:tt, $b:expr, $expect:expr, $to:expr) => {{
                    let (a, b): (Value, Value) = ($a, $b);
                    if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
                        jump_if!((a $op b) == $expect, $to)
                    } else if let (Some(a), Some(b)) = (exact_float(a), exact_float(b)) {
                        jump_if!((a $op b) == $expect, $to)
                    }
                }};
            }
            macro_rules! call {
                ($code:expr, $window:expr, $dst:expr) => {
                    if $code.plain_window == $window.count
                        && context.fuel.can_burn($code.cost)
                        && cursor.try_call($code, $window.first, $dst)
                    {
                        context.fuel.owe($code.cost.into());
                        continue 'run;
                    }
                };
            }

            match *cursor.fetch() {
                Op::Move { dst, src } => set!(dst, get!(src)),
                Op::LoadNil { dst } => set!(dst, Value::NIL),
                Op::LoadBool { value, dst } => set!(dst, value),
                Op::LoadInt { dst, value } => set!(dst, value),
                Op::LoadFloat { dst, value } => set!(dst, value),
                Op::LoadChar { dst, value } => set!(dst, value),
                Op::LoadString { dst, string } => {
                    try_set!(dst, cursor.code().strings.get(string.0 as usize).copied());
                }
                Op::LoadFunction { dst, function } => {
                    set!(dst, Value::function(context.stamp.script(), function));
                }

                Op::GetGlobal { dst, global } => {
                    let value = context.globals.get(global.0 as usize);
                    try_set!(dst, value.copied().filter(|value| !value.is_unset()));
                }
                Op::SetGlobal { src, global } => {
                    if let Some(place) = context.globals.get_mut(global.0 as usize) {
                        get!(src).put(place);
                        continue;
                    }
                }
                Op::NewCell { dst, src } => {
                    set_allocated!(dst, Variable::new(&context.heap, get!(src)))
                }
                Op::GetCell { dst, cell } => try_set!(dst, get!(cell).as_cell().map(Variable::get)),
                Op::SetCell { cell, src } => {
                    if let Some(cell) = get!(cell).as_cell() {
                        cell.set(context.heap.mc, get!(src));
                        continue;
                    }
                }
                Op::GetCapture { dst, index } => {
                    try_set!(
                        dst,
                        cursor.callee().as_closure().and_then(|c| c.capture(index as usize))
                    );
                }
                Op::NewClosure { dst, captures, lambda } => {
                    if let Some(&code) = cursor.code().lambdas.get(lambda.0 as usize) {
                        let captures = cursor.window(captures);
                        set_allocated!(
                            dst,
                            Closure::new(&context.heap, code, context.stamp, captures)
                        );
                    }
                }

                Op::Add { dst, a, b } => try_set!(dst, arithmetic(Add, get!(a), get!(b))),
                Op::Subtract { dst, a, b } => try_set!(dst, arithmetic(Subtract, get!(a), get!(b))),
                Op::Multiply { dst, a, b } => try_set!(dst, arithmetic(Multiply, get!(a), get!(b))),
                Op::Divide { dst, a, b } => try_set!(dst, arithmetic(Divide, get!(a), get!(b))),
                Op::Remainder { dst, a, b } => {
                    try_set!(dst, arithmetic(Remainder, get!(a), get!(b)))
                }
                Op::Arithmetic { op, dst, a, b } if op != Arithmetic::Join => {
                    let floats = get!(a).as_float().zip(get!(b).as_float());
                    try_set!(dst, floats.map(|(a, b)| apply_to_floats(op, a, b)));
                }
                Op::AddInt { dst, a, b, .. } => try_set!(dst, with_int(Add, get!(a), b)),
                Op::SubtractInt { dst, a, b } => try_set!(dst, with_int(Subtract, get!(a), b)),
                Op::MultiplyInt { dst, a, b, .. } => try_set!(dst, with_int(Multiply, get!(a), b)),
                Op::DivideInt { dst, a, b } => try_set!(dst, with_int(Divide, get!(a), b)),
                Op::RemainderInt { dst, a, b } => try_set!(dst, with_int(Remainder, get!(a), b)),
                Op::AddFloat { dst, a, b, .. } => try_set!(dst, with_float(Add, get!(a), b)),
                Op::SubtractFloat { dst, a, b } => try_set!(dst, with_float(Subtract, get!(a), b)),
                Op::MultiplyFloat { dst, a, b, .. } => {
                    try_set!(dst, with_float(Multiply, get!(a), b))
                }
                Op::DivideFloat { dst, a, b } => try_set!(dst, with_float(Divide, get!(a), b)),
                Op::FloatSubtract { dst, b, a } => try_set!(dst, to_float(get!(b)).map(|b| a - b)),
                Op::FloatDivide { dst, b, a } => try_set!(dst, to_float(get!(b)).map(|b| a / b)),
                Op::Negate { dst, src } => {
                    try_set!(dst, get!(src).as_float().map(|x| -x));
                    try_set!(dst, get!(src).as_int().map(i64::wrapping_neg));
                }
                Op::Not { dst, src } => set!(dst, !get!(src).is_truthy()),

                Op::Jump { to } => jump_if!(true, to),
                Op::Loop { cost, to } if context.fuel.try_burn(cost) => jump_if!(true, to),
                Op::JumpIf { expect, src, to } => jump_if!(get!(src).is_truthy() == expect, to),
                Op::JumpIfEqual { expect, a, b, to } => {
                    if let Some(equal) = equal(get!(a), get!(b)) {
                        jump_if!(equal == expect, to);
                    }
                }
                Op::JumpIfEqualInt { expect, a, to, b } => {
                    if let Some(Number::Int(a)) = get!(a).as_number() {
                        jump_if!((a == b) == expect, to);
                    }
                }
                Op::JumpIfLess { expect, a, b, to } => order!(get!(a), <, get!(b), expect, to),
                Op::JumpIfLessOrEqual { expect, a, b, to } => {
                    order!(get!(a), <=, get!(b), expect, to)
                }
                Op::JumpIfGreater { expect, a, b, to } => order!(get!(a), >, get!(b), expect, to),
                Op::JumpIfGreaterOrEqual { expect, a, b, to } => {
                    order!(get!(a), >=, get!(b), expect, to)
                }
                Op::JumpIfLessInt { expect, a, to, b } => order!(get!(a), <, b.into(), expect, to),
                Op::JumpIfLessOrEqualInt { expect, a, to, b } => {
                    order!(get!(a), <=, b.into(), expect, to)
                }
                Op::JumpIfGreaterInt { expect, a, to, b } => {
                    order!(get!(a), >, b.into(), expect, to)
                }
                Op::JumpIfGreaterOrEqualInt { expect, a, to, b } => {
                    order!(get!(a), >=, b.into(), expect, to)
                }
                Op::JumpIfLessFloat { expect, a, to, b } => {
                    order!(get!(a), <, b.into(), expect, to)
                }
                Op::JumpIfLessOrEqualFloat { expect, a, to, b } => {
                    order!(get!(a), <=, b.into(), expect, to)
                }
                Op::JumpIfGreaterFloat { expect, a, to, b } => {
                    order!(get!(a), >, b.into(), expect, to)
                }
                Op::JumpIfGreaterOrEqualFloat { expect, a, to, b } => {
                    order!(get!(a), >=, b.into(), expect, to)
                }
                Op::JumpUnlessVector { src, to } => jump_if!(!get!(src).is_vector(), to),
                Op::JumpIfGiven { param, to } => jump_if!(!get!(param).is_unset(), to),

                Op::ForStart { state, to } => {
                    let [counter, limit] = state.each();
                    if let (Some(at), Some(limit)) = (get!(counter).as_int(), get!(limit).as_int())
                    {
                        jump_if!(at >= limit, to);
                    }
                    if let (Some(at), Some(limit)) =
                        (get!(counter).as_float(), get!(limit).as_float())
                    {
                        jump_if!(at.partial_cmp(&limit) != Some(Ordering::Less), to);
                    }
                }
                Op::ForLoop { state, cost, to } => {
                    let [counter, limit] = state.each();
                    if let (Some(at), Some(limit)) = (get!(counter).as_int(), get!(limit).as_int())
                        && let Some(next) = at.checked_add(1)
                        && context.fuel.try_burn(cost)
                    {
                        cursor.set(counter, next.into());
                        jump_if!(next < limit, to);
                    }
                    if let (Some(at), Some(limit)) =
                        (get!(counter).as_float(), get!(limit).as_float())
                        && context.fuel.try_burn(cost)
                    {
                        cursor.set(counter, (at + 1.0).into());
                        jump_if!(at + 1.0 < limit, to);
                    }
                }
                Op::EachNext { reversed: false, state, dst, to, .. } => {
                    let [collection, position, _] = state.each();
                    if let (Some(array), Some(at)) =
                        (get!(collection).as_array(), get!(position).as_int())
                    {
                        let Some(item) = array.get(at as usize) else { jump_if!(true, to) };
                        cursor.set(position, (at + 1).into());
                        set!(dst, item);
                    }
                }

                Op::NewArray { dst, items } => {
                    set_allocated!(dst, Array::new(&context.heap, cursor.window(items)));
                }
                Op::NewTable { dst, values, shape } => {
                    if let Some(&shape) = cursor.code().shapes.get(shape.0 as usize) {
                        set_allocated!(
                            dst,
                            Table::new(&context.heap, shape, cursor.window(values))
                        );
                    }
                }
                Op::GetField { slot, dst, object, axis, through, shape, key } => {
                    let value = get!(object);
                    if let Some(table) = value.as_table() {
                        try_set!(dst, table.get_cached(shape, slot));
                    } else if let Some(component) = value.component(axis) {
                        set!(dst, component);
                    } else if let Some(handle) = value.as_handle()
                        && let Some(proxy) = &context.host.proxy
                        && let Some(&key) = cursor.code().strings.get(key.0 as usize)
                    {
                        match proxy.get(context, handle, key.into(), through) {
                            Ok(field) => set_allocated!(dst, field),
                            Err(fault) => break Err(fault),
                        }
                    }
                }
                Op::SetField { slot, object, src, axis, shape, key } => {
                    let value = get!(object);
                    if let Some(table) = value.as_table() {
                        if table.set_cached(context.heap.mc, shape, slot, get!(src)) {
                            continue;
                        }
                    } else if let Some(handle) = value.as_handle()
                        && let Some(proxy) = &context.host.proxy
                        && let Some(&key) = cursor.code().strings.get(key.0 as usize)
                    {
                        match proxy.set(context, handle, key.into(), get!(src)) {
                            Ok(()) => continue,
                            Err(fault) => break Err(fault),
                        }
                    } else {
                        try_set!(
                            object,
                            to_float(get!(src)).and_then(|x| value.with_component(axis, x))
                        );
                    }
                }
                Op::GetIndex { dst, object, index } => {
                    if let (Some(array), Some(at)) =
                        (get!(object).as_array(), position(get!(index)))
                    {
                        try_set!(dst, array.get(at));
                    }
                }
                Op::SetIndex { object, index, src } => {
                    if let Some(items) = get!(object).as_array().and_then(Array::writable)
                        && let Some(at) = position(get!(index))
                        && let (mc, value) = (context.heap.mc, get!(src))
                        && (items.set(mc, at, value)
                            || at == items.len()
                                && context.language == Language::Nh
                                && items.push_within_capacity(mc, value))
                    {
                        continue;
                    }
                }
                Op::RejectVector { src } if !get!(src).is_vector() => continue,

                Op::Call { dst, window, function, .. } => {
                    if let Some(&Some(code)) = context.functions.get(function.0 as usize) {
                        call!(code, window, dst);
                    }
                }
                Op::CallValue { dst, window, .. } => {
                    let callee = get!(window.first);
                    if let Some(closure) =
                        callee.as_closure().filter(|c| c.stamp() == context.stamp)
                    {
                        let code = closure.code();
                        call!(code, window, dst);
                    } else if let Some((script, slot)) = callee.as_function()
                        && script == context.stamp.script()
                        && let Some(&Some(code)) = context.functions.get(slot.0 as usize)
                    {
                        call!(code, window, dst);
                    }
                }
                Op::CallBuiltin { dst, args, builtin } => {
                    match call::builtin(context, builtin, cursor.window(args)) {
                        Ok(result) => set_allocated!(dst, result),
                        Err(fault) => break Err(fault),
                    }
                }
                Op::CallHost { dst, args, host } => {
                    match call::host(context, host, cursor.window(args)) {
                        Ok(result) => set_allocated!(dst, result),
                        Err(fault) => break Err(fault),
                    }
                }
                Op::Control { control: Control::Yield, dst, .. } => {
                    cursor.set(dst, Value::NIL);
                    break Ok(Some(Exit::Wait(1)));
                }
                Op::Return { src } => {
                    cursor.return_with(get!(src));
                    continue;
                }
                Op::ReturnNil {} => {
                    cursor.return_with(Value::NIL);
                    continue;
                }
                _ => {}
            }
            std::hint::cold_path();
            break Ok(None);
        }
    };
    cursor.finish();
    stop
}
