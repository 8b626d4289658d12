//! What went wrong, where, and how to fix it.

use super::ScriptId;
use crate::Limit;
use crate::source::Location;

/// A deep script stack keeps this many frames from each end.
pub const STACK_ENDS: usize = 8;

/// A failure to compile, load or run a script.
///
/// `Display` gives the whole report: message, file, line, excerpt, likely fix and script stack.
/// It escapes control characters, so it is safe to log.
#[derive(Clone, thiserror::Error)]
pub struct Error(pub(super) Box<Report>);

#[derive(Clone)]
pub(super) struct Report {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    pub(super) location: Option<Location>,
    stack: Vec<StackFrame>,
    started_at: Option<StackFrame>,
    pub(super) omitted_frames: usize,
    pub(super) others: Vec<Error>,
    script: Option<ScriptId>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read, or is not text.
    Source,
    /// The script was rejected before it ran.
    Compile,
    /// The script failed while it ran.
    Runtime,
    /// The script passed a limit.
    Limit(Limit),
    /// The host asked for a script, function or global that does not exist, for the wrong type, or
    /// at the wrong time.
    Request,
    /// Scripts could not be saved, or a snapshot could not be loaded.
    Snapshot,
    /// Not a failure: the checker, or a host function, has found a likely mistake.
    Warning,
}

/// A call that was in progress when a script failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackFrame {
    /// The function's name.
    pub function: String,
    /// The file that holds the function.
    pub file: String,
    /// The line that the call had reached, from 1.
    pub line: usize,
}

impl StackFrame {
    #[doc(hidden)]
    pub fn from_parts(function: String, file: String, line: usize) -> Self {
        Self { function, file, line }
    }

    #[doc(hidden)]
    pub fn new(function: String, at: &Location) -> Self {
        Self { function, file: at.file.path().to_owned(), line: at.line() }
    }
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Report {
            kind,
            message: message.into(),
            help: None,
            location: None,
            stack: Vec::new(),
            started_at: None,
            omitted_frames: 0,
            others: Vec::new(),
            script: None,
        }))
    }

    pub(crate) fn compile(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Compile, message)
    }

    #[doc(hidden)]
    pub fn request(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Request, message)
    }

    /// An error for a host function to return. The VM adds the file, line and stack.
    pub fn runtime(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Runtime, message)
    }

    /// An error for a host function to return when a script passes a limit that the host enforces.
    /// The VM adds the file, line and stack.
    pub fn limit(limit: Limit, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit(limit), message)
    }

    /// A warning for a host function to give, with `Caller::warn`.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Warning, message)
    }

    /// Adds the likely fix.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    #[doc(hidden)]
    pub fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    #[doc(hidden)]
    pub fn with_stack(mut self, stack: Vec<StackFrame>, omitted_frames: usize) -> Self {
        self.0.stack = stack;
        self.0.omitted_frames = omitted_frames;
        self
    }

    #[doc(hidden)]
    pub fn with_start(mut self, start: Option<StackFrame>) -> Self {
        self.0.started_at = start;
        self
    }

    /// Records that this error replaced `earlier`. Its `others` become the first few errors that
    /// `earlier` had replaced, then `earlier` itself.
    #[doc(hidden)]
    pub fn after(mut self, mut earlier: Error) -> Self {
        self.0.others = std::mem::take(&mut earlier.0.others);
        self.0.others.truncate(4);
        self.0.others.push(earlier);
        self
    }

    #[doc(hidden)]
    pub fn in_script(mut self, script: ScriptId) -> Self {
        self.0.script = Some(script);
        self
    }

    /// The script whose task or call failed, if one was running.
    pub fn script(&self) -> Option<ScriptId> {
        self.0.script
    }

    #[doc(hidden)]
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// One sentence on what went wrong. It may quote script text as it is.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The likely fix.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.location.as_ref().map(|location| location.file.path())
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.location.as_ref().map(Location::line)
    }

    /// The character at fault within the line, from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.location.as_ref().map(Location::column)
    }

    /// The calls in progress, innermost first. A deep stack keeps only its two ends.
    pub fn stack(&self) -> &[StackFrame] {
        &self.0.stack
    }

    /// The call that started the task which failed, unless the host started it.
    pub fn started_at(&self) -> Option<&StackFrame> {
        self.0.started_at.as_ref()
    }

    /// Further errors found by the same compilation, or replaced by this one during cleanup.
    pub fn others(&self) -> &[Error] {
        &self.0.others
    }
}
