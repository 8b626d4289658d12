//! Finds the string literals that an edit changed, so that a host which has made something from
//! one, such as a shader, can make it again.

use std::collections::HashSet;
use std::sync::Arc;

use nh_compiler::bytecode::{DeclarationKind, Initialiser, ProgramData, Recipe};
use nh_compiler::language::Literal;

/// Pairing takes time quadratic in the number of changed strings, so only the longest are paired.
const MOST_PAIRED: usize = 64;

/// A string, with the key of the declaration that it is in.
type Owned<'a> = (&'a str, &'a str);

/// Adds the strings that an initialiser holds as constants, which are in no chunk.
fn add_constants<'a>(owner: &'a str, initialiser: &'a Initialiser, found: &mut HashSet<Owned<'a>>) {
    match &initialiser.recipe {
        Recipe::Constant(Literal::String(text)) => _ = found.insert((owner, text)),
        Recipe::Table(fields) => {
            fields.iter().for_each(|(_, field)| add_constants(owner, field, found))
        }
        Recipe::Constant(_) | Recipe::Code(_) => {}
    }
}

fn strings(program: &ProgramData) -> HashSet<Owned<'_>> {
    let in_code = program
        .chunks
        .iter()
        .flat_map(|chunk| chunk.strings.iter().map(|text| (&*chunk.owner, &**text)));
    let mut found: HashSet<_> = in_code.collect();
    for declaration in &program.declarations {
        match &declaration.kind {
            DeclarationKind::Global(global) => {
                add_constants(&declaration.key, &global.initialiser, &mut found)
            }
            DeclarationKind::Constant(Literal::String(text)) => {
                _ = found.insert((&declaration.key, text))
            }
            _ => {}
        }
    }
    found
}

/// The longest strings that are in `these` and not in `those`, longest first.
fn longest_only_in<'a>(these: &HashSet<Owned<'a>>, those: &HashSet<Owned<'a>>) -> Vec<Owned<'a>> {
    let mut only: Vec<_> = these.difference(those).copied().collect();
    only.sort_unstable_by_key(|&(owner, text)| (std::cmp::Reverse(text.len()), owner, text));
    only.truncate(MOST_PAIRED);
    only
}

/// How many bytes two texts share at their two ends.
fn likeness(a: &str, b: &str) -> usize {
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    start
        + a.bytes()
            .skip(start)
            .rev()
            .zip(b.bytes().skip(start).rev())
            .take_while(|(a, b)| a == b)
            .count()
}

/// Pairs each string that is gone with the new one most like it, preferring one in the same
/// declaration. One from elsewhere must share half of the old text. A string that has only moved to
/// another declaration is not an edit.
pub(super) fn edits(old: &ProgramData, new: &ProgramData) -> Vec<(Arc<str>, Arc<str>)> {
    let (before, after) = (strings(old), strings(new));
    let (gone, mut added) = (longest_only_in(&before, &after), longest_only_in(&after, &before));
    let pairs = gone.into_iter().filter_map(|(owner, text)| {
        let scores = added.iter().map(|&(other_owner, other)| {
            (other == text, other_owner == owner, likeness(text, other))
        });
        let (at, (is_moved, is_beside, shared)) =
            scores.enumerate().max_by_key(|&(_, score)| score)?;
        let replacement = (is_beside || 2 * shared >= text.len()).then(|| added.remove(at).1)?;
        (!is_moved).then(|| (text.into(), replacement.into()))
    });
    pairs.collect()
}
