//! The types of a shader's globals, and the constant ints that size them.

use std::collections::HashMap;

use glsl_lang::ast::{
    ArraySpecifier, ArraySpecifierDimensionData, BinaryOpData, Expr, ExprData, StructSpecifier,
    TypeSpecifier, TypeSpecifierNonArray, TypeSpecifierNonArrayData, UnaryOpData,
};
use glsl_lang::transpiler::glsl::{FormattingState, show_type_specifier_non_array};

use super::problem::{Checked, position, problem};
use crate::shader::{Basic, MOST_UNIFORM_SLOTS, Scalar};

pub(super) const LONGEST_ARRAY: usize = 4096;
const MOST_STRUCTS: usize = 128;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Type {
    Basic(Basic),
    Sampler,
    Struct(Vec<(String, Type)>),
    Array(Box<Type>, usize),
}

/// A basic value or a sampler inside a variable: the way to it, such as `[2].color`, and its type,
/// which is `None` for a sampler.
pub(super) type Leaf = (String, Option<Basic>);

impl Type {
    fn leaf_count(&self) -> usize {
        match self {
            Self::Basic(_) | Self::Sampler => 1,
            Self::Struct(fields) => fields.iter().map(|field| field.1.leaf_count()).sum(),
            Self::Array(element, len) => element.leaf_count() * len,
        }
    }

    pub(super) fn leaves(&self) -> Vec<Leaf> {
        let within = |step: String, inner: &Type| {
            inner.leaves().into_iter().map(move |(path, basic)| (format!("{step}{path}"), basic))
        };
        match self {
            Self::Basic(basic) => vec![(String::new(), Some(*basic))],
            Self::Sampler => vec![(String::new(), None)],
            Self::Struct(fields) => {
                fields.iter().flat_map(|(name, field)| within(format!(".{name}"), field)).collect()
            }
            Self::Array(element, len) => {
                (0..*len).flat_map(|at| within(format!("[{at}]"), element)).collect()
            }
        }
    }
}

/// The name of a type that GLSL itself has.
pub(super) fn keyword(specifier: &TypeSpecifierNonArray) -> String {
    let mut name = String::new();
    // Writing to a string cannot fail.
    _ = show_type_specifier_non_array(&mut name, specifier, &mut FormattingState::default());
    name
}

/// The scalar, vector or matrix type that has this name.
pub(super) fn basic(name: &str) -> Option<Basic> {
    let shapes = (1..=4).flat_map(|rows| (1..=4).map(move |columns| (rows, columns)));
    let scalars = [Scalar::Float, Scalar::Int, Scalar::Uint, Scalar::Bool];
    let mut all =
        shapes.flat_map(|(rows, columns)| scalars.map(|scalar| Basic { scalar, rows, columns }));
    all.find(|basic| basic.name() == name || format!("mat{}x{}", basic.columns, basic.rows) == name)
}

/// What has been declared so far at the top of a shader.
#[derive(Default)]
pub(super) struct Known {
    /// The values of the constant ints, by name.
    pub(super) ints: HashMap<String, i64>,
    /// The structs, by name. A struct is `None` if it is too large, or holds a sampler, and so
    /// cannot be a uniform or a varying.
    structs: HashMap<String, Option<Type>>,
    struct_count: usize,
}

