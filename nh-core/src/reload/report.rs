//! What a reload did.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use nh_compiler::error::{count_of, shorten};

/// What [`Vm::reload`](crate::Vm::reload) kept and what it changed. `Display` gives one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reload {
    /// False if the source was the same, so that nothing was done.
    pub changed: bool,
    /// The functions and constants that were edited.
    pub replaced: Vec<String>,
    /// The old and the new name of each function that was renamed.
    pub renamed: Vec<(String, String)>,
    /// The globals that kept their values.
    pub kept: Vec<String>,
    /// The globals, or fields of them such as `player->speed`, that were given a new value.
    pub reset: Vec<String>,
    /// The globals and fields that are new.
    pub added: Vec<String>,
    /// How many tasks go on from where they were.
    pub tasks_kept: usize,
    /// The functions whose tasks start again, each named once.
    pub restarted: Vec<Restart>,
    /// The functions whose tasks were ended, and could not start again.
    pub cancelled: Vec<String>,
    /// The functions of which some call, closure or generator could not move, and runs on in the
    /// old code.
    pub outdated: Vec<String>,
    /// The old and the new text of each string that the edit changed.
    pub(crate) edited_strings: Vec<(Arc<str>, Arc<str>)>,
}

/// Why the tasks of a function start again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Restart {
    /// The function's name.
    pub function: String,
    /// Why the first of its tasks had to start again, in words.
    pub reason: String,
}

impl Reload {
    /// Drops the repeats that many tasks of one function leave in the lists.
    pub(super) fn name_each_function_once(&mut self) {
        fn keep_first<T>(list: &mut Vec<T>, name: impl Fn(&T) -> &String) {
            let mut seen = HashSet::new();
            list.retain(|item| seen.insert(name(item).clone()));
        }
        keep_first(&mut self.restarted, |restart| &restart.function);
        keep_first(&mut self.cancelled, |name| name);
        keep_first(&mut self.outdated, |name| name);
    }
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
        let renamed: Vec<_> =
            self.renamed.iter().map(|(was, is)| format!("{was} to {is}")).collect();
        let restart = |Restart { function, reason }: &Restart| format!("{function} ({reason})");
        let restarted: Vec<_> = self.restarted.iter().map(restart).collect();
        let lists = [
            ("replaced", &self.replaced),
            ("renamed", &renamed),
            ("reset", &self.reset),
            ("added", &self.added),
            ("restarted", &restarted),
            ("cancelled", &self.cancelled),
            ("old code still runs in", &self.outdated),
        ];
        for (verb, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            let named: Vec<_> =
                names.iter().take(MOST_NAMED).map(|name| shorten(name, 240)).collect();
            write!(f, "; {verb} {}", crate::escape_controls(&named.join(", ")))?;
            if names.len() > MOST_NAMED {
                write!(f, " and {} more", names.len() - MOST_NAMED)?;
            }
        }
        Ok(())
    }
}
