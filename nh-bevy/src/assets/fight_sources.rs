//! The files of the scripts that Danmakufu fights load as they run. They are not assets, so only
//! `recheck` notices their edits.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::asset::AssetPath;
use bevy::prelude::*;

use super::Version;

#[derive(Default)]
pub(super) struct Sources {
    /// The version of each file that was last compiled, or last reported as edited.
    pub(super) versions: HashMap<AssetPath<'static>, Version>,
    /// Whether `versions` has changed since `recheck` last copied it.
    pub(super) is_changed: bool,
    edited: HashSet<AssetPath<'static>>,
}

/// Its clones share one list.
#[derive(Resource, Clone, Default)]
pub(crate) struct FightSources(Arc<Mutex<Sources>>);

impl FightSources {
    pub(super) fn lock(&self) -> MutexGuard<'_, Sources> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes the version of a file that has just been read. If an earlier one was another, it has been
    /// edited.
    pub(crate) fn note(&self, file: AssetPath<'static>, version: Version) {
        let mut sources = self.lock();
        let before = sources.versions.insert(file.clone(), version);
        sources.is_changed |= before != Some(version);
        sources.edited.extend(before.filter(|&before| before != version).map(|_| file));
    }

    pub(crate) fn take_edited(&self) -> HashSet<AssetPath<'static>> {
        std::mem::take(&mut self.lock().edited)
    }
}
