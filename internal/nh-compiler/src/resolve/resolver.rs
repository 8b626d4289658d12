//! The resolver's state, and the order of its passes.

use foldhash::{HashMap, HashSet};

use super::{Binding, LocalId, Resolution, Symbol, SymbolKind};
use crate::bytecode::SymbolId;
use crate::environment::Environment;
use crate::error::Errors;
use crate::front::{UnitId, UnitRole};
use crate::language::{FunctionKind, Name};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::{Error, Sources};

/// Declares the items of every file, resolves each one's body, then orders the initialisers. The
/// resolution is fit to compile only if nothing was added to `errors`.
pub(crate) fn resolve<'a>(
    sources: &'a Sources,
    environment: &'a Environment,
    errors: &mut Errors,
) -> Resolution<'a> {
    let units: Vec<_> = sources
        .units
        .iter()
        .map(|unit| &**unit)
        .chain([sources.library.as_deref().unwrap_or(crate::front::library())])
        .collect();
    let bindings = units.iter().map(|u| vec![Binding::Unresolved; u.tree.node_count as usize]);
    let mut resolver = Resolver {
        out: Resolution {
            environment,
            bindings: bindings.collect(),
            units,
            symbols: Vec::new(),
            locals: Vec::new(),
            initialisers: Vec::new(),
            enum_members: Vec::new(),
            captures: HashMap::default(),
            generators_defer: false,
        },
        errors,
        namespace: HashMap::default(),
        predefined: HashMap::default(),
        key_counts: HashMap::default(),
        undefined: HashSet::default(),
        unit: UnitId(0),
        owner: SymbolId(0),
        visible: HashMap::default(),
        scopes: Vec::new(),
        functions: Vec::new(),
        capture_count: 0,
    };
    let declared = resolver.declare_files(sources);
    for &id in &declared {
        resolver.define(id);
    }
    resolver.order_initialisers(&declared);
    resolver.out
}

pub(super) struct Resolver<'a, 'e> {
    pub(super) out: Resolution<'a>,
    pub(super) errors: &'e mut Errors,
    /// File-level names. A private one is keyed by its file as well.
    pub(super) namespace: HashMap<(Option<UnitId>, &'a str), SymbolId>,
    /// The host's constants that have been mentioned.
    pub(super) predefined: HashMap<&'a str, SymbolId>,
    /// How often each owner's blocks have declared each name, to give each a key of its own.
    pub(super) key_counts: HashMap<Name, usize>,
    /// The undefined names reported so far, with the symbol that each was in. A name is reported
    /// only once in a function.
    pub(super) undefined: HashSet<(SymbolId, Name)>,
    pub(super) unit: UnitId,
    /// The symbol whose body or initialiser is being walked.
    pub(super) owner: SymbolId,
    /// For each name, its declarations in the open scopes, with the depth of each.
    pub(super) visible: HashMap<&'a str, Vec<(usize, Binding)>>,
    /// The names that each open scope declares, innermost last.
    pub(super) scopes: Vec<Vec<&'a str>>,
    /// The functions being walked, innermost last.
    pub(super) functions: Vec<FunctionState>,
    pub(super) capture_count: usize,
}

/// What the resolver tracks for a function while it walks the body.
pub(super) struct FunctionState {
    pub(super) kind: FunctionKind,
    /// Each captured variable, with its position among the captures.
    pub(super) captures: HashMap<LocalId, usize>,
    pub(super) in_loop: bool,
    pub(super) in_cleanup: bool,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn report(&mut self, span: Span, error: Error) {
        self.errors.push(error.at(self.out.unit(self.unit).file.locate(span)));
    }

    pub(super) fn fail(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(span, Error::compile(message).with_help(help));
    }

    pub(super) fn fail_about_host(&mut self, span: Span, message: String, help: String) {
        let location = self.out.unit(self.unit).file.locate(span);
        self.errors.push_about_host(Error::compile(message).with_help(help).at(location));
    }

    pub(super) fn role(&self) -> UnitRole {
        self.out.unit(self.unit).role
    }

    pub(super) fn bind(&mut self, ident: &Ident, binding: Binding) {
        self.out.bindings[self.unit.0 as usize][ident.id.0 as usize] = binding;
    }

    pub(super) fn symbol_mut(&mut self, id: SymbolId) -> &mut Symbol<'a> {
        &mut self.out.symbols[id.0 as usize]
    }

    /// Resolves the body, initialiser or hint of a symbol.
    pub(super) fn define(&mut self, id: SymbolId) {
        let outer = std::mem::replace(&mut self.owner, id);
        self.unit = self.out.symbol(id).unit;
        match self.out.symbol(id).kind {
            SymbolKind::Function(function) => self.function(function),
            SymbolKind::Alias(hint) => self.hint(hint),
            SymbolKind::Variable(variable) => {
                self.enter_function(FunctionKind::Plain);
                variable.hint.iter().for_each(|hint| self.hint(hint));
                self.expr(&variable.value);
                self.functions.pop();
            }
            SymbolKind::Constant { .. } | SymbolKind::Enum | SymbolKind::Withdrawn => {}
        }
        let reads = &mut self.symbol_mut(id).reads;
        reads.sort_unstable_by_key(|read| read.0);
        reads.dedup();
        self.owner = outer;
    }

    pub(super) fn enter_function(&mut self, kind: FunctionKind) {
        let captures = HashMap::default();
        self.functions.push(FunctionState { kind, captures, in_loop: false, in_cleanup: false });
    }
}
