//! A script that grows one entry at a time, for a prompt or an in-game console.

use super::Task;
use crate::reload::TaskPolicy;
use crate::{Error, ScriptId, Sources, Vm};

/// Runs statements and declarations as they are typed.
///
/// A variable declared in an entry is a global, and a later declaration of a name replaces the
/// earlier one. An entry that does not compile changes nothing.
///
/// ```
/// # use nh_core::{Session, Vm};
/// let (mut vm, mut session) = (Vm::new(), Session::default());
/// let no_files = |sources: &mut nh_core::Sources| sources.refuse("there are no files here");
/// session.enter(&mut vm, "side := 6", no_files)?;
/// let task = session.enter(&mut vm, "side * side", no_files)?;
/// assert_eq!(vm.result::<i64>(&task)?, Some(36));
/// # Ok::<(), nh_core::Error>(())
/// ```
#[derive(Default)]
pub struct Session {
    loaded: Option<(ScriptId, Sources)>,
    entries: usize,
}

impl Session {
    /// Whether `text` leaves a block, bracket or string open, so that more lines should be read.
    pub fn is_unfinished(text: &str) -> bool {
        nh_compiler::is_unfinished(text)
    }

    /// The script that the entries make up, once one has compiled.
    pub fn script(&self) -> Option<ScriptId> {
        self.loaded.as_ref().map(|loaded| loaded.0)
    }

    /// Compiles an entry and starts its statements as a task, whose result is the value of its last
    /// expression. The final `.` may be left out. `read` must answer each file that is
    /// [wanted](Sources::wanted).
    pub fn enter(
        &mut self,
        vm: &mut Vm,
        text: &str,
        mut read: impl FnMut(&mut Sources),
    ) -> Result<Task, Error> {
        self.entries += 1;
        let name = format!("entry {}", self.entries);
        let mut sources = self
            .loaded
            .as_ref()
            .map_or_else(|| Sources::new(vm.limits()), |loaded| loaded.1.clone());
        sources.start_entry(&name);
        sources.supply(format!("{text}\n.").as_bytes());
        while sources.wanted().is_some() {
            read(&mut sources);
        }
        let program = vm.compiler().compile_sources(sources.clone())?;
        let script = match self.script() {
            Some(script) => vm.reload_with(script, &program, TaskPolicy::Leave).map(|_| script)?,
            None => vm.load(&program)?,
        };
        self.loaded = Some((script, sources));
        vm.start(script, &name, ())
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("entries", &self.entries).finish_non_exhaustive()
    }
}
