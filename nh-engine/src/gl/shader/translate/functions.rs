//! A shader's functions: their order, which naga needs to be callees first, and their headings.

use std::collections::HashMap;

use glsl_lang::ast::{
    DeclarationData, Expr, ExprData, ExternalDeclarationData, FunIdentifier, FunIdentifierData,
    FunctionDefinition, FunctionParameterDeclarationData, JumpStatementData, StatementData,
    StorageQualifierData, TranslationUnit, TypeQualifierSpecData, TypeSpecifierNonArrayData,
};
use glsl_lang::visitor::{Host, Visit, Visitor};

use super::writer::{Meaning, PREFIX, Writer, put};
use super::{Checked, position, problem};

/// Drivers inline every call, so a few small functions can stand for an endless compilation.
const LARGEST_INLINED: usize = 300_000;
const MOST_FUNCTIONS: usize = 1024;

pub(super) fn callee_name(callee: &FunIdentifier) -> Option<&str> {
    match &**callee {
        FunIdentifierData::Expr(expr) if let ExprData::Variable(name) = &***expr => {
            Some(name.as_str())
        }
        _ => None,
    }
}

#[derive(Default)]
struct Calls {
    /// Each with its number of arguments.
    callees: Vec<(String, usize)>,
    expressions: usize,
}

impl Visitor for Calls {
    fn visit_expr(&mut self, expr: &Expr) -> Visit {
        self.expressions += 1;
        if let ExprData::FunCall(callee, args) = &**expr {
            self.callees.extend(callee_name(callee).map(|name| (name.to_owned(), args.len())));
        }
        Visit::Children
    }
}

struct Sorter<'a> {
    all: Vec<&'a FunctionDefinition>,
    /// The names that have a prototype.
    announced: Vec<&'a str>,
    /// Its size with calls inlined. It is 0 while its callees are being placed.
    sizes: HashMap<usize, usize>,
    sorted: Vec<&'a FunctionDefinition>,
}

impl Sorter<'_> {
    /// Types are not known here, so a call counts for each overload with as many parameters. True
    /// recursion is left for naga, which finds the callee undeclared.
    fn place(&mut self, index: usize) -> usize {
        if let Some(&size) = self.sizes.get(&index) {
            return size;
        }
        self.sizes.insert(index, 0);
        let (function, mut calls) = (self.all[index], Calls::default());
        function.statement.visit(&mut calls);
        let mut size = calls.expressions;
        for (name, count) in calls.callees {
            let fits = |other: &FunctionDefinition| {
                other.prototype.name.as_str() == name && parameter_count(other) == count
            };
            // A call means an overload above it, unless there is none or one has a prototype.
            let has_earlier = !self.announced.contains(&name.as_str())
                && self.all[..index].iter().any(|other| fits(other));
            let overloads: Vec<_> = (0..if has_earlier { index } else { self.all.len() })
                .filter(|&other| fits(self.all[other]))
                .collect();
            size = size.saturating_add(
                overloads.into_iter().map(|other| self.place(other)).max().unwrap_or(0),
            );
        }
        self.sizes.insert(index, size);
        self.sorted.push(function);
        size
    }
}

fn is_void(parameter: &FunctionParameterDeclarationData) -> bool {
    matches!(parameter, FunctionParameterDeclarationData::Unnamed(_, ty) if *ty.ty == TypeSpecifierNonArrayData::Void)
}

fn parameter_count(function: &FunctionDefinition) -> usize {
    function.prototype.parameters.iter().filter(|parameter| !is_void(parameter)).count()
}

