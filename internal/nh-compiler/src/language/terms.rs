//! The kinds of names, constants and declarations that a script has.

use compact_str::CompactString;

/// The text of a name or of a string constant. A short one needs no allocation.
pub type Name = CompactString;

/// Decides the built-ins, the order of tasks, and what operators do with values other than numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Nh,
    Sv4,
    Ph3,
}

impl Language {
    pub fn is_danmakufu(self) -> bool {
        self != Self::Nh
    }

    /// Whether the two are one language, or dialects of one, so that a reload can go between them.
    pub fn is_akin_to(self, other: Self) -> bool {
        self.is_danmakufu() == other.is_danmakufu()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    String(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Plain,
    Constant,
    /// One variable for every script in the VM.
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Plain,
    /// Calling it starts a task.
    Task,
    /// Calling it gives a generator, which runs the body on demand.
    Generator,
    Struct,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TableName {
    pub name: Name,
    /// A sealed table has exactly its declared fields.
    pub sealed: bool,
}
