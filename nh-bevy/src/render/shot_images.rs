//! Loads the images that scripts' shot data names. One that is missing or too large is left out
//! with a warning, and its shots are drawn as built-in shapes.

use std::path::PathBuf;

use bevy::asset::{AssetPath, LoadState};
use bevy::prelude::*;
use nh_core::escape_controls;

use super::image_size::refuse_if_too_large;
use crate::scripts::ScriptHost;

pub(super) enum ShotImage {
    Loading(Handle<Image>),
    Ready(Handle<Image>),
    Missing,
}

/// The state of each image that shot data names, in the order of [`nh_shots::Sheet::images`].
#[derive(Resource, Default)]
pub(super) struct ShotImages(pub(super) Vec<ShotImage>);

impl ShotImages {
    /// Whether every image has either loaded or been left out.
    pub(super) fn are_settled(&self) -> bool {
        self.0.iter().all(|image| !matches!(image, ShotImage::Loading(_)))
    }
}

/// Starts loading newly named images, and checks those that have loaded. Each may take up an equal
/// share of the GPU memory limit.
pub(super) fn load(world: &mut World) {
    let Some(host) = world.get_non_send::<ScriptHost>() else { return };
    let (server, known) = (world.resource::<AssetServer>().clone(), world.resource::<ShotImages>());
    let field = host.engine.shots().field();
    let new = field.sheet.images[known.0.len().min(field.sheet.images.len())..].iter().map(
        |(script, path)| {
            let source = script
                .and_then(|script| host.asset_of(script))
                .and_then(|asset| Some(server.get_path(asset)?.source().clone_owned()));
            let path = AssetPath::from_path_buf(PathBuf::from(path))
                .with_source(source.unwrap_or_default());
            if path.is_unapproved() {
                leave_out(&path, "it is outside the asset folder")
            } else {
                ShotImage::Loading(server.load(path))
            }
        },
    );
    let (new, budget): (Vec<_>, _) = (new.collect(), host.vm.limits().gpu_bytes);
    drop(field);
    if new.is_empty() && known.are_settled() {
        return;
    }
    world.resource_scope(|world, mut images: Mut<ShotImages>| {
        images.0.extend(new);
        let share = budget / images.0.len();
        for image in &mut images.0 {
            let ShotImage::Loading(handle) = image else { continue };
            let bytes = match server.load_state(&*handle) {
                LoadState::Loaded => refuse_if_too_large(world, handle.id()),
                LoadState::Failed(reason) => Err(reason.to_string()),
                _ => continue,
            };
            let path = handle.path().cloned().unwrap_or_default();
            *image = match bytes {
                Ok(bytes) if bytes <= share => ShotImage::Ready(handle.clone()),
                Ok(_) => leave_out(&path, &format!("it passes its {share} bytes of GPU memory")),
                Err(reason) => leave_out(&path, &reason),
            };
        }
    });
}

fn leave_out(path: &AssetPath, reason: &str) -> ShotImage {
    let problem = format!("cannot load the `shot_image` `{path}`: {reason}");
    warn!("{}; its shots are drawn as built-in shapes", escape_controls(&problem));
    ShotImage::Missing
}
