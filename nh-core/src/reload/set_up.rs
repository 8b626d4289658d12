//! Set-up code, which runs once: `game_init`, and the opening blocks of Danmakufu script.
//!
//! A line that an edit adds there is run by the reload if it sets a global that no code set before,
//! or starts one more task. So is a new line that goes on to use such a global. The line must stand
//! alone: it may not wait, return, read a local other than a constant, or assign any other global.
//!
//! Set-up code that has failed is run again from its start, so the reload first cancels the tasks that
//! it had started.

use std::collections::HashSet;

use nh_compiler::bytecode::{
    Chunk, ChunkId, DeclarationKind, Fill, LineId, LineKind, Op, Operand, ProgramData, SymbolId,
};
use nh_compiler::catalogue::Control;
use nh_compiler::language::FunctionKind;

use super::Reload;
use super::catch_up::Excerpts;
use super::edit::{Diff, Edit};
use crate::heap::{Closure, Task, TaskId, Value};
use crate::vm::Vm;
use crate::{Error, ScriptId};

/// Runs a script's set-up code through `call`, and remembers the tasks that it started if it fails.
pub(crate) fn set_up<T>(
    vm: &mut Vm,
    script: ScriptId,
    call: impl FnOnce(&mut Vm) -> Result<T, Error>,
) -> Result<T, Error> {
    let next_task =
        |vm: &Vm| vm.read(|world| Some(TaskId(world.runners.get(&script)?.state.last_task.0 + 1)));
    cancel_failed_attempt(vm, script);
    let (first, outcome, end) = (next_task(vm), call(vm), next_task(vm));
    vm.edit(|_, world| {
        if let Some(runner) = world.runners.get_mut(&script) {
            let tasks = first.zip(end).map(|(first, end)| first..end);
            runner.state.failed_set_up = tasks.filter(|_| outcome.is_err());
        }
    });
    outcome
}

/// Cancels the tasks that set-up code started before it failed, with all that those have started.
pub(super) fn cancel_failed_attempt(vm: &mut Vm, script: ScriptId) {
    let started = vm.read(|world| world.runners.get(&script)?.state.failed_set_up.clone());
    let Some(started) = started.filter(|tasks| !tasks.is_empty() && vm.interrupted.is_empty())
    else {
        return;
    };
    vm.enter(script, |context, tasks| {
        let is_theirs = |&task: &Task<'_>| {
            std::iter::successors(Some(task), |task| task.parent())
                .any(|it| started.contains(&it.id))
        };
        let all = [tasks.scheduler.tasks(), tasks.failed.clone()].concat();
        let theirs: Vec<_> = all.into_iter().filter(is_theirs).collect();
        theirs.into_iter().for_each(|task| tasks.cancel_alone(context.heap.mc, task));
    });
    vm.drive(script);
}

/// A line of one of the new version's functions.
pub(super) type LineOf = (ChunkId, LineId);

/// Runs the new lines of set-up code that can stand alone, and gives every line that they hold.
pub(super) fn run_new_lines(
    vm: &mut Vm,
    script: ScriptId,
    edit: &Edit<'_>,
    report: &mut Reload,
) -> HashSet<LineOf> {
    let (mut ran, mut filled) = (HashSet::new(), HashSet::new());
    let Some(rules) = vm.rules_of(script) else { return ran };
    for name in rules.set_up_functions() {
        let has_finished = vm.read(|world| rules.has_finished(&world.runners[&script].state, name));
        let declaration = edit.new.exports.get(name).map(|&id| edit.new.declaration(id));
        let Some(declaration) = declaration.filter(|_| has_finished) else { continue };
        let (Some(versions), &DeclarationKind::Function(id)) =
            (edit.versions(declaration), &declaration.kind)
        else {
            continue;
        };
        let diff = Diff::new(versions, &edit.renames);
        for line in added_statements(&diff) {
            let Some(uses) = Uses::of(edit, diff.new, line) else { continue };
            let is_inserted =
                || diff.lines.removed().all(|was| !diff.lines.gap(was).contains(&line));
            let is_wanted = !uses.sets.is_empty()
                || uses.starts_another_task
                || uses.reads.iter().any(|global| filled.contains(global)) && is_inserted();
            if is_wanted && run(vm, script, (id, line)).is_some() {
                filled.extend(uses.sets);
                ran.extend((line.0..diff.new.outline.line(line).end.0).map(|at| (id, LineId(at))));
                let at = diff.locate(line);
                report.ran.push((at.file.path().to_owned(), at.line()));
            }
        }
    }
    report.ran.dedup();
    ran
}

/// The new statements that a call of the function always comes to, in order.
fn added_statements(diff: &Diff<'_>) -> Vec<LineId> {
    let outline = &diff.new.outline;
    let is_plain =
        |&line: &LineId| outline.line(line).kind == LineKind::Block && !diff.lines.is_new(line);
    let is_reached = |line: LineId| outline.path_to(outline.line(line).parent).iter().all(is_plain);
    // A line that has only changed places has already run.
    let has_moved = |line: LineId| {
        let atoms = |chunk: &Chunk, line| {
            let end = chunk.outline.line(line).end;
            let terms = (line.0..end.0).flat_map(|at| chunk.outline.terms_of(LineId(at)));
            terms.map(|term| term.atom).collect::<Vec<_>>()
        };
        diff.lines.removed().any(|was| atoms(diff.old, was) == atoms(diff.new, line))
    };
    diff.new_lines()
        .filter(|&line| diff.lines.is_new(line) && is_reached(line) && !has_moved(line))
        .collect()
}

