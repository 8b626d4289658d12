//! Shader and program objects, and what a reload does to them.
//!
//! A script usually compiles its shaders once, so after a reload nothing would compile their new
//! text. Instead, shaders and programs keep their source. Each string that a reload changed is
//! replaced in that source, and the programs affected are linked again under the same handles,
//! keeping their locations and uniform values.

use std::collections::HashMap;
use std::sync::Arc;

use nh_core::Error;

use crate::constants::ShaderStage;
use crate::draw::{Canvas, Pipeline, PipelineState};
use crate::failure::{Attempt, Failure};
use crate::objects::{Budget, Charge, Handle, Objects, unique_id};
use crate::shader::{self, AttributeLocations, Linked, ShaderError};
use crate::uniforms::{Given, Uniforms};

/// Compiling a shader or a pipeline takes milliseconds, so it counts as this many draw calls.
const COMPILE_COST: usize = 500;
/// The bytes that a compiled program is taken to hold in the driver.
const PROGRAM_BYTES: usize = 128 << 10;
/// The bytes that a pipeline is taken to hold in the driver.
const PIPELINE_BYTES: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Shader {
    pub(crate) stage: ShaderStage,
    pub(crate) source: Option<(String, Arc<Charge>)>,
    pub(crate) is_compiled: bool,
}

/// A shader's problem, with the text that its line number is in.
pub(crate) struct Complaint {
    error: ShaderError,
    source: String,
}

impl Complaint {
    /// Words the complaint as a warning. The warning points into the script's own string, if the
    /// shader's line can be found there.
    pub(crate) fn into_warning(self, script: &nh_core::Program) -> Error {
        let ShaderError { stage, line, message } = self.error;
        let stage = if stage == ShaderStage::Vertex { "vertex" } else { "fragment" };
        let Some(line) = line else {
            return Error::warning(format!("the {stage} shader cannot be used: {message}"));
        };
        let text = self.source.lines().nth(line - 1).unwrap_or_default().trim();
        let warning = Error::warning(format!("line {line} of the {stage} shader: {message}"));
        nh_core::raw::text::point_into_string(
            warning.with_help(format!("look at `{text}`")),
            script,
            &self.source,
            line,
        )
    }
}

/// A program that has linked.
#[derive(Debug)]
pub(crate) struct Executable {
    pub(crate) linked: Arc<Linked>,
    pub(crate) uniforms: Uniforms,
    pipelines: HashMap<PipelineState, (Arc<Pipeline>, Charge)>,
}

impl Executable {
    pub(crate) fn new(linked: Arc<Linked>) -> Self {
        Self { uniforms: Uniforms::new(&linked), linked, pipelines: HashMap::new() }
    }

    /// The pipeline for this program with `state`. A new one is charged to the budget, and counted
    /// as a compilation.
    pub(crate) fn pipeline(
        &mut self,
        budget: &Budget,
        canvas: &mut Canvas,
        state: PipelineState,
    ) -> Attempt<Arc<Pipeline>> {
        if let Some((pipeline, _)) = self.pipelines.get(&state) {
            return Ok(pipeline.clone());
        }
        canvas.count(COMPILE_COST)?;
        let pipeline = Arc::new(Pipeline {
            id: unique_id(),
            program: self.linked.clone(),
            state: state.clone(),
        });
        self.pipelines.insert(state, (pipeline.clone(), budget.charge(PIPELINE_BYTES)?));
        Ok(pipeline)
    }
}

/// A program object, which may or may not have linked.
#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The attached shaders, indexed by [`slot`]. A deleted shader lives on in its copy here.
    pub(crate) attached: [Option<(Handle, Shader)>; 2],
    /// The text that the program was last linked from, or last edited to, whether or not that
    /// worked.
    pub(crate) sources: Option<([String; 2], Charge)>,
    /// The result of the last link that worked.
    pub(crate) executable: Option<Executable>,
}

pub(crate) fn charge_for_program(budget: &Budget, sources: &[String; 2]) -> Attempt<Charge> {
    budget.charge(PROGRAM_BYTES + 16 * (sources[0].len() + sources[1].len()))
}

/// Counts the translation of `sources` toward the limit of draw calls. Finding that cost is work
/// too, so a script that cannot pay it loses the rest of the frame's draw calls.
pub(crate) fn count_translation<'s>(
    canvas: &mut Canvas,
    sources: impl IntoIterator<Item = &'s str>,
) -> Result<(), Error> {
    canvas.count(COMPILE_COST)?;
    for source in sources {
        canvas.count(shader::cost(source)).inspect_err(|_| canvas.use_up())?;
    }
    Ok(())
}

