//! Names parts of compiled code by where they are in its source.

use std::fmt;
use std::sync::Arc;

use nh_compiler::bytecode::{Atom, Chunk, Op, Site};
use nh_compiler::source::{Location, SourceFile, Span};

use super::format::{Place, WaitKind};

impl Place {
    pub(super) fn of(Location { file, span }: &Location) -> Self {
        let position = |at: u32| {
            let line = file.line_of(Span { start: at, end: at });
            (line as u32, at - file.line_range(line).start as u32 + 1)
        };
        let (start, end) = (position(span.start), position(span.end));
        Self(file.path().to_owned(), start.0, start.1, end.0, end.1)
    }

    pub(super) fn in_chunk(chunk: &Chunk, span: Span) -> Self {
        Self::of(&chunk.file.locate(span))
    }

    /// The location of this place among `files`. `None` if its file is missing, or it does not fit
    /// that file's text.
    pub(super) fn find_in(&self, files: &[Arc<SourceFile>]) -> Option<Location> {
        let Self(path, line, byte, end_line, end_byte) = self;
        let file = files.iter().find(|file| file.path() == path)?;
        let offset = |line: u32, byte: u32| {
            let line = Some(line as usize).filter(|line| (1..=file.line_count()).contains(line))?;
            Some(file.line_range(line).start + (byte as usize).checked_sub(1)?)
                .filter(|&at| file.text().is_char_boundary(at))
        };
        let (start, end) = (offset(*line, *byte)?, offset(*end_line, *end_byte)?);
        (start <= end).then(|| file.locate(Span::new(start, end)))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0, self.1)
    }
}

impl WaitKind {
    /// The kind of wait at a site. `None` for the start of a deferred block, at which no frame
    /// rests.
    pub(super) fn of(chunk: &Chunk, site: &Site) -> Option<Self> {
        match chunk.ops[site.op.0 as usize] {
            _ if site.callee == Atom::STATEMENT => Some(Self::Statement),
            Op::EachNext { .. } => Some(Self::Next),
            Op::CloseGenerator { .. } => Some(Self::Close),
            Op::Yield { .. } => Some(Self::Yield),
            Op::EnterCleanup { .. } => None,
            _ => Some(Self::Call),
        }
    }
}
