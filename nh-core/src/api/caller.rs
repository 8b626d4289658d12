//! What a host function can learn from, and tell, the script that called it.

use std::any::type_name;
use std::fmt;

use crate::vm::{Borrowed, Context};
use crate::{Error, ScriptId};

/// The optional first parameter of a host function: `|caller: &mut Caller, …|`.
pub struct Caller<'a> {
    script: ScriptId,
    lent: Borrowed<'a>,
    warning: &'a mut Option<Error>,
    /// The heap's threshold for pausing the interpreter. Setting it to 0 makes the VM stop after
    /// the call, and collect the warning.
    pause_at: &'a mut u64,
}

/// The error for a host function that needs a `C`, when the host has lent none.
#[cold]
pub(super) fn not_lent<C>() -> Error {
    let help = format!(
        "the host must make this call inside `Vm::with_context`, lending a `{}`",
        type_name::<C>()
    );
    Error::runtime("this function is not available here").with_help(help)
}

impl<'a> Caller<'a> {
    #[inline]
    pub(super) fn new(context: &'a mut Context<'_, '_>) -> Self {
        let (script, lent) = (context.state.script, context.host.lent.borrow());
        Self { script, lent, warning: &mut context.warning, pause_at: &mut context.heap.pause_at }
    }

    /// The script whose task is running.
    pub fn script(&self) -> ScriptId {
        self.script
    }

    /// Borrows what [`Vm::with_context`](crate::Vm::with_context) has lent. It is an error if
    /// nothing is lent, or that is not a `C`.
    #[inline]
    pub fn context<C: 'static>(&mut self) -> Result<&mut C, Error> {
        self.lent.get().ok_or_else(not_lent::<C>)
    }

    /// Reports a problem without failing the call. The warning is given the script's line, and
    /// comes out of [`Vm::take_errors`](crate::Vm::take_errors) once for each place that calls.
    pub fn warn(&mut self, warning: Error) {
        *self.warning = Some(warning);
        *self.pause_at = 0;
    }
}

impl fmt::Debug for Caller<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller").field("script", &self.script).finish_non_exhaustive()
    }
}
