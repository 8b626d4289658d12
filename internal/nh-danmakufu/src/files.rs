//! Finds and reads the files that scripts name as they run.

use std::collections::HashMap;
use std::rc::Rc;

use nh_core::raw::danmakufu::{normalize_path, places_from_root};
use nh_core::raw::{Context, Fault};
use nh_core::{Error, Program, ScriptId};

use crate::fight::Stage;
use crate::media::SoundFacts;
use crate::visual::TextureId;

/// The fuel for looking in one place for a file.
const FUEL_PER_SEARCH: usize = 5000;
const MOST_REMEMBERED: usize = 8192;
/// The largest file that a script may read, other than a script.
pub(crate) const LARGEST_FILE: usize = 32 << 20;

/// What has been read from the host's files. It is dropped when a script is edited.
#[derive(Clone, Default)]
pub(crate) struct Cache {
    /// The file that each written path leads to.
    found: HashMap<String, Option<Rc<str>>>,
    pub(crate) programs: HashMap<String, Program>,
    pub(crate) sounds: HashMap<String, SoundFacts>,
    pub(crate) textures: HashMap<Rc<str>, Option<TextureId>>,
    /// The file that was read last.
    last: Option<(String, Rc<[u8]>)>,
}

impl Stage<'_> {
    /// Where a path may lead, likeliest first. One from `GetCurrentScriptDirectory` is whole, and any
    /// other starts at the engine's root.
    fn places(&self, script: ScriptId, written: &str) -> Vec<String> {
        let root = self.fight.members.get(&self.root_of(script)).map_or("", |root| &root.path);
        let known_root = self.host().files.as_ref().and_then(|files| files.root());
        let at_root = known_root.map(|known| normalize_path(&format!("{known}{written}")));
        [normalize_path(written)]
            .into_iter()
            .chain(at_root)
            .chain(places_from_root(root, root, written))
            .collect()
    }

    /// The file or folder that a script means by `written`, and the fuel for finding it.
    pub(crate) fn locate(&mut self, script: ScriptId, written: &str) -> (Option<Rc<str>>, usize) {
        if let Some(found) = self.unsaved.cache.found.get(written) {
            return (found.clone(), written.len() / 16);
        }
        let (files, places) = (self.host().files.clone(), self.places(script, written));
        let found: Option<Rc<str>> = files
            .filter(|_| !written.is_empty())
            .and_then(|files| places.iter().find_map(|place| files.find(place)))
            .map(Rc::from);
        let known = &mut self.unsaved.cache.found;
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known.insert(written.to_owned(), found.clone());
        let searches = if found.is_some() { 1 } else { places.len() };
        (found, searches * FUEL_PER_SEARCH)
    }

    /// Like [`Self::locate`], at the running script's expense.
    pub(crate) fn find(
        &mut self,
        context: &mut Context<'_, '_>,
        written: &str,
    ) -> Result<Option<Rc<str>>, Fault> {
        let (found, fuel) = self.locate(context.script(), written);
        context.pay(fuel).map(|()| found)
    }

    /// Up to `most` bytes of a file that has been found.
    pub(crate) fn read_start(
        &self,
        context: &mut Context<'_, '_>,
        path: &str,
        most: usize,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let bytes = self.host().files.as_ref().and_then(|files| files.read(path, most));
        context.pay(FUEL_PER_SEARCH + bytes.as_ref().map_or(0, Vec::len) / 32).map(|()| bytes)
    }

    /// The whole of a file that has been found.
    pub(crate) fn read(
        &mut self,
        context: &mut Context<'_, '_>,
        path: &str,
    ) -> Result<Option<Rc<[u8]>>, Fault> {
        if let Some((_, bytes)) = self.unsaved.cache.last.as_ref().filter(|last| last.0 == path) {
            return Ok(Some(bytes.clone()));
        }
        let bytes = self.read_start(context, path, LARGEST_FILE + 1)?.map(Rc::<[u8]>::from);
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > LARGEST_FILE) {
            let error = Error::runtime(format!("`{path}` is over {} MiB", LARGEST_FILE >> 20));
            return Err(error.with_help("split it into smaller files").into());
        }
        self.unsaved.cache.last = bytes.clone().map(|bytes| (path.to_owned(), bytes));
        Ok(bytes)
    }

    /// The paths of the files, or of the folders, in the folder of `written`, in order.
    pub(crate) fn list(
        &mut self,
        context: &mut Context<'_, '_>,
        written: &str,
        wants_folders: bool,
    ) -> Result<Vec<String>, Fault> {
        let folder = folder_part(written);
        let found = self.find(context, if folder.is_empty() { "./" } else { folder })?;
        let mut entries = found
            .zip(self.host().files.clone())
            .map(|(found, files)| files.list(&found))
            .unwrap_or_default();
        context.pay(FUEL_PER_SEARCH + 256 * entries.len())?;
        entries.sort_by_cached_key(|entry| entry.0.to_lowercase());
        let end = if wants_folders { "/" } else { "" };
        Ok(entries
            .iter()
            .filter(|entry| entry.1 == wants_folders)
            .map(|entry| format!("{folder}{}{end}", entry.0))
            .collect())
    }
}

/// A path up to and including its last separator.
pub(crate) fn folder_part(path: &str) -> &str {
    path.rfind(['/', '\\']).map_or("", |slash| &path[..=slash])
}
