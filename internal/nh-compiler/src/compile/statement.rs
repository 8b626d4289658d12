//! Statements, and the deferred blocks that run on the way out of them.
//!
//! A deferred block is compiled once, where it is written, and the code jumps over it. Each way out
//! of its scope (the end, a return, a break or a continue) then enters it with `EnterCleanup`,
//! which leaves a link to come back to. An error or a cancellation reaches it through a handler.

use super::function::{Cleanup, FunctionCompiler};
use crate::Error;
use crate::bytecode::{
    Atom, Fill, GlobalSlot, HandlerKind, LineKind, Op, Reg, Regs, SharedSlot, SlotName, Storage,
    Target,
};
use crate::language::{FunctionKind, Hidden, VariableKind};
use crate::resolve::{Binding, SymbolKind};
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, ExprKind, Ident, Stmt, StmtKind, Variable};

/// The most jumps into deferred blocks that a program may hold. Each way out of a scope enters all
/// its deferred blocks, so a short source can ask for a great many.
const MOST_CLEANUPS_ENTERED: usize = 1_000_000;

impl<'a> FunctionCompiler<'a, '_> {
    pub(super) fn block(&mut self, block: &'a Block) {
        self.with_cleanups(|this| block.iter().for_each(|statement| this.statement(statement)));
    }

    /// Compiles a scope, and after it whatever was deferred inside.
    pub(super) fn with_cleanups(&mut self, compile: impl FnOnce(&mut Self)) {
        self.scoped(|this| {
            let outer = this.cleanups.len();
            compile(this);
            while this.cleanups.len() > outer {
                let last = this.cleanups.len() - 1;
                let Cleanup { state, at, protects_from, closes, span, line, .. } =
                    this.cleanups[last];
                this.code.handle(protects_from, HandlerKind::Cleanup { state, at, closes });
                let around = std::mem::replace(&mut this.code.line, line);
                this.run_cleanups(last, span);
                this.code.line = around;
                this.cleanups.pop();
            }
        });
    }

    /// Compiles `cleanup` here, out of the way, to be run when the enclosing scope is left.
    pub(super) fn defer(
        &mut self,
        span: Span,
        closes: Option<Reg>,
        cleanup: impl FnOnce(&mut Self),
    ) {
        let (link, outgoing) = (self.code.push(), self.code.push());
        let (state, past) = (Regs(link), self.code.label());
        let first = self.code.here();
        self.code.emit(span, Op::LoadNil { dst: outgoing });
        let nil = Fill::Code(first..self.code.here());
        self.code.name(outgoing, (SlotName::Hidden(Hidden::Outgoing), span), Storage::Direct, nil);
        self.code.emit(span, Op::Jump { to: past });
        let (at, entry) = (self.code.here(), self.code.label_here());
        self.scoped(|this| {
            this.code.name(
                link,
                (SlotName::Hidden(Hidden::Link), span),
                Storage::Link,
                Fill::Nothing,
            );
            cleanup(this);
        });
        self.code.emit(span, Op::LeaveCleanup { state });
        self.code.handle(at, HandlerKind::InCleanup { state });
        self.code.place(past);
        self.cleanups.push(Cleanup {
            state,
            entry,
            at,
            protects_from: self.code.here(),
            closes,
            span,
            line: self.code.line,
        });
    }

    /// Runs the pending cleanups, innermost first, down to and including the one at `first`.
    fn run_cleanups(&mut self, first: usize, span: Span) {
        self.output.cleanups_entered += self.cleanups.len() - first;
        if self.output.cleanups_entered > MOST_CLEANUPS_ENTERED {
            let message = "this script has too many ways out of deferred blocks";
            let error = || {
                Error::compile(message)
                    .with_help("put the code that they guard in a function of its own")
                    .at(self.resolution.unit(self.unit).file.locate(span))
            };
            self.output.excess.get_or_insert_with(error);
            return;
        }
        for &Cleanup { state, entry, .. } in self.cleanups[first..].iter().rev() {
            let op = Op::EnterCleanup { link: state.0, to: entry };
            self.code.emit_site(span, op, Atom::of("@defer"), state.0.plus(2));
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let span = statement.span;
        let kind = match &statement.kind {
            StmtKind::Define(_) => return,
            // A constant that folded leaves nothing to run.
            StmtKind::Declare(variable)
                if variable.kind == VariableKind::Constant
                    && self.declared_local(&variable.name).is_none() =>
            {
                return;
            }
            StmtKind::Declare(_) => LineKind::Declaration,
            StmtKind::Block(_) | StmtKind::Try { .. } => LineKind::Block,
            StmtKind::If { .. } => LineKind::Choice,
            StmtKind::While { .. } => LineKind::While,
            StmtKind::For(_) => LineKind::For,
            StmtKind::Defer(_) => LineKind::Defer,
            StmtKind::Return(_) => LineKind::Return,
            _ => LineKind::Statement,
        };
        self.begin_line(kind, span);
        match &statement.kind {
            StmtKind::Declare(variable) => self.declare(variable),
            StmtKind::Define(_) => {}
            StmtKind::Initialise(global) => self.initialise(global),
            StmtKind::Expr(expr) => {
                self.terms(expr);
                self.discard(expr);
            }
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { branches, otherwise } => self.if_statement(span, branches, otherwise),
            StmtKind::While { condition, body } => self.while_loop(span, condition.as_ref(), body),
            StmtKind::For(each) => self.for_loop(each),
            StmtKind::Try { body, error, recover } => {
                self.try_statement(span, body, error.as_ref(), recover);
            }
            StmtKind::Defer(cleanup) => self.defer(span, None, |this| this.block(cleanup)),
            StmtKind::Yield(value) => {
                self.terms(value);
                self.term(Atom::of("@yield"), span);
                let live = self.code.window(Reg::new(0));
                let src = self.scoped(|this| this.operand(value));
                self.code.emit_site(
                    span,
                    Op::Yield { src, live },
                    Atom::of("@yield"),
                    self.code.top(),
                );
            }
            StmtKind::Return(value) => self.return_statement(span, value.as_ref()),
            StmtKind::Break | StmtKind::Continue => {
                if let Some((to, cleanups)) = self.loop_jump(statement) {
                    self.note_loop_jump(statement);
                    self.run_cleanups(cleanups, span);
                    self.code.emit(span, Op::Jump { to });
                }
            }
        }
        self.end_line();
    }

    fn return_statement(&mut self, span: Span, value: Option<&'a Expr>) {
        (0..self.loops.len()).for_each(|at| self.set_endless(self.loops[at].line, false));
        let Some(value) = value else {
            self.run_cleanups(0, span);
            return self.emit_return(span, None);
        };
        self.terms(value);
        self.return_value(value);
    }

    /// Records a break or a continue in the outline. A break means that its loop is not endless.
    fn note_loop_jump(&mut self, jump: &Stmt) {
        let is_break = matches!(jump.kind, StmtKind::Break);
        self.term(Atom::of(("jump", is_break)), jump.span);
        if let Some(innermost) = self.loops.last().filter(|_| is_break) {
            self.set_endless(innermost.line, false);
        }
    }

    /// Where a break or continue goes, and how many cleanups stay pending.
    fn loop_jump(&self, statement: &Stmt) -> Option<(Target, usize)> {
        let innermost = self.loops.last()?;
        match statement.kind {
            StmtKind::Break => Some((innermost.exit, innermost.cleanups)),
            StmtKind::Continue => Some((innermost.next, innermost.cleanups)),
            _ => None,
        }
    }

    fn declare(&mut self, variable: &'a Variable) {
        let (span, first) = (variable.name.span, self.code.here());
        self.terms(&variable.value);
        self.term(Atom::of(&variable.name.name), span);
        match self.resolution.binding(self.unit, &variable.name) {
            Binding::Local(id) => {
                let reg = self.push_expr(&variable.value);
                let fill =
                    if self.resolution.local(id).assigned { Fill::Code } else { Fill::Latest };
                let ops = first..self.code.here();
                let is_routine = self.is_routine(&variable.value);
                let fill = if is_routine { Fill::Routine { ops, result: reg } } else { fill(ops) };
                self.bind(&variable.name, reg, fill);
            }
            Binding::Symbol(id) if variable.kind == VariableKind::Shared => {
                let (shared, done) = (SharedSlot(id.0), self.code.label());
                self.code.emit(span, Op::JumpIfSharedIsSet { shared, to: done });
                let src = self.scoped(|this| this.operand(&variable.value));
                // The initialiser may have waited while another script set the variable.
                self.code.emit(span, Op::JumpIfSharedIsSet { shared, to: done });
                self.code.emit(span, Op::SetShared { src, shared });
                self.code.place(done);
            }
            _ => {}
        }
    }

    fn initialise(&mut self, name: &Ident) {
        if let Binding::Symbol(id) = self.resolution.binding(self.unit, name)
            && let SymbolKind::Variable(variable) = self.resolution.symbol(id).kind
        {
            let src = self.scoped(|this| this.operand(&variable.value));
            self.code.emit(name.span, Op::SetGlobal { src, global: GlobalSlot(id.0) });
        }
    }

    fn if_statement(&mut self, span: Span, branches: &'a [(Expr, Block)], otherwise: &'a Block) {
        if let ([(condition, block)], []) = (branches, &otherwise[..])
            && let [only] = &block[..]
            && let Some((to, cleanups)) = self.loop_jump(only)
            && cleanups == self.cleanups.len()
        {
            return self.in_line(LineKind::Branch, condition.span, |this| {
                this.terms(condition);
                this.branch(condition, true, to);
                this.in_line(LineKind::Statement, only.span, |this| this.note_loop_jump(only));
            });
        }
        let end = self.code.label();
        for (at, (condition, block)) in branches.iter().enumerate() {
            let next = self.code.label();
            self.in_line(LineKind::Branch, condition.span, |this| {
                this.terms(condition);
                this.branch(condition, false, next);
                this.block(block);
            });
            if at + 1 < branches.len() || !otherwise.is_empty() {
                self.code.emit(span, Op::Jump { to: end });
            }
            self.code.place(next);
        }
        if !otherwise.is_empty() {
            self.in_line(LineKind::Branch, span, |this| this.block(otherwise));
        }
        self.code.place(end);
    }

    fn try_statement(
        &mut self,
        span: Span,
        body: &'a Block,
        name: Option<&Ident>,
        recover: &'a Block,
    ) {
        let (start, end) = (self.code.here(), self.code.label());
        self.block(body);
        self.code.emit(span, Op::Jump { to: end });
        self.scoped(|this| {
            let error = this.code.push();
            this.code.handle(start, HandlerKind::Recover { error, at: this.code.here() });
            name.into_iter().for_each(|name| this.bind(name, error, Fill::Nothing));
            this.in_line(LineKind::Block, span, |this| this.block(recover));
        });
        self.code.place(end);
    }

    pub(super) fn return_value(&mut self, value: &'a Expr) {
        if let Some(outermost) = self.cleanups.first() {
            // The result must outlast the deferred blocks, which reuse the registers above their
            // own state.
            let outgoing = outermost.state.0.plus(1);
            self.expr_into(value, outgoing);
            self.run_cleanups(0, value.span);
            return self.emit_return(value.span, Some(outgoing));
        }
        let mut value = value;
        while let ExprKind::Choice { branches, otherwise } = &value.kind {
            for (condition, value) in branches {
                let next = self.code.label();
                self.branch(condition, false, next);
                self.return_value(value);
                self.code.place(next);
            }
            value = otherwise;
        }
        let src = self.scoped(|this| this.operand(value));
        self.emit_return(value.span, Some(src));
    }

    pub(super) fn emit_return(&mut self, span: Span, value: Option<Reg>) {
        let op = match value {
            _ if self.kind == FunctionKind::Generator => Op::FinishGenerator {},
            Some(src) => Op::Return { src },
            None => Op::ReturnNil {},
        };
        self.code.emit(span, op);
    }
}
