//! The command line.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, Parser, value_parser};
use nh_core::raw::{DEFAULT_DIFFICULTY, DIFFICULTY_LETTERS};
use nh_core::{Limits, Vm};

/// Runs, checks and plays nh scripts.
#[derive(Parser)]
#[command(name = "nh", version)]
pub(crate) enum Command {
    /// Runs `main`, or a Danmakufu script, then ticks until no task is left. The exit status is main's int, or 1 after an error.
    Run(Run),
    /// Lists every error and warning, without running anything.
    Check(Check),
    /// Runs statements and declarations as you type them.
    Repl(Settings),
    /// Plays a script in a window, reloading it whenever it is saved.
    Play(Box<Play>),
    /// Makes a folder with a script to start from.
    New(New),
}

#[derive(Args)]
pub(crate) struct Run {
    /// The script.
    pub(crate) file: PathBuf,
    /// The engine's root, for Danmakufu script [default: the folder that holds `script`]
    #[arg(long, value_name = "DIR")]
    pub(crate) root: Option<PathBuf>,
    /// At the end, lists the time that each function took, on standard error.
    #[arg(long)]
    pub(crate) profile: bool,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
pub(crate) struct Check {
    /// The scripts. Each is checked with the files that it uses.
    #[arg(required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Writes the findings to standard output as one JSON array.
    #[arg(long)]
    pub(crate) json: bool,
    /// The engine's root, for Danmakufu script [default: the folder that holds `script`]
    #[arg(long, value_name = "DIR")]
    pub(crate) root: Option<PathBuf>,
    /// The dialect of Danmakufu script [default: told from the script]
    #[arg(long)]
    pub(crate) dialect: Option<Dialect>,
}

#[derive(Args)]
pub(crate) struct New {
    /// The folder. It is made if it is missing, and nothing in it is replaced.
    pub(crate) folder: PathBuf,
    /// What to start from.
    #[arg(long, value_enum, default_value_t = Template::Pattern)]
    pub(crate) template: Template,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Template {
    /// One bullet pattern.
    Pattern,
    /// Waves of enemies, and a boss with three phases.
    Stage,
    /// A small game on the canvas.
    Game,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("finite").args(["frames", "replay"]).multiple(true))]
pub(crate) struct Play {
    /// The script.
    pub(crate) file: PathBuf,
    /// The folder that scripts and images may be loaded from [default: the script's folder, or for Danmakufu script the one that holds `script`]
    #[arg(long, value_name = "DIR")]
    pub(crate) root: Option<PathBuf>,
    /// Plays a fight unattended: the player shoots, goes through dialogue and cannot be hit.
    #[arg(long)]
    pub(crate) autoplay: bool,
    /// A Danmakufu player script, by its path from the root, in place of those that the fight offers.
    #[arg(long, value_name = "FILE")]
    pub(crate) player: Option<String>,
    /// Opens no window. It needs no GPU unless it takes a screenshot.
    #[arg(long)]
    pub(crate) headless: bool,
    /// Runs this many frames of 1/60 s, headless and as fast as it can, and then exits.
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub(crate) frames: Option<u64>,
    /// Saves the last frame as a PNG.
    #[arg(long, value_name = "FILE.png", requires = "finite")]
    pub(crate) screenshot: Option<PathBuf>,
    /// Saves the run as a moving picture, with 20 pictures to the second.
    #[arg(long, value_name = "FILE.gif", requires = "finite")]
    pub(crate) gif: Option<PathBuf>,
    /// Leaves this many frames out of the start of the moving picture.
    #[arg(long, value_name = "N", requires = "gif", default_value_t = 0)]
    pub(crate) gif_from: u64,
    /// At the end, saves the run's seed, input and frame times.
    #[arg(long, value_name = "FILE.ron")]
    pub(crate) record: Option<PathBuf>,
    /// Plays a recorded run with the script as it is now. With no window, it exits at the end unless `--frames` says when.
    #[arg(long, value_name = "FILE.ron", conflicts_with = "load")]
    pub(crate) replay: Option<PathBuf>,
    /// After each edit that did not show, runs the script afresh to the present tick.
    #[arg(long)]
    pub(crate) replay_edits: bool,
    /// At the end, saves the running game.
    #[arg(long, value_name = "FILE.ron")]
    pub(crate) save: Option<PathBuf>,
    /// Goes on from a saved game, instead of starting the script.
    #[arg(long, value_name = "FILE.ron")]
    pub(crate) load: Option<PathBuf>,
    /// Keeps the script's settings in this file, instead of beside the script.
    #[arg(long = "settings", value_name = "FILE.ron")]
    pub(crate) settings_file: Option<PathBuf>,
    /// At the end, prints what the script cost as a line of JSON on standard error.
    #[arg(long)]
    pub(crate) stats: bool,
    /// At the end, lists the time that each function took, on standard error.
    #[arg(long)]
    pub(crate) profile: bool,
    /// A TrueType or OpenType font to draw text in. Give it again for more: `text_draw_font` numbers them from 0.
    #[arg(long, value_name = "FILE")]
    pub(crate) font: Vec<PathBuf>,
    /// The size of the window or the picture.
    #[arg(long, value_name = "WxH", default_value = "1280x720")]
    pub(crate) size: Size,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[cfg(feature = "play")]
impl Play {
    /// Whether the run goes as fast as it can to a known end, with no window and no reloads.
    pub(crate) fn is_batch(&self) -> bool {
        let has_no_window = self.headless || self.screenshot.is_some() || self.gif.is_some();
        self.frames.is_some() || self.replay.is_some() && has_no_window
    }
}

#[derive(Args)]
pub(crate) struct Settings {
    /// The work a script may do in one frame or tick [default: 50000000 in `play`, 1000000000 in `repl`, no limit in `run`]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    fuel: Option<u64>,
    /// The memory a script may hold, in MiB [default: 256 in `play`, else 1024]
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u32).range(1..))]
    max_memory: Option<u32>,
    #[arg(long, value_name = "LETTER", value_parser = one_letter, help = difficulty_help())]
    difficulty: Option<char>,
    /// The seed for random numbers, those after `rng_randomize` too. The same seed gives the same game.
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = seed)]
    seed: Option<u64>,
    /// The dialect of Danmakufu script [default: told from the script]
    #[arg(long)]
    pub(crate) dialect: Option<Dialect>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Dialect {
    Ph3,
    Ph3sx,
    Sv4,
}

