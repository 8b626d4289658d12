//! Brings a script into a VM, replaces its code, and takes it out.

use std::collections::HashMap;
use std::rc::Rc;

use nh_compiler::bytecode::DeclarationKind;

use super::edit::{Edit, Occasion, Successor};
use super::{Reload, doubts, globals, set_up, sleep, strings, structs, tasks, unshown};
use crate::heap::{Stamp, TaskId, Value};
use crate::vm::{Budget, Checkpoint, Layout, Random, Realm, Runner, Vm};
use crate::{Error, Program, ScriptId};

/// What a reload does with the script's suspended tasks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TaskPolicy {
    /// Each task moves onto the new code, or starts again if it must.
    MoveOrRestart,
    /// Tasks run on in the code they have, as suits a prompt.
    Leave,
}

/// Makes an instance with no values and no tasks.
pub(crate) fn add(
    vm: &mut Vm,
    program: &Program,
    budget: Rc<Budget>,
    random: Random,
) -> Result<ScriptId, Error> {
    let script = ScriptId::unique();
    let rules = vm.host.languages.rules(program.0.language);
    vm.link((program, budget.of_mod), None, |world, module| {
        let globals = vec![Value::UNSET; module.layout.borrow().globals.len()];
        let (stamp, retired, given) = (Stamp::first(script), HashMap::new(), Vec::new());
        world
            .runners
            .insert(script.into(), Runner::new(script, budget, globals.len(), random, rules));
        world.realms.insert(script.into(), Realm { module, globals, stamp, retired, given });
    })?;
    vm.host.loaded.insert(script);
    vm.prepare(script).map(|()| script)
}

/// Frees a script without running any of its code.
pub(crate) fn remove(vm: &mut Vm, script: ScriptId) {
    for part in vm.read(|world| world.parts_of(script)) {
        (vm.host.on_close)(part);
        remove(vm, part);
    }
    vm.host.scene.iter().for_each(|scene| scene.forget(script));
    vm.host.loaded.remove(&script);
    vm.edit(|_, world| {
        world.runners.remove(&script);
        if let Some(realm) = world.realms.remove(&script) {
            world.release(realm.module);
        }
    });
}

/// Makes an instance, lets `give_starting_values` set some of its globals, and initialises the
/// rest. If either step fails, the instance is unloaded.
pub(crate) fn load(
    vm: &mut Vm,
    program: &Program,
    budget: Rc<Budget>,
    random: Random,
    give_starting_values: impl FnOnce(&mut Vm, ScriptId) -> Result<(), Error>,
) -> Result<ScriptId, Error> {
    let script = add(vm, program, budget, random)?;
    let started =
        vm.check_memory(script).and_then(|()| give_starting_values(vm, script)).and_then(|()| {
            let opened = vm.host.languages.rules(program.0.language).open(vm, script);
            opened.unwrap_or_else(|| {
                globals::initialise(vm, script, program, None, &mut Reload::default())
            })
        });
    match started {
        Ok(()) => Ok(script),
        Err(error) => {
            unload(vm, script);
            Err(error)
        }
    }
}

/// Cancels the script's tasks, whose deferred blocks run as far as their first wait, and frees the
/// script. One that is in the middle of a call to the host is only marked, and is unloaded later.
pub(crate) fn unload(vm: &mut Vm, script: ScriptId) {
    let is_running = |&other: &ScriptId| {
        other == script
            || vm.read(|world| {
                world.runners.get(&other).is_some_and(|it| it.state.part_of == Some(script))
            })
    };
    if vm.interrupted.iter().any(is_running) {
        vm.doomed.push(script);
    } else if vm.prepare(script).is_ok() {
        cancel_tasks_after(vm, script, TaskId::default());
        (vm.host.on_close)(script);
        remove(vm, script);
    }
}

/// Cancels each task of the script that was started after `last_kept`.
pub(crate) fn cancel_tasks_after(vm: &mut Vm, script: ScriptId, last_kept: TaskId) {
    vm.enter(script, |context, tasks| {
        let all = [tasks.scheduler.tasks(), tasks.failed.clone()].concat();
        for task in all.into_iter().filter(|task| task.id > last_kept) {
            tasks.cancel_alone(context.heap.mc, task);
        }
    });
    vm.drive(script);
}

