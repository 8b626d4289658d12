//! A whole script. Its top-level variables become globals, and its statements one function.

use std::collections::HashSet;

use super::Pasted;
use super::cursor::{Parser, Surroundings};
use super::ownership::Ownership;
use super::routine::{RESULT, overloaded};
use super::scopes::Scopes;
use super::token::Kind;
use super::typed::strip_types;
use crate::Error;
use crate::environment::Environment;
use crate::error::Errors;
use crate::language::{FunctionKind, Language, TOP_LEVEL};
use crate::source::{Fingerprint, Span};
use crate::syntax::ast::{File, Function};
use crate::syntax::nesting::Nesting;

/// Parses a whole script into one tree, which is complete only if no error was added.
pub(crate) fn parse(
    script: &mut Pasted,
    language: Language,
    lacks_stock_file: bool,
    environment: &Environment,
    errors: &mut Errors,
    warnings: &mut Vec<Error>,
) -> File {
    if language == Language::Ph3sx {
        strip_types(script);
    }
    let script = &*script;
    let names = || (0..script.tokens.len()).filter(|&at| script.kind(at) == Kind::Name);
    let mut parser = Parser {
        script,
        language,
        environment,
        errors,
        warnings: Vec::new(),
        at: 0,
        node_count: 0,
        nesting: Nesting::new(environment.limits.nesting),
        scopes: Scopes::default(),
        surroundings: Surroundings::default(),
        items: Vec::new(),
        unknown_names: HashSet::new(),
        ignored_names: Vec::new(),
        lacks_stock_file,
        overloaded: if language == Language::Ph3sx { overloaded(script) } else { HashSet::new() },
        ownership: if language.is_like_ph3() {
            Ownership::of_ph3(script, environment)
        } else {
            Ownership::default()
        },
        result_mentions: names().filter(|&at| script.text(at) == RESULT).collect(),
        failed_at: None,
    };
    parser.top_level();
    parser.check_top_level(language.is_like_ph3());
    if parser.errors.is_full() {
        // The rest of the script was never read.
        parser.warnings.clear();
    }
    warnings.append(&mut parser.warnings);
    let ignored_names = parser.ignored_names.into_iter().map(Into::into).collect();
    File {
        items: parser.items,
        node_count: parser.node_count,
        language,
        ignored_names,
        depth: parser.nesting.deepest,
        ..File::default()
    }
}

impl Parser<'_> {
    fn top_level(&mut self) {
        let mut body = Vec::new();
        self.scopes.open();
        self.scan(0..self.script.tokens.len());
        self.statements_into(&mut body);
        while self.peek() == Kind::RightBrace && !self.errors.is_full() {
            let (span, message) = (self.advance(), "this `}` closes no block".to_owned());
            self.mistake(span, message, "remove it, or add the missing `{`");
            self.statements_into(&mut body);
        }
        let function = Function {
            id: self.node_id(),
            name: TOP_LEVEL.into(),
            span: Span::default(),
            kind: FunctionKind::Plain,
            params: Vec::new(),
            result: None,
            body,
            // The top level runs only once, so no edit replaces it.
            fingerprint: Fingerprint::of(std::iter::empty()),
        };
        self.define(function);
    }
}
