//! Declares what is visible before it is written: a file's items, and a block's definitions.

use compact_str::format_compact;

use super::constants::{Pending, Recipe};
use super::resolution::Scope;
use super::resolver::Resolver;
use super::{Binding, Symbol, SymbolKind};
use crate::Sources;
use crate::bytecode::SymbolId;
use crate::front::{Unit, UnitId, UnitRole};
use crate::language::{Literal, Name, VariableKind};
use crate::source::Span;
use crate::syntax::ast::{Block, Definition, Ident, Item, ItemKind, StmtKind, Variable};

/// Every item, with its file. The items of a used file stand at its first `@use`.
fn items_in_order<'a>(sources: &'a Sources, units: &[&'a Unit]) -> Vec<(UnitId, &'a Item)> {
    let mut ordered = Vec::new();
    let mut seen = vec![false; units.len()];
    let last_entry = units.iter().rposition(|unit| unit.role == UnitRole::Entry);
    for root in 0..units.len() {
        let mut open = Vec::new();
        let mut enter = |open: &mut Vec<_>, id: usize| {
            if !std::mem::replace(&mut seen[id], true) {
                open.push((id, units[id].tree.items.iter()));
            }
        };
        enter(&mut open, root);
        while let Some((id, items)) = open.last_mut() {
            let id = *id;
            let Some(item) = items.next() else {
                open.pop();
                continue;
            };
            // An entry's last item holds its statements, which run only once.
            let has_run =
                units[id].role == UnitRole::Entry && items.len() == 0 && Some(id) != last_entry;
            if !has_run {
                ordered.push((UnitId(id as u32), item));
            }
            if let ItemKind::Use { path, .. } = &item.kind
                && let Some(used) = sources.used(units[id], path)
            {
                enter(&mut open, used.0 as usize);
            }
        }
    }
    ordered
}

