//! Brings a script into a machine, replaces its code, and takes it out.

use std::collections::HashMap;

use super::checkpoint::Checkpoint;
use super::{Reload, globals, tasks};
use crate::bytecode::{DeclarationKind, ProgramData};
use crate::heap::{ScriptId, Stamp, TaskId, Value};
use crate::stdlib::Random;
use crate::vm::{Machine, Realm, Runner};
use crate::{Error, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TaskPolicy {
    MoveOrRestart,
    /// Tasks run on in the code they have, as suits a prompt.
    Leave,
}

pub(crate) fn load(
    machine: &mut Machine,
    program: &Program,
    random: Random,
) -> Result<ScriptId, Error> {
    let (script, account) = (ScriptId::unique(), machine.new_account());
    machine.link(program, None, |world, module| {
        let globals = vec![Value::UNSET; module.layout.borrow().globals.len()];
        world.realms.insert(
            script,
            Realm { module, globals, stamp: Stamp::first(script), retired: HashMap::new() },
        );
        world.runners.insert(script, Runner::new(script, account, random));
    })?;
    machine.prepare(script)?;
    match globals::initialise(machine, script, program, None, &mut Reload::default()) {
        Ok(()) => Ok(script),
        Err(error) => {
            unload(machine, script);
            Err(error)
        }
    }
}

/// Cancels the script's tasks, whose deferred blocks run as far as their first wait, and frees it.
pub(crate) fn unload(machine: &mut Machine, script: ScriptId) {
    if machine.prepare(script).is_ok() {
        cancel_tasks_after(machine, script, TaskId::default());
        machine.edit(|_, world| {
            world.runners.remove(&script);
            if let Some(realm) = world.realms.remove(&script) {
                world.release(realm.module);
            }
        });
    }
}

fn cancel_tasks_after(machine: &mut Machine, script: ScriptId, last_kept: TaskId) {
    machine.enter(script, |context, tasks| {
        let all = [tasks.scheduler.tasks(), tasks.failed.clone()].concat();
        for task in all.into_iter().filter(|task| task.id > last_kept) {
            tasks.cancel_alone(context.heap.mc, task);
        }
    });
    machine.drive(script);
}

pub(crate) fn reload(
    machine: &mut Machine,
    script: ScriptId,
    program: &Program,
    policy: TaskPolicy,
) -> Result<Reload, Error> {
    machine.prepare(script)?;
    let (old, last_task) = machine.read(|world| {
        (world.realms[&script].module.program.clone(), world.runners[&script].state.last_task)
    });
    if old.has_same_source(program) {
        return Ok(Reload::default());
    }
    machine.link(program, Some(script), |world, module| {
        world.checkpoint = Some(Checkpoint::new(world, script));
        if let Some(realm) = world.realms.get_mut(&script) {
            realm.globals.resize(module.layout.borrow().globals.len(), Value::UNSET);
            (realm.module, realm.stamp) = (module, realm.stamp.next());
        }
    })?;

    let mut report =
        Reload { changed: true, replaced: replaced(&old.0, &program.0), ..Reload::default() };
    if let Err(error) = globals::initialise(machine, script, program, Some(&old), &mut report) {
        cancel_tasks_after(machine, script, last_task);
        machine.edit(|mc, world| {
            world.checkpoint.take().map(|saved| saved.restore(mc, world, script))
        });
        return Err(error);
    }
    commit(machine, script, &old, program);
    if policy == TaskPolicy::MoveOrRestart {
        machine
            .enter(script, |context, tasks| tasks::migrate(context, tasks, last_task, &mut report));
        machine.drive(script);
    }
    Ok(report)
}

fn replaced(old: &ProgramData, new: &ProgramData) -> Vec<String> {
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

/// Lets go of the old code, remembering how the globals that have vanished were initialised.
fn commit(machine: &mut Machine, script: ScriptId, old: &Program, new: &Program) {
    let is_global =
        |key: &str| new.0.by_key(key).is_some_and(|d| matches!(d.kind, DeclarationKind::Global(_)));
    machine.edit(|_, world| {
        if let Some(checkpoint) = world.checkpoint.take() {
            world.release(checkpoint.module);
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
