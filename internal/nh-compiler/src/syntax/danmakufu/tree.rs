//! Makes pieces of the common tree.

use compact_str::format_compact;

use super::cursor::Parser;
use crate::catalogue::Intrinsic;
use crate::language::{Arithmetic, Literal, VariableKind};
use crate::source::{Fingerprint, Span};
use crate::syntax::ast::{
    Binary, Call, Expr, ExprKind, Ident, Link, NATIVE_MARK, NodeId, Stmt, StmtKind, Variable,
};

pub(super) fn real(value: f64, span: Span) -> Expr {
    Expr::literal(Literal::Float(value), span)
}

pub(super) fn nil(span: Span) -> Expr {
    Expr::literal(Literal::Nil, span)
}

pub(super) fn text(value: &str, span: Span) -> Expr {
    Expr::literal(Literal::String(value.into()), span)
}

pub(super) fn binary(left: Expr, op: Binary, op_span: Span, operand: Expr) -> Expr {
    let span = left.span.to(operand.span);
    Expr { kind: ExprKind::Chain(Box::new(left), vec![Link { op, op_span, operand }]), span }
}

pub(super) fn call(callee: Expr, args: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Call(Box::new(Call { callee, args, span })), span }
}

pub(super) fn statement(expr: Expr) -> Stmt {
    Stmt { span: expr.span, kind: StmtKind::Expr(expr) }
}

pub(super) fn assign(target: Expr, op: Option<Arithmetic>, value: Expr) -> Stmt {
    let span = target.span.to(value.span);
    let kind = ExprKind::Assign { targets: vec![target], op, value: Box::new(value) };
    statement(Expr { kind, span })
}

impl Parser<'_> {
    pub(super) fn node_id(&mut self) -> NodeId {
        self.node_count += 1;
        NodeId(self.node_count - 1)
    }

    pub(super) fn ident(&mut self, name: &str, span: Span) -> Ident {
        Ident { id: self.node_id(), name: name.into(), span }
    }

    pub(super) fn mention(&mut self, name: &str, span: Span) -> Expr {
        Expr { kind: ExprKind::Name(self.ident(name, span)), span }
    }

    /// An expression that names a built-in or a host's function, whatever the script has declared.
    pub(super) fn native(&mut self, name: &str, span: Span) -> Expr {
        self.mention(&format_compact!("{NATIVE_MARK}{name}"), span)
    }

    pub(super) fn intrinsic(&mut self, which: Intrinsic, args: Vec<Expr>, span: Span) -> Expr {
        call(self.native(which.name(), span), args, span)
    }

    pub(super) fn variable(&mut self, name: &str, span: Span, value: Expr) -> Variable {
        let (name, fingerprint) = (self.ident(name, span), Fingerprint::of(std::iter::empty()));
        Variable { kind: VariableKind::Plain, name, hint: None, value, fingerprint }
    }

    pub(super) fn declare(&mut self, name: &str, span: Span, value: Expr) -> Stmt {
        Stmt { kind: StmtKind::Declare(Box::new(self.variable(name, span, value))), span }
    }
}
