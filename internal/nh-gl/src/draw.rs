//! A recorded draw: all that a renderer needs, as it was when the script made the call.

use std::ops::Range;
use std::sync::Arc;

use nh_canvas::ImageId;
use serde::{Deserialize, Serialize};

use crate::constants::{BlendFactor, Comparison, Faces, Filter, Wrap};
use crate::objects::Blob;
use crate::shader::Linked;

/// A rectangle in logical pixels, from the bottom left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Region {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

/// How vertices are joined into primitives. GL's fans and loops have been turned into lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Topology {
    /// wgpu's points are one pixel, so each is drawn as an instance of a strip of four vertices.
    Points,
    Lines,
    LineStrip,
    Triangles,
    TriangleStrip,
}

/// How an attribute is stored. Any other way has been converted to floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// This many floats, from one to four.
    Floats(u8),
    /// Four bytes, each read as a float from 0 to 1.
    Color,
}

/// One input of a vertex shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Attribute {
    pub location: u32,
    pub format: Format,
    pub offset: u32,
}

/// The attributes that come from one buffer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub struct BufferLayout {
    /// The bytes from one vertex to the next. Zero gives every vertex the same values.
    pub stride: u32,
    pub attributes: Vec<Attribute>,
}

/// What, besides the shaders, a pipeline is made from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub struct PipelineState {
    pub topology: Topology,
    pub buffers: Vec<BufferLayout>,
    /// The blend factors for the source and the destination, or `None` if blending is off.
    pub blend: Option<[BlendFactor; 2]>,
    pub writes_color: bool,
    pub depth_test: Comparison,
    pub writes_depth: bool,
    pub cull: Option<Faces>,
}

/// A linked program with the fixed state to draw it in. Draws that can share a pipeline share one
/// of these, so a renderer can cache by `id`, and let go when the last `Arc` is dropped.
#[derive(Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Pipeline {
    pub id: u64,
    pub program: Arc<Linked>,
    pub state: PipelineState,
}

/// How a texture is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Sampler {
    pub minify: Filter,
    pub magnify: Filter,
    pub wrap: [Wrap; 2],
}

/// Which vertices are drawn: a range of them, or those that a range of indices names. Every one of
/// them lies within each of the draw's buffers.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Elements {
    InOrder(Range<u32>),
    Indexed(Arc<Blob>, Range<u32>),
}

/// One draw, or one clear.
#[derive(Clone, Debug)]
pub struct Draw {
    /// The shaders and fixed state.
    pub pipeline: Arc<Pipeline>,
    /// For each of the pipeline's layouts, the data and the byte at which it starts.
    pub buffers: Vec<(Arc<Blob>, u32)>,
    /// The vertices to draw.
    pub elements: Elements,
    /// The program's uniform slots. The first is left for [`Draw::frame_slot`].
    pub uniforms: Arc<Vec<[u32; 4]>>,
    /// The texture for each of the program's samplers. A texture with no image reads as opaque
    /// black.
    pub textures: Vec<(Option<ImageId>, Sampler)>,
    /// Where the draw lands. `None` is the whole picture.
    pub viewport: Option<Region>,
    /// The rectangle outside which nothing is drawn. `None` is the whole picture.
    pub scissor: Option<Region>,
}

impl Draw {
    /// The first uniform slot, given the scale factor and the viewport's size in physical pixels.
    ///
    /// It holds four floats: the scale factor, 1 if points are being drawn and otherwise 0, and the
    /// width and height of a logical pixel as fractions of the viewport.
    pub fn frame_slot(&self, scale: f32, viewport: glam::Vec2) -> [u32; 4] {
        let is_points = self.pipeline.state.topology == Topology::Points;
        [scale, u8::from(is_points).into(), scale / viewport.x, scale / viewport.y]
            .map(f32::to_bits)
    }
}

/// A canvas that holds GL draws beneath its marks.
pub type Canvas = nh_canvas::Canvas<Draw>;
