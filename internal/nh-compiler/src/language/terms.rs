//! The kinds of names, constants and declarations that a script has.

use compact_str::CompactString;

/// The text of a name or of a string constant. A short one needs no allocation.
pub type Name = CompactString;

/// The language of a script. It decides the built-ins, the order of tasks, and what operators do
/// with values other than numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Nh,
    /// Danmakufu script with `#ScriptVersion[4]`, or with no header.
    Sv4,
    /// Danmakufu script with any other header.
    Ph3,
    /// The fork of ph3, which has the same header and is told by its syntax and its names.
    Ph3sx,
}

impl Language {
    /// The dialects of Danmakufu script.
    pub const DIALECTS: [Self; 3] = [Self::Ph3, Self::Ph3sx, Self::Sv4];

    /// The name that flags, logs and snapshots use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nh => "nh",
            Self::Sv4 => "sv4",
            Self::Ph3 => "ph3",
            Self::Ph3sx => "ph3sx",
        }
    }

    /// Whether this is ph3 or its fork, in which an array is a value and a string is an array.
    #[inline]
    pub fn is_like_ph3(self) -> bool {
        matches!(self, Self::Ph3 | Self::Ph3sx)
    }

    /// Whether this is a dialect of Danmakufu script.
    #[inline]
    pub fn is_danmakufu(self) -> bool {
        self != Self::Nh
    }

    /// Whether the two are one language, or dialects of one, so that a reload can go between them.
    #[inline]
    pub fn is_akin_to(self, other: Self) -> bool {
        self.is_danmakufu() == other.is_danmakufu()
    }
}

/// A value that is known at compile time.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    String(Name),
}

/// How a variable was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Plain,
    Constant,
    /// A `@shared` variable, which is one variable for every script in the VM.
    Shared,
}

/// What calling a function does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Plain,
    /// Calling the function starts a task.
    Task,
    /// Calling the function gives a generator, which runs the body on demand.
    Generator,
    /// The function builds a struct, with a parameter for each field.
    Struct,
}

/// The name that a table has from its struct or its RON variant.
#[derive(Clone, Debug, PartialEq)]
pub struct TableName {
    pub name: Name,
    /// Whether the table has exactly its declared fields, as a struct does.
    pub sealed: bool,
}
