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

use std::collections::{HashMap, HashSet};

use nh_compiler::bytecode::{
    ChunkId, Declaration, DeclarationKind, Global, Initialiser, Recipe, SymbolId,
};
use nh_compiler::language::{Name, VariableKind};

use super::edit::Edit;
use super::staleness::Staleness;
use super::{Caveat, Reload, in_place};
use crate::heap::{Closure, Key, Shape, Str, Table, Value, View};
use crate::vm::reach::reachable;
use crate::vm::{Context, Vm, access};
use crate::{Error, Program, ScriptId};

/// A table literal with more fields than this is built as a map.
const MOST_SHAPED_FIELDS: usize = 64;

/// Gives each global of `program` its value, in the order of the initialisers. `edit` is `None` at a
/// first load. A global that has a starting value from the host is left alone.
pub(super) fn initialise(
    vm: &mut Vm,
    script: ScriptId,
    program: &Program,
    edit: Option<&Edit<'_>>,
    report: &mut Reload,
) -> Result<(), Error> {
    let new = &*program.0;
    let mut staleness = edit.map(|edit| Staleness::new(edit.old, new));
    let mut run = Run { vm, script, edit, report, reaches_state: false, merging: None };
    let result = new.initialisers.iter().try_for_each(|&id| {
        let declaration = new.declaration(id);
        let DeclarationKind::Global(global) = &declaration.kind else { return Ok(()) };
        if run.vm.read(|world| world.realms[&script].given.contains(&declaration.key)) {
            run.report.kept.push(declaration.name.to_string());
            return Ok(());
        }
        let is_stale = staleness.as_ref().is_some_and(|staleness| staleness.is_stale(id));
        let previous = run.previous_initialiser(declaration);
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

/// One pass over a script's initialisers.
pub(super) struct Run<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) script: ScriptId,
    pub(super) edit: Option<&'a Edit<'a>>,
    pub(super) report: &'a mut Reload,
    /// If the present global is a constant that changes in place, the slots of the globals that it
    /// may share objects with.
    merging: Option<Vec<u32>>,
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
    fn previous_initialiser(&self, declaration: &Declaration) -> Option<Initialiser> {
        let before = self.edit?.predecessor(declaration).and_then(Declaration::global);
        before.map(|global| global.initialiser.clone()).or_else(|| {
            self.vm.read(|world| world.realms[&self.script].retired.get(&declaration.key).cloned())
        })
    }

    /// Whether an edit has done more to an initialiser than reword it.
    fn differs(&self, old: &Initialiser, new: &Initialiser) -> bool {
        let means_the_same = match (self.edit, &old.meaning, &new.meaning) {
            (Some(edit), Some(old), Some(new)) => {
                let [old, new] =
                    [old, new].map(|it| it.iter().map(|&atom| edit.renames.apply(atom)));
                old.eq(new)
            }
            _ => false,
        };
        old.fingerprint != new.fingerprint && !means_the_same
    }

    /// The slots of the globals that either version of `declaration` reads, even through functions.
    fn slots_read_by(&self, declaration: &Declaration) -> Vec<u32> {
        let Some(edit) = self.edit else { return Vec::new() };
        let mut keys = Vec::new();
        for (program, root) in
            [(edit.old, edit.predecessor(declaration)), (edit.new, Some(declaration))]
        {
            let (mut pending, mut seen) = (Vec::from_iter(root), HashSet::new());
            while let Some(reader) = pending.pop() {
                let unseen = reader.reads.iter().filter(|&&id| seen.insert(id));
                for read in unseen.map(|&id| program.declaration(id)) {
                    if read.global().is_some() { keys.push(&read.key) } else { pending.push(read) }
                }
            }
        }
        self.vm.read(|world| {
            let layout = world.realms[&self.script].module.layout.borrow();
            keys.into_iter().filter_map(|key| layout.globals.find(key)).collect()
        })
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
            Some(previous) => self.differs(previous, initialiser),
            // A shared variable that is new to this script keeps any value that another gave it.
            None => kind != VariableKind::Shared,
        };
        let follows_others = kind == VariableKind::Constant
            || (kind == VariableKind::Plain && !global.assigned && is_scalar);
        let is_recomputed = is_stale && follows_others;
        let changes_in_place = kind == VariableKind::Constant
            && !is_scalar
            && self.vm.rules_of(self.script).is_some_and(|rules| !rules.copies_arrays());
        if !is_set || is_edited || is_recomputed {
            let previous = previous.filter(|_| is_set && !is_recomputed);
            self.merging = (is_set && changes_in_place).then(|| self.slots_read_by(declaration));
            self.update(name, is_set, initialiser, previous)?;
        } else if is_stale && previous.is_some_and(|it| it.fingerprint == initialiser.fingerprint) {
            let message = format!(
                "`{name}` keeps the value that it has, though what it started from has changed"
            );
            self.report.caveats.push(Caveat::not_shown(&declaration.location, message));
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
        let is_kept = is_same && !is_edited && !(is_recomputed && changes_in_place);
        if is_kept {
            self.report.reset.pop_if(|last| last == name);
            self.report.kept.push(name.to_owned());
        }
        Ok(!is_kept)
    }

    /// Brings the value on top of the scratch stack into line with `new`. If `old` and `new` are
    /// both table literals and the table is open, only the fields that the edit touched change. Otherwise
    /// the value is replaced, in place if it is a constant's. `path` names it in the report.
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
            let mut unpaired: HashMap<_, _> =
                before.iter().map(|(key, field)| (key, field)).collect();
            for (key, field) in fields.iter() {
                match unpaired.remove(key) {
                    Some(same) if !self.differs(same, field) => {}
                    before => self.update_field(path, key, field, before)?,
                }
            }
            let gone = before.iter().filter(|(key, _)| unpaired.contains_key(key));
            gone.for_each(|(key, field)| self.remove_field(path, key, field));
            return Ok(());
        }
        if is_set { &mut self.report.reset } else { &mut self.report.added }.push(path.to_owned());
        self.evaluate(new)?;
        let script = self.script;
        self.vm.edit_with_heap(script, |heap, world| {
            let (Some(new), Some(old)) = (world.scratch.pop(), world.scratch.pop()) else { return };
            let value = match (&self.merging, &mut world.checkpoint) {
                (Some(slots), Some(checkpoint)) => {
                    let read = slots.iter().flat_map(|&slot| {
                        let now = world.realms[&script].globals[slot as usize];
                        [now].into_iter().chain(checkpoint.global(slot))
                    });
                    let foreign =
                        reachable(heap.mc, read.collect()).into_iter().map(Value::address);
                    in_place::merge(heap, checkpoint, [old, new], &foreign.collect())
                }
                _ => new,
            };
            world.scratch.push(value);
        });
        Ok(())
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
        let is_set = self.push_field(key);
        self.update(&format!("{path}->{key}"), is_set, new, old)?;
        self.set_field(key)
    }

    /// Pushes a field of the table on top of the scratch stack. Gives `false` if it has no such field.
    pub(super) fn push_field(&mut self, key: &Name) -> bool {
        self.vm.enter(self.script, |context, tasks| {
            let table = tasks.scratch.last().and_then(|table| table.as_table());
            let value = table.and_then(|table| table.get(Str::literal(&context.heap, key).into()));
            tasks.scratch.push(value.unwrap_or(Value::UNSET));
            value.is_some()
        })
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
