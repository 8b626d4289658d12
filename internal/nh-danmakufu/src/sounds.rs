//! Sound. What scripts learn of it is worked out from the frame count, so a run does not depend on the
//! sound card.

use std::collections::BTreeMap;

use nh_core::Vm;
use nh_core::raw::{Context, Fault};
use nh_shots::{ObjectId, TICKS_PER_SECOND};
use serde::{Deserialize, Serialize};

use crate::constants::{Info, ObjectType};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::host::Play;
use crate::media::SoundFacts;
use crate::objects::create_effect;
use crate::values::{Maybe, Path};

const MOST_FILES: usize = 1024;
/// A sound that lasts longer than this carries on if it is played again. A shorter one starts afresh.
const STREAMED_SECONDS: f64 = 10.0;

#[derive(Clone, Serialize, Deserialize)]
struct Track {
    path: String,
    facts: SoundFacts,
    /// From 0 to 100, and how that changes in a second.
    volume: f64,
    fade: f64,
    is_looping: bool,
    span: [f64; 2],
    resumes: bool,
    /// How many seconds in it is.
    position: f64,
    is_playing: bool,
    /// Whether it is to be started at the end of this frame.
    is_due: bool,
    /// Whether a script has stopped it in this frame. At its end the host's sound is left to finish by
    /// itself, since it may have started a little late.
    #[serde(skip)]
    is_cut: bool,
    /// The host's number for it.
    #[serde(skip)]
    voice: Option<i64>,
}

/// Every later release must be able to read this type.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Sounds {
    of_objects: BTreeMap<ObjectId, Track>,
    /// The sounds of `PlaySE` and `PlayBGM`.
    of_files: BTreeMap<String, Track>,
}

impl Track {
    fn new(path: &str, facts: SoundFacts) -> Self {
        Self {
            path: path.to_owned(),
            facts,
            volume: 100.0,
            fade: 0.0,
            is_looping: false,
            span: [0.0; 2],
            resumes: false,
            position: 0.0,
            is_playing: false,
            is_due: false,
            is_cut: false,
            voice: None,
        }
    }

    /// What its samples are multiplied by. The engine gives a volume of v as 33.2·log10(v/100) dB.
    fn gain(&self) -> f32 {
        libm::pow(self.volume / 100.0, 1.66) as f32
    }

    fn play(&mut self) {
        if !(self.is_playing && self.facts.seconds > STREAMED_SECONDS) {
            (self.position, self.is_playing, self.is_due) =
                (if self.resumes { self.position } else { 0.0 }, true, true);
        }
    }

    fn stop(&mut self) {
        (self.is_playing, self.is_due, self.is_cut) = (false, false, true);
    }

    fn advance(&mut self) {
        let tick = 1.0 / f64::from(TICKS_PER_SECOND);
        (self.position, self.volume) =
            (self.position + tick, (self.volume + self.fade * tick).clamp(0.0, 100.0));
        let end =
            if self.is_looping && self.span[1] > 0.0 { self.span[1] } else { self.facts.seconds };
        if self.position >= end && self.is_looping {
            self.position = self.span[0];
        } else if self.position >= end {
            (self.position, self.is_playing) = (0.0, false);
        } else if self.fade < 0.0 && self.volume == 0.0 {
            self.stop();
        }
    }
}

impl Sounds {
    pub(crate) fn bytes(&self) -> usize {
        self.of_objects
            .values()
            .chain(self.of_files.values())
            .map(|track| size_of::<Track>() + track.path.len())
            .sum()
    }
}

