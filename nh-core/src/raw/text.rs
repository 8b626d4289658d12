//! The text of scripts, for a host that watches files or compiles shaders from scripts' strings.

use std::sync::Arc;

use nh_compiler::source::Span;

use crate::{Error, Program, Reload, Sources};

/// The paths of the files supplied so far that hold nothing but white space.
pub fn blank_files(sources: &Sources) -> Vec<String> {
    sources.blank_files().map(str::to_owned).collect()
}

/// Whether the program has a file of this path that is not blank.
pub fn has_text_in(program: &Program, path: &str) -> bool {
    program.has_text_in(path)
}

/// The old and the new text of each string that a reload changed.
pub fn edited_strings(reload: &Reload) -> &[(Arc<str>, Arc<str>)] {
    &reload.edited_strings
}

/// Points `error` at the place in `program`'s source where line `line` of `text` is written. Lines
/// count from 1. `text` is a string that the script gave, such as a shader.
///
/// If the line is found in several places, the one that agrees with the most lines around it is
/// chosen. If it is not found, `error` is unchanged.
pub fn point_into_string(error: Error, program: &Program, text: &str, line: usize) -> Error {
    const REACH: usize = 20;
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let Some(wanted) = lines.get(line.wrapping_sub(1)).filter(|wanted| !wanted.is_empty()) else {
        return error;
    };
    let places = program.0.files.iter().flat_map(|file| {
        file.text()
            .match_indices(wanted)
            .take(64)
            .map(move |(at, _)| file.locate(Span::new(at, at + wanted.len())))
    });
    let best = places.max_by_key(|place| {
        let agrees = |&other: &usize| {
            let there = (place.line() + other + 1)
                .checked_sub(line)
                .filter(|there| (1..=place.file.line_count()).contains(there));
            there.is_some_and(|there| {
                place.file.text()[place.file.line_range(there)].contains(lines[other])
            })
        };
        (line.saturating_sub(REACH)..lines.len().min(line + REACH)).filter(agrees).count()
    });
    best.into_iter().fold(error, Error::at)
}

/// Decodes the bytes of a file, in any encoding that a script may have.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    nh_compiler::front::decode("", bytes).map(|file| file.text().to_owned())
}
