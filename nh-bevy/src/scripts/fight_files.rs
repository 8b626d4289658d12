//! Gives Danmakufu scripts the files of their asset source, and their mod's settings to write to.
//!
//! A read holds up the frame until it is done, so that a run is the same however long loading takes.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;
use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::block_on;
use bevy::tasks::futures_lite::{AsyncReadExt, StreamExt};

use crate::assets::{FightSources, Listings, Version, reader_for, real_path};
use crate::reflect::HostValues;
use crate::running::SharedRunning;
use crate::settings::Settings;

/// How long a folder is taken to stay as it is. Listing is slow, and a fight names hundreds of files.
const LISTINGS_LAST: Duration = Duration::from_secs(1);

/// The folders of one source that have been listed lately.
pub(super) struct Listed {
    source: AssetSourceId<'static>,
    since: Instant,
    listings: Listings,
}

pub(super) struct FightFiles {
    pub(super) listed: RefCell<Option<Listed>>,
    pub(super) values: Rc<HostValues>,
    pub(super) sources: FightSources,
    pub(super) running: SharedRunning,
    pub(super) settings: Rc<Settings>,
}

impl FightFiles {
    /// `path` in the running script's source, if that script may read it.
    fn allowed(&self, path: &str) -> Option<AssetPath<'static>> {
        let running = self.running.get();
        self.values.source_path(running.asset, running.of_mod, path)
    }
}

impl nh_engine::Files for FightFiles {
    fn find(&self, path: &str) -> Option<String> {
        let (path, mut listed) = (self.allowed(path)?, self.listed.borrow_mut());
        listed.take_if(|it| it.source != *path.source() || it.since.elapsed() > LISTINGS_LAST);
        let listed = listed.get_or_insert_with(|| Listed {
            source: path.source().clone_owned(),
            since: Instant::now(),
            listings: default(),
        });
        let real = block_on(real_path(&self.values.server, &path, &mut listed.listings))?;
        self.allowed(&real).map(|_| real)
    }

    fn read(&self, path: &str, most: usize) -> Option<Vec<u8>> {
        let (path, mut bytes) = (self.allowed(path)?, Vec::new());
        let reader = block_on(reader_for(&self.values.server, &path)?.read(path.path())).ok()?;
        block_on(reader.take(most as u64).read_to_end(&mut bytes)).ok().map(|_| bytes)
    }

    fn watch(&self, path: &str, bytes: &[u8]) {
        self.allowed(path).into_iter().for_each(|file| self.sources.note(file, Version::of(bytes)));
    }

    fn list(&self, folder: &str) -> Vec<(String, bool)> {
        let entries = async {
            let folder = self.allowed(folder)?;
            let reader = reader_for(&self.values.server, &folder)?;
            let (mut paths, mut entries) =
                (reader.read_directory(folder.path()).await.ok()?, Vec::new());
            while let Some(path) = paths.next().await {
                let name = path.file_name()?.to_string_lossy().into_owned();
                entries.push((name, reader.is_directory(&path).await.unwrap_or(false)));
            }
            Some(entries)
        };
        block_on(entries).unwrap_or_default()
    }

    fn stored(&self, key: &str) -> Option<String> {
        self.settings.text(self.running.get().of_mod, key)
    }

    fn store(&self, key: &str, text: &str) -> bool {
        self.settings.set_text(self.running.get().of_mod, key, text).is_ok()
    }
}
