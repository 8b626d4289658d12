//! Binary operators, with a number that is known at compile time folded into the instruction.

use super::function::FunctionCompiler;
use crate::bytecode::{Fill, Op, Reg};
use crate::language::{Arithmetic, Literal, Number};
use crate::source::Span;
use crate::syntax::ast::{Binary, Expr, Link};

/// One operand of a binary operator: in a register, or a number known at compile time.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Register(Reg),
    Known(Number),
}

impl<'a> FunctionCompiler<'a, '_> {
    pub(super) fn side(&mut self, expr: &'a Expr) -> Side {
        match self.known(expr) {
            Some(&Literal::Int(n)) => Side::Known(Number::Int(n)),
            Some(&Literal::Float(x)) => Side::Known(Number::Float(x)),
            _ => Side::Register(self.operand(expr)),
        }
    }

    pub(super) fn in_register(&mut self, span: Span, side: Side) -> Reg {
        match side {
            Side::Register(reg) => reg,
            Side::Known(number) => {
                let (dst, first) = (self.code.push(), self.code.here());
                self.load_literal(span, &number.into(), dst);
                self.code.hold(dst, span, Fill::Latest(first..self.code.here()));
                dst
            }
        }
    }

    /// Evaluates `first` and applies `links`, the leading operators of a chain, to it.
    pub(super) fn partial_chain(&mut self, first: &'a Expr, links: &'a [Link]) -> Side {
        let (running, start) = (self.code.top(), self.code.here());
        let mut left = self.side(first);
        for link in links {
            if self.code.top() == running {
                self.code.push();
            }
            left = self.scoped(|this| this.link(left, link, running));
            if let Side::Register(reg) = left {
                self.code.hold(
                    reg,
                    first.span.to(link.operand.span),
                    Fill::Code(start..self.code.here()),
                );
            }
        }
        left
    }

    pub(super) fn chain(&mut self, first: &'a Expr, links: &'a [Link], dst: Reg) {
        let Some((last, rest)) = links.split_last() else { return self.expr_into(first, dst) };
        let left = self.partial_chain(first, rest);
        if let Side::Known(number) = self.link(left, last, dst) {
            self.load_literal(last.op_span, &number.into(), dst);
        }
    }

    /// Applies one operator. The result is in `dst` unless it is known.
    fn link(&mut self, left: Side, link: &'a Link, dst: Reg) -> Side {
        let (span, right) = (link.op_span, self.side(&link.operand));
        if let (Side::Known(a), Binary::Arithmetic(op), Side::Known(b)) = (left, link.op, right)
            && let Some(folded) = a.apply(op, b)
        {
            return Side::Known(folded);
        }
        match link.op {
            Binary::Arithmetic(op) => self.arithmetic(span, op, dst, left, right),
            Binary::Compare(comparison) => {
                let (a, b) = (self.in_register(span, left), self.in_register(span, right));
                self.code.emit(span, Op::Compare { comparison, dst, a, b });
            }
            Binary::Range => {
                let (a, b) = (self.in_register(span, left), self.in_register(span, right));
                self.code.emit(span, Op::NewRange { dst, a, b });
            }
        }
        Side::Register(dst)
    }

    pub(super) fn arithmetic(
        &mut self,
        span: Span,
        op: Arithmetic,
        dst: Reg,
        left: Side,
        right: Side,
    ) {
        use Arithmetic::{Add, Divide, Multiply, Quotient, Remainder, Subtract};
        use Number::{Float, Int};
        use Side::{Known, Register};
        let swapped = matches!(left, Known(_));
        let op = match (op, left, right) {
            (_, Register(a), Register(b)) if !self.optimises() => Op::Arithmetic { op, dst, a, b },
            (Add, Register(a), Known(Int(b))) | (Add, Known(Int(b)), Register(a)) => {
                Op::AddInt { swapped, dst, a, b }
            }
            (Add, Register(a), Known(Float(b))) | (Add, Known(Float(b)), Register(a)) => {
                Op::AddFloat { swapped, dst, a, b }
            }
            (Multiply, Register(a), Known(Int(b))) | (Multiply, Known(Int(b)), Register(a)) => {
                Op::MultiplyInt { swapped, dst, a, b }
            }
            (Multiply, Register(a), Known(Float(b))) | (Multiply, Known(Float(b)), Register(a)) => {
                Op::MultiplyFloat { swapped, dst, a, b }
            }
            (Subtract, Register(a), Known(Int(b))) => Op::SubtractInt { dst, a, b },
            (Subtract, Register(a), Known(Float(b))) => Op::SubtractFloat { dst, a, b },
            (Subtract, Known(Float(a)), Register(b)) => Op::FloatSubtract { dst, b, a },
            (Divide, Register(a), Known(Int(b))) => Op::DivideInt { dst, a, b },
            (Divide | Quotient, Register(a), Known(Float(b))) => Op::DivideFloat { dst, a, b },
            (Quotient, Register(a), Known(Int(b))) => Op::DivideFloat { dst, a, b: b as f64 },
            (Divide | Quotient, Known(Float(a)), Register(b)) => Op::FloatDivide { dst, b, a },
            (Remainder, Register(a), Known(Int(b))) => Op::RemainderInt { dst, a, b },
            _ => {
                let (a, b) = (self.in_register(span, left), self.in_register(span, right));
                match op {
                    Add => Op::Add { dst, a, b },
                    Subtract => Op::Subtract { dst, a, b },
                    Multiply => Op::Multiply { dst, a, b },
                    Divide => Op::Divide { dst, a, b },
                    Remainder => Op::Remainder { dst, a, b },
                    _ => Op::Arithmetic { op, dst, a, b },
                }
            }
        };
        self.code.emit(span, op);
    }
}
