//! Gives every uniform a slot, and every attribute and varying a location, the same in both stages.

use std::collections::HashMap;

use super::interface::{Storage, Variable};
use super::problem::{Checked, problem};
use super::stage::ParsedStage;
use crate::constants::{ATTRIBUTES, ShaderStage, TEXTURE_UNITS};
use crate::shader::{
    AttributeLocations, Basic, MOST_UNIFORM_SLOTS, Scalar, ShaderError, UniformPlace,
};

/// The varying vectors that GL ES and wgpu both promise, less one for `gl_PointCoord`.
const MOST_VARYINGS: usize = 14;

/// One location's worth of an attribute or a varying: a scalar, a vector or a matrix's column.
pub(super) struct Part {
    pub(super) variable: String,
    /// The way to the part within the variable, such as `[1]` for a matrix's second column.
    pub(super) path: String,
    pub(super) basic: Basic,
    pub(super) location: u32,
    pub(super) is_flat: bool,
}

/// Where a program's uniforms, attributes and varyings are.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) slots: usize,
    pub(super) samplers: usize,
    pub(super) uniforms: HashMap<String, UniformPlace>,
    pub(super) attributes: AttributeLocations,
    pub(super) attribute_parts: Vec<Part>,
    pub(super) varyings: Vec<Part>,
    pub(super) has_point_coord: bool,
}

/// Splits a variable into parts, with locations that count up from `first_location`.
fn parts(variable: &Variable, first_location: u32) -> Checked<Vec<Part>> {
    let mut parts = Vec::new();
    for (path, basic) in variable.ty.leaves() {
        let Some(basic) = basic.filter(|basic| basic.scalar != Scalar::Bool) else {
            return problem(
                variable.at,
                format!("`{}` cannot pass between stages; only numbers can", variable.name),
            );
        };
        for column in 0..basic.columns {
            parts.push(Part {
                variable: variable.name.clone(),
                path: if basic.columns > 1 { format!("{path}[{column}]") } else { path.clone() },
                basic: Basic { columns: 1, ..basic },
                location: first_location.saturating_add(parts.len() as u32),
                is_flat: variable.is_flat || basic.scalar != Scalar::Float,
            });
        }
    }
    Ok(parts)
}

impl Layout {
    /// Lays out `units`, which is one shader by itself, or a vertex shader and then a fragment
    /// shader. `earlier` holds the attribute locations to keep where possible.
    pub(super) fn new(
        units: &[&ParsedStage],
        earlier: Option<&AttributeLocations>,
    ) -> Result<Self, ShaderError> {
        // The first slot is the renderer's: see `Draw::frame_slot`.
        let mut layout = Self { slots: 1, ..Self::default() };
        let before =
            |unit: &ParsedStage| units.first().copied().filter(|first| first.stage != unit.stage);
        for unit in units {
            let added = layout.add_uniforms(unit, before(unit)).and_then(|()| match unit.stage {
                ShaderStage::Vertex => layout.add_attributes(unit, earlier),
                ShaderStage::Fragment => layout.add_varyings(unit, before(unit)),
            });
            added.map_err(|problem| unit.blame(problem))?;
        }
        Ok(layout)
    }

    /// Places the uniforms of `unit`. A uniform that `vertex` also declares keeps the place that it
    /// has there.
    fn add_uniforms(&mut self, unit: &ParsedStage, vertex: Option<&ParsedStage>) -> Checked<()> {
        for Variable { name, ty, at, .. } in unit.interface.with(Storage::Uniform) {
            match vertex
                .and_then(|vertex| vertex.interface.find(name))
                .filter(|other| other.storage == Storage::Uniform)
            {
                Some(other) if other.ty == *ty => continue,
                Some(_) => {
                    return problem(
                        *at,
                        format!("the uniform `{name}` has another type in the vertex shader"),
                    );
                }
                None => {}
            }
            for (path, basic) in ty.leaves() {
                let place = basic.map_or(UniformPlace::Sampler(self.samplers), |basic| {
                    UniformPlace::Slot(self.slots, basic)
                });
                self.slots += basic.map_or(0, |basic| basic.columns);
                self.samplers += usize::from(basic.is_none());
                self.uniforms.insert(format!("{name}{path}"), place);
            }
            if self.slots > MOST_UNIFORM_SLOTS || self.samplers > TEXTURE_UNITS {
                let room = MOST_UNIFORM_SLOTS - 1;
                return problem(
                    *at,
                    format!(
                        "there is room for {room} uniform vectors and {TEXTURE_UNITS} samplers, and this is more"
                    ),
                );
            }
        }
        Ok(())
    }

    /// Gives each attribute a location. Attributes that declare one are placed first, then those
    /// that had one in `earlier`, then the rest.
    fn add_attributes(
        &mut self,
        unit: &ParsedStage,
        earlier: Option<&AttributeLocations>,
    ) -> Checked<()> {
        let remembered =
            |input: &Variable| earlier.and_then(|earlier| earlier.get(&input.name).copied());
        let mut inputs: Vec<_> = unit.interface.with(Storage::Input).collect();
        inputs.sort_by_key(|input| (input.location.is_none(), remembered(input).is_none()));
        for input in inputs {
            let wanted = parts(input, 0)?;
            if wanted.iter().any(|part| part.basic.scalar != Scalar::Float) {
                return problem(
                    input.at,
                    format!("the attribute `{}` must be made of floats", input.name),
                );
            }
            let is_free = |&first: &u32| {
                let range = first..first.saturating_add(wanted.len() as u32);
                range.end as usize <= ATTRIBUTES
                    && !self.attribute_parts.iter().any(|part| range.contains(&part.location))
            };
            let location = match input.location {
                Some(_) => input.location.filter(is_free),
                None => remembered(input).into_iter().chain(0..ATTRIBUTES as u32).find(is_free),
            };
            let Some(location) = location else {
                return problem(
                    input.at,
                    format!(
                        "`{}` needs a location of its own, from 0 to {}",
                        input.name,
                        ATTRIBUTES - 1
                    ),
                );
            };
            self.attributes.insert(input.name.clone(), location);
            self.attribute_parts.extend(parts(input, location)?);
        }
        // As in GL, an attribute that is never read needs no data.
        self.attribute_parts.retain(|part| unit.interface.mentioned.contains(&part.variable));
        Ok(())
    }

    /// Gives a location to each input that a fragment shader mentions, and checks the input against
    /// the outputs of `vertex`.
    fn add_varyings(&mut self, unit: &ParsedStage, vertex: Option<&ParsedStage>) -> Checked<()> {
        self.has_point_coord = unit.interface.mentioned.contains("gl_PointCoord");
        for input in unit
            .interface
            .with(Storage::Input)
            .filter(|input| unit.interface.mentioned.contains(&input.name))
        {
            let (name, at) = (&input.name, input.at);
            match vertex.map(|vertex| {
                vertex.interface.find(name).filter(|output| output.storage == Storage::Output)
            }) {
                Some(None) => {
                    return problem(at, format!("the vertex shader has no `out` named `{name}`"));
                }
                Some(Some(output)) if output.ty != input.ty => {
                    return problem(at, format!("`{name}` has another type in the vertex shader"));
                }
                _ => self.varyings.extend(parts(input, self.varyings.len() as u32)?),
            }
            if self.varyings.len() > MOST_VARYINGS + usize::from(!self.has_point_coord) {
                return problem(
                    at,
                    format!(
                        "there is room for {} varying vectors, and this is more",
                        MOST_VARYINGS + 1
                    ),
                );
            }
        }
        Ok(())
    }
}
