//! Reports undefined names and wrong calls beside syntax errors, without those that the syntax
//! errors themselves cause.

use std::collections::HashSet;

use crate::error::Errors;
use crate::{Error, ErrorKind, Sources};

/// Gives the `syntax` errors, with those of the resolver's errors, `others`, that are likely to be
/// real: not on a line with a syntax error, and not about a word in text that the parser skipped.
/// If a file is missing or the list of errors is full, it gives only the syntax errors.
pub(crate) fn merge_with_syntax_errors(
    sources: &Sources,
    mut syntax: Errors,
    mut others: Errors,
) -> Vec<Error> {
    let is_cut_short = syntax.is_full();
    let mut errors = syntax.take();
    if is_cut_short
        || errors.iter().any(|error| error.kind() != ErrorKind::Compile)
        || sources.has_gaps()
    {
        return Errors::in_order(errors);
    }
    let skipped = sources
        .units
        .iter()
        .flat_map(|unit| unit.tree.skipped.iter().map(|span| &unit.file.text()[span.range()]));
    let skipped_words: HashSet<_> =
        skipped.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let broken_lines: HashSet<_> =
        errors.iter().map(|error| (error.file().map(str::to_owned), error.line())).collect();
    errors.extend(others.take().into_iter().filter(|error| {
        let subject = error.location().map_or("", |at| &at.file.text()[at.span.range()]);
        !skipped_words.contains(subject)
            && !broken_lines.contains(&(error.file().map(str::to_owned), error.line()))
    }));
    Errors::in_order(errors)
}
