//! Calls.

use super::function::FunctionCompiler;
use crate::bytecode::{Fill, FunctionSlot, Op, Reg, Window};
use crate::resolve::Binding;
use crate::syntax::ast::Call;

impl<'a> FunctionCompiler<'a, '_> {
    /// `piped` is an extra first argument. With no `result`, the call is made for its effects.
    pub(super) fn call(&mut self, call: &'a Call, piped: Option<Reg>, result: Option<Reg>) {
        let (span, height) = (call.span, self.code.top());
        let (keep, dst) = (result.is_some(), result.unwrap_or_else(|| self.code.scratch()));
        let op = match self.resolution.binding_of(self.unit, &call.callee) {
            Binding::Host(host) => {
                let (args, host) = (self.native_arguments(call, piped), self.output.host(host));
                Op::CallHost { dst, args, host }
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

    fn arguments(&mut self, call: &'a Call, piped: Option<Reg>, first: Reg) -> Window {
        if let Some(src) = piped {
            let (dst, copy) = (self.code.push(), self.code.here());
            self.code.copy(call.span, dst, src);
            self.code.hold(dst, call.callee.span, Fill::Code(copy..self.code.here()));
        }
        call.args.iter().for_each(|arg| _ = self.push_expr(arg));
        self.code.window(first)
    }

    /// Native functions only read their arguments, so a single one can stay where it is.
    fn native_arguments(&mut self, call: &'a Call, piped: Option<Reg>) -> Window {
        match (piped, &call.args[..]) {
            (Some(first), []) => Window { first, count: 1 },
            (None, [only]) => Window { first: self.operand(only), count: 1 },
            _ => self.arguments(call, piped, self.code.top()),
        }
    }
}
