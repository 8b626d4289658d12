//! What an expression's type evidently is, and the conversions that ph3sx makes where it is not the
//! declared one.

use super::cursor::Parser;
use super::tree;
use super::typed::Type;
use crate::catalogue::Intrinsic;
use crate::language::{Arithmetic, Literal, Scalar};
use crate::source::Span;
use crate::syntax::ast::{Binary, Expr, ExprKind, Stmt};

impl Parser<'_> {
    /// A whole number as a script of this dialect would write it.
    pub(super) fn whole(&self, number: i32, span: Span) -> Expr {
        let literal =
            if self.is_sx() { Literal::Int(number.into()) } else { Literal::Float(number.into()) };
        Expr::literal(literal, span)
    }

    /// The type that the name at `span` is declared with.
    pub(super) fn declared_type(&self, span: Span) -> Option<Type> {
        self.script.types.get(&span.start).copied()
    }

    /// The type of `value`, if that can be told without running it.
    pub(super) fn evident_type(&self, value: &Expr) -> Option<Scalar> {
        match &value.kind {
            ExprKind::Literal(Literal::Int(_)) => Some(Scalar::Int),
            ExprKind::Literal(Literal::Float(_)) => Some(Scalar::Float),
            ExprKind::Literal(Literal::Bool(_)) | ExprKind::Not(_) => Some(Scalar::Bool),
            ExprKind::Literal(Literal::String(_)) => Some(Scalar::String),
            ExprKind::Name(ident) => {
                let (_, entry) = self
                    .scopes
                    .all(&ident.name)
                    .find(|(_, entry)| entry.tree_name == ident.name)?;
                entry.holds.filter(|it| it.depth == 0).map(|it| it.scalar)
            }
            ExprKind::Call(call) if call.callee.names(Intrinsic::RequireSet) => {
                self.evident_type(&call.args[0])
            }
            ExprKind::Negate(operand) => {
                self.evident_type(operand).filter(|it| matches!(it, Scalar::Int | Scalar::Float))
            }
            ExprKind::Chain(first, links) => {
                links.iter().fold(self.evident_type(first), |left, link| {
                    self.result_type(left, link.op, || self.evident_type(&link.operand))
                })
            }
            _ => None,
        }
    }

    fn result_type(
        &self,
        left: Option<Scalar>,
        op: Binary,
        right: impl FnOnce() -> Option<Scalar>,
    ) -> Option<Scalar> {
        use Arithmetic::{Add, Join, Modulo, Multiply, Quotient, Subtract};
        use Scalar::{Float, Int};
        let Binary::Arithmetic(op) = op else { return Some(Scalar::Bool) };
        if !self.is_sx() {
            // Only a sum can be of arrays, and its left side decides.
            return (op != Join && (left == Some(Float) || !matches!(op, Add | Subtract)))
                .then_some(Float);
        }
        match (left?, op, right()?) {
            (Int, Add | Subtract | Multiply, Int) => Some(Int),
            (Int | Float, Quotient, Int | Float) => Some(Float),
            (Float, Add | Subtract | Multiply | Modulo, Int | Float)
            | (Int, Add | Subtract | Multiply, Float) => Some(Float),
            _ => None,
        }
    }

    /// `value`, converted to the `declared` type if there is one.
    pub(super) fn converted(&mut self, value: Expr, declared: Option<Type>) -> Expr {
        let Some(Type { scalar, depth }) = declared.filter(|_| self.is_sx()) else { return value };
        let span = value.span;
        match (&value.kind, scalar, depth) {
            (_, _, 0) if self.evident_type(&value) == Some(scalar) => value,
            (&ExprKind::Literal(Literal::Int(whole)), Scalar::Float, 0) => {
                tree::real(whole as f64, span)
            }
            (&ExprKind::Literal(Literal::Float(x)), Scalar::Int, 0) => {
                Expr::literal(Literal::Int(x as i64), span)
            }
            (_, Scalar::Int, 0) => self.intrinsic(Intrinsic::ToInt, vec![value], span),
            (_, Scalar::Float, 0) => self.intrinsic(Intrinsic::ToFloat, vec![value], span),
            _ => {
                let args =
                    vec![value, self.whole(scalar as i32, span), self.whole(depth.into(), span)];
                self.intrinsic(Intrinsic::Convert, args, span)
            }
        }
    }

    /// The statement that converts a parameter or a loop's variable, if it has a type.
    pub(super) fn conversion_of(&mut self, (name, span): (&str, Span)) -> Option<Stmt> {
        let declared = self.declared_type(span)?;
        let (id, _) = self.scopes.all(name).next()?;
        let (target, value) = (self.mention(name, span), self.mention(name, span));
        let value = self.converted(value, Some(declared));
        let entry = self.scopes.get(id);
        (entry.holds, entry.is_assigned) = (Some(declared), true);
        Some(tree::assign(target, None, value))
    }
}
