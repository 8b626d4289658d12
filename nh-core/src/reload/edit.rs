//! The two versions of a script, and which of their functions and lines go together.

use std::collections::HashMap;

use nh_compiler::bytecode::{Atom, Chunk, Declaration, LineId, ProgramData, SymbolId, Term};
use nh_compiler::language::Name;
use nh_compiler::source::Location;

use super::alignment::{Alignment, Renames};
use super::{moved_globals, renames};

/// Why a script is being given new code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    /// Its author has saved a file, and wants to see the edit.
    LiveEdit,
    /// A player has loaded a game that an older version saved, and wants to go on.
    Save,
}

/// An old declaration, and the new one that it has become.
pub(super) type Successor<'a> = (&'a Declaration, &'a Declaration);

pub(super) struct Edit<'a> {
    pub(super) old: &'a ProgramData,
    pub(super) new: &'a ProgramData,
    pub(super) occasion: Occasion,
    /// The functions and globals whose keys have changed.
    pub(super) rekeyed: Vec<Successor<'a>>,
    /// The atoms of their old names, with those of the new ones.
    pub(super) renames: Renames,
    /// The old declaration of each of `rekeyed`, by its new key.
    by_new_key: HashMap<&'a Name, &'a Declaration>,
}

impl<'a> Edit<'a> {
    pub(super) fn new(old: &'a ProgramData, new: &'a ProgramData, occasion: Occasion) -> Self {
        let (rekeyed, renames, by_new_key) = Default::default();
        let mut edit = Self { old, new, occasion, rekeyed, renames, by_new_key };
        for (was, is) in renames::renamed(old, new) {
            edit.rekey(was, is, &[(Atom::function(&was.key), Atom::function(&is.key))]);
        }
        for (was, is) in moved_globals::find(&edit) {
            // Danmakufu script passes a variable's name to the checks of its value.
            edit.rekey(
                was,
                is,
                &[Atom::variable, Atom::text].map(|atom| (atom(&was.name), atom(&is.name))),
            );
        }
        edit
    }

    fn rekey(&mut self, was: &'a Declaration, is: &'a Declaration, atoms: &[(Atom, Atom)]) {
        self.rekeyed.push((was, is));
        self.by_new_key.insert(&is.key, was);
        self.renames.0.extend(atoms.iter().copied());
    }

    /// What a declaration of the new version was in the old one.
    pub(super) fn predecessor(&self, now: &Declaration) -> Option<&'a Declaration> {
        self.by_new_key.get(&now.key).copied().or_else(|| self.old.by_key(&now.key))
    }

    /// Each declaration of the new version, with its id.
    pub(super) fn declarations(
        &self,
    ) -> impl Iterator<Item = (SymbolId, &'a Declaration)> + use<'a> {
        (0..).map(SymbolId).zip(&self.new.declarations)
    }

    /// The old and the new code of a function that is in both versions.
    pub(super) fn versions(&self, now: &Declaration) -> Option<[&'a Chunk; 2]> {
        let new = self.new.function(now).filter(|chunk| !chunk.is_library)?;
        Some([self.old.function(self.predecessor(now)?)?, new])
    }

    /// The old and the new code of each edited function, and of the lambdas of every declaration
    /// that has as many as it had.
    pub(super) fn edited_code(&self) -> Vec<[&'a Chunk; 2]> {
        let mut all = Vec::new();
        for (_, now) in self.declarations() {
            all.extend(self.versions(now));
            if let Some(was) =
                self.predecessor(now).filter(|was| was.lambdas.len() == now.lambdas.len())
            {
                let pairs = was.lambdas.iter().zip(&*now.lambdas);
                all.extend(
                    pairs.map(|(was, is)| [self.old.chunk(was.chunk), self.new.chunk(is.chunk)]),
                );
            }
        }
        all.retain(|[was, is]| was.fingerprint != is.fingerprint);
        all
    }
}

/// Two versions of one function, with their lines paired.
pub(super) struct Diff<'a> {
    pub(super) old: &'a Chunk,
    pub(super) new: &'a Chunk,
    pub(super) lines: Alignment,
    renames: &'a Renames,
}

impl<'a> Diff<'a> {
    pub(super) fn new([old, new]: [&'a Chunk; 2], renames: &'a Renames) -> Self {
        Self { old, new, lines: Alignment::new(&old.outline, &new.outline, renames), renames }
    }

    pub(super) fn new_lines(&self) -> impl Iterator<Item = LineId> + use<> {
        (0..self.new.outline.lines.len() as u32).map(LineId)
    }

    /// Whether a line of the new version is new, or has other terms than it had.
    pub(super) fn is_edited(&self, line: LineId) -> bool {
        self.lines.predecessor(line).is_none_or(|was| {
            let (before, after) = (self.old.outline.terms_of(was), self.new.outline.terms_of(line));
            self.renames.atoms(before).ne(self.renames.atoms(after))
        })
    }

    /// Each term that stands where another stood, in a line that is as long as it was.
    pub(super) fn swapped_terms(&self) -> impl Iterator<Item = (Term, Term)> {
        let lines = self.new_lines().filter_map(|line| {
            let before = self.old.outline.terms_of(self.lines.predecessor(line)?);
            let after = self.new.outline.terms_of(line);
            (before.len() == after.len()).then(|| before.iter().copied().zip(after.iter().copied()))
        });
        lines.flatten().filter(|(was, is)| was.atom != is.atom)
    }

    /// Where a line of the new version is.
    pub(super) fn locate(&self, line: LineId) -> Location {
        self.new.file.locate(self.new.outline.line(line).span)
    }
}
