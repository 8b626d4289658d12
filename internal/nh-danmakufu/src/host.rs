//! What a fight needs of its host, and what the host lets it do.

use std::rc::Rc;

use crate::keys::UsualCodes;

/// The files that the running script may reach. Paths have `/`, and no `.` or inner `..` parts.
pub trait Files {
    /// The path of the file or folder that `path` names in any letter case, if the script may read it.
    fn find(&self, path: &str) -> Option<String>;
    /// Up to `most` bytes from the start of a file that [`Self::find`] gave.
    fn read(&self, path: &str, most: usize) -> Option<Vec<u8>>;
    /// Tells the host what a loaded script is being compiled from, so that it can watch for edits.
    fn watch(&self, _path: &str, _bytes: &[u8]) {}
    /// The name of each entry of a folder that [`Self::find`] gave, and whether it is a folder.
    fn list(&self, folder: &str) -> Vec<(String, bool)>;
    /// The engine's root, ending in `/`, if the host knows it.
    fn root(&self) -> Option<String> {
        None
    }
    /// What the script's mod has stored under `key`.
    fn stored(&self, key: &str) -> Option<String>;
    /// Stores text for the script's mod. Gives `false` if there is no room for it.
    fn store(&self, key: &str, text: &str) -> bool;
}

/// A sound to start.
#[derive(Clone, Debug)]
pub struct Play {
    /// The file, as [`Files::find`] gave it.
    pub path: String,
    /// What its samples are multiplied by.
    pub volume: f32,
    /// The second at which it starts.
    pub start: f32,
    /// If it loops, the seconds between which it does. An end of 0 is the end of the file.
    pub repeat: Option<[f32; 2]>,
}

/// Plays the running script's sounds.
pub trait Speakers {
    /// Starts a sound, and gives a number that names it.
    fn play(&self, sound: Play) -> i64;
    /// Changes the volume of a sound that is playing.
    fn set_volume(&self, sound: i64, volume: f32);
    /// Stops a sound, if it is still playing.
    fn stop(&self, sound: i64);
}

/// What a game lets Danmakufu scripts do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    /// Whether a fight that is more than a bare pattern has a player and a screen of its own.
    pub runs_games: bool,
    /// Whether a fight's own player shoots by itself, goes through dialogue, and cannot be hit.
    pub autoplay: bool,
    /// The script for a fight's own player, in place of those that a fight offers.
    pub player_script: Option<String>,
    /// Whether scripts may move the game's own player.
    pub may_move_player: bool,
    /// Whether scripts may make the game's own player invincible.
    pub may_shield_player: bool,
}

/// Everything that the host has given fights. Without a part, they do without.
#[derive(Default)]
pub struct Host {
    /// What the game lets scripts do.
    pub rules: Rules,
    /// The files.
    pub files: Option<Rc<dyn Files>>,
    /// The sound.
    pub speakers: Option<Rc<dyn Speakers>>,
    /// Whether the key with one of nh's `KEY_` codes is held.
    pub is_held: Option<Rc<dyn Fn(i64) -> bool>>,
    pub(crate) usual_keys: UsualCodes,
}
