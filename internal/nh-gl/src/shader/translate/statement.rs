//! Writes declarations and statements.

use glsl_lang::ast::{
    CaseLabelData, Condition, ConditionData, Declaration, DeclarationData, Expr, ExprData,
    ForInitStatementData, FunIdentifierData, InitDeclaratorList, IterationStatementData,
    JumpStatementData, SelectionRestStatementData, Statement, StatementData,
    TypeSpecifierNonArrayData,
};

use super::expression::overflows;
use super::interface::{Declarator, Storage, declarators, storage};
use super::problem::{Checked, position, problem};
use super::types::basic;
use super::writer::{Meaning, PREFIX, Writer, put};

/// All the loops of one invocation share this many passes, so that none can hang the GPU.
const MOST_PASSES: u32 = 65_535;

impl<'a> Writer<'a> {
    pub(super) fn declaration(
        &mut self,
        declaration: &'a Declaration,
        is_global: bool,
    ) -> Checked<()> {
        self.mark(position(declaration));
        match &**declaration {
            DeclarationData::InitDeclaratorList(list) => self.variables(list, is_global),
            DeclarationData::Block(_) => problem(position(declaration), "blocks are not supported"),
            // Precision is always high, and functions are put in an order that needs no prototypes.
            _ => Ok(()),
        }
    }

    fn variables(&mut self, list: &'a InitDeclaratorList, is_global: bool) -> Checked<()> {
        let (specifier, storage) =
            (&list.head.ty.ty, storage(self.unit.stage, list.head.ty.qualifier.as_ref()));
        if let TypeSpecifierNonArrayData::Struct(structure) = &*specifier.ty {
            self.structure(structure)?;
        }
        for Declarator { name: identifier, array, value } in declarators(list)? {
            let name = identifier.as_str();
            if !is_global && !matches!(storage, Storage::Plain | Storage::Constant) {
                return problem(
                    position(identifier),
                    format!("`{name}` must be declared outside any function"),
                );
            }
            if storage == Storage::Uniform && self.declare_special_uniform(name) {
                continue;
            }
            let type_name = self.type_name(specifier)?;
            let implied = value.and_then(|value| {
                if let ExprData::FunCall(_, args) = &**value { Some(args.len()) } else { None }
            });
            let is_scalar =
                array.is_none() && basic(&type_name).is_some_and(|basic| basic.len() == 1);
            let meaning = match (storage, value) {
                (Storage::Constant, Some(value)) if is_scalar && self.is_simple_constant(value) => {
                    Meaning::Constant
                }
                (Storage::Constant | Storage::Uniform | Storage::Input, _) => Meaning::ReadOnly,
                (Storage::Plain | Storage::Output, _) => Meaning::Variable,
            };
            let constant = if meaning == Meaning::Constant { "const " } else { "" };
            self.mark(position(identifier));
            put!(self, "{constant}{type_name} {PREFIX}{name}{}", self.brackets(array, implied)?);
            match value {
                // naga can work out few of the functions that GL allows in a global's initialiser.
                Some(value) if is_global && meaning != Meaning::Constant => {
                    self.deferred.push((name, value))
                }
                Some(value) => {
                    put!(self, " = ");
                    self.expression(value)?;
                }
                None => {}
            }
            put!(self, ";\n");
            let int = value
                .and_then(|value| self.known.int(value))
                .filter(|_| storage == Storage::Constant);
            self.known.ints.remove(name);
            self.known.ints.extend(int.map(|int| (name.to_owned(), int)));
            self.names.push((name, meaning));
        }
        Ok(())
    }

    /// Whether `expr` is a constant that is simple enough for naga to work out.
    pub(super) fn is_simple_constant(&self, expr: &Expr) -> bool {
        match &**expr {
            ExprData::IntConst(_)
            | ExprData::UIntConst(_)
            | ExprData::FloatConst(_)
            | ExprData::BoolConst(_) => true,
            ExprData::Variable(name) => self.meaning(name.as_str()) == Some(Meaning::Constant),
            ExprData::Unary(_, operand) => self.is_simple_constant(operand),
            ExprData::Binary(op, a, b) => {
                !overflows(op, b) && self.is_simple_constant(a) && self.is_simple_constant(b)
            }
            ExprData::FunCall(callee, args) => {
                matches!((&**callee, &args[..]), (FunIdentifierData::TypeSpecifier(_), [only]) if self.is_simple_constant(only))
            }
            _ => false,
        }
    }

