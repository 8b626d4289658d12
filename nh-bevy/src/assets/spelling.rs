//! Finds a file whose path is written in the wrong letter case, as Danmakufu script allows.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::tasks::futures_lite::StreamExt;

/// Lets a loader list folders, which only the asset server can do.
#[derive(Clone)]
pub(super) struct Speller(Arc<Mutex<Option<AssetServer>>>);

/// The server owns its loaders, so one that kept the server would keep it for ever.
#[derive(Resource)]
struct LetGoWithApp(Speller);

impl Drop for LetGoWithApp {
    fn drop(&mut self) {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

impl Speller {
    pub(super) fn new(app: &mut App) -> Self {
        let speller = Self(Arc::new(Mutex::new(app.world().get_resource().cloned())));
        app.insert_resource(LetGoWithApp(speller.clone()));
        speller
    }

    /// `None` if there is no such file in any case, or the source cannot list its folders.
    pub(super) async fn real_path(&self, wanted: &AssetPath<'_>) -> Option<String> {
        let server = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        let reader =
            server.get_source(wanted.source()).ok().filter(|_| !wanted.is_unapproved())?.reader();
        let lower =
            |path: &Path| path.file_name().map(|name| name.to_string_lossy().to_lowercase());
        let mut real = PathBuf::new();
        for part in wanted.path() {
            let (exact, entries) = (real.join(part), reader.read_directory(&real).await.ok()?);
            let alike: Vec<_> =
                entries.filter(|entry| lower(entry) == lower(&exact)).collect().await;
            real = alike.into_iter().min_by_key(|entry| (*entry != exact, entry.clone()))?;
        }
        Some(real.to_string_lossy().replace('\\', "/"))
    }
}
