//! Operators, and what counts as true.

use super::cursor::{Parsed, Parser};
use super::in_place::unshared;
use super::token::{Kind, Operator};
use super::tree;
use crate::catalogue::Intrinsic;
use crate::language::{Arithmetic, Comparison, Literal, Scalar};
use crate::syntax::ast::{Binary, Expr, ExprKind, Link, Logic};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Logic,
    /// In ph3sx, these three operators on bits are looser than a comparison.
    LooseXor,
    LooseOr,
    LooseAnd,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Power,
}

fn level(op: Binary, is_sx: bool) -> Level {
    use Arithmetic::*;
    match op {
        Binary::Arithmetic(BitXor) if is_sx => Level::LooseXor,
        Binary::Arithmetic(BitOr) if is_sx => Level::LooseOr,
        Binary::Arithmetic(BitAnd) if is_sx => Level::LooseAnd,
        Binary::Compare(_) | Binary::Range => Level::Comparison,
        Binary::Arithmetic(BitOr) => Level::BitOr,
        Binary::Arithmetic(BitXor) => Level::BitXor,
        Binary::Arithmetic(BitAnd) => Level::BitAnd,
        Binary::Arithmetic(ShiftLeft | ShiftRight) => Level::Shift,
        Binary::Arithmetic(Add | Subtract | Join) => Level::Sum,
        Binary::Arithmetic(Multiply | Divide | Remainder | Quotient | FlooredQuotient | Modulo) => {
            Level::Product
        }
        Binary::Arithmetic(Power) => Level::Power,
    }
}

