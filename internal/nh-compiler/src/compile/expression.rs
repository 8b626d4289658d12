//! Expressions, names and pipes.

use super::function::FunctionCompiler;
use crate::bytecode::{
    Atom, Axis, Fill, FunctionSlot, GlobalSlot, Op, Reg, ShapeId, SharedSlot, Storage,
};
use crate::language::{Literal, VariableKind};
use crate::resolve::{Binding, SymbolKind};
use crate::source::Span;
use crate::syntax::ast::{Arm, Expr, ExprKind, Pattern, PipeStage, PipeStageKind};

impl<'a> FunctionCompiler<'a, '_> {
    /// Evaluates `expr` into a new register.
    pub(super) fn push_expr(&mut self, expr: &'a Expr) -> Reg {
        let (reg, first) = (self.code.push(), self.code.here());
        self.expr_into(expr, reg);
        self.code.hold(reg, expr.span, Fill::Latest(first..self.code.here()));
        reg
    }

    /// Gives a register that holds the value of `expr` until the statement ends. It may be a
    /// local's own register, so it must not be written.
    pub(super) fn operand(&mut self, expr: &'a Expr) -> Reg {
        if let Binding::Local(id) = self.resolution.binding_of(self.unit, expr)
            && !self.resolution.local(id).volatile
            && self.optimises()
            && let Some(reg) = self.register_of(id)
        {
            return reg;
        }
        self.push_expr(expr)
    }

    /// Evaluates `expr` for its effects.
    pub(super) fn discard(&mut self, expr: &'a Expr) {
        self.scoped(|this| match &expr.kind {
            ExprKind::Assign { targets, op, value } => _ = this.assign(targets, *op, value),
            ExprKind::Call(call) => this.call(call, None, None),
            _ => _ = this.push_expr(expr),
        });
    }

    /// Evaluates `expr` into `dst`, and frees any other registers that this took.
    pub(super) fn expr_into(&mut self, expr: &'a Expr, dst: Reg) {
        let span = expr.span;
        let mark = self.code.mark();
        match &expr.kind {
            ExprKind::Literal(literal) => self.load_literal(span, literal, dst),
            ExprKind::Name(ident) => {
                self.load(span, self.resolution.binding(self.unit, ident), dst)
            }
            ExprKind::Array(items) => self.array(span, items, dst),
            ExprKind::Table { name, fields } => self.table(span, name.as_ref(), fields, dst),
            ExprKind::Template(parts) => self.template(span, parts, dst),
            ExprKind::Lambda(function) => self.lambda(function, dst),
            ExprKind::Difficulty(letters) => {
                let letters = self.code.string(letters);
                self.code.emit(span, Op::Difficulty { dst, letters });
            }
            ExprKind::Assign { targets, op, value } => {
                let src = self.assign(targets, *op, value);
                self.code.copy(span, dst, src);
            }
            ExprKind::Negate(operand) => {
                let src = self.operand(operand);
                self.code.emit(span, Op::Negate { dst, src });
            }
            ExprKind::Not(operand) => {
                let src = self.operand(operand);
                self.code.emit(span, Op::Not { dst, src });
            }
            ExprKind::Chain(first, links) => self.chain(first, links, dst),
            ExprKind::Logic(..) => self.truth_of(expr, dst),
            ExprKind::Deciding(first, rest) => self.deciding(first, rest, dst),
            ExprKind::Choice { branches, otherwise } => self.choice(branches, otherwise, dst),
            ExprKind::Field { object, name } => {
                let object = self.path(object);
                self.get_field(span, dst, object, name, false);
            }
            ExprKind::Index { object, index }
                if let Some(&Literal::Int(at)) = self.known(index)
                    && let Ok(index) = u32::try_from(at)
                    && self.optimises_nh() =>
            {
                let object = self.operand(object);
                self.code.emit(span, Op::GetElement { dst, object, index });
            }
            ExprKind::Index { object, index } => {
                let (object, index) = (self.operand(object), self.operand(index));
                self.code.emit(span, Op::GetIndex { dst, object, index });
            }
            ExprKind::Slice { object, start, end } => {
                let [object, start, end] = [object, start, end].map(|part| self.operand(part));
                self.code.emit(span, Op::Slice { dst, object, start, end });
            }
            ExprKind::Call(call) => self.call(call, None, Some(dst)),
            ExprKind::Pipe(first, stages) => self.pipe(first, stages, dst),
        }
        self.code.release(mark);
    }

    pub(super) fn get_field(
        &mut self,
        span: Span,
        dst: Reg,
        object: Reg,
        name: &str,
        through: bool,
    ) {
        let (key, axis) = (self.code.string(name), Axis::named(name));
        self.code.emit(
            span,
            Op::GetField { slot: 0, dst, object, axis, through, shape: ShapeId::NONE, key },
        );
    }

    /// Evaluates `expr` as [`Self::operand`] does, when it is wanted only for one of its fields.
    pub(super) fn path(&mut self, expr: &'a Expr) -> Reg {
        let ExprKind::Field { object, name } = &expr.kind else { return self.operand(expr) };
        let (dst, first) = (self.code.push(), self.code.here());
        let object = self.scoped(|this| this.path(object));
        self.get_field(expr.span, dst, object, name, true);
        self.code.hold(dst, expr.span, Fill::Code(first..self.code.here()));
        dst
    }

    pub(super) fn load(&mut self, span: Span, binding: Binding, dst: Reg) {
        let op = match binding {
            Binding::Local(id) => {
                let src = self.fetch(span, id, dst);
                match self.storage(id) {
                    Storage::Cell => Op::GetCell { dst, cell: src },
                    _ => return self.code.copy(span, dst, src),
                }
            }
            Binding::Symbol(id) => match &self.resolution.symbol(id).kind {
                SymbolKind::Constant { value, .. } => return self.load_literal(span, value, dst),
                SymbolKind::Function(_) => Op::LoadFunction { dst, function: FunctionSlot(id.0) },
                SymbolKind::Variable(variable) if variable.kind == VariableKind::Shared => {
                    Op::GetShared { dst, shared: SharedSlot(id.0) }
                }
                _ => Op::GetGlobal { dst, global: GlobalSlot(id.0) },
            },
            Binding::Builtin(builtin) => Op::LoadBuiltin { dst, builtin },
            Binding::Host(host) => Op::LoadHost { dst, host: self.output.host(host) },
            Binding::Property(host) => {
                let (args, host) = (self.code.window(self.code.top()), self.output.host(host));
                return self.code.emit_site(
                    span,
                    Op::CallHost { dst, args, host },
                    Atom::CALL,
                    self.code.top(),
                );
            }
            Binding::Unresolved => Op::LoadNil { dst },
        };
        self.code.emit(span, op);
    }

    fn choice(&mut self, branches: &'a [(Expr, Expr)], otherwise: &'a Expr, dst: Reg) {
        let end = self.code.label();
        for (condition, value) in branches {
            let next = self.code.label();
            self.branch(condition, false, next);
            self.expr_into(value, dst);
            self.code.emit(value.span, Op::Jump { to: end });
            self.code.place(next);
        }
        self.expr_into(otherwise, dst);
        self.code.place(end);
    }

    fn pipe(&mut self, first: &'a Expr, stages: &'a [PipeStage], dst: Reg) {
        let topic = self.push_expr(first);
        for (at, stage) in stages.iter().enumerate() {
            let dst = if at + 1 == stages.len() { dst } else { topic };
            self.scoped(|this| {
                // `topic` must keep the piped value even if the stage assigns `_`.
                let is_assigned = this.declared_local(&stage.topic);
                let is_assigned = is_assigned.is_some_and(|id| this.resolution.local(id).assigned);
                let home = if is_assigned { this.code.push() } else { topic };
                this.code.copy(stage.topic.span, home, topic);
                this.bind(&stage.topic, home, Fill::Nothing);
                match &stage.kind {
                    PipeStageKind::Call(call) => this.call(call, Some(topic), Some(dst)),
                    PipeStageKind::Match(arms) => this.arms(stage.topic.span, topic, arms, dst),
                    PipeStageKind::Expr(expr) => this.expr_into(expr, dst),
                }
            });
        }
    }

    /// Compiles a match on `value`. If no arm fits, the result is 0, or an error in a strict file.
    fn arms(&mut self, span: Span, value: Reg, arms: &'a [Arm], dst: Reg) {
        let end = self.code.label();
        for arm in arms {
            let next = self.code.label();
            match &arm.pattern {
                Pattern::Any => {
                    self.expr_into(&arm.value, dst);
                    return self.code.place(end);
                }
                Pattern::Equal(pattern) => self.jump_unless_equal(value, pattern, next),
                Pattern::Range(low, high) => self.scoped(|this| {
                    let (span, low, high) = (low.span, this.operand(low), this.operand(high));
                    this.code.emit(span, Op::JumpUnlessInRange { value, low, high, to: next });
                }),
            }
            self.expr_into(&arm.value, dst);
            self.code.emit(arm.value.span, Op::Jump { to: end });
            self.code.place(next);
        }
        let is_strict = self.resolution.unit(self.unit).tree.strict;
        self.code.emit(
            span,
            if is_strict { Op::NoArm { value } } else { Op::LoadInt { dst, value: 0 } },
        );
        self.code.place(end);
    }
}
