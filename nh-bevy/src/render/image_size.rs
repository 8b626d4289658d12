//! Keeps an image that is too large for the GPU from ending the game.

use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;

/// Gives the bytes that a newly loaded image takes up, at four a pixel. If the image is too large
/// for the GPU, this replaces it with a transparent one and gives the reason.
pub(super) fn refuse_if_too_large(world: &mut World, id: AssetId<Image>) -> Result<usize, String> {
    let size = world.resource::<Assets<Image>>().get(id).map_or(UVec2::ZERO, Image::size);
    let longest = world
        .get_resource::<RenderDevice>()
        .map_or(u32::MAX, |device| device.limits().max_texture_dimension_2d);
    if size.max_element() <= longest {
        return Ok(4 * size.x as usize * size.y as usize);
    }
    // Bevy would upload it at the end of this frame, and wgpu's refusal would end the game.
    _ = world.resource_mut::<Assets<Image>>().insert(id, Image::transparent());
    Err(format!("it is {} by {}, and this GPU takes sides up to {longest}", size.x, size.y))
}
