//! The parser's place in the tokens, with the helpers that every rule shares.

use std::sync::Arc;

use crate::Error;
use crate::error::{Errors, shorten};
use crate::language::Name;
use crate::source::{Fingerprint, SourceFile, Span};
use crate::syntax::ast::{Ident, NodeId};
use crate::syntax::lexer::{Lexed, lex};
use crate::syntax::nesting::Nesting;
use crate::syntax::token::{Token, TokenKind};

/// Proof that an error has been recorded.
pub(super) struct Reported;

pub(super) type Parsed<T> = Result<T, Reported>;

/// A `push` that grows a list from a capacity of one. Most lists in a tree have one or two items,
/// and `Vec::push` would make room for four.
pub(super) trait PushSnugly<T> {
    fn push_snugly(&mut self, item: T);
}

impl<T> PushSnugly<T> for Vec<T> {
    fn push_snugly(&mut self, item: T) {
        if self.len() == self.capacity() {
            self.reserve_exact(self.len().max(1));
        }
        self.push(item);
    }
}

pub(super) struct Parser<'a> {
    file: &'a Arc<SourceFile>,
    errors: &'a mut Errors,
    lexed: Lexed,
    /// The position of the current token.
    pub(super) at: usize,
    pub(super) node_count: u32,
    pub(super) nesting: Nesting,
    /// Where the last error was, so that enclosing rules do not report the same token again.
    failed_at: Option<usize>,
    /// The text that was skipped after errors.
    pub(super) skipped: Vec<Span>,
    pub(super) enclosure: Enclosure,
    pub(super) is_in_function: bool,
    /// The first `>` of this declaration whose `<` is indented less than the `>` is. If a `<` is
    /// missing, it is probably that block's.
    pub(super) misaligned_block: Option<Span>,
}

/// What the expression being parsed stands in. That decides what may follow it, and so whether a
/// `<` or `>` belongs to a block or is a mistaken comparison.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Enclosure {
    Statement,
    /// The header of an `if` or a `loop`, which a block follows.
    Header,
    /// The header of a `for`, which a block follows, perhaps after `by` or `reversed`.
    ForHeader,
    /// A match arm, which the `<` of the match may follow.
    Arm,
}

impl<'a> Parser<'a> {
    pub(super) fn new(file: &'a Arc<SourceFile>, nesting: usize, errors: &'a mut Errors) -> Self {
        let lexed = lex(file, errors);
        Self {
            file,
            errors,
            lexed,
            at: 0,
            node_count: 0,
            nesting: Nesting::new(nesting),
            failed_at: None,
            skipped: Vec::new(),
            enclosure: Enclosure::Statement,
            is_in_function: false,
            misaligned_block: None,
        }
    }

