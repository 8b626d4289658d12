//! Picks the camera that the canvas is painted over.

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use nh_canvas::View;

use crate::input::Screen;

/// Marks the camera over whose picture scripts paint. If no camera is marked, they paint over the
/// last active camera to draw to a window or, failing that, the last to draw to anything.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default)]
pub struct CanvasCamera;

pub(super) fn choose(
    mut screen: ResMut<Screen>,
    cameras: Query<(Entity, &Camera, &RenderTarget, Has<CanvasCamera>, &GlobalTransform)>,
) {
    let candidates =
        cameras.iter().filter(|(_, camera, _, is_marked, _)| camera.is_active || *is_marked);
    let chosen = candidates.max_by_key(|(_, camera, target, is_marked, _)| {
        (*is_marked, matches!(target, RenderTarget::Window(_)), camera.order)
    });
    // A new camera learns its size only late in its first frame.
    screen.camera = chosen.map(|(entity, camera, ..)| (entity, camera.logical_viewport_rect()));
    screen.view = chosen.map_or_else(View::default, |(_, camera, .., place)| View {
        world_from_view: place.to_matrix(),
        clip_from_view: camera.logical_viewport_size().map(|_| camera.clip_from_view()),
    });
}