/// The place of a stage in a pair of shaders: vertex first, then fragment.
fn slot(stage: ShaderStage) -> usize {
    usize::from(stage == ShaderStage::Fragment)
}

fn link(
    sources: &[String; 2],
    earlier: Option<&AttributeLocations>,
) -> Result<Arc<Linked>, Complaint> {
    shader::link(&sources[0], &sources[1], earlier)
        .map(Arc::new)
        .map_err(|error| Complaint { source: sources[slot(error.stage)].clone(), error })
}

#[derive(Debug)]
pub(crate) struct Programs {
    pub(crate) shaders: Objects<Shader>,
    pub(crate) programs: Objects<Program>,
    pub(crate) in_use: Handle,
    /// The program in use, if it has been deleted.
    pub(crate) deleted: Option<Executable>,
}

impl Default for Programs {
    fn default() -> Self {
        Self {
            shaders: Objects::new("shader"),
            programs: Objects::new("program"),
            in_use: Handle::NONE,
            deleted: None,
        }
    }
}

impl Programs {
    pub(crate) fn create_shader(&mut self, budget: &Budget, stage: i64) -> Attempt<i64> {
        let stage = stage.try_into()?;
        self.shaders.create(budget, 0, || Shader { stage, source: None, is_compiled: false })
    }

    pub(crate) fn create_program(&mut self, budget: &Budget) -> Attempt<i64> {
        self.programs.create(budget, 0, Program::default)
    }

    /// Gives a shader its source, and checks that. The outer error is a failure of the call, and
    /// the inner one a mistake in the shader.
    pub(crate) fn compile(
        &mut self,
        budget: &Budget,
        shader: i64,
        source: &str,
    ) -> Attempt<Result<(), Complaint>> {
        let shader = self.shaders.get_mut(Handle(shader))?;
        let charge = Arc::new(budget.charge(source.len())?);
        let checked = shader::check(shader.stage, source);
        (shader.source, shader.is_compiled) = (Some((source.to_owned(), charge)), checked.is_ok());
        Ok(checked.map_err(|error| Complaint { error, source: source.to_owned() }))
    }

    pub(crate) fn attach(&mut self, program: i64, handle: i64) -> Attempt<()> {
        let (program, shader) =
            (self.programs.get_mut(Handle(program))?, self.shaders.get(Handle(handle))?);
        let place = &mut program.attached[slot(shader.stage)];
        if place.is_some() {
            return Err(Failure::operation(
                "the program already has a shader of this type",
                "create a new program",
            ));
        }
        *place = Some((Handle(handle), shader.clone()));
        Ok(())
    }

    /// Deletes a shader, which lives on in the programs that it is attached to. Gives how many
    /// programs were looked through, for the caller to count as work.
    pub(crate) fn delete_shader(&mut self, handle: Handle) -> usize {
        let Some(shader) = self.shaders.delete(handle) else { return 0 };
        let copies = self.programs.iter_mut().flat_map(|program| &mut program.attached).flatten();
        copies.filter(|copy| copy.0 == handle).for_each(|copy| copy.1 = shader.clone());
        self.programs.len()
    }

    /// Deletes a program. As in GL, the program in use lasts until another is used.
    pub(crate) fn delete_program(&mut self, handle: Handle) -> Attempt<()> {
        if let Some(program) = self.programs.delete(handle).filter(|_| handle == self.in_use) {
            self.deleted = program.executable;
        }
        Ok(())
    }

    pub(crate) fn attached_sources(&self, program: i64) -> impl Iterator<Item = &str> {
        let attached = self
            .programs
            .get(Handle(program))
            .into_iter()
            .flat_map(|program| &program.attached)
            .flatten();
        attached
            .flat_map(|(handle, copy)| &self.shaders.get(*handle).unwrap_or(copy).source)
            .map(|source| source.0.as_str())
    }

