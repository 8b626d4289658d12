//! Blocks and what they declare.
//!
//! A name is visible throughout its block, so a block is scanned for declarations before it is
//! parsed. The tree wants a local declared before it is used: routines move to the top of their
//! block, and so does any variable that they use or that is used above its own line.

use std::collections::HashMap;
use std::ops::Range;

use compact_str::format_compact;

use super::cursor::Parser;
use super::routine::RESULT;
use super::token::{Kind, Word};
use super::tree;
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, ExprKind, Name, Stmt, StmtKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RoutineKind {
    Function,
    Sub,
    Task,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Variable,
    Constant,
    /// `list` is the token after its name.
    Routine {
        kind: RoutineKind,
        parameters: usize,
        list: usize,
    },
}

/// How far the parser is with a name's first declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Ahead,
    /// In its initialiser, where the name still has any meaning that it had outside.
    Initialising,
    Empty,
    Filled,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EntryId(usize);

pub(super) struct Entry<'a> {
    pub(super) name: &'a str,
    /// It differs from `name` only when an outer variable of that name is needed too.
    pub(super) tree_name: Name,
    pub(super) span: Span,
    pub(super) role: Role,
    pub(super) progress: Progress,
    pub(super) is_assigned: bool,
    /// The number of scopes outside its own. A global has none.
    pub(super) depth: usize,
    is_hoisted: bool,
    is_parameter: bool,
}

#[derive(Default)]
struct Scope {
    first_entry: usize,
    /// The parser is inside one of this scope's own routines.
    is_in_routine: bool,
    routines: Vec<(EntryId, Expr)>,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    entries: Vec<Entry<'a>>,
    visible: HashMap<&'a str, Vec<EntryId>>,
    open: Vec<Scope>,
}

impl<'a> Scopes<'a> {
    pub(super) fn open(&mut self) {
        self.open.push(Scope { first_entry: self.entries.len(), ..Scope::default() });
    }

    pub(super) fn is_top_level(&self) -> bool {
        self.open.len() == 1
    }

    pub(super) fn get(&mut self, id: EntryId) -> &mut Entry<'a> {
        &mut self.entries[id.0]
    }

    /// The declarations of a name, innermost first.
    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = (EntryId, &Entry<'a>)> {
        self.visible.get(name).into_iter().flatten().rev().map(|&id| (id, &self.entries[id.0]))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.entries.iter().map(|entry| entry.name)
    }

    /// The innermost scope's entry for a name, which is made if there is none.
    pub(super) fn entry(&mut self, name: &'a str, span: Span, role: Role) -> EntryId {
        let depth = self.open.len() - 1;
        if let Some((id, _)) = self.all(name).next().filter(|(_, entry)| entry.depth == depth) {
            return id;
        }
        let id = EntryId(self.entries.len());
        self.visible.entry(name).or_default().push(id);
        self.entries.push(Entry {
            name,
            tree_name: name.into(),
            span,
            role,
            progress: Progress::Ahead,
            is_assigned: false,
            depth,
            is_hoisted: false,
            is_parameter: false,
        });
        id
    }

    /// Declares a parameter or a loop's counter, which has its value before the block starts.
    pub(super) fn bind(&mut self, name: &'a str, span: Span) -> EntryId {
        let id = self.entry(name, span, Role::Variable);
        (self.get(id).progress, self.get(id).is_parameter) = (Progress::Filled, true);
        id
    }

    /// Notes a use of an entry, and gives whether it is sure to have a value there.
    pub(super) fn reach(&mut self, id: EntryId) -> bool {
        let entry = &mut self.entries[id.0];
        let is_early = self.open[entry.depth].is_in_routine
            || matches!(entry.progress, Progress::Ahead | Progress::Initialising);
        entry.is_hoisted |= is_early && !entry.is_parameter;
        entry.is_parameter || (!is_early && entry.progress == Progress::Filled)
    }

    pub(super) fn set_in_routine(&mut self, is_in_routine: bool) {
        self.open.last_mut().into_iter().for_each(|scope| scope.is_in_routine = is_in_routine);
    }

    pub(super) fn add_routine(&mut self, id: EntryId, lambda: Expr) {
        if let Some(scope) = self.open.last_mut() {
            scope.routines.push((id, lambda));
        }
    }
}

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

    fn count_items(&self, open: usize) -> usize {
        let starts_item = |&at: &usize| at == open + 1 || self.script.kind(at - 1) == Kind::Comma;
        self.outer_tokens(open + 1..self.script.closers[open]).filter(starts_item).count()
    }

    /// Enters what these tokens declare in the innermost scope.
    pub(super) fn scan(&mut self, range: Range<usize>) {
        let script = self.script;
        for at in self.outer_tokens(range) {
            let before = at.wrapping_sub(1);
            // A body without braces is a block of its own.
            let is_body =
                matches!(script.kind(before), Kind::RightParen | Kind::Colon | Kind::Word(_))
                    || script.text(before) == "async";
            let Some((role, at)) = self.declaration_at(at) else { continue };
            if is_body || script.kind(at) != Kind::Name {
                continue;
            }
            let (name, span) = (script.text(at), script.tokens[at].span);
            let id = self.scopes.entry(name, span, role);
            let mut initialiser = (at + 1..script.tokens.len()).take_while(|&at| {
                script.kind(at) != Kind::Semicolon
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

    /// Closes the innermost scope, and gives its statements with what had to move above them.
    pub(super) fn close_scope(&mut self, statements: Block) -> Block {
        let Scope { first_entry, routines, .. } = self.scopes.open.pop().unwrap_or_default();
        let entries = self.scopes.entries.split_off(first_entry);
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
