//! The root of a Danmakufu game on the file system, and the files inside it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use nh_core::Sources;
use nh_core::raw::danmakufu::{DialectHint, is_sx_engine};

use crate::files::{in_any_case, read};

/// How many folders may lie between the root's `script` and a game's own.
const DEEPEST_GAME: usize = 2;
const MOST_STORED_BYTES: usize = 1 << 20;

/// The nearest folder above a script that has the engine's settings, or that has the script under `script`.
/// Many a game has a `script` folder of its own, as in `script/game/script`, which is passed over.
pub(crate) fn guess(script: &Path) -> Option<PathBuf> {
    let script = script
        .canonicalize()
        .ok()
        .filter(|script| script.extension().is_none_or(|end| end != "nh"))?;
    let is_script =
        |path: &Path| path.file_name().is_some_and(|it| it.eq_ignore_ascii_case("script"));
    let is_in_root = |child: &&Path| {
        is_script(child) && !child.ancestors().skip(1).take(DEEPEST_GAME + 1).any(is_script)
            || child.with_file_name("th_dnh.def").is_file()
    };
    script.ancestors().find(is_in_root)?.parent().map(Path::to_owned)
}

/// The files of a game that runs in the terminal. What its scripts write lasts until the run ends.
pub(crate) struct EngineRoot {
    folder: PathBuf,
    stored: RefCell<HashMap<String, String>>,
}

impl EngineRoot {
    pub(crate) fn of(script: &Path, given: Option<&Path>) -> Self {
        let own_folder = || script.canonicalize().ok()?.parent().map(Path::to_owned);
        let folder = given
            .and_then(|root| root.canonicalize().ok())
            .or_else(|| guess(script))
            .or_else(own_folder);
        Self { folder: folder.unwrap_or_else(|| script.to_owned()), stored: RefCell::default() }
    }

    /// Tells `sources` where the root is, and whether its engine is ph3sx.
    pub(crate) fn describe_to(&self, sources: &mut Sources) {
        use nh_engine::Files;
        self.root().into_iter().for_each(|root| sources.set_engine_root(&root));
        if self.list(&self.folder.to_string_lossy()).iter().any(|(name, _)| is_sx_engine(name)) {
            sources.hint_dialect(DialectHint::SxEngine);
        }
    }
}

impl nh_engine::Files for EngineRoot {
    fn find(&self, path: &str) -> Option<String> {
        let found = in_any_case(Path::new(if path.is_empty() { "." } else { path }))?;
        found
            .canonicalize()
            .ok()?
            .starts_with(&self.folder)
            .then(|| found.to_string_lossy().replace('\\', "/"))
    }

    fn read(&self, path: &str, most: usize) -> Option<Vec<u8>> {
        // A device or a pipe might never end.
        Path::new(path).is_file().then(|| read(Path::new(path), most as u64).ok())?
    }

    fn list(&self, folder: &str) -> Vec<(String, bool)> {
        let entries = Path::new(folder).read_dir().into_iter().flatten().flatten();
        entries
            .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path().is_dir()))
            .collect()
    }

    fn root(&self) -> Option<String> {
        Some(format!("{}/", self.folder.to_str()?.replace('\\', "/").trim_end_matches('/')))
    }

    fn stored(&self, key: &str) -> Option<String> {
        self.stored.borrow().get(key).cloned()
    }

    fn store(&self, key: &str, text: &str) -> bool {
        let mut stored = self.stored.borrow_mut();
        let others: usize = stored
            .iter()
            .filter(|entry| entry.0 != key)
            .map(|(key, text)| key.len() + text.len())
            .sum();
        (others + key.len() + text.len() <= MOST_STORED_BYTES)
            .then(|| stored.insert(key.to_owned(), text.to_owned()))
            .is_some()
    }
}
