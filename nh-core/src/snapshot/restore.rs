//! The steps of loading a snapshot: check it, compile its sources, and build its scripts beside
//! those that are running. Only when all that has worked are the shared variables set and the
//! replaced scripts dropped, so a failure changes nothing. No script code runs.

use std::collections::HashMap;
use std::rc::Rc;

use nh_compiler::language::Language;

use super::format::{LATEST, Object, ObjectId, Source, State};
use super::read::{self, Plan};
use super::{Loader, Snapshot, damaged};
use crate::heap::{Handle, TaskId, Value};
use crate::vm::{Budget, Fault, ModId, Random, Vm};
use crate::{Error, Program, ScriptId, reload};

/// Loads a snapshot, and gives its scripts in the order they were saved. They take the place of
/// `replaced`.
pub(crate) fn restore(
    vm: &mut Vm,
    snapshot: &Snapshot,
    replaced: &[ScriptId],
    loader: &mut dyn Loader,
) -> Result<Vec<ScriptId>, Error> {
    if !vm.interrupted.is_empty() {
        return Err(Error::request("a snapshot cannot be loaded from inside a call")
            .with_help("load between calls"));
    }
    let state = snapshot.0.open()?;
    let mut budgets: Vec<Rc<Budget>> = Vec::new();
    for (at, script) in state.scripts.iter().enumerate() {
        let is_whole = |whole: &usize| *whole < at && state.scripts[*whole].part_of.is_none();
        budgets.push(match script.part_of {
            Some(whole) if is_whole(&whole) && script.progress.is_some() => budgets[whole].clone(),
            None if at == 0 || is_whole(&(at - 1)) => {
                loader.budget(at).unwrap_or_else(|| vm.new_budget(ModId::NONE))
            }
            _ => return Err(damaged("a script is a part of the wrong one")),
        });
    }
    let programs = compile(vm, state, &budgets)?;
    let mut scripts = Vec::new();
    let built = build(vm, state, (&programs, budgets), &mut scripts, loader);
    if built.is_ok() {
        let slots: Vec<_> =
            state.shared.keys().map(|key| vm.host.shared_names.slot(key, key) as usize).collect();
        let count = vm.host.shared_names.len();
        vm.edit(|_, world| {
            world.shared.resize(count, Value::UNSET);
            // The host's table is left out of a snapshot until something is stored in it.
            for script in &scripts {
                world.shared[world.realms[script].module.host_table_slot] = Value::UNSET;
            }
            slots
                .into_iter()
                .zip(&world.scratch)
                .for_each(|(slot, &value)| world.shared[slot] = value);
        });
        (vm.host.seeding.seed, vm.scripts_loaded) = (state.seed, state.scripts_loaded.min(LATEST));
        // The game may have other letters by now.
        _ = vm.set_difficulty(state.difficulty);
    }
    vm.edit(|_, world| world.scratch.clear());
    if built.is_ok() { replaced } else { &scripts }.iter().for_each(|&script| discard(vm, script));
    vm.collect_a_little();
    built.map(|()| scripts)
}

/// Compiles each source. An older version of a script's text is for the same mod as that script.
fn compile(vm: &Vm, state: &State, budgets: &[Rc<Budget>]) -> Result<Vec<(Program, ModId)>, Error> {
    let own_file = |source: usize| Some(&state.sources.get(source)?.files.first()?.0);
    let users = || state.scripts.iter().map(|script| script.source.0).zip(budgets);
    let program = |(at, source): (usize, &Source)| {
        let user = users().find(|user| user.0 == at);
        let user = user.or_else(|| users().find(|user| own_file(user.0) == own_file(at)));
        source.program(vm, user.map(|(_, budget)| budget.of_mod))
    };
    state.sources.iter().enumerate().map(program).collect()
}

/// Frees a script without running any of its code.
pub(crate) fn discard(vm: &mut Vm, script: ScriptId) {
    (vm.host.on_close)(script);
    reload::remove(vm, script);
}

/// Makes the saved scripts and all their objects. Each script is added to `scripts` as it is made,
/// so that the caller can discard them after an error. The values of the shared variables are left
/// on the scratch stack, in the order of their keys.
fn build(
    vm: &mut Vm,
    state: &State,
    (programs, budgets): (&[(Program, ModId)], Vec<Rc<Budget>>),
    scripts: &mut Vec<ScriptId>,
    loader: &mut dyn Loader,
) -> Result<(), Error> {
    for (script, budget) in state.scripts.iter().zip(budgets) {
        let (program, _) =
            programs.get(script.source.0).ok_or_else(|| damaged("a script has no source"))?;
        if script.tick.max(script.tasks_started) > LATEST
            || script.progress.is_some() == (program.0.language == Language::Nh)
        {
            return Err(damaged("a script's clock or language is wrong"));
        }
        scripts.push(reload::add(vm, program, budget, Random::seeded(script.random))?);
        vm.enter(scripts[scripts.len() - 1], |context, _| {
            let own = &mut *context.state;
            (own.tick, own.last_task, own.difficulty) =
                (script.tick, TaskId(script.tasks_started), script.difficulty);
            own.restored_at = Some(script.tick);
            own.failed_set_up = script.failed_set_up.map(|(first, end)| TaskId(first)..TaskId(end));
            own.progress = script.progress.map(Into::into);
            own.part_of = script.part_of.map(|whole| scripts[whole]);
        });
    }
    let Some(&first) = scripts.first() else { return Ok(()) };
    let paths = vm.enter(first, |context, _| {
        context.unmetered(|context| {
            let mut paths: HashMap<ObjectId, Handle> = HashMap::new();
            for (_, id, object) in state.all_objects() {
                let Object::Path { entity, keys } = object else { continue };
                let keys = keys.iter().map(|key| {
                    read::plain(&context.heap, key, loader)
                        .ok_or_else(|| damaged("a path has a key that is not plain"))
                });
                let (keys, entity) = (keys.collect::<Result<Vec<_>, _>>()?, loader.entity(*entity));
                paths.insert(id, loader.path(context, entity, &keys));
            }
            Ok::<_, Error>(paths)
        })
    })?;
    vm.with_everything(|mc, world, host, account| {
        read::read(
            mc,
            world,
            host,
            account,
            Plan { state, programs, scripts, paths: &paths },
            loader,
        )
    })?;
    vm.enter(first, |context, tasks| {
        let roots = tasks.scratch.split_off(state.shared.len());
        context.unmetered(|context| loader.roots(context, &roots)).map_err(Fault::into_error)
    })
}
