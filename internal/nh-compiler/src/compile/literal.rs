//! Literals. Long ones are built in batches, so their length is not bounded by the frame.

use foldhash::HashSet;

use super::function::FunctionCompiler;
use crate::bytecode::{Fill, Op, Reg, ShapeIndex, ShapeSpec, Window};
use crate::language::{Arithmetic, Literal, TableName};
use crate::source::Span;
use crate::syntax::ast::{Expr, Field};

/// How many items of a literal are evaluated into registers at a time.
const BATCH: usize = 64;

impl<'a> FunctionCompiler<'a, '_> {
    pub(super) fn load_literal(&mut self, span: Span, literal: &Literal, dst: Reg) {
        let op = match *literal {
            Literal::Nil => Op::LoadNil { dst },
            Literal::Bool(value) => Op::LoadBool { value, dst },
            Literal::Int(value) => Op::LoadInt { dst, value },
            Literal::Float(value) => Op::LoadFloat { dst, value },
            Literal::Char(value) => Op::LoadChar { dst, value },
            Literal::String(ref text) => Op::LoadString { dst, string: self.code.string(text) },
        };
        self.code.emit(span, op);
    }

    /// Evaluates `items` into a run of registers, which are free again after the next instruction.
    fn batch(&mut self, items: impl IntoIterator<Item = &'a Expr>) -> Window {
        self.scoped(|this| {
            let first = this.code.top();
            items.into_iter().for_each(|item| _ = this.push_expr(item));
            this.code.window(first)
        })
    }

    /// Where to build a value that may take several steps, since `dst` must be written last.
    fn workspace(&mut self, has_more_steps: bool, dst: Reg) -> Reg {
        if has_more_steps { self.code.push() } else { dst }
    }

    /// Records in the frame map that `reg` holds the literal at `whole`, built as far as `next`.
    fn hold_part(&mut self, reg: Reg, whole: Span, next: &Expr) {
        self.code.hold(
            reg,
            Span { start: whole.start, end: next.span.start.max(whole.start) },
            Fill::Nothing,
        );
    }

    pub(super) fn array(&mut self, span: Span, items: &'a [Expr], dst: Reg) {
        let (head, tail) = items.split_at(items.len().min(BATCH));
        let array = self.workspace(!tail.is_empty(), dst);
        let items = self.batch(head);
        self.code.emit(span, Op::NewArray { dst: array, items });
        for more in tail.chunks(BATCH) {
            self.hold_part(array, span, &more[0]);
            let items = self.batch(more);
            self.code.emit(span, Op::ExtendArray { array, items });
        }
        self.code.copy(span, dst, array);
    }

    pub(super) fn template(&mut self, span: Span, parts: &'a [Expr], dst: Reg) {
        let (head, tail) = parts.split_at(parts.len().min(BATCH));
        let text = self.workspace(!tail.is_empty(), dst);
        let parts = self.batch(head);
        self.code.emit(span, Op::Format { dst: text, parts });
        for more in tail.chunks(BATCH) {
            self.hold_part(text, span, &more[0]);
            let parts = self.batch(more);
            self.code.emit(span, Op::Format { dst: parts.first, parts });
            self.code.emit(
                span,
                Op::Arithmetic { op: Arithmetic::Add, dst: text, a: text, b: parts.first },
            );
        }
        self.code.copy(span, dst, text);
    }

    /// Compiles a table literal. The leading fields that have distinct names give the shape; any
    /// others are set afterwards.
    pub(super) fn table(
        &mut self,
        span: Span,
        name: Option<&TableName>,
        fields: &'a [Field],
        dst: Reg,
    ) {
        let most = if name.is_some_and(|name| name.sealed) { fields.len() } else { BATCH };
        let mut seen = HashSet::default();
        let keys = fields.iter().take(most).map_while(|field| match &field.key {
            Literal::String(key) if seen.insert(key) => Some(key.clone()),
            _ => None,
        });
        let keys: Vec<_> = keys.collect();
        let (head, tail) = fields.split_at(keys.len());
        let shape = ShapeIndex(self.code.shapes.len() as u32);
        self.code.shapes.push(ShapeSpec { name: name.cloned(), keys });

        let object = self.workspace(!tail.is_empty(), dst);
        let values = self.batch(head.iter().map(|field| &field.value));
        self.code.emit(span, Op::NewTable { dst: object, values, shape });
        for field in tail {
            self.scoped(|this| {
                this.hold_part(object, span, &field.value);
                let (src, index) = (this.operand(&field.value), this.code.push());
                this.load_literal(field.value.span, &field.key, index);
                this.code.emit(field.value.span, Op::SetIndex { object, index, src });
            });
        }
        self.code.copy(span, dst, object);
    }
}
