//! Runs the initialisers of globals: all of them at first, and after an edit only those it affects.
//!
//! ```text
//! @const SCALE := 2.
//! reach := SCALE * 40.
//! hero := { hp: 10, speed: 3 }.
//! ```
//!
//! Editing `SCALE` makes `reach` *stale*. It is computed again, because it holds a scalar and no
//! code assigns it. Editing `speed` sets that one field of the live table, so `hero->hp` stays
//! wherever play has brought it.
//!
//! The collector may run between any two steps, so values in the making are kept on the world's
//! scratch stack.

use std::collections::HashMap;

use nh_compiler::bytecode::{
    ChunkId, Declaration, DeclarationKind, Global, Initialiser, ProgramData, Recipe, SymbolId,
    dependents,
};
use nh_compiler::language::{Name, VariableKind};

use super::Reload;
use crate::heap::{Closure, Key, Shape, Str, Table, Value, View};
use crate::vm::{Context, Vm, access};
use crate::{Error, Program, ScriptId};

/// A table literal with more fields than this is built as a map.
const MOST_SHAPED_FIELDS: usize = 64;

/// Gives each global of `program` its value, in the order of the initialisers. `old` is the version
/// being replaced, or `None` at a first load. A global that has a starting value from the host is
/// left alone.
pub(super) fn initialise(
    vm: &mut Vm,
    script: ScriptId,
    program: &Program,
    old: Option<&Program>,
    report: &mut Reload,
) -> Result<(), Error> {
    let new = &*program.0;
    let mut staleness = old.map(|old| Staleness::new(&old.0, new));
    let mut run = Run { vm, script, report, reaches_state: false };
    let result = new.initialisers.iter().try_for_each(|&id| {
        let declaration = new.declaration(id);
        let DeclarationKind::Global(global) = &declaration.kind else { return Ok(()) };
        if run.vm.read(|world| world.realms[&script].given.contains(&declaration.key)) {
            run.report.kept.push(declaration.name.to_string());
            return Ok(());
        }
        let is_stale = staleness.as_ref().is_some_and(|staleness| staleness.stale[id.0 as usize]);
        let previous = old.and_then(|old| run.previous_initialiser(&old.0, declaration));
        run.reaches_state = declaration
            .reads
            .iter()
            .any(|&read| !matches!(new.declaration(read).kind, DeclarationKind::Constant(_)));
        let changed =
            run.global(id, declaration, global, previous.as_ref(), is_stale).map_err(|error| {
                if error.location().is_some() {
                    error
                } else {
                    error.at(declaration.location.clone())
                }
            })?;
        if changed && let Some(staleness) = &mut staleness {
            staleness.spread_from(id);
        }
        Ok(())
    });
    run.vm.edit(|_, world| world.scratch.clear());
    result
}

/// Which globals were computed, even through functions, from something that now has another value.
struct Staleness<'a> {
    program: &'a ProgramData,
    dependents: Vec<Vec<SymbolId>>,
    /// Indexed by `SymbolId`.
    stale: Vec<bool>,
}

impl<'a> Staleness<'a> {
    fn new(old: &ProgramData, program: &'a ProgramData) -> Self {
        let dependents = dependents(program.declarations.iter().map(|d| d.reads.as_slice()));
        let mut this = Self { program, stale: vec![false; dependents.len()], dependents };
        for (id, declaration) in (0..).map(SymbolId).zip(&program.declarations) {
            if let (DeclarationKind::Constant(value), Some(before)) =
                (&declaration.kind, old.by_key(&declaration.key))
                && !matches!(&before.kind, DeclarationKind::Constant(same) if same == value)
            {
                this.spread_from(id);
            }
        }
        this
    }

    /// Marks as stale whatever reads `changed`, directly or through functions. It stops at a
    /// global, whose own readers become stale only if its value does change.
    fn spread_from(&mut self, changed: SymbolId) {
        let mut pending = self.dependents[changed.0 as usize].clone();
        while let Some(id) = pending.pop() {
            let is_function =
                matches!(self.program.declaration(id).kind, DeclarationKind::Function(_));
            if !std::mem::replace(&mut self.stale[id.0 as usize], true) && is_function {
                pending.extend(&self.dependents[id.0 as usize]);
            }
        }
    }
}

