//! Reports undefined names, wrong calls and warnings beside syntax errors, without those that the
//! syntax errors themselves cause.

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::Errors;
use crate::front::Unit;
use crate::source::{Location, Span};
use crate::syntax::ast::{Definition, Item, ItemKind};
use crate::{Error, ErrorKind, Sources};

/// Gives the `syntax` errors, with those of the resolver's errors, `others`, that are likely to be
/// real: not on a line with a syntax error, and not about a word in text that the parser skipped.
/// It adds the `warnings` that are outside any broken declaration, and not about a word in one.
/// If a file is missing or the list of errors is full, it gives only the syntax errors.
pub(crate) fn merge_with_syntax_errors(
    sources: &Sources,
    mut syntax: Errors,
    mut others: Errors,
    warnings: Vec<Error>,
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
    let skipped_words: HashSet<_> = skipped.flat_map(words).collect();
    let broken_lines: HashSet<_> =
        errors.iter().map(|error| (error.file().map(str::to_owned), error.line())).collect();
    let broken: Vec<_> =
        sources.units.iter().flat_map(|unit| broken_items(unit, &errors)).collect();
    let broken_words: HashSet<_> =
        broken.iter().flat_map(|at| words(&at.file.text()[at.span.range()])).collect();
    let is_real = |warning: &Error| {
        warning.location().is_some_and(|at| {
            let is_inside =
                |item: &Location| Arc::ptr_eq(&item.file, &at.file) && item.span.contains(at.span);
            let is_about_uses = sources
                .units
                .iter()
                .any(|unit| Arc::ptr_eq(&unit.file, &at.file) && names_global(unit, at.span));
            let is_mentioned = broken_words.contains(&at.file.text()[at.span.range()]);
            !(broken.iter().any(is_inside) || is_mentioned && is_about_uses)
        })
    };
    errors.extend(warnings.into_iter().filter(is_real));
    errors.extend(others.take().into_iter().filter(|error| {
        let subject = error.location().map_or("", |at| &at.file.text()[at.span.range()]);
        !skipped_words.contains(subject)
            && !broken_lines.contains(&(error.file().map(str::to_owned), error.line()))
    }));
    Errors::in_order(errors)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

/// The declarations of a file that have one of `errors` in them.
fn broken_items(unit: &Unit, errors: &[Error]) -> Vec<Location> {
    let starts = &unit.tree.item_starts;
    let places =
        errors.iter().filter_map(Error::location).filter(|at| Arc::ptr_eq(&at.file, &unit.file));
    let item = |offset: u32| {
        let next = starts.partition_point(|&start| start <= offset);
        let end = starts.get(next).copied().unwrap_or(unit.file.text().len() as u32);
        unit.file.locate(Span { start: starts[..next].last().copied().unwrap_or(0), end })
    };
    let mut offsets: Vec<_> = places.map(|at| at.span.start).collect();
    offsets.extend(&unit.tree.broken_starts);
    offsets.into_iter().map(item).collect()
}

/// Whether `span` is a word that other functions can use too: the name of a declaration of the
/// file, or of a field.
fn names_global(unit: &Unit, span: Span) -> bool {
    let declares = |item: &Item| match &item.kind {
        ItemKind::Variable(variable) => variable.name.span == span,
        ItemKind::Definition(Definition::Function(function)) => function.span == span,
        _ => false,
    };
    unit.file.text()[..span.start as usize].ends_with("->") || unit.tree.items.iter().any(declares)
}
