//! Conditions, which compile to jumps rather than to bools.

use super::function::FunctionCompiler;
use super::operator::Side;
use crate::bytecode::{Op, Reg, Target, TypeTag};
use crate::catalogue::{BuiltinId, Intrinsic, Unary};
use crate::language::{Comparison, Literal, Number};
use crate::resolve::Binding;
use crate::source::Span;
use crate::syntax::ast::{Binary, Expr, ExprKind, Link, Logic};

impl<'a> FunctionCompiler<'a, '_> {
    /// Jumps to `to` if the truth of `condition` is `expect`.
    pub(super) fn branch(&mut self, condition: &'a Expr, expect: bool, to: Target) {
        let span = condition.span;
        if let Some(constant) = self.known(condition) {
            if constant.is_truthy() == expect {
                self.code.emit(span, Op::Jump { to });
            }
            return;
        }
        let mark = self.code.mark();
        match &condition.kind {
            ExprKind::Not(operand) => self.branch(operand, !expect, to),
            ExprKind::Logic(op, operands) => {
                // One operand with this truth settles the whole.
                let decisive = *op == Logic::Or;
                let past = self.code.label();
                for (at, operand) in operands.iter().enumerate() {
                    if at + 1 == operands.len() {
                        self.branch(operand, expect, to);
                    } else {
                        self.branch(operand, decisive, if decisive == expect { to } else { past });
                    }
                }
                self.code.place(past);
            }
            ExprKind::Chain(first, links)
                if let Some((tested, tag, name, is_equal)) = self.type_test(first, links) =>
            {
                let (a, name) = (self.operand(tested), self.code.string(name));
                self.code
                    .emit(span, Op::JumpIfType { expect: expect == is_equal, a, tag, to, name });
            }
            ExprKind::Chain(first, links)
                if let Some((last, rest)) = links.split_last().filter(|_| self.optimises())
                    && let Binary::Compare(comparison) = last.op =>
            {
                let left = self.partial_chain(first, rest);
                let a = self.in_register(span, left);
                self.compare(last.op_span, comparison, a, &last.operand, expect, to);
            }
            _ => {
                let src = self.operand(condition);
                self.code.emit(span, Op::JumpIf { expect, src, to });
            }
        }
        self.code.release(mark);
    }

    /// Puts the truth of `condition` in `dst`, as a bool.
    pub(super) fn truth_of(&mut self, condition: &'a Expr, dst: Reg) {
        let (span, is_false, end) = (condition.span, self.code.label(), self.code.label());
        self.branch(condition, false, is_false);
        self.code.emit(span, Op::LoadBool { value: true, dst });
        self.code.emit(span, Op::Jump { to: end });
        self.code.place(is_false);
        self.code.emit(span, Op::LoadBool { value: false, dst });
        self.code.place(end);
    }

    /// Compiles Danmakufu's `&&` and `||`, which give the operand that settles the result.
    pub(super) fn deciding(&mut self, first: &'a Expr, rest: &'a [(Logic, Expr)], dst: Reg) {
        let (value, builtin) = (self.push_expr(first), BuiltinId::of(Intrinsic::Truth));
        for (op, operand) in rest {
            let (span, past, src) = (operand.span, self.code.label(), self.code.scratch());
            self.code.emit(span, Op::Unary { function: Unary::Truth, dst: src, a: value, builtin });
            self.code.emit(span, Op::JumpIf { expect: *op == Logic::Or, src, to: past });
            self.expr_into(operand, value);
            self.code.place(past);
        }
        self.code.copy(first.span, dst, value);
    }

    pub(super) fn jump_unless_equal(&mut self, value: Reg, pattern: &'a Expr, to: Target) {
        self.scoped(|this| {
            this.compare(pattern.span, Comparison::Equal, value, pattern, false, to)
        });
    }

    /// Recognises `/type/value == "name"`, or the same with `!=`. Gives the value, the type, the
    /// type's name, and `true` for `==`.
    fn type_test(
        &self,
        first: &'a Expr,
        links: &'a [Link],
    ) -> Option<(&'a Expr, TypeTag, &'a str, bool)> {
        let (ExprKind::Call(call), [link]) = (&first.kind, links) else { return None };
        let callee = self.resolution.binding_of(self.unit, &call.callee);
        let is_equal = link.op == Binary::Compare(Comparison::Equal);
        match (callee, &call.args[..], self.known(&link.operand)?) {
            (Binding::Builtin(builtin), [value], Literal::String(name))
                if builtin.name() == "type"
                    && self.optimises_nh()
                    && (is_equal || link.op == Binary::Compare(Comparison::NotEqual)) =>
            {
                Some((value, TypeTag::named(name)?, name, is_equal))
            }
            _ => None,
        }
    }

    /// Jumps to `to` if comparing `a` with `right` comes out as `expect`.
    fn compare(
        &mut self,
        span: Span,
        comparison: Comparison,
        a: Reg,
        right: &'a Expr,
        expect: bool,
        to: Target,
    ) {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let expect = expect != (comparison == NotEqual);
        let equated = self.known(right).filter(|_| matches!(comparison, Equal | NotEqual));
        match equated {
            Some(Literal::Nil) => return self.code.emit(span, Op::JumpIfNil { expect, a, to }),
            Some(Literal::String(text)) => {
                let b = self.code.string(text);
                return self.code.emit(span, Op::JumpIfEqualString { expect, a, to, b });
            }
            Some(&Literal::Char(c)) if self.optimises_nh() => {
                return self
                    .code
                    .emit(span, Op::JumpIfEqualInt { expect, a, to, b: u32::from(c).into() });
            }
            _ => {}
        }
        let right = self.side(right);
        let op = match (right, comparison) {
            (Side::Register(b), Equal) if !self.optimises() => {
                let dst = self.code.push();
                self.code.emit(span, Op::Compare { comparison, dst, a, b });
                Op::JumpIf { expect, src: dst, to }
            }
            (Side::Known(Number::Int(b)), _) => match comparison {
                Equal | NotEqual => Op::JumpIfEqualInt { expect, a, to, b },
                Less => Op::JumpIfLessInt { expect, a, to, b },
                LessOrEqual => Op::JumpIfLessOrEqualInt { expect, a, to, b },
                Greater => Op::JumpIfGreaterInt { expect, a, to, b },
                GreaterOrEqual => Op::JumpIfGreaterOrEqualInt { expect, a, to, b },
            },
            (Side::Known(Number::Float(b)), Less) => Op::JumpIfLessFloat { expect, a, to, b },
            (Side::Known(Number::Float(b)), LessOrEqual) => {
                Op::JumpIfLessOrEqualFloat { expect, a, to, b }
            }
            (Side::Known(Number::Float(b)), Greater) => Op::JumpIfGreaterFloat { expect, a, to, b },
            (Side::Known(Number::Float(b)), GreaterOrEqual) => {
                Op::JumpIfGreaterOrEqualFloat { expect, a, to, b }
            }
            _ => {
                let b = self.in_register(span, right);
                match comparison {
                    Equal | NotEqual => Op::JumpIfEqual { expect, a, b, to },
                    Less => Op::JumpIfLess { expect, a, b, to },
                    LessOrEqual => Op::JumpIfLessOrEqual { expect, a, b, to },
                    Greater => Op::JumpIfGreater { expect, a, b, to },
                    GreaterOrEqual => Op::JumpIfGreaterOrEqual { expect, a, b, to },
                }
            }
        };
        self.code.emit(span, op);
    }
}