    pub(super) fn file(&self) -> &'a SourceFile {
        self.file
    }

    pub(super) fn within<T>(
        &mut self,
        enclosure: Enclosure,
        rule: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.enclosure, enclosure);
        let parsed = rule(self);
        self.enclosure = outer;
        parsed
    }

    pub(super) fn behind(&self, distance: usize) -> Token {
        self.lexed.tokens[self.at.saturating_sub(distance)]
    }

    pub(super) fn ahead(&self, distance: usize) -> Token {
        let tokens = &self.lexed.tokens;
        tokens[(self.at + distance).min(tokens.len() - 1)]
    }

    pub(super) fn peek(&self) -> TokenKind {
        self.ahead(0).kind
    }

    pub(super) fn span(&self) -> Span {
        self.ahead(0).span
    }

    pub(super) fn previous(&self) -> Token {
        self.behind(1)
    }

    /// The span from `start` to the last token consumed.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        &self.file.text()[span.range()]
    }

    pub(super) fn line_of(&self, span: Span) -> usize {
        self.file.line_of(span)
    }

    pub(super) fn string(&self, index: u32) -> Name {
        self.lexed.strings[index as usize].clone()
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.lexed.tokens.len() - 1);
        span
    }

    #[inline]
    pub(super) fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, kind: TokenKind, wanted: &str) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    #[inline]
    pub(super) fn is_directive(&self, word: &str) -> bool {
        self.peek() == TokenKind::Directive && self.text(self.span()) == word
    }

    #[inline]
    pub(super) fn eat_directive(&mut self, word: &str) -> bool {
        self.is_directive(word) && self.eat(TokenKind::Directive)
    }

    /// Consumes a word that is special only in this position.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.text(self.span()) == word && self.eat(TokenKind::Name)
    }

    /// A name that the parser makes up, or mentions a second time.
    pub(super) fn synthetic(&mut self, name: &str, span: Span) -> Ident {
        Ident { id: self.node_id(), name: name.into(), span }
    }

    pub(super) fn node_id(&mut self) -> NodeId {
        self.node_count += 1;
        NodeId(self.node_count - 1)
    }

    pub(super) fn ident(&mut self, wanted: &str) -> Parsed<Ident> {
        if let TokenKind::Keyword(_) = self.peek() {
            let message = format!("`{}` is a reserved word", self.text(self.span()));
            return Err(self.fail(self.span(), &message, "choose another name"));
        }
        let span = self.expect(TokenKind::Name, wanted)?;
        Ok(self.synthetic(self.text(span), span))
    }

    /// The fingerprint of the tokens consumed since position `first`.
    pub(super) fn fingerprint(&self, first: usize) -> Fingerprint {
        Fingerprint::of(self.lexed.tokens[first..self.at].iter().map(|t| self.text(t.span)))
    }

    /// The fingerprint of an initial value that starts at position `first`. Inside a function it is
    /// that of no tokens, since only values outside any function are ever compared.
    pub(super) fn initialiser_fingerprint(&self, first: usize) -> Fingerprint {
        self.fingerprint(if self.is_in_function { self.at } else { first })
    }

    /// Parses comma-separated items up to and including `close`. A trailing comma is allowed.
    pub(super) fn list<T>(
        &mut self,
        close: TokenKind,
        wanted: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push_snugly(item(self)?);
            if self.peek() != close {
                self.expect(TokenKind::Comma, wanted)?;
            }
        }
        Ok(items)
    }

    /// Runs `rule` one level deeper. Every recursive rule passes through here.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.nesting.depth;
        self.descend()?;
        let parsed = rule(self);
        self.nesting.depth = depth;
        parsed
    }

    /// Counts one level of nesting, which the enclosing [`Self::nested`] gives back.
    pub(super) fn descend(&mut self) -> Parsed<()> {
        let Err(error) = self.nesting.descend() else { return Ok(()) };
        self.note(self.span(), error);
        // Whatever follows would only report the same thing again.
        self.at = self.lexed.tokens.len() - 1;
        self.failed_at = Some(self.at);
        Err(Reported)
    }

    pub(super) fn error_count(&self) -> usize {
        self.errors.len()
    }

    pub(super) fn is_done(&self) -> bool {
        self.peek() == TokenKind::End || self.errors.is_full()
    }

    /// The error "expected …, found …", about the current token.
    pub(super) fn mismatch(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            TokenKind::End => "the end of the file".to_owned(),
            TokenKind::String(_) => "a string".to_owned(),
            _ => format!("`{}`", shorten(self.text(self.span()), 40)),
        };
        Error::compile(format!("expected {wanted}, found {found}"))
    }

    pub(super) fn expected(&mut self, wanted: &str) -> Reported {
        self.report(self.span(), self.mismatch(wanted))
    }

    pub(super) fn expected_with_help(&mut self, wanted: &str, help: &str) -> Reported {
        self.report(self.span(), self.mismatch(wanted).with_help(help))
    }

    pub(super) fn fail(&mut self, span: Span, message: &str, help: &str) -> Reported {
        self.report(span, Error::compile(message).with_help(help))
    }

    /// Records an error, or its likely cause, unless it probably follows from an earlier one.
    pub(super) fn report(&mut self, span: Span, error: Error) -> Reported {
        let follows_bad_text = self.peek() == TokenKind::Invalid
            || (self.peek() == TokenKind::End && self.previous().kind == TokenKind::Invalid);
        if !follows_bad_text && self.failed_at != Some(self.at) {
            let (span, error) = self.likely_cause().unwrap_or((span, error));
            // After one mistake, the rest of its line rarely makes sense.
            let here = self.file.locate(span);
            if self
                .errors
                .on_line(&here)
                .all(|other| other.location().is_some_and(|at| at.span.start > span.start))
            {
                self.note(span, error);
            }
        }
        self.failed_at = Some(self.at);
        Reported
    }

    /// Records a mistake that parsing can carry on from.
    pub(super) fn note(&mut self, span: Span, error: Error) {
        self.errors.push(error.at(self.file.locate(span)));
    }

    /// Keeps enclosing rules from reporting the current token, after skipping to it.
    pub(super) fn mark_recovered(&mut self) {
        self.failed_at = Some(self.at);
    }
}
