//! Follows a changed value to the globals that were computed from it.

use nh_compiler::bytecode::{DeclarationKind, ProgramData, SymbolId, dependents};

/// Which globals were computed, even through functions, from something that now has another value.
pub(super) struct Staleness<'a> {
    program: &'a ProgramData,
    dependents: Vec<Vec<SymbolId>>,
    /// Indexed by `SymbolId`.
    stale: Vec<bool>,
}

impl<'a> Staleness<'a> {
    pub(super) fn new(old: &ProgramData, program: &'a ProgramData) -> Self {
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

    pub(super) fn is_stale(&self, id: SymbolId) -> bool {
        self.stale[id.0 as usize]
    }

    /// Marks as stale whatever reads `changed`, directly or through functions. It stops at a
    /// global, whose own readers become stale only if its value does change.
    pub(super) fn spread_from(&mut self, changed: SymbolId) {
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
