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

use std::hint::cold_path;
use std::ops::{Add as _, Div as _, Mul as _, Sub as _};

use gc_arena::Gc;
use nh_compiler::bytecode::Op;
use nh_compiler::catalogue::Control;
use nh_compiler::language::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use nh_compiler::language::{Language, apply_to_floats, apply_to_ints};

use super::context::{Context, Exit};
use super::profiler::Profiler;
use super::quick::{self, componentwise, exact_float, position, scaled, to_float};
use super::{Outcome, call, step};
use crate::heap::{Array, Closure, Fiber, Table, Value, Variable};

/// Runs `fiber` until it must stop, alternating between the common cases and [`step`].
#[inline]
pub(super) fn run<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
) -> Outcome<Exit<'gc>> {
    if context.host.is_observed() {
        return run_observed(context, fiber);
    }
    loop {
        if let Some(exit) = run_common_cases::<false>(context, fiber)? {
            return Ok(exit);
        }
        if let Some(exit) = step::step(context, fiber)? {
            return Ok(exit);
        }
    }
}

/// Does nothing, in a way that the optimiser cannot see through. That stops it from sharing the
/// ends of arms, which costs a jump, and from turning a branch, which the processor predicts, into
/// arithmetic.
#[inline(always)]
fn keep_apart() {
    std::hint::black_box(());
}

/// Pads the code so that what follows starts a cache line. Otherwise the linker decides whether the
/// few instructions that dispatch lie across two lines, which can slow a tight script by half.
#[inline(always)]
fn start_cache_line() {
    // SAFETY: the padding is no-ops.
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    unsafe {
        std::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags));
    }
}

/// Gathers a built-in's arguments into an array, copying word by word; see [`Value::put`].
#[inline(always)]
fn side_by_side<const N: usize>(values: [Value<'_>; N]) -> [Value<'_>; N] {
    let mut copies = [Value::NIL; N];
    values.into_iter().zip(&mut copies).for_each(|(value, copy)| value.put(copy));
    copies
}

/// Runs `fiber` for the profiler, or with the quick paths turned off. It goes no further than the
/// next call or return, so that the time belongs to one function.
#[cold]
fn run_observed<'gc>(context: &mut Context<'_, 'gc>, fiber: &mut Fiber<'gc>) -> Outcome<Exit<'gc>> {
    let (code, depth, profiler) = (fiber.code(), fiber.depth(), context.host.profiler.as_ref());
    let started = profiler.map(Profiler::start);
    let exit = match run_common_cases::<true>(context, fiber) {
        Ok(None) => step::step(context, fiber),
        exit => exit,
    };
    if let Some((profiler, started)) = profiler.zip(started) {
        profiler.stop(
            started,
            &code.chunk,
            (fiber.depth() > depth).then(|| &Gc::as_ref(fiber.code()).chunk),
        );
    }
    Ok(exit?.unwrap_or(Exit::GoOn))
}

