//! Catches the edits that Bevy's watcher misses: a file renamed onto a script, a used file that did
//! not exist yet, a write just after a load, and any edit to a script that a Danmakufu fight has loaded.
//!
//! While the asset server is watching for changes, a *round* of files is read a few times a second,
//! off the main thread. A round takes the files that were last seen to change, since those are being
//! edited, and the next few of the rest. So its cost does not grow with the number of files.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bevy::asset::{AssetPath, AssetServerMode};
use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::IoTaskPool;

use super::files::{Version, read_capped};
use super::server::reader_for;
use super::{FightSources, NhScript, SharedCompiler};

const INTERVAL: Duration = Duration::from_millis(200);
/// How many files a round reads, besides those that are being edited.
const FILES_PER_ROUND: usize = 64;
/// How many of the files that were last seen to change are read in every round.
const MOST_EDITED: usize = 64;

type File = AssetPath<'static>;

/// What has been compiled from a file.
enum Dependant {
    Asset(File),
    Fight,
}

/// A dependant, with the version of a file that it was compiled from. That is `None` if the file could
/// not be read.
type User = (Dependant, Option<Version>);

#[derive(Default)]
pub(super) struct Rechecks {
    /// The files of the loaded scripts. It is made afresh when the scripts change.
    files: Option<Arc<Files>>,
    idle: Idle,
}

/// Holds the progress between rounds. It is empty while a round is running.
struct Idle(Arc<Mutex<Option<Progress>>>);

impl Default for Idle {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Some(Progress::default()))))
    }
}

struct Files {
    users: HashMap<File, Vec<User>>,
    /// The keys of `users`, sorted.
    in_turn: Vec<File>,
}

/// What one round leaves for the next.
#[derive(Default)]
struct Progress {
    ended: Option<Instant>,
    /// The position in [`Files::in_turn`] at which the next round starts.
    next: usize,
    /// The files that were last seen to change, oldest first.
    edited: VecDeque<File>,
    /// The files that differed from what is loaded. Each has the version that was seen, and the
    /// number of rounds in a row that have seen it.
    differing: HashMap<File, (Version, u32)>,
}

impl Files {
    fn of(scripts: &Assets<NhScript>, fights: &FightSources) -> Self {
        let mut users: HashMap<File, Vec<User>> = HashMap::new();
        for (_, script) in scripts.iter() {
            for (file, version) in &script.files {
                let user = (Dependant::Asset(script.files[0].0.clone()), *version);
                users.entry(file.clone()).or_default().push(user);
            }
        }
        for (file, &version) in &fights.lock().versions {
            users.entry(file.clone()).or_default().push((Dependant::Fight, Some(version)));
        }
        let mut in_turn: Vec<_> = users.keys().cloned().collect();
        in_turn.sort_unstable_by(|a, b| a.path().cmp(b.path()));
        Self { users, in_turn }
    }
}

/// Starts a round in the background, if one is due.
pub(super) fn recheck(
    mut rechecks: Local<Rechecks>,
    mut changes: MessageReader<AssetEvent<NhScript>>,
    server: Res<AssetServer>,
    scripts: Res<Assets<NhScript>>,
    (compiler, fights): (Res<SharedCompiler>, Res<FightSources>),
) {
    if changes.read().count() > 0 || std::mem::take(&mut fights.lock().is_changed) {
        rechecks.files = None;
    }
    let idle = rechecks.idle.0.clone();
    let is_due = |last: &mut Progress| last.ended.is_none_or(|ended| ended.elapsed() >= INTERVAL);
    let Some(mut progress) = idle.lock().unwrap_or_else(PoisonError::into_inner).take_if(is_due)
    else {
        return;
    };
    let files =
        rechecks.files.get_or_insert_with(|| Arc::new(Files::of(&scripts, &fights))).clone();
    let (server, compiler, fights) = (server.clone(), compiler.clone(), fights.clone());
    let round = async move {
        progress.run_round(&files, &server, &compiler, &fights).await;
        progress.ended = Some(Instant::now());
        *idle.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
    };
    IoTaskPool::get().spawn(round).detach();
}

/// Whether there is anything for [`recheck`] to do. Processed assets are not edited in place.
pub(super) fn is_needed(server: &AssetServer) -> bool {
    server.watching_for_changes() && server.mode() == AssetServerMode::Unprocessed
}

impl Progress {
    /// The files that the coming round reads.
    fn choose(&mut self, files: &Files) -> HashSet<File> {
        let count = files.in_turn.len();
        let in_turn = files.in_turn.iter().cycle().skip(self.next).take(count.min(FILES_PER_ROUND));
        self.next = (self.next + FILES_PER_ROUND) % count.max(1);
        in_turn.chain(&self.edited).chain(self.differing.keys()).cloned().collect()
    }

    async fn run_round(
        &mut self,
        files: &Files,
        server: &AssetServer,
        compiler: &SharedCompiler,
        fights: &FightSources,
    ) {
        let (chosen, before) = (self.choose(files), std::mem::take(&mut self.differing));
        let mut stale = HashSet::new();
        for file in chosen {
            // A file that has gone missing is no reason to reload.
            let Some(now) = version_of(server, compiler, &file).await else { continue };
            let users = files.users.get(&file).into_iter().flatten();
            let behind: Vec<_> =
                users.filter(|user| user.1 != Some(now)).map(|user| &user.0).collect();
            if behind.is_empty() {
                continue;
            }
            let seen = before.get(&file).filter(|seen| seen.0 == now);
            let times = seen.map_or(1, |seen| seen.1.saturating_add(1));
            // A version that two rounds in a row have seen is not in the middle of being written.
            if times == 2 {
                for dependant in behind {
                    match dependant {
                        Dependant::Asset(script) => _ = stale.insert(script),
                        Dependant::Fight => fights.note(file.clone(), now),
                    }
                }
                self.note_edit(&file);
            }
            self.differing.insert(file, (now, times));
        }
        stale.into_iter().for_each(|script| server.reload(script));
    }

    fn note_edit(&mut self, file: &File) {
        self.edited.retain(|other| other != file);
        self.edited.push_back(file.clone());
        if self.edited.len() > MOST_EDITED {
            self.edited.pop_front();
        }
    }
}

async fn version_of(
    server: &AssetServer,
    compiler: &SharedCompiler,
    file: &File,
) -> Option<Version> {
    let mut reader = reader_for(server, file)?.read(file.path()).await.ok()?;
    read_capped(&mut reader, &compiler.for_file(file)).await.ok().as_ref().map(Version::of)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_stay_small_and_reach_every_file() {
        let in_turn: Vec<File> = (0..1000).map(|n| format!("{n}.nh").into()).collect();
        let (edited, files) = (in_turn[500].clone(), Files { users: default(), in_turn });
        let (mut progress, mut seen) = (Progress::default(), HashSet::new());
        progress.note_edit(&edited);
        for _ in 0..16 {
            let round = progress.choose(&files);
            assert!(round.len() <= FILES_PER_ROUND + 1 && round.contains(&edited));
            seen.extend(round);
        }
        assert_eq!(seen.len(), 1000);
    }
}