/// Replaces a script's code with `program`. If an initialiser or a struct's default fails, the
/// tasks that the reload started are cancelled, and the old code and data are put back.
pub(crate) fn reload(
    vm: &mut Vm,
    script: ScriptId,
    program: &Program,
    policy: TaskPolicy,
) -> Result<Reload, Error> {
    vm.prepare(script)?;
    if !vm.interrupted.is_empty() {
        return Err(Error::request("a script cannot be reloaded from inside a call")
            .with_help("reload between calls"));
    }
    let (old, last_task, occasion) = vm.enter(script, |context, _| {
        let state = &mut *context.state;
        let is_save = state.restored_at.take() == Some(state.tick);
        let occasion = if is_save { Occasion::Save } else { Occasion::LiveEdit };
        (context.module.program.clone(), state.last_task, occasion)
    });
    if old.has_same_source(program) {
        return Ok(Reload::default());
    } else if !old.0.language.is_akin_to(program.0.language) {
        return Err(Error::request("a script cannot be reloaded as another language")
            .with_help("unload it, and load the new one"));
    }
    let edit = Edit::new(&old.0, &program.0, occasion);
    give_slots(vm, script, program, &edit.rekeyed);
    let of_mod = vm.read(|world| world.realms[&script].module.of_mod);
    vm.link((program, of_mod), Some(script), |world, module| {
        (world.checkpoint, world.is_reloading) = (Some(Checkpoint::new(world, script)), true);
        if let Some(realm) = world.realms.get_mut(&script) {
            realm.globals.resize(module.layout.borrow().globals.len(), Value::UNSET);
            (realm.module, realm.stamp) = (module, realm.stamp.next());
        }
    })
    .inspect_err(|_| give_slots(vm, script, &old, &[]))?;
    let renamed = edit.rekeyed.iter().filter(|(was, is)| was.name != is.name);
    let mut report = Reload {
        changed: true,
        replaced: replaced(&edit),
        renamed: renamed.map(|(was, is)| (was.name.to_string(), is.name.to_string())).collect(),
        ..Reload::default()
    };
    let updated = update_data(vm, script, &edit, program, &mut report);
    if updated.is_err() {
        cancel_tasks_after(vm, script, last_task);
        vm.edit(|mc, world| world.checkpoint.take().map(|saved| saved.restore(mc, world, script)));
        give_slots(vm, script, &old, &[]);
    } else {
        commit(vm, script, &old, program);
        vm.host.scene.iter().for_each(|scene| scene.reloaded(script, program));
        report.edited_strings.extend(strings::edits(&old.0, &program.0));
        if policy == TaskPolicy::MoveOrRestart {
            carry_on(vm, script, &edit, last_task, &mut report);
        }
    }
    vm.edit(|_, world| world.is_reloading = false);
    report.tidy();
    updated.map(|()| report)
}

/// Readies the script's slots for `program`, in which each of `rekeyed` keeps the slot of its old key.
fn give_slots(vm: &mut Vm, script: ScriptId, program: &Program, rekeyed: &[Successor<'_>]) {
    vm.edit(|_, world| {
        let Some(realm) = world.realms.get_mut(&script) else { return };
        let Layout { globals, functions } = &mut *realm.module.layout.borrow_mut();
        functions.reclaim(&program.0);
        globals.reclaim(&program.0);
        for (was, is) in rekeyed {
            let slots = if is.global().is_some() { &mut *globals } else { &mut *functions };
            slots.rename(&was.key, &is.key, &is.name);
        }
        for key in &mut realm.given {
            *key = globals.find(key).map_or(key.as_str(), |slot| globals.key(slot)).into();
        }
    });
}

/// Brings the script's tasks and set-up code up to date, and finds what the edit has left amiss.
fn carry_on(vm: &mut Vm, script: ScriptId, edit: &Edit<'_>, last_old: TaskId, report: &mut Reload) {
    set_up::cancel_failed_attempt(vm, script);
    let halted = tasks::migrate(vm, script, edit, last_old, report);
    if !(report.replaced.is_empty() && report.reset.is_empty()) {
        sleep::shorten(vm, script, !report.reset.is_empty());
    }
    let ran = set_up::run_new_lines(vm, script, edit, report);
    unshown::name_all(vm, script, edit, &ran, report);
    doubts::name_all(vm, script, edit, report);
    tasks::resume(vm, script, &halted, report);
}

/// Brings structs and globals up to date. Structs whose defaults name only constants go first, so
/// that initialisers see their new fields. The others may read globals, so they go last.
fn update_data(
    vm: &mut Vm,
    script: ScriptId,
    edit: &Edit<'_>,
    new: &Program,
    report: &mut Reload,
) -> Result<(), Error> {
    let (first, last): (Vec<_>, Vec<_>) =
        structs::grown(edit.old, edit.new).into_iter().partition(|grown| grown.is_self_contained);
    structs::update(&first, vm, script, report)?;
    globals::initialise(vm, script, new, Some(edit), report)?;
    structs::update(&last, vm, script, report)
}

/// The names of the functions and constants that are in both versions, and were edited.
fn replaced(Edit { old, new, .. }: &Edit<'_>) -> Vec<String> {
    use DeclarationKind::{Constant, Function};
    let edited = new.declarations.iter().filter(|now| {
        match (old.by_key(&now.key).map(|was| &was.kind), &now.kind) {
            (Some(Constant(was)), Constant(now)) => was != now,
            (Some(&Function(was)), &Function(now)) => {
                old.chunk(was).fingerprint != new.chunk(now).fingerprint
            }
            _ => false,
        }
    });
    edited.map(|declaration| declaration.name.to_string()).collect()
}

/// Lets go of the checkpoint and the old code. It remembers the initialisers of the globals that
/// were removed, so that one which comes back unedited keeps its value.
fn commit(vm: &mut Vm, script: ScriptId, old: &Program, new: &Program) {
    let is_global =
        |key: &str| new.0.by_key(key).is_some_and(|d| matches!(d.kind, DeclarationKind::Global(_)));
    vm.edit(|_, world| {
        if let Some(checkpoint) = world.checkpoint.take() {
            world.release(checkpoint.module);
        }
        if let Some(runner) = world.runners.get_mut(&script) {
            runner.state.warned.clear();
            runner.state.progress.iter_mut().for_each(|progress| progress.has_stalled = false);
        }
        let Some(realm) = world.realms.get_mut(&script) else { return };
        realm.retired.retain(|key, _| !is_global(key));
        for declaration in
            old.0.declarations.iter().filter(|declaration| !is_global(&declaration.key))
        {
            if let DeclarationKind::Global(global) = &declaration.kind {
                realm.retired.insert(declaration.key.clone(), global.initialiser.clone());
            }
        }
    });
}