impl Known {
    /// The value of `expr`, if it is a constant int that can be worked out here.
    pub(super) fn int(&self, expr: &Expr) -> Option<i64> {
        match &**expr {
            ExprData::IntConst(n) => Some((*n).into()),
            ExprData::UIntConst(n) => Some((*n).into()),
            ExprData::Variable(name) => self.ints.get(name.as_str()).copied(),
            ExprData::Unary(op, operand) if **op == UnaryOpData::Minus => {
                self.int(operand)?.checked_neg()
            }
            ExprData::Binary(op, a, b) => {
                let (a, b) = (self.int(a)?, self.int(b)?);
                match **op {
                    BinaryOpData::Add => a.checked_add(b),
                    BinaryOpData::Sub => a.checked_sub(b),
                    BinaryOpData::Mult => a.checked_mul(b),
                    BinaryOpData::Div => a.checked_div(b),
                    BinaryOpData::Mod => a.checked_rem(b),
                    BinaryOpData::LShift => a.checked_shl(b.try_into().ok()?),
                    BinaryOpData::RShift => a.checked_shr(b.try_into().ok()?),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The length in `[…]`, or `None` if it is left out.
    pub(super) fn length(&self, array: &ArraySpecifier) -> Checked<Option<usize>> {
        let [dimension] = &array.dimensions[..] else {
            return problem(position(array), "an array has one dimension");
        };
        let ArraySpecifierDimensionData::ExplicitlySized(size) = &**dimension else {
            return Ok(None);
        };
        match self.int(size).and_then(|size| usize::try_from(size).ok()) {
            Some(length @ 1..=LONGEST_ARRAY) => Ok(Some(length)),
            _ => problem(
                position(array),
                format!("an array's length must be a constant int from 1 to {LONGEST_ARRAY}"),
            ),
        }
    }

    pub(super) fn declare_struct(&mut self, specifier: &StructSpecifier) -> Checked<()> {
        self.struct_count += 1;
        if self.struct_count > MOST_STRUCTS {
            return problem(
                position(specifier),
                format!("there are more than {MOST_STRUCTS} structs"),
            );
        } else if let Some(name) = &specifier.name {
            self.structs.insert(name.as_str().to_owned(), self.structure(specifier).ok());
        }
        Ok(())
    }

    fn structure(&self, specifier: &StructSpecifier) -> Checked<Type> {
        let fields = specifier
            .fields
            .iter()
            .flat_map(|field| field.identifiers.iter().map(move |name| (field, name)));
        let fields = fields.map(|(field, name)| {
            Ok((name.ident.as_str().to_owned(), self.resolve(&field.ty, name.array_spec.as_ref())?))
        });
        let structure = Type::Struct(fields.take(MOST_UNIFORM_SLOTS).collect::<Checked<_>>()?);
        if structure.leaf_count() >= MOST_UNIFORM_SLOTS
            || structure.leaves().iter().any(|leaf| leaf.1.is_none() || leaf.0.len() > 256)
        {
            return problem(position(specifier), "this struct is too large, or holds a sampler");
        }
        Ok(structure)
    }

    /// The type of something in the shader's interface.
    pub(super) fn resolve(
        &self,
        specifier: &TypeSpecifier,
        array: Option<&ArraySpecifier>,
    ) -> Checked<Type> {
        let at = position(specifier);
        let element = match &*specifier.ty {
            TypeSpecifierNonArrayData::Sampler2D => Type::Sampler,
            TypeSpecifierNonArrayData::Struct(structure) => self.structure(structure)?,
            TypeSpecifierNonArrayData::TypeName(name) => match self.structs.get(name.as_str()) {
                Some(Some(structure)) => structure.clone(),
                _ => {
                    return problem(
                        at,
                        format!("the struct `{}` is too large, or holds a sampler", name.as_str()),
                    );
                }
            },
            _ => match basic(&keyword(&specifier.ty)) {
                Some(basic) => Type::Basic(basic),
                None => {
                    return problem(
                        at,
                        format!(
                            "`{}` is not supported; the only sampler is `sampler2D`",
                            keyword(&specifier.ty)
                        ),
                    );
                }
            },
        };
        match array
            .or(specifier.array_specifier.as_ref())
            .map(|array| self.length(array))
            .transpose()?
        {
            None => Ok(element),
            Some(Some(len)) if len * element.leaf_count() < MOST_UNIFORM_SLOTS => {
                Ok(Type::Array(Box::new(element), len))
            }
            Some(_) => problem(
                at,
                format!(
                    "this array needs a length, and fewer than {MOST_UNIFORM_SLOTS} values in all"
                ),
            ),
        }
    }
}

/// Refuses a shader whose variables take too many bytes. A driver gives every invocation room for
/// all of them.
pub(super) fn check_sizes(module: &naga::Module) -> Checked<()> {
    const MOST_BYTES: u64 = 256 << 10;
    let globals = module.global_variables.iter().map(|(_, global)| global.ty);
    let locals = module
        .functions
        .iter()
        .flat_map(|(_, function)| function.local_variables.iter().map(|(_, local)| local.ty));
    let bytes: u64 = globals
        .chain(locals)
        .map(|ty| u64::from(module.types[ty].inner.size(module.to_ctx())))
        .sum();
    if bytes > MOST_BYTES {
        problem(None, format!("its variables take more than {MOST_BYTES} bytes"))
    } else {
        Ok(())
    }
}