    pub(super) fn statement(&mut self, statement: &'a Statement) -> Checked<()> {
        self.nested(position(statement), |this| match &**statement {
            StatementData::Declaration(declaration) => this.declaration(declaration, false),
            StatementData::Expression(expression) => this.between("", expression.0.as_ref(), ";\n"),
            StatementData::Compound(compound) => this.block("", &compound.statement_list),
            StatementData::Selection(selection) => {
                this.between("if (", Some(&selection.cond), ") ")?;
                match &*selection.rest {
                    SelectionRestStatementData::Statement(then) => this.block("", [&**then]),
                    SelectionRestStatementData::Else(then, otherwise) => {
                        this.block("", [&**then])?;
                        put!(this, "else ");
                        this.block("", [&**otherwise])
                    }
                }
            }
            StatementData::Switch(switch) => {
                this.between("switch (", Some(&switch.head), ") ")?;
                this.block("", &switch.body)
            }
            StatementData::CaseLabel(label) => match &**label {
                CaseLabelData::Case(value) => match this
                    .known
                    .int(value)
                    .filter(|_| !matches!(***value, ExprData::UIntConst(_)))
                {
                    Some(int) => this.between(&format!("case {int}"), None, ":\n"),
                    None => this.between("case ", Some(value), ":\n"),
                },
                CaseLabelData::Def => this.between("default", None, ":\n"),
            },
            StatementData::Iteration(iteration) => this.iteration(iteration),
            StatementData::Jump(jump) => match &**jump {
                JumpStatementData::Continue => this.between("continue", None, ";\n"),
                JumpStatementData::Break => this.between("break", None, ";\n"),
                JumpStatementData::Discard => this.between("discard", None, ";\n"),
                JumpStatementData::Return(value) => {
                    this.between("return ", value.as_deref(), ";\n")
                }
            },
        })
    }

    /// Writes `before`, then `expr` if there is one, then `after`.
    pub(super) fn between(
        &mut self,
        before: &str,
        expr: Option<&'a Expr>,
        after: &str,
    ) -> Checked<()> {
        self.text += before;
        expr.into_iter().try_for_each(|expr| self.expression(expr))?;
        self.text += after;
        Ok(())
    }

    /// Writes `statements` in braces, as a scope of their own, with the text `opening` before the
    /// first.
    fn block(
        &mut self,
        opening: &str,
        statements: impl IntoIterator<Item = &'a Statement>,
    ) -> Checked<()> {
        put!(self, "{{{opening}\n");
        self.scoped(|this| {
            statements.into_iter().try_for_each(|statement| this.statement(statement))
        })?;
        self.between("}", None, "\n")
    }

    /// Writes a loop, with a guard that breaks out once the invocation has made [`MOST_PASSES`]
    /// passes.
    fn iteration(&mut self, iteration: &'a IterationStatementData) -> Checked<()> {
        let test = |condition: &'a Condition| match &**condition {
            ConditionData::Expr(expr) => Ok(expr),
            ConditionData::Assignment(..) => {
                problem(position(condition), "declare this variable before the loop")
            }
        };
        let guard = format!(" passes += 1u; if (passes > {MOST_PASSES}u) break;");
        match iteration {
            IterationStatementData::While(condition, body) => {
                self.between("while (", Some(test(condition)?), ") ")?;
                self.block(&guard, [&**body])
            }
            // In naga's own `do` loop, `continue` skips the test, so this is written as a `while`.
            IterationStatementData::DoWhile(body, condition) => {
                let first = format!("is_first_{}", self.depth);
                self.between(
                    &format!("{{ bool {first} = true; while ({first} ? true : "),
                    Some(condition),
                    ") ",
                )?;
                self.block(&format!("{guard} {first} = false;"), [&**body])?;
                self.between("}", None, "\n")
            }
            IterationStatementData::For(start, rest, body) => self.scoped(|this| {
                put!(this, "{{\n");
                match &**start {
                    ForInitStatementData::Expression(expr) => {
                        this.between("", expr.as_ref(), ";\n")?
                    }
                    ForInitStatementData::Declaration(declaration) => {
                        this.declaration(declaration, false)?
                    }
                }
                this.between("for (; ", rest.condition.as_ref().map(test).transpose()?, "; ")?;
                this.between("", rest.post_expr.as_deref(), ") ")?;
                this.block(&guard, [&**body])?;
                this.between("}", None, "\n")
            }),
        }
    }
}
