//! Finds the asset folder, and the script's path within it.

use std::path::{Path, PathBuf};

use bevy::asset::AssetPath;
use nh_core::Error;

use crate::files::describe_for;

#[derive(Clone)]
pub(super) struct Location {
    /// The asset folder, as an absolute path.
    pub(super) root: String,
    /// The script's path within `root`.
    script: PathBuf,
}

impl Location {
    pub(super) fn find(file: &Path, root: Option<&Path>) -> Result<Self, Error> {
        let unreadable = |path: &Path, error| {
            Error::runtime(format!(
                "cannot read `{}`: {}",
                path.display(),
                describe_for(path, &error)
            ))
        };
        let real = |path: &Path| path.canonicalize().map_err(|error| unreadable(path, error));
        // With a root, the path may be given from there too.
        let file = root
            .map(|root| root.join(file))
            .filter(|joined| !file.exists() && joined.exists())
            .unwrap_or(file.to_owned());
        let script = real(&file)?;
        if script.is_dir() {
            return Err(unreadable(&file, std::io::ErrorKind::IsADirectory.into()));
        }
        let root = root
            .map(real)
            .transpose()?
            .or_else(|| crate::engine_root::guess(&script))
            .unwrap_or_else(|| script.parent().unwrap_or(&script).to_owned());
        let Ok(script) = script.strip_prefix(&root) else {
            let message =
                format!("`{}` is not inside the root, `{}`", file.display(), root.display());
            return Err(
                Error::runtime(message).with_help("give `--root` a folder that holds the script")
            );
        };
        let root = root.to_str().ok_or_else(|| {
            Error::runtime(format!("the name `{}` is not Unicode", root.display()))
        })?;
        Ok(Self { root: root.to_owned(), script: script.to_owned() })
    }

    /// The script's asset path. It is built rather than parsed, so that a `#` in the file's name is
    /// not taken for a label.
    pub(super) fn asset_path(&self) -> AssetPath<'static> {
        AssetPath::from_path_buf(self.script.clone())
    }
}
