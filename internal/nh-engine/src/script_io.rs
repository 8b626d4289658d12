//! The state that the parts of the engine keep for each script.

use std::collections::BTreeMap;

use nh_canvas::{InputCursor, Usage};
use nh_core::raw::saving::is_default;
use nh_core::{Error, Limits, Program, Reload};
use nh_gl::{Canvas, Gl, SavedGl};
use serde::{Deserialize, Serialize};

use crate::sounds::{Sound, SoundId, Sounds};

/// What belongs to one script: its picture, its GL context, its sounds, and how much of the input it has
/// consumed.
#[derive(Debug, Default)]
pub struct ScriptIo {
    /// What the script has painted.
    pub canvas: Canvas,
    /// How much of the typing and scrolling the script has consumed.
    pub cursor: InputCursor,
    /// The script's GL context, which is made at its first GL call.
    pub(crate) gl: Option<Box<Gl>>,
    pub(crate) sounds: Option<Box<Sounds>>,
}

/// The parts of a [`ScriptIo`] that last from frame to frame, as a snapshot holds them. Every later
/// release must be able to read this type.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedIo {
    #[serde(default, skip_serializing_if = "is_default")]
    images: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gl: Option<Box<SavedGl>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sounds: Option<Sounds>,
}

impl ScriptIo {
    /// Saves the script's image paths, GL context and looping sounds. What it has painted is not saved.
    pub fn save(&self) -> SavedIo {
        SavedIo {
            images: self.canvas.images().to_vec(),
            gl: self.gl.as_deref().map(SavedGl::of).map(Box::new),
            sounds: self.sounds.as_deref().filter(|it| it.is_used()).map(Sounds::saved),
        }
    }

    /// What the script is using of the limits on painting.
    pub fn usage(&self) -> Usage {
        let gpu_bytes = self.gl.as_deref().map_or(0, Gl::bytes_in_use);
        Usage { calls: self.canvas.calls_made(), gpu_bytes }
    }

    /// Every sound that the script wants heard, if that has changed since this was last called.
    pub fn take_changed_sounds(&mut self) -> Option<BTreeMap<SoundId, Sound>> {
        self.sounds.as_mut()?.take_changed()
    }

    /// Applies a reload's string edits to the script's shaders. Gives a warning for each program
    /// that then fails to link.
    pub fn follow_reload(&mut self, reload: &Reload, script: &Program) -> Vec<Error> {
        self.gl.as_mut().map_or_else(Vec::new, |gl| gl.follow_reload(reload, script))
    }
}

impl SavedIo {
    pub(crate) fn restore(&self, cursor: InputCursor, limits: &Limits) -> Result<ScriptIo, Error> {
        let canvas = Canvas::restored(&self.images)?;
        let gl = self.gl.as_ref().map(|gl| gl.restore(limits.gpu_bytes, canvas.images().len()));
        let sounds = self.sounds.as_ref().map(Sounds::restored).transpose()?.map(Box::new);
        Ok(ScriptIo { canvas, cursor, gl: gl.transpose()?.map(Box::new), sounds })
    }
}
