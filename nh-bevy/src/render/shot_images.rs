//! Loads the images that scripts' shot data names. One that is missing or too large is left out
//! with a warning, and its shots are drawn as built-in shapes.

use std::path::PathBuf;

use bevy::asset::{AssetPath, LoadState};
use bevy::prelude::*;
use nh_core::raw::mods;
use nh_core::{ScriptId, escape_controls};

use super::image_size::refuse_if_too_large;
use crate::mods::{ModId, PerMod};
use crate::scripts::ScriptHost;

pub(super) enum ShotImage {
    Loading(Handle<Image>),
    Ready(Handle<Image>),
    Missing,
}

/// The state of each image that a mod's shot data names, in the order of
/// [`nh_shots::Sheet::images`].
#[derive(Resource, Default)]
pub(super) struct ShotImages(pub(super) PerMod<Vec<ShotImage>>);

impl ShotImages {
    /// Whether every image has either loaded or been left out.
    pub(super) fn are_settled(&self) -> bool {
        self.0.0.iter().flatten().all(|image| !matches!(image, ShotImage::Loading(_)))
    }
}

/// Starts loading newly named images, and checks those that have loaded.
pub(super) fn load(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        world.resource_scope(|world, mut all: Mut<ShotImages>| {
            for (id, scene) in (0..).map(ModId).zip(host.runtime.engine.shots().scenes().iter()) {
                let images = all.0.of(id);
                let new = scene.field.sheet.images.iter().skip(images.len());
                images.extend(
                    new.map(|(script, path)| start_loading(host, world, (id, *script), path)),
                );
                admit(world, images, mods::limits(&host.vm, id).gpu_bytes);
            }
        });
    });
}

fn start_loading(
    host: &ScriptHost,
    world: &World,
    (of_mod, script): (ModId, Option<ScriptId>),
    path: &str,
) -> ShotImage {
    let values = &host.runtime.values;
    let script = script.and_then(|script| host.runtime.identity_of(world, script));
    let source = script
        .and_then(|it| Some(values.server.get_path(it.running.asset)?.source().clone_owned()));
    let path =
        AssetPath::from_path_buf(PathBuf::from(path)).with_source(source.unwrap_or_default());
    if path.is_unapproved() || !values.mods.may_read(of_mod, &path) {
        leave_out(&path, "it is outside the asset folder")
    } else {
        ShotImage::Loading(values.server.load(path))
    }
}

/// Lets each image that has just loaded take up an equal share of `budget`, in bytes of GPU memory.
fn admit(world: &mut World, images: &mut [ShotImage], budget: usize) {
    let share = budget / images.len().max(1);
    for image in images {
        let ShotImage::Loading(handle) = image else { continue };
        let bytes = match world.resource::<AssetServer>().load_state(&*handle) {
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
}

fn leave_out(path: &AssetPath, reason: &str) -> ShotImage {
    let problem = format!("cannot load the `shot_image` `{path}`: {reason}");
    warn!("{}; its shots are drawn as built-in shapes", escape_controls(&problem));
    ShotImage::Missing
}
