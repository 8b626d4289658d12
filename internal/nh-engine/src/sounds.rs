//! The `sound_` functions. They keep a list of what each script wants heard, for a host to play.
//!
//! A script cannot learn when a sound has ended, so a run does not depend on the sound card.

use std::collections::BTreeMap;

use nh_canvas::{Shared, stays_in_source};
use nh_core::raw::saving::damaged;
use nh_core::raw::{self, Context, Fault, Kind, Options, Value};
use nh_core::{Error, FromScript, Vm};
use serde::{Deserialize, Serialize};

/// How many sounds one script's list holds. A new one stops the oldest that is not looping.
const MOST_SOUNDS: usize = 64;
const FUEL: usize = 200;
const VOLUMES: [f32; 2] = [0.0, 4.0];
const PITCHES: [f32; 2] = [0.0625, 16.0];
const OPTIONS: [&str; 3] = ["volume", "pitch", "looping"];
/// The options that a sound can be given while it plays.
const CHANGES: [&str; 2] = ["volume", "pitch"];

/// Names one of a script's sounds. The first is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SoundId(pub(crate) i64);

/// A sound that a script has started. Every later release must be able to read this type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sound {
    /// The file, as the script has named it.
    pub path: String,
    /// What the sound's samples are multiplied by.
    pub volume: f32,
    /// How many times as fast, and so as high, it plays.
    pub pitch: f32,
    /// Whether it starts again at its end.
    pub is_looping: bool,
    /// Whether the host has yet to be told of this sound.
    #[serde(skip)]
    pub is_new: bool,
    /// Set for a sound of a Danmakufu fight, which saves its sounds itself. Its path starts at the top of
    /// the asset source, even in a mod.
    #[serde(skip)]
    pub cue: Option<Cue>,
}

/// Which part of a file is played.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cue {
    /// The second at which it starts.
    pub start: f32,
    /// The seconds between which a looping sound repeats. An end of 0 is the end of the file.
    pub repeat: [f32; 2],
}

/// One script's sounds. Every later release must be able to read this type.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sounds {
    last: SoundId,
    playing: BTreeMap<SoundId, Sound>,
    #[serde(skip)]
    is_changed: bool,
}

/// The sounds of the running script, which are made at its first call for one.
pub(crate) type RunningSounds = Shared<Option<Box<Sounds>>>;

impl Sound {
    fn check(&self) -> Result<(), Error> {
        if !stays_in_source(&self.path) {
            return Err(Error::runtime("a sound's path must stay inside the asset folder")
                .with_help("write it from the root of the assets, such as `\"sounds/hit.ogg\"`"));
        }
        for (name, value, [least, most]) in
            [("volume", self.volume, VOLUMES), ("pitch", self.pitch, PITCHES)]
        {
            if !(least..=most).contains(&value) {
                let message =
                    format!("a sound's `{name}` must be from {least} to {most}, not {value}");
                return Err(Error::runtime(message).with_help("1 plays the file as it is"));
            }
        }
        Ok(())
    }

    /// This sound with a script's table of options, which may name those in `allowed`.
    fn with<'gc>(
        mut self,
        context: &mut Context<'_, 'gc>,
        options: Value<'gc>,
        allowed: &[&str],
    ) -> Result<Self, Fault> {
        if !matches!(options.kind(), Kind::Table(_) | Kind::Nil) {
            return Err(Fault::mismatch("a table", options).at_argument(1));
        }
        for (key, value) in options.entries() {
            let name = key.as_text().unwrap_or_default();
            let set = match name {
                _ if !allowed.contains(&name) => {
                    return Err(raw::unknown("a sound", "option", name, allowed.iter().copied()));
                }
                "volume" => f32::from_script(context, value).map(|it| self.volume = it),
                "pitch" => f32::from_script(context, value).map(|it| self.pitch = it),
                _ => bool::from_script(context, value).map(|it| self.is_looping = it),
            };
            set.map_err(|fault| fault.about(name))?;
        }
        self.check()?;
        Ok(self)
    }
}

impl Sounds {
    fn play(&mut self, sound: Sound) -> Result<SoundId, Error> {
        let id = SoundId(self.last.0.wrapping_add(1));
        self.add(id, sound)?;
        self.last = id;
        Ok(id)
    }

    pub(crate) fn add(&mut self, id: SoundId, sound: Sound) -> Result<(), Error> {
        if self.playing.len() >= MOST_SOUNDS {
            let oldest =
                self.playing.iter().find(|(_, sound)| !sound.is_looping).map(|(&id, _)| id);
            self.playing.remove(&oldest.ok_or_else(|| {
                Error::runtime(format!("this script has {MOST_SOUNDS} looping sounds already"))
                    .with_help("keep what `sound_play` gives, and pass it to `sound_stop`")
            })?);
        }
        self.playing.insert(id, sound);
        self.is_changed = true;
        Ok(())
    }

