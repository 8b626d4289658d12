//! Decides what becomes of each suspended task and generator.
//!
//! A task goes on at the same wait in the new code. If the edit touched code that it has left
//! behind, or removed its wait, it is cancelled, with the tasks it started, and starts again at the
//! next tick. A task that had failed starts again too. One that cannot start again runs on in the
//! old code if it only lacks an argument, and is cancelled if its function is gone.
//!
//! Every frame is moved before any script code runs. The cleanup of cancelled tasks runs next, and
//! the catch-ups last.

use gc_arena::Gc;
use nh_compiler::bytecode::Atom;
use nh_compiler::language::FunctionKind;

use super::arguments::follow_parameters;
use super::catch_up::{CatchUp, Excerpts};
use super::frames::{Mover, Plan};
use super::landing::Landings;
use super::{Reload, Restart};
use crate::ScriptId;
use crate::heap::{Cancellation, Code, Fiber, Task, TaskId, Value, View};
use crate::vm::closures::update_closure;
use crate::vm::reach::all_of_script;
use crate::vm::{Bridge, Context, Entry, Part, Tasks, Vm, take_apart};

/// Moves or restarts the script's tasks, and moves its generators. Tasks started after `last_old`
/// were started by the new code, and are left alone.
pub(super) fn migrate(vm: &mut Vm, script: ScriptId, last_old: TaskId, report: &mut Reload) {
    let catch_ups = vm.enter(script, |context, tasks| {
        context.unmetered(|context| move_all(context, tasks, last_old, report))
    });
    vm.drive(script);
    for catch_up in catch_ups {
        let Err(error) = catch_up.run(vm, script) else { continue };
        let reason = format!("working out a value that is new to it failed: {}", error.message());
        vm.enter(script, |context, tasks| {
            match catch_up.task(tasks).filter(|task| !task.has_ended()) {
                Some(task) => {
                    report.tasks_kept = report.tasks_kept.saturating_sub(1);
                    restart(context, tasks, task, reason, report);
                }
                None => tasks.reports.add(script, error),
            }
        });
        vm.drive(script);
    }
    vm.edit(|_, world| world.scratch.clear());
    report.name_each_function_once();
}

/// Moves or restarts each old task, and then moves the script's other generators. It runs no script
/// code, and gives the catch-ups that the moved frames need.
fn move_all<'gc>(
    context: &mut Context<'_, 'gc>,
    tasks: &mut Tasks<'_, 'gc>,
    last_old: TaskId,
    report: &mut Reload,
) -> Vec<CatchUp> {
    let mut all = [tasks.scheduler.tasks(), std::mem::take(tasks.failed)].concat();
    all.sort_by_key(|task| task.id);
    let (mc, module, mut landings) =
        (context.heap.mc, Gc::as_ref(context.module), Landings::default());
    landings.renames.0.extend(
        module
            .layout
            .borrow()
            .functions
            .renamed()
            .map(|(was, is)| (Atom::function(was), Atom::function(is))),
    );
    let (mut mover, mut excerpts, mut catch_ups) =
        (Mover { context, landings }, Excerpts::default(), Vec::new());
    let mut carry_out = |context: &Context<'_, 'gc>,
                         scratch: &mut _,
                         task,
                         mut plan: Plan<'gc>,
                         report: &mut Reload| {
        plan.move_generators(context);
        report.outdated.append(&mut plan.outdated);
        catch_ups.extend(
            plan.unfilled
                .into_iter()
                .filter_map(|slot| CatchUp::new(context, scratch, &mut excerpts, task, slot)),
        );
    };
    for task in all.into_iter().filter(|task| task.id <= last_old) {
        let (mut plan, is_cleaning_up) =
            (Plan::default(), task.cancellation.get() != Cancellation::None);
        mover.follow_start(task);
        let moved = match &*task.fiber(mc) {
            Some(_) if task.awaits_reload.get() => Err("it had failed".to_owned()),
            Some(fiber) if task.cancellation.get() != Cancellation::Requested => {
                mover.task(fiber, &mut plan)
            }
            _ => continue,
        };
        match moved {
            Ok(mut fiber) => {
                fiber.awaited = task.fiber(mc).take().and_then(|old| old.awaited);
                *task.fiber(mc) = Some(fiber);
                carry_out(mover.context, &mut *tasks.scratch, Some(task), plan, report);
                report.tasks_kept += usize::from(!is_cleaning_up);
            }
            Err(_) if is_cleaning_up => {}
            Err(reason) => restart(mover.context, tasks, task, reason, report),
        }
    }
    if module.codes.iter().any(|code| code.chunk.kind == FunctionKind::Generator) {
        for generator in
            all_of_script(mover.context, tasks).into_iter().filter_map(Value::as_generator)
        {
            let mut plan = Plan::default();
            match mover.generators_in(&[generator.into()], true, &mut plan) {
                Ok(()) => carry_out(mover.context, &mut *tasks.scratch, None, plan, report),
                Err(_) => report.outdated.push(generator.code().chunk.signature.name().to_owned()),
            }
        }
    }
    catch_ups
}

