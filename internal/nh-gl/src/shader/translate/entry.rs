//! The code around the shader's own: the real interface, and the `main` that joins the two.

use super::interface::Storage;
use super::layout::Part;
use super::problem::{Checked, problem};
use super::types::Type;
use super::writer::{Meaning, PREFIX, Writer, put};
use crate::constants::ShaderStage;
use crate::shader::{Basic, Scalar, UniformPlace};

/// What one of GL's own variables is written as.
pub(super) fn built_in_variable(stage: ShaderStage, name: &str) -> Option<&'static str> {
    Some(match (stage, name) {
        (ShaderStage::Vertex, "gl_Position") => "position",
        (ShaderStage::Vertex, "gl_PointSize") => "point_size",
        (ShaderStage::Vertex, "gl_VertexID") => "vertex_id",
        (ShaderStage::Vertex, "gl_InstanceID") => "0",
        (ShaderStage::Fragment, "gl_FragCoord") => "frag_coord",
        (ShaderStage::Fragment, "gl_PointCoord") => "point_coord",
        (ShaderStage::Fragment, "gl_FragColor") => "frag_color",
        (ShaderStage::Fragment, "gl_FrontFacing") => "gl_FrontFacing",
        (ShaderStage::Fragment, "gl_FragDepth") => "gl_FragDepth",
        _ => return None,
    })
}

/// An expression that reads a uniform from the slots. `slot` is an expression for its first slot.
fn load(basic: Basic, slot: &str) -> String {
    let column = |column: usize| {
        let (words, vector) = (
            format!("slots[{slot} + {column}].{}", &"xyzw"[..basic.rows]),
            Basic { columns: 1, ..basic },
        );
        match basic.scalar {
            Scalar::Float => format!("uintBitsToFloat({words})"),
            Scalar::Int | Scalar::Uint | Scalar::Bool => format!("{}({words})", vector.name()),
        }
    };
    format!("{}({})", basic.name(), (0..basic.columns).map(column).collect::<Vec<_>>().join(", "))
}

impl<'a> Writer<'a> {
    /// Writes what comes before the shader's own code: the uniform buffer, the real inputs and
    /// outputs, and the globals that stand for GL's own variables.
    pub(super) fn preamble(&mut self) {
        let layout = self.layout;
        put!(
            self,
            "#version 450\nlayout(std140, set = 0, binding = 0) uniform Slots {{ uvec4 slots[{}]; }};\n",
            layout.slots
        );
        put!(self, "uint passes;\n");
        let is_vertex = self.unit.stage == ShaderStage::Vertex;
        let direction = if is_vertex { "out" } else { "in" };
        for Part { basic, location, is_flat, .. } in &layout.varyings {
            let flat = if *is_flat { "flat " } else { "" };
            put!(
                self,
                "layout(location = {location}) {flat}{direction} {} varying_{location};\n",
                basic.name()
            );
        }
        if layout.has_point_coord {
            put!(
                self,
                "layout(location = {}) {direction} vec2 point_coord;\n",
                layout.varyings.len()
            );
        }
        if is_vertex {
            put!(self, "vec4 position; float point_size; int vertex_id;\n");
            for Part { basic, location, .. } in &layout.attribute_parts {
                put!(
                    self,
                    "layout(location = {location}) in {} attribute_{location};\n",
                    basic.name()
                );
            }
        } else {
            put!(
                self,
                "vec4 frag_coord; vec4 frag_color;\nlayout(location = 0) out vec4 picture;\n"
            );
        }
    }

    /// Declares the uniform `name` if it is of a kind that is not copied into a global, and gives
    /// `true` if so. Those kinds are samplers, and arrays of which an invocation may need only one
    /// element.
    pub(super) fn declare_special_uniform(&mut self, name: &'a str) -> bool {
        let Some(uniform) = self.unit.interface.find(name) else { return false };
        let places: Vec<_> = uniform
            .ty
            .leaves()
            .iter()
            .map(|(path, _)| self.layout.uniforms[&format!("{name}{path}")])
            .collect();
        let meaning = match (&uniform.ty, places[0]) {
            (_, UniformPlace::Sampler(first)) => {
                for number in first..first + places.len() {
                    put!(
                        self,
                        "layout(set = 1, binding = {}) uniform texture2D texture_{number};\n",
                        2 * number
                    );
                    put!(
                        self,
                        "layout(set = 1, binding = {}) uniform sampler sampler_{number};\n",
                        2 * number + 1
                    );
                }
                Meaning::Sampler
            }
            (Type::Array(element, len), UniformPlace::Slot(first, basic))
                if matches!(**element, Type::Basic(_)) =>
            {
                let slot = format!("{first} + {} * clamp(at, 0, {})", basic.columns, len - 1);
                put!(
                    self,
                    "{} element_{PREFIX}{name}(int at) {{ return {}; }}\n",
                    basic.name(),
                    load(basic, &slot)
                );
                Meaning::UniformArray(*len)
            }
            _ => return false,
        };
        self.names.push((name, meaning));
        true
    }

