//! The words that the compiler and the runtime share, so that the runtime needs no syntax tree.

mod difficulty;
mod hidden;
mod hooks;
mod number;
mod operators;
mod terms;

pub use difficulty::{DEFAULT_DIFFICULTY, DIFFICULTY_LETTERS};
pub use hidden::Hidden;
pub use hooks::{EventBlock, Hook, TOP_LEVEL};
pub use number::{Number, apply_to_floats, apply_to_ints};
pub use operators::{Arithmetic, Comparison};
pub use terms::{FunctionKind, Language, Literal, Name, TableName, VariableKind};
