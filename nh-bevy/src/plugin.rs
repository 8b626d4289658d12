//! The plugin and its settings.

use std::path::PathBuf;
use std::time::Duration;

use bevy::input::InputSystems;
use bevy::prelude::*;
use bevy::window::ExitSystems;
use nh_core::Limits;
use nh_engine::Engine;

use crate::mods::{ModId, Mods, SettingsFile};
use crate::scripts::{self, ScriptHost, is_live};
use crate::{
    NhSystems, Script, ScriptFailed, ScriptGlobals, ScriptLoaded, ScriptOf, ScriptOrder,
    ScriptPaused, ScriptReloaded, ScriptWarned, Scripts, assets, input,
};

/// Runs [`Script`] components. Add it after `AssetPlugin`.
#[derive(Clone, Debug)]
pub struct NhPlugin {
    limits: Limits,
    error_overlay: bool,
    screen_size: Vec2,
    gl: bool,
    despawn_any: bool,
    retry_failed_hooks: bool,
    collection_budget: Option<Duration>,
    settings: Option<SettingsFile>,
}

impl Default for NhPlugin {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            error_overlay: false,
            screen_size: Vec2::new(1280.0, 720.0),
            gl: false,
            despawn_any: false,
            retry_failed_hooks: false,
            collection_budget: None,
            settings: None,
        }
    }
}

impl NhPlugin {
    /// Replaces the default limits on what a script may use.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Shows the latest error over the game, until an edit mends it.
    pub fn with_error_overlay(self, error_overlay: bool) -> Self {
        Self { error_overlay, ..self }
    }

    /// Lets scripts use the `gl_` and `buf_` functions. This is off by default, because a shader
    /// can keep the GPU busy for a long time and no limit can interrupt it.
    pub fn with_gl(self, gl: bool) -> Self {
        Self { gl, ..self }
    }

    /// Lets a script despawn or reparent any entity that it can find, rather than only `self` and what it has
    /// spawned.
    pub fn with_despawn_any(self, despawn_any: bool) -> Self {
        Self { despawn_any, ..self }
    }

    /// Keeps calling a hook that has failed. By default it is switched off until the script is
    /// edited.
    pub fn with_retry_failed_hooks(self, retry_failed_hooks: bool) -> Self {
        Self { retry_failed_hooks, ..self }
    }

    /// Caps the time that collecting scripts' garbage takes in a frame; see
    /// [`Vm::set_collection_budget`](nh_core::Vm::set_collection_budget).
    pub fn with_collection_budget(self, budget: Duration) -> Self {
        Self { collection_budget: Some(budget), ..self }
    }

    /// Keeps the settings of the scripts that are in no mod in a file, and lets them take up about
    /// `most_bytes` of it. Without a file, they last until the game ends.
    pub fn with_settings_file(self, path: impl Into<PathBuf>, most_bytes: usize) -> Self {
        Self { settings: Some(SettingsFile { path: path.into(), most_bytes }), ..self }
    }

    /// Sets the screen size that scripts see when there is no camera or window. The default is 1280
    /// by 720.
    pub fn with_screen_size(self, screen_size: Vec2) -> Self {
        Self { screen_size, ..self }
    }
}

impl Plugin for NhPlugin {
    fn build(&self, app: &mut App) {
        assert!(
            app.world().contains_resource::<AssetServer>(),
            "add NhPlugin after AssetPlugin or DefaultPlugins"
        );
        app.init_resource::<Mods>();
        let mut host = ScriptHost::new(
            app.world_mut(),
            self.limits.clone(),
            self.error_overlay,
            self.despawn_any,
        );
        host.retries_failed_hooks = self.retry_failed_hooks;
        host.settings.keep_in(ModId::NONE, self.settings.clone());
        host.vm.set_collection_budget(self.collection_budget);
        Engine::withhold_shots(
            &mut host.vm,
            "this game has no shots; `ShotsPlugin` would add them",
        );
        if !self.gl {
            Engine::withhold_gl(
                &mut host.vm,
                "this game does not give scripts GL; `NhPlugin::with_gl` would",
            );
        }
        assets::register(app, host.vm.compiler());
        app.insert_non_send(host)
            .insert_resource(input::Screen {
                fallback_size: self.screen_size,
                camera: None,
                view: default(),
            })
            .register_type::<Script>()
            .register_type::<ScriptGlobals>()
            .register_type::<ScriptOf>()
            .register_type::<Scripts>()
            .register_type::<ScriptOrder>()
            .register_type::<ScriptPaused>()
            .init_resource::<scripts::ScriptStats>()
            .init_resource::<scripts::Drive>()
            .init_resource::<input::Sensed>()
            .init_resource::<input::Devices>()
            .add_message::<ScriptLoaded>()
            .add_message::<ScriptReloaded>()
            .add_message::<ScriptFailed>()
            .add_message::<ScriptWarned>()
            .configure_sets(
                PreUpdate,
                NhSystems::Load.after(InputSystems).after(bevy::asset::AssetTrackingSystems),
            )
            .add_systems(
                PreUpdate,
                (
                    input::sense,
                    (input::tell, scripts::begin_frame).chain().distributive_run_if(is_live),
                    scripts::run_queued,
                )
                    .chain()
                    .in_set(NhSystems::Load),
            )
            .add_systems(
                FixedUpdate,
                (scripts::tick, scripts::run_queued).chain().in_set(NhSystems::Tick),
            )
            .add_systems(
                Update,
                (scripts::update.run_if(is_live), scripts::run_queued)
                    .chain()
                    .in_set(NhSystems::Update),
            )
            .add_systems(
                PostUpdate,
                (scripts::render.run_if(is_live), scripts::publish_stats)
                    .chain()
                    .in_set(NhSystems::Render),
            )
            // Assets go on loading while a game holds the scripts' sets still.
            .add_systems(PostUpdate, scripts::settle_named_assets.after(NhSystems::Render))
            .configure_sets(Last, NhSystems::Exit.after(ExitSystems))
            .add_systems(
                Last,
                scripts::end_all.run_if(on_message::<AppExit>).in_set(NhSystems::Exit),
            )
            .add_systems(Last, scripts::write_settings.before(NhSystems::Exit));
        #[cfg(feature = "render")]
        crate::recipes::register(app);
        #[cfg(feature = "sound")]
        crate::sound::register(app);
    }

    /// Sets up rendering and sound. That waits until every plugin has been added, so that Bevy's own may
    /// be added before or after this one.
    #[cfg(any(feature = "render", feature = "sound"))]
    fn finish(&self, app: &mut App) {
        #[cfg(feature = "sound")]
        crate::sound::finish(app);
        #[cfg(feature = "render")]
        crate::render::register(app);
    }
}
