//! Follows the assets that scripts have named by path, and reports those that fail to load.

use bevy::asset::LoadState;
use bevy::prelude::*;
use nh_core::Error;

use super::host::ScriptHost;
use crate::NhScript;

/// The most scripts that are kept loaded for other scripts to start. Beyond that, all are let go.
const MOST_KEPT_SCRIPTS: usize = 1024;

pub(crate) fn settle_named_assets(world: &mut World) {
    ScriptHost::scope(world, |ScriptHost { runtime, reporter, .. }, world| {
        let values = &runtime.values;
        values.made.sweep();
        values.functions.sweep();
        let mut kept = values.named.scripts.borrow_mut();
        if kept.len() > MOST_KEPT_SCRIPTS {
            kept.clear();
        }
        for waiting in values.named.loading.borrow_mut().values_mut() {
            waiting.retain(|(carrier, handle)| {
                let state = values.server.load_state(handle);
                let is_script = handle.id().try_typed::<NhScript>().is_ok();
                match (&state, handle.path()) {
                    (LoadState::Loaded, _) if is_script => _ = kept.insert(handle.clone()),
                    // The instance that waits for a script reports it.
                    (LoadState::Failed(reason), Some(path)) if !is_script => {
                        let error = Error::runtime(format!("cannot load `{path}`: {reason}"));
                        reporter.failed(
                            world,
                            *carrier,
                            error.with_help("a path starts at the asset folder"),
                        );
                    }
                    _ => {}
                }
                state.is_loading()
            });
        }
    });
}

/// Whether each asset that a script has named has either loaded or failed to.
pub fn named_assets_are_loaded(world: &World) -> bool {
    world.get_non_send::<ScriptHost>().is_none_or(|host| {
        let values = &host.runtime.values;
        let loading = values.named.loading.borrow();
        loading.values().flatten().all(|(_, handle)| !values.server.load_state(handle).is_loading())
    })
}