impl Parser<'_> {
    /// The binary operator that a sign stands for in this dialect. Gives `None` for `&&` and `||`,
    /// which are parsed apart, and for the closing bar of `(|x|)`.
    pub(super) fn meaning_of(&mut self, operator: Operator) -> Parsed<Option<Binary>> {
        use Operator::*;
        let compare = |comparison| Ok(Some(Binary::Compare(comparison)));
        let op = match operator {
            Equal => return compare(Comparison::Equal),
            NotEqual => return compare(Comparison::NotEqual),
            Less => return compare(Comparison::Less),
            LessOrEqual => return compare(Comparison::LessOrEqual),
            Greater => return compare(Comparison::Greater),
            GreaterOrEqual => return compare(Comparison::GreaterOrEqual),
            And | Or => return Ok(None),
            Bar if self.is_ph3() && self.ahead(1) == Kind::RightParen => return Ok(None),
            Plus => Arithmetic::Add,
            Minus => Arithmetic::Subtract,
            Tilde => Arithmetic::Join,
            Star => Arithmetic::Multiply,
            Slash => Arithmetic::Quotient,
            TildeSlash => self.require_sx("`~/`").map(|()| Arithmetic::FlooredQuotient)?,
            CaretCaret => self.require_sx("`^^`").map(|()| Arithmetic::BitXor)?,
            Percent => Arithmetic::Modulo,
            Caret if self.is_ph3() => Arithmetic::Power,
            StarStar => self.require_sv4("`**`: its power is `^`").map(|()| Arithmetic::Power)?,
            Caret => Arithmetic::BitXor,
            Ampersand => self.require_bits("`&`").map(|()| Arithmetic::BitAnd)?,
            Bar => self.require_bits("`|`").map(|()| Arithmetic::BitOr)?,
            ShiftLeft => self.require_bits("`<<`").map(|()| Arithmetic::ShiftLeft)?,
            ShiftRight => self.require_bits("`>>`").map(|()| Arithmetic::ShiftRight)?,
        };
        Ok(Some(Binary::Arithmetic(op)))
    }

    fn operator(&mut self) -> Parsed<Option<Binary>> {
        if let Kind::Operator(operator) = self.peek() {
            self.meaning_of(operator)
        } else {
            Ok(None)
        }
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|this| {
            let (start, mut branches) = (this.span(), Vec::new());
            let mut value = this.logic()?;
            while this.eat(Kind::Question) {
                branches.push((this.as_condition(value), this.expression()?));
                this.expect(Kind::Colon, "`:` and the value for a false condition")?;
                value = this.logic()?;
            }
            if branches.is_empty() {
                return Ok(value);
            }
            let kind = ExprKind::Choice { branches, otherwise: Box::new(value) };
            Ok(Expr { kind, span: this.since(start) })
        })
    }

    /// Parses a run of `&&` and `||`, which have the same precedence.
    fn logic(&mut self) -> Parsed<Expr> {
        let (first, mut rest) = (self.tighter_than(Level::Logic)?, Vec::new());
        while let Kind::Operator(operator @ (Operator::And | Operator::Or)) = self.peek() {
            self.advance();
            let op = if operator == Operator::And { Logic::And } else { Logic::Or };
            rest.push((op, self.tighter_than(Level::Logic)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expr { span: self.since(first.span), kind: ExprKind::Deciding(Box::new(first), rest) })
    }

    /// Parses operators that bind more tightly than `outer`.
    fn tighter_than(&mut self, outer: Level) -> Parsed<Expr> {
        let (at, start, mut first) = (self.at, self.span(), self.unary()?);
        let (mut links, is_sx) = (Vec::<Link>::new(), self.is_sx());
        while let Some(op) = self.operator()?.filter(|&op| level(op, is_sx) > outer) {
            if let (Binary::Compare(_), Some(Binary::Compare(_))) = (op, links.last().map(|l| l.op))
            {
                let help = "write `a < b && b < c`, or put one comparison in parentheses";
                return Err(self.fail(self.span(), "comparisons cannot be chained", help));
            }
            let op_span = self.advance();
            let operand = self.nested(|this| this.tighter_than(level(op, is_sx)))?;
            links.push(Link { op, op_span, operand });
        }
        if links.is_empty() {
            return Ok(first);
        }
        // Comparing an array does not keep it.
        if matches!(links[0].op, Binary::Compare(_)) && self.is_undisturbed(at) {
            first = unshared(first);
        }
        Ok(Expr { kind: ExprKind::Chain(Box::new(first), links), span: self.since(start) })
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let sign = self.peek();
        match sign {
            Kind::Operator(Operator::Tilde) => self.require_bits("`~` before a value")?,
            Kind::Operator(Operator::Plus | Operator::Minus) | Kind::Bang => {}
            _ => return self.power(),
        }
        let (start, operand) = (self.advance(), self.nested(Self::unary)?);
        let span = self.since(start);
        let kind = match (sign, &operand.kind) {
            (Kind::Bang, _) => ExprKind::Not(Box::new(self.as_condition(operand))),
            (Kind::Operator(Operator::Plus), _) => return Ok(operand),
            (Kind::Operator(Operator::Tilde), _) => {
                let op = Binary::Arithmetic(Arithmetic::BitXor);
                return Ok(tree::binary(operand, op, start, self.whole(-1, span)));
            }
            (_, &ExprKind::Literal(Literal::Float(x))) => return Ok(tree::real(-x, span)),
            (_, &ExprKind::Literal(Literal::Int(whole))) => {
                ExprKind::Literal(Literal::Int(whole.wrapping_neg()))
            }
            _ => ExprKind::Negate(Box::new(operand)),
        };
        Ok(Expr { kind, span })
    }

    fn power(&mut self) -> Parsed<Expr> {
        let (base, is_sx) = (self.operand()?, self.is_sx());
        let Some(op) = self.operator()?.filter(|&op| level(op, is_sx) == Level::Power) else {
            return Ok(base);
        };
        let op_span = self.advance();
        let exponent = match self.nested(Self::unary)? {
            // Folding must not truncate a negative power of an int.
            Expr { kind: ExprKind::Literal(Literal::Int(whole @ ..0)), span } => {
                tree::real(whole as f64, span)
            }
            exponent => exponent,
        };
        Ok(tree::binary(base, op, op_span, exponent))
    }

    /// Parses a condition in parentheses.
    pub(super) fn condition(&mut self) -> Parsed<Expr> {
        self.header().map(|value| self.as_condition(value))
    }

    /// Parses a value in parentheses, after the word that starts a statement.
    pub(super) fn header(&mut self) -> Parsed<Expr> {
        self.expect(Kind::LeftParen, "`(`")?;
        let value = self.expression()?;
        self.expect(Kind::RightParen, "`)`").map(|_| value)
    }

    /// Makes `value` a condition by Danmakufu's rules. The tree takes an empty array for true, so
    /// anything not evidently a number or a bool goes through the `Truth` intrinsic.
    pub(super) fn as_condition(&mut self, value: Expr) -> Expr {
        let span = value.span;
        match value.kind {
            ExprKind::Not(_)
            | ExprKind::Literal(Literal::Bool(_) | Literal::Float(_) | Literal::Int(_)) => value,
            _ if self.is_ph3()
                && self
                    .evident_type(&value)
                    .is_some_and(|it| matches!(it, Scalar::Bool | Scalar::Int | Scalar::Float)) =>
            {
                value
            }
            ExprKind::Chain(_, ref links)
                if links.last().is_some_and(|link| matches!(link.op, Binary::Compare(_))) =>
            {
                value
            }
            ExprKind::Deciding(first, rest) if rest.iter().all(|link| link.0 == rest[0].0) => {
                let op = rest[0].0;
                let operands = std::iter::once(*first).chain(rest.into_iter().map(|link| link.1));
                let operands = operands.map(|operand| self.as_condition(operand)).collect();
                Expr { kind: ExprKind::Logic(op, operands), span }
            }
            // Testing an array does not keep it.
            _ => self.intrinsic(Intrinsic::Truth, vec![unshared(value)], span),
        }
    }
}