impl Dialect {
    pub(crate) fn choose(dialect: Option<Self>, vm: &mut Vm) {
        use nh_core::raw::danmakufu::{Language, choose_dialect};
        choose_dialect(
            vm,
            dialect.map(|dialect| match dialect {
                Self::Ph3 => Language::Ph3,
                Self::Ph3sx => Language::Ph3sx,
                Self::Sv4 => Language::Sv4,
            }),
        );
    }
}

fn difficulty_help() -> String {
    format!(
        "The level that difficulty switches test: one of {DIFFICULTY_LETTERS} \
         [default: {DEFAULT_DIFFICULTY}, or that of a loaded game]"
    )
}

fn one_letter(text: &str) -> Result<char, String> {
    text.parse().map_err(|_| format!("give one of the letters {DIFFICULTY_LETTERS}"))
}

fn seed(text: &str) -> Result<u64, &'static str> {
    text.parse()
        .or_else(|_| text.parse().map(i64::cast_unsigned))
        .map_err(|_| "give a whole number")
}

impl Settings {
    /// Gives a VM the seed and the dialect.
    pub(crate) fn prepare(&self, vm: &mut Vm) {
        Dialect::choose(self.dialect, vm);
        if let Some(seed) = self.seed {
            vm.seed_all(seed);
        }
    }

    /// `limits` with the command line's changes.
    pub(crate) fn adjust(&self, mut limits: Limits) -> Limits {
        limits.fuel_per_frame = self.fuel.or(limits.fuel_per_frame);
        if let Some(mib) = self.max_memory {
            limits.memory_bytes = (mib as usize).saturating_mul(1 << 20);
        }
        limits.total_memory_bytes =
            limits.total_memory_bytes.max(limits.memory_bytes.saturating_mul(2));
        limits
    }

    pub(crate) fn difficulty(&self) -> char {
        self.chosen_difficulty().unwrap_or(DEFAULT_DIFFICULTY)
    }

    pub(crate) fn chosen_difficulty(&self) -> Option<char> {
        self.difficulty.map(|level| level.to_ascii_uppercase())
    }
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "play"), expect(dead_code, reason = "only `play` reads it"))]
pub(crate) struct Size {
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // Every GPU that Bevy runs on takes a texture this large.
        const LONGEST_SIDE: u32 = 8192;
        let side = |text: &str| text.parse().ok().filter(|side| (1..=LONGEST_SIDE).contains(side));
        text.split_once(['x', 'X', '×'])
            .and_then(|(width, height)| Some(Self { width: side(width)?, height: side(height)? }))
            .ok_or_else(|| {
                format!("write it like 1280x720, with each side from 1 to {LONGEST_SIDE}")
            })
    }
}
