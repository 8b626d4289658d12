//! The state that the parts of the engine keep for each script.

use nh_canvas::InputCursor;
use nh_core::raw::saving::is_default;
use nh_core::{Error, Limits, Program, Reload};
use nh_gl::{Canvas, Gl, SavedGl};
use serde::{Deserialize, Serialize};

/// What belongs to one script: its picture, and how much of the input it has consumed.
#[derive(Debug, Default)]
pub struct ScriptIo {
    /// What it has painted.
    pub canvas: Canvas,
    pub(crate) cursor: InputCursor,
    /// Made at its first GL call.
    pub(crate) gl: Option<Box<Gl>>,
}

/// What of a [`ScriptIo`] lasts from frame to frame. Every later release must read it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedIo {
    #[serde(default, skip_serializing_if = "is_default")]
    images: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gl: Option<Box<SavedGl>>,
}

impl ScriptIo {
    /// Its images and its GL objects.
    pub fn save(&self) -> SavedIo {
        SavedIo {
            images: self.canvas.images().to_vec(),
            gl: self.gl.as_deref().map(SavedGl::of).map(Box::new),
        }
    }

    /// Gives edited shaders their new text, and a warning for each that the edit breaks.
    pub fn follow_reload(&mut self, reload: &Reload, script: &Program) -> Vec<Error> {
        self.gl.as_mut().map_or_else(Vec::new, |gl| gl.follow_reload(reload, script))
    }
}

impl SavedIo {
    pub(crate) fn restore(&self, cursor: InputCursor, limits: &Limits) -> Result<ScriptIo, Error> {
        let canvas = Canvas::restored(&self.images)?;
        let gl = self.gl.as_ref().map(|gl| gl.restore(limits.gpu_bytes, canvas.images().len()));
        Ok(ScriptIo { canvas, cursor, gl: gl.transpose()?.map(Box::new) })
    }
}
