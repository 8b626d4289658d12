//! What an instruction or a built-in can reach.

use gc_arena::{DynamicRootSet, Gc};
use nh_compiler::language::{Language, Literal, Name};

use super::fuel::Fuel;
use super::host::Host;
use super::module::Module;
use super::world::ScriptState;
use super::{Outcome, Reply, Rules};
use crate::heap::{Code, Heap, Stamp, Str, Task, Value};
use crate::{Error, Limit, Limits};

/// The running script, as native code sees it.
pub struct Context<'a, 'gc> {
    /// The script's fuel, copied here from its budget because every loop and call touches it.
    pub(crate) fuel: Fuel,
    pub(crate) heap: Heap<'gc>,
    pub(crate) host: &'a Host,
    pub(crate) shared: &'a mut [Value<'gc>],
    pub(crate) bridge: Gc<'gc, Code<'gc>>,
    pub(crate) handles: DynamicRootSet<'gc>,
    /// A warning from the last instruction, waiting to be reported.
    pub(crate) warning: Option<Error>,

    /// How many of the bytes allocated in this context cost the script no fuel.
    pub(super) unpaid_bytes: u64,
    // The fields from here to `given` belong to the script whose code is running.
    pub(crate) globals: &'a mut [Value<'gc>],
    pub(crate) functions: &'gc [Option<Gc<'gc, Code<'gc>>>],
    pub(crate) module: Gc<'gc, Module<'gc>>,
    pub(crate) stamp: Stamp,
    pub(crate) language: Language,
    /// The globals that the host gave starting values.
    pub(crate) given: &'a [Name],

    /// The state of the script whose task is running. During a call into another script, that is
    /// not the script whose code is running.
    pub(crate) state: &'a mut ScriptState,
}

/// Why the interpreter has stopped.
pub(crate) enum Exit<'gc> {
    /// The bottom frame has its result.
    Returned(Value<'gc>),
    /// The last instruction allocated, and it is the collector's turn.
    Pause,
    /// A slice of fuel is used up. The instruction will run again on the next one.
    NextSlice,
    /// Nothing is wrong. The fiber may now run another script's code, and need another context.
    GoOn,
    /// The task is to sleep for this many ticks.
    Wait(u64),
    /// The task is to wait for this one to end.
    Join(Task<'gc>),
    /// This task, and all that it started, are to be cancelled.
    Cancel(Task<'gc>),
    /// The host has answered the call that the task was waiting in.
    Answered(Reply),
    /// A new task is to run until it first waits.
    Started(Task<'gc>),
    /// The fiber is to be unwound, or to go on unwinding after a deferred block.
    Unwind(super::unwind::Reason),
}

impl<'gc> Context<'_, 'gc> {
    /// The limits on the running script.
    #[inline]
    pub fn limits(&self) -> &Limits {
        self.host.limits_of(self.state.budget.of_mod)
    }

    /// Sends a line to the host's log, within the script's limits on fuel and log lines.
    pub(crate) fn print(&mut self, line: &str) -> Outcome<()> {
        self.fuel.pay(16 + line.len() / 4)?;
        let lines_printed = self.state.budget.lines_printed.get() + line.split('\n').count();
        if let Some(limit) = self.limits().log_lines_per_frame
            && lines_printed > limit
        {
            let message = format!("this passes the limit of {limit} log lines in one frame");
            return Err(Error::limit(Limit::LogLines, message)
                .with_help("print less often")
                .into());
        }
        self.state.budget.lines_printed.set(lines_printed);
        if !self.host.is_muted {
            (self.host.print)(self.state.script, line);
        }
        Ok(())
    }

    /// Runs `make` with no allocation refused, for when it cannot be run again. The limit is still
    /// enforced afterwards.
    #[inline]
    pub(crate) fn unlimited<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let full_at = std::mem::replace(&mut self.heap.full_at, u64::MAX);
        let made = make(self);
        self.heap.full_at = full_at;
        made
    }

    /// Runs the VM's own work, which must neither fail on a limit nor use up the script's frame.
    pub(crate) fn unmetered<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let fuel = std::mem::replace(&mut self.fuel, Fuel::full(None));
        let (allocated, done) = (self.heap.allocated(), self.unlimited(work));
        self.fuel = fuel;
        self.unpaid_bytes += self.heap.allocated() - allocated;
        done
    }

    /// The value's type, with its article, as the running language names it.
    pub(crate) fn described(&self, value: Value<'gc>) -> String {
        self.rules().type_word(value.described())
    }

    /// The rules of the language that is running.
    #[inline]
    pub(crate) fn rules(&self) -> &'static dyn Rules {
        self.host.languages.rules(self.language)
    }

    /// The letter of the script's difficulty: its own if it has set one, and otherwise the host's.
    pub(crate) fn difficulty(&self) -> char {
        self.state.difficulty.unwrap_or(self.host.difficulty)
    }

    /// The time in milliseconds, by the host's clock or else at 60 ticks to the second.
    pub(crate) fn now_ms(&self) -> i64 {
        self.host
            .clock
            .as_ref()
            .map_or((self.state.tick.saturating_mul(1000) / 60) as i64, |clock| clock())
    }

    /// Makes a string after reserving room for it, as text whose size the script chose requires.
    #[inline]
    pub(crate) fn string(&self, text: &str) -> Outcome<Value<'gc>> {
        Ok(Str::join(&self.heap, &[text])?.into())
    }

    pub(crate) fn literal(&self, literal: &Literal) -> Value<'gc> {
        match *literal {
            Literal::Nil => Value::NIL,
            Literal::Bool(b) => b.into(),
            Literal::Int(n) => n.into(),
            Literal::Float(x) => x.into(),
            Literal::Char(c) => c.into(),
            Literal::String(ref text) => Str::literal(&self.heap, text).into(),
        }
    }
}
