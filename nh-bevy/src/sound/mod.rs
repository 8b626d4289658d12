//! Plays scripts' sounds through Bevy's audio.
//!
//! Each sound has a *voice*, which waits for its file to load and is then given an entity that
//! plays. A looping voice ends with its script; any other plays to its end.

mod cued;

use std::any::TypeId;
use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

use bevy::asset::{AssetPath, LoadState};
use bevy::audio::{AddAudioSource, AudioPlugin, Decodable, PlaybackMode, Volume};
use bevy::prelude::*;
use nh_core::Error;
use nh_engine::{Cue, Sound, SoundId};

use self::cued::CuedSound;
use crate::Timeline;
use crate::reflect::MOST_LOADING;
use crate::scripts::{ScriptCanvas, ScriptHost, SoundNews, Speaker};

/// The most voices of one mod, or of all the scripts in none. A new one ends the oldest that is not
/// looping.
const MOST_VOICES: usize = 128;
/// The most files that are kept loaded, so that the next play starts at once.
const MOST_FILES: usize = 512;

struct Voice {
    speaker: Speaker,
    id: SoundId,
    sound: Sound,
    file: Handle<AudioSource>,
    player: Option<Entity>,
}

#[derive(Default)]
struct Voices {
    /// Oldest first.
    all: Vec<Voice>,
    files: HashMap<AssetPath<'static>, Handle<AudioSource>>,
}

pub(crate) fn register(app: &mut App) {
    app.init_resource::<SoundNews>()
        .add_systems(PostUpdate, play.before(TransformSystems::Propagate));
}

/// Lets Bevy play cued sounds. This waits until every plugin has been added, since it needs Bevy's audio.
pub(crate) fn finish(app: &mut App) {
    if app.is_plugin_added::<AudioPlugin>() {
        app.add_audio_source::<CuedSound>();
    }
}

fn play(world: &mut World, mut voices: Local<Voices>) {
    // While a timeline is dragged, music would start anew at each step.
    let is_held = world
        .get_resource::<Timeline>()
        .is_some_and(|it| it.is_paused() || it.progress().is_some());
    let SoundNews { started, lists } =
        if is_held { default() } else { std::mem::take(&mut *world.resource_mut()) };
    // A server has no use for the files.
    if !world.contains_resource::<Assets<AudioSource>>() {
        return;
    }
    ScriptHost::scope(world, |host, world| {
        started
            .0
            .into_iter()
            .flatten()
            .for_each(|(speaker, id, sound)| voices.start(host, world, speaker, id, sound));
        lists.into_values().for_each(|(speaker, list)| voices.follow(host, world, speaker, list));
        voices.retain(world, |world, voice| voice.advance(host, world));
    });
}

impl Voices {
    fn retain(
        &mut self,
        world: &mut World,
        mut goes_on: impl FnMut(&mut World, &mut Voice) -> bool,
    ) {
        let ended: Vec<_> = self.all.extract_if(.., |voice| !goes_on(world, voice)).collect();
        ended
            .into_iter()
            .filter_map(|voice| voice.player)
            .for_each(|player| _ = world.try_despawn(player));
    }

    fn start(
        &mut self,
        host: &ScriptHost,
        world: &mut World,
        speaker: Speaker,
        id: SoundId,
        sound: Sound,
    ) {
        let (script, values) = (speaker.script, &host.runtime.values);
        let own = || {
            self.all
                .iter()
                .enumerate()
                .filter(|(_, voice)| voice.speaker.script.of_mod == script.of_mod)
        };
        if own().count() >= MOST_VOICES {
            let Some((oldest, _)) = own().find(|(_, voice)| !voice.sound.is_looping) else {
                return;
            };
            self.all.remove(oldest).player.map(|player| world.try_despawn(player));
        }
        let path = match sound.cue {
            Some(_) => values.source_path(script.asset, script.of_mod, &sound.path),
            None => values.own_path(script.asset, &sound.path).ok(),
        };
        let Some(path) = path else { return };
        let asker = (script.of_mod, script.carrier);
        let Ok(file) = values.load(asker, TypeId::of::<AudioSource>(), path.clone(), MOST_LOADING)
        else {
            return;
        };
        if self.files.len() >= MOST_FILES {
            self.files.clear();
        }
        let file = self.files.entry(path).insert_entry(file.typed()).get().clone();
        self.all.push(Voice { speaker, id, sound, file, player: None });
    }

