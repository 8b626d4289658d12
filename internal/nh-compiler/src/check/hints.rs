//! Warns of values that evidently go against a type hint, an enum or a struct.

use super::types::{Hinted, NAMED, Type, Types};
use super::visit::{Node, Visit, Warnings, walk};
use crate::error::{nearest, with_article};
use crate::front::UnitId;
use crate::language::FunctionKind;
use crate::resolve::{Binding, SymbolKind};
use crate::syntax::ast::{Call, Definition, Expr, ExprKind, Hint, PipeStageKind, Stmt, StmtKind};

pub(super) fn check(warnings: &mut Warnings<'_, '_>) {
    let resolution = warnings.resolution;
    let mut checker = Checker { types: Types::new(resolution), warnings };
    walk(resolution, &mut |visit| checker.visit(visit));
}

struct Checker<'w, 'r, 'a> {
    types: Types<'r, 'a>,
    warnings: &'w mut Warnings<'r, 'a>,
}

impl<'a> Checker<'_, '_, 'a> {
    fn visit(&mut self, Visit { node, unit, function }: Visit<'a>) {
        let here = |hint: &'a Option<Hint>| hint.as_ref().map(|hint| (unit, hint));
        match node {
            Node::Definition(Definition::Alias { hint, .. }) => self.known(unit, hint),
            Node::Function(function) => {
                let hints =
                    function.params.iter().flat_map(|param| &param.hint).chain(&function.result);
                hints.for_each(|hint| self.known(unit, hint));
            }
            Node::Variable(variable) => {
                variable.hint.iter().for_each(|hint| self.known(unit, hint));
                self.fits(unit, &variable.value, here(&variable.hint));
            }
            Node::Stmt(Stmt { kind: StmtKind::Return(Some(value)), .. }) => {
                let function = function.filter(|function| function.kind == FunctionKind::Plain);
                self.fits(unit, value, function.and_then(|function| here(&function.result)));
            }
            Node::Expr(expr) => self.expression(unit, expr),
            _ => {}
        }
    }

    fn expression(&mut self, unit: UnitId, expr: &'a Expr) {
        let resolution = self.types.resolution;
        match &expr.kind {
            ExprKind::Assign { targets, op: None, value } => {
                for target in targets {
                    self.fits(unit, value, self.types.hint_of(resolution.binding_of(unit, target)));
                }
            }
            ExprKind::Call(call) => self.arguments(unit, call, [].iter()),
            ExprKind::Pipe(first, stages) => {
                for (at, stage) in stages.iter().enumerate() {
                    if let PipeStageKind::Call(call) = &stage.kind {
                        self.arguments(unit, call, [(at == 0).then_some(&**first)].iter());
                    }
                }
            }
            ExprKind::Field { object, name } => {
                if let Type::Struct(id) = self.types.evident(unit, object)
                    && let SymbolKind::Function(constructor) = resolution.symbol(id).kind
                    && let fields = constructor.params.iter().map(|param| param.name.name.as_str())
                    && !fields.clone().any(|field| field == name)
                {
                    let help = nearest(name, fields)
                        .map_or("a struct has only its declared fields".to_owned(), |near| {
                            format!("did you mean `{near}`?")
                        });
                    self.warnings.warn(
                        unit,
                        expr.span,
                        format!("`{}` has no field `{name}`", constructor.name),
                        help,
                    );
                }
            }
            _ => {}
        }
    }

    /// Checks the arguments of a call against the hints of the callee's parameters. `piped` holds
    /// the argument that a pipe supplies, if any, with its expression if it has one.
    fn arguments(
        &mut self,
        unit: UnitId,
        call: &'a Call,
        piped: std::slice::Iter<'_, Option<&'a Expr>>,
    ) {
        let Some((id, function)) = self.types.resolution.function(unit, &call.callee) else {
            return;
        };
        let home = self.types.resolution.symbol(id).unit;
        for (param, argument) in
            function.params.iter().zip(piped.copied().chain(call.args.iter().map(Some)))
        {
            if let Some(argument) = argument {
                self.fits(unit, argument, param.hint.as_ref().map(|hint| (home, hint)));
            }
        }
    }

