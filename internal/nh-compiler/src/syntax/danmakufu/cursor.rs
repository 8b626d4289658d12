//! The parser's place in the tokens, with the helpers that every rule shares.

use std::collections::HashSet;

use super::Pasted;
use super::ownership::Ownership;
use super::scopes::{EntryId, Scopes};
use super::token::{Kind, Word};
use super::typed::Type;
use crate::Error;
use crate::environment::Environment;
use crate::error::{Errors, shorten};
use crate::language::Language;
use crate::source::{Fingerprint, Span};
use crate::syntax::ast::Item;
use crate::syntax::nesting::Nesting;

/// Proof that an error has been recorded.
pub(super) struct Reported;

pub(super) type Parsed<T> = Result<T, Reported>;

/// What the statements being parsed belong to.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings {
    pub(super) is_function: bool,
    /// The variable `result`, if the statements belong to a function that mentions it.
    pub(super) result: Option<EntryId>,
    /// The type that the function's result is converted to.
    pub(super) result_type: Option<Type>,
    pub(super) is_in_loop: bool,
}

pub(super) struct Parser<'a> {
    pub(super) script: &'a Pasted,
    pub(super) language: Language,
    pub(super) environment: &'a Environment,
    pub(super) errors: &'a mut Errors,
    pub(super) warnings: Vec<Error>,
    /// The position of the current token.
    pub(super) at: usize,
    pub(super) node_count: u32,
    pub(super) nesting: Nesting,
    pub(super) scopes: Scopes<'a>,
    pub(super) surroundings: Surroundings,
    /// The top level's variables and routines.
    pub(super) items: Vec<Item>,
    /// The unknown names met so far, so that each is reported once.
    pub(super) unknown_names: HashSet<&'a str>,
    /// The unknown names that are taken to be the engine's, in the order they were met.
    pub(super) ignored_names: Vec<&'a str>,
    /// Whether a stock file is missing, so that there is no telling what it would have declared.
    pub(super) lacks_stock_file: bool,
    pub(super) ownership: Ownership<'a>,
    /// The names that ph3sx routines with different numbers of parameters share.
    pub(super) overloaded: HashSet<&'a str>,
    /// The positions of the tokens that say `result`, in order.
    pub(super) result_mentions: Vec<usize>,
    /// Where the last error was, so that enclosing rules do not report the same token again.
    pub(super) failed_at: Option<usize>,
}

impl<'a> Parser<'a> {
    /// Whether the dialect is ph3 or its fork.
    pub(super) fn is_ph3(&self) -> bool {
        self.language.is_like_ph3()
    }

    pub(super) fn is_sx(&self) -> bool {
        self.language == Language::Ph3sx
    }

    pub(super) fn peek(&self) -> Kind {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> Kind {
        self.script.kind(self.at + distance)
    }

    pub(super) fn text(&self) -> &'a str {
        self.script.text(self.at)
    }

    pub(super) fn span(&self) -> Span {
        self.script.tokens[self.at].span
    }

    pub(super) fn previous_span(&self) -> Span {
        self.script.tokens[self.at.saturating_sub(1)].span
    }

    /// The span from `start` to the last token consumed.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.script.tokens.len() - 1);
        span
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn eat_word(&mut self, word: Word) -> bool {
        self.eat(Kind::Word(word))
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<(&'a str, Span)> {
        let name = self.text();
        if let Kind::Word(_) = self.peek() {
            let message = format!("`{name}` is a reserved word");
            return Err(self.fail(self.span(), message, "choose another name"));
        }
        Ok((name, self.expect(Kind::Name, wanted)?))
    }

    /// The fingerprint of the tokens consumed since position `first`.
    pub(super) fn fingerprint(&self, first: usize) -> Fingerprint {
        Fingerprint::of((first..self.at).map(|at| self.script.text(at)))
    }

    /// Parses comma-separated items up to and including `close`. A trailing comma is allowed.
    pub(super) fn list<T>(
        &mut self,
        close: Kind,
        wanted: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if self.peek() != close {
                self.expect(Kind::Comma, wanted)?;
            }
        }
        Ok(items)
    }

