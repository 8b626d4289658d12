//! The author's tools in the window: the timeline and its keys, notices, and views of the field and the
//! scripts. They are painted on the overlay, so no script can see or change them.

mod bar;
mod brush;
mod field_views;
mod inspector;
mod keys;
mod notices;

use bevy::input::InputSystems;
use bevy::prelude::*;
use nh_bevy::prelude::*;

/// What the author has switched on.
#[derive(Resource, Default)]
struct Tools {
    shows_hit_shapes: bool,
    shows_variables: bool,
    hides_trails: bool,
    /// Where a loop is to start, until its end is marked.
    loop_start: Option<u64>,
    is_dragging: bool,
}

pub(super) fn add(app: &mut App) {
    let paint = (
        field_views::paint_trails,
        field_views::paint_hit_shapes,
        bar::paint,
        inspector::paint,
        notices::paint,
    );
    app.init_resource::<Tools>()
        .init_resource::<notices::Notice>()
        .add_systems(
            PreUpdate,
            (keys::obey, bar::drag).chain().after(InputSystems).before(NhSystems::Load),
        )
        .add_systems(Update, (notices::listen, paint.chain()).chain().after(NhSystems::Update));
}
