//! Functions, subs, tasks, `async` and the `@` blocks.

use std::collections::{HashMap, HashSet};

use super::cursor::{Parsed, Parser, Surroundings};
use super::ownership::{arguments, declares_routine};
use super::scopes::{Readiness, Role, RoutineKind};
use super::token::{Kind, Word};
use super::{Pasted, tree};
use crate::language::{EventBlock, FunctionKind};
use crate::source::Span;
use crate::syntax::ast::{
    Definition, Expr, ExprKind, Function, Item, ItemKind, Param, Stmt, StmtKind,
};

/// The variable whose value a function gives when it returns without one.
pub(super) const RESULT: &str = "result";

/// The names that routines with different numbers of parameters share, anywhere in the script.
pub(super) fn overloaded(script: &Pasted) -> HashSet<&str> {
    let mut counts = HashMap::new();
    let declared = (0..script.tokens.len()).filter(|&at| declares_routine(script, at));
    let differs = |&at: &usize| {
        let count = arguments(script, at).count();
        *counts.entry(script.text(at)).or_insert(count) != count
    };
    declared.filter(differs).map(|at| script.text(at)).collect()
}

impl<'a> Parser<'a> {
    /// Parses a parameter or a loop's variable, which may have `let` before it and a type after.
    pub(super) fn bound_name(&mut self, wanted: &str) -> Parsed<(&'a str, Span)> {
        let name = self.bound_name_alone(wanted)?;
        self.annotation().map(|()| name)
    }

    /// Like [`Self::bound_name`], where a `:` after the name is not a type's.
    pub(super) fn bound_name_alone(&mut self, wanted: &str) -> Parsed<(&'a str, Span)> {
        if let Some((Role::Variable | Role::Constant, name)) = self.declaration_at(self.at) {
            self.at = name;
        }
        self.name(wanted)
    }

    /// Parses a named routine, after its first word.
    pub(super) fn routine(&mut self, role: Role, kind: RoutineKind) -> Parsed<()> {
        let (name, span) = self.name("the routine's name")?;
        let id = self.entry(name, span, role);
        let entry = self.scopes.get(id);
        let (is_first, tree_name) = (entry.span == span, entry.tree_name.clone());
        if is_first {
            entry.readiness = Readiness::Filled;
        } else {
            let first = self.script.file.locate(entry.span);
            let help =
                format!("the first is at {}:{}; rename one", first.file.path(), first.line());
            self.mistake(span, format!("`{name}` is declared twice in this block"), help);
        }
        let first = self.at;
        let params = if self.eat(Kind::LeftParen) {
            self.list(Kind::RightParen, "`,` or `)`", |this| this.bound_name("a parameter"))?
        } else {
            Vec::new()
        };
        if kind == RoutineKind::Sub && !params.is_empty() {
            self.mistake(span, "a sub has no parameters".to_owned(), "make it a `function`");
        }
        self.annotation()?;
        self.scopes.set_in_routine(true);
        let function = self.function((&tree_name, span), kind, &params, first);
        self.scopes.set_in_routine(false);
        match function? {
            function if self.scopes.is_top_level() => self.define(function),
            function => {
                let lambda = Expr { kind: ExprKind::Lambda(Box::new(function)), span };
                self.scopes.add_routine(id, lambda);
            }
        }
        Ok(())
    }

    pub(super) fn define(&mut self, function: Function) {
        let kind = ItemKind::Definition(Definition::Function(function));
        self.items.push(Item { kind, private: false });
    }

