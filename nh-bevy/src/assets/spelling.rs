//! Finds a file whose path is written in the wrong letter case, as Danmakufu script allows.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::tasks::futures_lite::StreamExt;

/// Lets a loader list folders, which only the asset server can do.
#[derive(Clone)]
pub(super) struct Speller(Arc<Mutex<Option<AssetServer>>>);

/// The folders that one load has listed, each with its entries by their names in lower case.
#[derive(Default)]
pub(super) struct Listings(HashMap<PathBuf, HashMap<String, Vec<PathBuf>>>);

/// Makes the [`Speller`] let go of the asset server when the app is dropped. The server owns its
/// loaders, so a loader that held on to the server would keep it alive for ever.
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

    /// The path of the file that `wanted` names, in the letter case that the file really has. Gives
    /// `None` if no file matches in any case, or if the source cannot list its folders.
    pub(super) async fn real_path(
        &self,
        wanted: &AssetPath<'_>,
        listings: &mut Listings,
    ) -> Option<String> {
        let server = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        let reader =
            server.get_source(wanted.source()).ok().filter(|_| !wanted.is_unapproved())?.reader();
        let lower =
            |path: &Path| path.file_name().map(|name| name.to_string_lossy().to_lowercase());
        let mut real = PathBuf::new();
        for part in wanted.path() {
            if !listings.0.contains_key(&real) {
                let mut entries = reader.read_directory(&real).await.ok()?;
                let listing = listings.0.entry(real.clone()).or_default();
                while let Some(entry) = entries.next().await {
                    listing.entry(lower(&entry)?).or_default().push(entry);
                }
            }
            let exact = real.join(part);
            let alike = listings.0[&real].get(&lower(&exact)?)?;
            real = alike.iter().min_by_key(|&entry| (*entry != exact, entry))?.clone();
        }
        Some(real.to_string_lossy().replace('\\', "/"))
    }
}
