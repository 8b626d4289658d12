//! A decoded file, and positions within it.

use std::ops::Range;
use std::sync::Arc;

/// A range of bytes in a [`SourceFile`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to, but not including, `end`.
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The span from the start of this one to the end of `last`.
    #[inline]
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end.max(self.start) }
    }

    /// Whether `other` lies wholly within this span.
    #[inline]
    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The span as a range, to index a file's text with.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of one file, with `\n` line ends.
#[derive(Debug)]
pub struct SourceFile {
    path: String,
    text: Arc<str>,
    line_starts: Vec<u32>,
    /// If this file was joined from others, each of them with the offset at which it starts.
    parts: Vec<(u32, Arc<SourceFile>)>,
}

impl SourceFile {
    /// Makes a file of `text`, whose line ends must already be `\n`.
    pub fn new(path: &str, text: String) -> Arc<Self> {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self { path: path.to_owned(), text: text.into(), line_starts, parts: Vec::new() })
    }

    /// Joins several files end to end, and gives the offset at which each starts. [`Self::locate`]
    /// maps a span of the joined file back to the file that it came from.
    pub fn joined(files: impl Iterator<Item = Arc<Self>>) -> (Arc<Self>, Vec<u32>) {
        let (mut text, mut parts) = (String::new(), Vec::new());
        for file in files {
            let start = text.len() as u32;
            text.extend([file.text(), "\n"]);
            parts.push((start, file));
        }
        let starts = parts.iter().map(|part| part.0).collect();
        let path = parts.first().map_or("", |part| part.1.path()).to_owned();
        (Arc::new(Self { path, text: text.into(), line_starts: vec![0], parts }), starts)
    }

    /// The path that names the file in errors.
    #[inline]
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The whole text.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the file holds nothing but white space.
    #[inline]
    pub fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    /// Pairs `span` with its file. For a joined file, that is the part in which the span starts.
    pub fn locate(self: &Arc<Self>, span: Span) -> Location {
        let before = self.parts.partition_point(|part| part.0 <= span.start);
        let Some((start, file)) = self.parts.get(before.wrapping_sub(1)) else {
            return Location { file: self.clone(), span };
        };
        let within = |at: u32| ((at - start) as usize).min(file.text.len());
        Location { file: file.clone(), span: Span::new(within(span.start), within(span.end)) }
    }

    /// The line, from 1, on which `span` starts.
    #[inline]
    pub fn line_of(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// How many lines there are, counting the empty one after a final line end.
    #[inline]
    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The bytes of a line, without its line end. Lines are numbered from 1.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let end = self.line_starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[line - 1] as usize..end
    }
}

/// A span together with its file.
#[derive(Clone, Debug)]
pub struct Location {
    pub file: Arc<SourceFile>,
    pub span: Span,
}

impl Location {
    /// The line, from 1, on which the span starts.
    #[inline]
    pub fn line(&self) -> usize {
        self.file.line_of(self.span)
    }

    /// The character within that line, from 1, at which the span starts.
    pub fn column(&self) -> usize {
        let line_start = self.file.line_range(self.line()).start;
        self.file.text[line_start..self.span.start as usize].chars().count() + 1
    }
}
