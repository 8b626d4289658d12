//! Warnings about code that compiles but is probably a mistake. A warning on ordinary code is worse
//! than a missed one, so each check looks only at what is evident.

mod fields;
mod flow;
mod hints;
mod recovery;
mod types;
mod unused;
mod values;
mod visit;

pub(crate) use recovery::merge_with_syntax_errors;

use crate::Error;
use crate::resolve::Resolution;

pub(crate) fn warnings(resolution: &Resolution<'_>) -> Vec<Error> {
    let mut warnings = visit::Warnings::new(resolution);
    fields::check(&mut warnings);
    flow::check(&mut warnings);
    hints::check(&mut warnings);
    unused::check(&mut warnings);
    values::check(&mut warnings);
    warnings.into_errors()
}
