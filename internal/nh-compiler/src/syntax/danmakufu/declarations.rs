//! Scans a block for its declarations before it is parsed, and moves them up when it ends.

use std::ops::Range;

use compact_str::format_compact;

use super::cursor::Parser;
use super::routine::RESULT;
use super::scopes::{EntryId, Readiness, Role, RoutineKind, Scope};
use super::token::{Kind, Word};
use super::tree;
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, ExprKind, Stmt, StmtKind};

impl<'a> Parser<'a> {
    /// What the statement that starts at `at` declares, and the token that has its name.
    pub(super) fn declaration_at(&self, at: usize) -> Option<(Role, usize)> {
        let script = self.script;
        let routine = |kind| {
            let has_list = script.kind(at + 2) == Kind::LeftParen;
            Role::Routine {
                kind,
                parameters: if has_list { self.count_items(at + 2) } else { 0 },
                list: (at + 2).min(script.tokens.len() - 1),
            }
        };
        let precedes_name = script.kind(at + 1) == Kind::Name;
        let role = match (script.kind(at), script.text(at)) {
            (Kind::Word(Word::Let), _) => Role::Variable,
            (Kind::Word(Word::Function), _) => routine(RoutineKind::Function),
            (Kind::Word(Word::Sub), _) => routine(RoutineKind::Sub),
            (Kind::Word(Word::Task), _) => routine(RoutineKind::Task),
            (Kind::Name, "func") if precedes_name => routine(RoutineKind::Function),
            (Kind::Name, "real") if precedes_name => Role::Variable,
            (Kind::Name, "const") if precedes_name => Role::Constant,
            _ => return None,
        };
        Some((role, at + 1))
    }

    /// The tokens of a range that are not inside brackets of their own.
    fn outer_tokens(&self, range: Range<usize>) -> impl Iterator<Item = usize> + use<'a> {
        let script = self.script;
        std::iter::successors(Some(range.start), move |&at| Some(script.after(at)))
            .take_while(move |&at| at < range.end)
    }

    /// How many comma-separated items the bracket at the token `open` holds.
    pub(super) fn count_items(&self, open: usize) -> usize {
        let starts_item = |&at: &usize| at == open + 1 || self.script.kind(at - 1) == Kind::Comma;
        self.outer_tokens(open + 1..self.script.closers[open]).filter(starts_item).count()
    }

    /// The innermost scope's entry for a declared name, which is made if there is none.
    pub(super) fn entry(&mut self, name: &'a str, span: Span, role: Role) -> EntryId {
        match role {
            Role::Routine { parameters, .. } if self.overloaded.contains(name) => {
                self.scopes.overload(name, span, role, parameters)
            }
            Role::Routine { .. } => self.scopes.entry(name, span, role),
            _ => {
                let (id, declared) =
                    (self.scopes.entry(name, span, role), self.declared_type(span));
                let entry = self.scopes.get(id);
                entry.holds = declared.or(entry.holds);
                id
            }
        }
    }

    /// Enters what these tokens declare in the innermost scope. A variable whose initialiser needs
    /// an outer one of the same name is given another name in the tree.
    pub(super) fn scan(&mut self, range: Range<usize>) {
        let script = self.script;
        for at in self.outer_tokens(range) {
            let before = at.wrapping_sub(1);
            // A body without braces is a block of its own.
            let is_body =
                matches!(script.kind(before), Kind::RightParen | Kind::Colon | Kind::Word(_))
                    || script.text(before) == "async";
            let Some((role, at)) = self.declaration_at(at) else { continue };
            let (name, span) = (script.text(at), script.tokens[at].span);
            if script.kind(at) != Kind::Name {
                continue;
            } else if is_body {
                self.leak(name, span, role, script.kind(before));
                continue;
            }
            let id = self.entry(name, span, role);
            let mut initialiser = (at + 1..script.tokens.len()).take_while(|&at| {
                !matches!(script.kind(at), Kind::Semicolon | Kind::ForPart)
                    && (script.kind(at + 1) != Kind::Name || self.declaration_at(at).is_none())
            });
            if !matches!(role, Role::Routine { .. })
                && self.scopes.entries[id.0].span == span
                && self.scopes.all(name).nth(1).is_some()
                && (name == RESULT || initialiser.any(|at| script.text(at) == name))
            {
                let entry = self.scopes.get(id);
                entry.tree_name = format_compact!("{name}'{}", entry.depth);
            }
        }
    }

    /// In ph3sx, a variable that is all of a body without braces, as in `if (a) let b = 1;`, lasts after
    /// it. Enters such a variable in the innermost scope, unless its name is taken.
    fn leak(&mut self, name: &'a str, span: Span, role: Role, before: Kind) {
        if self.is_sx()
            && (role, before) == (Role::Variable, Kind::RightParen)
            && !self.scopes.is_top_level()
            && self.scopes.all(name).next().is_none()
        {
            let id = self.entry(name, span, role);
            (self.scopes.get(id).is_hoisted, self.scopes.get(id).readiness) =
                (true, Readiness::Empty);
        }
    }

    /// Closes the innermost scope. Gives its hoisted variables, then its routines, then
    /// `statements`, in which the declaration of a hoisted variable becomes an assignment.
    pub(super) fn close_scope(&mut self, statements: Block) -> Block {
        let Scope { first_entry, routines, .. } = self.scopes.open.pop().unwrap_or_default();
        let entries = self.scopes.entries.split_off(first_entry);
        self.check_uses(&entries);
        for entry in &entries {
            self.scopes.visible.get_mut(entry.name).map(Vec::pop);
        }
        let hoisted = entries.iter().filter(|entry| entry.is_hoisted);
        let mut block: Block = hoisted
            .clone()
            .map(|entry| self.declare(&entry.tree_name, entry.span, tree::nil(entry.span)))
            .collect();
        let hoisted: std::collections::HashSet<_> = hoisted.map(|entry| &entry.tree_name).collect();
        let routines = routines.into_iter().map(|(id, lambda)| {
            let entry = &entries[id.0 - first_entry];
            self.declare(&entry.tree_name, entry.span, lambda)
        });
        block.extend(routines.chain(statements).map(|statement| match statement.kind {
            StmtKind::Declare(variable) if hoisted.contains(&variable.name.name) => {
                let target = Expr { span: variable.name.span, kind: ExprKind::Name(variable.name) };
                tree::assign(target, None, variable.value)
            }
            kind => Stmt { kind, span: statement.span },
        }));
        block
    }
}
