//! The plugin, its settings and its place in the frame.

use bevy::input::InputSystems;
use bevy::prelude::*;
use nh_core::{Limits, Vm};

use crate::scripts::{self, ScriptHost};
use crate::{ScriptFailed, ScriptLoaded, ScriptReloaded, assets, input};

/// Runs [`Script`](crate::Script) components. Add it after `AssetPlugin`.
#[derive(Clone, Debug)]
pub struct NhPlugin {
    limits: Limits,
    error_overlay: bool,
    screen_size: Vec2,
}

impl Default for NhPlugin {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            error_overlay: false,
            screen_size: Vec2::new(1280.0, 720.0),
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

    /// Sets the screen size that scripts see when there is no camera or window. It is 1280 by 720.
    pub fn with_screen_size(self, screen_size: Vec2) -> Self {
        Self { screen_size, ..self }
    }
}

/// When scripts run.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NhSystems {
    /// In `PreUpdate`: reads input, and starts, reloads and ends scripts.
    Load,
    /// In `FixedUpdate`: due tasks, then `game_tick`.
    Tick,
    /// In `Update`: `game_update`.
    Update,
    /// In `PostUpdate`: `game_render`.
    Render,
}

impl Plugin for NhPlugin {
    fn build(&self, app: &mut App) {
        assert!(
            app.world().contains_resource::<AssetServer>(),
            "add NhPlugin after AssetPlugin or DefaultPlugins"
        );
        let host = ScriptHost::new(self.limits.clone(), self.error_overlay);
        assets::register(app, host.vm.compiler());
        app.insert_non_send(host)
            .insert_resource(input::Screen { fallback_size: self.screen_size, camera: None })
            .add_message::<ScriptLoaded>()
            .add_message::<ScriptReloaded>()
            .add_message::<ScriptFailed>()
            .configure_sets(
                PreUpdate,
                NhSystems::Load.after(InputSystems).after(bevy::asset::AssetTrackingSystems),
            )
            .add_systems(
                PreUpdate,
                (input::read, scripts::begin_frame).chain().in_set(NhSystems::Load),
            )
            .add_systems(FixedUpdate, scripts::tick.in_set(NhSystems::Tick))
            .add_systems(Update, scripts::update.in_set(NhSystems::Update))
            .add_systems(PostUpdate, scripts::render.in_set(NhSystems::Render))
            .add_systems(Last, scripts::end_all.run_if(on_message::<AppExit>));
    }

    /// By now every plugin has been added, in whatever order.
    #[cfg(feature = "render")]
    fn finish(&self, app: &mut App) {
        crate::render::register(app);
    }
}

/// Sets scripts up from an [`App`].
pub trait NhApp: sealed::Sealed {
    /// Gives `configure` the VM, to register functions and constants, or to set the difficulty or
    /// where printed lines go. Do this before scripts are loaded.
    ///
    /// # Panics
    /// If [`NhPlugin`] has not been added.
    fn configure_scripts(&mut self, configure: impl FnOnce(&mut Vm)) -> &mut Self;
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for bevy::app::App {}
}

impl NhApp for App {
    fn configure_scripts(&mut self, configure: impl FnOnce(&mut Vm)) -> &mut Self {
        let mut host = self
            .world_mut()
            .get_non_send_mut::<ScriptHost>()
            .expect("add NhPlugin before configuring scripts");
        configure(&mut host.vm);
        let compiler = host.vm.compiler();
        self.world().resource::<assets::SharedCompiler>().replace(compiler);
        self
    }
}
