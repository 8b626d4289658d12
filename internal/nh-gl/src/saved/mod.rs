//! A script's GL context in a snapshot. Every object comes back under its handle, shaders are
//! compiled again, and all is checked as a script's calls would be.
//!
//! **Every later release must read what these types have written.**

mod buffers;
mod objects;
mod programs;

use nh_core::Error;
use nh_core::raw::saving::damaged;
use serde::{Deserialize, Serialize};

use self::buffers::SavedBuffers;
use self::objects::{SavedObjects, require};
use self::programs::SavedPrograms;
use super::constants::{BlendFactor, Capability, Comparison, ErrorCode, Faces, TEXTURE_UNITS};
use super::context::{Gl, region};
use super::draw::Region;
use super::failure::{Attempt, Failure, up_to};
use super::objects::Handle;
use super::textures::Texture;

/// A [`Gl`] as it was at one moment.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedGl {
    error: Option<ErrorCode>,
    clear_color: [f32; 4],
    viewport: Option<Region>,
    scissor: Option<Region>,
    blend: [BlendFactor; 2],
    depth_test: Comparison,
    writes_depth: bool,
    cull: Faces,
    enabled: Vec<Capability>,
    textures: SavedObjects<Texture>,
    units: [Handle; TEXTURE_UNITS],
    active_unit: i64,
    buffers: SavedBuffers,
    programs: SavedPrograms,
}

impl SavedGl {
    /// Saves a context.
    pub fn of(gl: &Gl) -> Self {
        let Gl {
            error, clear_color, viewport, scissor, blend, depth_test, writes_depth, cull, ..
        } = *gl;
        Self {
            error,
            clear_color,
            viewport,
            scissor,
            blend,
            depth_test,
            writes_depth,
            cull,
            enabled: gl.enabled.clone(),
            textures: gl.textures.textures.save(|&texture| texture),
            units: gl.textures.units,
            active_unit: gl.textures.active as i64,
            buffers: SavedBuffers::of(&gl.buffers),
            programs: SavedPrograms::of(&gl.programs),
        }
    }

    /// Builds the context again, within a budget of `gpu_bytes`. `images` is how many images the
    /// canvas of its script knows.
    pub fn restore(&self, gpu_bytes: usize, images: usize) -> Result<Gl, Error> {
        self.checked(gpu_bytes, images).map_err(|failure| match failure {
            Failure::Fatal(error) => error,
            Failure::Misuse { problem, .. } => damaged(format!("in its GL objects, {problem}")),
        })
    }

    fn checked(&self, gpu_bytes: usize, images: usize) -> Attempt<Gl> {
        let checked = |area: Option<Region>| {
            area.map_or(Ok(None), |area| {
                region(area.x.into(), area.y.into(), area.width.into(), area.height.into())
            })
        };
        let mut gl = Gl::default();
        gl.budget.limit = gpu_bytes;
        (gl.error, gl.clear_color, gl.blend) = (self.error, self.clear_color, self.blend);
        (gl.depth_test, gl.writes_depth, gl.cull) = (self.depth_test, self.writes_depth, self.cull);
        (gl.viewport, gl.scissor) = (checked(self.viewport)?, checked(self.scissor)?);
        self.enabled.iter().try_for_each(|&capability| gl.enable(capability as i64, true))?;
        gl.textures.textures.restore(&gl.budget, &self.textures, |&texture| {
            require(texture.image.is_none_or(|image| image.0 < images), "a texture has no image")
                .map(|()| (texture, 0))
        })?;
        gl.textures.units = self.units;
        gl.textures.active = up_to(TEXTURE_UNITS - 1, self.active_unit, "the texture unit")?;
        gl.buffers = self.buffers.restore(&gl.budget)?;
        gl.programs = self.programs.restore(&gl.budget)?;
        Ok(gl)
    }
}
