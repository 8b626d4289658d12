//! The fonts given with `--font`.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use nh_bevy::{CanvasDefaultFont, CanvasFonts};
use nh_core::Error;

/// Makes the fonts the game's numbered ones, and the first its default.
pub(super) fn add(app: &mut App, paths: &[PathBuf]) -> Result<(), Error> {
    let fonts = paths.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
    // With no picture to draw, there is nowhere to put them.
    let Some(mut assets) = app.world_mut().get_resource_mut::<Assets<Font>>() else {
        return Ok(());
    };
    let handles: Vec<_> = fonts.into_iter().map(|font| assets.add(font)).collect();
    if let Some(first) = handles.first() {
        app.insert_resource(CanvasDefaultFont(first.clone()));
    }
    app.insert_resource(CanvasFonts(handles));
    Ok(())
}

fn read(path: &Path) -> Result<Font, Error> {
    let refusal = |why: &dyn std::fmt::Display| {
        Error::runtime(format!("cannot use `{}` as a font: {why}", path.display()))
            .with_help("give the path of a .ttf, .otf or .ttc file")
    };
    if !path.metadata().map_err(|error| refusal(&error))?.is_file() {
        return Err(refusal(&"it is not a file"));
    }
    let bytes = std::fs::read(path).map_err(|error| refusal(&error))?;
    if swash::FontRef::from_index(&bytes, 0).is_none_or(|font| font.metrics(&[]).glyph_count == 0) {
        return Err(refusal(&"it is not TrueType or OpenType"));
    }
    Ok(Font::from_bytes(bytes))
}
