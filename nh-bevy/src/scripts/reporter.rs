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

/// Sends the plugin's messages, writes the log, and holds the error that the overlay shows.
pub(crate) struct Reporter {
    /// The entries that have been logged, and are not to be repeated.
    logged: HashSet<String>,
    /// The version of each asset that was last reported on.
    versions: HashMap<AssetId<NhScript>, Seen>,
    shows_errors: bool,
    /// The overlay's text, and the carrier of the script that it is about.
    shown: Option<(Entity, String)>,
}

impl Reporter {
    pub(super) fn new(shows_errors: bool) -> Self {
        Self { logged: HashSet::new(), versions: HashMap::new(), shows_errors, shown: None }
    }

    /// The text of the overlay, if there is an error to show.
    #[cfg(feature = "render")]
    pub(crate) fn overlay(&self) -> Option<&str> {
        self.shown.as_ref().map(|(_, text)| text.as_str())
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

    fn announce(&mut self, world: &World, instance: &Instance, verb: &str, detail: &str) {
        let path =
            world.resource::<AssetServer>().get_path(instance.asset).map(|path| path.to_string());
        let entry =
            format!("{verb} {}{detail}", escape_controls(path.as_deref().unwrap_or("a script")));
        if self.is_new(entry.clone()) {
            info!("{entry}");
        }
    }

    pub(super) fn loaded(&mut self, world: &mut World, instance: &Instance, program: &Program) {
        use nh_core::raw::danmakufu::{dialect_note, ignored_summary};
        let notes = [dialect_note(program), ignored_summary(program)].into_iter().flatten();
        self.announce(
            world,
            instance,
            "loaded",
            &notes.map(|note| format!("; {note}")).collect::<String>(),
        );
        world.write_message(ScriptLoaded { entity: instance.entity, is_restored: false });
    }

    pub(super) fn reloaded(&mut self, world: &mut World, instance: &Instance, reload: Reload) {
        self.forget(instance.entity);
        self.announce(world, instance, "reloaded", &format!(": {reload}"));
        world.write_message(ScriptReloaded { entity: instance.entity, reload });
    }

    /// Reports the reload of a script that a Danmakufu fight has loaded from `path`.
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
            info!("{entry}");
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

    /// Reports an error or a warning. The game always gets a message; the log and the overlay get
    /// it only if it is new.
    pub(crate) fn failed(&mut self, world: &mut World, entity: Entity, error: Error) {
        let place =
            error.file().map(|file| format!("{file}:{:?}:{:?}", error.line(), error.column()));
        let is_warning = error.kind() == ErrorKind::Warning;
        if self.is_new(format!("{place:?} {}", error.message())) {
            let text = error.to_string();
            if is_warning {
                warn!("{text}")
            } else {
                error!("{text}")
            }
            // A warning is often the echo of an earlier mistake.
            if !is_warning || self.shown.is_none() {
                self.shown = self.shows_errors.then_some((entity, text));
            }
        }
        if is_warning {
            world.write_message(ScriptWarned { entity, warning: error });
        } else {
            world.write_message(ScriptFailed { entity, error });
        }
    }
}
