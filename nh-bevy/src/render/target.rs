//! Lets a script paint an image instead of the screen.

use bevy::prelude::*;
use bevy::render::render_resource::{TextureFormat, TextureUsages};

use crate::scripts::CanvasSize;

/// Sends the picture of this entity's script to an image, for a sprite or a mesh to show. The
/// script sees the image's size as the screen's.
///
/// The image is wiped each frame. Its format must be `Rgba8Unorm`, `Bgra8Unorm`, the sRGB form of
/// either, or `Rgba16Float`, with no mipmaps: `Image::new_target_texture` makes one.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component)]
pub struct PaintTo(pub Handle<Image>);

pub(super) fn can_be_painted(format: TextureFormat, mip_levels: u32) -> bool {
    use TextureFormat::{Bgra8Unorm, Rgba8Unorm, Rgba16Float};
    mip_levels == 1 && matches!(format.remove_srgb_suffix(), Rgba8Unorm | Bgra8Unorm | Rgba16Float)
}

/// Keeps each `PaintTo` script's `CanvasSize` equal to its image's size, and makes the image usable
/// as a render target.
pub(super) fn measure(
    mut commands: Commands,
    targets: Query<(Entity, &PaintTo, Option<&CanvasSize>)>,
    former: Query<Entity, (With<CanvasSize>, Without<PaintTo>)>,
    mut images: ResMut<Assets<Image>>,
) {
    former.iter().for_each(|entity| _ = commands.entity(entity).remove::<CanvasSize>());
    for (entity, to, known) in &targets {
        let Some(image) = images.get(&to.0) else { continue };
        let (size, texture) = (image.size_f32(), &image.texture_descriptor);
        if known.is_none_or(|known| known.0 != size) {
            commands.entity(entity).insert(CanvasSize(size));
        }
        if !can_be_painted(texture.format, texture.mip_level_count) {
            error_once!("`PaintTo` needs an image like those of `Image::new_target_texture`");
        } else if !texture.usage.contains(TextureUsages::RENDER_ATTACHMENT)
            && let Some(mut image) = images.get_mut(&to.0)
        {
            image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
        }
    }
}
