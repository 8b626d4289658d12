//! What a reload did.

use std::fmt;
use std::sync::Arc;

use crate::error::{count_of, shorten};

/// What [`Vm::reload`](crate::Vm::reload) kept and what it changed. `Display` gives one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reload {
    /// False if the source was the same, so that nothing was done.
    pub changed: bool,
    /// The functions and constants that were edited.
    pub replaced: Vec<String>,
    /// The globals that kept their values.
    pub kept: Vec<String>,
    /// The globals, or fields of them such as `player->speed`, that were given a new value.
    pub reset: Vec<String>,
    /// The globals and fields that are new.
    pub added: Vec<String>,
    /// How many tasks go on from where they were.
    pub tasks_kept: usize,
    /// The functions whose tasks start again, each named once.
    pub restarted: Vec<String>,
    /// The functions whose tasks could not start again, being gone or taking other arguments now.
    pub cancelled: Vec<String>,
    /// Each string that the edit changed, as it was and as it is.
    pub(crate) edited_strings: Vec<(Arc<str>, Arc<str>)>,
}

impl fmt::Display for Reload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMED: usize = 8;
        if !self.changed {
            return f.write_str("unchanged");
        }
        let (globals, tasks) =
            (count_of(self.kept.len(), "global"), count_of(self.tasks_kept, "task"));
        write!(f, "kept {globals} and {tasks}")?;
        let lists = [
            ("replaced", &self.replaced),
            ("reset", &self.reset),
            ("added", &self.added),
            ("restarted", &self.restarted),
            ("cancelled", &self.cancelled),
        ];
        for (verb, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            let named: Vec<_> =
                names.iter().take(MOST_NAMED).map(|name| shorten(name, 60)).collect();
            write!(f, "; {verb} {}", crate::escape_controls(&named.join(", ")))?;
            if names.len() > MOST_NAMED {
                write!(f, " and {} more", names.len() - MOST_NAMED)?;
            }
        }
        Ok(())
    }
}
