//! An app that renders scripts to an image, and reads it back.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::app::Plugins;
use bevy::camera::RenderTarget;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{RenderApp, RenderPlugin};
use bevy::time::TimeUpdateStrategy;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use nh_bevy::prelude::*;
use tempfile::TempDir;

pub(crate) const SIZE: UVec2 = UVec2::new(160, 120);

pub(crate) fn scene_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/gl/scenes")
}

/// RGBA pixels, top row first.
pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) pixels: Vec<[u8; 4]>,
}

impl Picture {
    #[track_caller]
    pub(crate) fn has(&self, expected: &[(usize, usize, [u8; 3])]) {
        for &(x, y, color) in expected {
            let found = self.pixels[y * self.width + x];
            let is_near = found.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 1);
            assert!(is_near && found[3] == 255, "({x}, {y}) is {found:?}, not {color:?}");
        }
    }
}

#[derive(Resource, Default)]
pub(crate) struct Heard {
    pub(crate) starts: usize,
    pub(crate) failures: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

fn listen(
    mut heard: ResMut<Heard>,
    (mut loads, mut reloads): (MessageReader<ScriptLoaded>, MessageReader<ScriptReloaded>),
    (mut failures, mut warnings): (MessageReader<ScriptFailed>, MessageReader<ScriptWarned>),
) {
    heard.starts += loads.read().count() + reloads.read().count();
    heard.failures.extend(failures.read().map(|failure| failure.error.to_string()));
    heard.warnings.extend(warnings.read().map(|warning| warning.warning.to_string()));
}

#[derive(Resource)]
struct Captured(Image);

pub(crate) struct Studio {
    pub(crate) app: App,
    pub(crate) camera: Entity,
    pub(crate) target: Handle<Image>,
    folder: TempDir,
}

impl Studio {
    /// Its asset folder starts as a copy of the scenes.
    pub(crate) fn new() -> Self {
        Self::with(NhPlugin::default().with_gl(true))
    }

    pub(crate) fn with<Marker>(nh: impl Plugins<Marker>) -> Self {
        let folder = TempDir::new().unwrap();
        for file in fs::read_dir(scene_folder()).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        let plugins = DefaultPlugins
            .set(AssetPlugin { file_path: folder.path().to_str().unwrap().to_owned(), ..default() })
            .set(WindowPlugin {
                primary_window: None,
                exit_condition: ExitCondition::DontExit,
                ..default()
            })
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
        let mut app = App::new();
        app.add_plugins(
            plugins
                .disable::<WinitPlugin>()
                .disable::<PipelinedRenderingPlugin>()
                .disable::<LogPlugin>(),
        )
        .add_plugins(nh)
        .insert_resource(ClearColor(Color::BLACK))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(16)))
        .init_resource::<Heard>()
        .add_systems(Last, listen);
        app.finish();
        app.cleanup();
        let target = app.world_mut().resource_mut::<Assets<Image>>().add(blank(SIZE));
        let camera =
            app.world_mut().spawn((Camera2d, Msaa::Off, RenderTarget::from(target.clone()))).id();
        let mut studio = Self { app, camera, target, folder };
        studio.frames(2);
        studio
    }

    pub(crate) fn heard(&self) -> &Heard {
        self.app.world().resource()
    }

    /// Bevy asks to exit when wgpu's validation fails.
    pub(crate) fn frames(&mut self, count: usize) {
        (0..count).for_each(|_| self.app.update());
        assert_eq!(
            (self.app.should_exit(), self.pipelines().1),
            (None, 0),
            "wgpu refused something"
        );
    }

    pub(crate) fn pipelines(&self) -> (usize, usize) {
        nh_bevy::raw::gl_pipelines(self.app.sub_app(RenderApp).world())
    }

    pub(crate) fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let started = Instant::now();
        while !is_done(self) {
            assert!(
                started.elapsed().as_secs() < 60,
                "gave up; failures: {:#?}",
                self.heard().failures
            );
            self.frames(1);
        }
    }

    pub(crate) fn attach(&mut self, name: &str) -> Entity {
        let script = Script(self.app.world().resource::<AssetServer>().load(name.to_owned()));
        let (starts, failures) = (self.heard().starts, self.heard().failures.len());
        let entity = self.app.world_mut().spawn(script).id();
        self.run_until(|studio| {
            studio.heard().starts > starts || studio.heard().failures.len() > failures
        });
        entity
    }

    pub(crate) fn write_file(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    /// `source` may use the scenes' helpers.
    pub(crate) fn write(&self, name: &str, source: &str) {
        self.write_file(name, &format!("@use \"helpers.nh\".\n{source}"));
    }

    pub(crate) fn play(&mut self, name: &str, source: &str) -> Entity {
        self.write(name, source);
        self.attach(name)
    }

    pub(crate) fn edit(&mut self, name: &str, source: &str) {
        let starts = self.heard().starts;
        self.write(name, source);
        self.run_until(|studio| studio.heard().starts > starts);
    }

    pub(crate) fn picture(&mut self) -> Picture {
        self.run_until(|studio| nh_bevy::canvas_images_are_loaded(studio.app.world_mut()));
        self.frames(3);
        let keep = |captured: On<ScreenshotCaptured>, mut commands: Commands| {
            commands.insert_resource(Captured(captured.image.clone()))
        };
        let target = self.app.world().get::<RenderTarget>(self.camera).unwrap().clone();
        self.app.world_mut().spawn(Screenshot(target)).observe(keep);
        self.run_until(|studio| studio.app.world().contains_resource::<Captured>());
        let image = self.app.world_mut().remove_resource::<Captured>().unwrap().0;
        Picture {
            width: image.width() as usize,
            pixels: image.data.unwrap().as_chunks().0.to_vec(),
        }
    }
}

pub(crate) fn blank(size: UVec2) -> Image {
    Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None)
}
