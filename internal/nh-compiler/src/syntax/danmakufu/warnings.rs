//! Warns of unused names, unreachable code and waits that do not wait. The parser finds these
//! itself, because the tree is full of variables and statements that the script never wrote.

use std::ops::Range;

use super::cursor::Parser;
use super::routine::RESULT;
use super::scopes::{Entry, Role};
use super::token::Kind;
use crate::language::{Hook, Literal, Number, SHORT_WAIT};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Stmt};

impl Parser<'_> {
    /// Warns of those `entries` that nothing reads or calls.
    pub(super) fn check_uses(&mut self, entries: &[Entry<'_>]) {
        for entry in entries.iter().filter(|entry| !entry.is_used && !entry.is_parameter) {
            if !entry.name.starts_with(['_', '@']) && entry.name != RESULT {
                let help = "remove it, or start its name with `_` to say that this is meant";
                self.warn(entry.span, format!("`{}` is never used", entry.name), help);
            }
        }
    }

    /// Warns of the unused names of the top level. Those in a file that is meant to be included may
    /// be there for other scripts, and sets of constants are declared whole.
    pub(super) fn check_top_level(&mut self, has_header: bool) {
        let mut entries = std::mem::take(&mut self.scopes.entries);
        let has_blocks = entries.iter().any(|entry| entry.name.starts_with('@'));
        entries.retain(|entry| {
            let is_suspect = match entry.role {
                Role::Routine { .. } => !Hook::may_be_called(entry.name),
                role => role == Role::Variable && entry.name.contains(char::is_lowercase),
            };
            is_suspect && (has_header || has_blocks) && self.script.is_in_own_file(entry.span)
        });
        self.check_uses(&entries);
    }

    /// Counts every name in a broken statement as used, since it may have been.
    pub(super) fn excuse_names(&mut self, tokens: Range<usize>) {
        for at in tokens.filter(|&at| self.script.kind(at) == Kind::Name) {
            let innermost = self.scopes.all(self.script.text(at)).next().map(|(id, _)| id);
            innermost.into_iter().for_each(|id| self.scopes.get(id).is_used = true);
        }
    }

    /// Warns of the first of `statements` that comes after one which always leaves.
    pub(super) fn check_reach(&mut self, statements: &[Stmt]) {
        if let Some(dead) =
            statements.iter().skip_while(|statement| !statement.always_leaves()).nth(1)
        {
            let help = "the statement above always leaves; put it in an `if`, or remove this";
            self.warn(dead.span, "this code is unreachable".to_owned(), help);
        }
    }

    /// Warns if this call of a built-in is a wait of less than a frame.
    pub(super) fn check_wait(&mut self, name: &str, args: &[Expr], span: Span) {
        if let ("wait", [Expr { kind: ExprKind::Literal(Literal::Float(frames)), .. }]) =
            (name, args)
            && Number::Float(*frames).whole_ticks() == 0
        {
            self.warn(span, SHORT_WAIT.0.to_owned(), SHORT_WAIT.1);
        }
    }
}
