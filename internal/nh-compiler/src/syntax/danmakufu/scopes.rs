//! Blocks and what they declare.
//!
//! A name is visible throughout its block, so a block is scanned for declarations before it is
//! parsed. The tree wants a local declared before it is used: routines move to the top of their
//! block, and so does any variable that they use or that is used above its own line.

use std::collections::HashMap;

use compact_str::format_compact;

use super::typed::Type;
use crate::language::Name;
use crate::source::Span;
use crate::syntax::ast::Expr;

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
    /// A function, a sub or a task. `list` is the position of the token after its name, where any
    /// parameters open.
    Routine {
        kind: RoutineKind,
        parameters: usize,
        list: usize,
    },
}

/// How far the parser is with a name's first declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Readiness {
    /// The parser has not reached the declaration.
    Ahead,
    /// The parser is in the initialiser, where the name still has any meaning that it had outside.
    Initialising,
    /// The name has been declared without a value.
    Empty,
    /// The name has been declared with a value.
    Filled,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EntryId(pub(super) usize);

/// A name that an open scope declares.
pub(super) struct Entry<'a> {
    pub(super) name: &'a str,
    /// The name in the syntax tree. It differs from `name` only when an outer variable of that name
    /// is needed too.
    pub(super) tree_name: Name,
    pub(super) span: Span,
    pub(super) role: Role,
    pub(super) readiness: Readiness,
    /// The type of every value that the variable can have, if that is known.
    pub(super) holds: Option<Type>,
    pub(super) is_assigned: bool,
    /// Whether the name is read or called anywhere.
    pub(super) is_used: bool,
    /// The number of scopes outside the entry's own. A global has none.
    pub(super) depth: usize,
    /// Whether the declaration must move to the top of its block.
    pub(super) is_hoisted: bool,
    pub(super) is_parameter: bool,
}

#[derive(Default)]
pub(super) struct Scope {
    /// The position in [`Scopes::entries`] at which this scope's entries start.
    pub(super) first_entry: usize,
    /// Whether the parser is inside one of this scope's own routines.
    pub(super) is_in_routine: bool,
    /// The routines declared here, as lambdas that will move to the top of the block.
    pub(super) routines: Vec<(EntryId, Expr)>,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) visible: HashMap<&'a str, Vec<EntryId>>,
    pub(super) open: Vec<Scope>,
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
        self.add(name, span, role)
    }

    /// Like [`Self::entry`], for a routine that is told from others of its name by its parameters.
    pub(super) fn overload(
        &mut self,
        name: &'a str,
        span: Span,
        role: Role,
        count: usize,
    ) -> EntryId {
        let (depth, tree_name) = (self.open.len() - 1, format_compact!("{name}/{count}"));
        let known = self
            .all(name)
            .take_while(|(_, entry)| entry.depth == depth)
            .find(|(_, entry)| entry.tree_name == tree_name);
        let id = known.map(|(id, _)| id).unwrap_or_else(|| self.add(name, span, role));
        self.get(id).tree_name = tree_name;
        id
    }

    fn add(&mut self, name: &'a str, span: Span, role: Role) -> EntryId {
        let (id, depth) = (EntryId(self.entries.len()), self.open.len() - 1);
        self.visible.entry(name).or_default().push(id);
        self.entries.push(Entry {
            name,
            tree_name: name.into(),
            span,
            role,
            readiness: Readiness::Ahead,
            holds: None,
            is_assigned: false,
            is_used: false,
            depth,
            is_hoisted: false,
            is_parameter: false,
        });
        id
    }

    /// Declares a parameter or a loop's counter, which has its value before the block starts.
    pub(super) fn bind(&mut self, name: &'a str, span: Span) -> EntryId {
        let id = self.entry(name, span, Role::Variable);
        (self.get(id).readiness, self.get(id).is_parameter) = (Readiness::Filled, true);
        id
    }

    /// Notes a use of an entry, which hoists it if the use may run before the declaration. Gives
    /// `true` if it is sure to have a value there.
    pub(super) fn reach(&mut self, id: EntryId) -> bool {
        let entry = &mut self.entries[id.0];
        let is_early = self.open[entry.depth].is_in_routine
            || matches!(entry.readiness, Readiness::Ahead | Readiness::Initialising);
        entry.is_hoisted |= is_early && !entry.is_parameter;
        entry.is_parameter || (!is_early && entry.readiness == Readiness::Filled)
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
