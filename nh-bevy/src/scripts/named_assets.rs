//! Follows the assets that scripts have named by path, and reports those that fail to load.

use bevy::asset::LoadState;
use bevy::prelude::*;
use nh_core::Error;

use super::host::ScriptHost;

pub(crate) fn settle_named_assets(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        host.assets.loading.borrow_mut().retain(|&carrier, handles| {
            handles.retain(|handle| {
                let state = world.resource::<AssetServer>().load_state(handle);
                if let (LoadState::Failed(reason), Some(path)) = (&state, handle.path()) {
                    let error = Error::runtime(format!("cannot load `{path}`: {reason}"));
                    host.reporter.failed(
                        world,
                        carrier,
                        error.with_help("a path starts at the asset folder"),
                    );
                }
                state.is_loading()
            });
            !handles.is_empty()
        });
    });
}
