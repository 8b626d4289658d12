//! `--save` and `--load`.

use std::fs;
use std::path::{Path, PathBuf};

use bevy::prelude::*;
use nh_bevy::prelude::*;
use nh_core::raw::saving::is_default;
use nh_core::{Error, raw};
use serde::{Deserialize, Serialize};

use super::Played;
use super::arena::{self, Progress, Tally};
use super::stage::{self, SavedStage};
use crate::files::describe;
use crate::output;

/// What `nh play` adds to a snapshot: all that surrounds the scripts. Every later release must read it.
#[derive(Serialize, Deserialize)]
struct SavedArena {
    has_begun: bool,
    difficulty: char,
    tally: Tally,
    darts: Vec<[f32; 2]>,
    #[serde(default, skip_serializing_if = "is_default")]
    stage: SavedStage,
    #[serde(default, skip_serializing_if = "is_default")]
    played: PlayedAt,
    /// The id that scripts knew the camera by.
    #[serde(default, skip_serializing_if = "is_default")]
    camera: Option<u64>,
}

/// Which of a snapshot's scripts was named on the command line.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum PlayedAt {
    Position(usize),
    /// It had ended, and left the game to the scripts that it had started.
    Gone,
}

impl Default for PlayedAt {
    fn default() -> Self {
        Self::Position(0)
    }
}

/// A snapshot, and the file that errors name it by.
pub(super) struct SavedGame {
    file: PathBuf,
    snapshot: ScriptSnapshot,
}

pub(super) fn refusal(action: &str, file: &Path, why: &str, help: Option<&str>) -> Error {
    let error = Error::runtime(format!("cannot {action} `{}`: {why}", file.display()));
    help.into_iter().fold(error, Error::with_help)
}

/// Reads a file that `nh play` wrote, or says why it cannot do `action` with it.
pub(super) fn read_stored<T>(
    action: &str,
    file: &Path,
    parse: fn(&str) -> Result<T, Error>,
) -> Result<T, Error> {
    let bytes = fs::read(file).map_err(|error| refusal(action, file, &describe(&error), None))?;
    let stored = raw::text::decode(&bytes).and_then(|text| parse(&text));
    stored.map_err(|error| refusal(action, file, error.message(), error.help()))
}

impl SavedGame {
    pub(super) fn read(file: &Path) -> Result<Self, Error> {
        let snapshot = read_stored("load", file, ScriptSnapshot::from_ron)?;
        Ok(Self { file: file.to_owned(), snapshot })
    }

    /// Restores the saved game. The script that was played goes on as that of `carrier`, whatever its
    /// file was called when it was saved.
    pub(super) fn load(
        &self,
        world: &mut World,
        carrier: Entity,
        difficulty: Option<char>,
    ) -> Result<(), Error> {
        let loaded = self.snapshot.game_data::<SavedArena>().and_then(|saved| {
            let played = match saved.as_ref().map_or(PlayedAt::default(), |saved| saved.played) {
                PlayedAt::Position(at) => self.snapshot.carriers().nth(at),
                PlayedAt::Gone => {
                    world.despawn(carrier);
                    None
                }
            };
            let (was, camera) =
                (saved.as_ref().and_then(|saved| saved.camera), stage::camera(world));
            world.restore_scripts_with(&self.snapshot, |saved| {
                (Some(saved) == played)
                    .then_some(carrier)
                    .or((Some(saved.to_bits()) == was).then_some(camera))
            })?;
            if let Some(SavedArena { has_begun, difficulty: level, tally, darts, stage, .. }) =
                saved
            {
                arena::restore(
                    world,
                    Progress { has_begun, difficulty: difficulty.unwrap_or(level), tally, darts },
                );
                stage::restore(world, stage);
            }
            difficulty.map_or(Ok(()), |level| world.set_script_difficulty(level))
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
    nh_bevy::raw::finish_journey(world)?;
    let (snapshot, played) = (world.save_scripts()?, world.resource::<Played>());
    let position = snapshot.carriers().position(|carrier| carrier == played.carrier);
    let played =
        position.filter(|_| played.is_running(world)).map_or(PlayedAt::Gone, PlayedAt::Position);
    let Progress { has_begun, difficulty, tally, darts } = arena::save(world);
    let (stage, camera) = (stage::save(world), Some(stage::camera(world).to_bits()));
    let saved = SavedArena { has_begun, difficulty, tally, darts, stage, played, camera };
    let snapshot = snapshot.with_game_data(&saved)?;
    nh_bevy::raw::replace_file(file, &snapshot.to_ron())
        .map_err(|error| refusal("save to", file, &describe(&error), None))
}

/// Calls `save` when the window is closed, or at Ctrl-C or `kill`.
pub(super) fn write_on_exit(
    app: &mut App,
    file: PathBuf,
    save: fn(&mut World, &Path) -> Result<(), Error>,
) {
    let save = move |world: &mut World| {
        if let Err(error) = save(world, &file) {
            output::report(error);
            world.write_message(AppExit::error());
        }
    };
    let save = save.run_if(on_message::<AppExit>.and_then(run_once));
    app.add_systems(Last, save.after(bevy::window::ExitSystems).before(NhSystems::Exit));
}