    pub(crate) fn stop(&mut self, id: SoundId) {
        self.is_changed |= self.playing.remove(&id).is_some();
    }

    pub(crate) fn set_volume(&mut self, id: SoundId, volume: f32) {
        if let Some(sound) = self.playing.get_mut(&id) {
            self.is_changed |= std::mem::replace(&mut sound.volume, volume) != volume;
        }
    }

    /// Whether the script itself has ever played a sound.
    pub(crate) fn is_used(&self) -> bool {
        self.last != SoundId::default()
    }

    /// The whole list, if it has changed since this was last called.
    pub(crate) fn take_changed(&mut self) -> Option<BTreeMap<SoundId, Sound>> {
        let list = std::mem::take(&mut self.is_changed).then(|| self.playing.clone())?;
        self.playing.values_mut().for_each(|sound| sound.is_new = false);
        Some(list)
    }

    /// What a snapshot keeps: the looping sounds.
    pub(crate) fn saved(&self) -> Self {
        let mut saved = self.clone();
        saved.playing.retain(|_, sound| sound.is_looping && sound.cue.is_none());
        saved
    }

    /// Saved sounds, ready to start again from their beginnings.
    pub(crate) fn restored(&self) -> Result<Self, Error> {
        let sounds = Self { is_changed: true, ..self.saved() };
        if sounds.playing.len() > MOST_SOUNDS {
            return Err(damaged("a script has too many sounds"));
        }
        sounds
            .playing
            .values()
            .try_for_each(Sound::check)
            .map_err(|error| damaged(error.message()))?;
        Ok(sounds)
    }
}

/// The path that a script has given, as text or as an asset.
fn path_of<'gc>(context: &mut Context<'_, 'gc>, file: Value<'gc>) -> Result<String, Fault> {
    let path = match file.kind() {
        Kind::Other => context.member(file, "path").unwrap_or(file),
        _ => file,
    };
    let path = path.as_text().ok_or_else(|| Fault::mismatch("a sound's path", file))?;
    context.pay(FUEL + path.len())?;
    Ok(path.replace('\\', "/"))
}

/// The sound that a script's value names. `nil` names none, so that it is safe before one has started.
fn id_of<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<SoundId, Fault> {
    context.pay(FUEL)?;
    Ok(SoundId(Option::<i64>::from_script(context, value)?.unwrap_or(0)))
}

pub(crate) fn register(vm: &mut Vm, running: &RunningSounds) {
    let options = |names| Some(Options { owner: "a sound", names, choices: Vec::new() });

    let doc = "Plays a sound file, and gives a number that names the sound. Its options are `volume`, `pitch` and `looping`.";
    let signature = raw::signature("sound_play", &["path", "options"], doc);
    let sounds = running.clone();
    raw::register(
        vm,
        signature.with_options(options(&OPTIONS)),
        (1, Some(2)),
        move |context, args| {
            let path = path_of(context, args[0])?;
            let plain =
                Sound { path, volume: 1.0, pitch: 1.0, is_looping: false, is_new: true, cue: None };
            let sound =
                plain.with(context, args.get(1).copied().unwrap_or(Value::NIL), &OPTIONS)?;
            Ok(sounds.borrow_mut().get_or_insert_default().play(sound)?.0.into())
        },
    );

    let doc = "Changes the `volume` or the `pitch` of one of this script's sounds.";
    let signature = raw::signature("sound_change", &["sound", "options"], doc);
    let sounds = running.clone();
    raw::register(
        vm,
        signature.with_options(options(&CHANGES)),
        (2, Some(2)),
        move |context, args| {
            let id = id_of(context, args[0])?;
            if let Some(sounds) = &mut *sounds.borrow_mut()
                && let Some(sound) = sounds.playing.get_mut(&id)
            {
                *sound = sound.clone().with(context, args[1], &CHANGES)?;
                sounds.is_changed = true;
            }
            Ok(Value::NIL)
        },
    );

    let signature = raw::signature(
        "sound_stop",
        &["sound"],
        "Stops one of this script's sounds, if it is still playing.",
    );
    let sounds = running.clone();
    raw::register(vm, signature, (1, Some(1)), move |context, args| {
        let id = id_of(context, args[0])?;
        if let Some(sounds) = &mut *sounds.borrow_mut() {
            sounds.stop(id);
        }
        Ok(Value::NIL)
    });
}
