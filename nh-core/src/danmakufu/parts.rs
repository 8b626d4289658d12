//! Scripts that other scripts load. Each is a *part* of the script that the host loaded: it draws on
//! that one's budget, and is saved and unloaded with it. The engine runs their blocks.

use nh_compiler::language::{EventBlock, TOP_LEVEL};

use super::lifecycle::{self, progress};
use crate::vm::{Phase, Random, Vm};
use crate::{Error, Program, ScriptId, reload};

/// Adds a part to `whole`, without running any of it.
pub fn add_part(
    vm: &mut Vm,
    whole: ScriptId,
    program: &Program,
    number: f64,
) -> Result<ScriptId, Error> {
    vm.prepare(whole)?;
    let (budget, random, difficulty) = vm.enter(whole, |context, _| {
        // The loader's generator is not advanced, so its draws do not depend on what it loads.
        let random = Random::mixed([context.state.random.state().into(), number.to_bits()]);
        (context.state.budget.clone(), random, context.state.difficulty)
    });
    let part = reload::add(vm, program, budget, random)?;
    lifecycle::number(vm, part, number);
    vm.enter(part, |context, _| {
        (context.state.part_of, context.state.difficulty) = (Some(whole), difficulty)
    });
    vm.check_memory(part).inspect_err(|_| reload::remove(vm, part)).map(|()| part)
}

/// Runs a new part's top level and `@Loading`. An error stalls it, and is among the VM's.
pub fn load_part(vm: &mut Vm, part: ScriptId) {
    let outcome = lifecycle::call(vm, part, TOP_LEVEL).and_then(|_| lifecycle::open(vm, part));
    lifecycle::settle(vm, part, outcome);
}

/// Runs the `@Initialize` of a part that is waiting to start.
pub fn start_part(vm: &mut Vm, part: ScriptId) {
    if vm.prepare(part).is_ok() && progress(vm, part).is_some_and(|now| now.phase == Phase::Waiting)
    {
        lifecycle::update(vm, part, |progress| progress.phase = Phase::Initialising);
        let outcome = lifecycle::open(vm, part);
        lifecycle::settle(vm, part, outcome);
    }
}

/// Runs a script's `@Event`, unless it has stalled or ended.
pub fn run_event(vm: &mut Vm, script: ScriptId) {
    if vm.prepare(script).is_ok()
        && progress(vm, script).is_some_and(|now| !now.has_stalled && now.phase != Phase::Ended)
    {
        let outcome = lifecycle::call(vm, script, EventBlock::Event.name());
        lifecycle::settle(vm, script, outcome.map(drop));
    }
}

/// Runs one frame of a script that has started, without its parts. With `closes`, that is its last.
/// Gives `true` if the script has ended.
pub fn run_frame(vm: &mut Vm, script: ScriptId, closes: bool) -> bool {
    if vm.prepare(script).is_ok() {
        start_part(vm, script);
        if closes {
            lifecycle::update(vm, script, |progress| progress.is_closing = true);
        }
        lifecycle::tick(vm, script);
    }
    progress(vm, script).is_none_or(|now| now.phase == Phase::Ended)
}

/// The id that scripts know a Danmakufu script by.
pub fn number_of(vm: &Vm, script: ScriptId) -> Option<f64> {
    progress(vm, script).map(|progress| progress.number)
}

/// Adds an error to those of [`Vm::take_errors`].
pub fn report(vm: &mut Vm, script: ScriptId, error: Error) {
    vm.reports.add(script, error);
}
