//! Compiles a script and the files it uses, off the main thread.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use bevy::asset::io::{AssetReaderError, Reader};
use bevy::asset::{AssetLoader, AssetPath, LoadContext};
use bevy::prelude::*;
use nh_core::{Error, Program, raw};

use super::SharedCompiler;
use super::files::{UsedFile, Version, read_capped};
use super::server::{ServerLink, reader_for};
use super::spelling::{Listings, has_sx_engine, real_path};

/// A compiled script, loaded from a `.nh` file, or from a `.dnh` or `.txt` file of Danmakufu
/// script.
///
/// A file with mistakes in it still loads, and holds the error. That keeps its dependencies
/// watched, so that mending any of them reloads it.
#[derive(Asset, TypePath, Debug)]
pub struct NhScript {
    pub(crate) compiled: Result<Program, Error>,
    pub(crate) version: Version,
    /// The paths of the script's files that are blank.
    pub(crate) blank_files: Vec<String>,
    /// Every file of the script with its version, the script's own file first. A file that could
    /// not be read has no version.
    pub(super) files: Vec<(AssetPath<'static>, Option<Version>)>,
}

impl NhScript {
    /// Why the script did not compile, if it did not.
    pub fn error(&self) -> Option<&Error> {
        self.compiled.as_ref().err()
    }

    /// Finds a file that is blank in this version but has text in `running`. An editor may leave a
    /// file like that for a moment while it saves.
    pub(crate) fn emptied_file(&self, running: &Program) -> Option<&str> {
        self.blank_files
            .iter()
            .map(String::as_str)
            .find(|path| raw::text::has_text_in(running, path))
    }
}

#[derive(TypePath)]
pub(super) struct ScriptLoader {
    compiler: SharedCompiler,
    server: ServerLink,
    /// For each script, every dependency that the asset server has ever been told of.
    tracked: Mutex<HashMap<AssetPath<'static>, HashSet<AssetPath<'static>>>>,
}

impl ScriptLoader {
    pub(super) fn new(compiler: SharedCompiler, server: ServerLink) -> Self {
        Self { compiler, server, tracked: Mutex::default() }
    }

    /// Records that `script` depends on `used` and gives `true`, unless that would close a cycle.
    ///
    /// Scripts may use each other, but the asset server overflows its stack on a cycle of
    /// dependencies. So the server is not told of such a dependency, and `recheck` watches it
    /// instead.
    fn may_track(&self, script: &AssetPath<'static>, used: &AssetPath<'static>) -> bool {
        let mut tracked = self.tracked.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut pending, mut seen) = (vec![used], HashSet::new());
        while let Some(file) = pending.pop() {
            if file == script {
                return false;
            }
            pending
                .extend(tracked.get(file).into_iter().flatten().filter(|&next| seen.insert(next)));
        }
        tracked.entry(script.clone()).or_default().insert(used.clone());
        true
    }

    /// Reads a file that the script uses, or gives the reason why it cannot be read.
    async fn read_used(
        &self,
        server: &AssetServer,
        context: &mut LoadContext<'_>,
        used: &AssetPath<'static>,
    ) -> Result<Vec<u8>, String> {
        // If the server opened the file, it would pick the loader that the file's `.meta` names.
        let source = reader_for(server, used).ok_or("it is outside the asset folder")?;
        let mut reader = source.read(used.path()).await.map_err(|error| match error {
            AssetReaderError::NotFound(_) => "there is no such file".to_owned(),
            other => other.to_string(),
        })?;
        let loaded = if self.may_track(context.path(), used) {
            context.load_builder().load_value_from_reader::<UsedFile>(used, &mut reader).await
        } else {
            let mut untracked = context.begin_labeled_asset();
            untracked.load_builder().load_value_from_reader::<UsedFile>(used, &mut reader).await
        };
        loaded.map(|loaded| loaded.take().0).map_err(|error| error.to_string())
    }
}

impl AssetLoader for ScriptLoader {
    type Asset = NhScript;
    type Settings = ();
    type Error = io::Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> io::Result<NhScript> {
        let (own, compiler) = (context.path().clone(), self.compiler.for_file(context.path()));
        let (mods, of_mod) = (&self.compiler.mods, self.compiler.mods.owner(&own));
        let mut sources = compiler.sources(&own.path().to_string_lossy());
        let bytes = read_capped(reader, &compiler).await?;
        let mut files = vec![(own.clone(), Some(Version::of(&bytes)))];
        sources.supply(&bytes);
        let mut listings = Listings::default();
        let server = self.server.get().ok_or_else(|| io::Error::other("the app has ended"))?;
        if sources.is_danmakufu() && has_sx_engine(&server, &own, &mut listings).await {
            sources.hint_dialect(raw::danmakufu::DialectHint::SxEngine);
        }
        while let Some(path) = sources.wanted() {
            let in_source = |path: &str| {
                AssetPath::from_path_buf(PathBuf::from(path))
                    .with_source(own.source().clone_owned())
            };
            let mut used = in_source(path);
            if sources.ignores_case()
                && let Some(real) = real_path(&server, &used, &mut listings).await
            {
                sources.respell(&real);
                used = in_source(&real);
            }
            if !mods.may_read(of_mod, &used) {
                sources.refuse("it is outside this mod's folder");
                continue;
            }
            let bytes = self.read_used(&server, context, &used).await;
            files.push((used, bytes.as_ref().ok().map(Version::of)));
            match bytes {
                Ok(bytes) => sources.supply(&bytes),
                Err(reason) => sources.refuse(reason),
            }
        }
        let blank_files = raw::text::blank_files(&sources);
        Ok(NhScript {
            compiled: compiler.compile_sources(sources),
            version: Version::of(&files),
            blank_files,
            files,
        })
    }

    fn extensions(&self) -> &[&str] {
        // A `.txt` file is found by the type of its handle, so a game keeps its own loader for
        // those.
        &["nh", "dnh"]
    }
}
