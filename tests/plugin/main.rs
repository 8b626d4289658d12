//! Tests of the Bevy plugin, on the real asset server and the real file watcher.

mod asset_modes;
mod asset_values;
mod between;
mod callbacks;
mod calls;
mod colours;
mod devices;
mod ecs;
mod events;
mod fights;
mod hierarchy;
mod hooks;
mod hot_reload;
mod input;
mod isolation;
mod limits;
mod lives;
mod made_assets;
mod methods;
mod mods;
mod queries;
mod rotations;
mod scenes;
mod settings;
mod shots;
mod snapshots;
mod stages;
mod states;
mod structs;
mod timeline;
mod values;
mod writes;

use std::cell::RefCell;
use std::fs;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use bevy::app::Plugins;
use bevy::asset::LoadState;
use bevy::input::InputPlugin;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use nh_bevy::prelude::*;
use nh_core::Error;
use tempfile::TempDir;

const TICK: Duration = Duration::from_nanos(16_666_667);
/// Only a test that is going to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Resource, Default)]
struct Heard {
    loads: usize,
    reloads: Vec<String>,
    failures: Vec<Error>,
}

fn listen(
    mut heard: ResMut<Heard>,
    mut loads: MessageReader<ScriptLoaded>,
    mut reloads: MessageReader<ScriptReloaded>,
    mut failures: MessageReader<ScriptFailed>,
) {
    heard.loads += loads.read().count();
    heard.reloads.extend(reloads.read().map(|message| message.reload.to_string()));
    heard.failures.extend(failures.read().map(|message| message.error.clone()));
}

/// A server-like app whose asset folder is a temporary one. Each frame is one tick.
struct Game {
    app: App,
    folder: TempDir,
    printed: Rc<RefCell<Vec<String>>>,
}

impl Game {
    fn new(files: &[(&str, &str)]) -> Self {
        Self::with(NhPlugin::default(), files)
    }

    fn with<Marker>(plugins: impl Plugins<Marker>, files: &[(&str, &str)]) -> Self {
        Self::in_mode(AssetMode::Unprocessed, plugins, files)
    }

    /// In processed mode, the files stand for what the processor has put out.
    fn in_mode<Marker>(
        mode: AssetMode,
        plugins: impl Plugins<Marker>,
        files: &[(&str, &str)],
    ) -> Self {
        let mut game =
            Self { app: App::new(), folder: TempDir::new().unwrap(), printed: Rc::default() };
        fs::create_dir(game.path("")).unwrap();
        files.iter().for_each(|(name, text)| game.write(name, text));
        let file_path = game.path("").to_str().unwrap().to_owned();
        let sink = game.printed.clone();
        game.app
            .add_plugins((
                MinimalPlugins,
                InputPlugin,
                AssetPlugin {
                    processed_file_path: file_path.clone(),
                    file_path,
                    mode,
                    ..default()
                },
            ))
            .add_plugins(plugins)
            .insert_resource(Time::<Fixed>::from_duration(TICK))
            .insert_resource(TimeUpdateStrategy::ManualDuration(TICK))
            .init_resource::<Heard>()
            .add_systems(Last, listen)
            .configure_scripts(|vm| {
                _ = vm.on_print(move |_, line| sink.borrow_mut().push(line.to_owned()))
            });
        game.app.finish();
        game
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("assets").join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Waits for the asset, so that the next frame is the script's first.
    fn load(&mut self, name: &str) -> Handle<NhScript> {
        let server = self.app.world().resource::<AssetServer>().clone();
        let handle = server.load(name.to_owned());
        self.run_until(|_| {
            matches!(server.load_state(&handle), LoadState::Loaded | LoadState::Failed(_))
        });
        handle
    }

    fn attach(&mut self, name: &'static str) -> Entity {
        let script = Script(self.load(name));
        self.app.world_mut().spawn(script).id()
    }

    /// Starts a script from its text, and gives its entity and what its first frame prints.
    fn start(&mut self, source: &str, components: impl Bundle) -> (Entity, String) {
        let name = format!("{}.nh", fs::read_dir(self.path("")).unwrap().count());
        self.write(&name, source);
        let script = Script(self.load(&name));
        (self.app.world_mut().spawn((script, components)).id(), self.frames(1))
    }

    /// Runs statements in a new script's `game_init`, and gives what they print, then any errors.
    fn run(&mut self, statements: &str, components: impl Bundle) -> (Entity, String) {
        let earlier = self.heard().failures.len();
        let (entity, printed) = self.start(&format!("#game_init() > {statements} <"), components);
        let errors =
            self.heard().failures[earlier..].iter().map(|error| format!("! {}", error.message()));
        (
            entity,
            [printed].into_iter().chain(errors).collect::<Vec<_>>().join(" ").trim().to_owned(),
        )
    }

    /// Runs statements as [`Self::run`] does, in a new script in a folder of the assets.
    fn run_in(&mut self, folder: &str, statements: &str) -> String {
        self.start_in(folder, &format!("#game_init() > {statements} <")).1
    }

    /// Starts a script in a folder of the assets, and gives its entity, and what its first frame
    /// prints, then any errors.
    fn start_in(&mut self, folder: &str, source: &str) -> (Entity, String) {
        fs::create_dir_all(self.path(folder)).unwrap();
        let name = format!("{folder}/{}.nh", fs::read_dir(self.path(folder)).unwrap().count())
            .trim_start_matches('/')
            .to_owned();
        self.write(&name, source);
        let script = Script(self.load(&name));
        (self.app.world_mut().spawn(script).id(), self.outcome(1))
    }

    /// Runs `count` frames, and gives what was printed in them, then any errors.
    fn outcome(&mut self, count: usize) -> String {
        let (earlier, printed) = (self.heard().failures.len(), self.frames(count));
        let errors =
            self.heard().failures[earlier..].iter().map(|it| format!(" ! {}", it.message()));
        errors.fold(printed, |all, error| all + &error).trim().to_owned()
    }

    /// Saves the scripts as text, as a file would hold them.
    fn saved(&mut self) -> ScriptSnapshot {
        ScriptSnapshot::from_ron(&self.app.world_mut().save_scripts().unwrap().to_ron()).unwrap()
    }

    fn run_until(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        let started = Instant::now();
        self.app.update();
        while !is_done(self) {
            assert!(
                started.elapsed() < PATIENCE,
                "gave up waiting; failures: {:?}",
                self.heard().failures
            );
            std::thread::sleep(Duration::from_millis(2));
            self.app.update();
        }
    }

    /// Runs `count` frames, and gives what was printed in them.
    fn frames(&mut self, count: usize) -> String {
        self.printed.take();
        (0..count).for_each(|_| self.app.update());
        self.printed.take().join(" ")
    }

    fn heard(&self) -> &Heard {
        self.app.world().resource()
    }

    fn set_frame_time(&mut self, duration: Duration) {
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(duration));
    }
}
