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

/// Whether the statement always jumps away.
fn diverges(statement: &Stmt) -> bool {
    let block_diverges = |block: &Block| block.iter().any(diverges);
    match &statement.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue => true,
        StmtKind::Block(block) => block_diverges(block),
        StmtKind::If { branches, otherwise } => {
            block_diverges(otherwise) && branches.iter().all(|(_, block)| block_diverges(block))
        }
        _ => false,
    }
}

fn unreachable(warnings: &mut Warnings<'_, '_>, unit: UnitId, block: &Block) {
    let mut after = block.iter().skip_while(|statement| !diverges(statement)).skip(1);
    if let Some(dead) = after.find(|statement| !matches!(statement.kind, StmtKind::Define(_))) {
        let help = "the statement above always leaves; add `when` to it, or remove this";
        warnings.warn(unit, dead.span, "this code is unreachable".to_owned(), help);
    }
}

/// Warns if `expr`, which stands as a statement, has no effect.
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
        _ => "to return it, put `<<` before it",
    };
    // Reading a field or doing arithmetic can fail, which a test may be counting on.
    let is_inert =
        matches!(expr.kind, ExprKind::Name(_) | ExprKind::Literal(_) | ExprKind::Negate(_))
            || help == "to assign, write `=`";
    if is_inert {
        warnings.warn(unit, expr.span, "this statement has no effect".to_owned(), help);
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
