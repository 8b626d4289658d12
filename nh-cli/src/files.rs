//! Reads scripts from the file system, for the commands that have no asset server.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use nh_core::{Compiler, Sources};

use crate::engine_root::EngineRoot;

/// Reads the script at `path`, and every file that it uses.
pub(crate) fn gather(compiler: &Compiler, path: &Path, root: Option<&Path>) -> Sources {
    let mut sources = compiler.sources(&path.to_string_lossy());
    let mut files = Files::default();
    // Read the first file by the path as it was given, which need not be Unicode.
    files.supply_from(&mut sources, path);
    if sources.is_danmakufu() {
        EngineRoot::of(path, root).describe_to(&mut sources);
    }
    while sources.wanted().is_some() {
        files.supply(&mut sources);
    }
    sources
}

/// Remembers what has been read, so that a file reached by two routes is included once.
#[derive(Default)]
pub(crate) struct Files {
    /// The name that each file was first read under, by its canonical path.
    names: HashMap<PathBuf, String>,
}

impl Files {
    /// Reads the file that `sources` wants next and supplies it, or refuses it with the reason.
    pub(crate) fn supply(&mut self, sources: &mut Sources) {
        let mut path = PathBuf::from(sources.wanted().unwrap_or_default());
        if sources.ignores_case()
            && let Some(real) = in_any_case(&path)
        {
            sources.respell(&real.to_string_lossy().replace('\\', "/"));
            path = real;
        }
        // A device or a pipe might never end.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return sources.refuse("it is not a file");
        }
        self.supply_from(sources, &path);
    }

    fn supply_from(&mut self, sources: &mut Sources, path: &Path) {
        let name = sources.wanted().unwrap_or_default().to_owned();
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let first_name = self.names.entry(identity).or_insert_with(|| name.clone());
        if *first_name != name {
            return sources.same_as(first_name);
        }
        match read(path, sources.bytes_left() as u64 + 1) {
            Ok(bytes) => sources.supply(&bytes),
            Err(error) => sources.refuse(describe_for(path, &error)),
        }
    }
}

/// The path of a file that exists, and differs from `wanted` at most in letter case.
pub(crate) fn in_any_case(wanted: &Path) -> Option<PathBuf> {
    wanted.iter().try_fold(PathBuf::new(), |folder, part| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let lower = part.to_string_lossy().to_lowercase();
        let names =
            Path::new(".").join(&folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
        names
            .filter(|name| name.to_string_lossy().to_lowercase() == lower)
            .min()
            .map(|name| folder.join(name))
    })
}

pub(crate) fn read(path: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most_bytes).read_to_end(&mut bytes).map(|_| bytes)
}

/// Says why `path` could not be read. If it is missing, this also names a file that differs from it
/// only in letter case, or by the `.txt` that some editors add.
pub(crate) fn describe_for(path: &Path, error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::NotFound
        && let Some(real) =
            in_any_case(path).or_else(|| in_any_case(&path.with_added_extension("txt")))
        && real != path
    {
        return format!("{}, but there is `{}`", describe(error), real.display());
    }
    describe(error)
}

/// An I/O error in plain words.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string(),
    }
}
