//! Linked shaders, and what GL's state machine needs to know of them.

#[cfg(feature = "shaders")]
mod translate;

use std::collections::{BTreeMap, HashMap};

#[cfg(feature = "shaders")]
pub(super) use translate::{check, link};

use super::constants::ShaderStage;

/// The most uniform slots in a program. A slot is 16 bytes, and holds a scalar, a vector or a
/// matrix's column. This many fill the largest uniform buffer that every device allows.
pub const MOST_UNIFORM_SLOTS: usize = 1024;
/// The most bytes in a shader's text.
pub(super) const LONGEST_SOURCE: usize = 256 << 10;
/// The most bytes in a shader's text once its macros are expanded.
const LONGEST_EXPANDED: usize = 256 << 10;

pub(super) type AttributeLocations = BTreeMap<String, u32>;

#[derive(Clone, Debug)]
pub(super) struct ShaderError {
    pub(super) stage: ShaderStage,
    /// The line in the script's own shader text, counted from 1.
    pub(super) line: Option<usize>,
    pub(super) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "shaders"), expect(dead_code, reason = "only a shader declares them"))]
pub(super) enum Scalar {
    Float,
    Int,
    Uint,
    Bool,
}

/// A scalar, a vector or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Basic {
    pub(super) scalar: Scalar,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Basic {
    pub(super) fn len(self) -> usize {
        self.rows * self.columns
    }

    pub(super) fn name(self) -> String {
        let (scalar, prefix) = match self.scalar {
            Scalar::Float => ("float", ""),
            Scalar::Int => ("int", "i"),
            Scalar::Uint => ("uint", "u"),
            Scalar::Bool => ("bool", "b"),
        };
        match (self.columns, self.rows) {
            (1, 1) => scalar.to_owned(),
            (1, rows) => format!("{prefix}vec{rows}"),
            (columns, rows) if columns == rows => format!("mat{rows}"),
            (columns, rows) => format!("mat{columns}x{rows}"),
        }
    }
}

/// Where a uniform's value is kept.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "shaders"), expect(dead_code, reason = "only a shader declares them"))]
pub(super) enum UniformPlace {
    /// In the uniform buffer, from this slot on, with one slot for each column.
    Slot(usize, Basic),
    /// In the sampler with this number.
    Sampler(usize),
}

/// A vertex and a fragment shader that fit together, ready for wgpu.
///
/// Both have the entry point `main`. Group 0 is one buffer of uniform slots. Group 1 has a texture
/// and then a sampler for each sampler. The picture is drawn with its bottom row first, as GL keeps
/// it, so a front face runs clockwise.
#[derive(Debug)]
pub struct Linked {
    /// The vertex stage, then the fragment stage.
    #[cfg(feature = "shaders")]
    pub modules: [naga::Module; 2],
    /// How many samplers the program has.
    pub samplers: usize,
    /// The vertex and fragment text that the program was linked from.
    pub(super) sources: [String; 2],
    pub(super) uniform_slots: usize,
    /// The place of each uniform by its full name, down to each element: `lights[2].color`.
    pub(super) uniforms: HashMap<String, UniformPlace>,
    pub(super) attributes: AttributeLocations,
    /// Every attribute location that the vertex shader reads. A matrix has one for each column.
    pub(super) attribute_locations: Vec<u32>,
    pub(super) has_flat_inputs: bool,
    pub(super) writes_color: bool,
}

/// How many draw calls translating `source` counts as, on top of the fixed cost of a compilation.
pub(super) fn cost(source: &str) -> usize {
    #[cfg(feature = "shaders")]
    let bytes = translate::expanded_length(source).unwrap_or(0).max(source.len());
    #[cfg(not(feature = "shaders"))]
    let bytes = source.len();
    bytes.min(LONGEST_EXPANDED) / 4
}

#[cfg(not(feature = "shaders"))]
pub(super) fn check(stage: ShaderStage, _: &str) -> Result<(), ShaderError> {
    Err(ShaderError {
        stage,
        line: None,
        message: "this game was built without a renderer".to_owned(),
    })
}

#[cfg(not(feature = "shaders"))]
pub(super) fn link(
    vertex: &str,
    _: &str,
    _: Option<&AttributeLocations>,
) -> Result<Linked, ShaderError> {
    check(ShaderStage::Vertex, vertex).map(|()| unreachable!("nothing compiles"))
}
