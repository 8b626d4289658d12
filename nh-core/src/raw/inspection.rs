//! Describes a running script for its author, without running or changing it.

use nh_compiler::error::shorten;
use nh_compiler::language::VariableKind;

use crate::heap::{Status, Value, View};
use crate::vm::Context;
use crate::vm::format::Printer;
use crate::{ScriptId, StackFrame, Vm};

/// How many items of an array or a table are shown.
const MOST_ITEMS: usize = 6;
const LONGEST_VALUE: usize = 80;

/// A script's variables and tasks at one moment.
#[derive(Debug, Default)]
pub struct Inspection {
    /// The path of the script's own file.
    pub file: String,
    /// The name of each global that is not a constant, with a few words on its value.
    pub globals: Vec<(String, String)>,
    /// The waiting tasks, with those at one place counted together.
    pub tasks: Vec<WaitingTasks>,
}

/// The tasks that wait at one place.
#[derive(Debug)]
pub struct WaitingTasks {
    /// The function that they were started in.
    pub function: String,
    /// The innermost line that they wait at.
    pub at: StackFrame,
    /// How many there are.
    pub count: usize,
    /// The ticks until the first of them wakes, unless they all wait for other tasks.
    pub wakes_in: Option<u64>,
}

fn describe<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> String {
    let mut brief = |value| Printer::brief(context, value);
    let (mut items, [open, close]): (Vec<_>, _) = match value.view() {
        View::Array(_) => (value.items().take(MOST_ITEMS + 1).map(brief).collect(), ["[", "]"]),
        View::Table(_) => {
            let entry = |(key, item): (Value<'gc>, _)| {
                let key = key.as_text().map_or_else(|| brief(key), |name| shorten(name, 20).into());
                format!("{key}: {}", brief(item))
            };
            (value.entries().take(MOST_ITEMS + 1).map(entry).collect(), ["{", "}"])
        }
        _ => return brief(value),
    };
    items.get_mut(MOST_ITEMS).into_iter().for_each(|last| *last = "…".to_owned());
    shorten(&format!("{open}{}{close}", items.join(", ")), LONGEST_VALUE).into()
}

/// Describes a script that is loaded, with at most `most` globals and `most` places of tasks.
pub fn inspect(vm: &mut Vm, script: ScriptId, most: usize) -> Inspection {
    let Some(program) = vm.program(script) else { return Inspection::default() };
    vm.enter(script, |context, tasks| {
        let mut found =
            Inspection { file: program.0.files[0].path().to_owned(), ..Inspection::default() };
        for (declaration, id) in program.0.declarations.iter().zip(0..) {
            let slot = || context.module.slot(nh_compiler::bytecode::SymbolId(id)) as usize;
            let value = match declaration.global().map(|global| global.kind) {
                Some(VariableKind::Plain) => context.globals[slot()],
                Some(VariableKind::Shared) => context.shared[slot()],
                _ => continue,
            };
            if found.globals.len() < most && !value.is_unset() {
                let words = context.unmetered(|context| describe(context, value));
                found.globals.push((declaration.name.to_string(), words));
            }
        }
        for task in tasks.scheduler.tasks() {
            let fiber = task.fiber(context.heap.mc);
            let frames =
                || fiber.iter().flat_map(|it| it.frames()).filter(|it| !it.code.chunk.is_library);
            let Some((inner, outer)) = frames().next().zip(frames().last()) else { continue };
            let (place, function) =
                (inner.code.chunk.locate(inner.op), outer.code.chunk.signature.name());
            let wakes_in = match task.status() {
                Status::Sleeping(due) => Some(due.saturating_sub(context.state.tick)),
                _ => None,
            };
            let is_there = |it: &&mut WaitingTasks| {
                it.function == function
                    && it.at.file == place.file.path()
                    && it.at.line == place.line()
            };
            if let Some(others) = found.tasks.iter_mut().find(is_there) {
                others.count += 1;
                others.wakes_in = others.wakes_in.into_iter().chain(wakes_in).min();
            } else if found.tasks.len() < most {
                let at = StackFrame::new(inner.code.chunk.signature.name().to_owned(), &place);
                found.tasks.push(WaitingTasks {
                    function: function.to_owned(),
                    at,
                    count: 1,
                    wakes_in,
                });
            }
        }
        found
    })
}
