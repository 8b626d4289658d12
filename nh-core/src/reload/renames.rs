//! Tells a function that was renamed from one that was removed.
//!
//! A function that is gone is paired with a new one of the same kind and arity by the first of
//! these tests that gives a single answer:
//!
//! 1. They have the same text.
//! 2. Callers that are otherwise unedited name the new one wherever they named the old.
//! 3. They are the only two left, and share most of their text.

use std::collections::HashMap;

use nh_compiler::bytecode::{Atom, Chunk, Declaration, DeclarationKind, ProgramData};
use nh_compiler::language::FunctionKind;

use super::alignment::{Renames, likeness};

/// To be paired by likeness alone, a function must have at least this many terms.
const LEAST_TERMS: usize = 12;
/// To be paired by likeness alone, two functions must share this fraction of their terms.
const LEAST_LIKENESS: f32 = 0.75;

/// The functions that `this` declares and `other` does not, apart from structs and the library's.
fn only_in<'a>(this: &'a ProgramData, other: &ProgramData) -> Vec<(&'a Declaration, &'a Chunk)> {
    let functions = this.declarations.iter().filter_map(|declaration| match declaration.kind {
        DeclarationKind::Function(id) if other.by_key(&declaration.key).is_none() => {
            Some((declaration, this.chunk(id)))
        }
        _ => None,
    });
    functions.filter(|(_, chunk)| !chunk.is_library && chunk.kind != FunctionKind::Struct).collect()
}

/// Looks at the functions that differ only in the names that `blur` hides, and maps each name that
/// was replaced there to its replacement. A name that was replaced in two ways maps to `None`.
fn successors(old: &ProgramData, new: &ProgramData, blur: &Renames) -> HashMap<Atom, Option<Atom>> {
    let mut successors = HashMap::new();
    for declaration in &old.declarations {
        let kinds = (&declaration.kind, new.by_key(&declaration.key).map(|is| &is.kind));
        let (&DeclarationKind::Function(was), Some(&DeclarationKind::Function(is))) = kinds else {
            continue;
        };
        let (before, after) = (&old.chunk(was).outline.terms, &new.chunk(is).outline.terms);
        if blur.atoms(before).eq(blur.atoms(after)) {
            for (was, is) in before.iter().zip(after).filter(|(was, is)| was.atom != is.atom) {
                successors
                    .entry(was.atom)
                    .or_insert(Some(is.atom))
                    .take_if(|other| *other != is.atom);
            }
        }
    }
    successors
}

/// The old and the new declaration of each function that was renamed. A doubtful case is left out.
pub(super) fn renamed<'a>(
    old: &'a ProgramData,
    new: &'a ProgramData,
) -> Vec<(&'a Declaration, &'a Declaration)> {
    let (gone, added) = (only_in(old, new), only_in(new, old));
    if gone.is_empty() || added.is_empty() {
        return Vec::new();
    }
    // Renamed functions may call one another, so all the names that came or went count as one.
    let keys = gone.iter().chain(&added).map(|(declaration, _)| Atom::function(&declaration.key));
    let blur = Renames(keys.map(|atom| (atom, Atom::CALL)).collect());
    let atoms = |chunk: &Chunk| blur.atoms(&chunk.outline.terms).collect::<Vec<_>>();
    let sort = |chunk: &Chunk| (chunk.kind as u8, chunk.signature.arity.most);
    let mut alike: HashMap<_, [Vec<_>; 2]> = HashMap::new();
    for (side, functions) in [&gone, &added].into_iter().enumerate() {
        for &(declaration, chunk) in functions {
            alike.entry((sort(chunk), atoms(chunk))).or_default()[side].push((declaration, chunk));
        }
    }
    let (mut pairs, mut rest) = (Vec::new(), [Vec::new(), Vec::new()]);
    for [gone, added] in alike.into_values() {
        if let ([(was, _)], [(is, _)]) = (&gone[..], &added[..]) {
            pairs.push((*was, *is));
        } else {
            rest[0].extend(gone);
            rest[1].extend(added);
        }
    }
    let successors = successors(old, new, &blur);
    rest[0].sort_by_key(|(was, _)| &was.key);
    let [gone, added] = &mut rest;
    gone.retain(|&(was, before)| {
        let successor = successors.get(&Atom::function(&was.key)).copied().flatten();
        let fits = |&(is, after): &(&Declaration, _)| {
            successor == Some(Atom::function(&is.key)) && sort(before) == sort(after)
        };
        added.iter().position(fits).map(|at| pairs.push((was, added.remove(at).0))).is_none()
    });
    if let ([(was, before)], [(is, after)]) = (&rest[0][..], &rest[1][..]) {
        let mut texts = [atoms(before), atoms(after)];
        texts.iter_mut().for_each(|atoms| atoms.sort_unstable());
        let is_alike =
            texts[0].len() >= LEAST_TERMS && likeness(&texts[0], &texts[1]) >= LEAST_LIKENESS;
        pairs.extend((is_alike && sort(before) == sort(after)).then_some((*was, *is)));
    }
    pairs.sort_by_key(|(_, is)| &is.key);
    pairs
}