    /// Warns if `hint`, or a hint inside it, names no type.
    fn known(&mut self, unit: UnitId, hint: &'a Hint) {
        let resolution = self.types.resolution;
        let is_declared = resolution.binding(unit, &hint.name) != Binding::Unresolved;
        if !is_declared && self.types.expand((unit, hint)).is_none() && !self.warnings.is_full() {
            let declared = resolution
                .symbols
                .iter()
                .filter(|symbol| symbol.name.starts_with(char::is_uppercase));
            let names = NAMED
                .iter()
                .map(|named| named.0)
                .chain(declared.map(|symbol| symbol.name.as_str()));
            let help = match (hint.name.name.as_str(), nearest(&hint.name.name, names)) {
                ("str", _) => "did you mean `string`?".to_owned(),
                (_, Some(near)) => format!("did you mean `{near}`?"),
                (_, None) => "declare it with `@type`, `@struct` or `@enum`".to_owned(),
            };
            self.warnings.warn(
                unit,
                hint.name.span,
                format!("there is no type `{}`", hint.name.name),
                help,
            );
        }
        hint.arguments
            .iter()
            .chain(hint.result.as_deref())
            .for_each(|inner| self.known(unit, inner));
    }

    /// Warns if `value` is evidently not of the type that `hint` names.
    fn fits(&mut self, unit: UnitId, value: &'a Expr, hint: Option<Hinted<'a>>) {
        let Some((wanted, (home, expanded))) = hint.and_then(|hint| self.types.expand(hint)) else {
            return;
        };
        match &value.kind {
            ExprKind::Array(items) if wanted == Type::Array => {
                let element = expanded.arguments.first().map(|hint| (home, hint));
                return items.iter().for_each(|item| self.fits(unit, item, element));
            }
            ExprKind::Table { fields, .. } if wanted == Type::Table => {
                let element = expanded.arguments.last().map(|hint| (home, hint));
                return fields.iter().for_each(|field| self.fits(unit, &field.value, element));
            }
            ExprKind::Choice { branches, otherwise } => {
                let values = branches.iter().map(|branch| &branch.1).chain([&**otherwise]);
                // The 0 of a declaration skipped by `when` spans the whole statement.
                return values
                    .filter(|v| v.span != value.span)
                    .for_each(|value| self.fits(unit, value, hint));
            }
            _ => {}
        }
        let found = self.types.evident(unit, value);
        if self.accepts(wanted, found) {
            return;
        }
        let (wanted_name, found) = (self.types.name(wanted), with_article(self.types.name(found)));
        let (message, help) = match wanted {
            Type::Enum(_) => (
                format!("this is not a member of `{wanted_name}`"),
                "use one of its members by name",
            ),
            _ => (
                format!("this is {found}, but the hint says `{wanted_name}`"),
                "change the value or the hint",
            ),
        };
        self.warnings.warn(unit, value.span, message, help);
    }

    fn accepts(&self, wanted: Type, found: Type) -> bool {
        use Type::{
            Any, Array, Bool, Char, Enum, Float, Function, Generator, Int, Nil, Number, Struct,
            Table, Task,
        };
        match (wanted, found) {
            _ if wanted == found => true,
            (Any, _) | (_, Any) => true,
            (Enum(_), _) => false,
            (_, Enum(of)) => self.accepts(wanted, self.types.underlying(of)),
            (Int, Number | Char | Bool)
            | (Float | Number, Int | Float | Number)
            | (Table, Struct(_)) => true,
            // Nil is how a script says "none yet".
            (Array | Table | Function | Task | Generator | Struct(_), Nil) => true,
            _ => false,
        }
    }
}
