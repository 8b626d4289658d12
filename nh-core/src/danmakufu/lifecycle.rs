//! The life of a script: its top level, its opening blocks, `@MainLoop` and `@Finalize`.
//!
//! These all run on the main coroutine, which is the host's own call. It never waits for a later
//! frame: a `yield` there runs one round of the script's tasks, and then goes on.

use nh_compiler::bytecode::FunctionSlot;
use nh_compiler::language::{EventBlock, TOP_LEVEL};

use crate::heap::{TaskId, Value};
use crate::vm::{Phase, Progress, Vm};
use crate::{Error, ErrorKind, Limit, Program, ScriptId, reload};

/// How far the script has got through its blocks. `None` if it is not loaded or has not begun.
pub(crate) fn progress(vm: &Vm, script: ScriptId) -> Option<Progress> {
    vm.read(|world| world.runners.get(&script)?.state.progress)
}

pub(super) fn update(vm: &mut Vm, script: ScriptId, change: impl FnOnce(&mut Progress)) {
    vm.edit(|_, world| world.runners.get_mut(&script)?.state.progress.as_mut().map(change));
}

/// Runs the script's function or block `name` to its end. Gives `false` if the script has none of
/// that name.
pub(super) fn call(vm: &mut Vm, script: ScriptId, name: &str) -> Result<bool, Error> {
    let was_in_block = vm.enter(script, |context, tasks| {
        let id = context.module.program.0.exports.get(name).copied()?;
        tasks
            .begin_call(context, &[Value::function(script, FunctionSlot(context.module.slot(id)))]);
        Some(std::mem::replace(&mut context.state.is_in_block, true))
    });
    let Some(was_in_block) = was_in_block else { return Ok(false) };
    let finished = vm.finish_call(script);
    vm.edit(|_, world| {
        world.runners.get_mut(&script).map(|it| it.state.is_in_block = was_in_block)
    });
    finished.map(|()| true)
}

/// Gives a new script its number, and its globals their empty values.
pub(super) fn number(vm: &mut Vm, script: ScriptId, number: f64) {
    vm.enter(script, |context, _| {
        let phase = Phase::Loading;
        context.state.progress =
            Some(Progress { number, phase, is_closing: false, has_stalled: false });
        let unset = context.globals.iter_mut().filter(|global| global.is_unset());
        unset.for_each(|global| *global = Value::NIL);
    });
}

/// Runs a script that has just been made as far as its first frame. Only an error at the top level
/// keeps it from loading.
pub(super) fn begin(vm: &mut Vm, script: ScriptId) -> Result<(), Error> {
    number(vm, script, (vm.scripts_loaded + 1) as f64);
    vm.host.scene.clone().inspect(|scene| scene.begin(vm, script));
    call(vm, script, TOP_LEVEL)?;
    let opened = open(vm, script);
    settle(vm, script, opened);
    Ok(())
}

/// If a block has failed, reports the error and stalls the script until a reload.
pub(super) fn settle(vm: &mut Vm, script: ScriptId, outcome: Result<(), Error>) {
    if let Err(error) = outcome {
        vm.reports.add(script, error);
        update(vm, script, |progress| progress.has_stalled = true);
    }
}

/// Runs whichever of `@Loading`, the opening events and `@Initialize` the script has not yet
/// finished.
pub(super) fn open(vm: &mut Vm, script: ScriptId) -> Result<(), Error> {
    let is_part = vm.read(|world| world.runners[&script].state.part_of.is_some());
    let scene = vm.host.scene.clone().filter(|_| !is_part);
    loop {
        let next = match progress(vm, script).filter(|now| !now.has_stalled).map(|now| now.phase) {
            Some(Phase::Loading) => {
                reload::set_up(vm, script, |vm| call(vm, script, EventBlock::Loading.name()))?;
                if is_part { Phase::Waiting } else { Phase::Answering }
            }
            Some(Phase::Answering) => {
                scene.iter().for_each(|scene| scene.ask(vm, script));
                if progress(vm, script).is_some_and(|now| now.has_stalled) {
                    Phase::Answering
                } else {
                    Phase::Initialising
                }
            }
            Some(Phase::Initialising) => {
                reload::set_up(vm, script, |vm| call(vm, script, EventBlock::Initialize.name()))?;
                Phase::Playing
            }
            _ => return Ok(()),
        };
        update(vm, script, |progress| progress.phase = next);
        scene.iter().filter(|_| next == Phase::Playing).for_each(|scene| scene.opened(vm, script));
    }
}

/// Whether a script in `phase` has run the opening block `name` to its end, and plays on.
pub(super) fn has_finished(phase: Phase, name: &str) -> bool {
    match phase {
        Phase::Loading => name == TOP_LEVEL,
        Phase::Answering | Phase::Waiting | Phase::Initialising => {
            name != EventBlock::Initialize.name()
        }
        Phase::Playing => true,
        Phase::Ended => false,
    }
}

/// Runs one frame of a prepared script, without its parts.
pub(crate) fn tick(vm: &mut Vm, script: ScriptId) {
    if progress(vm, script).is_some_and(|now| !now.has_stalled && now.phase != Phase::Ended) {
        let outcome = open(vm, script).and_then(|()| frame(vm, script));
        settle(vm, script, outcome);
    }
}

/// Ends a script that is closing, with `@Finalize`. For any other, runs
/// `@MainLoop`, or one round of its tasks if it has no such block.
fn frame(vm: &mut Vm, script: ScriptId) -> Result<(), Error> {
    let Some(now) =
        progress(vm, script).filter(|now| now.phase == Phase::Playing && !now.has_stalled)
    else {
        return Ok(());
    };
    if now.is_closing {
        let finalised = call(vm, script, EventBlock::Finalize.name());
        reload::cancel_tasks_after(vm, script, TaskId::default());
        update(vm, script, |progress| progress.phase = Phase::Ended);
        (vm.host.on_close)(script);
        return finalised.map(drop);
    }
    if !call(vm, script, EventBlock::MainLoop.name())? {
        vm.run_due_tasks(script);
    }
    Ok(())
}

/// Whether a later tick would run any of the script's blocks. `None` if none ever will, and its
/// tasks stand still too.
pub(super) fn has_blocks_to_run(progress: Progress, program: &Program) -> Option<bool> {
    let runs = progress.is_closing
        || progress.phase != Phase::Playing
        || program.has_function(EventBlock::MainLoop.name());
    (!progress.has_stalled && progress.phase != Phase::Ended).then_some(runs)
}

/// Puts the advice of a limit in Danmakufu's words.
pub(super) fn reword(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Limit(Limit::Tasks) => {
            error.with_help("let tasks end: leave their loops once `Obj_IsDeleted` is true")
        }
        _ => error,
    }
}
