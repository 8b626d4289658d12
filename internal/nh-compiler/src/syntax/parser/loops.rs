//! `loop` and `for`. Their bodies take no `@finally`: one written after a loop belongs to the
//! whole statement, and runs once.

use super::cursor::{Enclosure, Parsed, Parser, PushSnugly};
use super::expression::split_range;
use crate::error::count_of;
use crate::language::{Hidden, Literal};
use crate::syntax::ast::{Expr, For, Source, SourceKind, StmtKind};
use crate::syntax::token::{Keyword, TokenKind};

impl Parser<'_> {
    pub(super) fn loop_statement(&mut self) -> Parsed<StmtKind> {
        let span = self.advance();
        let condition = self.within(Enclosure::Header, Self::condition)?;
        let at_body = matches!(self.peek(), TokenKind::Open | TokenKind::Continue);
        if condition.is_some() || at_body {
            return Ok(StmtKind::While { condition, body: self.bare_block()? });
        }
        let end = self.within(Enclosure::Header, Self::expression)?;
        let start = Expr::literal(Literal::Int(0), span);
        let kind = SourceKind::Range { start, end, step: None };
        let sources = vec![Source { kind, reversed: false, span: self.since(span) }];
        let variables = vec![self.synthetic(&Hidden::Count.spelling(), span)];
        Ok(StmtKind::For(Box::new(For { variables, sources, body: self.bare_block()? })))
    }

    pub(super) fn for_statement(&mut self) -> Parsed<StmtKind> {
        let start = self.advance();
        let help = "write `for i in 0..10 > … <` or `for item in items > … <`";
        if self.peek() == TokenKind::LeftParen {
            return Err(self.expected_with_help("a loop variable", help));
        }
        let variables = self.separated(|parser| parser.ident("a loop variable"))?;
        if !self.eat(TokenKind::Keyword(Keyword::In)) {
            return Err(self.expected_with_help("`in`", help));
        }
        let sources = self.within(Enclosure::ForHeader, |parser| parser.separated(Self::source))?;
        let is_pairs = variables.len() == 2
            && matches!(sources[..], [Source { kind: SourceKind::Collection(_), .. }]);
        if variables.len() != sources.len() && !is_pairs {
            let (have, need) = (count_of(variables.len(), "variable"), sources.len());
            let message = format!("this loop has {have} for {}", count_of(need, "source"));
            let help = "give each source one variable, or write `for key, value in collection`";
            return Err(self.fail(self.since(start), &message, help));
        }
        Ok(StmtKind::For(Box::new(For { variables, sources, body: self.bare_block()? })))
    }

    fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(TokenKind::Comma) {
            items.push_snugly(item(self)?);
        }
        Ok(items)
    }

    fn source(&mut self) -> Parsed<Source> {
        let span = self.span();
        let (start, end) = split_range(self.expression()?);
        let mut reversed = self.eat_word("reversed");
        let step = self.eat_word("by").then(|| self.expression()).transpose()?;
        reversed = reversed || self.eat_word("reversed");
        let kind = match (end, step) {
            (Some(end), step) => SourceKind::Range { start, end, step },
            (None, None) => SourceKind::Collection(start),
            (None, Some(step)) => {
                let help = "loop over the positions: `for i in 0..(/len/items) by 2`";
                return Err(self.fail(step.span, "`by` goes with a range", help));
            }
        };
        Ok(Source { kind, reversed, span: self.since(span) })
    }
}