/// Whether a line is a part of a global's declaration. Danmakufu's top level holds those, but a reload
/// deals with them as initialisers.
pub(super) fn declares_global(program: &ProgramData, chunk: &Chunk, line: LineId) -> bool {
    let Some(&outermost) = chunk.outline.path_to(line).get(1) else { return false };
    let statement = chunk.outline.line(outermost);
    let Some(Op::SetGlobal { global, .. }) = chunk.ops_in(&statement.ops).last() else {
        return false;
    };
    let (declared, here) =
        (&program.declaration(SymbolId(global.0)).location, chunk.file.locate(statement.span));
    (declared.span, declared.file.path()) == (here.span, here.file.path())
}

/// What a statement that can stand alone does.
#[derive(Default)]
struct Uses {
    /// The globals that it assigns, none of which the old code did.
    sets: Vec<SymbolId>,
    reads: Vec<SymbolId>,
    /// Whether it starts a task of which the new version starts more than the old one did.
    starts_another_task: bool,
}

impl Uses {
    /// `None` if the statement cannot stand alone.
    fn of(edit: &Edit<'_>, chunk: &Chunk, id: LineId) -> Option<Self> {
        let (line, mut uses) = (chunk.outline.line(id), Self::default());
        let has_handler =
            chunk.handlers.iter().any(|handler| line.ops.contains(&handler.ops.start));
        let locals = chunk.map.live(&chunk.outline.start_of(id));
        let is_constant =
            |fill: &Fill| matches!(fill, Fill::Latest(ops) if chunk.constant(ops).is_some());
        let unknown: Vec<_> = locals.iter().filter(|slot| !is_constant(&slot.fill)).collect();
        let mut stands_alone = !has_handler
            && line.heights[0] == line.heights[1]
            && !declares_global(edit.new, chunk, id);
        for &(mut op) in chunk.ops_in(&line.ops) {
            match op {
                Op::SetGlobal { global, .. } => {
                    let now = edit.new.declaration(SymbolId(global.0));
                    let before = edit.predecessor(now).and_then(|was| was.global());
                    stands_alone &= before.is_none_or(|global| !global.assigned);
                    uses.sets.push(SymbolId(global.0));
                }
                Op::GetGlobal { global, .. } => uses.reads.push(SymbolId(global.0)),
                Op::Call { function, .. } => {
                    let now = edit.new.declaration(SymbolId(function.0));
                    let before = edit.predecessor(now).map_or(0, |was| starts(edit.old, &was.key));
                    uses.starts_another_task |= starts(edit.new, &now.key) > before;
                }
                Op::NewClosure { lambda, .. } => {
                    let is_task = |program: &ProgramData, id: ChunkId| {
                        program.chunk(id).kind == FunctionKind::Task
                    };
                    let count = |program: &ProgramData| {
                        program
                            .chunks
                            .iter()
                            .flat_map(|it| &it.lambdas)
                            .filter(|&&id| is_task(program, id))
                            .count()
                    };
                    uses.starts_another_task |= is_task(edit.new, chunk.lambdas[lambda.0 as usize])
                        && count(edit.new) > count(edit.old);
                }
                Op::Control { control: Control::Wait | Control::Yield | Control::Join, .. }
                | Op::Return { .. }
                | Op::ReturnNil {}
                | Op::SetShared { .. } => stands_alone = false,
                _ => {}
            }
            op.for_each_operand(|operand| {
                if let Operand::Registers(window) = operand {
                    let named =
                        window.first.index()..window.first.index() + usize::from(window.count);
                    stands_alone &= !unknown.iter().any(|slot| named.contains(&slot.reg.index()));
                }
            });
        }
        stands_alone.then_some(uses)
    }
}

/// How many calls in `program` start the task function with this key.
fn starts(program: &ProgramData, key: &str) -> usize {
    let is_task = |id: &&SymbolId| {
        program.function(program.declaration(**id)).is_some_and(|it| it.kind == FunctionKind::Task)
    };
    let Some(id) = program.keys.get(key).filter(is_task) else { return 0 };
    let ops = program.chunks.iter().flat_map(|chunk| &chunk.ops);
    ops.filter(|op| matches!(op, Op::Call { function, .. } if function.0 == id.0)).count()
}

/// Runs one statement. An error in it is among the VM's. `None` if it could not be cut out.
fn run(vm: &mut Vm, script: ScriptId, (chunk, id): LineOf) -> Option<()> {
    vm.enter(script, |context, tasks| {
        let code = context.module.codes[chunk.0 as usize];
        let (outline, map) = (&code.chunk.outline, &code.chunk.map);
        let site = outline.start_of(id);
        let excerpt =
            Excerpts::default().get(context, code, &outline.line(id).ops, (site.height, None))?;
        let mut call = vec![Value::NIL; 1 + site.height.index()];
        call[0] = Closure::new(&context.heap, excerpt, context.stamp, &[]).into();
        for slot in map.live(&site) {
            call[1 + slot.reg.index()] =
                code.plain_fill(slot, true).filter(|it| !it.is_unset()).unwrap_or(Value::NIL);
        }
        tasks.begin_call(context, &call);
        Some(())
    })?;
    if let Err(error) = vm.finish_call(script) {
        vm.reports.add(script, error);
    }
    Some(())
}
