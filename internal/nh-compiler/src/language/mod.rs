//! The words that the compiler and the runtime share, so that the runtime needs no syntax tree.

mod conversion;
mod difficulty;
mod format_spec;
mod hidden;
mod hooks;
mod number;
mod operators;
mod terms;

pub use conversion::{ARRAY_TYPE, Scalar};
pub use difficulty::{DEFAULT_DIFFICULTY, DIFFICULTY_LETTERS};
pub(crate) use format_spec::FORMAT_FUNCTION;
pub use format_spec::{Alignment, FORMAT_SPEC_HELP, FormatSpec, Notation};
pub use hidden::Hidden;
pub use hooks::{EventBlock, Hook, TOP_LEVEL};
pub(crate) use number::SHORT_WAIT;
pub use number::{Number, apply_to_floats, apply_to_ints, apply_to_sx_ints};
pub use operators::{Arithmetic, Comparison};
pub use terms::{FunctionKind, Language, Literal, Name, TableName, VariableKind};
