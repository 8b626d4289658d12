//! Finds a file whose path is written in the wrong letter case, as Danmakufu script allows.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::tasks::futures_lite::StreamExt;

use super::server::reader_for;

/// The folders that one load has listed, each with its entries by their names in lower case.
#[derive(Default)]
pub(crate) struct Listings(HashMap<PathBuf, HashMap<String, Vec<PathBuf>>>);

/// The path of the file that `wanted` names, in the letter case that the file really has. Gives
/// `None` if no file matches in any case, or if the source cannot list its folders.
pub(crate) async fn real_path(
    server: &AssetServer,
    wanted: &AssetPath<'_>,
    listings: &mut Listings,
) -> Option<String> {
    let reader = reader_for(server, wanted)?;
    let lower = |path: &Path| path.file_name().map(|name| name.to_string_lossy().to_lowercase());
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

/// Whether a folder above `script` holds ph3sx's executable.
pub(super) async fn has_sx_engine(
    server: &AssetServer,
    script: &AssetPath<'_>,
    listings: &mut Listings,
) -> bool {
    // Finding the script lists each of those folders.
    real_path(server, script, listings).await;
    listings
        .0
        .values()
        .flat_map(HashMap::keys)
        .any(|name| nh_core::raw::danmakufu::is_sx_engine(name))
}
