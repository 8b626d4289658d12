//! One script's GL context: the fixed state, and the calls that draw.

use std::sync::{Arc, LazyLock};

use nh_core::{Error, Program, Reload};

use crate::assembly::{Vertices, assemble};
use crate::buffers::Buffers;
use crate::constants::{
    BlendFactor, COLOR_BIT, Capability, Comparison, DEPTH_BIT, DataType, ErrorCode, Faces,
    STENCIL_BIT,
};
use crate::draw::{Canvas, Draw, Elements, PipelineState, Region, Topology};
use crate::failure::{Attempt, Failure, up_to};
use crate::objects::Budget;
use crate::programs::{Executable, Programs};
use crate::shader::{self, Linked};
use crate::textures::Textures;
use crate::uniforms::Given;

/// A GL draw counts as this many draw calls, and one more for each [`VERTICES_PER_CALL`] vertices
/// and each [`SLOTS_PER_CALL`] uniform slots.
const DRAW_COST: usize = 8;
const VERTICES_PER_CALL: usize = 64;
const SLOTS_PER_CALL: usize = 8;
const MOST_VERTICES: usize = 1 << 23;

/// One script's GL context: its objects and its state.
#[derive(Debug)]
pub struct Gl {
    pub(crate) budget: Budget,
    pub(crate) buffers: Buffers,
    pub(crate) programs: Programs,
    pub(crate) textures: Textures,
    /// The first error since `gl_get_error` was last called.
    pub(crate) error: Option<ErrorCode>,
    pub(crate) clear_color: [f32; 4],
    pub(crate) viewport: Option<Region>,
    pub(crate) scissor: Option<Region>,
    /// The blend factors for the source and the destination.
    pub(crate) blend: [BlendFactor; 2],
    pub(crate) depth_test: Comparison,
    pub(crate) writes_depth: bool,
    pub(crate) cull: Faces,
    pub(crate) enabled: Vec<Capability>,
    /// This context's own copy of the [`CLEAR`] program, made at its first clear.
    clearer: Option<Executable>,
}

impl Default for Gl {
    fn default() -> Self {
        Self {
            budget: Budget::default(),
            buffers: Buffers::default(),
            programs: Programs::default(),
            textures: Textures::default(),
            error: None,
            clear_color: [0.0; 4],
            viewport: None,
            scissor: None,
            blend: [BlendFactor::One, BlendFactor::Zero],
            depth_test: Comparison::Less,
            writes_depth: true,
            cull: Faces::Back,
            enabled: Vec::new(),
            clearer: None,
        }
    }
}

/// The program that clears. wgpu clears only whole textures, so a clear is a draw of one large
/// triangle. `None` in a build that cannot translate shaders.
static CLEAR: LazyLock<Option<Arc<Linked>>> = LazyLock::new(|| {
    let vertex = "#version 300 es
        void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 1.0, 1.0); }";
    let fragment = "#version 300 es
        uniform vec4 color; out vec4 result; void main() { result = color; }";
    shader::link(vertex, fragment, None).ok().map(Arc::new)
});

