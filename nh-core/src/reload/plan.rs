//! What is left to do once a task's new frames have been built, or why they cannot be.

use std::collections::HashSet;

use nh_compiler::bytecode::{Chunk, OpIndex, Slot};
use nh_compiler::source::Location;

use super::Caveat;
use crate::heap::Generator;
use crate::vm::{Activation, Context};

/// A slot that is to be filled by running the code that would have made its value.
pub(super) struct Unfilled<'gc> {
    /// Where the frame is: `Ok` with the generator that has it, or `Err` with its depth in its
    /// task.
    pub(super) frame: Result<Generator<'gc>, usize>,
    pub(super) slot: &'gc Slot,
}

/// The work that will finish a move. Making a plan changes no frame, so it can still be given up.
#[derive(Default)]
pub(super) struct Plan<'gc> {
    /// Each generator that is to move, with its new frame.
    pub(super) generators: Vec<(Generator<'gc>, Activation<'gc>)>,
    pub(super) unfilled: Vec<Unfilled<'gc>>,
    /// The functions in which a frame stays in its old code.
    pub(super) outdated: Vec<String>,
    pub(super) caveats: Vec<Caveat>,
    /// Whether the task may start again to show an edit.
    pub(super) may_restart: bool,
    /// The addresses of the generators that have been looked at.
    pub(super) seen: HashSet<usize>,
}

/// Why a task cannot move.
pub(super) enum Refusal {
    /// It is to start again, for this reason.
    Restart(String),
    /// It is to run on in the old code if it can, for this reason.
    Stay(String),
}

impl<'gc> Plan<'gc> {
    pub(super) fn refusal(&self, reason: String) -> Refusal {
        if self.may_restart { Refusal::Restart(reason) } else { Refusal::Stay(reason) }
    }

    /// Deals with an edit to code that a frame of `function` has left behind.
    pub(super) fn leave_behind(&mut self, edit: &Location, function: &str) -> Result<(), Refusal> {
        if self.may_restart {
            let (file, line) = (edit.file.path(), edit.line());
            return Err(Refusal::Restart(format!(
                "it had already run {file}:{line}, which was edited"
            )));
        }
        let message = format!("`{function}` was already past this line, and goes on");
        self.caveats.push(Caveat::not_shown(edit, message));
        Ok(())
    }

    /// Notes that `frame` stays in its old code, for `reason`.
    pub(super) fn outdate(&mut self, frame: &Activation<'_>, now: Option<&Chunk>, reason: &str) {
        let (name, chunk) =
            (frame.code.chunk.signature.name().to_owned(), now.unwrap_or(&frame.code.chunk));
        let message = format!("a call of `{name}` finishes in the old code, since {reason}");
        self.caveats.push(Caveat::not_shown(&chunk.file.locate(chunk.span), message));
        self.outdated.push(name);
    }

    /// Gives each generator in the plan its new frame.
    pub(super) fn move_generators(&mut self, context: &Context<'_, 'gc>) {
        for (generator, frame) in self.generators.drain(..) {
            let next = OpIndex(frame.op.0.wrapping_add(1));
            generator.suspend(context.heap.mc, frame.code, next, &frame.registers);
        }
    }
}