    /// Writes the real `main`. It fills the globals from the uniforms, the inputs and their
    /// initialisers, calls the shader's own `main`, and copies out the results.
    pub(super) fn entry_point(&mut self) -> Checked<()> {
        let (interface, layout, is_vertex) =
            (&self.unit.interface, self.layout, self.unit.stage == ShaderStage::Vertex);
        self.mark(None);
        // See `Draw::frame_slot`.
        put!(self, "void main() {{\nvec4 frame = uintBitsToFloat(slots[0]);\n");
        for uniform in interface
            .with(Storage::Uniform)
            .filter(|uniform| interface.mentioned.contains(&uniform.name))
        {
            let is_copied = self.meaning(&uniform.name) == Some(Meaning::ReadOnly);
            for (path, _) in uniform.ty.leaves().into_iter().filter(|_| is_copied) {
                if let UniformPlace::Slot(slot, basic) =
                    layout.uniforms[&format!("{}{path}", uniform.name)]
                {
                    put!(
                        self,
                        "{PREFIX}{}{path} = {};\n",
                        uniform.name,
                        load(basic, &slot.to_string())
                    );
                }
            }
        }
        let (inputs, kind) = if is_vertex {
            (&layout.attribute_parts, "attribute")
        } else {
            (&layout.varyings, "varying")
        };
        for Part { variable, path, location, .. } in inputs {
            put!(self, "{PREFIX}{variable}{path} = {kind}_{location};\n");
        }
        self.text += match is_vertex {
            true => {
                "point_size = 1.0; vertex_id = int(frame.y > 0.0 ? gl_InstanceIndex : gl_VertexIndex);\n"
            }
            false => "frag_coord = vec4(gl_FragCoord.xy / frame.x, gl_FragCoord.zw);\n",
        };
        for (name, value) in std::mem::take(&mut self.deferred) {
            self.mark(super::problem::position(value));
            self.between(&format!("{PREFIX}{name} = "), Some(value), ";\n")?;
        }
        self.mark(None);
        put!(self, "{PREFIX}main();\n");
        if is_vertex {
            self.vertex_outputs()
        } else {
            self.fragment_output()?
        }
        self.between("}", None, "\n")
    }

    fn vertex_outputs(&mut self) {
        for Part { variable, path, location, .. } in &self.layout.varyings {
            put!(self, "varying_{location} = {PREFIX}{variable}{path};\n");
        }
        // A point is a square of four vertices. Then y and depth go from GL's ranges to wgpu's.
        self.text += "vec2 corner = vec2(float(uint(gl_VertexIndex) & 1u), float(uint(gl_VertexIndex) >> 1u));
            if (frame.y > 0.0) { position.xy += (corner * 2.0 - 1.0) * clamp(point_size, 1.0, 255.0) * frame.zw * position.w; }
            gl_Position = vec4(position.x, -position.y, (position.z + position.w) * 0.5, position.w);\n";
        if self.layout.has_point_coord {
            put!(self, "point_coord = vec2(corner.x, 1.0 - corner.y);\n");
        }
    }

    fn fragment_output(&mut self) -> Checked<()> {
        let Some(output) = self.unit.interface.color_output() else { return Ok(()) };
        let name = built_in_variable(ShaderStage::Fragment, &output.name)
            .map_or(format!("{PREFIX}{}", output.name), str::to_owned);
        match output.ty.leaves().first() {
            Some((path, Some(Basic { scalar: Scalar::Float, rows, columns: 1 }))) => {
                put!(
                    self,
                    "picture = vec4({name}{path}{});\n",
                    [", 0.0, 0.0, 1.0", ", 0.0, 1.0", ", 1.0", ""][rows - 1]
                );
                Ok(())
            }
            _ => problem(output.at, format!("the output `{}` must be a `vec4`", output.name)),
        }
    }
}