impl<'a> Resolver<'a, '_> {
    /// Declares the items of every file, and gives the symbols that are left to define.
    pub(super) fn declare_files(&mut self, sources: &'a Sources) -> Vec<SymbolId> {
        let items = items_in_order(sources, &self.out.units);
        let mut pending = Vec::new();
        for &(unit, item) in &items {
            self.unit = unit;
            let is_private = item.private || self.role() == UnitRole::Library;
            let scope = if is_private { Scope::File } else { Scope::Program };
            match &item.kind {
                ItemKind::Variable(variable) => {
                    self.declare_variable(variable, scope, &mut pending)
                }
                ItemKind::Definition(definition) => {
                    self.declare_definition(definition, scope, &mut pending)
                }
                ItemKind::Use { .. } => {}
            }
        }
        for &(unit, item) in &items {
            if let ItemKind::Use { path, alias: Some(alias), .. } = &item.kind
                && let Some(data) = sources.used(self.out.unit(unit), path)
                && let Some(&id) =
                    self.namespace.get(&(Some(data), self.out.unit(data).file.path()))
            {
                self.unit = unit;
                let scope = if item.private { Scope::File } else { Scope::Program };
                self.publish(&alias.name, alias.span, id, scope);
            }
        }

        // At a prompt, a later declaration may have replaced an earlier one.
        let mut declared: Vec<_> = self.namespace.values().copied().collect();
        declared.sort_unstable_by_key(|id| id.0);
        declared.dedup();
        for (id, symbol) in self.out.symbols.iter_mut().enumerate() {
            if declared.binary_search_by_key(&id, |id| id.0 as usize).is_err() {
                symbol.kind = SymbolKind::Withdrawn;
            }
        }
        pending
            .retain(|pending| !matches!(self.out.symbol(pending.id).kind, SymbolKind::Withdrawn));
        self.fold(&pending);
        declared
    }

    /// Declares a block's types and foldable constants in the scope just opened for it.
    pub(super) fn declare_definitions(&mut self, block: &'a Block) {
        let first = self.out.symbols.len();
        let mut pending = Vec::new();
        for statement in block {
            match &statement.kind {
                StmtKind::Define(definition) => {
                    self.declare_definition(definition, Scope::Block, &mut pending);
                }
                StmtKind::Declare(variable) if variable.kind == VariableKind::Constant => {
                    self.declare_variable(variable, Scope::Block, &mut pending);
                }
                _ => {}
            }
        }
        let declared = first..self.out.symbols.len();
        if declared.is_empty() {
            return;
        }
        // The block's own variables hide outer constants, though they are not declared yet.
        self.open_scope();
        for statement in block {
            if let StmtKind::Declare(variable) = &statement.kind
                && variable.kind != VariableKind::Constant
            {
                self.show(&variable.name.name, Binding::Unresolved);
            }
        }
        self.fold(&pending);
        self.close_scope();

        for id in declared.map(|id| SymbolId(id as u32)) {
            match self.out.symbol(id).kind {
                // This constant does not fold, so it is an ordinary local from its own line on.
                SymbolKind::Variable(variable) => {
                    self.hide(&variable.name.name);
                    self.bind(&variable.name, Binding::Unresolved);
                    self.symbol_mut(id).kind = SymbolKind::Withdrawn;
                }
                _ => self.define(id),
            }
        }
    }

    pub(super) fn declare_variable(
        &mut self,
        variable: &'a Variable,
        scope: Scope,
        pending: &mut Vec<Pending<'a>>,
    ) {
        let id = self.declare_named(&variable.name, SymbolKind::Variable(variable), scope);
        match variable.kind {
            VariableKind::Constant => {
                pending.push(Pending { id, recipe: Recipe::Constant(variable) })
            }
            // Every script that names a shared variable must mean the same one.
            VariableKind::Shared => self.symbol_mut(id).key = variable.name.name.clone(),
            VariableKind::Plain => {}
        }
    }

    fn declare_definition(
        &mut self,
        definition: &'a Definition,
        scope: Scope,
        pending: &mut Vec<Pending<'a>>,
    ) {
        match definition {
            Definition::Function(function) => {
                self.declare(&function.name, function.span, SymbolKind::Function(function), scope);
            }
            Definition::Alias { name, hint } => {
                self.declare_named(name, SymbolKind::Alias(hint), scope);
            }
            Definition::Enum(declared) => {
                let name = declared.name.as_ref();
                let of = name.map(|name| self.declare_named(name, SymbolKind::Enum, scope));
                let mut previous = None;
                for (name, value) in &declared.members {
                    let kind = SymbolKind::Constant { value: Literal::Int(0), of };
                    let id = self.declare_named(name, kind, scope);
                    let recipe = value.as_ref().map_or(Recipe::After(previous), Recipe::Member);
                    pending.push(Pending { id, recipe });
                    self.out.enum_members.push(id);
                    previous = Some(id);
                }
            }
        }
    }

    fn declare_named(&mut self, ident: &'a Ident, kind: SymbolKind<'a>, scope: Scope) -> SymbolId {
        let id = self.declare(&ident.name, ident.span, kind, scope);
        self.bind(ident, Binding::Symbol(id));
        id
    }

    fn declare(
        &mut self,
        name: &'a str,
        span: Span,
        kind: SymbolKind<'a>,
        scope: Scope,
    ) -> SymbolId {
        let key = match scope {
            Scope::Program => name.into(),
            Scope::File => format_compact!("{}:{name}", self.out.unit(self.unit).file.path()),
            Scope::Block => {
                let key = format_compact!("{}:{name}", self.out.symbol(self.owner).key);
                let count = self.key_counts.entry(key.clone()).or_default();
                *count += 1;
                format_compact!("{key}:{count}")
            }
        };
        let id = self.add_symbol(name, key, span, kind, scope);
        match scope {
            Scope::Block => self.introduce(name, span, Binding::Symbol(id)),
            Scope::Program | Scope::File => self.publish(name, span, id, scope),
        }
        id
    }

    pub(super) fn add_symbol(
        &mut self,
        name: &str,
        key: Name,
        span: Span,
        kind: SymbolKind<'a>,
        scope: Scope,
    ) -> SymbolId {
        let (name, unit, reads) = (name.into(), self.unit, Vec::new());
        let symbol =
            Symbol { name, key, unit, span, kind, scope, reads, assigned: false, used: false };
        self.out.symbols.push(symbol);
        SymbolId(self.out.symbols.len() as u32 - 1)
    }

    /// Enters a file-level name. A private one may repeat a name from another file.
    fn publish(&mut self, name: &'a str, span: Span, id: SymbolId, scope: Scope) {
        let (public, private) = ((None, name), (Some(self.unit), name));
        let (own, other) = if scope == Scope::File { (private, public) } else { (public, private) };
        let in_this_file = |id: &SymbolId| self.out.symbol(*id).unit == self.unit;
        let clash =
            self.namespace.get(&own).or(self.namespace.get(&other).filter(|id| in_this_file(id)));
        let is_shared = |id| matches!(self.out.symbol(id).kind, SymbolKind::Variable(v) if v.kind == VariableKind::Shared);
        match clash.copied() {
            Some(first)
                if first == id || (is_shared(first) && is_shared(id) && !in_this_file(&first)) => {}
            Some(first) if self.role() != UnitRole::Entry => {
                let first = self.out.symbol(first);
                let file = &self.out.unit(first.unit).file;
                let (path, line) = (file.path(), file.line_of(first.span));
                let help =
                    format!("the first is at {path}:{line}; rename one, or make both `@private`");
                self.fail(span, format!("`{name}` is declared twice"), help);
            }
            _ => _ = self.namespace.insert(own, id),
        }
    }
}