/// Runs instructions until one stops the fiber or is not a common case. In the latter event it
/// gives `None`, and the instruction before the fiber's `pc` is still to be carried out.
///
/// With `OBSERVED`, it also stops at every call and return.
#[inline(never)]
fn run_common_cases<'gc, const OBSERVED: bool>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
) -> Outcome<Option<Exit<'gc>>> {
    let mut cursor = fiber.cursor();
    start_cache_line();

    // SAFETY: rule 2 is what the cursor asks. A terminal instruction either moves the cursor or
    // leaves the loop.
    let stop = unsafe {
        'run: loop {
            // A macro that carries its instruction out goes on to the next one with `continue`.
            // When a macro does not apply it falls through, so an arm lists its cases in turn.
            macro_rules! get {
                ($reg:expr) => {
                    cursor.get($reg)
                };
            }
            macro_rules! set {
                ($dst:expr, $value:expr) => {{
                    let value = Value::from($value);
                    cursor.set($dst, value);
                    keep_apart();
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
                        cursor.jump($to);
                        keep_apart();
                    }
                    continue 'run;
                }};
            }
            // The macros for numbers look at the tags first, so that a float is loaded straight
            // into a float register.
            macro_rules! by_type {
                ([$($x:ident: $reg:expr),*], $ints:expr, $floats:expr) => {{
                    $(let $x = cursor.peek($reg);)*
                    if $($x.is_int())&&* {
                        $(let $x = $x.int_bits();)*
                        $ints;
                    } else if $($x.is_float())&&* {
                        $(let $x = $x.float_bits();)*
                        $floats;
                    }
                    cold_path();
                    keep_apart();
                }};
            }
            macro_rules! arithmetic {
                ($op:expr, $dst:expr, $a:expr, $b:expr) => {{
                    by_type!([a: $a, b: $b], try_set!($dst, apply_to_ints($op, a, b)), set!($dst, apply_to_floats($op, a, b)));
                    try_set!($dst, quick::mixed($op, get!($a), get!($b)));
                }};
            }
            macro_rules! with_int {
                ($op:expr, $dst:expr, $a:expr, $b:expr) => {
                    by_type!([a: $a], try_set!($dst, apply_to_ints($op, a, $b)), set!($dst, apply_to_floats($op, a, $b as f64)))
                };
            }
            macro_rules! with_float {
                ($dst:expr, $x:ident: $reg:expr, $value:expr) => {{
                    if cursor.peek($reg).is_float() {
                        let $x = cursor.peek($reg).float_bits();
                        set!($dst, $value);
                    }
                    cold_path();
                    keep_apart();
                    try_set!($dst, get!($reg).as_int().map(|$x| $x as f64).map(|$x| $value));
                }};
            }
            macro_rules! order {
                ($a:expr, $op:tt, $b:expr, $expect:expr, $to:expr) => {{
                    by_type!([a: $a, b: $b], jump_if!((a $op b) == $expect, $to), jump_if!((a $op b) == $expect, $to));
                    try_jump_if!(quick::comparable(get!($a), get!($b)).map(|(a, b)| a $op b), $expect, $to);
                }};
            }
            macro_rules! order_int {
                ($a:expr, $op:tt, $b:expr, $expect:expr, $to:expr) => {{
                    if let Some(a) = cursor.peek($a).is_int().then(|| cursor.peek($a).int_bits()) {
                        jump_if!((a $op $b) == $expect, $to);
                    }
                    cold_path();
                    keep_apart();
                    try_jump_if!(get!($a).as_float().zip(exact_float($b.into())).map(|(a, b)| a $op b), $expect, $to);
                }};
            }
            macro_rules! order_float {
                ($a:expr, $op:tt, $b:expr, $expect:expr, $to:expr) => {{
                    if cursor.peek($a).is_float() {
                        jump_if!((cursor.peek($a).float_bits() $op $b) == $expect, $to);
                    }
                    cold_path();
                    keep_apart();
                    try_jump_if!(exact_float(get!($a)).map(|a| a $op $b), $expect, $to);
                }};
            }
            macro_rules! call {
                ($code:expr, $window:expr, $dst:expr) => {
                    if !OBSERVED
                        && $code.plain_window == $window.count
                        && context.fuel.can_burn($code.cost)
                        && cursor.try_call($code, $window.first, $dst)
                    {
                        context.fuel.owe($code.cost.into());
                        continue 'run;
                    }
                };
            }

            macro_rules! try_jump_if {
                ($holds:expr, $expect:expr, $to:expr) => {
                    if let Some(holds) = $holds {
                        jump_if!(holds == $expect, $to)
                    }
                };
            }
            macro_rules! finish {
                ($dst:expr, $outcome:expr) => {
                    match $outcome {
                        Ok(result) => set_allocated!($dst, result),
                        Err(fault) => break 'run Err(fault),
                    }
                };
            }
            // For a built-in with an instruction of its own: tries `$value`, then calls the body.
            macro_rules! shortcut {
                ($dst:expr, $builtin:expr, [$($arg:ident),*], $value:expr) => {{
                    $(let $arg = get!($arg);)*
                    try_set!($dst, $value);
                    cold_path();
                    finish!($dst, call::builtin_apart(context, $builtin, &side_by_side([$($arg),*])))
                }};
            }
            macro_rules! give {
                ($value:expr) => {{
                    cursor.return_with($value);
                    if OBSERVED {
                        break 'run Ok(Some(Exit::GoOn));
                    }
                    continue 'run;
                }};
            }
            macro_rules! string {
                ($index:expr) => {
                    cursor.code().strings.get($index.0 as usize).copied()
                };
            }

            let op = cursor.fetch();
            if OBSERVED && context.host.shuns_quick_paths && op.has_two_paths() {
                break Ok(None);
            }
            match *op {
                Op::Move { dst, src } => set!(dst, get!(src)),
                Op::LoadNil { dst } => set!(dst, Value::NIL),
                Op::LoadBool { value, dst } => set!(dst, value),
                Op::LoadInt { dst, value } => set!(dst, value),
                Op::LoadFloat { dst, value } => set!(dst, value),
                Op::LoadChar { dst, value } => set!(dst, value),
                Op::LoadString { dst, string } => try_set!(dst, string!(string)),
                Op::LoadBuiltin { dst, builtin } => set!(dst, Value::builtin(builtin)),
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
                Op::GetShared { dst, shared } => {
                    let value = context.shared.get(shared.0 as usize);
                    try_set!(dst, value.copied().filter(|value| !value.is_unset()));
                }
                Op::SetShared { src, shared } => {
                    if let Some(place) = context.shared.get_mut(shared.0 as usize) {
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

                Op::Add { dst, a, b } => {
                    arithmetic!(Add, dst, a, b);
                    try_set!(dst, componentwise(get!(a), get!(b), f32::add));
                    try_set!(dst, quick::with_small_int(context.language, Add, get!(a), get!(b)));
                }
                Op::Subtract { dst, a, b } => {
                    arithmetic!(Subtract, dst, a, b);
                    try_set!(dst, componentwise(get!(a), get!(b), f32::sub));
                    try_set!(
                        dst,
                        quick::with_small_int(context.language, Subtract, get!(a), get!(b))
                    );
                }
                Op::Multiply { dst, a, b } => {
                    arithmetic!(Multiply, dst, a, b);
                    try_set!(dst, to_float(get!(b)).and_then(|b| scaled(get!(a), b, f32::mul)));
                    try_set!(dst, to_float(get!(a)).and_then(|a| scaled(get!(b), a, f32::mul)));
                }
                Op::Divide { dst, a, b } => {
                    arithmetic!(Divide, dst, a, b);
                    try_set!(dst, to_float(get!(b)).and_then(|b| scaled(get!(a), b, f32::div)));
                }
                Op::Remainder { dst, a, b } => {
                    arithmetic!(Remainder, dst, a, b)
                }
                Op::Arithmetic { op, dst, a, b } if op != Arithmetic::Join => {
                    let floats = get!(a).as_float().zip(get!(b).as_float());
                    try_set!(dst, floats.map(|(a, b)| apply_to_floats(op, a, b)));
                    try_set!(dst, quick::on_sx_numbers(context.language, op, get!(a), get!(b)));
                }
                Op::AddInt { dst, a, b, .. } => with_int!(Add, dst, a, b),
                Op::SubtractInt { dst, a, b } => with_int!(Subtract, dst, a, b),
                Op::MultiplyInt { dst, a, b, .. } => {
                    with_int!(Multiply, dst, a, b);
                    try_set!(dst, scaled(get!(a), b as f64, f32::mul));
                }
                Op::DivideInt { dst, a, b } => with_int!(Divide, dst, a, b),
                Op::RemainderInt { dst, a, b } => with_int!(Remainder, dst, a, b),
                Op::AddFloat { dst, a, b, .. } => with_float!(dst, a: a, a + b),
                Op::SubtractFloat { dst, a, b } => with_float!(dst, a: a, a - b),
                Op::MultiplyFloat { dst, a, b, .. } => {
                    with_float!(dst, a: a, a * b);
                    try_set!(dst, scaled(get!(a), b, f32::mul));
                }
                Op::DivideFloat { dst, a, b } => with_float!(dst, a: a, a / b),
                Op::FloatSubtract { dst, b, a } => with_float!(dst, b: b, a - b),
                Op::FloatDivide { dst, b, a } => with_float!(dst, b: b, a / b),
                Op::Negate { dst, src } => {
                    try_set!(dst, get!(src).as_float().map(|x| -x));
                    try_set!(dst, get!(src).as_int().map(i64::wrapping_neg));
                }
                Op::Not { dst, src } => set!(dst, !get!(src).is_truthy()),
                Op::Compare { comparison, dst, a, b } => {
                    try_set!(dst, quick::compare(context.language, comparison, get!(a), get!(b)))
                }

                Op::Jump { to } => jump_if!(true, to),
                Op::Loop { cost, to } if context.fuel.try_burn(cost) => jump_if!(true, to),
                Op::JumpIf { expect, src, to } => jump_if!(get!(src).is_truthy() == expect, to),
                Op::JumpIfEqual { expect, a, b, to } => {
                    by_type!([a: a, b: b], jump_if!((a == b) == expect, to), jump_if!((a == b) == expect, to));
                    try_jump_if!(quick::equal(context.language, get!(a), get!(b)), expect, to)
                }
                Op::JumpIfEqualInt { expect, a, to, b } => {
                    let a = get!(a);
                    try_jump_if!(a.as_int().map(|a| a == b), expect, to);
                    try_jump_if!(a.as_char_code().map(|a| a == b), expect, to);
                    try_jump_if!(
                        quick::equal_across_types(context.language, a, b.into()),
                        expect,
                        to
                    );
                }
                Op::JumpIfEqualString { expect, a, to, b } => {
                    try_jump_if!(
                        string!(b).and_then(|b| quick::equals_text(context.language, get!(a), b)),
                        expect,
                        to
                    );
                }
                Op::JumpIfNil { expect, a, to } => jump_if!(get!(a).is_nil() == expect, to),
                Op::JumpIfType { expect, a, tag, to, .. } if get!(a).as_object().is_none() => {
                    jump_if!(get!(a).has_type(tag) == expect, to)
                }
                Op::JumpIfLess { expect, a, b, to } => order!(a, <, b, expect, to),
                Op::JumpIfLessOrEqual { expect, a, b, to } => {
                    order!(a, <=, b, expect, to)
                }
                Op::JumpIfGreater { expect, a, b, to } => order!(a, >, b, expect, to),
                Op::JumpIfGreaterOrEqual { expect, a, b, to } => {
                    order!(a, >=, b, expect, to)
                }
                Op::JumpIfLessInt { expect, a, to, b } => order_int!(a, <, b, expect, to),
                Op::JumpIfLessOrEqualInt { expect, a, to, b } => {
                    order_int!(a, <=, b, expect, to)
                }
                Op::JumpIfGreaterInt { expect, a, to, b } => {
                    order_int!(a, >, b, expect, to)
                }
                Op::JumpIfGreaterOrEqualInt { expect, a, to, b } => {
                    order_int!(a, >=, b, expect, to)
                }
                Op::JumpIfLessFloat { expect, a, to, b } => {
                    order_float!(a, <, b, expect, to)
                }
                Op::JumpIfLessOrEqualFloat { expect, a, to, b } => {
                    order_float!(a, <=, b, expect, to)
                }
                Op::JumpIfGreaterFloat { expect, a, to, b } => {
                    order_float!(a, >, b, expect, to)
                }
                Op::JumpIfGreaterOrEqualFloat { expect, a, to, b } => {
                    order_float!(a, >=, b, expect, to)
                }
                Op::JumpUnlessInRange { value, low, high, to } => {
                    if let [Some(value), Some(low), Some(high)] =
                        [exact_float(get!(value)), exact_float(get!(low)), exact_float(get!(high))]
                    {
                        jump_if!(!(low..high).contains(&value), to);
                    }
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
                        && quick::is_clear_of(at, limit)
                    {
                        jump_if!(at >= limit, to);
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
                        && quick::is_clear_of(at + 1.0, limit)
                        && context.fuel.try_burn(cost)
                    {
                        cursor.set(counter, (at + 1.0).into());
                        jump_if!(at + 1.0 < limit, to);
                    }
                }
                Op::JumpIfRangeDone { reversed, state, to } => {
                    let [at, limit, step, ..] = cursor.get_all(state);
                    if let (Some(at), Some(limit), Some(step)) =
                        (at.as_int(), limit.as_int(), step.as_int())
                    {
                        jump_if!(if step > 0 { at < limit } else { at > limit } == reversed, to);
                    }
                }
                Op::RangeStep { reversed, state } => {
                    let [counter, .., steps] = state.each();
                    if let Some([at, taken]) = quick::range_step(cursor.get_all(state), reversed) {
                        cursor.set(steps, taken.into());
                        set!(counter, at);
                    }
                }
                Op::EachStart { reversed: false, state } if get!(state.0).as_array().is_some() => {
                    let [_, position, extra] = state.each();
                    cursor.set(extra, Value::NIL);
                    set!(position, Value::ZERO);
                }
                Op::EachPair { reversed: false, state, key, .. }
                    if get!(state.0).as_array().is_some() =>
                {
                    try_set!(
                        key,
                        get!(state.each()[1]).as_int().map(|taken| taken.wrapping_sub(1))
                    );
                }
                Op::EachNext { reversed: false, state, dst, to, .. } => {
                    let [collection, position, offset] = state.each();
                    if let (Some(array), Some(at)) =
                        (get!(collection).as_array(), get!(position).as_int())
                    {
                        let Some(item) = array.get(at as usize) else { jump_if!(true, to) };
                        cursor.set(position, (at + 1).into());
                        set!(dst, item);
                    } else if let (Some(text), Some(at)) =
                        (get!(collection).as_string(), get!(position).as_int())
                        && let Some(byte) = text.ascii_at(at as usize)
                    {
                        cursor.set(position, (at + 1).into());
                        cursor.set(offset, (at + 1).into());
                        set!(dst, char::from(byte));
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
                    if let Some(table) = get!(object).as_table() {
                        try_set!(dst, table.get_cached(shape, slot));
                        cold_path();
                        let Some(name) = string!(key) else { break Ok(None) };
                        try_set!(
                            dst,
                            quick::get_field(context, cursor.code(), cursor.cache(), table, name)
                        );
                    }
                    cold_path();
                    keep_apart();
                    try_set!(dst, get!(object).component(axis));
                    if let Some(handle) = get!(object).as_handle()
                        && let (Some(proxy), Some(key)) = (&context.host.proxy, string!(key))
                    {
                        finish!(dst, proxy.get(context, handle, key.into(), through))
                    }
                }
                Op::SetField { slot, object, src, axis, shape, key } => {
                    if let Some(table) = get!(object).as_table() {
                        if table.set_cached(context.heap.mc, shape, slot, get!(src)) {
                            continue;
                        }
                        cold_path();
                        let Some(name) = string!(key) else { break Ok(None) };
                        if quick::set_field(context, cursor.cache(), table, name, get!(src)) {
                            continue;
                        }
                    }
                    cold_path();
                    keep_apart();
                    let (value, new) = (get!(object), get!(src));
                    if let Some(handle) = value.as_handle()
                        && let (Some(proxy), Some(key)) = (&context.host.proxy, string!(key))
                    {
                        match proxy.set(context, handle, key.into(), new) {
                            Ok(()) => continue,
                            Err(fault) => break Err(fault),
                        }
                    }
                    try_set!(object, to_float(new).and_then(|x| value.with_component(axis, x)));
                }
                Op::GetIndex { dst, object, index } => {
                    try_set!(dst, quick::element(get!(object), get!(index)));
                    cold_path();
                    keep_apart();
                    let (object, index) = (get!(object), get!(index));
                    if let Some(text) = object.as_string() {
                        try_set!(
                            dst,
                            position(index).and_then(|at| text.ascii_at(at)).map(char::from)
                        );
                    } else if let Some(table) = object.as_table() {
                        try_set!(dst, quick::get_entry(context, cursor.code(), table, index));
                    }
                }
                Op::GetElement { dst, object, index } => {
                    try_set!(
                        dst,
                        get!(object).as_array().and_then(|array| array.get(index as usize))
                    );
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
                    cold_path();
                    keep_apart();
                    if let Some(table) = get!(object).as_table()
                        && quick::set_entry(context, table, get!(index), get!(src))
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
                    finish!(dst, call::builtin(context, builtin, cursor.window(args)))
                }
                Op::CallWithTwo { dst, a, b, builtin } => {
                    finish!(dst, call::builtin(context, builtin, &side_by_side([get!(a), get!(b)])))
                }
                Op::Length { of, dst, a, builtin } => {
                    shortcut!(dst, builtin, [a], quick::length(a, of))
                }
                Op::SquareRoot { dst, a, builtin } => {
                    shortcut!(dst, builtin, [a], a.as_float().map(f64::sqrt))
                }
                Op::Floor { dst, a, builtin } => shortcut!(dst, builtin, [a], quick::floor(a)),
                Op::Absolute { dst, a, builtin } => {
                    try_set!(dst, get!(a).as_int().map(i64::wrapping_abs));
                    shortcut!(dst, builtin, [a], a.as_float().map(f64::abs))
                }
                Op::Least { dst, a, b, builtin } => {
                    shortcut!(dst, builtin, [a, b], quick::lesser_first(a, b).map(|pair| pair[0]))
                }
                Op::Greatest { dst, a, b, builtin } => {
                    shortcut!(dst, builtin, [a, b], quick::lesser_first(a, b).map(|pair| pair[1]))
                }
                Op::Element { dst, a, b, builtin } => {
                    shortcut!(dst, builtin, [a, b], quick::element(a, b))
                }
                Op::CharCode { dst, a, b, builtin } => {
                    shortcut!(dst, builtin, [a, b], quick::char_code(a, b))
                }
                Op::Push { dst, a, b, builtin } => {
                    shortcut!(dst, builtin, [a, b], quick::push(context, a, b))
                }
                Op::Unary { function, dst, a, builtin } => {
                    shortcut!(dst, builtin, [a], quick::unary(context.language, function, a))
                }
                Op::RequireSet { dst, a, builtin, name } => {
                    try_set!(dst, Some(get!(a)).filter(|value| !value.is_nil()));
                    cold_path();
                    let name = string!(name).map_or(Value::NIL, Value::from);
                    finish!(
                        dst,
                        call::builtin_apart(context, builtin, &side_by_side([get!(a), name]))
                    )
                }
                Op::KeepType { dst, a, b, builtin, name } => {
                    try_set!(dst, Some(get!(a)).filter(|new| new.has_type_of(get!(b))));
                    cold_path();
                    let name = string!(name).map_or(Value::NIL, Value::from);
                    finish!(
                        dst,
                        call::builtin_apart(
                            context,
                            builtin,
                            &side_by_side([get!(a), get!(b), name])
                        )
                    )
                }
                Op::WithElement { dst, index, src, array, builtin } => {
                    shortcut!(
                        dst,
                        builtin,
                        [index, src, array],
                        quick::with_element(context, array, index, src)
                    )
                }
                Op::CallHost { dst, args, host } => {
                    finish!(dst, call::host(context, host, cursor.window(args)))
                }
                Op::Control { control: Control::Yield, dst, .. } => {
                    cursor.set(dst, Value::NIL);
                    break Ok(Some(Exit::Wait(1)));
                }
                Op::Control { control: Control::Wait, dst, args } => {
                    if let Some(ticks @ 1..) =
                        cursor.window(args).first().and_then(|ticks| ticks.as_int())
                    {
                        cursor.set(dst, Value::NIL);
                        break Ok(Some(Exit::Wait((ticks as u64).min(call::LONGEST_WAIT))));
                    }
                }
                Op::Return { src } => give!(get!(src)),
                Op::ReturnNil {} => give!(Value::NIL),
                // Naming these, rather than `_`, spares every instruction a test of its range.
                Op::LoadHost { .. }
                | Op::Difficulty { .. }
                | Op::NoArm { .. }
                | Op::JumpIfSharedIsSet { .. }
                | Op::Arithmetic { .. }
                | Op::JumpIfType { .. }
                | Op::Loop { .. }
                | Op::RangeStart { .. }
                | Op::EachStart { .. }
                | Op::EachNext { .. }
                | Op::EachPair { .. }
                | Op::CloseGenerator { .. }
                | Op::ExtendArray { .. }
                | Op::NewRange { .. }
                | Op::Format { .. }
                | Op::Slice { .. }
                | Op::RejectVector { .. }
                | Op::Control { .. }
                | Op::Yield { .. }
                | Op::FinishGenerator {}
                | Op::EnterCleanup { .. }
                | Op::LeaveCleanup { .. }
                | Op::Enter { .. }
                | Op::Halt {} => keep_apart(),
            }
            cold_path();
            break Ok(None);
        }
    };
    cursor.finish();
    stop
}
