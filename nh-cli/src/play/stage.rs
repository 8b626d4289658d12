//! What `nh play` gives scripts of Bevy: a camera, and the types that a 2D game needs.

use bevy::image::{CompressedImageFormats, ImageLoader};
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy::state::app::StatesPlugin;
use bevy::text::{FontLoader, TextBounds};
use nh_bevy::prelude::*;
use nh_bevy::{CanvasCamera, TimelinePlugin};
use serde::{Deserialize, Serialize};

use super::display::Display;
use super::layout_bounds;

/// The one state that scripts have. It is any text that they choose, and starts empty.
#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash, Reflect)]
struct GameState(String);

/// The message with which a script ends the game.
#[derive(Message, Reflect)]
pub(super) struct Quit;

pub(super) fn add(app: &mut App, display: Display) {
    if display == Display::None {
        add_undrawn(app);
    } else {
        layout_bounds::add(app);
    }
    #[cfg(feature = "sound")]
    if display != Display::Window {
        // Nothing is heard, but a missing or damaged file is still reported.
        app.init_asset::<AudioSource>().init_asset_loader::<bevy::audio::AudioLoader>();
    }
    let camera = Camera { is_active: display == Display::Window, ..default() };
    app.world_mut().spawn((Camera2d, camera, Msaa::Off, CanvasCamera));
    app.insert_resource(ClearColor(Color::BLACK)).init_state::<GameState>();
    expose(app);
}

/// Adds what scripts would miss in an app that draws nothing.
fn add_undrawn(app: &mut App) {
    app.add_plugins((TransformPlugin, StatesPlugin))
        .init_asset::<Image>()
        .init_asset::<TextureAtlasLayout>()
        .init_asset::<Mesh>()
        .init_asset::<ColorMaterial>()
        .init_asset::<Font>()
        .init_asset_loader::<FontLoader>()
        .register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE));
}

/// Gives a macro the events of the pointer that scripts hear.
macro_rules! for_pointer_events {
    ($then:ident) => {
        $then!(Click, Press, Release, Over, Out, DragStart, Drag, DragEnd)
    };
}

fn expose(app: &mut App) {
    macro_rules! each {
        ($method:ident: $($type:ty),*) => { $(app.$method::<$type>();)* };
    }
    macro_rules! expose_pointer {
        ($($event:ident),*) => {$(
            app.name_for_scripts::<Pointer<$event>>(stringify!($event))
                .expose_event_read_only_to_scripts::<Pointer<$event>>();
        )*};
    }
    app.name_for_scripts::<MeshMaterial2d<ColorMaterial>>("MeshMaterial2d")
        .name_for_scripts::<DespawnOnExit<GameState>>("DespawnOnExit")
        .expose_message_to_scripts::<Quit>()
        .expose_asset_to_scripts::<ColorMaterial>()
        .expose_state_to_scripts::<GameState>();
    each!(expose_to_scripts: Transform, Name, Visibility, Sprite, Anchor, Mesh2d, MeshMaterial2d<ColorMaterial>);
    each!(expose_to_scripts: Text2d, Text, TextSpan, TextFont, TextColor, TextLayout, TextBounds);
    each!(expose_to_scripts: Node, BackgroundColor, BorderColor, ImageNode, ZIndex, Pickable, ClearColor);
    each!(expose_to_scripts: Script, ScriptGlobals, ScriptOrder, ScriptPaused, DespawnOnExit<GameState>);
    each!(expose_read_only_to_scripts: GlobalTransform, Camera2d);
    for_pointer_events!(expose_pointer);
}

/// Has the pointer's events recorded, since a replay picks nothing.
pub(super) fn with_pointer_input(plugin: TimelinePlugin) -> TimelinePlugin {
    macro_rules! record {
        ($($event:ident),*) => { plugin$(.with_input::<Pointer<$event>>())* };
    }
    for_pointer_events!(record)
}

/// What scripts may have changed of the things that none of them has spawned. Every later release
/// must read it.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct SavedStage {
    camera: Transform,
    background: Color,
    state: String,
    /// The state that a script has asked for in the last frame.
    next_state: Option<String>,
}

impl Default for SavedStage {
    fn default() -> Self {
        Self { camera: default(), background: Color::BLACK, state: default(), next_state: None }
    }
}

pub(super) fn camera(world: &mut World) -> Entity {
    let mut cameras = world.query_filtered::<Entity, With<CanvasCamera>>();
    cameras.single(world).expect("no script can despawn the camera")
}

pub(super) fn save(world: &mut World) -> SavedStage {
    let camera = camera(world);
    let next_state = match world.resource::<NextState<GameState>>() {
        NextState::Pending(next) | NextState::PendingIfNeq(next) => Some(next.0.clone()),
        NextState::Unchanged => None,
    };
    SavedStage {
        camera: world.get(camera).copied().unwrap_or_default(),
        background: world.resource::<ClearColor>().0,
        state: world.resource::<State<GameState>>().get().0.clone(),
        next_state,
    }
}

pub(super) fn restore(world: &mut World, saved: SavedStage) {
    let camera = camera(world);
    world.entity_mut(camera).insert((saved.camera, GlobalTransform::from(saved.camera)));
    world.insert_resource(ClearColor(saved.background));
    world.insert_resource(State::new(GameState(saved.state)));
    // The restored scripts must not hear that this run has entered its first state.
    world.resource_mut::<Messages<StateTransitionEvent<GameState>>>().clear();
    world.insert_resource(
        saved.next_state.map(GameState).map_or(NextState::Unchanged, NextState::Pending),
    );
}
