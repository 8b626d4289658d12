//! Operators, from assignment down to `[i]` and `->f`.

use super::cursor::{Parsed, Parser, PushSnugly};
use crate::language::{Arithmetic, Comparison, Literal, Name};
use crate::source::Span;
use crate::syntax::ast::{Binary, Expr, ExprKind, Link, Logic};
use crate::syntax::token::{Keyword, TokenKind};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    And,
    Equality,
    Ordering,
    Range,
    Sum,
    Product,
}

#[derive(Clone, Copy)]
enum Infix {
    Logic(Logic),
    Binary(Binary),
}

fn infix(token: TokenKind) -> Option<(Level, Infix)> {
    let compare = |level, comparison| (level, Infix::Binary(Binary::Compare(comparison)));
    let arithmetic = |level, op| (level, Infix::Binary(Binary::Arithmetic(op)));
    Some(match token {
        TokenKind::Keyword(Keyword::Or) => (Level::Or, Infix::Logic(Logic::Or)),
        TokenKind::Keyword(Keyword::And) => (Level::And, Infix::Logic(Logic::And)),
        TokenKind::Equal => compare(Level::Equality, Comparison::Equal),
        TokenKind::NotEqual => compare(Level::Equality, Comparison::NotEqual),
        TokenKind::Keyword(Keyword::Lt) => compare(Level::Ordering, Comparison::Less),
        TokenKind::Keyword(Keyword::Le) => compare(Level::Ordering, Comparison::LessOrEqual),
        TokenKind::Keyword(Keyword::Gt) => compare(Level::Ordering, Comparison::Greater),
        TokenKind::Keyword(Keyword::Ge) => compare(Level::Ordering, Comparison::GreaterOrEqual),
        TokenKind::DotDot => (Level::Range, Infix::Binary(Binary::Range)),
        TokenKind::Plus => arithmetic(Level::Sum, Arithmetic::Add),
        TokenKind::Minus => arithmetic(Level::Sum, Arithmetic::Subtract),
        TokenKind::Star => arithmetic(Level::Product, Arithmetic::Multiply),
        TokenKind::Slash => arithmetic(Level::Product, Arithmetic::Divide),
        TokenKind::Percent => arithmetic(Level::Product, Arithmetic::Remainder),
        _ => return None,
    })
}

/// Adds `operand` to the right of `left`, growing a list rather than the tree's depth.
fn append(left: Expr, infix: Infix, op_span: Span, operand: Expr) -> Expr {
    let span = left.span.to(operand.span);
    let kind = match (infix, left.kind) {
        (Infix::Logic(op), ExprKind::Logic(same, mut operands)) if same == op => {
            operands.push_snugly(operand);
            ExprKind::Logic(op, operands)
        }
        (Infix::Logic(op), kind) => ExprKind::Logic(op, vec![Expr { kind, ..left }, operand]),
        (Infix::Binary(op), ExprKind::Chain(first, mut links)) => {
            links.push_snugly(Link { op, op_span, operand });
            ExprKind::Chain(first, links)
        }
        (Infix::Binary(op), kind) => {
            ExprKind::Chain(Box::new(Expr { kind, ..left }), vec![Link { op, op_span, operand }])
        }
    };
    Expr { kind, span }
}

/// Names `value` after `label` if it is a lambda, for error stacks and for a reload to find it by.
pub(super) fn labelled(mut value: Expr, label: &str) -> Expr {
    if let ExprKind::Lambda(function) = &mut value.kind {
        function.name = label.into();
    }
    value
}