    /// Brings one instance's voices into line with its list of sounds.
    fn follow(
        &mut self,
        host: &ScriptHost,
        world: &mut World,
        speaker: Speaker,
        mut list: BTreeMap<SoundId, Sound>,
    ) {
        self.retain(world, |world, voice| {
            voice.speaker.serial != speaker.serial
                || list.remove(&voice.id).map(|sound| voice.change(world, sound)).is_some()
        });
        for (id, sound) in list.into_iter().filter(|(_, sound)| sound.is_looping) {
            self.start(host, world, speaker, id, sound);
        }
    }
}

impl Voice {
    /// The part of the file to play, unless that is all of it.
    fn cue(&self) -> Option<Cue> {
        self.sound.cue.filter(|&cue| cue != Cue::default())
    }

    fn settings(&self) -> PlaybackSettings {
        // A cued sound does its own repeating.
        let loops = self.sound.is_looping && self.cue().is_none();
        let mode = if loops { PlaybackMode::Loop } else { PlaybackMode::Despawn };
        PlaybackSettings {
            mode,
            volume: Volume::Linear(self.sound.volume),
            speed: self.sound.pitch,
            ..default()
        }
    }

    fn change(&mut self, world: &mut World, sound: Sound) {
        self.sound = sound;
        let overall =
            world.get_resource::<GlobalVolume>().map_or(Volume::default(), |it| it.volume);
        let Some(Ok(mut player)) = self.player.map(|player| world.get_entity_mut(player)) else {
            return;
        };
        let settings = self.settings();
        if let Some(mut sink) = player.insert(settings).get_mut::<AudioSink>() {
            sink.set_volume(settings.volume * overall);
            sink.set_speed(settings.speed);
        }
    }

    /// Begins to play once the file has loaded. Gives `false` when the voice is over.
    fn advance(&mut self, host: &mut ScriptHost, world: &mut World) -> bool {
        let carrier = self.speaker.script.carrier;
        if self.sound.is_looping
            && world.get::<ScriptCanvas>(carrier).map(|canvas| canvas.serial) != self.speaker.serial
        {
            return false;
        } else if let Some(player) = self.player {
            return world.get_entity(player).is_ok();
        }
        let Some(source) = world.resource::<Assets<AudioSource>>().get(&self.file).cloned() else {
            return !matches!(
                host.runtime.values.server.load_state(&self.file),
                LoadState::Failed(_)
            );
        };
        if let Err(reason) = check(&source) {
            let message = format!("cannot play `{}`: {reason}", self.sound.path);
            // Danmakufu goes on without such a sound.
            let error = if self.sound.cue.is_some() {
                Error::warning(message)
            } else {
                Error::runtime(message)
            };
            host.reporter.failed(
                world,
                carrier,
                error.with_help(
                    "save it again, in a format that the game reads, such as Ogg Vorbis",
                ),
            );
            return false;
        }
        if !world.contains_resource::<GlobalVolume>()
            || self.cue().is_some() && !world.contains_resource::<Assets<CuedSound>>()
        {
            return false;
        }
        // An edit could replace the file's own asset between this check and Bevy's use of it.
        self.player = Some(match self.cue() {
            Some(cue) => self
                .spawn(world, CuedSound { file: source, cue, is_looping: self.sound.is_looping }),
            None => self.spawn(world, source),
        });
        true
    }

    fn spawn<A: Asset + Decodable>(&self, world: &mut World, checked: A) -> Entity {
        let checked = world.resource_mut::<Assets<A>>().add(checked);
        world.spawn((AudioPlayer(checked), self.settings())).id()
    }
}

/// Checks that a file can be played. Bevy panics on one that it cannot decode.
fn check(source: &AudioSource) -> Result<(), String> {
    let decode = || {
        let builder = rodio::Decoder::builder().with_byte_len(source.bytes.len() as u64);
        let mut decoder = builder
            .with_data(Cursor::new(source.clone()))
            .build()
            .map_err(|error| error.to_string())?;
        decoder.next().map(drop).ok_or_else(|| "it is empty".to_owned())
    };
    std::panic::catch_unwind(decode).unwrap_or_else(|_| Err("it is damaged".to_owned()))
}
