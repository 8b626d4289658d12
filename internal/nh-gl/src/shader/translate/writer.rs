//! The text being written, where each part of it came from, and the names in scope.

use std::collections::{BTreeSet, HashMap};

use glsl_lang::ast::{
    ArraySpecifier, ExternalDeclarationData, StructSpecifier, TypeSpecifier,
    TypeSpecifierNonArrayData,
};

use super::layout::Layout;
use super::problem::{Checked, position, problem};
use super::stage::ParsedStage;
use super::types::{Known, keyword};
use super::{call_order, repairs};

/// The prefix of every name of the shader's own, so that none is a word of Vulkan GLSL, or a name
/// that the translation adds.
pub(super) const PREFIX: &str = "own_0";
/// The deepest nesting of statements and expressions. naga and the drivers recurse over them.
const DEEPEST: usize = 256;
/// The most values in a struct. naga walks every one of them, and an array of such structs must
/// have a size that fits 32 bits.
const LARGEST_STRUCT: usize = 8192;

/// What a name in scope stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Variable,
    /// A constant that is simple enough for naga to work out, so it may size an array or label a
    /// case.
    Constant,
    /// A uniform, an input or any other constant. naga sees a variable, but the shader may not
    /// assign it.
    ReadOnly,
    Sampler,
    /// A uniform array of this length, which is read through a function rather than copied whole.
    UniformArray(usize),
}

/// Writes one parsed stage out as Vulkan GLSL.
pub(super) struct Writer<'a> {
    pub(super) unit: &'a ParsedStage,
    pub(super) layout: &'a Layout,
    pub(super) text: String,
    /// The globals that get their values in the new `main`, each with its initialiser.
    pub(super) deferred: Vec<(&'a str, &'a glsl_lang::ast::Expr)>,
    pub(super) known: Known,
    /// The names of the shader's own functions.
    pub(super) functions: Vec<&'a str>,
    /// The names in scope, innermost last.
    pub(super) names: Vec<(&'a str, Meaning)>,
    /// Positions in `text`, each with its position in the source.
    marks: Vec<(usize, Option<usize>)>,
    pub(super) depth: usize,
    /// The names whose stand-ins the text calls.
    stand_ins: BTreeSet<&'a str>,
    /// How many values the largest struct of each name holds.
    struct_sizes: HashMap<String, usize>,
}

/// `write!` for a [`Writer`], which cannot fail.
macro_rules! put {
    ($writer:expr, $($format:tt)*) => {
        $writer.text.push_str(&format!($($format)*))
    };
}

pub(super) use put;

impl<'a> Writer<'a> {
    pub(super) fn write(unit: &'a ParsedStage, layout: &'a Layout) -> Checked<Self> {
        let definitions = call_order::in_calling_order(&unit.tree)?;
        let mut writer = Self {
            unit,
            layout,
            text: String::new(),
            deferred: Vec::new(),
            known: Known::default(),
            functions: definitions
                .iter()
                .map(|function| function.prototype.name.as_str())
                .collect(),
            names: Vec::new(),
            marks: Vec::new(),
            depth: 0,
            stand_ins: BTreeSet::new(),
            struct_sizes: HashMap::new(),
        };
        writer.preamble();
        let after_preamble = writer.text.len();
        for item in &unit.tree.0 {
            if let ExternalDeclarationData::Declaration(declaration) = &**item {
                writer.declaration(declaration, true)?;
            }
        }
        definitions.into_iter().try_for_each(|function| writer.function(function))?;
        writer.entry_point()?;
        let stand_ins: String =
            writer.stand_ins.iter().filter_map(|name| repairs::stand_in(name)).collect();
        writer.text.insert_str(after_preamble, &stand_ins);
        writer.marks.iter_mut().for_each(|mark| mark.0 += stand_ins.len());
        Ok(writer)
    }

    /// The name of the function that stands in for `name`, which is added to the shader.
    pub(super) fn stand_in(&mut self, name: &'a str) -> String {
        self.stand_ins.insert(name);
        format!("{}{name}", repairs::STAND_IN)
    }

    /// Notes that the text written next comes from `source_position`, which is `None` for text that
    /// the translation adds.
    pub(super) fn mark(&mut self, source_position: Option<usize>) {
        self.marks.push((self.text.len(), source_position));
    }

    /// The position in the source that the byte `at` of the text came from.
    pub(super) fn source_position(&self, at: usize) -> Option<usize> {
        self.marks[..self.marks.partition_point(|mark| mark.0 <= at)].last()?.1
    }

    /// Runs `write` one level deeper, for the source at `at`. Fails beyond [`DEEPEST`] levels.
    pub(super) fn nested(
        &mut self,
        at: Option<usize>,
        write: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        if self.depth >= DEEPEST {
            return problem(at, "this is nested too deeply, or is too long a chain; use variables");
        }
        self.mark(at);
        self.depth += 1;
        write(self).inspect(|()| self.depth -= 1)
    }

    /// Runs `write`, and then forgets the names that it declared.
    pub(super) fn scoped(&mut self, write: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        let (names, ints) = (self.names.len(), self.known.ints.clone());
        write(self)?;
        self.names.truncate(names);
        self.known.ints = ints;
        Ok(())
    }

    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        self.names.iter().rev().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// The name of a type, without any `[…]`. A struct must have been written already.
    pub(super) fn type_name(&self, specifier: &TypeSpecifier) -> Checked<String> {
        match &*specifier.ty {
            TypeSpecifierNonArrayData::TypeName(name) => Ok(format!("{PREFIX}{}", name.as_str())),
            TypeSpecifierNonArrayData::Struct(structure) => Ok(struct_name(structure)),
            _ => match keyword(&specifier.ty) {
                name if name == "void" || super::types::basic(&name).is_some() => Ok(name),
                name => problem(position(specifier), format!("`{name}` cannot be used here")),
            },
        }
    }

    /// The text of an array's length, such as `[3]`, or nothing if there is no array. `implied` is
    /// the length that a constructor gives.
    pub(super) fn brackets(
        &self,
        array: Option<&ArraySpecifier>,
        implied: Option<usize>,
    ) -> Checked<String> {
        let Some(array) = array else { return Ok(String::new()) };
        match self.known.length(array)?.or(implied) {
            Some(length) => Ok(format!("[{length}]")),
            None => problem(position(array), "this array needs a length"),
        }
    }

    pub(super) fn structure(&mut self, structure: &StructSpecifier) -> Checked<()> {
        let mut values = 0;
        put!(self, "struct {} {{", struct_name(structure));
        for field in &structure.fields {
            for name in &field.identifiers {
                let array = name.array_spec.as_ref().or(field.ty.array_specifier.as_ref());
                let (ty, brackets) = (self.type_name(&field.ty)?, self.brackets(array, None)?);
                let length = array.map(|array| self.known.length(array)).transpose()?.flatten();
                values += self.struct_sizes.get(&ty).unwrap_or(&1) * length.unwrap_or(1);
                if values > LARGEST_STRUCT {
                    let message = format!("this struct holds more than {LARGEST_STRUCT} values");
                    return problem(position(structure), message);
                }
                put!(self, " {ty} {}{brackets};", name.ident.as_str());
            }
        }
        put!(self, " }};\n");
        let size = self.struct_sizes.entry(struct_name(structure)).or_default();
        *size = values.max(*size);
        Ok(())
    }
}

fn struct_name(structure: &StructSpecifier) -> String {
    match &structure.name {
        Some(name) => format!("{PREFIX}{}", name.as_str()),
        None => format!("unnamed_{}", position(structure).unwrap_or(0)),
    }
}
