//! Translates GLSL ES to naga's IR. glsl-lang parses it, this module writes the tree out again as
//! the Vulkan GLSL that naga reads, and naga checks the types.
//!
//! Every uniform, input and output becomes an ordinary global, which a new `main` fills before it
//! calls the shader's own. That one rule covers bools, `mat2`, structs and arrays in the interface.
//! Only samplers and uniform arrays of basic types are read in place. In outline, a fragment shader
//! with `uniform bool lit;` becomes:
//!
//! ```text
//! bool own_0lit;
//! void own_0main() { … }
//! void main() { own_0lit = bool(slots[1].x); own_0main(); picture = …; }
//! ```

mod call_order;
mod entry;
mod expansion;
mod expression;
mod functions;
mod interface;
mod layout;
mod preprocess;
mod problem;
mod repairs;
mod stage;
mod statement;
mod types;
mod writer;

use std::error::Error;

use glsl_lang::ast::TranslationUnit;
use glsl_lang::parse::{DefaultParse, ParseOptions};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use self::interface::Interface;
use self::layout::Layout;
use self::problem::{Checked, Problem, problem};
use self::stage::ParsedStage;
use self::writer::Writer;
use super::{AttributeLocations, LONGEST_SOURCE, Linked, ShaderError};
use crate::constants::ShaderStage;

/// Turns a problem's byte position in `source` into a line number.
fn locate(stage: ShaderStage, source: &str, Problem { at, message }: Problem) -> ShaderError {
    let line = at.map(|at| 1 + source.bytes().take(at).filter(|&byte| byte == b'\n').count());
    ShaderError { stage, line, message: message.chars().take(400).collect() }
}

/// Words a syntax error at the byte `at`. If the token starts a line and a `;` would have fitted,
/// the line before most likely lacks its `;`, so that line is blamed.
fn syntax_problem<T>(source: &str, at: usize, message: &str) -> Checked<T> {
    let before = source.get(..at).unwrap_or_default();
    let previous = before.trim_end();
    if before[previous.len()..].contains('\n')
        && message.contains("`;`")
        && !previous.ends_with([';', '{', '}'])
    {
        return problem(Some(previous.len()), "this line needs a `;` at its end");
    }
    problem(Some(at), message)
}

impl ParsedStage {
    fn parse(stage: ShaderStage, original: &str) -> Result<Self, ShaderError> {
        let expand = || {
            if original.len() > LONGEST_SOURCE {
                return problem(None, format!("it is longer than {LONGEST_SOURCE} bytes"));
            }
            expansion::check(original).and_then(|_| preprocess::expand(original))
        };
        let source = expand().map_err(|problem| locate(stage, original, problem))?;
        let parse = || {
            let options = ParseOptions { default_version: 100, ..ParseOptions::default() };
            let (tree, ..) = TranslationUnit::parse_with_options(source.as_str(), &options)
                .or_else(|error| {
                    syntax_problem(&source, error.pos().start().into(), &error.inner().to_string())
                })?;
            Ok((Interface::of(stage, &tree)?, tree))
        };
        let (interface, tree) = parse().map_err(|problem| locate(stage, &source, problem))?;
        Ok(Self { stage, source, interface, tree })
    }

    fn blame(&self, problem: Problem) -> ShaderError {
        locate(self.stage, &self.source, problem)
    }

    /// Writes this stage out as Vulkan GLSL, and has naga parse and validate it. An error is traced
    /// back to the shader's own line.
    fn compile(&self, layout: &Layout) -> Result<naga::Module, ShaderError> {
        let writer = Writer::write(self, layout).map_err(|problem| self.blame(problem))?;
        let blame = |span: Option<naga::Span>, message: String| {
            let at = span
                .and_then(naga::Span::to_range)
                .and_then(|range| writer.source_position(range.start));
            self.blame(Problem {
                at,
                message: repairs::reword(&message.replace(writer::PREFIX, "")),
            })
        };
        let stage = if self.stage == ShaderStage::Vertex {
            naga::ShaderStage::Vertex
        } else {
            naga::ShaderStage::Fragment
        };
        let mut module = naga::front::glsl::Frontend::default()
            .parse(&stage.into(), &writer.text)
            .map_err(|errors| {
                errors.errors.first().map_or_else(
                    || blame(None, errors.to_string()),
                    |first| blame(Some(first.meta), first.kind.to_string()),
                )
            })?;
        repairs::copy_out_arguments(&mut module);
        Validator::new(ValidationFlags::all(), Capabilities::SHADER_FLOAT16_IN_FLOAT32)
            .validate(&module)
            .map_err(|error| {
                let causes =
                    std::iter::successors(Some(error.as_inner() as &dyn Error), |&cause| {
                        cause.source()
                    });
                blame(
                    error.spans().last().map(|span| span.0),
                    causes.last().map_or(String::new(), ToString::to_string),
                )
            })?;
        types::check_sizes(&module).map_err(|problem| self.blame(problem))?;
        Ok(module)
    }
}

/// Runs `work` on a thread of its own. The parsers recurse, and were not written for hostile text;
/// the thread gives them a known, large stack, and turns a panic into an error.
fn isolated<T: Send>(
    stage: ShaderStage,
    work: impl Fn() -> Result<T, ShaderError> + Sync,
) -> Result<T, ShaderError> {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|_| {
                Err(ShaderError {
                    stage,
                    line: None,
                    message: "the shader compiler could not make sense of it".to_owned(),
                })
            }),
            // There are no threads on the web.
            Err(_) => work(),
        }
    })
}

/// The bytes in `source` once its macros are expanded, or an estimate if expanding fails. Gives
/// `None` if the source is refused before any macro is expanded.
pub(super) fn expanded_length(source: &str) -> Option<usize> {
    if source.len() > LONGEST_SOURCE {
        return None;
    }
    let length = || {
        let estimate = expansion::check(source).ok()?;
        Some(preprocess::expand(source).map_or(estimate * 4, |text| text.len()))
    };
    isolated(ShaderStage::Vertex, || Ok(length())).ok()?
}

/// Checks one shader by translating it alone.
pub(crate) fn check(stage: ShaderStage, source: &str) -> Result<(), ShaderError> {
    isolated(stage, || {
        let unit = ParsedStage::parse(stage, source)?;
        unit.compile(&Layout::new(&[&unit], None)?).map(drop)
    })
}

/// Translates two shaders as one program. Attributes keep the locations that they had in `earlier`,
/// unless the shader now says otherwise.
pub(crate) fn link(
    vertex: &str,
    fragment: &str,
    earlier: Option<&AttributeLocations>,
) -> Result<Linked, ShaderError> {
    isolated(ShaderStage::Fragment, || {
        let sources = [vertex, fragment].map(str::to_owned);
        let (vertex, fragment) = (
            ParsedStage::parse(ShaderStage::Vertex, vertex)?,
            ParsedStage::parse(ShaderStage::Fragment, fragment)?,
        );
        let layout = Layout::new(&[&vertex, &fragment], earlier)?;
        Ok(Linked {
            sources,
            modules: [vertex.compile(&layout)?, fragment.compile(&layout)?],
            samplers: layout.samplers,
            uniform_slots: layout.slots,
            attribute_locations: layout.attribute_parts.iter().map(|part| part.location).collect(),
            has_flat_inputs: layout.varyings.iter().any(|part| part.is_flat),
            writes_color: fragment.interface.color_output().is_some(),
            uniforms: layout.uniforms,
            attributes: layout.attributes,
        })
    })
}
