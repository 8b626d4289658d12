//! What the resolver learns about a program.

use foldhash::HashMap;

use crate::Signature;
use crate::bytecode::SymbolId;
use crate::catalogue::{BuiltinId, Intrinsic};
use crate::environment::{Environment, HostId};
use crate::front::{Unit, UnitId};
use crate::language::{FunctionKind, Literal, Name};
use crate::signature::Arity;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Function, Hint, Ident, NodeId, Variable};

/// Indexes [`Resolution::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(pub(crate) u32);

/// What a name means where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    /// The name means nothing: an error was reported, or a hint names no declared type.
    Unresolved,
    Local(LocalId),
    Symbol(SymbolId),
    Builtin(BuiltinId),
    Host(HostId),
    /// A value that the host gives anew each time it is read.
    Property(HostId),
}

/// A named thing that lives outside any call.
pub(crate) struct Symbol<'a> {
    pub(crate) name: Name,
    /// Identifies the symbol from one version of the script to the next. Unlike `name` it is
    /// unique, except that shared variables of one name have one key.
    pub(crate) key: Name,
    pub(crate) unit: UnitId,
    pub(crate) span: Span,
    pub(crate) kind: SymbolKind<'a>,
    pub(crate) scope: Scope,
    /// The symbols that this one's body or initialiser mentions.
    pub(crate) reads: Vec<SymbolId>,
    pub(crate) assigned: bool,
    pub(crate) used: bool,
}

/// Where a symbol can be named: in every file, only in its own, or only in its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Program,
    File,
    Block,
}

#[derive(Clone)]
pub(crate) enum SymbolKind<'a> {
    /// A global, a shared variable, or a constant that has to be computed at load.
    Variable(&'a Variable),
    /// A constant whose value is known at compile time. `of` is the enum that it is a member of.
    Constant {
        value: Literal,
        of: Option<SymbolId>,
    },
    Function(&'a Function),
    Enum,
    Alias(&'a Hint),
    /// A symbol that another declaration has replaced. No name is bound to it.
    Withdrawn,
}

/// A variable that lives in a frame.
pub(crate) struct Local<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) unit: UnitId,
    pub(crate) kind: LocalKind,
    pub(crate) hint: Option<&'a Hint>,
    /// How many functions enclose the declaration.
    pub(super) level: usize,
    pub(crate) read: bool,
    pub(crate) assigned: bool,
    /// Whether the local may change in the middle of an expression, so that an operand must be a
    /// copy of it.
    pub(crate) volatile: bool,
    pub(crate) captured: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LocalKind {
    Variable,
    Constant,
    /// A parameter, a loop variable, a caught error or `_`. The syntax demands it, so it is never
    /// reported as unused.
    Bound,
}

impl Local<'_> {
    /// Whether closures must share the local through a cell. One that is never assigned is captured
    /// by copying it.
    pub(crate) fn needs_cell(&self) -> bool {
        self.captured && self.assigned
    }
}

/// What every name in a program means, with the symbols and locals that the names stand for.
pub(crate) struct Resolution<'a> {
    pub(crate) environment: &'a Environment,
    /// The script's files, then the library.
    pub(crate) units: Vec<&'a Unit>,
    pub(crate) symbols: Vec<Symbol<'a>>,
    pub(crate) locals: Vec<Local<'a>>,
    /// The file-level variables, in the order they are initialised.
    pub(crate) initialisers: Vec<SymbolId>,
    /// The constants that are members of enums.
    pub(crate) enum_members: Vec<SymbolId>,
    /// Whether any generator has a deferred block, so that loops may have to close one.
    pub(crate) generators_defer: bool,
    /// The binding of each identifier, by unit and then by [`NodeId`].
    pub(super) bindings: Vec<Vec<Binding>>,
    /// The locals that each function captures, in the order of their indexes.
    pub(super) captures: HashMap<(UnitId, NodeId), Vec<LocalId>>,
}

