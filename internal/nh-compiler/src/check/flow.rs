//! Warns of code that can never run, or that runs and does nothing.

use std::collections::HashSet;

use super::visit::{Node, Warnings, walk};
use crate::front::UnitId;
use crate::language::{Comparison, Literal};
use crate::resolve::{Binding, Resolution};
use crate::source::Span;
use crate::syntax::ast::{
    Arm, Binary, Block, Expr, ExprKind, Pattern, PipeStageKind, Stmt, StmtKind,
};

pub(super) fn check(warnings: &mut Warnings<'_, '_>) {
    let resolution = warnings.resolution;
    walk(resolution, &mut |visit| match visit.node {
        Node::Block(block) => unreachable(warnings, visit.unit, block),
        Node::Stmt(Stmt { kind: StmtKind::Expr(expr), .. }) => {
            pointless(warnings, visit.unit, expr)
        }
        Node::Expr(Expr { kind: ExprKind::Pipe(_, stages), .. }) => {
            for stage in stages {
                if let PipeStageKind::Match(arms) = &stage.kind {
                    dead_arms(warnings, visit.unit, arms);
                }
            }
        }
        // A missing `.` turns the next line's call into more arguments. That is suspect only if a
        // comment touches the code, or the callee takes any number of arguments.
        Node::Expr(Expr { kind: ExprKind::Call(call), .. }) => {
            if let Some(end) =
                call.args.iter().skip(1).find_map(|arg| resolution.run_on(visit.unit, arg))
                && (end.is_in_comment
                    || matches!(resolution.binding_of(visit.unit, &call.callee), Binding::Builtin(id) if id.arity().most.is_none()))
            {
                let message = "this statement runs on into the next line".to_owned();
                warnings.warn(visit.unit, end.span, message, end.help());
            }
        }
        _ => {}
    });
}

fn unreachable(warnings: &mut Warnings<'_, '_>, unit: UnitId, block: &Block) {
    let mut after = block.iter().skip_while(|statement| !statement.always_leaves()).skip(1);
    if let Some(dead) = after.find(|statement| !matches!(statement.kind, StmtKind::Define(_))) {
        let help = "the statement above always leaves; add `when` to it, or remove this";
        warnings.warn(unit, dead.span, "this code is unreachable".to_owned(), help);
    }
}

/// Warns if `expr`, which stands as a statement, has no effect. Reading a field or doing arithmetic
/// is let pass: either can fail, which a test may be counting on.
fn pointless(warnings: &mut Warnings<'_, '_>, unit: UnitId, expr: &Expr) {
    let help = match &expr.kind {
        ExprKind::Negate(_) => "to count down, write `n -= 1.`; a comment starts with `//`",
        ExprKind::Name(ident) if warnings.resolution.names_function(unit, expr) => {
            &format!("to call it, write `/{}/.`", ident.name)
        }
        ExprKind::Chain(_, links)
            if links.last().is_some_and(|l| l.op == Binary::Compare(Comparison::Equal)) =>
        {
            "to assign, write `=`"
        }
        ExprKind::Name(_) | ExprKind::Literal(_) => RETURN_HELP,
        _ if gives_comparison(expr) => RETURN_HELP,
        _ => return,
    };
    warnings.warn(unit, expr.span, "this statement has no effect".to_owned(), help);
}

const RETURN_HELP: &str = "to return it, put `<<` before it";

/// Whether the last thing that `expr` does may be to compare.
fn gives_comparison(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Chain(_, links) => {
            links.last().is_some_and(|link| matches!(link.op, Binary::Compare(_)))
        }
        ExprKind::Not(_) => true,
        ExprKind::Logic(_, operands) => operands.last().is_some_and(gives_comparison),
        ExprKind::Choice { branches, otherwise } => {
            branches.iter().map(|branch| &branch.1).chain([&**otherwise]).any(gives_comparison)
        }
        ExprKind::Pipe(_, stages) => stages.last().is_some_and(|stage| match &stage.kind {
            PipeStageKind::Expr(value) => gives_comparison(value),
            PipeStageKind::Match(arms) => arms.iter().any(|arm| gives_comparison(&arm.value)),
            PipeStageKind::Call(_) => false,
        }),
        _ => false,
    }
}

fn dead_arms(warnings: &mut Warnings<'_, '_>, unit: UnitId, arms: &[Arm]) {
    let (mut seen, mut is_covered) = (HashSet::new(), false);
    for arm in arms {
        let (span, is_repeat): (Span, _) = match &arm.pattern {
            Pattern::Equal(value) => (
                value.span,
                identity(warnings.resolution, unit, value).is_some_and(|key| !seen.insert(key)),
            ),
            Pattern::Range(low, high) => (low.span.to(high.span), false),
            Pattern::Any => (arm.value.span, false),
        };
        if is_covered || is_repeat {
            let help = if is_covered {
                "the `_` arm above takes every value"
            } else {
                "an arm above has the same pattern"
            };
            warnings.warn(unit, span, "this arm is unreachable".to_owned(), help);
        }
        is_covered |= matches!(arm.pattern, Pattern::Any);
    }
}

/// Text that is the same for two constant patterns exactly when they match the same values.
fn identity(resolution: &Resolution<'_>, unit: UnitId, pattern: &Expr) -> Option<String> {
    let constant = resolution.constant(unit, pattern)?;
    let int = constant.number().and_then(|number| number.exact_int());
    Some(format!("{:?}", int.map_or(constant.clone(), Literal::Int)))
}
