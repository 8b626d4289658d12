//! Decides whether a field that an edit has taken out of a table literal leaves the live table too.
//! It does unless play has changed it, so a slip in a name loses no progress and leaves no litter.

use nh_compiler::bytecode::{ChunkId, Initialiser, Op, ProgramData, Recipe};
use nh_compiler::language::Name;

use super::edit::Edit;
use super::globals::Run;
use super::in_place;
use crate::heap::{Closure, Str, Value};
use crate::vm::Vm;

/// Whether any code of `program` assigns a field called `name`.
fn assigns_field(program: &ProgramData, name: &str) -> bool {
    program.chunks.iter().any(|chunk| {
        let is_named = |op: &Op| matches!(op, Op::SetField { key, .. } if chunk.strings[key.0 as usize] == name);
        chunk.ops.iter().any(is_named)
    })
}

impl Run<'_> {
    /// Takes a field out of the table on top of the scratch stack, unless play has changed it since
    /// `old` made it.
    pub(super) fn remove_field(&mut self, path: &str, key: &Name, old: &Initialiser) {
        self.push_field(key);
        let is_untouched = self.is_untouched(key, old);
        self.vm.edit(|_, world| _ = world.scratch.pop());
        if !is_untouched {
            return;
        }
        self.report.removed.push(format!("{path}->{key}"));
        self.vm.enter(self.script, |context, tasks| {
            let table = tasks.scratch.last().and_then(|table| table.as_table());
            table.map(|table| table.remove(&context.heap, Str::literal(&context.heap, key).into()));
        });
    }

    /// Whether the field `key`, whose value is on top of the scratch stack, is as `old` made it.
    fn is_untouched(&mut self, key: &Name, old: &Initialiser) -> bool {
        let Some(Edit { old: program, .. }) = self.edit else { return false };
        let top = |vm: &Vm, test: &dyn Fn(Value<'_>) -> bool| {
            vm.read(|world| world.scratch.last().is_some_and(|&value| test(value)))
        };
        match &old.recipe {
            _ if top(self.vm, &|value| value.is_unset()) => false,
            Recipe::Table(fields) => {
                top(self.vm, &|value| value.as_table().is_some_and(|it| it.len() == fields.len()))
                    && fields.iter().all(|(key, field)| {
                        self.push_field(key);
                        let is_untouched = self.is_untouched(key, field);
                        self.vm.edit(|_, world| _ = world.scratch.pop());
                        is_untouched
                    })
            }
            Recipe::Constant(literal) => self.vm.enter(self.script, |context, tasks| {
                let first = context.literal(literal);
                tasks.scratch.last().is_some_and(|&now| in_place::hold_the_same(first, now))
            }),
            Recipe::Code(chunk)
                if top(self.vm, &|it| it.as_array().is_some() || it.as_table().is_some()) =>
            {
                self.is_made_by(*chunk, old)
            }
            Recipe::Code(_) => !assigns_field(program, key),
        }
    }

    /// Whether the old version's initialiser `chunk` makes the likes of the value on top of the scratch
    /// stack. One that calls the script's or the game's functions is not run, and gives `false`.
    fn is_made_by(&mut self, chunk: ChunkId, old: &Initialiser) -> bool {
        let has_code = self.vm.edit(|_, world| {
            let code = world.checkpoint.as_ref()?.module.codes.get(chunk.0 as usize)?;
            let is_harmless =
                code.chunk.fingerprint == old.fingerprint && code.chunk.map.sites.is_empty();
            is_harmless.then_some(world.runners[&self.script].state.random)
        });
        let Some(random) = has_code else { return false };
        self.vm.edit_with_heap(self.script, |heap, world| {
            let (code, stamp) = (
                world.checkpoint.as_ref().map(|saved| saved.module.codes[chunk.0 as usize]),
                world.realms[&self.script].stamp,
            );
            world
                .scratch
                .extend(code.map(|code| Value::from(Closure::new(heap, code, stamp, &[]))));
        });
        self.vm.enter(self.script, |context, tasks| {
            let callee = Vec::from_iter(tasks.scratch.pop());
            tasks.begin_call(context, &callee);
        });
        let has_run = self.vm.finish_call(self.script).is_ok();
        self.vm.enter(self.script, |context, tasks| {
            context.state.random = random;
            let first = tasks.caller.result();
            has_run && tasks.scratch.last().is_some_and(|&now| in_place::hold_the_same(first, now))
        })
    }
}
