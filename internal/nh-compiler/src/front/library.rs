//! Loads the built-ins that are written in nh.

use std::sync::LazyLock;

use super::{Unit, UnitRole};
use crate::error::Errors;
use crate::language::Literal;
use crate::source::SourceFile;
use crate::syntax::ast::{Definition, Expr, ItemKind};
use crate::syntax::parse;
use crate::{Error, Limits, Signature, stack};

/// The built-ins that are written in nh, parsed on first use.
pub(crate) fn library() -> &'static Unit {
    static LIBRARY: LazyLock<Unit> = LazyLock::new(|| {
        parse_library(&include_str!("library.nh").replace('\r', ""))
            .expect("the library is valid nh")
    });
    &LIBRARY
}

/// The text of the built-ins that are written in nh. A snapshot keeps it if a task is inside one.
pub fn library_text() -> &'static str {
    library().file.text()
}

/// Parses this release's library, or an earlier one from a snapshot.
pub(super) fn parse_library(text: &str) -> Result<Unit, Error> {
    let (file, mut errors) = (SourceFile::new("(library)", text.to_owned()), Errors::default());
    let mut tree = stack::with_room(|| parse(&file, Limits::default().nesting, &mut errors));
    for item in &mut tree.items {
        if let ItemKind::Definition(Definition::Function(function)) = &mut item.kind {
            for param in function.params.iter_mut().filter(|param| param.name.name.ends_with('_')) {
                param.default = Some(Expr::literal(Literal::Nil, param.name.span));
            }
        }
    }
    let unit = Unit { file, tree, role: UnitRole::Library };
    errors.check().map(|()| unit)
}

/// The signatures of the library's functions, each documented by the comment line above it.
pub(crate) fn library_signatures() -> Vec<Signature> {
    let Unit { file, tree, .. } = library();
    let signatures = tree.items.iter().filter_map(|item| {
        let ItemKind::Definition(Definition::Function(function)) = &item.kind else { return None };
        let comment = &file.text()[file.line_range(file.line_of(function.span) - 1)];
        Some(function.signature().with_doc(comment.trim_start_matches("// ")))
    });
    signatures.collect()
}
