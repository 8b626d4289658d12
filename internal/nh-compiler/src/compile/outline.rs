//! Writes a function's outline as its statements are compiled.

use std::mem::discriminant;
use std::sync::Arc;

use super::function::FunctionCompiler;
use crate::bytecode::{Atom, Line, LineId, LineKind, Term};
use crate::catalogue::Control;
use crate::language::Literal;
use crate::resolve::Binding;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Pattern, PipeStageKind};

fn literal_atom(literal: &Literal) -> Atom {
    match literal {
        Literal::Nil => Atom::of("nil"),
        Literal::Bool(b) => Atom::of(b),
        Literal::Int(n) => Atom::of(('i', n)),
        Literal::Float(x) => Atom::of(('f', x.to_bits())),
        Literal::Char(c) => Atom::of(c),
        Literal::String(text) => Atom::text(text),
    }
}

impl<'a> FunctionCompiler<'a, '_> {
    /// Starts a line of the outline. Its terms must all be added before any line inside it.
    pub(super) fn begin_line(&mut self, kind: LineKind, span: Span) {
        let (here, height) = (self.code.here(), self.code.top());
        let outline = &mut self.code.outline;
        let (id, first) = (LineId(outline.lines.len() as u32), outline.terms.len() as u32);
        let parent = std::mem::replace(&mut self.code.line, id);
        outline.lines.push(Line {
            kind,
            is_endless: false,
            span,
            terms: first..first,
            parent,
            end: id,
            ops: here..here,
            heights: [height; 2],
        });
    }

    pub(super) fn end_line(&mut self) {
        let end = LineId(self.code.outline.lines.len() as u32);
        let (here, height) = (self.code.here(), self.code.top());
        let line = &mut self.code.outline.lines[self.code.line.0 as usize];
        (line.ops.end, line.heights[1]) = (here, height);
        (line.end, self.code.line) = (end, line.parent);
    }

    pub(super) fn in_line(&mut self, kind: LineKind, span: Span, compile: impl FnOnce(&mut Self)) {
        self.begin_line(kind, span);
        compile(self);
        self.end_line();
    }

    pub(super) fn set_endless(&mut self, line: LineId, is_endless: bool) {
        self.code.outline.lines[line.0 as usize].is_endless = is_endless;
    }

    pub(super) fn term(&mut self, atom: Atom, span: Span) {
        self.code.outline.terms.push(Term { atom, span });
        self.code.outline.lines[self.code.line.0 as usize].terms.end += 1;
    }

    /// The atom that stands for `callee`, or for any other name, in outlines and at sites.
    pub(super) fn callee_atom(&self, callee: &Expr) -> Atom {
        match (&callee.kind, self.resolution.binding_of(self.unit, callee)) {
            (_, Binding::Builtin(id))
                if matches!(id.control(), Some(Control::Wait | Control::Yield)) =>
            {
                Atom::PAUSE
            }
            _ if let Some((id, _)) = self.resolution.function(self.unit, callee) => {
                Atom::function(&self.resolution.symbol(id).key)
            }
            (_, Binding::Symbol(id)) => Atom::variable(&self.resolution.symbol(id).name),
            (ExprKind::Name(ident), _) => Atom::variable(&ident.name),
            (ExprKind::Field { name, .. }, _) => Atom::of(name),
            _ => Atom::CALL,
        }
    }

    /// The atoms of an initialiser, with each name whose value is evident replaced by that value. So
    /// giving a number a name leaves them the same.
    pub(super) fn meaning(mut self, value: &'a Expr) -> Arc<[Atom]> {
        self.folds_terms = true;
        self.in_line(LineKind::Block, value.span, |this| this.terms(value));
        let atoms = self.code.outline.terms.drain(..).map(|term| term.atom).collect();
        self.code.outline.lines.clear();
        self.output.spare_builders.push(self.code);
        atoms
    }

    /// Adds the terms of an expression, each after those that it is made of.
    pub(super) fn terms(&mut self, expr: &'a Expr) {
        let own = match &expr.kind {
            _ if self.folds_terms
                && let Some(value) = self.resolution.evident(self.unit, expr) =>
            {
                return self.term(literal_atom(value), expr.span);
            }
            ExprKind::Lambda(function) if self.folds_terms => {
                return self.term(Atom::of(function.fingerprint), function.span);
            }
            ExprKind::Literal(literal) => literal_atom(literal),
            ExprKind::Name(_) => self.callee_atom(expr),
            ExprKind::Lambda(function) => return self.term(Atom::LAMBDA, function.span),
            ExprKind::Call(call) => {
                call.parts().for_each(|part| self.terms(part));
                return self.term(Atom::CALL, call.span);
            }
            ExprKind::Chain(first, links) => {
                self.terms(first);
                for link in links {
                    self.terms(&link.operand);
                    self.term(Atom::of(link.op), first.span.to(link.operand.span));
                }
                return;
            }
            ExprKind::Pipe(first, stages) => {
                self.terms(first);
                for stage in stages {
                    stage.for_each_child(&mut |child| self.terms(child));
                    match &stage.kind {
                        PipeStageKind::Call(call) => self.term(Atom::CALL, call.span),
                        PipeStageKind::Match(arms) => {
                            let kinds =
                                arms.iter().map(|arm| discriminant::<Pattern>(&arm.pattern));
                            self.term(Atom::of(kinds.collect::<Vec<_>>()), stage.topic.span);
                        }
                        PipeStageKind::Expr(_) => self.term(Atom::of('|'), stage.topic.span),
                    }
                }
                return;
            }
            ExprKind::Table { fields, .. } => {
                for field in fields {
                    self.terms(&field.value);
                    self.term(literal_atom(&field.key), field.value.span);
                }
                return self.term(Atom::of('{'), expr.span);
            }
            ExprKind::Field { name, .. } => Atom::field(name),
            ExprKind::Difficulty(letters) => Atom::of(('!', letters)),
            ExprKind::Assign { op, .. } => Atom::of(('=', op)),
            ExprKind::Logic(op, _) => Atom::of(('&', op)),
            ExprKind::Array(items) => Atom::of(('[', items.len())),
            ExprKind::Deciding(_, rest) => {
                Atom::of(rest.iter().map(|link| link.0).collect::<Vec<_>>())
            }
            other => Atom::of(discriminant(other)),
        };
        expr.for_each_child(&mut |child| self.terms(child));
        self.term(own, expr.span);
    }
}
