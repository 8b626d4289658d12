//! Turns an [`Error`] into text that is safe to show in a terminal or a log.

use std::borrow::Cow;
use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Error, ErrorKind, STACK_ENDS, count_of, shorten};
use crate::source::Location;

/// An excerpt keeps about this many bytes on each side of the fault.
const EXCERPT_REACH: usize = 80;

/// Rewrites control characters as escapes, so that script text cannot drive a terminal or forge
/// a log entry. Tabs stay.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unsafe(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    Cow::Owned(escaped)
}

fn is_unsafe(c: char) -> bool {
    let moves_text = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    moves_text || (c.is_control() && c != '\t')
}

fn printable(text: &str) -> String {
    escape_controls(&shorten(text, 1000)).into_owned()
}

/// The line at `location` with the fault underlined.
fn excerpt(location: &Location) -> String {
    let line = location.file.line_range(location.line());
    let text = location.file.text();
    let start = (location.span.start as usize).min(line.end);
    let end = (location.span.end as usize).clamp(start, line.end);
    let end = text.floor_char_boundary(end.min(start + 2 * EXCERPT_REACH));
    let from = text.ceil_char_boundary(start.saturating_sub(EXCERPT_REACH).max(line.start));
    let to = text.floor_char_boundary((end + EXCERPT_REACH).min(line.end));

    let mut shown = String::from(if from > line.start { "…" } else { "" });
    shown += &escape_controls(&text[from..start]);
    let underline_start = shown.len();
    shown += &escape_controls(&text[start..end]);
    let underline = underline_start..shown.len();
    shown += &escape_controls(&text[end..to]);
    shown += if to < line.end { "…" } else { " " };

    let snippet = Snippet::source(shown.as_str())
        .line_start(location.line())
        .annotation(AnnotationKind::Primary.span(underline));
    let rendered = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
    rendered.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.kind() == ErrorKind::Warning { "warning" } else { "error" };
        write!(f, "{level}: {}", printable(self.message()))?;
        if let Some(location) = &self.0.location {
            let (line, column) = (location.line(), location.column());
            let path = printable(location.file.path());
            let margin = line.to_string().len();
            write!(f, "\n{:margin$}--> {path}:{line}:{column}\n{}", "", excerpt(location))?;
        }
        if let Some(help) = self.help() {
            write!(f, "\nhelp: {}", printable(help))?;
        }
        for (depth, frame) in self.stack().iter().enumerate() {
            if depth == STACK_ENDS && self.0.omitted_frames > 0 {
                write!(f, "\n  … {}", count_of(self.0.omitted_frames, "more call"))?;
            }
            let (function, file) = (printable(&frame.function), printable(&frame.file));
            write!(f, "\n  in {function} at {file}:{}", frame.line)?;
        }
        if let Some(start) = self.started_at() {
            let (function, file) = (printable(&start.function), printable(&start.file));
            write!(f, "\n  started by {function} at {file}:{}", start.line)?;
        }
        self.others().iter().try_for_each(|other| write!(f, "\n\n{other}"))
    }
}

/// The same as `Display`, so that `unwrap` and a failing `main` show the report.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
