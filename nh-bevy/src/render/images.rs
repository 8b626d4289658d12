//! Loads the images that scripts draw, from the asset source that each script came from.

use std::path::PathBuf;

use bevy::asset::{AssetPath, LoadState};
use bevy::prelude::*;
use nh_core::Error;

use crate::Script;
use crate::scripts::{ScriptCanvas, ScriptHost};

/// The handles for [`nh_engine::Canvas::images`], in the same order.
#[derive(Component, Default)]
pub(super) struct CanvasImages {
    /// The [`ScriptCanvas::order`] of the instance that they belong to.
    owner: u64,
    pub(super) handles: Vec<Handle<Image>>,
    /// The positions of those that have neither loaded nor failed.
    loading: Vec<usize>,
}

/// Whether every image that scripts have drawn has either loaded or failed to. Until an image has
/// loaded, drawing it paints nothing.
pub fn canvas_images_are_loaded(world: &mut World) -> bool {
    world.query::<&CanvasImages>().iter(world).all(|images| images.loading.is_empty())
}

type Canvases =
    QueryState<(Entity, &'static Script, &'static ScriptCanvas, Option<&'static CanvasImages>)>;

pub(super) fn load(world: &mut World, canvases: &mut Canvases) {
    let server = world.resource::<AssetServer>().clone();
    let unsettled = canvases.iter(world).filter(|(_, _, canvas, images)| match images {
        Some(images) if images.owner == canvas.order => {
            images.handles.len() < canvas.io.canvas.images().len() || !images.loading.is_empty()
        }
        _ => !canvas.io.canvas.images().is_empty(),
    });
    let unsettled = unsettled.map(|(entity, script, canvas, _)| {
        let source = script.0.path().map(|path| path.source().clone_owned()).unwrap_or_default();
        (entity, source, canvas.order, canvas.io.canvas.images().to_vec())
    });
    for (entity, source, owner, paths) in unsettled.collect::<Vec<_>>() {
        let images =
            world.entity_mut(entity).take::<CanvasImages>().filter(|images| images.owner == owner);
        let mut images = images.unwrap_or(CanvasImages { owner, ..default() });
        for path in &paths[images.handles.len()..] {
            images.loading.push(images.handles.len());
            images.handles.push(
                server.load(
                    AssetPath::from_path_buf(PathBuf::from(path)).with_source(source.clone()),
                ),
            );
        }
        images.loading.retain(|&at| match server.load_state(&images.handles[at]) {
            LoadState::Failed(reason) => {
                let error =
                    Error::runtime(format!("cannot load the image `{}`: {reason}", paths[at]));
                let error = error.with_help("a path starts at the asset folder");
                ScriptHost::scope(world, |host, world| host.reporter.failed(world, entity, error));
                false
            }
            state => !state.is_loaded(),
        });
        world.entity_mut(entity).insert(images);
    }
}
