//! `loop` and `for`.

use super::function::{FunctionCompiler, Loop};
use crate::bytecode::{Op, Reg, Regs, Storage, Target};
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, For, Ident, Source, SourceKind};

/// A source whose state is in registers, ready for its first item.
#[derive(Clone, Copy)]
enum Cursor {
    Range(Regs<5>),
    Each(Regs<3>),
}

impl<'a> FunctionCompiler<'a, '_> {
    fn loop_body(&mut self, body: &'a Block, exit: Target) {
        let next = self.code.label();
        self.loops.push(Loop { next, exit, cleanups: self.cleanups.len() });
        self.block(body);
        self.loops.pop();
        self.code.place(next);
    }

    fn repeat_from(&mut self, span: Span, top: Target) {
        self.code.emit(span, Op::Loop { cost: self.code.cost_since(top), to: top });
    }

    pub(super) fn while_loop(&mut self, span: Span, condition: Option<&'a Expr>, body: &'a Block) {
        let (top, exit) = (self.code.label_here(), self.code.label());
        if let Some(condition) = condition {
            self.branch(condition, false, exit);
        }
        self.loop_body(body, exit);
        self.repeat_from(span, top);
        self.code.place(exit);
    }

    pub(super) fn for_loop(&mut self, each: &'a For) {
        self.with_cleanups(|this| match &each.sources[..] {
            [
                Source {
                    kind: SourceKind::Range { start, end, step: None },
                    reversed: false,
                    span,
                },
            ] => {
                this.counting_loop(*span, &each.variables[0], [start, end], &each.body);
            }
            _ => this.general_loop(each),
        });
    }

    fn counting_loop(
        &mut self,
        span: Span,
        variable: &Ident,
        bounds: [&'a Expr; 2],
        body: &'a Block,
    ) {
        let [counter, limit] = bounds.map(|bound| self.push_expr(bound));
        self.code.name(limit, "(limit)", Storage::Direct);
        let (state, exit) = (Regs(counter), self.code.label());
        self.code.emit(span, Op::ForStart { state, to: exit });
        let top = self.code.label_here();
        let cell = self.bind_counter(variable, counter);
        self.loop_body(body, exit);
        self.read_back(span, counter, cell);
        self.code.emit(span, Op::ForLoop { state, cost: self.code.cost_since(top), to: top });
        self.code.place(exit);
    }

    /// The counter is the variable, so assigning it moves the loop. If a closure shares it, each
    /// pass has a cell of its own instead, which this gives.
    fn bind_counter(&mut self, variable: &Ident, counter: Reg) -> Option<Reg> {
        if self.declared_local(variable).is_none_or(|id| self.storage(id) == Storage::Direct) {
            self.bind(variable, counter);
            return None;
        }
        self.code.name(counter, "(counter)", Storage::Direct);
        let cell = self.code.push();
        self.code.copy(variable.span, cell, counter);
        self.bind(variable, cell);
        Some(cell)
    }

    fn read_back(&mut self, span: Span, counter: Reg, cell: Option<Reg>) {
        if let Some(cell) = cell {
            self.code.emit(span, Op::GetCell { dst: counter, cell });
        }
    }

    fn general_loop(&mut self, each: &'a For) {
        let cursors: Vec<_> = each.sources.iter().map(|source| self.cursor(source)).collect();
        let (top, exit) = (self.code.label_here(), self.code.label());
        let mut counters = Vec::new();
        for ((source, &cursor), variable) in each.sources.iter().zip(&cursors).zip(&each.variables)
        {
            let (span, reversed) = (source.span, source.reversed);
            match cursor {
                Cursor::Range(state) => {
                    self.code.emit(span, Op::JumpIfRangeDone { reversed, state, to: exit });
                    counters.push((source, state, self.bind_counter(variable, state.0)));
                }
                Cursor::Each(state) => {
                    let is_pairs = each.variables.len() > each.sources.len();
                    let key = self.code.push();
                    let dst = if is_pairs { self.code.push() } else { key };
                    let top = self.code.scratch();
                    let next = Op::EachNext { reversed, state, dst, top, to: exit };
                    self.code.emit_site(span, next, "for", top);
                    if is_pairs {
                        self.code.emit(span, Op::EachPair { reversed, state, key, value: dst });
                        self.bind(&each.variables[1], dst);
                    }
                    self.bind(variable, key);
                }
            }
        }
        self.loop_body(&each.body, exit);
        for (source, state, cell) in counters {
            self.read_back(source.span, state.0, cell);
            self.code.emit(source.span, Op::RangeStep { reversed: source.reversed, state });
        }
        self.repeat_from(each.sources[0].span, top);
        self.code.place(exit);
    }

    fn cursor(&mut self, source: &'a Source) -> Cursor {
        let (span, reversed, first) = (source.span, source.reversed, self.code.top());
        source.parts().for_each(|part| _ = self.push_expr(part));
        match &source.kind {
            SourceKind::Range { step, .. } => {
                if step.is_none() {
                    let dst = self.code.push();
                    self.code.emit(span, Op::LoadInt { dst, value: 1 });
                }
                self.name_state(first.plus(1), &["(limit)", "(step)", "(first)", "(steps)"]);
                self.code.emit(span, Op::RangeStart { reversed, state: Regs(first) });
                Cursor::Range(Regs(first))
            }
            SourceKind::Collection(_) => {
                self.name_state(first, &["(collection)", "(position)", "(keys)"]);
                self.code.emit(span, Op::EachStart { reversed, state: Regs(first) });
                if self.resolution.generators_defer {
                    self.defer(span, Some(first), |this| {
                        let top = this.code.scratch();
                        let close = Op::CloseGenerator { generator: first, top };
                        this.code.emit_site(span, close, "for", top);
                    });
                }
                Cursor::Each(Regs(first))
            }
        }
    }

    /// Names the registers from `first` on, taking those that are still free.
    fn name_state(&mut self, first: Reg, names: &[&str]) {
        for (distance, name) in names.iter().enumerate() {
            if first.plus(distance) == self.code.top() {
                self.code.push();
            }
            self.code.name(first.plus(distance), name, Storage::Direct);
        }
    }
}
