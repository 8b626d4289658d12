//! Decides what becomes of each suspended task and generator.
//!
//! A task goes on at the same wait in the new code, and one that had failed at the same statement. If
//! `frames` says that it must restart, it is cancelled, with the tasks it started, and starts again at
//! the next tick. So does a failed task whose cleanup has run. One that can neither move nor start again
//! runs on in the old code, or is cancelled if its function is gone.
//!
//! Every frame is moved before any script code runs. The cleanup of cancelled tasks runs next, and
//! the catch-ups last.

use gc_arena::Gc;
use nh_compiler::bytecode::Atom;
use nh_compiler::language::FunctionKind;

use super::arguments::follow_parameters;
use super::catch_up::{CatchUp, Excerpts};
use super::edit::Edit;
use super::frames::Mover;
use super::landing::Landings;
use super::plan::{Plan, Refusal};
use super::{Reload, Restart};
use crate::ScriptId;
use crate::heap::{Cancellation, Code, Fiber, Task, TaskId, Value, View};
use crate::vm::closures::{successor, update_closure};
use crate::vm::reach::all_of_script;
use crate::vm::{Bridge, Context, Entry, Part, Tasks, Vm, take_apart};

/// Moves or restarts the script's tasks, and moves its generators. Tasks started after `last_old`
/// were started by the new code, and are left alone. Gives the tasks that had halted, which stay so
/// until [`resume`].
pub(super) fn migrate(
    vm: &mut Vm,
    script: ScriptId,
    edit: &Edit<'_>,
    last_old: TaskId,
    report: &mut Reload,
) -> Vec<TaskId> {
    let (catch_ups, halted) = vm.enter(script, |context, tasks| {
        let catch_ups =
            context.unmetered(|context| move_all(context, tasks, edit, last_old, report));
        (catch_ups, tasks.failed.iter().map(|task| task.id).filter(|&id| id <= last_old).collect())
    });
    vm.drive(script);
    for catch_up in catch_ups {
        let Err(error) = catch_up.run(vm, script) else { continue };
        let reason = format!("working out a value that is new to it failed: {}", error.message());
        vm.enter(script, |context, tasks| {
            match catch_up.task(tasks).filter(|task| !task.has_ended() || task.awaits_reload.get())
            {
                Some(task) => {
                    report.tasks_kept -= usize::from(!task.has_ended()).min(report.tasks_kept);
                    restart(context, tasks, task, reason, report);
                }
                None => tasks.reports.add(script, error),
            }
        });
        vm.drive(script);
    }
    vm.edit(|_, world| world.scratch.clear());
    halted
}

/// Lets each of the `halted` tasks go on, as far as its next wait.
pub(super) fn resume(vm: &mut Vm, script: ScriptId, halted: &[TaskId], report: &mut Reload) {
    for &id in halted {
        vm.enter(script, |context, tasks| {
            let at = tasks.failed.iter().position(|task| task.id == id)?;
            let task = Some(tasks.failed.remove(at)).filter(|task| task.awaits_reload.get())?;
            let code = task.fiber(context.heap.mc).as_ref()?.code();
            report.resumed.push(code.chunk.signature.name().to_owned());
            tasks.resume(context, task);
            Some(())
        });
        vm.drive(script);
    }
}

/// Moves or restarts each old task, and then moves the script's other generators. It runs no script
/// code, and gives the catch-ups that the moved frames need.
fn move_all<'gc>(
    context: &mut Context<'_, 'gc>,
    tasks: &mut Tasks<'_, 'gc>,
    edit: &Edit<'_>,
    last_old: TaskId,
    report: &mut Reload,
) -> Vec<CatchUp> {
    let mut all = [tasks.scheduler.tasks(), tasks.failed.clone()].concat();
    all.sort_by_key(|task| task.id);
    let (mc, module, mut landings) =
        (context.heap.mc, Gc::as_ref(context.module), Landings::default());
    landings.renames = edit.renames.clone();
    landings.renames.0.extend(
        module
            .layout
            .borrow()
            .functions
            .renamed()
            .map(|(was, is)| (Atom::function(was), Atom::function(is))),
    );
    let (mut mover, mut excerpts, mut catch_ups) =
        (Mover { context, landings, occasion: edit.occasion }, Excerpts::default(), Vec::new());
    let mut carry_out = |context: &Context<'_, 'gc>,
                         scratch: &mut _,
                         task,
                         mut plan: Plan<'gc>,
                         report: &mut Reload| {
        plan.move_generators(context);
        report.outdated.append(&mut plan.outdated);
        plan.caveats.retain(|caveat| report.caveats.last() != Some(caveat));
        report.caveats.append(&mut plan.caveats);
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
            Some(fiber) if task.awaits_reload.get() && !fiber.is_halted => {
                Err(Refusal::Restart("it had failed".to_owned()))
            }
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
                report.tasks_kept += usize::from(!is_cleaning_up && !task.has_ended());
            }
            Err(_) if is_cleaning_up => {}
            Err(Refusal::Stay(reason)) if let Some(plan) = stay(mover.context, task, &reason) => {
                carry_out(mover.context, &mut *tasks.scratch, Some(task), plan, report);
                report.tasks_kept += 1;
            }
            Err(Refusal::Stay(reason) | Refusal::Restart(reason)) => {
                restart(mover.context, tasks, task, reason, report)
            }
        }
    }
    tasks.failed.retain(|task| task.awaits_reload.get());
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

/// The plan for a task that runs on in its old code. Only the frames of plain functions can, since a
/// closure or a generator may have been updated apart from its frame.
fn stay<'gc>(context: &mut Context<'_, 'gc>, task: Task<'gc>, reason: &str) -> Option<Plan<'gc>> {
    let stack = take_apart(task.fiber(context.heap.mc).as_ref().filter(|_| !task.has_ended())?);
    let can_stay = |part: &Part<'_>| !matches!(part, Part::Frame(frame) if !frame.callee.is_nil());
    let [_, Part::Frame(own), ..] = &stack[..] else { return None };
    let (mut plan, now) = (Plan::default(), successor(context, &own.code.chunk)?);
    plan.outdate(own, Some(&now.chunk), reason);
    stack.iter().all(can_stay).then_some(plan)
}

/// Starts a task again at the next tick, under the same handle, and cancels the tasks that it
/// started. One that cannot start again is cancelled. `report` says which happened.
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
    if !(has_arguments && can_start) {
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
        tasks.failed.retain(|&other| other != task);
        context.state.count_task_in();
    } else if let Some(old) = old {
        // The handle stays with the new run, so the old one unwinds as a task of its own.
        let unwinding = context.state.new_task(&context.heap, old, false);
        tasks.active.push(unwinding);
        tasks.cancel_alone(mc, unwinding);
    }
    tasks.scheduler.hasten(mc, task, context.state.tick, 1);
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
