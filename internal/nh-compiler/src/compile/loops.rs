//! Compiles `loop` and `for`.
//!
//! A loop keeps its state in registers under [`Hidden`] names, so that reload and snapshots can
//! carry it over like any variable. A plain `for i in a..b` has instructions of its own; every
//! other `for` steps a cursor for each of its sources.

use std::ops::Range;

use super::function::{FunctionCompiler, Loop};
use crate::bytecode::{Atom, Fill, Op, OpIndex, Reg, Regs, SlotName, Storage, Target};
use crate::language::{Hidden, Literal};
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, For, Ident, Source, SourceKind};

/// The registers that hold the state of one source of a `for` loop.
#[derive(Clone, Copy)]
enum Cursor {
    Range(Regs<5>),
    Each(Regs<3>),
}

impl<'a> FunctionCompiler<'a, '_> {
    fn loop_body(&mut self, body: &'a Block, exit: Target) {
        let next = self.code.label();
        self.loops.push(Loop { next, exit, line: self.code.line, cleanups: self.cleanups.len() });
        self.block(body);
        self.loops.pop();
        self.code.place(next);
    }

    fn repeat_from(&mut self, span: Span, top: Target) {
        self.code.emit(span, Op::Loop { cost: self.code.cost_since(top), to: top });
    }

    pub(super) fn while_loop(&mut self, span: Span, condition: Option<&'a Expr>, body: &'a Block) {
        let (top, exit) = (self.code.label_here(), self.code.label());
        let is_always = |condition| {
            self.resolution.constant(self.unit, condition).is_some_and(Literal::is_truthy)
        };
        self.set_endless(self.code.line, condition.is_none_or(is_always));
        if let Some(condition) = condition {
            self.terms(condition);
            self.branch(condition, false, exit);
        }
        self.loop_body(body, exit);
        self.repeat_from(span, top);
        self.code.place(exit);
    }

    pub(super) fn for_loop(&mut self, each: &'a For) {
        for source in &each.sources {
            source.parts().for_each(|part| self.terms(part));
            self.term(Atom::of(("for", source.reversed)), source.span);
        }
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

    /// Compiles a loop over one range that has no step and is not reversed.
    fn counting_loop(
        &mut self,
        span: Span,
        variable: &Ident,
        bounds: [&'a Expr; 2],
        body: &'a Block,
    ) {
        let [(counter, start), (limit, end)] = bounds.map(|bound| self.push_part(bound));
        self.code.name(
            limit,
            (SlotName::Hidden(Hidden::Limit), bounds[1].span),
            Storage::Direct,
            Fill::Latest(end),
        );
        let (state, exit) = (Regs(counter), self.code.label());
        self.code.emit(span, Op::ForStart { state, to: exit });
        let top = self.code.label_here();
        let cell = self.bind_counter(variable, counter, Fill::Code(start));
        self.loop_body(body, exit);
        self.read_back(span, counter, cell);
        self.code.emit(span, Op::ForLoop { state, cost: self.code.cost_since(top), to: top });
        self.code.place(exit);
    }

    /// Binds the variable of a loop over a range. The variable is normally the counter itself, so
    /// assigning it moves the loop. If a closure shares it, each pass has a cell of its own
    /// instead, and this gives the cell's register.
    fn bind_counter(&mut self, variable: &Ident, counter: Reg, fill: Fill) -> Option<Reg> {
        if self.declared_local(variable).is_none_or(|id| self.storage(id) == Storage::Direct) {
            self.bind(variable, counter, fill);
            return None;
        }
        self.code.name(
            counter,
            (SlotName::Hidden(Hidden::Counter), variable.span),
            Storage::Direct,
            Fill::Zero,
        );
        let cell = self.code.push();
        self.code.copy(variable.span, cell, counter);
        self.bind(variable, cell, Fill::Nothing);
        Some(cell)
    }

    /// Copies the variable's cell, if it has one, back to the counter at the end of a pass.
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
                    counters.push((
                        source,
                        state,
                        self.bind_counter(variable, state.0, Fill::Nothing),
                    ));
                }
                Cursor::Each(state) => {
                    let is_pairs = each.variables.len() > each.sources.len();
                    let key = self.code.push();
                    let dst = if is_pairs { self.code.push() } else { key };
                    let top = self.code.scratch();
                    let next = Op::EachNext { reversed, state, dst, top, to: exit };
                    self.code.emit_site(span, next, Atom::of("for"), top);
                    if is_pairs {
                        self.code.emit(span, Op::EachPair { reversed, state, key, value: dst });
                        self.bind(&each.variables[1], dst, Fill::Nothing);
                    }
                    self.bind(variable, key, Fill::Nothing);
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

    /// Evaluates `source`, and sets up its state ready for the first item.
    fn cursor(&mut self, source: &'a Source) -> Cursor {
        let (span, reversed, first) = (source.span, source.reversed, self.code.top());
        let mut parts: Vec<_> =
            source.parts().map(|part| (part.span, self.push_part(part).1)).collect();
        match &source.kind {
            SourceKind::Range { step, .. } => {
                if step.is_none() {
                    let (dst, load) = (self.code.push(), self.code.here());
                    self.code.emit(span, Op::LoadInt { dst, value: 1 });
                    parts.push((span, load..self.code.here()));
                }
                let [limit, step] =
                    [1, 2].map(|at| (parts[at].0, Fill::Latest(parts[at].1.clone())));
                self.name_state(
                    first,
                    [
                        (Hidden::Counter, (span, Fill::Zero)),
                        if reversed {
                            (Hidden::Last, (span, Fill::Nothing))
                        } else {
                            (Hidden::Limit, limit)
                        },
                        (Hidden::Step, step),
                        (Hidden::First, (span, Fill::Zero)),
                        (Hidden::Steps, (span, Fill::Zero)),
                    ],
                );
                self.code.emit(span, Op::RangeStart { reversed, state: Regs(first) });
                Cursor::Range(Regs(first))
            }
            SourceKind::Collection(_) => {
                let position = if reversed { Hidden::Remaining } else { Hidden::Position };
                self.name_state(
                    first,
                    [Hidden::Collection, position, Hidden::Keys]
                        .map(|name| (name, (span, Fill::Nothing))),
                );
                self.code.emit(span, Op::EachStart { reversed, state: Regs(first) });
                if self.resolution.generators_defer {
                    self.defer(span, Some(first), |this| {
                        let top = this.code.scratch();
                        let close = Op::CloseGenerator { generator: first, top };
                        this.code.emit_site(span, close, Atom::of("close"), top);
                    });
                }
                Cursor::Each(Regs(first))
            }
        }
    }

    /// Names the registers from `first` on, taking those that are still free.
    fn name_state<const N: usize>(&mut self, first: Reg, state: [(Hidden, (Span, Fill)); N]) {
        for (distance, (name, (span, fill))) in state.into_iter().enumerate() {
            if first.plus(distance) == self.code.top() {
                self.code.push();
            }
            self.code.name(
                first.plus(distance),
                (SlotName::Hidden(name), span),
                Storage::Direct,
                fill,
            );
        }
    }

    /// Evaluates `part` into a new register. Gives the register, and the instructions that fill it.
    fn push_part(&mut self, part: &'a Expr) -> (Reg, Range<OpIndex>) {
        let (first, reg) = (self.code.here(), self.push_expr(part));
        (reg, first..self.code.here())
    }
}
