//! Gives live structs the fields that an edit has added. A field that the edit has removed stays in
//! them, so that a slip in a field's name loses nothing.
//!
//! A struct is compiled as a function whose parameters are its fields. Its instances are found by
//! walking all that the script can reach, for tables with its name and all its old fields. Each is
//! reshaped in place, and a new field's default is worked out afresh for each.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use gc_arena::Gc;
use nh_compiler::bytecode::{Chunk, ChunkId, DeclarationKind, ProgramData, Reg};
use nh_compiler::language::{FunctionKind, TableName};

use super::Reload;
use super::catch_up::Excerpts;
use crate::heap::{Closure, Shape, Str, Table, Value};
use crate::vm::Vm;
use crate::vm::reach::all_of_script;
use crate::{Error, ScriptId};

/// A struct whose list of fields has changed.
pub(super) struct Grown<'a> {
    old: &'a Chunk,
    new: (ChunkId, &'a Chunk),
    /// Its defaults name only constants, so they can run before the globals are brought up to date.
    pub(super) is_self_contained: bool,
}

/// The names of a struct's fields, which are the parameters of its constructor.
fn fields(chunk: &Chunk) -> impl Iterator<Item = &str> {
    (0..chunk.signature.arity.most.unwrap_or(0)).map(|at| chunk.signature.param(at))
}

/// The structs that are in both versions, and whose lists of fields differ.
pub(super) fn grown<'a>(old: &'a ProgramData, new: &'a ProgramData) -> Vec<Grown<'a>> {
    let changed = new.declarations.iter().filter_map(|declaration| {
        let (&DeclarationKind::Function(was), &DeclarationKind::Function(is)) =
            (&old.by_key(&declaration.key)?.kind, &declaration.kind)
        else {
            return None;
        };
        let (was, chunk) = (old.chunk(was), new.chunk(is));
        let mut reads = declaration.reads.iter().map(|&read| &new.declaration(read).kind);
        let is_changed =
            [was.kind, chunk.kind] == [FunctionKind::Struct; 2] && fields(was).ne(fields(chunk));
        is_changed.then(|| Grown {
            old: was,
            new: (is, chunk),
            is_self_contained: reads.all(|kind| matches!(kind, DeclarationKind::Constant(_))),
        })
    });
    changed.collect()
}

/// Reshapes every live instance of `structs`. It fails if a new field's default does.
pub(super) fn update(
    structs: &[Grown<'_>],
    vm: &mut Vm,
    script: ScriptId,
    report: &mut Reload,
) -> Result<(), Error> {
    if structs.is_empty() {
        return Ok(());
    }
    // The scratch stack gets the instances, then a struct's defaults, then one instance's new
    // values.
    let instances: Vec<_> = vm.enter(script, |context, tasks| {
        let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
        let tables = all_of_script(context, tasks).into_iter().filter_map(Value::as_table);
        for table in tables.filter(|table| table.is_sealed()) {
            by_name.entry(table.name()).or_default().push(table);
        }
        let push_instances = |grown: &Grown<'_>| {
            let had: Vec<_> =
                fields(grown.old).map(|field| Str::literal(&context.heap, field)).collect();
            let named = by_name.get(&Some(grown.new.1.signature.name())).into_iter().flatten();
            let alike =
                named.filter(|table| had.iter().all(|&key| table.get(key.into()).is_some()));
            let first = tasks.scratch.len();
            tasks.scratch.extend(alike.copied().map(Value::from));
            first..tasks.scratch.len()
        };
        structs.iter().map(push_instances).collect()
    });
    if structs.iter().any(|grown| !grown.is_self_contained) {
        vm.with_checkpoint(|heap, checkpoint, _| checkpoint.save_everything(heap));
    }
    let mut each = structs.iter().zip(instances).filter(|(_, instances)| !instances.is_empty());
    let updated =
        each.try_for_each(|(grown, instances)| grown.update(vm, script, instances, report));
    vm.edit(|_, world| world.scratch.clear());
    updated
}

impl Grown<'_> {
    fn update(
        &self,
        vm: &mut Vm,
        script: ScriptId,
        instances: Range<usize>,
        report: &mut Reload,
    ) -> Result<(), Error> {
        let (id, chunk) = self.new;
        let (name, names): (_, Vec<_>) = (chunk.signature.name(), fields(chunk).collect());
        let defaults = vm.enter(script, |context, tasks| {
            let (code, mut excerpts) = (context.module.codes[id.0 as usize], Excerpts::default());
            for (at, ops) in Gc::as_ref(code).chunk.map.defaults.iter().enumerate() {
                let excerpt = ops.as_ref().and_then(|ops| {
                    excerpts.get(context, code, ops, (Reg::new(at), Some(Reg::new(at))))
                });
                tasks.scratch.push(excerpt.map_or(Value::ZERO, |code| {
                    Closure::new(&context.heap, code, context.stamp, &[]).into()
                }));
            }
            tasks.scratch.len() - names.len()
        });
        for instance in instances {
            for (at, field) in names.iter().enumerate() {
                push_field(vm, script, [instance, defaults + at], at, field)?;
            }
            vm.with_checkpoint(|heap, checkpoint, scratch| {
                checkpoint.save_even_if_frozen(heap, scratch[instance])
            });
            reshape(vm, script, instance, name, &names);
        }
        let had: HashSet<_> = fields(self.old).collect();
        let added = names.iter().filter(|field| !had.contains(*field));
        report.added.extend(added.map(|field| format!("{name}->{field}")));
        Ok(())
    }
}

/// Pushes the value that an instance is to have for `field`, the one at position `at`: the value it
/// has, or else the default. `instance` and `default` are positions on the scratch stack.
fn push_field(
    vm: &mut Vm,
    script: ScriptId,
    [instance, default]: [usize; 2],
    at: usize,
    field: &str,
) -> Result<(), Error> {
    let is_ready = vm.enter(script, |context, tasks| {
        let (table, default) = (tasks.scratch[instance].as_table(), tasks.scratch[default]);
        let had = table.and_then(|table| table.get(Str::literal(&context.heap, field).into()));
        match had.or(default.as_closure().is_none().then_some(default)) {
            Some(value) => tasks.scratch.push(value),
            None => tasks.begin_call(context, &[&[default], &vec![Value::NIL; at][..]].concat()),
        }
        tasks.active.is_empty()
    });
    if !is_ready {
        vm.finish_call(script)?;
        vm.edit(|_, world| world.scratch.push(world.caller.result()));
    }
    Ok(())
}

/// Pops the values of `fields`, and makes them the instance's.
fn reshape(vm: &mut Vm, script: ScriptId, instance: usize, name: &str, fields: &[&str]) {
    vm.enter(script, |context, tasks| {
        let (heap, mut values) =
            (&context.heap, tasks.scratch.split_off(tasks.scratch.len() - fields.len()));
        let Some(table) = tasks.scratch[instance].as_table() else { return };
        let mut keys: Vec<_> = fields.iter().map(|field| Str::literal(heap, field)).collect();
        let removed = table.entries().filter_map(|(key, value)| Some((key.as_string()?, value)));
        for (key, value) in removed.filter(|(key, _)| !fields.contains(&key.text())) {
            keys.push(key);
            values.push(value);
        }
        let shape = Shape::of(heap, Some(&TableName { name: name.into(), sealed: true }), &keys);
        let new = Table::new(heap, shape, &values);
        if table.is_frozen() {
            new.freeze();
        }
        table.restore(heap.mc, new);
    });
}
