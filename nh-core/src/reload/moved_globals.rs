//! Tells a global that was renamed, moved to another file or made private from one that was removed.
//!
//! A global whose key is gone is paired with one whose key is new by the first of these tests that
//! gives a single answer:
//!
//! 1. They have the same name.
//! 2. Edited lines name the new one where they named the old, more often than any other.
//! 3. No code names either, and they alone have their initialiser.

use std::collections::{BTreeMap, HashSet};

use nh_compiler::bytecode::{Atom, Declaration, ProgramData, SymbolId};
use nh_compiler::language::VariableKind;

use super::edit::{Diff, Edit, Successor};

/// The globals that `this` declares and `other` does not. A shared variable is its name, so it has no
/// other to go by.
fn only_in<'a>(this: &'a ProgramData, other: &ProgramData) -> Vec<&'a Declaration> {
    let is_alone = |declaration: &&Declaration| {
        declaration.global().is_some_and(|global| global.kind != VariableKind::Shared)
            && other.by_key(&declaration.key).is_none()
    };
    this.declarations.iter().filter(is_alone).collect()
}

/// The old and the new declaration of each global whose key has changed. A doubtful case is left out.
pub(super) fn find<'a>(edit: &Edit<'a>) -> Vec<Successor<'a>> {
    let (gone, added) = (only_in(edit.old, edit.new), only_in(edit.new, edit.old));
    if gone.is_empty() || added.is_empty() {
        return Vec::new();
    }
    let mut left = Unpaired { gone, added, pairs: Vec::new() };
    left.pair_by(|declaration, _| Some(&declaration.name));

    let replacements = replacements(edit, &left);
    left.pair_by(|declaration, is_old| {
        let own = Atom::variable(&declaration.name);
        if is_old { replacements.get(&own).copied() } else { Some(own) }
    });

    let [old_reads, new_reads] = [edit.old, edit.new].map(|program| {
        let reads = program.declarations.iter().flat_map(|declaration| &declaration.reads);
        reads.map(|&id: &SymbolId| &program.declaration(id).key).collect::<HashSet<_>>()
    });
    left.pair_by(|declaration, is_old| {
        let is_read = if is_old { &old_reads } else { &new_reads }.contains(&declaration.key);
        let meaning = declaration.global()?.initialiser.meaning.as_ref();
        meaning.filter(|_| !is_read)
    });
    left.pairs
}

struct Unpaired<'a> {
    gone: Vec<&'a Declaration>,
    added: Vec<&'a Declaration>,
    pairs: Vec<Successor<'a>>,
}

impl<'a> Unpaired<'a> {
    /// Pairs an old and a new global if they alone have some `mark`, which is told whether it is
    /// given an old one.
    fn pair_by<M: Ord>(&mut self, mark: impl Fn(&'a Declaration, bool) -> Option<M>) {
        let mut alike: BTreeMap<_, [Vec<_>; 2]> = BTreeMap::new();
        for (side, globals) in [&mut self.gone, &mut self.added].into_iter().enumerate() {
            for global in globals.drain(..) {
                alike.entry(mark(global, side == 0)).or_default()[side].push(global);
            }
        }
        for (mark, [gone, added]) in alike {
            if let (Some(_), &[was], &[is]) = (mark, &gone[..], &added[..]) {
                self.pairs.push((was, is));
            } else {
                self.gone.extend(gone);
                self.added.extend(added);
            }
        }
    }
}

/// For the name of each global that is gone, the new name that most often stands in its place.
fn replacements(edit: &Edit<'_>, left: &Unpaired<'_>) -> BTreeMap<Atom, Atom> {
    // With all the names that came or went counting as one, a renaming leaves its lines unedited.
    let mut blur = edit.renames.clone();
    let [gone, added] = [&left.gone, &left.added].map(|globals| {
        let names = || globals.iter().map(|global| &global.name);
        let atoms = names().flat_map(|name| [Atom::variable(name), Atom::text(name)]);
        blur.0.extend(atoms.map(|atom| (atom, Atom::CALL)));
        names().map(|name| Atom::variable(name)).collect::<HashSet<_>>()
    });
    let mut votes: BTreeMap<_, usize> = BTreeMap::new();
    let mut vote = |was: Atom, is: Atom| {
        if gone.contains(&was) && added.contains(&is) {
            *votes.entry((was, is)).or_default() += 1;
        }
    };
    for versions in edit.edited_code() {
        Diff::new(versions, &blur).swapped_terms().for_each(|(was, is)| vote(was.atom, is.atom));
    }
    let mut ranked: Vec<_> = votes.into_iter().collect();
    ranked.sort_by_key(|&(_, count)| count);
    ranked.into_iter().map(|(pair, _)| pair).collect()
}
