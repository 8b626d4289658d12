//! Draws what scripts have painted, over a camera's picture or into an image.
//!
//! A *mark* is a shape, image or text that a script has painted on its canvas. Marks become
//! instances of one quad, so a frame's marks are a single draw unless they use several images.
//!
//! Scripts expect a browser's blending, which works on sRGB values rather than on linear light. So
//! the camera's picture is copied into a *layer* of such values, painted on, and copied back. GL
//! draws are replayed on the layer first, then the field is drawn, and then the marks.

mod camera;
mod canvas;
mod fonts;
mod gl;
mod glyphs;
mod gpu;
mod image_size;
mod images;
mod layer;
mod lettering;
mod overlay;
mod painting;
mod pass;
mod quad;
mod shaping;
mod shot_images;
mod shot_picture;
mod shots;
mod target;
mod text;
mod triangle;

use bevy::core_pipeline::schedule::{Core2d, Core3d};
use bevy::core_pipeline::tonemapping::tonemapping;
use bevy::core_pipeline::{Core2dSystems, Core3dSystems};
use bevy::prelude::*;
use bevy::render::{ExtractSchedule, Render, RenderApp, RenderStartup, RenderSystems};

use crate::NhSystems;
use crate::scripts::settle_named_assets;
use crate::sets::BeforeDrivenFrame;
pub use camera::CanvasCamera;
pub use fonts::{CanvasDefaultFont, CanvasFonts};
pub use images::canvas_images_are_loaded;
pub use overlay::Overlay;
pub use pass::gl_pipelines;
pub use target::PaintTo;

pub(crate) fn register(app: &mut App) {
    app.add_systems(PreUpdate, camera::choose.before(NhSystems::Load))
        .add_systems(BeforeDrivenFrame, camera::choose);
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    render_app
        .init_resource::<painting::Painting>()
        .add_systems(RenderStartup, pass::create_painter)
        .add_systems(ExtractSchedule, (painting::extract, painting::note_changed_images))
        .add_systems(Render, pass::paint_images.in_set(RenderSystems::PrepareBindGroups))
        .add_systems(Core2d, pass::paint.in_set(Core2dSystems::PostProcess).after(tonemapping))
        .add_systems(Core3d, pass::paint.in_set(Core3dSystems::PostProcess).after(tonemapping));
    app.init_resource::<CanvasFonts>()
        .init_resource::<overlay::Overlay>()
        .init_resource::<shot_picture::ShotPicture>()
        .init_resource::<shot_images::ShotImages>()
        .add_systems(
            PostUpdate,
            images::check_named.after(NhSystems::Render).before(settle_named_assets),
        )
        .add_systems(
            PreUpdate,
            (target::measure.before(NhSystems::Load), overlay::wipe.after(NhSystems::Load)),
        )
        .add_systems(
            PostUpdate,
            (
                images::load,
                overlay::paint,
                (shot_images::admit, shot_picture::gather)
                    .chain()
                    .run_if(resource_exists::<crate::ShotField>),
            )
                .after(NhSystems::Render),
        );
}
