//! What reaches the sound card, recorded by giving ALSA a pipe for its default device.

use std::f32::consts::TAU;
use std::fs::{self, File};
use std::io::Read;
use std::process::Command;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use crate::Folder;
use crate::window::Screen;

const RATE: u32 = 48_000;
const PATIENCE: Duration = Duration::from_secs(60);

/// A mono WAV file of a sine wave at half of full strength.
fn tone(hertz: u32, seconds: u32) -> Vec<u8> {
    tune(&vec![hertz; seconds as usize])
}

/// Like [`tone`], with a second of each frequency.
fn tune(notes: &[u32]) -> Vec<u8> {
    let seconds = notes.len() as u32;
    let sample = |at: u32| {
        ((((at * notes[(at / RATE) as usize]) % RATE) as f32 / RATE as f32 * TAU).sin() * 16384.0)
            as i16
    };
    let data: Vec<_> = (0..seconds * RATE).flat_map(|at| sample(at).to_le_bytes()).collect();
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let (size, format) =
        (data.len() as u32, words(&[16, 1 | 1 << 16, RATE, 2 * RATE, 2 | 16 << 16]));
    [b"RIFF", &*words(&[36 + size]), b"WAVEfmt ", &format, b"data", &words(&[size]), &data].concat()
}

/// A tenth of a second of sound, with its frequency and its peak rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Heard {
    hertz: usize,
    percent: i32,
}

const SILENCE: Heard = Heard { hertz: 0, percent: 0 };

/// The game waits while the pipe is full, so sound passes only as fast as a test listens.
struct Recording(Receiver<Heard>);

impl Recording {
    /// Makes `command` play into a new recording.
    fn of(folder: &Folder, command: &mut Command) -> Self {
        let (pipe, config) = (folder.path("card"), folder.path("alsa.conf"));
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let card = format!("{{ type file file {pipe:?} format raw slave.pcm {{ type null }} }}");
        fs::write(&config, format!("pcm.default {{ type plug slave {{ pcm {card} format S16_LE rate {RATE} channels 1 }} }}")).unwrap();
        command.env("ALSA_CONFIG_PATH", config);
        let (sender, receiver) = sync_channel(0);
        std::thread::spawn(move || {
            // Opened to write as well, a pipe does not end when ALSA closes it between probes.
            let (mut pipe, mut bytes) = (
                File::options().read(true).write(true).open(pipe).unwrap(),
                [0; RATE as usize / 5],
            );
            while pipe.read_exact(&mut bytes).is_ok() && sender.send(Heard::of(&bytes)).is_ok() {}
        });
        Self(receiver)
    }

    /// The first tenth of a second that is all sound.
    fn first_tone(&self) -> Heard {
        let deadline = Instant::now() + PATIENCE;
        let next = || {
            std::thread::sleep(Duration::from_millis(5));
            self.0.recv_timeout(PATIENCE).ok().filter(|_| Instant::now() < deadline)
        };
        std::iter::from_fn(next).filter(|&it| it != SILENCE).nth(1).expect("nothing was heard")
    }

    /// Listens until `wanted` is heard, and gives how many tenths of a second it lasts, up to `most`.
    #[track_caller]
    fn hear(&self, wanted: Heard, most: usize) -> usize {
        let deadline = Instant::now() + PATIENCE;
        let next = || {
            std::thread::sleep(Duration::from_millis(5));
            assert!(Instant::now() < deadline, "{wanted:?} was never heard");
            self.0.recv_timeout(PATIENCE).expect("nothing reaches the sound card")
        };
        std::iter::repeat_with(next)
            .skip_while(|&it| it != wanted)
            .take(most)
            .take_while(|&it| it == wanted)
            .count()
    }
}

impl Heard {
    fn of(bytes: &[u8]) -> Self {
        let samples: Vec<_> =
            bytes.as_chunks().0.iter().map(|&pair| i32::from(i16::from_le_bytes(pair))).collect();
        let rises = samples.windows(2).filter(|pair| pair[0] <= 0 && pair[1] > 0).count();
        let peak = samples.iter().copied().max().unwrap_or(0);
        Self { hertz: (rises + 2) / 5 * 50, percent: (peak * 100 + 16384) / 32768 }
    }
}

#[test]
fn a_sound_loops_changes_stops_and_comes_back_from_a_save() {
    let folder = Folder::with(&[]);
    let edit = |statement: &str| {
        folder.write(
            "a.nh",
            &format!(
                "hum := /sound_play/\"hum.wav\"/{{ looping: true }}. #on_reload() > {statement} <"
            ),
        );
    };
    fs::write(folder.path("hum.wav"), tone(400, 1)).unwrap();
    edit("");
    folder.nh("play a.nh --frames 2 --save s.ron").prints("");
    let (screen, mut command) = (Screen::new(), folder.command("play a.nh --load s.ron"));
    let recording = Recording::of(&folder, &mut command);
    let _game = screen.play(command);

    assert_eq!(recording.hear(Heard { hertz: 400, percent: 50 }, 25), 25);
    edit("/sound_change/hum/{ pitch: 2, volume: 0.5 }.");
    assert_eq!(recording.hear(Heard { hertz: 800, percent: 25 }, 5), 5);
    edit("/sound_stop/hum.");
    recording.hear(SILENCE, 1);

    edit(
        "/sound_play/\"hum.wav\"/{ pitch: 0.5, volume: 0.2 }. /sound_play/\"hum.wav\"/{ looping: true }. /ecs_despawn/self.",
    );
    let tenths = recording.hear(Heard { hertz: 200, percent: 10 }, 99);
    assert!((19..=21).contains(&tenths), "a sound of 2 seconds lasted {tenths} tenths");
    assert_eq!(recording.hear(SILENCE, 5), 5);
}

#[test]
fn a_sound_that_cannot_be_played_is_reported_and_the_script_goes_on() {
    let folder = Folder::with(&[("noise.wav", "not a sound")]);
    fs::write(folder.path("empty.wav"), tone(400, 0)).unwrap();
    for (file, problem) in [
        ("gone.ogg", "cannot load `gone.ogg`"),
        ("noise.wav", "cannot play `noise.wav`"),
        ("empty.wav", "it is empty"),
    ] {
        folder.write(
            "a.nh",
            &format!(
                "#main() > /sound_play/\"{file}\"/{{ looping: true }}. /wait/3. /print/\"on\". <"
            ),
        );
        let ran = folder.nh("play a.nh --frames 5");
        ran.fails_with(&[problem]);
        assert_eq!(ran.stdout, "on\n");
    }
}

#[test]
fn a_fights_music_has_an_introduction_and_goes_on_from_a_save() {
    let script = r#"#TouhouDanmakufu[Stage]
        let music = ObjSound_Create();
        ObjSound_Load(music, GetCurrentScriptDirectory() ~ "music.wav");
        ObjSound_SetLoopEnable(music, true);
        ObjSound_SetLoopTime(music, 2, 3);
        ObjSound_Play(music);
        @MainLoop { yield; }"#;
    let folder = Folder::with(&[("a.dnh", script)]);
    fs::write(folder.path("music.wav"), tune(&[200, 400, 600, 800])).unwrap();
    folder.nh("play a.dnh --frames 60 --save s.ron").prints("");
    let (screen, mut command) = (Screen::new(), folder.command("play a.dnh --load s.ron"));
    let recording = Recording::of(&folder, &mut command);
    let _game = screen.play(command);

    assert_eq!(recording.first_tone().hertz, 400);
    assert_eq!(recording.hear(Heard { hertz: 600, percent: 50 }, 35), 35);
}
