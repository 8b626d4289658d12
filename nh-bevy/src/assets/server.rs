//! Lets a loader open files and list folders, which only the asset server can do.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::asset::io::ErasedAssetReader;
use bevy::asset::{AssetPath, AssetServerMode};
use bevy::prelude::*;

/// The asset server, for as long as the app lasts. The server owns its loaders, so a loader that
/// held on to it would keep it alive for ever.
#[derive(Clone)]
pub(super) struct ServerLink(Arc<Mutex<Option<AssetServer>>>);

/// Makes the [`ServerLink`] let go when the app is dropped.
#[derive(Resource)]
struct LetGoWithApp(ServerLink);

impl Drop for LetGoWithApp {
    fn drop(&mut self) {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

impl ServerLink {
    pub(super) fn new(app: &mut App) -> Self {
        let link = Self(Arc::new(Mutex::new(app.world().get_resource().cloned())));
        app.insert_resource(LetGoWithApp(link.clone()));
        link
    }

    pub(super) fn get(&self) -> Option<AssetServer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The reader that `server` would load `path` with, or `None` if `path` is outside every source.
pub(crate) fn reader_for<'a>(
    server: &'a AssetServer,
    path: &AssetPath<'_>,
) -> Option<&'a dyn ErasedAssetReader> {
    let source = server.get_source(path.source()).ok().filter(|_| !path.is_unapproved())?;
    match server.mode() {
        AssetServerMode::Unprocessed => Some(source.reader()),
        AssetServerMode::Processed => source.processed_reader().ok(),
    }
}
