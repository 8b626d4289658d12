//! Shaders and programs in a snapshot. They are saved as their text, and uniforms by their names.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::objects::{SavedObjects, require};
use crate::constants::{ShaderStage, TEXTURE_UNITS};
use crate::failure::Attempt;
use crate::objects::{Budget, Handle};
use crate::programs::{Executable, Program, Programs, Shader, charge_for_program};
use crate::shader::{self, AttributeLocations, UniformPlace};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedPrograms {
    shaders: SavedObjects<SavedShader>,
    programs: SavedObjects<SavedProgram>,
    in_use: Handle,
    /// The program in use, if it has been deleted.
    deleted: Option<Linking>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedShader {
    stage: ShaderStage,
    source: Option<String>,
    is_compiled: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedProgram {
    attached: [Option<(Handle, SavedShader)>; 2],
    /// The text that the program was last linked from or edited to, if that did not link.
    unlinked: Option<[String; 2]>,
    linked: Option<Linking>,
}

/// The saved form of an [`Executable`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Linking {
    sources: [String; 2],
    attributes: AttributeLocations,
    /// Each uniform's name and value, in order of location. The value is the bits of its columns,
    /// or a sampler's texture unit.
    uniforms: Vec<(String, Vec<[u32; 4]>)>,
}

impl SavedShader {
    fn of(shader: &Shader) -> Self {
        let Shader { stage, is_compiled, .. } = *shader;
        Self { stage, source: shader.source.as_ref().map(|source| source.0.clone()), is_compiled }
    }

    fn restore(&self, budget: &Budget) -> Attempt<Shader> {
        let charged =
            |source: &String| Attempt::Ok((source.clone(), Arc::new(budget.charge(source.len())?)));
        Ok(Shader {
            stage: self.stage,
            source: self.source.as_ref().map(charged).transpose()?,
            is_compiled: self.is_compiled,
        })
    }
}

impl Linking {
    fn of(Executable { linked, uniforms, .. }: &Executable) -> Self {
        let values = uniforms.locations.iter().map(|(name, place)| {
            let value = match *place {
                Some(UniformPlace::Slot(slot, basic)) => {
                    uniforms.slots[slot..][..basic.columns].to_vec()
                }
                Some(UniformPlace::Sampler(sampler)) => {
                    vec![[uniforms.units[sampler] as u32, 0, 0, 0]]
                }
                None => Vec::new(),
            };
            (name.clone(), value)
        });
        Self {
            sources: linked.sources.clone(),
            attributes: linked.attributes.clone(),
            uniforms: values.collect(),
        }
    }

    /// Links the program again, and restores its uniforms. Gives `None` in a build with no
    /// renderer, which links nothing and has no use for the program.
    fn restore(&self) -> Attempt<Option<Executable>> {
        let linked = shader::link(&self.sources[0], &self.sources[1], Some(&self.attributes));
        require(linked.is_ok() || !cfg!(feature = "shaders"), "a program no longer links")?;
        let Ok(linked) = linked else { return Ok(None) };
        let mut executable = Executable::new(Arc::new(linked));
        let uniforms = &mut executable.uniforms;
        for (name, value) in &self.uniforms {
            let place = executable.linked.uniforms.get(name).copied();
            match (place, value.as_slice()) {
                (Some(UniformPlace::Slot(slot, basic)), columns)
                    if columns.len() == basic.columns =>
                {
                    Arc::make_mut(&mut uniforms.slots)[slot..][..basic.columns]
                        .copy_from_slice(columns);
                }
                (Some(UniformPlace::Sampler(sampler)), &[[unit, ..]])
                    if (unit as usize) < TEXTURE_UNITS =>
                {
                    uniforms.units[sampler] = unit as usize;
                }
                (place, _) => require(place.is_none(), "a uniform has a value of another type")?,
            }
            uniforms.locations.push((name.clone(), place));
        }
        Ok(Some(executable))
    }
}

impl SavedProgram {
    fn of(program: &Program) -> Self {
        let linked = program.executable.as_ref().map(Linking::of);
        let sources = program.sources.as_ref().map(|sources| &sources.0);
        Self {
            attached: program.attached.each_ref().map(|copy| {
                copy.as_ref().map(|(handle, shader)| (*handle, SavedShader::of(shader)))
            }),
            unlinked: sources
                .filter(|&sources| linked.as_ref().is_none_or(|linked| linked.sources != *sources))
                .cloned(),
            linked,
        }
    }

    fn restore(&self, budget: &Budget) -> Attempt<Program> {
        let mut program = Program::default();
        for (place, (handle, shader)) in program
            .attached
            .iter_mut()
            .zip(&self.attached)
            .filter_map(|(place, saved)| Some((place, saved.as_ref()?)))
        {
            *place = Some((*handle, shader.restore(budget)?));
        }
        if let Some(sources) =
            self.unlinked.as_ref().or(self.linked.as_ref().map(|linked| &linked.sources))
        {
            program.sources = Some((sources.clone(), charge_for_program(budget, sources)?));
        }
        program.executable = self.linked.as_ref().map_or(Ok(None), Linking::restore)?;
        Ok(program)
    }
}

impl SavedPrograms {
    pub(super) fn of(programs: &Programs) -> Self {
        Self {
            shaders: programs.shaders.save(SavedShader::of),
            programs: programs.programs.save(SavedProgram::of),
            in_use: programs.in_use,
            deleted: programs.deleted.as_ref().map(Linking::of),
        }
    }

    pub(super) fn restore(&self, budget: &Budget) -> Attempt<Programs> {
        let deleted = self.deleted.as_ref().map_or(Ok(None), Linking::restore)?;
        let mut programs = Programs { in_use: self.in_use, deleted, ..Programs::default() };
        programs
            .shaders
            .restore(budget, &self.shaders, |shader| Ok((shader.restore(budget)?, 0)))?;
        programs
            .programs
            .restore(budget, &self.programs, |program| Ok((program.restore(budget)?, 0)))?;
        Ok(programs)
    }
}
