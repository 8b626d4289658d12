//! Warns of values that are evidently wrong where they stand: a char compared with a string, a wait
//! that is too short, and an option that a function does not have.

use std::collections::HashSet;

use super::types::{Type, Types};
use super::visit::{Node, Warnings, walk};
use crate::catalogue::Control;
use crate::error::{nearest, shorten};
use crate::front::UnitId;
use crate::language::{Comparison, Literal, Number, SHORT_WAIT};
use crate::resolve::Binding;
use crate::signature::Options;
use crate::source::Span;
use crate::syntax::ast::{Binary, Call, Expr, ExprKind, Pattern, PipeStageKind};

pub(super) fn check(warnings: &mut Warnings<'_, '_>) {
    let resolution = warnings.resolution;
    let mut checker = Checker { types: Types::new(resolution), warnings, tables: HashSet::new() };
    walk(resolution, &mut |visit| {
        if let Node::Expr(expr) = visit.node {
            checker.expression(visit.unit, expr);
        }
    });
}

struct Checker<'w, 'r, 'a> {
    types: Types<'r, 'a>,
    warnings: &'w mut Warnings<'r, 'a>,
    /// The tables of options that have been checked, since many calls may name one.
    tables: HashSet<(*const Expr, &'a [&'static str])>,
}

impl<'a> Checker<'_, '_, 'a> {
    fn expression(&mut self, unit: UnitId, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Chain(first, links)
                if matches!(
                    links[0].op,
                    Binary::Compare(Comparison::Equal | Comparison::NotEqual)
                ) =>
            {
                self.comparison(
                    unit,
                    first,
                    &links[0].operand,
                    first.span.to(links[0].operand.span),
                );
            }
            ExprKind::Call(call) => self.call(unit, call, &[]),
            ExprKind::Pipe(first, stages) => {
                for (at, stage) in stages.iter().enumerate() {
                    let input = (at == 0).then_some(&**first);
                    match (&stage.kind, input) {
                        (PipeStageKind::Call(call), _) => self.call(unit, call, &[input]),
                        (PipeStageKind::Match(arms), Some(input)) => {
                            // Arms of both types show that the writer knows the difference.
                            let values = arms.iter().filter_map(|arm| match &arm.pattern {
                                Pattern::Equal(value) => Some(value),
                                _ => None,
                            });
                            let own = self.types.evident(unit, input);
                            if values.clone().all(|value| self.types.evident(unit, value) != own) {
                                values.for_each(|value| {
                                    self.comparison(unit, input, value, value.span)
                                });
                            }
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn comparison(&mut self, unit: UnitId, a: &'a Expr, b: &'a Expr, span: Span) {
        let types = [a, b].map(|side| self.types.evident(unit, side));
        if types == [Type::Char, Type::String] || types == [Type::String, Type::Char] {
            let help = "a string's items are chars, written in single quotes: `'a'`; `/str/c` makes a string of one";
            self.warnings.warn(unit, span, "a char is never equal to a string".to_owned(), help);
        }
    }

    /// `piped` has an entry if a pipe gives the first argument: its expression, if that is known.
    fn call(&mut self, unit: UnitId, call: &'a Call, piped: &[Option<&'a Expr>]) {
        let resolution = self.types.resolution;
        let argument =
            |at| piped.iter().copied().chain(call.args.iter().map(Some)).nth(at).flatten();
        match resolution.binding_of(unit, &call.callee) {
            Binding::Builtin(id)
                if id.control() == Some(Control::Wait)
                    && argument(0)
                        .and_then(|ticks| self.number(unit, ticks))
                        .is_some_and(|ticks| ticks.whole_ticks() == 0) =>
            {
                self.warnings.warn(unit, call.span, SHORT_WAIT.0.to_owned(), SHORT_WAIT.1);
            }
            Binding::Host(id) => {
                let signature = &resolution.environment.functions[id.0 as usize];
                if let Some((options, table)) = signature
                    .options
                    .as_deref()
                    .zip(argument(signature.params().len().wrapping_sub(1)))
                {
                    self.options(options, self.types.origin(unit, table));
                }
            }
            _ => {}
        }
    }

    /// The value of arithmetic on constants.
    fn number(&self, unit: UnitId, expr: &Expr) -> Option<Number> {
        match &expr.kind {
            ExprKind::Negate(operand) => self.number(unit, operand).map(Number::negate),
            ExprKind::Chain(first, links) => {
                links.iter().try_fold(self.number(unit, first)?, |left, link| {
                    let Binary::Arithmetic(op) = link.op else { return None };
                    left.apply(op, self.number(unit, &link.operand)?)
                })
            }
            _ => self.types.resolution.constant(unit, expr)?.number(),
        }
    }

    fn options(&mut self, options: &'a Options, (unit, table): (UnitId, &'a Expr)) {
        let ExprKind::Table { fields, .. } = &table.kind else { return };
        if !self.tables.insert((table, options.names)) {
            return;
        }
        for field in fields {
            let Literal::String(name) = &field.key else { continue };
            let choice = options.choices.iter().find(|choice| choice.option == name);
            let (what, given, known) =
                match (choice, self.types.resolution.constant(unit, &field.value)) {
                    // A colour may be written out, as in "#ff8000".
                    (Some(_), Some(Literal::String(given))) if given.starts_with('#') => continue,
                    (Some(choice), Some(Literal::String(given))) => {
                        (choice.noun, given, &choice.names[..])
                    }
                    _ => ("option", name, options.names),
                };
            if !known.contains(&given.as_str()) {
                let help = match nearest(given, known.iter().copied()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("the {what}s are {}", known.join(", ")),
                };
                let message = format!("{} has no {what} `{}`", options.owner, shorten(given, 60));
                self.warnings.warn(unit, field.value.span, message, help);
            }
        }
    }
}
