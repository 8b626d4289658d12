//! Calls.

use super::function::FunctionCompiler;
use crate::bytecode::{Fill, FunctionSlot, Op, Reg, Window};
use crate::catalogue::{BuiltinId, Shortcut};
use crate::language::Literal;
use crate::resolve::Binding;
use crate::syntax::ast::{Call, ExprKind};

impl<'a> FunctionCompiler<'a, '_> {
    /// Compiles a call. `piped` is an extra first argument. With no `result`, the call is made only
    /// for its effects.
    pub(super) fn call(&mut self, call: &'a Call, piped: Option<Reg>, result: Option<Reg>) {
        let (span, height) = (call.span, self.code.top());
        let (keep, dst) = (result.is_some(), result.unwrap_or_else(|| self.code.scratch()));
        let op = match self.resolution.binding_of(self.unit, &call.callee) {
            Binding::Host(host) => {
                let (args, host) = (self.native_arguments(call, piped), self.output.host(host));
                Op::CallHost { dst, args, host }
            }
            Binding::Builtin(builtin)
                if let Some(op) = self.builtin_in_place(builtin, call, piped, dst) =>
            {
                return self.code.emit(span, op);
            }
            Binding::Builtin(builtin) => {
                let args = self.native_arguments(call, piped);
                match builtin.control() {
                    Some(control) => Op::Control { control, dst, args },
                    None => return self.code.emit(span, Op::CallBuiltin { dst, args, builtin }),
                }
            }
            _ => {
                let function = self.resolution.function(self.unit, &call.callee);
                let callee = if function.is_some() {
                    self.code.push()
                } else {
                    self.push_expr(&call.callee)
                };
                let window = self.arguments(call, piped, callee);
                match function {
                    Some((id, _)) => Op::Call { keep, dst, window, function: FunctionSlot(id.0) },
                    None => Op::CallValue { keep, dst, window },
                }
            }
        };
        self.code.emit_site(span, op, self.callee_atom(&call.callee), height);
    }

    /// Evaluates the arguments, and gives an instruction that reads them from wherever they are.
    /// Gives `None` if this call of `builtin` has no such instruction.
    fn builtin_in_place(
        &mut self,
        builtin: BuiltinId,
        call: &'a Call,
        piped: Option<Reg>,
        dst: Reg,
    ) -> Option<Op> {
        let (count, shortcut) =
            (call.args.len() + usize::from(piped.is_some()), builtin.shortcut());
        let fits = match shortcut {
            Some(Shortcut::KeepType | Shortcut::WithElement) => count == 3,
            _ => count == 2 || shortcut.is_some() && builtin.arity().most == Some(1),
        };
        if !self.optimises() || !builtin.arity().allows(count) || !fits {
            return None;
        }
        // The name of a checked variable is needed only for an error, so it is not loaded.
        let name = match (shortcut, call.args.last().map(|last| &last.kind)) {
            (
                Some(Shortcut::RequireSet | Shortcut::KeepType),
                Some(ExprKind::Literal(Literal::String(name))),
            ) => Some(self.code.string(name)),
            _ => None,
        };
        let evaluated = &call.args[..call.args.len() - usize::from(name.is_some())];
        let mut args = piped.into_iter().chain(evaluated.iter().map(|arg| self.operand(arg)));
        let a = args.next()?;
        let b = args.next().unwrap_or(a);
        Some(match shortcut {
            None => Op::CallWithTwo { dst, a, b, builtin },
            Some(Shortcut::Length(of)) => Op::Length { of, dst, a, builtin },
            Some(Shortcut::SquareRoot) => Op::SquareRoot { dst, a, builtin },
            Some(Shortcut::Absolute) => Op::Absolute { dst, a, builtin },
            Some(Shortcut::Floor) => Op::Floor { dst, a, builtin },
            Some(Shortcut::Least) => Op::Least { dst, a, b, builtin },
            Some(Shortcut::Greatest) => Op::Greatest { dst, a, b, builtin },
            Some(Shortcut::Element) => Op::Element { dst, a, b, builtin },
            Some(Shortcut::CharCode) => Op::CharCode { dst, a, b, builtin },
            Some(Shortcut::Push) => Op::Push { dst, a, b, builtin },
            Some(Shortcut::Unary(function)) => Op::Unary { function, dst, a, builtin },
            Some(Shortcut::RequireSet) => Op::RequireSet { dst, a, builtin, name: name? },
            Some(Shortcut::KeepType) => Op::KeepType { dst, a, b, builtin, name: name? },
            Some(Shortcut::WithElement) => {
                Op::WithElement { dst, index: a, src: b, array: args.next()?, builtin }
            }
        })
    }

    /// Evaluates the arguments into new registers, and gives the window from `first` to the last.
    fn arguments(&mut self, call: &'a Call, piped: Option<Reg>, first: Reg) -> Window {
        if let Some(src) = piped {
            let (dst, copy) = (self.code.push(), self.code.here());
            self.code.copy(call.span, dst, src);
            self.code.hold(dst, call.callee.span, Fill::Code(copy..self.code.here()));
        }
        call.args.iter().for_each(|arg| _ = self.push_expr(arg));
        self.code.window(first)
    }

    /// Evaluates the arguments of a built-in or a host function. Those only read their arguments,
    /// so a single one can stay where it is.
    fn native_arguments(&mut self, call: &'a Call, piped: Option<Reg>) -> Window {
        match (piped, &call.args[..]) {
            (Some(first), []) => Window { first, count: 1 },
            (None, [only]) => Window { first: self.operand(only), count: 1 },
            _ => self.arguments(call, piped, self.code.top()),
        }
    }
}