/// Starts a task again at the next tick, under the same handle, and cancels the tasks that it
/// started. One that cannot start again is left in its old code or cancelled. `report` says which
/// happened.
fn restart<'gc>(
    context: &mut Context<'_, 'gc>,
    tasks: &mut Tasks<'_, 'gc>,
    task: Task<'gc>,
    reason: String,
    report: &mut Reload,
) {
    let mc = context.heap.mc;
    let Some(mut stack) = task.fiber(mc).as_ref().map(take_apart) else { return };
    let has_arguments = follow_parameters(context, &mut stack);
    let Some(Part::Call { parts, realm, .. }) = stack.first() else { return };
    let (name, can_start) = entry_point(context, parts);
    // Only the frames of plain functions can stay in the old code, since a closure or a generator
    // may have been updated apart from its frame.
    let can_stay = |part: &Part<'_>| !matches!(part, Part::Frame(frame) if !frame.callee.is_nil());
    if !has_arguments && !task.awaits_reload.get() && stack.iter().all(can_stay) {
        // Its function is still there, so running on loses less than ending it.
        report.tasks_kept += 1;
        return report.outdated.push(name);
    } else if !(has_arguments && can_start) {
        report.cancelled.push(name);
        return tasks.cancel(context, task);
    }
    report.restarted.push(Restart { function: name, reason });

    let mut fresh =
        Fiber::new(&context.heap, context.bridge, *realm, Bridge::room_for(parts.len()));
    Bridge::load(&mut fresh, parts, Entry::Task);
    let old = task.fiber(mc).replace(fresh);
    let descendants = task.with_descendants().into_iter().filter(|&other| other != task);
    if task.awaits_reload.replace(false) {
        context.state.count_task_in();
    } else if let Some(old) = old {
        // The handle stays with the new run, so the old one unwinds as a task of its own.
        let unwinding = context.state.new_task(&context.heap, old, false);
        tasks.active.push(unwinding);
        tasks.cancel_alone(mc, unwinding);
    }
    tasks.scheduler.hasten(mc, task, context.state.tick);
    descendants.for_each(|other| tasks.cancel_alone(mc, other));
}

/// The name of a task's function, and whether it still takes the task's arguments.
fn entry_point<'gc>(context: &mut Context<'_, 'gc>, parts: &[Value<'gc>]) -> (String, bool) {
    let describe = |code: Gc<'gc, Code<'gc>>| {
        let signature = &code.chunk.signature;
        (signature.name().to_owned(), signature.arity.allows(parts.len() - 1))
    };
    let here = context.stamp.script();
    match parts[0].view() {
        View::Function(script, slot) if script == here => {
            match context.functions.get(slot.0 as usize) {
                Some(&Some(code)) => describe(code),
                _ => (context.module.layout.borrow().functions.name(slot.0).to_owned(), false),
            }
        }
        View::Closure(closure) if closure.stamp().script() == here => {
            update_closure(context, closure);
            describe(closure.code())
        }
        _ => ("a function of another script".to_owned(), true),
    }
}