    /// Parses a routine's body, and builds the function. Its fingerprint starts at the token
    /// `first`.
    fn function(
        &mut self,
        (name, span): (&str, Span),
        kind: RoutineKind,
        params: &[(&'a str, Span)],
        first: usize,
    ) -> Parsed<Function> {
        let is_function = kind == RoutineKind::Function;
        let next_mention = self.result_mentions.partition_point(|&at| at < self.at);
        let has_result = is_function
            && self
                .result_mentions
                .get(next_mention)
                .is_some_and(|&at| at < self.script.closers[self.at]);
        let inner = Surroundings {
            is_function,
            result: None,
            result_type: self.declared_type(span),
            is_in_loop: false,
        };
        let outer = std::mem::replace(&mut self.surroundings, inner);
        self.scopes.open();
        for &(name, span) in params {
            let id = self.scopes.bind(name, span);
            if self.scopes.get(id).span != span {
                self.mistake(span, format!("two parameters are named `{name}`"), "rename one");
            }
        }
        let mut body: Vec<_> =
            params.iter().filter_map(|&param| self.conversion_of(param)).collect();
        if has_result && params.iter().all(|param| param.0 != RESULT) {
            let id = self.scopes.entry(RESULT, span, Role::Variable);
            self.scopes.get(id).readiness = Readiness::Empty;
            body.push(self.declare(RESULT, span, tree::nil(span)));
        }
        self.surroundings.result =
            has_result.then(|| self.scopes.entry(RESULT, span, Role::Variable));
        let parsed = self.body_into(&mut body);
        if has_result {
            let (end, result) = (self.previous_span(), self.result(self.previous_span()));
            body.push(Stmt { kind: StmtKind::Return(result), span: end });
        }
        let body = self.close_scope(body);
        self.surroundings = outer;
        parsed?;
        let params = params.iter().map(|&(name, span)| Param {
            name: self.ident(name, span),
            hint: None,
            default: None,
        });
        Ok(Function {
            params: params.collect(),
            id: self.node_id(),
            name: name.into(),
            span,
            kind: if kind == RoutineKind::Task { FunctionKind::Task } else { FunctionKind::Plain },
            result: None,
            body,
            fingerprint: self.fingerprint(first),
        })
    }

    /// What the routine gives when it returns without a value: its `result`, if it has one.
    pub(super) fn result(&mut self, span: Span) -> Option<Expr> {
        let result = self.place(self.surroundings.result?, span);
        Some(if self.ownership.is_watched(RESULT) { self.shared(result) } else { result })
    }

    pub(super) fn return_statement(&mut self, span: Span) -> Parsed<StmtKind> {
        if matches!(
            self.peek(),
            Kind::Semicolon | Kind::RightBrace | Kind::End | Kind::Word(Word::Else)
        ) {
            return Ok(StmtKind::Return(self.result(span)));
        }
        let value = self.expression()?;
        if !self.surroundings.is_function {
            let message = "only a function can return a value".to_owned();
            self.mistake(self.since(span), message, "write `return;`");
        }
        Ok(StmtKind::Return(Some(self.converted(value, self.surroundings.result_type))))
    }

    pub(super) fn async_block(&mut self, span: Span) -> Parsed<StmtKind> {
        let function = self.function(("async", span), RoutineKind::Task, &[], self.at)?;
        let lambda = Expr { kind: ExprKind::Lambda(Box::new(function)), span };
        Ok(StmtKind::Expr(tree::call(lambda, Vec::new(), span)))
    }

    pub(super) fn event_block(&mut self) -> Parsed<()> {
        let (name, span) = (self.text(), self.advance());
        if self.peek() == Kind::LeftParen && self.ahead(1) == Kind::RightParen {
            self.at += 2;
        }
        let id = self.scopes.entry(name, span, Role::Constant);
        if !self.scopes.is_top_level() {
            let help = "move it out, or add the `}` that is missing above it";
            self.mistake(span, format!("`{name}` is inside another block"), help);
        } else if self.scopes.get(id).span != span {
            self.mistake(span, format!("there are two `{name}` blocks"), "join them into one");
        } else if EventBlock::ALL.iter().all(|block| block.name() != name) {
            let help =
                format!("the blocks are {}", EventBlock::ALL.map(EventBlock::name).join(", "));
            self.warn(span, format!("`{name}` is never run"), help);
        }
        self.scopes.set_in_routine(true);
        let function = self.function((name, span), RoutineKind::Sub, &[], self.at);
        self.scopes.set_in_routine(false);
        function.map(|function| self.define(function))
    }
}
