//! Loads the images that scripts draw, from each script's own asset source or mod.

use std::marker::PhantomData;

use bevy::asset::LoadState;
use bevy::prelude::*;
use nh_core::Error;
use nh_core::raw::mods;

use super::image_size::refuse_if_too_large;
use super::shot_images::ShotImages;
use crate::Script;
use crate::mods::Mods;
use crate::scripts::{ScriptCanvas, ScriptHost};

const NO_IMAGE: Handle<Image> = Handle::Uuid(AssetId::<Image>::INVALID_UUID, PhantomData);

/// The handles for [`nh_engine::Canvas::images`], in the same order.
#[derive(Component, Default)]
pub(super) struct CanvasImages {
    /// The [`ScriptCanvas::serial`] of the instance that these images belong to.
    owner: u64,
    pub(super) handles: Vec<Handle<Image>>,
    /// The positions in `handles` of the images that have neither loaded nor failed.
    loading: Vec<usize>,
}

/// Whether every image that scripts have drawn has either loaded or failed to. Until an image has
/// loaded, drawing it paints nothing.
pub fn canvas_images_are_loaded(world: &mut World) -> bool {
    world.query::<&CanvasImages>().iter(world).all(|images| images.loading.is_empty())
        && world.get_resource::<ShotImages>().is_none_or(|it| it.are_settled(world.resource()))
        && world.get_non_send::<ScriptHost>().is_none_or(|host| {
            host.runtime.values.named.loading.borrow().values().all(Vec::is_empty)
        })
}

type Canvases =
    QueryState<(Entity, &'static Script, &'static ScriptCanvas, Option<&'static CanvasImages>)>;

/// Starts loading each image that a script has newly named, and reports those that fail or are too
/// large.
pub(super) fn load(world: &mut World, canvases: &mut Canvases) {
    let server = world.resource::<AssetServer>().clone();
    let unsettled = canvases.iter(world).filter(|(_, _, canvas, images)| match images {
        Some(images) if images.owner == canvas.serial => {
            images.handles.len() < canvas.io.canvas.images().len() || !images.loading.is_empty()
        }
        _ => !canvas.io.canvas.images().is_empty(),
    });
    let unsettled = unsettled.map(|(entity, script, canvas, _)| {
        (
            entity,
            script.0.path().cloned().unwrap_or_default(),
            canvas.serial,
            canvas.io.canvas.images().to_vec(),
        )
    });
    for (entity, script, owner, paths) in unsettled.collect::<Vec<_>>() {
        let images =
            world.entity_mut(entity).take::<CanvasImages>().filter(|images| images.owner == owner);
        let mut images = images.unwrap_or(CanvasImages { owner, ..default() });
        for path in &paths[images.handles.len()..] {
            images.loading.push(images.handles.len());
            let file = world.resource::<Mods>().file_for(&script, path);
            images.handles.push(file.map_or(NO_IMAGE, |file| server.load(file)));
        }
        for at in std::mem::take(&mut images.loading) {
            let problem = match server.load_state(&images.handles[at]) {
                _ if images.handles[at] == NO_IMAGE => {
                    Err(("it is another mod's".to_owned(), "use this mod's own files"))
                }
                LoadState::Failed(reason) => {
                    Err((reason.to_string(), "a path starts at the asset folder"))
                }
                LoadState::Loaded => images.admit(world, entity, at),
                _ => {
                    images.loading.push(at);
                    Ok(())
                }
            };
            if let Err((reason, help)) = problem {
                let error =
                    Error::runtime(format!("cannot load the image `{}`: {reason}", paths[at]))
                        .with_help(help);
                ScriptHost::scope(world, |host, world| host.reporter.failed(world, entity, error));
            }
        }
        world.entity_mut(entity).insert(images);
    }
}

/// Refuses each image that a script has named in a component, if it has just loaded and is too large.
pub(super) fn check_named(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        for (carrier, handle) in host.runtime.values.named.loading.borrow().values().flatten() {
            if let (Ok(image), Some(path)) = (handle.id().try_typed(), handle.path())
                && let Err(reason) = refuse_if_too_large(world, image)
            {
                let error = Error::runtime(format!("cannot load the image `{path}`: {reason}"));
                host.reporter.failed(world, *carrier, error.with_help("use a smaller image"));
            }
        }
    });
}

impl CanvasImages {
    /// Charges a newly loaded image to the script's GPU memory. If it is too large, this lets go of
    /// it, and gives the reason and a line of help.
    fn admit(
        &mut self,
        world: &mut World,
        entity: Entity,
        at: usize,
    ) -> Result<(), (String, &'static str)> {
        let image = self.handles[at].id();
        let fitted = refuse_if_too_large(world, image).and_then(|bytes| {
            let host = world.non_send::<ScriptHost>();
            let Some(pool) = host.pool_of(entity) else { return Ok(()) };
            let most = mods::limits(&host.vm, pool.of_mod()).gpu_bytes;
            let too_much =
                || format!("the script's images would pass the GPU memory limit of {most} bytes");
            pool.admit_image(world, (image, bytes), most).then_some(()).ok_or_else(too_much)
        });
        let Err(reason) = fitted else { return Ok(()) };
        self.handles[at] = NO_IMAGE;
        Err((reason, "use smaller images"))
    }
}
