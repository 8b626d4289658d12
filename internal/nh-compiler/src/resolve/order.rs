//! Decides the order of initialisers, from who reads whom.

use super::SymbolKind;
use super::resolver::Resolver;
use crate::bytecode::{SymbolId, dependents};
use crate::language::VariableKind;

impl Resolver<'_, '_> {
    /// Decides the order in which globals are initialised. Variables keep the order of the text. A
    /// constant that needs no variable goes before them all, so that it can be used above its
    /// declaration even when it does not fold.
    pub(super) fn order_initialisers(&mut self, declared: &[SymbolId]) {
        let symbols = &self.out.symbols;
        let kind_of = |id: SymbolId| match symbols[id.0 as usize].kind {
            SymbolKind::Variable(variable) => Some(variable.kind),
            _ => None,
        };

        let dependents = dependents(symbols.iter().map(|symbol| symbol.reads.as_slice()));
        let mut needs_variable = vec![false; symbols.len()];
        let mut stack: Vec<_> = (0..symbols.len() as u32).map(SymbolId).collect();
        stack.retain(|&id| kind_of(id).is_some_and(|kind| kind != VariableKind::Constant));
        while let Some(id) = stack.pop() {
            if !std::mem::replace(&mut needs_variable[id.0 as usize], true) {
                stack.extend(&dependents[id.0 as usize]);
            }
        }

        let variables = declared.iter().copied().filter(|&id| kind_of(id).is_some());
        let (late, early): (Vec<_>, Vec<_>) =
            variables.partition(|id| needs_variable[id.0 as usize]);
        let mut order = Vec::new();
        let mut seen = vec![false; symbols.len()];
        let mut stack: Vec<_> = early.into_iter().rev().map(|id| (id, false)).collect();
        while let Some((id, is_ready)) = stack.pop() {
            if is_ready {
                order.extend(kind_of(id).map(|_| id));
            } else if !std::mem::replace(&mut seen[id.0 as usize], true) {
                stack.push((id, true));
                stack.extend(symbols[id.0 as usize].reads.iter().map(|&read| (read, false)));
            }
        }
        order.extend(late);
        self.out.initialisers = order;
    }
}
