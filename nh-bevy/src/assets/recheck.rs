//! Catches the edits that Bevy's watcher misses: a file renamed onto a script, a used file that did
//! not exist yet, and a write just after a load. While the asset server is watching for changes,
//! this reads each script's files a few times a second, off the main thread.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bevy::asset::{AssetPath, AssetServerMode};
use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::IoTaskPool;

use super::files::{Version, read_capped};
use super::{NhScript, SharedCompiler};

const INTERVAL: Duration = Duration::from_millis(200);

/// A script's files with their versions, as in `NhScript::files`.
type Files = Vec<(AssetPath<'static>, Option<Version>)>;

#[derive(Default)]
pub(super) struct Rechecks(Arc<Mutex<Round>>);

/// What the last round of checks left for the next.
#[derive(Default)]
struct Round {
    is_running: bool,
    ended: Option<Instant>,
    /// The scripts whose files differed from what is loaded. Each has the version that was seen,
    /// and the number of rounds in a row that have seen it.
    differing: HashMap<AssetPath<'static>, (Version, u32)>,
}

/// Starts a round of checks in the background, if one is due.
pub(super) fn recheck(
    rechecks: Local<Rechecks>,
    server: Res<AssetServer>,
    scripts: Res<Assets<NhScript>>,
    compiler: Res<SharedCompiler>,
) {
    if !server.watching_for_changes() || server.mode() != AssetServerMode::Unprocessed {
        return;
    }
    let mut round = rechecks.0.lock().unwrap_or_else(PoisonError::into_inner);
    if round.is_running || round.ended.is_some_and(|ended| ended.elapsed() < INTERVAL) {
        return;
    }
    round.is_running = true;
    let before = std::mem::take(&mut round.differing);
    drop(round);

    let loaded: Vec<Files> = scripts.iter().map(|(_, script)| script.files.clone()).collect();
    let (server, compiler, round) = (server.clone(), compiler.clone(), rechecks.0.clone());
    let check = async move {
        let mut differing = HashMap::new();
        for files in loaded {
            let Some(now) = changed_version(&server, &compiler, &files).await else { continue };
            let script = files[0].0.clone();
            let times = before
                .get(&script)
                .filter(|seen| seen.0 == now)
                .map_or(1, |seen| seen.1.saturating_add(1));
            // A version that two rounds in a row have seen is not in the middle of being written.
            if times == 2 {
                server.reload(&script);
            }
            differing.insert(script, (now, times));
        }
        *round.lock().unwrap_or_else(PoisonError::into_inner) =
            Round { is_running: false, ended: Some(Instant::now()), differing };
    };
    IoTaskPool::get().spawn(check).detach();
}

/// The present version of a script's files, if they differ from `loaded`. Gives `None` if a file
/// has gone missing too, since that is no reason to reload.
async fn changed_version(
    server: &AssetServer,
    compiler: &SharedCompiler,
    loaded: &Files,
) -> Option<Version> {
    let mut files = Files::new();
    for (path, was) in loaded {
        let now =
            if path.is_unapproved() { *was } else { version_of(server, compiler, path).await };
        if now.is_none() && was.is_some() {
            return None;
        }
        files.push((path.clone(), now));
    }
    (files != *loaded).then(|| Version::of(&files))
}

async fn version_of(
    server: &AssetServer,
    compiler: &SharedCompiler,
    path: &AssetPath<'static>,
) -> Option<Version> {
    let mut reader =
        server.get_source(path.source()).ok()?.reader().read(path.path()).await.ok()?;
    read_capped(&mut reader, compiler).await.ok().as_ref().map(Version::of)
}
