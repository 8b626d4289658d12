//! Shortens the sleep of a task whose wait an edit has shortened.
//!
//! The wait's argument is worked out again, in the new code, and the task sleeps for no longer than
//! that. Scripts often wait through a helper, such as Danmakufu's `function wait(n) { loop (n) { yield; } }`.
//! The argument is then the one that the helper is called with.

use gc_arena::Gc;
use nh_compiler::bytecode::{Atom, LineKind, Op, Reg};
use nh_compiler::catalogue::Control;
use nh_compiler::language::Hidden;

use super::catch_up::Excerpts;
use crate::ScriptId;
use crate::heap::{Closure, Task, Value};
use crate::vm::{Activation, Context, Part, Vm, take_apart};

/// What holds the time that a task has left to sleep.
#[derive(Clone, Copy)]
enum Clock {
    Scheduler,
    /// The top frame's loop, whose counter is in the register below this one, its limit.
    Loop(Reg),
}

/// Looks at every sleeping task of the script. With `reads_globals`, an argument may name globals;
/// otherwise those are taken to have been changed by play, which shortens no sleep.
pub(super) fn shorten(vm: &mut Vm, script: ScriptId, reads_globals: bool) {
    // For each task, the scratch stack gets the task and then the call that gives its argument.
    let sleepers: Vec<_> = vm.enter(script, |context, tasks| {
        let (mut excerpts, all) = (Excerpts::default(), tasks.scheduler.tasks());
        let sleepers = all.into_iter().filter_map(|task| {
            let (clock, call) = sleep_of(context, &mut excerpts, task, reads_globals)?;
            let at = tasks.scratch.len();
            tasks.scratch.extend([task.into()].into_iter().chain(call));
            Some((clock, at..tasks.scratch.len()))
        });
        sleepers.collect()
    });
    for (clock, values) in sleepers {
        vm.enter(script, |context, tasks| {
            let call = tasks.scratch[values.start + 1..values.end].to_vec();
            tasks.begin_call(context, &call);
        });
        if vm.finish_call(script).is_err() {
            continue;
        }
        vm.enter(script, |context, tasks| {
            let ticks = tasks.caller.result().as_number()?.whole_ticks().max(1);
            let (mc, now, task) =
                (context.heap.mc, context.state.tick, tasks.scratch[values.start].as_task()?);
            match clock {
                Clock::Scheduler if task.due()? - now > ticks => {
                    tasks.scheduler.hasten(mc, task, now, ticks)
                }
                Clock::Scheduler => {}
                Clock::Loop(limit) => {
                    let mut fiber = task.fiber(mc);
                    let fiber = fiber.as_mut()?;
                    let counter = fiber.get(Reg::new(limit.index().checked_sub(1)?)).as_int()?;
                    let end =
                        counter.saturating_add_unsigned(ticks).min(fiber.get(limit).as_int()?);
                    fiber.set(limit, end);
                }
            }
            Some(())
        });
    }
    vm.edit(|_, world| world.scratch.clear());
}

/// What times a sleeping task, and the call that gives the length of its wait.
fn sleep_of<'gc>(
    context: &Context<'_, 'gc>,
    excerpts: &mut Excerpts<'gc>,
    task: Task<'gc>,
    reads_globals: bool,
) -> Option<(Clock, Vec<Value<'gc>>)> {
    let left = task.due()? - context.state.tick;
    let stack = take_apart(task.fiber(context.heap.mc).as_ref()?);
    let [.., below, Part::Frame(top)] = &stack[..] else { return None };
    let is_helper = top.code.chunk.signature.arity.most == Some(1);
    let (clock, is_passed_on) = match top.code.op(top.op) {
        Op::Control { control: Control::Wait, args, .. } if left > 1 => {
            (Clock::Scheduler, is_helper && args.first == Reg::new(0))
        }
        Op::Control { control: Control::Yield, .. } if is_helper => {
            (Clock::Loop(counted_pause(top)?), true)
        }
        _ => return None,
    };
    let frame = match below {
        Part::Frame(caller) if is_passed_on => caller,
        _ if is_passed_on => return None,
        _ => top,
    };
    Some((clock, argument(context, excerpts, frame, reads_globals)?))
}

/// If `frame` is in a loop that only yields, once for each of its first parameter's ticks, gives the
/// register of that loop's limit.
fn counted_pause(frame: &Activation<'_>) -> Option<Reg> {
    let (chunk, site) = (&frame.code.chunk, frame.site()?);
    let around = chunk.outline.line(site.line).parent;
    let limit = chunk.map.live(&site).into_iter().rfind(|slot| slot.holds(Hidden::Limit))?;
    let [passes, asked] = [limit.reg.index(), 0].map(|at| frame.registers[at].as_number());
    (limit.line == around
        && chunk.outline.children(around).count() == 1
        && passes?.whole_ticks() == asked?.whole_ticks())
    .then_some(limit.reg)
}

/// The call that works out the one argument of the call that `frame` is in. `None` unless that call is
/// a whole statement of the present code, and its argument has no effects.
fn argument<'gc>(
    context: &Context<'_, 'gc>,
    excerpts: &mut Excerpts<'gc>,
    frame: &Activation<'gc>,
    reads_globals: bool,
) -> Option<Vec<Value<'gc>>> {
    let (chunk, site) = (&Gc::as_ref(frame.code).chunk, frame.site()?);
    let (line, last) = (chunk.outline.line(site.line), chunk.outline.terms_of(site.line).last()?);
    let result = match frame.code.op(frame.op) {
        Op::Control { args, .. } if args.count == 1 => args.first,
        Op::Call { window, .. } if window.count == 2 => window.first.plus(1),
        _ => return None,
    };
    let ops = line.ops.start..site.op;
    let is_harmless = |op: &Op| match op {
        Op::GetGlobal { .. } => reads_globals,
        Op::GetField { .. } | Op::GetIndex { .. } | Op::GetElement { .. } | Op::Element { .. } => {
            reads_globals
        }
        Op::GetShared { .. } | Op::GetCell { .. } | Op::LoadHost { .. } | Op::Length { .. } => {
            false
        }
        Op::SetGlobal { .. } | Op::SetShared { .. } | Op::SetCell { .. } => false,
        Op::SetField { .. } | Op::SetIndex { .. } | Op::Push { .. } | Op::WithElement { .. } => {
            false
        }
        Op::CallBuiltin { .. } | Op::CallWithTwo { .. } => false,
        other => other.result().is_none(),
    };
    let is_whole =
        line.kind == LineKind::Statement && (last.atom, last.span) == (Atom::CALL, site.span);
    let is_current = std::sync::Arc::ptr_eq(&chunk.origin, &context.module.program.0.files);
    if !(is_whole && is_current && chunk.ops_in(&ops).iter().all(is_harmless)) {
        return None;
    }
    let height = line.heights[0];
    let code = excerpts.get(context, frame.code, &ops, (height, Some(result)))?;
    let captures: Vec<_> =
        frame.callee.as_closure().into_iter().flat_map(Closure::captures).collect();
    let callee = Closure::new(&context.heap, code, context.stamp, &captures).into();
    let registers = frame.registers[..height.index()].iter();
    Some(
        [callee]
            .into_iter()
            .chain(registers.map(|&it| if it.is_unset() { Value::NIL } else { it }))
            .collect(),
    )
}
