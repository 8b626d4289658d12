//! Reads a RON file as one frozen constant.
//!
//! The `ron` crate's untyped reader drops the names of variants and structs and the positions of
//! values, and scripts need all three, so the grammar is read here. Some text that the crate refuses
//! has an evident meaning, and loads with a warning.

mod numbers;
mod reader;
mod strings;
mod values;

use std::sync::Arc;

use self::reader::Reader;
use super::ast::{Expr, File, Ident, Item, ItemKind, Variable};
use crate::error::Errors;
use crate::language::{Literal, VariableKind};
use crate::source::{Fingerprint, SourceFile, Span};

/// Parses a RON file into a tree that holds a single private constant, named after the file.
pub(crate) fn parse_data(file: &Arc<SourceFile>, nesting: usize, errors: &mut Errors) -> File {
    let mut reader = Reader::new(file, nesting);
    let data = reader.document().unwrap_or_else(|error| {
        errors.push(error);
        Expr::literal(Literal::Nil, Span::default())
    });
    let constant = Variable {
        kind: VariableKind::Constant,
        name: Ident { id: reader.node_id(), name: file.path().into(), span: data.span },
        hint: None,
        value: reader.call("freeze", data),
        fingerprint: Fingerprint::of([file.text()].into_iter()),
    };
    File {
        items: vec![Item { kind: ItemKind::Variable(constant), private: true }],
        node_count: reader.node_count,
        depth: reader.nesting.deepest,
        warnings: reader.warnings,
        ..File::default()
    }
}
