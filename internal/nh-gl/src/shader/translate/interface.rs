//! What a shader takes and gives: its uniforms, inputs and outputs.

use std::collections::HashSet;

use glsl_lang::ast::{
    ArraySpecifier, DeclarationData, Expr, ExprData, ExternalDeclarationData, Identifier,
    InitDeclaratorList, Initializer, InitializerData, InterpolationQualifierData,
    LayoutQualifierSpecData, StorageQualifierData, TranslationUnit, TypeQualifier,
    TypeQualifierSpecData, TypeSpecifierNonArrayData,
};
use glsl_lang::visitor::{Host, Visit, Visitor};

use super::problem::{Checked, position, problem};
use super::types::{Known, Type};
use crate::constants::ShaderStage;
use crate::shader::{Basic, Scalar};

/// What a declaration's qualifier makes of its variables. `attribute` and `varying` count as inputs
/// or outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Plain,
    Constant,
    Uniform,
    Input,
    Output,
}

pub(super) fn storage(stage: ShaderStage, qualifier: Option<&TypeQualifier>) -> Storage {
    let mut storages = qualifier.iter().flat_map(|qualifier| &qualifier.qualifiers).filter_map(
        |spec| match &**spec {
            TypeQualifierSpecData::Storage(storage) => match **storage {
                StorageQualifierData::Const => Some(Storage::Constant),
                StorageQualifierData::Uniform => Some(Storage::Uniform),
                StorageQualifierData::Varying if stage == ShaderStage::Vertex => {
                    Some(Storage::Output)
                }
                StorageQualifierData::In
                | StorageQualifierData::Attribute
                | StorageQualifierData::Varying => Some(Storage::Input),
                StorageQualifierData::Out => Some(Storage::Output),
                _ => None,
            },
            _ => None,
        },
    );
    storages.next_back().unwrap_or(Storage::Plain)
}

/// One of the names in a declaration.
pub(super) struct Declarator<'a> {
    pub(super) name: &'a Identifier,
    pub(super) array: Option<&'a ArraySpecifier>,
    pub(super) value: Option<&'a Expr>,
}

pub(super) fn declarators(list: &InitDeclaratorList) -> Checked<Vec<Declarator<'_>>> {
    let head = list
        .head
        .name
        .iter()
        .map(|name| (name, &list.head.array_specifier, &list.head.initializer));
    let tail =
        list.tail.iter().map(|more| (&more.ident.ident, &more.ident.array_spec, &more.initializer));
    let declarators = head.chain(tail).map(
        |(name, array, initializer): (_, &Option<_>, &Option<Initializer>)| {
            let value = match initializer.as_deref() {
                Some(InitializerData::Simple(value)) => Some(&**value),
                Some(InitializerData::List(_)) => {
                    return problem(
                        position(name),
                        "GLSL ES has no `{…}` initialisers; use a constructor",
                    );
                }
                None => None,
            };
            Ok(Declarator {
                name,
                array: array.as_ref().or(list.head.ty.ty.array_specifier.as_ref()),
                value,
            })
        },
    );
    declarators.collect()
}

/// A uniform, an input or an output.
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) storage: Storage,
    pub(super) ty: Type,
    /// The location that `layout(location = …)` asks for.
    pub(super) location: Option<u32>,
    pub(super) is_flat: bool,
    /// The byte of the shader's text at which the variable is declared.
    pub(super) at: Option<usize>,
}

#[derive(Default)]
pub(super) struct Interface {
    pub(super) variables: Vec<Variable>,
    /// Every name that an expression mentions.
    pub(super) mentioned: HashSet<String>,
}

impl Visitor for Interface {
    fn visit_expr(&mut self, expr: &Expr) -> Visit {
        if let ExprData::Variable(name) = &**expr {
            self.mentioned.insert(name.as_str().to_owned());
        }
        Visit::Children
    }
}

impl Interface {
    pub(super) fn of(stage: ShaderStage, tree: &TranslationUnit) -> Checked<Self> {
        let (mut interface, mut known) = (Self::default(), Known::default());
        tree.visit(&mut interface);
        for item in &tree.0 {
            let ExternalDeclarationData::Declaration(declaration) = &**item else { continue };
            match &**declaration {
                DeclarationData::InitDeclaratorList(list) => {
                    interface.declare(stage, list, &mut known)?
                }
                DeclarationData::Block(_) => {
                    return problem(
                        position(item),
                        "blocks are not supported; declare each uniform by itself",
                    );
                }
                _ => {}
            }
        }
        if interface.mentioned.contains("gl_FragColor") && stage == ShaderStage::Fragment {
            let ty = Type::Basic(Basic { scalar: Scalar::Float, rows: 4, columns: 1 });
            let name = "gl_FragColor".to_owned();
            interface.variables.push(Variable {
                name,
                storage: Storage::Output,
                ty,
                location: None,
                is_flat: false,
                at: None,
            });
        }
        Ok(interface)
    }

    fn declare(
        &mut self,
        stage: ShaderStage,
        list: &InitDeclaratorList,
        known: &mut Known,
    ) -> Checked<()> {
        let (qualifier, specifier) = (list.head.ty.qualifier.as_ref(), &list.head.ty.ty);
        if let TypeSpecifierNonArrayData::Struct(structure) = &*specifier.ty {
            known.declare_struct(structure)?;
        }
        let (storage, mut location, mut is_flat) = (storage(stage, qualifier), None, false);
        for spec in qualifier.iter().flat_map(|qualifier| &qualifier.qualifiers) {
            match &**spec {
                TypeQualifierSpecData::Interpolation(kind) => {
                    is_flat = **kind == InterpolationQualifierData::Flat
                }
                TypeQualifierSpecData::Layout(layout) => {
                    location = layout.ids.iter().find_map(|id| match &**id {
                        LayoutQualifierSpecData::Identifier(name, Some(value))
                            if name.as_str() == "location" =>
                        {
                            known.int(value)
                        }
                        _ => None,
                    });
                }
                _ => {}
            }
        }
        for Declarator { name, array, value } in declarators(list)? {
            let (name, at) = (name.as_str().to_owned(), position(name));
            match storage {
                Storage::Plain => {}
                Storage::Constant => known
                    .ints
                    .extend(value.and_then(|value| known.int(value)).map(|int| (name, int))),
                _ if value.is_some() => {
                    return problem(at, format!("`{name}` cannot have an initial value"));
                }
                _ if self.variables.len() >= 2048 || self.find(&name).is_some() => {
                    return problem(at, format!("`{name}` is declared twice, or is one too many"));
                }
                _ => {
                    let location =
                        location.map(|location| u32::try_from(location).unwrap_or(u32::MAX));
                    self.variables.push(Variable {
                        name,
                        storage,
                        ty: known.resolve(specifier, array)?,
                        location,
                        is_flat,
                        at,
                    });
                }
            }
        }
        Ok(())
    }

    pub(super) fn find(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    pub(super) fn with(&self, storage: Storage) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(move |variable| variable.storage == storage)
    }

    /// The fragment shader's output that reaches the picture.
    pub(super) fn color_output(&self) -> Option<&Variable> {
        self.with(Storage::Output)
            .find(|output| output.location.is_none_or(|location| location == 0))
    }
}
