//! Orders the functions of a shader so that each comes before its callers.

use std::collections::HashMap;

use glsl_lang::ast::{
    DeclarationData, Expr, ExprData, ExternalDeclarationData, FunIdentifier, FunIdentifierData,
    FunctionDefinition, FunctionParameterDeclarationData, TranslationUnit,
    TypeSpecifierNonArrayData,
};
use glsl_lang::visitor::{Host, Visit, Visitor};

use super::problem::{Checked, position, problem};

/// The most expressions in a function once its calls are inlined. Drivers inline every call, so a
/// few small functions can stand for an endless compilation.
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

/// The calls in one function's body, and how many expressions the body has.
#[derive(Default)]
struct Calls {
    /// The name in each call, with the number of arguments.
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
    /// The size of each function with its calls inlined, by its index in `all`. A size is 0 while
    /// that function's callees are being placed.
    sizes: HashMap<usize, usize>,
    sorted: Vec<&'a FunctionDefinition>,
}

impl Sorter<'_> {
    /// Adds a function to `sorted` after its callees, and gives its size with calls inlined.
    ///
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

/// Whether this is the `void` in `f(void)`, which is no parameter at all.
pub(super) fn is_void(parameter: &FunctionParameterDeclarationData) -> bool {
    matches!(parameter, FunctionParameterDeclarationData::Unnamed(_, ty) if *ty.ty == TypeSpecifierNonArrayData::Void)
}

fn parameter_count(function: &FunctionDefinition) -> usize {
    function.prototype.parameters.iter().filter(|parameter| !is_void(parameter)).count()
}

/// The shader's functions, each before its callers. Fails if there is no `main`, or if the shader
/// is too large.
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
