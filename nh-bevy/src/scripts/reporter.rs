//! Tells the game and the log what has happened to scripts.
//!
//! The game gets a message for every instance. The log gets one entry for each distinct thing, so
//! that a thousand enemies with one script, or a task that fails every second, do not bury it.

use std::collections::{HashMap, HashSet};

use bevy::prelude::*;
use nh_core::{Error, ErrorKind, Program, Reload, escape_controls};

use super::instance::{Instance, Seen};
use crate::{NhScript, ScriptFailed, ScriptLoaded, ScriptReloaded, ScriptWarned};

/// After this many different entries the log starts over, and may repeat itself.
const MOST_REMEMBERED: usize = 4096;
/// How many of a frame's errors a timeline hears of.
const MOST_FAILURES: usize = 16;

/// Sends the plugin's messages, writes the log, and holds the error that the overlay shows.
pub(crate) struct Reporter {
    /// The entries that have been logged, and are not to be repeated.
    logged: HashSet<String>,
    /// The version of each asset that was last reported on.
    versions: HashMap<AssetId<NhScript>, Seen>,
    shows_errors: bool,
    /// The overlay's text, and the carrier of the script that it is about.
    pub(super) shown: Option<(Entity, String)>,
    /// A file that does not compile, with the text of its error. The overlay shows this first, and no
    /// restart takes it down.
    broken: Option<(AssetId<NhScript>, String)>,
    /// Whether scripts start without a word in the log, as in a replay.
    pub(super) is_quiet: bool,
    /// What has happened since a timeline last looked, if there is one.
    pub(crate) happenings: Option<Happenings>,
}

/// What a timeline needs to know of edits and errors.
#[derive(Default)]
pub(crate) struct Happenings {
    /// The gravest of the edits that have been taken.
    pub(crate) edit: Option<EditKind>,
    /// The first few errors.
    pub(crate) failures: Vec<Error>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum EditKind {
    /// Only comments or spacing have changed.
    Cosmetic,
    Shown,
    /// The reload has caveats.
    NotShown,
}

impl EditKind {
    fn of(reload: &Reload) -> Self {
        let Reload { replaced, renamed, reset, added, removed, ran, cancelled, .. } = reload;
        let is_idle = [replaced, reset, added, removed, cancelled].iter().all(|it| it.is_empty());
        match reload.caveats.is_empty() {
            false => Self::NotShown,
            true if is_idle && renamed.is_empty() && ran.is_empty() => Self::Cosmetic,
            true => Self::Shown,
        }
    }
}

impl Reporter {
    pub(super) fn new(shows_errors: bool) -> Self {
        Self {
            logged: HashSet::new(),
            versions: HashMap::new(),
            shows_errors,
            shown: None,
            broken: None,
            is_quiet: false,
            happenings: None,
        }
    }

    /// The text of the overlay, if there is an error to show.
    #[cfg(feature = "render")]
    pub(crate) fn overlay(&self) -> Option<&str> {
        let broken = self.broken.as_ref().map(|(_, text)| text.as_str());
        broken.or(self.shown.as_ref().map(|(_, text)| text.as_str()))
    }

    /// Remembers a log entry, and gives `true` if it has not been logged before.
    fn is_new(&mut self, entry: String) -> bool {
        if self.logged.len() >= MOST_REMEMBERED {
            self.logged.clear();
        }
        self.logged.insert(entry)
    }

    /// Notes the version that an instance is about to load. If its asset has been edited, the log
    /// may repeat its earlier entries, since they are news again.
    pub(super) fn begin_version(&mut self, instance: &Instance) {
        if self.versions.len() >= MOST_REMEMBERED {
            self.versions.clear();
        }
        if self
            .versions
            .insert(instance.asset, instance.seen)
            .is_some_and(|before| before != instance.seen)
        {
            self.logged.clear();
        }
    }

    /// Takes down the overlay, if it is about this entity.
    pub(super) fn forget(&mut self, entity: Entity) {
        self.shown.take_if(|(shown, _)| *shown == entity);
    }

