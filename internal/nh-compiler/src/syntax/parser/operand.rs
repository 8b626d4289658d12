//! Operands: literals, names, brackets and lambdas.

use super::cursor::{Parsed, Parser};
use crate::language::{FORMAT_FUNCTION, FORMAT_SPEC_HELP, FunctionKind, Literal, Name};
use crate::source::Span;
use crate::syntax::ast::{Call, Expr, ExprKind, Field, Function, Ident};
use crate::syntax::spec::variables;
use crate::syntax::token::{Keyword, TokenKind};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            TokenKind::Name => ExprKind::Name(self.ident("a name")?),
            TokenKind::Slash => ExprKind::Call(Box::new(self.nested(Self::call)?)),
            TokenKind::LeftParen => {
                self.advance();
                let inner = self.assignment()?;
                if self.peek() == TokenKind::Comma {
                    let help =
                        "arguments are separated by slashes, `/f/a/b`, and a list is `[a, b]`";
                    return Err(self.expected_with_help("`)`", help));
                }
                self.expect(TokenKind::RightParen, "`)`")?;
                inner.kind
            }
            TokenKind::LeftBracket => {
                self.advance();
                let close = TokenKind::RightBracket;
                ExprKind::Array(self.list(close, "`,` or `]`", Self::expression)?)
            }
            TokenKind::LeftBrace => {
                self.advance();
                let fields = self.list(TokenKind::RightBrace, "`,` or `}`", Self::field)?;
                ExprKind::Table { name: None, fields }
            }
            TokenKind::TemplateStart => self.template()?,
            TokenKind::Backslash => {
                self.advance();
                let function = self.function(Name::default(), start, FunctionKind::Plain)?;
                ExprKind::Lambda(Box::new(function))
            }
            _ if self.is_directive("@async") => self.async_block()?,
            _ => ExprKind::Literal(self.literal()?),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let literal = match self.peek() {
            TokenKind::Int(n) => Literal::Int(i64::try_from(n).map_err(|_| {
                let message = "this number is too large for an int";
                self.fail(self.span(), message, "add `.0` to make a float")
            })?),
            TokenKind::Hex(bits) => Literal::Int(bits as i64),
            TokenKind::Float(x) => Literal::Float(x),
            TokenKind::Char(c) => Literal::Char(c),
            TokenKind::String(index) => Literal::String(self.string(index)),
            TokenKind::Keyword(Keyword::True) => Literal::Bool(true),
            TokenKind::Keyword(Keyword::False) => Literal::Bool(false),
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        Ok(literal)
    }

    fn template(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let mut parts = Vec::new();
        while !self.eat(TokenKind::TemplateEnd) {
            if self.eat(TokenKind::LeftBrace) {
                let value = self.expression()?;
                parts.push(if self.peek() == TokenKind::Spec {
                    self.formatted(value)
                } else {
                    value
                });
                if self.peek() == TokenKind::Colon {
                    return Err(self.fail(
                        self.span(),
                        "this is not a format spec",
                        FORMAT_SPEC_HELP,
                    ));
                } else if !self.eat(TokenKind::RightBrace) {
                    return Err(self.expected_with_help("`}`", "a plain brace is written `\\{`"));
                }
            } else {
                parts.push(self.primary()?);
            }
        }
        Ok(ExprKind::Template(parts))
    }

    /// Parses the spec after `value`, and makes the call of the built-in that applies it.
    fn formatted(&mut self, value: Expr) -> Expr {
        let span = self.advance();
        let (spec, start) = (&self.text(span)[1..], span.start as usize + 1);
        let text = |text: &str| Expr::literal(Literal::String(text.into()), span);
        let (mut parts, mut done) = (Vec::new(), 0);
        for name in variables(spec) {
            let at = Span::new(start + name.start, start + name.end);
            let ident = Ident { id: self.node_id(), name: spec[name.clone()].into(), span: at };
            let variable = Expr { kind: ExprKind::Name(ident), span: at };
            parts.extend([
                text(&spec[done..name.start]),
                Expr::native_call(self.node_id(), "int", vec![variable], at),
            ]);
            done = name.end + 1;
        }
        let spec = match done {
            0 => text(spec),
            _ => Expr {
                kind: ExprKind::Template(parts.into_iter().chain([text(&spec[done..])]).collect()),
                span,
            },
        };
        let whole = value.span.to(span);
        Expr::native_call(self.node_id(), FORMAT_FUNCTION, vec![value, spec], whole)
    }

    pub(super) fn field(&mut self) -> Parsed<Field> {
        let name = if let TokenKind::String(index) = self.peek() {
            self.advance();
            self.string(index)
        } else if matches!(self.peek(), TokenKind::Int(_) | TokenKind::Float(_)) {
            let help = "a list is written `[1, 2]`, and a table `{ name: value }`";
            return Err(self.expected_with_help("a field name", help));
        } else {
            self.field_name("a field name or `}`")?
        };
        if !self.eat(TokenKind::Colon) {
            return Err(self.expected_with_help("`:`", "a table is written `{ name: value }`"));
        }
        let first = self.at;
        let value = self.labelled_expression(&name)?;
        Ok(Field {
            key: Literal::String(name),
            value,
            fingerprint: self.initialiser_fingerprint(first),
        })
    }

    /// Parses `@async > … <`, which becomes a call of a nameless task function.
    pub(super) fn async_block(&mut self) -> Parsed<ExprKind> {
        let span = self.advance();
        let first = self.at;
        let body = self.nested(Self::block)?;
        let function = Function {
            id: self.node_id(),
            name: Name::default(),
            span,
            kind: FunctionKind::Task,
            params: Vec::new(),
            result: None,
            body,
            fingerprint: self.fingerprint(first),
        };
        let callee = Expr { kind: ExprKind::Lambda(Box::new(function)), span };
        Ok(ExprKind::Call(Box::new(Call { callee, args: Vec::new(), span })))
    }
}
