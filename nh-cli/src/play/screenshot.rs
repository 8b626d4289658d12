//! Renders the frames that a batch wants a picture of, and only those.

use std::error::Error;
use std::fs;
use std::path::Path;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use image::{ImageFormat, RgbImage};
use nh_bevy::canvas_images_are_loaded;

use super::app::update_until;
use super::stage;
use crate::arguments::Size;

#[derive(Resource)]
struct Captured(Image);

/// Takes pictures, with a camera that is inactive between them.
pub(super) struct Photographer {
    camera: Entity,
    target: Handle<Image>,
}

pub(super) fn cannot_write(file: &Path, reason: impl std::fmt::Display) -> Box<dyn Error> {
    nh_core::Error::runtime(format!("cannot write `{}`: {reason}", file.display())).into()
}

/// Makes the folder for a screenshot. It is better to fail before the frames are run than after.
pub(super) fn prepare(file: &Path) -> Result<(), Box<dyn Error>> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    folder.map_or(Ok(()), fs::create_dir_all).map_err(|error| cannot_write(file, error))
}

pub(super) fn write_png(picture: &RgbImage, file: &Path) -> Result<(), Box<dyn Error>> {
    let mut png = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut png, ImageFormat::Png)?;
    fs::write(file, png.into_inner()).map_err(|error| cannot_write(file, error))
}

impl Photographer {
    pub(super) fn new(app: &mut App, size: Size) -> Self {
        let image =
            Image::new_target_texture(size.width, size.height, TextureFormat::Rgba8UnormSrgb, None);
        let target = app.world_mut().resource_mut::<Assets<Image>>().add(image);
        let camera = stage::camera(app.world_mut());
        app.world_mut()
            .entity_mut(camera)
            .insert((RenderTarget::from(target.clone()), IsDefaultUiCamera));
        Self { camera, target }
    }

    fn set_active(&self, app: &mut App, is_active: bool) {
        if let Some(mut camera) = app.world_mut().get_mut::<Camera>(self.camera) {
            camera.is_active = is_active;
        }
    }

    /// Waits for the scripts' images and renders a frame. Scripts must be standing
    /// still, with their last frame painted.
    pub(super) fn shoot(&self, app: &mut App) -> Result<RgbImage, Box<dyn Error>> {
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
            .ok_or_else(|| nh_core::Error::runtime("rendering has stopped"))?;
        Ok(captured.0.try_into_dynamic()?.into_rgb8())
    }
}
