//! Mods, and the budgets that several scripts can share.

use std::rc::Rc;
use std::sync::Arc;

use crate::vm::Mod;
pub use crate::vm::{Budget, ModId};
use crate::{Compiler, Error, Limits, Program, ScriptId, StartingValues, Vm};

/// Adds a mod, which starts out with the functions, constants and limits that `base` knows.
pub fn add(vm: &mut Vm, name: &str, base: &Compiler) -> ModId {
    let mut environment = (*base.0).clone();
    environment.difficulty_letters = vm.host.difficulty_letters.clone();
    vm.host.mods.push(Mod::new(name, Arc::new(environment)));
    ModId(vm.host.mods.len())
}

/// Runs `work`, and gives the functions, constants and limits that it sets to one mod alone.
pub fn configure<T>(vm: &mut Vm, id: ModId, work: impl FnOnce(&mut Vm) -> T) -> T {
    let exchange = |vm: &mut Vm| {
        if let Some(found) = vm.host.mods.get_mut(id.0.wrapping_sub(1)) {
            std::mem::swap(&mut found.environment, &mut vm.environment);
        }
    };
    exchange(vm);
    vm.host.configured = id;
    let result = work(vm);
    vm.host.configured = ModId::NONE;
    exchange(vm);
    result
}

/// A compiler for one mod's scripts.
pub fn compiler(vm: &Vm, id: ModId) -> Compiler {
    vm.compiler_for(id)
}

/// The limits on one mod's scripts.
pub fn limits(vm: &Vm, id: ModId) -> &Limits {
    vm.host.limits_of(id)
}

/// A new budget, with a mod's limits.
pub fn budget(vm: &Vm, id: ModId) -> Rc<Budget> {
    vm.new_budget(id)
}

/// [`Vm::load_with`], for a script that draws on `budget` and is in that budget's mod.
pub fn load(
    vm: &mut Vm,
    budget: Rc<Budget>,
    program: &Program,
    starting: &StartingValues,
) -> Result<ScriptId, Error> {
    vm.load_on(budget, program, starting)
}

/// Whether code that draws on `budget` has run out of fuel in this frame, so that less is left for the rest.
#[inline]
pub fn has_had_runaway(vm: &Vm, budget: &Budget) -> bool {
    budget.has_had_runaway(vm.frame)
}