    /// Links a program's attached shaders. The outer error is a failure of the call, and the inner
    /// one a mistake in the shaders, after which the program keeps any code that it had.
    pub(crate) fn link(&mut self, budget: &Budget, program: i64) -> Attempt<Result<(), Complaint>> {
        let program = self.programs.get_mut(Handle(program))?;
        let shaders = program.attached.each_ref().map(|attached| {
            attached.as_ref().map(|(handle, copy)| self.shaders.get(*handle).unwrap_or(copy))
        });
        let sources = shaders.map(|shader| Some(shader?.source.as_ref()?.0.clone()));
        let unready = |stage: ShaderStage, message: &str| Complaint {
            error: ShaderError { stage, line: None, message: message.to_owned() },
            source: String::new(),
        };
        let stages = [ShaderStage::Vertex, ShaderStage::Fragment];
        let sources = match sources {
            [Some(vertex), Some(fragment)] => [vertex, fragment],
            [vertex, _] => {
                return Ok(Err(unready(
                    stages[usize::from(vertex.is_some())],
                    "none with any source is attached",
                )));
            }
        };
        let uncompiled = stages
            .into_iter()
            .find(|&stage| shaders[slot(stage)].is_none_or(|shader| !shader.is_compiled));
        let charge = charge_for_program(budget, &sources)?;
        let linked = uncompiled.map_or_else(
            || link(&sources, None),
            |stage| Err(unready(stage, "it did not compile")),
        );
        program.sources = Some((sources, charge));
        Ok(linked.map(|linked| program.executable = Some(Executable::new(linked))))
    }

    pub(crate) fn linked(&mut self, program: i64) -> Attempt<&mut Executable> {
        self.programs.get_mut(Handle(program))?.executable.as_mut().ok_or_else(|| {
            Failure::operation(
                format!("program {program} is not linked"),
                "`gl_link_program` must give 1 first",
            )
        })
    }

    /// Chooses the program for draws and uniforms. A program that is not linked is an error; but if
    /// no other is in use it is still chosen, so that it draws once an edit mends it.
    pub(crate) fn use_program(&mut self, program: i64) -> Attempt<()> {
        let handle = self.programs.bindable(program)?;
        let checked = if program == 0 { Ok(()) } else { self.linked(program).map(drop) };
        if checked.is_ok() || self.in_use == Handle::NONE {
            (self.in_use, self.deleted) = (handle, None);
        }
        checked
    }

    pub(crate) fn current(&mut self) -> Attempt<&mut Executable> {
        match self.in_use {
            Handle::NONE => {
                Err(Failure::operation("no program is in use", "call `gl_use_program` first"))
            }
            _ if self.deleted.is_some() => Ok(self.deleted.as_mut().expect("it was just found")),
            Handle(program) => self.linked(program),
        }
    }

    /// Sets a uniform of the program in use. As in GL, the location -1 is ignored.
    pub(crate) fn set_uniform(&mut self, location: i64, given: Given<'_>) -> Attempt<()> {
        if location == -1 { Ok(()) } else { self.current()?.uniforms.set(location, given) }
    }

    /// Makes a reload's edits, each an old string and a new one, to every shader's text, and links
    /// again the programs that they touch. A program that no longer links keeps its last good code,
    /// and gives a complaint.
    pub(crate) fn apply_edits(&mut self, edits: &[(Arc<str>, Arc<str>)]) -> Vec<Complaint> {
        let edit_shader = |shader: &mut Shader| {
            if let Some((source, _)) = &mut shader.source
                && edit(source, edits)
            {
                shader.is_compiled = shader::check(shader.stage, source).is_ok();
            }
        };
        self.shaders.iter_mut().for_each(edit_shader);
        let relinked = self.programs.iter_mut().filter_map(|program| {
            program.attached.iter_mut().flatten().for_each(|copy| edit_shader(&mut copy.1));
            let (sources, _) = program.sources.as_mut()?;
            let [vertex, fragment] = sources.each_mut().map(|source| edit(source, edits));
            let old = program.executable.as_ref();
            let linked = (vertex || fragment)
                .then(|| link(sources, old.map(|old| &old.linked.attributes)))?;
            let executable = linked.map(|linked| {
                let uniforms = old
                    .map_or_else(|| Uniforms::new(&linked), |old| old.uniforms.carried_to(&linked));
                Executable { linked, uniforms, pipelines: HashMap::new() }
            });
            executable.map(|executable| program.executable = Some(executable)).err()
        });
        relinked.collect()
    }
}

/// Applies `edits` to `source`, and gives `true` if it changed. An old string that is only part of
/// the source must look like shader code, so that editing a caption cannot rename a variable.
fn edit(source: &mut String, edits: &[(Arc<str>, Arc<str>)]) -> bool {
    if let Some((_, new)) = edits.iter().find(|(old, _)| **old == **source) {
        *source = new.to_string();
        return true;
    }
    let mut changed = false;
    for (old, new) in
        edits.iter().filter(|(old, _)| old.len() >= 8 && old.contains([';', '#', '(', '\n']))
    {
        if let Some(at) =
            source.find(&**old).filter(|_| source.len() + new.len() <= shader::LONGEST_SOURCE)
        {
            source.replace_range(at..at + old.len(), new);
            changed = true;
        }
    }
    changed
}
