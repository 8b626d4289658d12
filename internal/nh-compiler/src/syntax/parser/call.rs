//! Wand calls: `/callee/argument/argument`.

use super::cursor::{Enclosure, Parsed, Parser, PushSnugly};
use crate::syntax::ast::{Call, Expr};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn call(&mut self) -> Parsed<Call> {
        let start = self.advance();
        if !matches!(self.peek(), TokenKind::Name | TokenKind::LeftParen) {
            let help = "a call is written `/f/a/b`; put any other callee in parentheses";
            return Err(self.expected_with_help("the function to call", help));
        }
        let callee = self.postfix()?;
        if self.peek() != TokenKind::Slash {
            let help = "a call is written `/f/a/b`, or `/f/` with no arguments";
            return Err(self.expected_with_help("`/` after the function", help));
        }

        let mut args = Vec::new();
        while self.peek() == TokenKind::Slash {
            self.advance();
            if !self.at_argument(args.is_empty()) {
                break;
            }
            args.push_snugly(self.argument()?);
        }
        Ok(Call { callee, args, span: self.since(start) })
    }

    /// Whether an argument follows the slash just consumed.
    fn at_argument(&self, is_first: bool) -> bool {
        let starts_one = match self.peek() {
            // `/f/-1` passes -1, and `/f/ - 1` subtracts.
            TokenKind::Minus => {
                let minus = self.span();
                let touches = self.previous().span.end == minus.start
                    || minus.end == self.ahead(1).span.start;
                touches || !is_first
            }
            TokenKind::LeftParen
            | TokenKind::LeftBracket
            | TokenKind::LeftBrace
            | TokenKind::TemplateStart
            | TokenKind::Backslash => true,
            other => other.is_atom(),
        };
        starts_one && !self.at_arm() && !(is_first && self.at_loop_option())
    }

    /// Whether the current word is a loop's `by` or `reversed`, rather than an argument. In
    /// `for x in /rooms/ reversed`, the word belongs to the loop.
    fn at_loop_option(&self) -> bool {
        let (word, next) = (self.span(), self.ahead(1).kind);
        self.enclosure == Enclosure::ForHeader
            && self.previous().span.end < word.start
            && match self.text(word) {
                "by" => next.is_atom() || matches!(next, TokenKind::LeftParen | TokenKind::Minus),
                "reversed" => {
                    matches!(next, TokenKind::Open | TokenKind::Continue | TokenKind::Comma)
                }
                _ => false,
            }
    }

    fn argument(&mut self) -> Parsed<Expr> {
        match self.peek() {
            TokenKind::Minus => self.negation(Self::argument),
            TokenKind::Slash => {
                let help = "a call inside a call needs parentheses: `/f/(/g/x)`";
                Err(self.expected_with_help("an argument", help))
            }
            _ => self.postfix(),
        }
    }
}