impl Stage<'_> {
    fn track(&mut self, id: ObjectId) -> Option<&mut Track> {
        self.fight.sounds.of_objects.get_mut(&id)
    }

    fn load_track(
        &mut self,
        context: &mut Context<'_, '_>,
        written: &str,
    ) -> Result<Option<Track>, Fault> {
        let Some(path) = self.find(context, written)? else { return Ok(None) };
        if !self.unsaved.cache.sounds.contains_key(&*path)
            && let Some(file) = self.read(context, &path)?
        {
            self.unsaved.cache.sounds.insert(path.to_string(), SoundFacts::of(&file));
        }
        self.reserve(context, size_of::<Track>() + path.len())?;
        Ok(self.unsaved.cache.sounds.get(&*path).map(|&facts| Track::new(&path, facts)))
    }

    /// The track that `LoadSound` has made for a path.
    fn file_track(
        &mut self,
        context: &mut Context<'_, '_>,
        Path(written): Path<'_>,
    ) -> Result<Option<&mut Track>, Fault> {
        Ok(self.find(context, written)?.and_then(|path| self.fight.sounds.of_files.get_mut(&*path)))
    }

    /// Starts a file that has been found, looping.
    pub(crate) fn play_music(&mut self, path: &str, span: [f64; 2]) {
        let file = self
            .host()
            .files
            .as_ref()
            .and_then(|files| files.read(path, crate::files::LARGEST_FILE));
        let mut track = Track {
            is_looping: true,
            span,
            ..Track::new(path, SoundFacts::of(&file.unwrap_or_default()))
        };
        track.play();
        self.fight.sounds.of_files.entry(path.to_owned()).or_insert(track);
    }

    /// Tells the host what has started, stopped or changed in this frame. A file starts at most once.
    pub(crate) fn start_sounds(&mut self) {
        let (speakers, is_over) = (self.host().speakers.clone(), self.fight.is_over());
        let were_lost = std::mem::take(&mut self.unsaved.has_lost_sounds);
        let (scene, Sounds { of_objects, of_files }) = (&mut *self.scene, &mut self.fight.sounds);
        of_objects
            .iter_mut()
            .filter(|(id, _)| !scene.exists(**id))
            .for_each(|(_, track)| track.stop());
        of_files.values_mut().filter(|track| is_over && track.is_looping).for_each(Track::stop);
        let mut started: Vec<String> = Vec::new();
        for track in of_objects.values_mut().chain(of_files.values_mut()) {
            let is_due = std::mem::take(&mut track.is_due) || were_lost && track.is_playing;
            let is_cut = std::mem::take(&mut track.is_cut);
            if let Some(speakers) = &speakers {
                track
                    .voice
                    .take_if(|_| is_due || is_cut)
                    .into_iter()
                    .for_each(|voice| speakers.stop(voice));
                if let Some(voice) = track.voice.filter(|_| track.is_playing) {
                    speakers.set_volume(voice, track.gain());
                }
                if is_due && !started.contains(&track.path) {
                    let repeat = track.is_looping.then_some(track.span.map(|second| second as f32));
                    track.voice = Some(speakers.play(Play {
                        path: track.path.clone(),
                        volume: track.gain(),
                        start: track.position as f32,
                        repeat,
                    }));
                    started.push(track.path.clone());
                }
            }
            if track.is_playing {
                track.advance();
            }
        }
        of_objects.retain(|&id, _| scene.exists(id));
    }
}

