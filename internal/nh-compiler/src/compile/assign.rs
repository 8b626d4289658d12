//! Assignment. A target's object and index are evaluated first, then the value.
//!
//! Vectors are values, so `a->pos->x = 1` reads `a->pos`, writes its `x`, and stores it back. Only
//! running can tell a vector from a table, so every write to `->x`, `->y` or `->z` allows for both.

use super::function::FunctionCompiler;
use super::operator::Side;
use crate::bytecode::{Axis, Fill, GlobalSlot, Op, Reg, ShapeId, SharedSlot};
use crate::language::{Arithmetic, VariableKind};
use crate::resolve::{Binding, LocalKind, SymbolKind};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

/// Somewhere to store a value, with everything that leads to it already evaluated.
#[derive(Clone, Copy)]
enum Place<'a> {
    Register(Reg),
    Variable(Binding),
    Field(Reg, &'a str),
    Index(Reg, Reg),
}

/// One target of an assignment, evaluated and ready to be stored to.
struct Destination<'a> {
    span: Span,
    place: Place<'a>,
    /// Set for a write to `->x`, `->y` or `->z`: the register that may hold a copy of a vector, and
    /// the place that the vector came from, if that can be written.
    vector: Option<(Reg, Option<Place<'a>>)>,
}

impl<'a> FunctionCompiler<'a, '_> {
    /// Compiles an assignment, and gives a register that holds the value assigned.
    pub(super) fn assign(
        &mut self,
        targets: &'a [Expr],
        op: Option<Arithmetic>,
        value: &'a Expr,
    ) -> Reg {
        let destinations: Vec<_> = targets.iter().map(|target| self.destination(target)).collect();
        let Destination { span, place, .. } = destinations[0];
        let own_register = match place {
            Place::Register(reg) if targets.len() == 1 => Some(reg),
            _ => None,
        };
        let src = match (op, own_register) {
            // A routine that is used before its declaration is hoisted, and assigned at the top of its block.
            (None, _)
                if let Some(home) =
                    self.is_routine(value).then(|| self.home_of(&targets[0])).flatten() =>
            {
                let (result, first) = (self.code.push(), self.code.here());
                self.expr_into(value, result);
                self.code.refill(home, Fill::Routine { ops: first..self.code.here(), result });
                result
            }
            (None, Some(dst)) => {
                self.expr_into(value, dst);
                dst
            }
            (None, None) => self.operand(value),
            (Some(op), _) => {
                let old = match own_register {
                    Some(_) => self.operand(&targets[0]),
                    None => self.read(span, place),
                };
                let (dst, right) = (own_register.unwrap_or(old), self.side(value));
                self.arithmetic(span, op, dst, Side::Register(old), right);
                dst
            }
        };
        destinations.iter().rev().for_each(|destination| self.store(destination, src));
        src
    }

    fn destination(&mut self, target: &'a Expr) -> Destination<'a> {
        let span = target.span;
        let (place, vector) = match &target.kind {
            ExprKind::Field { object, name } if Axis::named(name) != Axis::None => {
                match self.place(object) {
                    Some(Place::Register(reg)) if self.operand_is_home(object) => {
                        (Place::Field(reg, name), None)
                    }
                    holder => {
                        let copy = match holder {
                            Some(Place::Field(owner, field)) => {
                                let copy = self.code.push();
                                self.get_field(object.span, copy, owner, field, true);
                                self.code.hold(copy, object.span, Fill::Nothing);
                                copy
                            }
                            Some(holder) => self.read(object.span, holder),
                            None => self.push_expr(object),
                        };
                        (Place::Field(copy, name), Some((copy, holder)))
                    }
                }
            }
            _ => (self.place(target).unwrap_or_else(|| Place::Register(self.code.push())), None),
        };
        Destination { span, place, vector }
    }

    /// Whether `name` is a local whose own register can serve as an operand, with no copy.
    fn operand_is_home(&self, name: &Expr) -> bool {
        let binding = self.resolution.binding_of(self.unit, name);
        matches!(binding, Binding::Local(id) if !self.resolution.local(id).volatile)
    }

    /// Evaluates what leads to `expr`, and gives the place that it names. Gives `None`, with
    /// nothing evaluated, if `expr` cannot be assigned.
    fn place(&mut self, expr: &'a Expr) -> Option<Place<'a>> {
        match (&expr.kind, self.resolution.binding_of(self.unit, expr)) {
            (ExprKind::Field { object, name }, _) => Some(Place::Field(self.path(object), name)),
            (ExprKind::Index { object, index }, _) => {
                Some(Place::Index(self.operand(object), self.operand(index)))
            }
            (_, binding @ Binding::Local(id)) => (self.resolution.local(id).kind
                != LocalKind::Constant)
                .then(|| self.register_of(id).map_or(Place::Variable(binding), Place::Register)),
            (_, binding @ Binding::Symbol(id)) => match self.resolution.symbol(id).kind {
                SymbolKind::Variable(variable) if variable.kind != VariableKind::Constant => {
                    Some(Place::Variable(binding))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn read(&mut self, span: Span, place: Place<'a>) -> Reg {
        let (dst, first) = (self.code.push(), self.code.here());
        match place {
            Place::Register(src) => self.code.copy(span, dst, src),
            Place::Variable(binding) => self.load(span, binding, dst),
            Place::Field(object, name) => self.get_field(span, dst, object, name, false),
            Place::Index(object, index) => {
                self.code.emit(span, Op::GetIndex { dst, object, index })
            }
        }
        self.code.hold(dst, span, Fill::Code(first..self.code.here()));
        dst
    }

    fn store(&mut self, destination: &Destination<'a>, src: Reg) {
        let span = destination.span;
        self.write(span, destination.place, src);
        match (destination.vector, destination.place) {
            (Some((copy, Some(holder))), Place::Field(_, component)) => {
                let done = self.code.label();
                self.code.emit(span, Op::JumpUnlessVector { src: copy, to: done });
                // Read the vector again: computing the value may have changed another component.
                let vector = self.read(span, holder);
                self.write(span, Place::Field(vector, component), src);
                self.write(span, holder, vector);
                self.code.place(done);
            }
            (Some((copy, _)), _) => self.code.emit(span, Op::RejectVector { src: copy }),
            (None, _) => {}
        }
    }

    fn write(&mut self, span: Span, place: Place<'a>, src: Reg) {
        let op = match place {
            Place::Register(dst) => return self.code.copy(span, dst, src),
            Place::Field(object, name) => {
                let key = self.code.string(name);
                Op::SetField {
                    slot: 0,
                    object,
                    src,
                    axis: Axis::named(name),
                    shape: ShapeId::NONE,
                    key,
                }
            }
            Place::Index(object, index) => Op::SetIndex { object, index, src },
            Place::Variable(Binding::Local(id)) => {
                let spare = self.code.scratch();
                Op::SetCell { cell: self.fetch(span, id, spare), src }
            }
            Place::Variable(Binding::Symbol(id)) => match self.resolution.symbol(id).kind {
                SymbolKind::Variable(variable) if variable.kind == VariableKind::Shared => {
                    Op::SetShared { src, shared: SharedSlot(id.0) }
                }
                _ => Op::SetGlobal { src, global: GlobalSlot(id.0) },
            },
            Place::Variable(_) => return,
        };
        self.code.emit(span, op);
    }
}
