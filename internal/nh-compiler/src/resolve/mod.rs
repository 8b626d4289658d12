//! Binds every name to what it means, folds constants, and finds every compile error that is not
//! one of syntax. The compiler and the checker both read the [`Resolution`].

mod calls;
mod constants;
mod names;
mod namespace;
mod order;
mod resolution;
mod resolver;
mod walk;

pub(crate) use resolution::{
    Binding, Local, LocalId, LocalKind, Resolution, Scope, Symbol, SymbolKind,
};
pub(crate) use resolver::resolve;
