//! Gathers the errors of one compilation.

use std::collections::HashMap;

use super::{Error, ErrorKind};
use crate::source::Location;

/// Gathers the errors of one compilation, up to a number that a person might read.
#[derive(Clone, Default)]
pub(crate) struct Errors {
    found: Vec<Error>,
    forgives_host_changes: bool,
}

impl Errors {
    const MOST: usize = 50;

    /// Adds an error, unless the list is full or has the same message on the same line.
    pub(crate) fn push(&mut self, error: Error) {
        let is_repeat = error
            .location()
            .is_some_and(|at| self.on_line(at).any(|other| other.message() == error.message()));
        if !self.is_full() && !is_repeat {
            self.found.push(error);
        }
    }

    /// From now on, [`Self::push_about_host`] does nothing.
    pub(crate) fn forgive_host_changes(&mut self) {
        self.forgives_host_changes = true;
    }

    /// Adds an error that may be no fault of the script's: the host lacks a name, or takes other
    /// arguments. After [`Self::forgive_host_changes`] it is dropped, so such code compiles, and
    /// fails when it runs.
    pub(crate) fn push_about_host(&mut self, error: Error) {
        if !self.forgives_host_changes {
            self.push(error);
        }
    }

    /// Moves the errors into a new list that forgives the same things, and leaves this one empty.
    pub(crate) fn split_off(&mut self) -> Self {
        Self { found: self.take(), ..*self }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.found.len() >= Self::MOST
    }

    /// Whether a file could not be read or decoded, or passed a limit.
    pub(crate) fn has_unread_file(&self) -> bool {
        self.found.iter().any(|error| error.kind() != ErrorKind::Compile)
    }

    pub(crate) fn len(&self) -> usize {
        self.found.len()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.found.truncate(len);
    }

    /// The errors so far on the same line as `location`.
    pub(crate) fn on_line(&self, location: &Location) -> impl Iterator<Item = &Error> {
        let place = (Some(location.file.path()), Some(location.line()));
        self.found.iter().filter(move |error| (error.file(), error.line()) == place)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub(crate) fn take(&mut self) -> Vec<Error> {
        std::mem::take(&mut self.found)
    }

    /// Sorts errors file by file, in the order of the text.
    pub(crate) fn in_order(mut errors: Vec<Error>) -> Vec<Error> {
        let mut ranks = HashMap::new();
        errors.sort_by_cached_key(|error| {
            let next = ranks.len();
            let file = *ranks.entry(error.file().map(str::to_owned)).or_insert(next);
            (file, error.location().map(|location| location.span.start))
        });
        errors
    }

    /// Fails if any error has been gathered. The first in the text holds the rest as its `others`.
    pub(crate) fn check(&mut self) -> Result<(), Error> {
        let mut errors = Self::in_order(self.take()).into_iter();
        let Some(mut first) = errors.next() else { return Ok(()) };
        first.0.others = errors.collect();
        Err(first)
    }
}
