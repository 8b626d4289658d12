//! The types that ph3sx declares, and converts values to.

/// A type that is not an array. Its number is the value of its `VAR_` constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Scalar {
    Int = 1,
    Float = 2,
    Char = 4,
    Bool = 8,
    String = 64,
}

/// The value of `VAR_ARRAY`.
pub const ARRAY_TYPE: u8 = 16;

impl Scalar {
    pub const ALL: [Self; 5] = [Self::Int, Self::Float, Self::Char, Self::Bool, Self::String];

    /// The word that declares it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Int => "int",
            Self::Float => "float",
            Self::Char => "char",
            Self::Bool => "bool",
            Self::String => "string",
        }
    }

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scalar| scalar.word() == word)
    }

    pub fn numbered(number: i64) -> Option<Self> {
        Self::ALL.into_iter().find(|&scalar| scalar as i64 == number)
    }
}
