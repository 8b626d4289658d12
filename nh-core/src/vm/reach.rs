//! Walks all that a script can reach.

use std::collections::HashSet;

use gc_arena::Mutation;

use super::{Context, Part, Tasks, take_apart};
use crate::heap::{Value, Variable, View};

/// Lists each heap value other than a string that `pending` leads to, once, and the functions that
/// those hold. The function that a task is running does not count as held.
pub(crate) fn reachable<'gc>(mc: &Mutation<'gc>, mut pending: Vec<Value<'gc>>) -> Vec<Value<'gc>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    while let Some(value) = pending.pop() {
        found.extend(value.as_function().map(|_| value));
        if value.as_gc().is_none() || value.as_string().is_some() || !seen.insert(value.address()) {
            continue;
        }
        found.push(value);
        match value.view() {
            View::Array(array) => pending.extend(array.iter()),
            View::Table(table) => pending.extend(table.entries().flat_map(<[_; 2]>::from)),
            View::Closure(closure) => pending.extend(closure.captures()),
            View::Generator(generator) => pending.extend(generator.registers()),
            View::Task(task) => {
                pending.push(task.result());
                for part in task.fiber(mc).iter().flat_map(take_apart) {
                    match part {
                        Part::Call { parts, .. } => {
                            let is_function = parts[0].as_function().is_some();
                            pending.extend(&parts[usize::from(is_function)..]);
                        }
                        Part::Frame(frame) => pending.extend(
                            frame.registers.into_iter().chain([frame.callee, frame.result]),
                        ),
                    }
                }
            }
            _ => pending.extend(value.as_cell().map(Variable::get)),
        }
    }
    found
}

/// Lists, as [`reachable`] does, all that a script's globals, its tasks and the shared variables of
/// its mod lead to.
pub(crate) fn all_of_script<'gc>(
    context: &Context<'_, 'gc>,
    tasks: &Tasks<'_, 'gc>,
) -> Vec<Value<'gc>> {
    let tasks =
        tasks.scheduler.tasks().into_iter().chain(tasks.failed.iter().copied()).map(Value::from);
    let host = context.host;
    let shared = (0..).zip(&*context.shared).filter_map(|(slot, value)| {
        host.is_key_of(context.module.of_mod, host.shared_names.key(slot)).then_some(value)
    });
    reachable(context.heap.mc, context.globals.iter().chain(shared).copied().chain(tasks).collect())
}