/// Splits `a..b` into its two ends. Any other expression comes back as it is, with `None`.
pub(super) fn split_range(mut expr: Expr) -> (Expr, Option<Expr>) {
    let ExprKind::Chain(_, links) = &mut expr.kind else { return (expr, None) };
    let end = links.pop_if(|link| link.op == Binary::Range).map(|link| link.operand);
    match expr.kind {
        ExprKind::Chain(first, links) if links.is_empty() => (*first, end),
        _ => (expr, end),
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(Self::pipe)
    }

    /// Parses an expression that is about to be stored under `label`, which names it if it is a
    /// lambda.
    pub(super) fn labelled_expression(&mut self, label: &str) -> Parsed<Expr> {
        self.expression().map(|value| labelled(value, label))
    }

    /// Parses an expression, or an assignment, which gives the value assigned.
    pub(super) fn assignment(&mut self) -> Parsed<Expr> {
        let mut value = self.expression()?;
        let start = value.span;
        let mut targets = Vec::new();
        let mut op = None;
        loop {
            match self.peek() {
                TokenKind::Assign if op.is_none() => {}
                TokenKind::AssignWith(with) if targets.is_empty() => op = Some(with),
                TokenKind::Declare => {
                    let help = "to set a field or an element, write `=`; or add a missing `.`";
                    let message = "`:=` declares a plain name, at the start of a statement";
                    return Err(self.fail(self.span(), message, help));
                }
                _ => break,
            }
            let label = match &value.kind {
                ExprKind::Name(ident) => ident.name.as_str(),
                ExprKind::Field { name, .. } => name,
                ExprKind::Index { .. } => "",
                _ => {
                    let message = "only a variable, a field or an element can be assigned";
                    return Err(self.fail(value.span, message, "to compare, write `==`"));
                }
            };
            self.advance();
            let next = self.labelled_expression(label)?;
            targets.push_snugly(std::mem::replace(&mut value, next));
        }
        if targets.is_empty() {
            return Ok(value);
        }
        let kind = ExprKind::Assign { targets, op, value: Box::new(value) };
        Ok(Expr { kind, span: self.since(start) })
    }

    pub(super) fn choice(&mut self) -> Parsed<Expr> {
        let mut value = self.operators(Level::Any)?;
        let start = value.span;
        let mut branches = Vec::new();
        // An `if` with a block is the next statement, after one that lacks its `.`.
        while self.peek() == TokenKind::Keyword(Keyword::If) && !self.block_opens_later() {
            self.advance();
            let condition = self.operators(Level::Any)?;
            if !self.eat(TokenKind::Keyword(Keyword::Else)) {
                let help = "write `a if c else b`; to run a statement only sometimes, use `when`";
                return Err(self.expected_with_help("`else`", help));
            }
            branches.push_snugly((condition, value));
            value = self.operators(Level::Any)?;
        }
        if branches.is_empty() {
            return Ok(value);
        }
        let kind = ExprKind::Choice { branches, otherwise: Box::new(value) };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// Parses operators that bind more tightly than `floor`.
    fn operators(&mut self, floor: Level) -> Parsed<Expr> {
        let mut left = self.unary()?;
        while let Some((level, infix)) = infix(self.meant_operator())
            && level > floor
            && !self.at_arm()
            && !self.is_at_open_end()
        {
            let op_span = self.operator();
            left = append(left, infix, op_span, self.operators(level)?);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        match self.peek() {
            TokenKind::Minus => self.negation(Self::unary),
            TokenKind::Keyword(Keyword::Not) | TokenKind::Bang => {
                if self.peek() == TokenKind::Bang {
                    self.note_bang();
                }
                self.advance();
                let operand = Box::new(self.nested(Self::unary)?);
                Ok(Expr { kind: ExprKind::Not(operand), span: self.since(start) })
            }
            _ => {
                let base = self.postfix()?;
                if self.peek() != TokenKind::StarStar {
                    return Ok(base);
                }
                let op_span = self.advance();
                let power = Infix::Binary(Binary::Arithmetic(Arithmetic::Power));
                Ok(append(base, power, op_span, self.nested(Self::unary)?))
            }
        }
    }

    /// Parses `-` and then `operand`. A negated number stays a literal.
    pub(super) fn negation(&mut self, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.advance();
        let kind = if self.eat(TokenKind::Int(i64::MIN.unsigned_abs())) {
            ExprKind::Literal(Literal::Int(i64::MIN))
        } else {
            let operand = self.nested(operand)?;
            match operand.kind {
                ExprKind::Literal(Literal::Int(n)) => {
                    ExprKind::Literal(Literal::Int(n.wrapping_neg()))
                }
                ExprKind::Literal(Literal::Float(x)) => ExprKind::Literal(Literal::Float(-x)),
                _ => ExprKind::Negate(Box::new(operand)),
            }
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// Parses an operand with any `[i]` and `->f` after it.
    pub(super) fn postfix(&mut self) -> Parsed<Expr> {
        let mut expr = self.primary()?;
        let depth = self.nesting.depth;
        while let suffix @ (TokenKind::Arrow | TokenKind::LeftBracket) = self.peek() {
            self.descend()?;
            self.advance();
            let start = expr.span;
            let object = Box::new(expr);
            let kind = if suffix == TokenKind::Arrow {
                ExprKind::Field { object, name: self.field_name("a field name after `->`")? }
            } else {
                let (index, end) = self.subscript()?;
                self.expect(TokenKind::RightBracket, "`]`")?;
                match end.map(Box::new) {
                    Some(end) => ExprKind::Slice { object, start: Box::new(index), end },
                    None => ExprKind::Index { object, index: Box::new(index) },
                }
            };
            expr = Expr { kind, span: self.since(start) };
        }
        self.nesting.depth = depth;
        if self.peek() == TokenKind::LeftParen && self.previous().kind == TokenKind::Name {
            return self.parenthesised_call(expr);
        }
        Ok(expr)
    }

    /// Parses an index, or the two ends of a slice. Either end may be left out.
    fn subscript(&mut self) -> Parsed<(Expr, Option<Expr>)> {
        let int = |n, span| Expr::literal(Literal::Int(n), span);
        let (start, end) = if self.peek() == TokenKind::DotDot {
            let start = int(0, self.span());
            if self.is_at_open_end() {
                (start, None)
            } else {
                self.advance();
                (start, Some(self.expression()?))
            }
        } else {
            split_range(self.expression()?)
        };
        // A slice is cut to fit, so the largest int stands for the end of anything.
        let open_end =
            (end.is_none() && self.is_at_open_end()).then(|| int(i64::MAX, self.advance()));
        Ok((start, end.or(open_end)))
    }

    fn is_at_open_end(&self) -> bool {
        self.peek() == TokenKind::DotDot && self.ahead(1).kind == TokenKind::RightBracket
    }

    pub(super) fn field_name(&mut self, wanted: &str) -> Parsed<Name> {
        if !matches!(self.peek(), TokenKind::Name | TokenKind::Keyword(_)) {
            return Err(self.expected(wanted));
        }
        let span = self.advance();
        Ok(self.text(span).into())
    }
}