/// Checks the rectangle of a viewport or a scissor. A negative size is an error; numbers too large
/// for 32 bits are clamped.
pub(crate) fn region(x: i64, y: i64, width: i64, height: i64) -> Attempt<Option<Region>> {
    let side = |side, what| {
        up_to(i64::MAX as usize, side, what).map(|side| side.min(i32::MAX as usize) as u32)
    };
    let [x, y] = [x, y].map(|at| at.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
    Ok(Some(Region { x, y, width: side(width, "the width")?, height: side(height, "the height")? }))
}

impl Gl {
    /// The bytes that the context's objects take up.
    pub fn bytes_in_use(&self) -> usize {
        self.budget.in_use()
    }

    /// Applies a reload's string edits to the shaders. Gives a warning for each program that then
    /// fails to link.
    pub fn follow_reload(&mut self, reload: &Reload, script: &Program) -> Vec<Error> {
        let complaints = self.programs.apply_edits(nh_core::raw::text::edited_strings(reload));
        complaints.into_iter().map(|complaint| complaint.into_warning(script)).collect()
    }

    pub(crate) fn enable(&mut self, capability: i64, is_enabled: bool) -> Attempt<()> {
        let capability = capability.try_into()?;
        self.enabled.retain(|&other| other != capability);
        self.enabled.extend(is_enabled.then_some(capability));
        Ok(())
    }

    fn has(&self, capability: Capability) -> bool {
        self.enabled.contains(&capability)
    }

    fn active_scissor(&self) -> Option<Region> {
        self.scissor.filter(|_| self.has(Capability::ScissorTest))
    }

    pub(crate) fn clear(&mut self, canvas: &mut Canvas, mask: i64) -> Attempt<()> {
        if mask & !(COLOR_BIT | DEPTH_BIT | STENCIL_BIT) != 0 {
            return Err(Failure::value(
                format!("{mask} is not a set of buffer bits"),
                "add `GL_COLOR_BUFFER_BIT` and `GL_DEPTH_BUFFER_BIT`",
            ));
        }
        let state = PipelineState {
            topology: Topology::Triangles,
            buffers: Vec::new(),
            blend: None,
            writes_color: mask & COLOR_BIT != 0,
            depth_test: Comparison::Always,
            writes_depth: mask & DEPTH_BIT != 0 && self.writes_depth,
            cull: None,
        };
        let (scissor, Some(program)) = (self.active_scissor(), &*CLEAR) else { return Ok(()) };
        let clearer = self.clearer.get_or_insert_with(|| Executable::new(program.clone()));
        let location = clearer.uniforms.locate(program, "color");
        clearer.uniforms.set(location, Given::Floats(&self.clear_color))?;
        let draw = Draw {
            pipeline: clearer.pipeline(&self.budget, canvas, state)?,
            buffers: Vec::new(),
            elements: Elements::InOrder(0..3),
            uniforms: clearer.uniforms.slots.clone(),
            textures: Vec::new(),
            viewport: None,
            scissor,
        };
        let size = scissor.map_or(canvas.size(), |scissor| {
            glam::vec2(scissor.width as f32, scissor.height as f32)
        });
        Ok(canvas.record(draw, DRAW_COST + canvas.cost(size))?)
    }

    pub(crate) fn draw_arrays(
        &mut self,
        canvas: &mut Canvas,
        mode: i64,
        first: i64,
        count: i64,
    ) -> Attempt<()> {
        let (first, count) = (
            up_to(i32::MAX as usize, first, "the first vertex")?,
            up_to(MOST_VERTICES, count, "the count")?,
        );
        self.draw(canvas, mode, &Vertices::InOrder(first as u32..(first + count) as u32), count)
    }

    /// Draws the vertices that the element buffer names. That buffer holds one index in each word,
    /// whatever `index_type` is. The type only says what `offset` counts in, and which index
    /// restarts a primitive.
    pub(crate) fn draw_elements(
        &mut self,
        canvas: &mut Canvas,
        mode: i64,
        count: i64,
        index_type: i64,
        offset: i64,
    ) -> Attempt<()> {
        let bytes = match index_type.try_into() {
            Ok(
                found @ (DataType::UnsignedByte | DataType::UnsignedShort | DataType::UnsignedInt),
            ) => found.bytes(),
            _ => {
                return Err(Failure::not_one_of(
                    index_type,
                    "an index type",
                    &["GL_UNSIGNED_BYTE", "GL_UNSIGNED_SHORT", "GL_UNSIGNED_INT"],
                ));
            }
        };
        let (count, offset) = (
            up_to(MOST_VERTICES, count, "the count")?,
            up_to(i32::MAX as usize, offset, "the offset")?,
        );
        let indices =
            self.buffers.contents(&self.buffers.array().elements).cloned().ok_or_else(|| {
                Failure::operation(
                    "there are no indices",
                    "bind a buffer to `GL_ELEMENT_ARRAY_BUFFER`, and upload to it",
                )
            })?;
        let range = offset / bytes..offset / bytes + count;
        if !offset.is_multiple_of(bytes) || range.end > indices.words.len() {
            let problem = format!(
                "{count} indices from byte {offset} do not fit a buffer of {}",
                indices.words.len()
            );
            return Err(Failure::operation(problem, "the offset counts bytes of the index type"));
        }
        self.draw(
            canvas,
            mode,
            &Vertices::Indexed(&indices, range, u32::MAX >> (32 - 8 * bytes)),
            count,
        )
    }

    /// Records a draw of `count` vertices, with the program in use and the present state.
    fn draw(
        &mut self,
        canvas: &mut Canvas,
        mode: i64,
        vertices: &Vertices<'_>,
        count: usize,
    ) -> Attempt<()> {
        let mode = mode.try_into()?;
        let (tests_depth, scissor) = (self.has(Capability::DepthTest), self.active_scissor());
        let (blend, cull) = (
            self.has(Capability::Blend).then_some(self.blend),
            self.has(Capability::CullFace).then_some(self.cull),
        );
        let program = self.programs.current()?;
        // Counted first, because even a draw that is refused has read its indices.
        canvas.count(count / VERTICES_PER_CALL)?;
        let allocated = self.budget.in_use();
        let Some(assembly) =
            assemble(&self.budget, &self.buffers, &program.linked, mode, vertices)?
        else {
            return Ok(());
        };
        let converted_words = self.budget.in_use().saturating_sub(allocated) / 4;

        let state = PipelineState {
            topology: assembly.topology,
            buffers: assembly.layouts,
            blend,
            writes_color: program.linked.writes_color,
            depth_test: if tests_depth { self.depth_test } else { Comparison::Always },
            writes_depth: tests_depth && self.writes_depth,
            cull: cull.filter(|_| {
                matches!(assembly.topology, Topology::Triangles | Topology::TriangleStrip)
            }),
        };
        let textures = program.uniforms.units.iter().map(|&unit| self.textures.on_unit(unit));
        let draw = Draw {
            textures: textures.map(|texture| (texture.image, texture.sampler)).collect(),
            pipeline: program.pipeline(&self.budget, canvas, state)?,
            buffers: assembly.buffers,
            elements: assembly.elements,
            uniforms: program.uniforms.slots.clone(),
            viewport: self.viewport,
            scissor,
        };
        let cost = DRAW_COST
            + draw.uniforms.len() / SLOTS_PER_CALL
            + converted_words / (4 * VERTICES_PER_CALL);
        Ok(canvas.record(draw, cost)?)
    }
}
