//! A program's uniform values, and the locations that a script knows them by.

use std::sync::Arc;

use crate::constants::TEXTURE_UNITS;
use crate::failure::{Attempt, Failure, up_to};
use crate::shader::{Basic, Linked, Scalar, UniformPlace};

/// What a `gl_uniform` function was given.
#[derive(Clone, Copy)]
pub(crate) enum Given<'a> {
    Int(i64),
    /// A vector, or a matrix column by column.
    Floats(&'a [f32]),
}

#[derive(Debug, Default)]
pub(crate) struct Uniforms {
    /// The contents of the uniform buffer. They are shared with recorded draws, and copied if they
    /// change while a draw holds them.
    pub(crate) slots: Arc<Vec<[u32; 4]>>,
    /// For each sampler, its texture unit.
    pub(crate) units: Vec<usize>,
    /// The uniforms that the script has looked up; a location is a position in this list. The place
    /// is `None` if an edit has removed the uniform.
    pub(crate) locations: Vec<(String, Option<UniformPlace>)>,
}

impl Uniforms {
    pub(crate) fn new(program: &Linked) -> Self {
        let slots = Arc::new(vec![[0; 4]; program.uniform_slots]);
        Self { slots, units: vec![0; program.samplers], locations: Vec::new() }
    }

    /// The uniforms for an edited `program`. Every location stays valid, and a uniform that still
    /// has its name and type keeps its value.
    pub(crate) fn carried_to(&self, program: &Linked) -> Self {
        let mut new = Self::new(program);
        for (name, old) in &self.locations {
            let place = program.uniforms.get(name).copied();
            match (*old, place) {
                (Some(UniformPlace::Sampler(from)), Some(UniformPlace::Sampler(to))) => {
                    new.units[to] = self.units[from]
                }
                (Some(UniformPlace::Slot(from, was)), Some(UniformPlace::Slot(to, is)))
                    if was == is =>
                {
                    Arc::make_mut(&mut new.slots)[to..][..is.columns]
                        .copy_from_slice(&self.slots[from..][..is.columns]);
                }
                _ => {}
            }
            new.locations.push((name.clone(), place));
        }
        new
    }

    /// The location of the uniform `name`, or -1 if there is none. An array's name stands for its
    /// first element.
    pub(crate) fn locate(&mut self, program: &Linked, name: &str) -> i64 {
        let first_element = format!("{name}[0]");
        let found = [name, &first_element]
            .into_iter()
            .find_map(|name| program.uniforms.get_key_value(name));
        let Some((name, &place)) = found else { return -1 };
        self.locations.iter().position(|known| known.0 == *name).unwrap_or_else(|| {
            self.locations.push((name.clone(), Some(place)));
            self.locations.len() - 1
        }) as i64
    }

    pub(crate) fn set(&mut self, location: i64, given: Given<'_>) -> Attempt<()> {
        let (name, place) = usize::try_from(location)
            .ok()
            .and_then(|location| self.locations.get(location))
            .ok_or_else(|| {
                let problem = format!("the program in use has no uniform at location {location}");
                Failure::operation(
                    problem,
                    "a location belongs to one program; call `gl_use_program` first",
                )
            })?;
        match (*place, given) {
            (None, _) => {}
            (Some(UniformPlace::Sampler(sampler)), Given::Int(unit)) => {
                self.units[sampler] = up_to(TEXTURE_UNITS - 1, unit, "the texture unit")?;
            }
            (Some(UniformPlace::Slot(slot, basic)), Given::Int(int))
                if basic.len() == 1 && basic.scalar != Scalar::Float =>
            {
                Arc::make_mut(&mut self.slots)[slot][0] =
                    if basic.scalar == Scalar::Bool { u32::from(int != 0) } else { int as u32 };
            }
            (Some(UniformPlace::Slot(slot, basic)), Given::Floats(floats))
                if takes_floats(basic, floats.len()) =>
            {
                let slots = &mut Arc::make_mut(&mut self.slots)[slot..];
                for (at, &float) in floats.iter().enumerate() {
                    let word = if basic.scalar == Scalar::Bool {
                        u32::from(float != 0.0)
                    } else {
                        float.to_bits()
                    };
                    slots[at / basic.rows][at % basic.rows] = word;
                }
            }
            (Some(place), _) => {
                let declared = if let UniformPlace::Slot(_, basic) = place {
                    basic.name()
                } else {
                    "sampler2D".to_owned()
                };
                let help = match &*declared {
                    "float" => "use `gl_uniform1f`",
                    "vec2" | "bvec2" => "use `gl_uniform2f`",
                    "vec3" | "bvec3" => "use `gl_uniform3f`",
                    "vec4" | "bvec4" | "mat2" => "use `gl_uniform4f`",
                    "mat4" => "use `gl_uniform_matrix4f`",
                    "int" | "uint" | "bool" | "sampler2D" => "use `gl_uniform1i`",
                    _ => {
                        "no function sets that type; declare a `vec` or a `mat4`, and convert it in the shader"
                    }
                };
                return Err(Failure::operation(
                    format!("`{name}` is declared as {declared}"),
                    help,
                ));
            }
        }
        Ok(())
    }
}

fn takes_floats(basic: Basic, count: usize) -> bool {
    basic.len() == count && matches!(basic.scalar, Scalar::Float | Scalar::Bool)
}
