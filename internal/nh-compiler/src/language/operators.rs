//! The operators that the tree, the bytecode and the VM all name.

use std::cmp::Ordering;

/// A binary operator that makes a value. Those from `Quotient` on are Danmakufu script's alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    /// Division that never truncates.
    Quotient,
    /// Division that rounds down.
    FlooredQuotient,
    /// A remainder with the sign of the divisor.
    Modulo,
    /// Concatenation of two arrays or strings.
    Join,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

/// A binary operator that compares its operands and gives a bool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// Whether the comparison holds for operands with this ordering. `None` means that they are
    /// unordered, as NaN is.
    #[inline(always)]
    pub fn holds(self, ordering: Option<Ordering>) -> bool {
        match self {
            Self::Equal => ordering.is_some_and(Ordering::is_eq),
            Self::NotEqual => !ordering.is_some_and(Ordering::is_eq),
            Self::Less => ordering.is_some_and(Ordering::is_lt),
            Self::LessOrEqual => ordering.is_some_and(Ordering::is_le),
            Self::Greater => ordering.is_some_and(Ordering::is_gt),
            Self::GreaterOrEqual => ordering.is_some_and(Ordering::is_ge),
        }
    }
}