    /// Runs `rule` one level deeper. Every recursive rule passes through here.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.nesting.depth;
        let parsed = self.descend().and_then(|()| rule(self));
        self.nesting.depth = depth;
        parsed
    }

    /// Counts one level of nesting, which the enclosing [`Self::nested`] gives back.
    pub(super) fn descend(&mut self) -> Parsed<()> {
        self.nesting.descend().map_err(|error| {
            self.note(self.span(), error);
            // Whatever follows would only report the same thing again.
            self.at = self.script.tokens.len() - 1;
            self.failed_at = Some(self.at);
            Reported
        })
    }

    pub(super) fn expected(&mut self, wanted: &str) -> Reported {
        let found = match self.peek() {
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            _ => format!("`{}`", shorten(self.text(), 40)),
        };
        let error = Error::compile(format!("expected {wanted}, found {found}"));
        match self.peek() {
            Kind::Assign => self.report(self.span(), error.with_help("to compare, write `==`")),
            Kind::Increment | Kind::Decrement | Kind::AssignWith(_) => self.report(
                self.span(),
                error.with_help("it goes after a variable, in a statement of its own: `x++;`"),
            ),
            _ => self.report(self.span(), error),
        }
    }

    pub(super) fn fail(&mut self, span: Span, message: impl Into<String>, help: &str) -> Reported {
        self.report(span, Error::compile(message).with_help(help))
    }

    /// Fails if the script is ph3, which lacks the SV4 feature that `what` names.
    pub(super) fn require_sv4(&mut self, what: &str) -> Parsed<()> {
        let help = "this file's header makes it ph3; `#ScriptVersion[4]` would make it SV4";
        if self.is_ph3() {
            Err(self.fail(self.span(), format!("ph3 has no {what}"), help))
        } else {
            Ok(())
        }
    }

    /// Fails unless the script is ph3sx, which alone has what `what` names.
    pub(super) fn require_sx(&mut self, what: &str) -> Parsed<()> {
        let message = format!("{} has no {what}", self.language.name());
        if self.is_sx() {
            Ok(())
        } else {
            Err(self.fail(self.span(), message, "only ph3sx has; `--dialect ph3sx` chooses that"))
        }
    }

    /// Fails if the script is plain ph3, which has no operators on bits.
    pub(super) fn require_bits(&mut self, what: &str) -> Parsed<()> {
        if self.is_sx() { Ok(()) } else { self.require_sv4(what) }
    }

    fn report(&mut self, span: Span, error: Error) -> Reported {
        let follows_bad_text = [self.at, self.at.saturating_sub(1)]
            .iter()
            .any(|&at| self.script.kind(at) == Kind::Invalid);
        if self.failed_at.replace(self.at) != Some(self.at) && !follows_bad_text {
            self.note(span, error);
        }
        Reported
    }

    /// Records a mistake that parsing can carry on from.
    pub(super) fn note(&mut self, span: Span, error: Error) {
        self.errors.push(error.at(self.script.file.locate(span)));
    }

    pub(super) fn mistake(&mut self, span: Span, message: String, help: impl Into<String>) {
        self.note(span, Error::compile(message).with_help(help));
    }

    pub(super) fn mistake_about_host(&mut self, span: Span, message: String, help: String) {
        let location = self.script.file.locate(span);
        self.errors.push_about_host(Error::compile(message).with_help(help).at(location));
    }

    pub(super) fn warn(&mut self, span: Span, message: String, help: impl Into<String>) {
        const MOST_WARNINGS: usize = 2000;
        if self.warnings.len() < MOST_WARNINGS {
            let location = self.script.file.locate(span);
            self.warnings.push(Error::warning(message).with_help(help).at(location));
        }
    }
}