/// One pass over a script's initialisers.
struct Run<'a> {
    vm: &'a mut Vm,
    script: ScriptId,
    report: &'a mut Reload,
    /// The present initialiser names a global or a function, so it might change anything.
    reaches_state: bool,
}

/// Where a global's value is kept: with the script, or among the VM's shared variables.
fn place<'c, 'gc>(
    context: &'c mut Context<'_, 'gc>,
    id: SymbolId,
    kind: VariableKind,
) -> &'c mut Value<'gc> {
    let slot = context.module.slot(id) as usize;
    if kind == VariableKind::Shared {
        &mut context.shared[slot]
    } else {
        &mut context.globals[slot]
    }
}

fn is_scalar(value: Value<'_>) -> bool {
    value.as_number().is_some()
        || matches!(value.view(), View::Nil | View::String(_) | View::Vec2(_) | View::Vec3(_))
}

impl Run<'_> {
    /// The initialiser that a global last had: in the old version, or before an earlier edit
    /// removed it.
    fn previous_initialiser(
        &self,
        old: &ProgramData,
        declaration: &Declaration,
    ) -> Option<Initialiser> {
        match old.by_key(&declaration.key).map(|before| &before.kind) {
            Some(DeclarationKind::Global(global)) => Some(global.initialiser.clone()),
            _ => self
                .vm
                .read(|world| world.realms[&self.script].retired.get(&declaration.key).cloned()),
        }
    }

    /// Brings one global up to date. Gives `true` if it has another value than it had, or its
    /// initialiser was edited.
    fn global(
        &mut self,
        id: SymbolId,
        declaration: &Declaration,
        global: &Global,
        previous: Option<&Initialiser>,
        is_stale: bool,
    ) -> Result<bool, Error> {
        let (kind, initialiser, name) =
            (global.kind, &global.initialiser, declaration.name.as_str());
        let (is_set, is_scalar) = self.vm.enter(self.script, |context, tasks| {
            let value = *place(context, id, kind);
            tasks.scratch.push(value);
            (!value.is_unset(), is_scalar(value))
        });
        let is_edited = match previous {
            Some(previous) => previous.fingerprint != initialiser.fingerprint,
            // A shared variable that is new to this script keeps any value that another gave it.
            None => kind != VariableKind::Shared,
        };
        let follows_others = kind == VariableKind::Constant
            || (kind == VariableKind::Plain && !global.assigned && is_scalar);
        let is_recomputed = is_stale && follows_others;
        if !is_set || is_edited || is_recomputed {
            let previous = previous.filter(|_| is_set && !is_recomputed);
            self.update(name, is_set, initialiser, previous)?;
        }

        let is_same = self.vm.enter(self.script, |context, tasks| {
            let value = tasks.scratch.pop().unwrap_or(Value::NIL);
            let before = std::mem::replace(place(context, id, kind), value);
            let Some((old, new)) = before.as_string().zip(value.as_string()) else {
                return before.is(value);
            };
            if !old.equals(new) {
                self.report.edited_strings.push((old.text().into(), new.text().into()));
            }
            old.equals(new)
        });
        if is_same && !is_edited {
            self.report.reset.pop_if(|last| last == name);
            self.report.kept.push(name.to_owned());
        }
        Ok(!is_same || is_edited)
    }

    /// Brings the value on top of the scratch stack into line with `new`. If `old` and `new` are
    /// both table literals and the table is open, only the new and edited fields are set. Otherwise
    /// the value is replaced. `path` names it in the report.
    fn update(
        &mut self,
        path: &str,
        is_set: bool,
        new: &Initialiser,
        old: Option<&Initialiser>,
    ) -> Result<(), Error> {
        if let (Recipe::Table(fields), Some(Recipe::Table(before))) =
            (&new.recipe, old.map(|old| &old.recipe))
            && self.save_open_table()
        {
            let before: HashMap<_, _> = before.iter().map(|(key, field)| (key, field)).collect();
            return fields.iter().try_for_each(|(key, field)| match before.get(key).copied() {
                Some(same) if same.fingerprint == field.fingerprint => Ok(()),
                before => self.update_field(path, key, field, before),
            });
        }
        if is_set { &mut self.report.reset } else { &mut self.report.added }.push(path.to_owned());
        self.vm.edit(|_, world| _ = world.scratch.pop());
        self.evaluate(new)
    }

    /// Whether the value on top of the scratch stack is an open table: one that is neither frozen
    /// nor a struct. If so, it is saved in the checkpoint.
    fn save_open_table(&mut self) -> bool {
        self.vm
            .with_checkpoint(|heap, checkpoint, scratch| {
                let table = scratch
                    .last()?
                    .as_table()
                    .filter(|table| !table.is_frozen() && !table.is_sealed())?;
                checkpoint.save(heap, table.into());
                Some(())
            })
            .flatten()
            .is_some()
    }

    /// Brings one field of the table on top of the scratch stack into line with `new`.
    fn update_field(
        &mut self,
        path: &str,
        key: &Name,
        new: &Initialiser,
        old: Option<&Initialiser>,
    ) -> Result<(), Error> {
        let is_set = self.vm.enter(self.script, |context, tasks| {
            let table = tasks.scratch.last().and_then(|table| table.as_table());
            let value = table.and_then(|table| table.get(Str::literal(&context.heap, key).into()));
            tasks.scratch.push(value.unwrap_or(Value::UNSET));
            value.is_some()
        });
        self.update(&format!("{path}->{key}"), is_set, new, old)?;
        self.set_field(key)
    }

    /// Pops a value into a field of the table beneath it.
    fn set_field(&mut self, key: &Name) -> Result<(), Error> {
        self.vm.attempt(self.script, |context, tasks| {
            if let [.., table, value] = tasks.scratch[..]
                && let Some(table) = table.as_table()
            {
                let key = Key::from(Str::literal(&context.heap, key));
                access::write_table(context, table, key, value)?;
            }
            tasks.scratch.pop();
            Ok(())
        })
    }

    /// Pushes a new value made by `initialiser`.
    fn evaluate(&mut self, initialiser: &Initialiser) -> Result<(), Error> {
        match &initialiser.recipe {
            Recipe::Constant(literal) => {
                self.vm.enter(self.script, |context, tasks| {
                    tasks.scratch.push(context.literal(literal))
                });
            }
            Recipe::Code(chunk) => self.run(*chunk)?,
            Recipe::Table(fields) => {
                let (shaped, rest) = fields.split_at(fields.len().min(MOST_SHAPED_FIELDS));
                shaped.iter().try_for_each(|(_, field)| self.evaluate(field))?;
                self.vm.enter(self.script, |context, tasks| {
                    let keys: Vec<_> =
                        shaped.iter().map(|(key, _)| Str::literal(&context.heap, key)).collect();
                    let values = tasks.scratch.split_off(tasks.scratch.len() - keys.len());
                    let shape = Shape::of(&context.heap, None, &keys);
                    tasks.scratch.push(Table::new(&context.heap, shape, &values).into());
                });
                for (key, field) in rest {
                    self.evaluate(field)?;
                    self.set_field(key)?;
                }
            }
        }
        Ok(())
    }

    /// Calls an initialiser's code, and pushes its result.
    fn run(&mut self, chunk: ChunkId) -> Result<(), Error> {
        if self.reaches_state {
            self.vm.with_checkpoint(|heap, checkpoint, _| checkpoint.save_everything(heap));
        }
        self.vm.enter(self.script, |context, tasks| {
            let code = context.module.codes[chunk.0 as usize];
            tasks.begin_call(
                context,
                &[Closure::new(&context.heap, code, context.stamp, &[]).into()],
            );
        });
        self.vm.finish_call(self.script)?;
        self.vm.edit(|_, world| world.scratch.push(world.caller.result()));
        Ok(())
    }
}
