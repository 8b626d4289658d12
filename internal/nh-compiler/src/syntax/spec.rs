//! Reads a format spec in a template, where `name$` may stand for the width or the precision.

use std::ops::Range;

use super::lexer::{continues_name, starts_name};
use crate::language::FormatSpec;

/// No spec is longer, in bytes. The bound keeps the search for its end short.
const LONGEST: usize = 256;

/// The spec at the start of `rest`, if a valid one stands there before a `}`.
pub(super) fn spec_at(rest: &str) -> Option<&str> {
    let spec = &rest[..rest.bytes().take(LONGEST).position(|byte| byte == b'}')?];
    let mut sample = spec.to_owned();
    for name in variables(spec).into_iter().rev() {
        sample.replace_range(name.start..name.end + 1, "1");
    }
    FormatSpec::parse(&sample).map(|_| spec)
}

/// Where the names are in a spec. Each is followed by `$`.
pub(super) fn variables(spec: &str) -> Vec<Range<usize>> {
    let first = spec.len() - FormatSpec::split_alignment(spec).1.len();
    let name_before = |(end, _)| {
        let text = &spec[first..first + end];
        let word = text.trim_end_matches(continues_name).len();
        Some(first + word + text[word..].find(starts_name)?..first + end)
    };
    spec[first..].match_indices('$').filter_map(name_before).collect()
}
