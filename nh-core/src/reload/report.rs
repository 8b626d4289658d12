//! What a reload did.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use nh_compiler::error::{count_of, shorten};
use nh_compiler::source::Location;

/// What [`Vm::reload`](crate::Vm::reload) kept and what it changed. `Display` gives one line, and
/// after it one for each of the first few caveats.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reload {
    /// False if the source was the same, so that nothing was done.
    pub changed: bool,
    /// The functions and constants that were edited.
    pub replaced: Vec<String>,
    /// The old and the new name of each function or global that was renamed.
    pub renamed: Vec<(String, String)>,
    /// The globals that kept their values.
    pub kept: Vec<String>,
    /// The globals, or fields of them such as `player->speed`, that were given a new value.
    pub reset: Vec<String>,
    /// The globals and fields that are new.
    pub added: Vec<String>,
    /// The fields that were taken out of a table literal, and so out of the table.
    pub removed: Vec<String>,
    /// How many tasks go on from where they were.
    pub tasks_kept: usize,
    /// The functions in which a task that had failed goes on.
    pub resumed: Vec<String>,
    /// The file and line of each new line of set-up code that the reload ran.
    pub ran: Vec<(String, usize)>,
    /// The functions whose tasks start again, each named once.
    pub restarted: Vec<Restart>,
    /// The functions whose tasks were ended, and could not start again.
    pub cancelled: Vec<String>,
    /// The functions of which some call, closure or generator could not move, and runs on in the
    /// old code.
    pub outdated: Vec<String>,
    /// What did not show, and what may now be wrong, the graver first.
    pub caveats: Vec<Caveat>,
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

/// A way in which the running script differs from a fresh run of its new code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caveat {
    /// Whether the script only lags behind its code, or may misread its own data.
    pub kind: CaveatKind,
    /// The path of the file.
    pub file: String,
    /// The line in the new version of the file, from 1.
    pub line: usize,
    /// What is amiss there, in words.
    pub message: String,
}

/// The sorts of [`Caveat`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CaveatKind {
    /// The script's data was made for the old code, and the new code may misread it.
    MayBeWrong,
    /// The edit is to code that has already run.
    NotShown,
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.kind {
            CaveatKind::MayBeWrong => "may now be wrong",
            CaveatKind::NotShown => "did not show",
        };
        let text =
            format!("{}:{} {verdict}: {}", self.file, self.line, shorten(&self.message, 240));
        f.write_str(&crate::escape_controls(&text))
    }
}

impl Caveat {
    pub(super) fn new(kind: CaveatKind, at: &Location, message: String) -> Self {
        Self { kind, file: at.file.path().to_owned(), line: at.line(), message }
    }

    pub(super) fn not_shown(at: &Location, message: String) -> Self {
        Self::new(CaveatKind::NotShown, at, message)
    }
}

impl Reload {
    /// Drops the repeats that many tasks of one function leave in the lists, and sorts the caveats.
    pub(super) fn tidy(&mut self) {
        fn keep_first<T>(list: &mut Vec<T>, name: impl Fn(&T) -> &String) {
            let mut seen = HashSet::new();
            list.retain(|item| seen.insert(name(item).clone()));
        }
        keep_first(&mut self.restarted, |restart| &restart.function);
        keep_first(&mut self.cancelled, |name| name);
        keep_first(&mut self.outdated, |name| name);
        keep_first(&mut self.resumed, |name| name);
        self.caveats.sort_by(|a, b| (&a.file, a.line, a.kind).cmp(&(&b.file, b.line, b.kind)));
        self.caveats.dedup_by(|later, first| {
            (&later.file, later.line) == (&first.file, first.line)
                && (later.kind == CaveatKind::NotShown || later == first)
        });
        self.caveats.sort_by_key(|caveat| caveat.kind);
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
        let ran: Vec<_> = self.ran.iter().map(|(file, line)| format!("{file}:{line}")).collect();
        let lists = [
            ("replaced", &self.replaced),
            ("renamed", &renamed),
            ("reset", &self.reset),
            ("added", &self.added),
            ("removed", &self.removed),
            ("ran", &ran),
            ("resumed", &self.resumed),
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
        self.caveats.iter().take(MOST_NAMED).try_for_each(|caveat| write!(f, "\n  {caveat}"))?;
        if self.caveats.len() > MOST_NAMED {
            write!(f, "\n  and {} more", self.caveats.len() - MOST_NAMED)?;
        }
        Ok(())
    }
}
