//! `--save` and `--load`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::{Error, raw};

use super::arena;
use crate::files::describe;
use crate::output;

/// A snapshot, and the file that errors name it by.
pub(super) struct SavedGame {
    file: PathBuf,
    snapshot: ScriptSnapshot,
}

fn refusal(action: &str, file: &Path, why: &str, help: Option<&str>) -> Error {
    let error = Error::runtime(format!("cannot {action} `{}`: {why}", file.display()));
    help.into_iter().fold(error, Error::with_help)
}

impl SavedGame {
    pub(super) fn read(file: &Path) -> Result<Self, Error> {
        let bytes =
            fs::read(file).map_err(|error| refusal("load", file, &describe(&error), None))?;
        let snapshot = raw::text::decode(&bytes).and_then(|text| ScriptSnapshot::from_ron(&text));
        let snapshot =
            snapshot.map_err(|error| refusal("load", file, error.message(), error.help()))?;
        Ok(Self { file: file.to_owned(), snapshot })
    }

    /// Restores the saved game. The snapshot's first script goes on as `script`, whatever its file
    /// was called when it was saved.
    pub(super) fn load(
        &self,
        world: &mut World,
        script: Script,
        difficulty: Option<char>,
    ) -> Result<(), Error> {
        let (carrier, first) = (world.spawn(script).id(), self.snapshot.carriers().next());
        let loaded = self.snapshot.game_data().and_then(|arena| {
            world.restore_scripts_with(&self.snapshot, |saved| {
                (Some(saved) == first).then_some(carrier)
            })?;
            arena::restore(world, arena, difficulty)
        });
        loaded.map_err(|error| refusal("load", &self.file, error.message(), error.help()))
    }
}

/// Refuses a file to save to that is a folder, is in a missing folder, or looks like a script. It
/// is checked before the game is played, rather than after.
pub(super) fn check_destination(file: &Path, script: &Path) -> Result<(), Error> {
    let has = |wanted: &str| file.extension().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
    let is_played =
        file.canonicalize().ok().is_some_and(|it| script.canonicalize().ok() == Some(it));
    let is_other_text = has("txt") && file.is_file() && SavedGame::read(file).is_err();
    let is_script = has("nh") || has("dnh") || is_played || is_other_text;
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    match folder {
        _ if is_script => {
            Err(refusal("save to", file, "that is the name of a script", Some("end it in `.ron`")))
        }
        _ if file.is_dir() => Err(refusal("save to", file, "it is a folder", None)),
        Some(folder) if !folder.is_dir() => {
            Err(refusal("save to", file, "there is no such folder", None))
        }
        _ => Ok(()),
    }
}

pub(super) fn save(world: &mut World, file: &Path) -> Result<(), Error> {
    let snapshot = world.save_scripts()?.with_game_data(&arena::save(world))?;
    replace(file, &snapshot.to_ron())
        .map_err(|error| refusal("save to", file, &describe(&error), None))
}

/// Writes `text` to a temporary file and renames that over `file`. So whenever the process is
/// stopped, the file is either the old one or the new one, whole.
fn replace(file: &Path, text: &str) -> io::Result<()> {
    // A link stays a link, and a device or a pipe is not a file to replace.
    let file = file.canonicalize().unwrap_or_else(|_| file.to_owned());
    if file.exists() && !file.is_file() {
        return fs::write(file, text);
    }
    let draft = file.with_added_extension(format!("{}.tmp", std::process::id()));
    let write = || {
        let mut written = File::create(&draft)?;
        written.write_all(text.as_bytes())?;
        written.sync_all()?;
        fs::rename(&draft, &file)
    };
    write().inspect_err(|_| _ = fs::remove_file(&draft))
}

/// Saves when the window is closed, or at Ctrl-C or `kill`.
pub(super) fn save_on_exit(app: &mut App, file: PathBuf) {
    let save = move |world: &mut World| {
        if let Err(error) = save(world, &file) {
            output::report(error);
            world.write_message(AppExit::error());
        }
    };
    let save = save.run_if(on_message::<AppExit>.and_then(run_once));
    app.add_systems(Last, save.after(bevy::window::ExitSystems).before(NhSystems::Exit));
}
