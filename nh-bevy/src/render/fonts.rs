//! The fonts that a game gives to scripts.

use bevy::prelude::*;

/// The fonts that `text_draw_font` chooses from, by position. Any other number, and any font that
/// has not loaded, gives the default.
///
/// A character that the chosen font lacks comes from the default, or else from another of these, or
/// else from the system's fonts.
#[derive(Resource, Clone, Debug, Default)]
pub struct CanvasFonts(pub Vec<Handle<Font>>);

/// Insert this to replace the default font, which is Bevy's monospace one. `text_measure` goes on
/// measuring for that.
#[derive(Resource, Clone, Debug)]
pub struct CanvasDefaultFont(pub Handle<Font>);
