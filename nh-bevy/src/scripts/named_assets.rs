//! Follows the assets that scripts have named by path, and reports those that cannot be used.

use bevy::asset::LoadState;
use bevy::prelude::*;
use nh_core::Error;

use super::host::ScriptHost;

/// Why an asset that is no longer loading cannot be used, with a line of help.
fn problem(world: &mut World, handle: &UntypedHandle) -> Option<(String, &'static str)> {
    if let LoadState::Failed(reason) = world.resource::<AssetServer>().load_state(handle) {
        return Some((reason.to_string(), "a path starts at the asset folder"));
    }
    #[cfg(feature = "render")]
    if let Ok(image) = handle.id().try_typed()
        && let Err(reason) = crate::render::refuse_if_too_large(world, image)
    {
        return Some((reason, "use a smaller image"));
    }
    None
}

pub(crate) fn settle_named_assets(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        host.assets.loading.borrow_mut().retain(|&carrier, handles| {
            handles.retain(|handle| {
                if world.resource::<AssetServer>().load_state(handle).is_loading() {
                    return true;
                }
                if let Some(((reason, help), path)) = problem(world, handle).zip(handle.path()) {
                    let error = Error::runtime(format!("cannot load `{path}`: {reason}"));
                    host.reporter.failed(world, carrier, error.with_help(help));
                }
                false
            });
            !handles.is_empty()
        });
    });
}