    /// Reports that the present version of an instance's file does not compile.
    pub(super) fn broke(&mut self, world: &mut World, instance: &Instance, error: Error) {
        self.broken = self.shows_errors.then(|| (instance.asset, error.to_string()));
        self.log(&error);
        world.write_message(ScriptFailed { entity: instance.entity, error });
    }

    /// Takes down the overlay, if it says that a file does not compile and `is_over` holds for that file.
    pub(super) fn mend(&mut self, is_over: impl Fn(AssetId<NhScript>) -> bool) {
        self.broken.take_if(|(asset, _)| is_over(*asset));
    }

    pub(super) fn loaded(&mut self, world: &mut World, instance: &Instance, program: &Program) {
        use nh_core::raw::danmakufu::{dialect_note, ignored_summary};
        let lag = instance.is_behind.then(|| "this is the last version that worked".to_owned());
        let notes = [lag, dialect_note(program), ignored_summary(program)].into_iter().flatten();
        let entry = notes.fold(format!("loaded {}", path_of(world, instance)), |all, note| {
            format!("{all}; {note}")
        });
        if !self.is_quiet && self.is_new(entry.clone()) {
            info!("{entry}");
        }
        world.write_message(ScriptLoaded { entity: instance.entity, is_restored: false });
    }

    pub(super) fn reloaded(&mut self, world: &mut World, instance: &Instance, reload: Reload) {
        self.reloaded_part(world, instance, &path_of(world, instance), reload);
    }

    /// Reports the reload of the script at `path`: the instance's own, or one that its fight has loaded.
    pub(super) fn reloaded_part(
        &mut self,
        world: &mut World,
        instance: &Instance,
        path: &str,
        reload: Reload,
    ) {
        self.forget(instance.entity);
        let entry = format!("reloaded {}: {reload}", escape_controls(path));
        if self.is_new(entry.clone()) {
            if reload.caveats.is_empty() { info!("{entry}") } else { warn!("{entry}") }
        }
        if let Some(happenings) = self.happenings.as_mut().filter(|_| reload.changed) {
            happenings.edit = happenings.edit.max(Some(EditKind::of(&reload)));
        }
        world.write_message(ScriptReloaded { entity: instance.entity, reload });
    }

    /// Lets the log repeat its earlier entries, which are news again after an edit.
    pub(super) fn repeat_all(&mut self) {
        self.logged.clear();
    }

    /// Logs that a version was passed over because `file` is empty in it.
    pub(super) fn emptied(&mut self, file: &str) {
        let entry = format!("{} is empty, so the script runs on as it was", escape_controls(file));
        if self.is_new(entry.clone()) {
            info!("{entry}");
        }
    }

    /// Writes an error or a warning to the log unless it is there already, and gives whether it did.
    fn log(&mut self, error: &Error) -> bool {
        let place =
            error.file().map(|file| format!("{file}:{:?}:{:?}", error.line(), error.column()));
        let is_new = self.is_new(format!("{place:?} {}", error.message()));
        match error.kind() {
            _ if !is_new => {}
            ErrorKind::Warning => warn!("{error}"),
            _ => error!("{error}"),
        }
        is_new
    }

    /// Reports an error or a warning. The game always gets a message, and the log only if it is new.
    pub(crate) fn failed(&mut self, world: &mut World, entity: Entity, error: Error) {
        let (is_new, is_warning) = (self.log(&error), error.kind() == ErrorKind::Warning);
        // A warning is often the echo of an earlier mistake.
        let is_shown = if is_warning {
            is_new && self.shown.is_none()
        } else {
            is_new || self.shown.is_none()
        };
        if is_shown && self.shows_errors {
            self.shown = Some((entity, error.to_string()));
        }
        if is_warning {
            world.write_message(ScriptWarned { entity, warning: error });
        } else {
            let failures = self.happenings.as_mut().map(|it| &mut it.failures);
            failures
                .filter(|it| it.len() < MOST_FAILURES)
                .into_iter()
                .for_each(|it| it.push(error.clone()));
            world.write_message(ScriptFailed { entity, error });
        }
    }
}

fn path_of(world: &World, instance: &Instance) -> String {
    let path = world.resource::<AssetServer>().get_path(instance.asset);
    path.map_or_else(|| "a script".to_owned(), |path| escape_controls(&path.to_string()).into())
}