fn seconds(second: f64) -> f64 {
    second.max(0.0).min(f64::from(u16::MAX))
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Readies a file for `PlaySE` and `PlayBGM`."
        fn LoadSound(path: Path) |context, stage| stage.load_track(context, path.0)?.filter(|_| stage.fight.sounds.of_files.len() < MOST_FILES)
            .map(|track| _ = stage.fight.sounds.of_files.entry(track.path.clone()).or_insert(track)).is_some();
        "Plays a file once."
        fn PlaySE(path: Path) |context, stage| stage.file_track(context, path)?.map(|track| { track.is_looping = false; track.play() });
        "Plays a file, and loops it between two times in seconds."
        fn PlayBGM(path: Path, start: f64, end: f64) |context, stage| stage.file_track(context, path)?.map(|track| { (track.is_looping, track.span) = (true, [start, end].map(seconds)); track.play() });
        "Stops a file."
        fn StopSound(path: Path) |context, stage| stage.file_track(context, path)?.map(Track::stop);
        "The same as `StopSound`."
        fn RemoveSound(path: Path) |context, stage| stage.file_track(context, path)?.map(Track::stop);
        "Makes a sound. Deleting it ends it."
        fn ObjSound_Create() |context, stage| create_effect(stage, context, Some(ObjectType::Sound))?;
        "Gives it a file, and gives whether that was found."
        fn ObjSound_Load(sound: ObjectId, path: Path) |context, stage| {
            let voice = stage.track(sound).and_then(|old| old.voice);
            let track = stage.load_track(context, path.0)?.filter(|_| stage.exists(sound));
            track.map(|track| stage.fight.sounds.of_objects.insert(sound, Track { voice, ..track })).is_some()
        };
        "Plays it."
        fn ObjSound_Play(sound: ObjectId) |_, stage| stage.track(sound).map(Track::play);
        "Stops it."
        fn ObjSound_Stop(sound: ObjectId) |_, stage| stage.track(sound).map(Track::stop);
        "Whether it is playing."
        fn ObjSound_IsPlaying(sound: ObjectId) |_, stage| stage.track(sound).is_some_and(|it| it.is_playing);
        "Sets its volume, from 0 to 100."
        fn ObjSound_SetVolumeRate(sound: ObjectId, volume: f64) |_, stage| stage.track(sound).map(|it| it.volume = seconds(volume).min(100.0));
        "Its volume."
        fn ObjSound_GetVolumeRate(sound: ObjectId) |_, stage| stage.track(sound).map(|it| it.volume);
        "Sets how much its volume changes in a second."
        fn ObjSound_SetFade(sound: ObjectId, change: f64) |_, stage| stage.track(sound).filter(|_| change.is_finite()).map(|it| it.fade = change);
        "Whether it loops."
        fn ObjSound_SetLoopEnable(sound: ObjectId, loops: bool) |_, stage| stage.track(sound).map(|it| (it.is_due, it.is_looping) = (it.is_due || it.is_playing && it.is_looping != loops, loops));
        "Sets the seconds between which it loops."
        fn ObjSound_SetLoopTime(sound: ObjectId, start: f64, end: f64) |_, stage| stage.track(sound).map(|it| it.span = [start, end].map(seconds));
        "Sets the samples between which it loops."
        fn ObjSound_SetLoopSampleCount(sound: ObjectId, start: f64, end: f64) |_, stage|
            stage.track(sound).map(|it| it.span = [start, end].map(|sample| seconds(sample / f64::from(it.facts.sample_rate))));
        "Whether playing it goes on from where it was stopped."
        fn ObjSound_SetRestartEnable(sound: ObjectId, resumes: bool) |_, stage| stage.track(sound).map(|it| it.resumes = resumes);
    }
    functions! { vm, fights, sx;
        "The same as `ObjSound_SetRestartEnable`."
        fn ObjSound_SetResumeEnable(sound: ObjectId, resumes: bool) |_, stage| stage.track(sound).map(|it| it.resumes = resumes);
        "Moves it to a time in seconds."
        fn ObjSound_Seek(sound: ObjectId, second: f64) |_, stage| stage.track(sound).map(|it| (it.position, it.is_due) = (seconds(second), it.is_playing));
        "Its `INFO_POSITION`, `INFO_LENGTH` or `INFO_SAMPLE_RATE`. The first two also have `_SAMPLE` forms."
        fn ObjSound_GetInfo(sound: ObjectId, key: Maybe<Option<Info>>) |_, stage| stage.track(sound).map(|it| {
            let rate = f64::from(it.facts.sample_rate);
            match key.0.flatten() {
                Some(Info::Position) => it.position,
                Some(Info::PositionSample) => (it.position * rate).trunc(),
                Some(Info::Length) => it.facts.seconds,
                Some(Info::LengthSample) => (it.facts.seconds * rate).trunc(),
                Some(Info::SampleRate) => rate,
                _ => 0.0,
            }
        });
    }
}