impl<'a> Resolution<'a> {
    pub(crate) fn unit(&self, id: UnitId) -> &'a Unit {
        self.units[id.0 as usize]
    }

    pub(crate) fn symbol(&self, id: SymbolId) -> &Symbol<'a> {
        &self.symbols[id.0 as usize]
    }

    pub(crate) fn local(&self, id: LocalId) -> &Local<'a> {
        &self.locals[id.0 as usize]
    }

    pub(crate) fn binding(&self, unit: UnitId, ident: &Ident) -> Binding {
        self.bindings[unit.0 as usize][ident.id.0 as usize]
    }

    /// The binding of `expr` if it is just a name, and otherwise `Unresolved`.
    pub(crate) fn binding_of(&self, unit: UnitId, expr: &Expr) -> Binding {
        match &expr.kind {
            ExprKind::Name(ident) => self.binding(unit, ident),
            _ => Binding::Unresolved,
        }
    }

    pub(crate) fn captures(&self, unit: UnitId, function: &Function) -> &[LocalId] {
        self.captures.get(&(unit, function.id)).map_or(&[], Vec::as_slice)
    }

    /// The value of a literal or of a folded constant's name.
    pub(crate) fn constant<'e>(&'e self, unit: UnitId, expr: &'e Expr) -> Option<&'e Literal> {
        match (&expr.kind, self.binding_of(unit, expr)) {
            (ExprKind::Literal(literal), _) => Some(literal),
            (_, Binding::Symbol(id)) => match &self.symbol(id).kind {
                SymbolKind::Constant { value, .. } => Some(value),
                _ => None,
            },
            _ => None,
        }
    }

    /// The value of a constant, or of a global that starts as a constant and that no code assigns.
    pub(crate) fn evident<'e>(&'e self, unit: UnitId, expr: &'e Expr) -> Option<&'e Literal> {
        let is_only_a_check = |callee| {
            [Intrinsic::RequireSet, Intrinsic::Share]
                .map(|check| Binding::Builtin(BuiltinId::of(check)))
                .contains(&self.binding_of(unit, callee))
        };
        match (&expr.kind, self.binding_of(unit, expr)) {
            (ExprKind::Call(call), _) if is_only_a_check(&call.callee) => {
                self.evident(unit, call.args.first()?)
            }
            (_, Binding::Symbol(id))
                if let symbol @ Symbol { kind: SymbolKind::Variable(variable), .. } =
                    self.symbol(id) =>
            {
                self.constant(symbol.unit, &variable.value).filter(|_| !symbol.assigned)
            }
            _ => self.constant(unit, expr),
        }
    }

    /// The script function that `expr` names.
    pub(crate) fn function(&self, unit: UnitId, expr: &Expr) -> Option<(SymbolId, &'a Function)> {
        let Binding::Symbol(id) = self.binding_of(unit, expr) else { return None };
        let SymbolKind::Function(function) = self.symbol(id).kind else { return None };
        Some((id, function))
    }

    /// Whether `expr` is the name of a function of any sort.
    pub(crate) fn names_function(&self, unit: UnitId, expr: &Expr) -> bool {
        matches!(self.binding_of(unit, expr), Binding::Builtin(_) | Binding::Host(_))
            || self.function(unit, expr).is_some()
    }
}

impl Function {
    pub(crate) fn arity(&self) -> Arity {
        let optional = self.params.iter().rev().take_while(|p| p.default.is_some()).count();
        Arity { least: self.params.len() - optional, most: Some(self.params.len()) }
    }

    pub(crate) fn display_name(&self) -> &str {
        match self.kind {
            _ if !self.name.is_empty() => &self.name,
            FunctionKind::Task => "@async",
            _ => "lambda",
        }
    }

    pub(crate) fn signature(&self) -> Signature {
        let params = self.params.iter().map(|param| match param.name.name.strip_suffix('_') {
            // The library marks its optional parameters with a trailing `_`.
            Some(name) if param.default.is_some() && self.kind == FunctionKind::Plain => name,
            _ => param.name.name.as_str(),
        });
        Signature::new(self.display_name()).with_params(params).with_arity(self.arity())
    }
}