pub(super) fn in_calling_order(tree: &TranslationUnit) -> Checked<Vec<&FunctionDefinition>> {
    let all = tree.0.iter().filter_map(|item| match &**item {
        ExternalDeclarationData::FunctionDefinition(function) => Some(function),
        _ => None,
    });
    let announced = tree.0.iter().filter_map(|item| match &**item {
        ExternalDeclarationData::Declaration(declaration)
            if let DeclarationData::FunctionPrototype(prototype) = &**declaration =>
        {
            Some(prototype.name.as_str())
        }
        _ => None,
    });
    let mut sorter = Sorter {
        all: all.collect(),
        announced: announced.collect(),
        sizes: HashMap::new(),
        sorted: Vec::new(),
    };
    if !sorter.all.iter().any(|function| function.prototype.name.as_str() == "main") {
        return problem(None, "it has no `void main()`");
    }
    for index in 0..sorter.all.len() {
        if index >= MOST_FUNCTIONS
            || sorter.all.len() > MOST_FUNCTIONS
            || sorter.place(index) > LARGEST_INLINED
        {
            return problem(
                position(sorter.all[index]),
                "the shader is too large, once its calls are inlined",
            );
        }
    }
    Ok(sorter.sorted)
}

impl<'a> Writer<'a> {
    pub(super) fn function(&mut self, function: &'a FunctionDefinition) -> Checked<()> {
        let prototype = &function.prototype;
        let result = self.type_name(&prototype.ty.ty)?
            + &self.brackets(prototype.ty.ty.array_specifier.as_ref(), None)?;
        self.mark(position(function));
        self.scoped(|this| {
            let parameters = prototype.parameters.iter().filter(|parameter| !is_void(parameter));
            let parameters =
                parameters.enumerate().map(|(index, parameter)| this.parameter(index, parameter));
            let parameters = parameters.collect::<Checked<Vec<_>>>()?;
            put!(
                this,
                "{result} {PREFIX}{}({}) {{\n",
                prototype.name.as_str(),
                parameters.join(", ")
            );
            function
                .statement
                .statement_list
                .iter()
                .try_for_each(|statement| this.statement(statement))
        })?;
        // GL lets a function fall off its end, with a result that is undefined.
        let last = function.statement.statement_list.last().map(|last| &**last);
        if result != "void"
            && !matches!(last, Some(StatementData::Jump(jump)) if matches!(**jump, JumpStatementData::Return(_)))
        {
            put!(self, "{result} undefined; return undefined;\n");
        }
        put!(self, "}}\n");
        Ok(())
    }

    fn parameter(
        &mut self,
        index: usize,
        parameter: &'a FunctionParameterDeclarationData,
    ) -> Checked<String> {
        let (qualifier, ty, ident) = match parameter {
            FunctionParameterDeclarationData::Named(qualifier, named) => {
                (qualifier, &named.ty, Some(&named.ident))
            }
            FunctionParameterDeclarationData::Unnamed(qualifier, ty) => (qualifier, ty, None),
        };
        let name = ident.map_or(format!("unnamed_{index}"), |ident| {
            format!("{PREFIX}{}", ident.ident.as_str())
        });
        let array =
            ident.and_then(|ident| ident.array_spec.as_ref()).or(ty.array_specifier.as_ref());
        let is_sampler = *ty.ty == TypeSpecifierNonArrayData::Sampler2D && array.is_none();
        self.names.extend(ident.map(|ident| {
            (ident.ident.as_str(), if is_sampler { Meaning::Sampler } else { Meaning::Variable })
        }));
        if is_sampler {
            return Ok(format!("texture2D texture_{name}, sampler sampler_{name}"));
        }
        let direction =
            qualifier.iter().flat_map(|qualifier| &qualifier.qualifiers).find_map(|spec| {
                match &**spec {
                    TypeQualifierSpecData::Storage(storage)
                        if **storage == StorageQualifierData::Out =>
                    {
                        Some("out ")
                    }
                    TypeQualifierSpecData::Storage(storage)
                        if **storage == StorageQualifierData::InOut =>
                    {
                        Some("inout ")
                    }
                    _ => None,
                }
            });
        Ok(format!(
            "{}{} {name}{}",
            direction.unwrap_or(""),
            self.type_name(ty)?,
            self.brackets(array, None)?
        ))
    }
}
