//! `--screenshot`: renders the last frame, and only that one, to a PNG.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use image::ImageFormat;
use nh_bevy::canvas_images_are_loaded;

use super::app::update_until;
use super::stage;
use crate::arguments::Size;

#[derive(Resource)]
struct Captured(Image);

/// Takes the screenshot, with a camera that stays inactive until then.
pub(super) struct Photographer {
    camera: Entity,
    target: Handle<Image>,
    file: PathBuf,
}

fn cannot_write(file: &Path, reason: impl std::fmt::Display) -> Box<dyn Error> {
    nh_core::Error::runtime(format!("cannot write `{}`: {reason}", file.display())).into()
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Photographer {
    pub(super) fn new(app: &mut App, size: Size, file: &Path) -> Result<Self, Box<dyn Error>> {
        // Better to fail before the frames are run than after.
        fs::create_dir_all(folder_of(file)).map_err(|error| cannot_write(file, error))?;
        let image =
            Image::new_target_texture(size.width, size.height, TextureFormat::Rgba8UnormSrgb, None);
        let target = app.world_mut().resource_mut::<Assets<Image>>().add(image);
        let camera = stage::camera(app.world_mut());
        app.world_mut()
            .entity_mut(camera)
            .insert((RenderTarget::from(target.clone()), IsDefaultUiCamera));
        Ok(Self { camera, target, file: file.to_owned() })
    }

    fn set_active(&self, app: &mut App, is_active: bool) {
        if let Some(mut camera) = app.world_mut().get_mut::<Camera>(self.camera) {
            camera.is_active = is_active;
        }
    }

    /// Waits for the scripts' images, renders a frame and writes the PNG. Scripts must be standing
    /// still, with their last frame painted.
    pub(super) fn shoot(self, app: &mut App) -> Result<(), Box<dyn Error>> {
        update_until(app, canvas_images_are_loaded);
        self.set_active(app, true);
        // The camera's own pipelines are asked for in its first frame, and ready in the next.
        app.update();
        app.update();
        let keep = |captured: On<ScreenshotCaptured>, mut commands: Commands| {
            commands.insert_resource(Captured(captured.image.clone()))
        };
        app.world_mut().spawn(Screenshot::image(self.target.clone())).observe(keep);
        update_until(app, |world| world.contains_resource::<Captured>());
        self.set_active(app, false);

        let captured = app
            .world_mut()
            .remove_resource::<Captured>()
            .ok_or_else(|| cannot_write(&self.file, "rendering stopped"))?;
        let picture = captured.0.try_into_dynamic()?.into_rgb8();
        let mut png = std::io::Cursor::new(Vec::new());
        picture.write_to(&mut png, ImageFormat::Png)?;
        fs::write(&self.file, png.into_inner()).map_err(|error| cannot_write(&self.file, error))
    }
}
