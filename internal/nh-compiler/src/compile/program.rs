//! Compiles every declaration of a script.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::function::FunctionCompiler;
use super::output::Output;
use crate::bytecode::{
    Chunk, ChunkRole, Declaration, DeclarationKind, Global, Initialiser, Program, ProgramData,
    Recipe, Reg, SymbolId, Verified, verify,
};
use crate::error::Errors;
use crate::front::{UnitId, UnitRole};
use crate::language::{Literal, Name};
use crate::resolve::{Resolution, Scope, SymbolKind};
use crate::source::Fingerprint;
use crate::syntax::ast::{Expr, ExprKind, Field};
use crate::{Error, Sources};

/// Compiles and verifies a program in which the resolver found no error.
pub(crate) fn compile<'a>(
    resolution: &'a Resolution<'a>,
    sources: &Sources,
) -> Result<Program, Error> {
    let mut output = Output {
        resolution,
        origin: sources.files.clone().into(),
        chunks: vec![],
        spare_builders: vec![],
        cleanups_entered: 0,
        excess: None,
        hosts: vec![],
    };
    output.chunks.reserve(resolution.symbols.len());
    let mut declarations = Vec::with_capacity(resolution.symbols.len());
    let mut exports = HashMap::default();
    for (id, symbol) in (0..).map(SymbolId).zip(&resolution.symbols) {
        let unit = resolution.unit(symbol.unit);
        let first_chunk = output.chunks.len();
        let kind = match &symbol.kind {
            SymbolKind::Function(_) if unit.role == UnitRole::Library && !symbol.used => {
                DeclarationKind::Erased
            }
            SymbolKind::Function(function) => DeclarationKind::Function(
                FunctionCompiler::new(&mut output, id).function(function, ChunkRole::Function),
            ),
            SymbolKind::Variable(_) if symbol.scope == Scope::Block => DeclarationKind::LocalShared,
            SymbolKind::Variable(variable) => DeclarationKind::Global(Global {
                kind: variable.kind,
                assigned: symbol.assigned,
                initialiser: output.initialiser(id, &variable.value, variable.fingerprint),
            }),
            SymbolKind::Constant { value, .. } => DeclarationKind::Constant(value.clone()),
            SymbolKind::Enum | SymbolKind::Alias(_) | SymbolKind::Withdrawn => {
                DeclarationKind::Erased
            }
        };
        // The main file's private names are hidden from other files, not from the host.
        let is_own = symbol.scope == Scope::File && symbol.unit == UnitId(0);
        let is_public = symbol.scope == Scope::Program && unit.role != UnitRole::Library;
        if !matches!(kind, DeclarationKind::Erased)
            && (is_own || (is_public && !exports.contains_key(&symbol.name)))
        {
            exports.insert(symbol.name.clone(), id);
        }
        declarations.push(Declaration {
            name: symbol.name.clone(),
            key: symbol.key.clone(),
            location: unit.file.locate(symbol.span),
            kind,
            reads: symbol.reads.clone(),
            lambdas: output.introduce_lambdas(first_chunk),
        });
    }
    output.excess.map_or(Ok(()), Err)?;
    let mut errors = Errors::default();
    let chunks = output
        .chunks
        .into_iter()
        .filter_map(|chunk| verified(chunk).map_err(|error| errors.push(error)).ok());
    let chunks = chunks.collect();
    errors.check()?;
    let kept = (0..)
        .map(SymbolId)
        .zip(&declarations)
        .filter(|(_, declaration)| !matches!(declaration.kind, DeclarationKind::Erased));
    let own = &resolution.unit(UnitId(0)).tree;
    Ok(Program(Arc::new(ProgramData {
        language: own.language,
        header: sources.header().0,
        sx_reason: sources.header().1,
        ignored_names: own.ignored_names.clone(),
        warnings: sources.data_warnings(),
        files: output.origin,
        shot_data: sources.shot_data().into_iter().collect(),
        chunks,
        keys: kept.map(|(id, declaration)| (declaration.key.clone(), id)).collect(),
        declarations,
        exports,
        enum_members: resolution.enum_members.clone(),
        initialisers: resolution.initialisers.clone(),
        hosts: output.hosts,
    })))
}

/// The fields of `value`, if it is a plain table literal whose keys are all different names.
fn distinct_fields(value: &Expr) -> Option<Vec<(&Name, &Field)>> {
    let ExprKind::Table { name: None, fields } = &value.kind else { return None };
    let mut seen = HashSet::default();
    let named = fields.iter().map(|field| match &field.key {
        Literal::String(key) if seen.insert(key) => Some((key, field)),
        _ => None,
    });
    named.collect()
}

fn verified(chunk: Chunk) -> Result<Verified, Error> {
    let location = chunk.file.locate(chunk.span);
    if chunk.frame_size >= Reg::COUNT {
        let message = format!("this holds more than {} values at once", Reg::COUNT - 1);
        let help = "keep some of them in an array or a table";
        return Err(Error::compile(message).with_help(help).at(location));
    }
    verify(chunk).map_err(|fault| {
        let message = format!("the compiler made bad code for this: {fault}");
        Error::compile(message).with_help("this is a bug in nh; please report it").at(location)
    })
}

impl<'a> Output<'a> {
    fn initialiser(
        &mut self,
        owner: SymbolId,
        value: &'a Expr,
        fingerprint: Fingerprint,
    ) -> Initialiser {
        let unit = self.resolution.symbol(owner).unit;
        let recipe = match (self.resolution.constant(unit, value), distinct_fields(value)) {
            (Some(constant), _) => Recipe::Constant(constant.clone()),
            (_, Some(fields)) => {
                let fields = fields.into_iter().map(|(key, field)| {
                    (key.clone(), self.initialiser(owner, &field.value, field.fingerprint))
                });
                Recipe::Table(fields.collect())
            }
            _ => Recipe::Code(FunctionCompiler::new(self, owner).initialiser(value, fingerprint)),
        };
        let is_data = self.resolution.unit(unit).role == UnitRole::Data;
        let meaning = (!is_data && !matches!(recipe, Recipe::Table(_)))
            .then(|| FunctionCompiler::new(self, owner).meaning(value));
        Initialiser { fingerprint, meaning, recipe }
    }
}
