//! Names the edits after which a script's data may not mean what the new code takes it to.

use std::collections::{HashMap, HashSet};

use nh_compiler::bytecode::{Atom, DeclarationKind, Initialiser, Op, ProgramData, Recipe};
use nh_compiler::language::Name;
use nh_compiler::source::Location;

use super::alignment::likeness;
use super::edit::{Diff, Edit, Occasion};
use super::{Caveat, CaveatKind, Reload};
use crate::ScriptId;
use crate::heap::{Str, Value};
use crate::vm::reach::all_of_script;
use crate::vm::{HostCalls, Vm};

/// A save is taken for another script's if the two share less than this, from 0 to 1. The second
/// figure is for scripts with different paths.
const LEAST_KINSHIP: [f32; 2] = [0.35, 0.65];

pub(super) fn name_all(vm: &mut Vm, script: ScriptId, edit: &Edit<'_>, report: &mut Reload) {
    let doubts = [shifted_member(edit), strange_save(vm, script, edit)].into_iter().flatten();
    let doubts = doubts.chain(renamed_fields(vm, script, edit));
    report
        .caveats
        .extend(doubts.map(|(at, message)| Caveat::new(CaveatKind::MayBeWrong, &at, message)));
}

/// The first member of an enum that has another value than it had.
fn shifted_member(edit: &Edit<'_>) -> Option<(Location, String)> {
    let mut shifted = edit.new.enum_members.iter().map(|&id| edit.new.declaration(id)).filter(|now| {
        let kinds = (edit.predecessor(now).map(|was| &was.kind), &now.kind);
        matches!(kinds, (Some(DeclarationKind::Constant(was)), DeclarationKind::Constant(is)) if was != is)
    });
    let first = shifted.next()?;
    let others = match shifted.count() {
        0 => "has".to_owned(),
        more => format!("and {more} more have"),
    };
    let message = format!(
        "the enum member `{}` {others} shifted, and what is stored has the old value; add members at the end, or give them values",
        first.name
    );
    Some((first.location.clone(), message))
}

/// The names of the fields that a program reads, writes or builds tables with.
fn fields_of(program: &ProgramData) -> HashSet<&Name> {
    let mut fields = HashSet::new();
    for chunk in &program.chunks {
        fields.extend(chunk.shapes.iter().flat_map(|shape| &shape.keys));
        fields.extend(chunk.ops.iter().filter_map(|op| match op {
            Op::GetField { key, .. } | Op::SetField { key, .. } => {
                Some(&chunk.strings[key.0 as usize])
            }
            _ => None,
        }));
    }
    let globals = program.declarations.iter().filter_map(|declaration| declaration.global());
    let mut pending: Vec<&Initialiser> = globals.map(|global| &global.initialiser).collect();
    while let Some(initialiser) = pending.pop() {
        if let Recipe::Table(literal) = &initialiser.recipe {
            fields.extend(literal.iter().map(|field| &field.0));
            pending.extend(literal.iter().map(|field| &field.1));
        }
    }
    fields
}

/// The fields that code now names in place of one which is gone from it, and which live tables have.
fn renamed_fields(vm: &mut Vm, script: ScriptId, edit: &Edit<'_>) -> Vec<(Location, String)> {
    let (before, after) = (fields_of(edit.old), fields_of(edit.new));
    let [gone, added] = [(&before, &after), (&after, &before)].map(|(these, those)| {
        these.difference(those).map(|&name| (Atom::field(name), name)).collect::<HashMap<_, _>>()
    });
    if gone.is_empty() || added.is_empty() {
        return Vec::new();
    }
    let mut blur = edit.renames.clone();
    blur.0.extend(gone.keys().chain(added.keys()).map(|&atom| (atom, Atom::CALL)));
    let (mut renamed, mut seen) = (Vec::new(), HashSet::new());
    for versions in edit.edited_code() {
        for (was, is) in Diff::new(versions, &blur).swapped_terms() {
            if let (Some(old), Some(new)) = (gone.get(&was.atom), added.get(&is.atom))
                && seen.insert(was.atom)
            {
                renamed.push((*old, *new, versions[1].file.locate(is.span)));
            }
        }
    }
    if renamed.is_empty() {
        return Vec::new();
    }
    vm.enter(script, |context, tasks| {
        let tables: Vec<_> = all_of_script(context, tasks).into_iter().filter_map(Value::as_table).collect();
        let held = renamed.into_iter().filter(|(old, ..)| {
            let key = Str::literal(&context.heap, old);
            tables.iter().any(|table| table.get(key.into()).is_some())
        });
        let doubt = |(old, new, at)| {
            (at, format!("the field `{old}` seems to be `{new}` now, but live tables keep their value under `{old}`; copy it over in `on_reload`"))
        };
        held.map(doubt).collect()
    })
}

/// Warns if the script that saved the game has little in common with the one that is loading it.
fn strange_save(vm: &Vm, script: ScriptId, edit: &Edit<'_>) -> Option<(Location, String)> {
    let rules = vm.rules_of(script).filter(|_| edit.occasion == Occasion::Save)?;
    let [old_file, new_file] = [edit.old.files.first()?, edit.new.files.first()?];
    // Scripts of one game share their libraries, so only their own files are compared.
    let [old, new] = [(edit.old, old_file), (edit.new, new_file)].map(|(program, file)| {
        let own =
            || program.declarations.iter().filter(|it| it.location.file.path() == file.path());
        let terms =
            own().filter_map(|it| program.function(it)).flat_map(|chunk| &chunk.outline.terms);
        let named = own().filter(|it| rules.host_calls(&it.name, true) == HostCalls::Never);
        let names = named.map(|it| match program.function(it) {
            Some(_) => Atom::function(&it.key),
            None => Atom::variable(&it.name),
        });
        [terms.map(|term| term.atom).collect::<Vec<_>>(), names.collect()].map(|mut atoms| {
            atoms.iter_mut().for_each(|atom| *atom = edit.renames.apply(*atom));
            atoms.sort_unstable();
            atoms
        })
    });
    // A patch mostly adds, so what counts is how much of the old script is left.
    let left = |at: usize| {
        let (old, new) = (&old[at], &new[at]);
        (!old.is_empty())
            .then(|| likeness(old, new) * (old.len() + new.len()) as f32 / (2 * old.len()) as f32)
    };
    let shares: Vec<_> = [left(0), left(1)].into_iter().flatten().collect();
    let kinship = shares.iter().sum::<f32>() / shares.len() as f32;
    (kinship < LEAST_KINSHIP[usize::from(old_file.path() != new_file.path())]).then(|| {
        let message = format!("this looks like a save of another script, {}, which has little in common with this one", old_file.path());
        (new_file.locate(Default::default()), message)
    })
}
