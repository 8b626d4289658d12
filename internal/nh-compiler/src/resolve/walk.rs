//! Walks function bodies, opening scopes and checking where jumps may go.

use super::names::Access;
use super::resolver::{FunctionState, Resolver};
use super::{Binding, LocalKind, Scope};
use crate::bytecode::Axis;
use crate::language::{FunctionKind, VariableKind};
use crate::source::Span;
use crate::syntax::ast::{
    Block, Expr, ExprKind, Function, PipeStage, PipeStageKind, Stmt, StmtKind, Variable,
};

impl<'a> Resolver<'a, '_> {
    pub(super) fn function(&mut self, function: &'a Function) {
        self.enter_function(function.kind);
        function.params.iter().flat_map(|param| &param.default).for_each(|value| self.expr(value));
        function.result.iter().for_each(|hint| self.hint(hint));
        self.open_scope();
        for param in &function.params {
            self.declare_local(&param.name, LocalKind::Bound, param.hint.as_ref());
        }
        self.block(&function.body);
        self.close_scope();

        let mut captures: Vec<_> =
            self.functions.pop().into_iter().flat_map(|f| f.captures).collect();
        if !captures.is_empty() {
            captures.sort_unstable_by_key(|&(_, position)| position);
            let locals = captures.into_iter().map(|(local, _)| local).collect();
            self.out.captures.insert((self.unit, function.id), locals);
        }
    }

    fn state(&mut self) -> &mut FunctionState {
        let last = self.functions.len() - 1;
        &mut self.functions[last]
    }

    fn block(&mut self, block: &'a Block) {
        self.open_scope();
        self.declare_definitions(block);
        block.iter().for_each(|statement| self.statement(statement));
        self.close_scope();
    }

    fn loop_body(&mut self, body: &'a Block) {
        let outer = std::mem::replace(&mut self.state().in_loop, true);
        self.block(body);
        self.state().in_loop = outer;
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Declare(variable) => self.variable(variable),
            StmtKind::Define(_) => {}
            StmtKind::Initialise(global) => _ = self.name(global, Access::Write),
            StmtKind::Expr(Expr { kind: ExprKind::Assign { targets, op, value }, .. }) => {
                self.assignment(targets, op.is_some(), value, targets.len() > 1);
            }
            StmtKind::Expr(expr) => self.expr(expr),
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { branches, otherwise } => {
                for (condition, block) in branches {
                    self.expr(condition);
                    self.block(block);
                }
                self.block(otherwise);
            }
            StmtKind::While { condition, body } => {
                condition.iter().for_each(|condition| self.expr(condition));
                self.loop_body(body);
            }
            StmtKind::For(each) => {
                each.sources
                    .iter()
                    .flat_map(|source| source.parts())
                    .for_each(|part| self.expr(part));
                self.open_scope();
                for variable in &each.variables {
                    self.declare_local(variable, LocalKind::Bound, None);
                }
                self.loop_body(&each.body);
                self.close_scope();
            }
            StmtKind::Try { body, error, recover } => {
                self.block(body);
                self.open_scope();
                error.iter().for_each(|error| self.declare_local(error, LocalKind::Bound, None));
                self.block(recover);
                self.close_scope();
            }
            StmtKind::Defer(cleanup) => {
                self.out.generators_defer |= self.state().kind == FunctionKind::Generator;
                let state = self.state();
                let outer = (state.in_loop, state.in_cleanup);
                (state.in_loop, state.in_cleanup) = (false, true);
                self.block(cleanup);
                let state = self.state();
                (state.in_loop, state.in_cleanup) = outer;
            }
            StmtKind::Yield(value) => {
                self.expr(value);
                if self.state().kind != FunctionKind::Generator {
                    let help =
                        "put `@generator` before the function; to wait a tick, write `/yield/.`";
                    self.fail(statement.span, "`@yield` works only in a generator", help);
                }
                self.leave_function("@yield", statement.span);
            }
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.expr(value));
                self.leave_function("<<", statement.span);
            }
            StmtKind::Break => self.leave_loop(">>", statement.span),
            StmtKind::Continue => self.leave_loop("><", statement.span),
        }
    }

    /// Reports a jump, written as `sign`, if it would leave a deferred block.
    fn leave_function(&mut self, sign: &str, span: Span) {
        if self.state().in_cleanup {
            let message = format!("`{sign}` cannot jump out of `@finally` or `@defer`");
            self.fail(span, message, "let the block run to its end");
        }
    }

    fn leave_loop(&mut self, sign: &str, span: Span) {
        match *self.state() {
            FunctionState { in_loop: true, .. } => {}
            FunctionState { in_cleanup: true, .. } => self.leave_function(sign, span),
            _ => {
                let help = "to leave a function, write `<<.`; two blocks open with `> >`";
                self.fail(span, format!("`{sign}` is outside a loop"), help);
            }
        }
    }

    fn variable(&mut self, variable: &'a Variable) {
        // A constant that folded was declared with its block.
        if self.out.binding(self.unit, &variable.name) != Binding::Unresolved {
            return;
        }
        self.expr(&variable.value);
        let hint = variable.hint.as_ref();
        match variable.kind {
            VariableKind::Plain => self.declare_local(&variable.name, LocalKind::Variable, hint),
            VariableKind::Constant => self.declare_local(&variable.name, LocalKind::Constant, hint),
            VariableKind::Shared => {
                hint.into_iter().for_each(|hint| self.hint(hint));
                self.declare_variable(variable, Scope::Block, &mut Vec::new());
            }
        }
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) {
        let errors_before = self.errors.len();
        match &expr.kind {
            ExprKind::Name(ident) => _ = self.name(ident, Access::Read),
            ExprKind::Lambda(function) => self.function(function),
            ExprKind::Assign { targets, op, value } => {
                self.assignment(targets, op.is_some(), value, true);
            }
            ExprKind::Pipe(first, stages) => {
                self.expr(first);
                stages.iter().for_each(|stage| self.stage(stage));
            }
            ExprKind::Difficulty(letters) => self.difficulty(letters, expr.span),
            _ => expr.for_each_child(&mut |child| self.expr(child)),
        }
        match &expr.kind {
            ExprKind::Call(call) => self.check_arity(call, 0, errors_before),
            ExprKind::Chain(_, links) => self.check_divisors(links, errors_before),
            _ => {}
        }
    }

    fn stage(&mut self, stage: &'a PipeStage) {
        self.open_scope();
        // In the arguments of a call, `_` is still the value of an enclosing match.
        let keeps_outer =
            matches!(stage.kind, PipeStageKind::Call(_)) && self.lookup("_").is_some();
        self.declare_local(&stage.topic, LocalKind::Bound, None);
        if keeps_outer {
            self.hide("_");
        }
        stage.for_each_child(&mut |child| self.expr(child));
        if let PipeStageKind::Call(call) = &stage.kind {
            self.check_arity(call, 1, self.errors.len());
        }
        self.close_scope();
    }

    /// Resolves an assignment. With `reads`, as for `+=`, the target is read too. With `volatile`,
    /// the targets change while an expression is still being worked out.
    fn assignment(&mut self, targets: &'a [Expr], reads: bool, value: &'a Expr, volatile: bool) {
        for target in targets {
            if let ExprKind::Name(ident) = &target.kind {
                let binding = self.name(ident, if reads { Access::Read } else { Access::Write });
                if let Err(what) = self.mark_assigned(binding, volatile) {
                    let message = format!("cannot assign to `{}`, which is {what}", ident.name);
                    self.fail(ident.span, message, "declare a variable with `:=` and change that");
                }
                continue;
            }
            self.expr(target);
            // Vectors are values, so writing a component assigns whatever holds the vector.
            if let ExprKind::Field { object, name } = &target.kind
                && Axis::named(name) != Axis::None
            {
                // A constant may hold a table, so only running can tell that this is wrong.
                _ = self.mark_assigned(self.out.binding_of(self.unit, object), volatile);
            }
        }
        self.expr(value);
    }

    fn difficulty(&mut self, letters: &str, span: Span) {
        let known = &self.out.environment.difficulty_letters;
        if let Some(unknown) = letters.chars().find(|&letter| !known.contains(letter)) {
            let help = format!("the letters are {known}; to negate, write `not`");
            self.fail_about_host(span, format!("`{unknown}` is not a difficulty letter"), help);
        }
    }
}
