//! Turns a resolved syntax tree into register bytecode.
//!
//! Registers are handed out like a stack: a function's variables and unfinished operands lie at
//! the bottom of its frame with no gaps. Compiling an expression into a register writes that
//! register last, so it may be one that the expression reads.

mod assign;
mod builder;
mod call;
mod condition;
mod expression;
mod function;
mod literal;
mod loops;
mod operator;
mod outline;
mod output;
mod program;
mod statement;
#[cfg(test)]
mod tests;

pub(crate) use program::compile;
