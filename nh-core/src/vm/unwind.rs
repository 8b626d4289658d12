//! Takes a fiber down through its frames, stopping at `@recover` and at deferred blocks.
//!
//! A deferred block runs as ordinary code, and may even wait. Meanwhile two registers of its frame
//! remember why it is running. The first, the *link*, holds either the instruction to go on from or
//! a marker for a [`Reason`]. The second holds what is on its way out, such as the error. At the
//! end of the block, [`leave_cleanup`] reads them back, and the unwinding goes on.

use nh_compiler::bytecode::{Handler, HandlerKind, OpIndex, Regs};
use nh_compiler::error::STACK_ENDS;
use nh_compiler::language::FunctionKind;

use super::bridge::Bridge;
use super::fuel::Fuel;
use super::generator;
use crate::heap::{Fiber, FrameView, Heap, Shape, Str, Table, Value};
use crate::{Error, ErrorKind, Limit, StackFrame};

/// The markers that a link holds during an unwinding are negative, unlike any instruction's index.
const FAILING: i64 = -1;
const CANCELLING: i64 = -2;
const CLOSING: i64 = -3;

/// The fuel for making an error, which is far more work than an instruction.
const ERROR_COST: usize = 200;

/// A task that fails under more calls than this is taken for a runaway recursion, and is unwound.
const DEEPEST_HALT: usize = 64;

/// Why a deferred block is running: the contents of its link register.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    /// The block was entered in the ordinary way, and the frame goes on after this instruction.
    From(OpIndex),
    Failing,
    Cancelling,
    Closing,
}

impl Link {
    pub(crate) fn of(register: Value<'_>) -> Option<Self> {
        Some(match register.as_int()? {
            FAILING => Self::Failing,
            CANCELLING => Self::Cancelling,
            CLOSING => Self::Closing,
            op => Self::From(OpIndex(op.try_into().ok()?)),
        })
    }

    pub(crate) fn value<'gc>(self) -> Value<'gc> {
        match self {
            Self::From(op) => op.0.into(),
            Self::Failing => FAILING,
            Self::Cancelling => CANCELLING,
            Self::Closing => CLOSING,
        }
        .into()
    }
}

/// Why a fiber is being unwound.
pub(crate) enum Reason {
    Error(Error),
    Cancel,
    /// A loop has left its generator early. Only the top frame, the generator's, is unwound.
    Close,
}

/// Where an unwinding has stopped.
pub(super) enum Unwound {
    /// A handler has taken over, and the fiber runs on.
    Handled,
    Failed(Error),
    Cancelled,
}

/// Whether an error skips every handler. A script that is out of fuel or memory cannot be trusted
/// to run even those.
fn is_fatal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Limit(Limit::Fuel | Limit::Memory))
}

/// Adds to `error` the fiber's stack and, unless it has a location already, the line that the fiber
/// has reached.
pub(super) fn locate(mut error: Error, fiber: &Fiber<'_>, fuel: &mut Fuel) -> Error {
    fuel.owe(ERROR_COST + fiber.depth() / 16);
    let frames = || fiber.frames().filter(|frame| !frame.code.chunk.is_library);
    if error.location().is_none()
        && let Some(top) = frames().next()
    {
        error = error.at(top.code.chunk.locate(top.op));
    }
    let describe = |FrameView { code, op, .. }| {
        let (function, at) = (code.chunk.signature.name().to_owned(), code.chunk.locate(op));
        StackFrame::new(function, &at)
    };
    let omitted = frames().count().saturating_sub(2 * STACK_ENDS);
    let ends = frames().take(STACK_ENDS).chain(frames().skip(STACK_ENDS + omitted));
    // An error that has come back through the host keeps the calls it had passed.
    let inner = error.stack().iter().take(if omitted == 0 { STACK_ENDS } else { 0 }).cloned();
    let stack = inner.chain(ends.map(describe)).collect();
    error.with_stack(stack, omitted)
}

/// Stops a fiber just before the statement of its script in which `error` has arisen, so that a
/// reload can let it go on. Gives `false`, and does nothing, if the fiber must be unwound: a handler
/// or a generator awaits the error, or the frames would hold on to what has passed a limit.
pub(super) fn halt(fiber: &mut Fiber<'_>, error: &Error) -> bool {
    let must_unwind = |FrameView { code, op, depth, .. }| {
        depth > 0 && code.chunk.is_bridge()
            || code.chunk.kind == FunctionKind::Generator
            || code.chunk.handlers_at(op).next().is_some()
    };
    let is_hoarding = matches!(error.kind(), ErrorKind::Limit(limit) if limit != Limit::Fuel);
    if is_hoarding || fiber.depth() > DEEPEST_HALT || fiber.frames().any(must_unwind) {
        return false;
    }
    let place = fiber.frames().filter(|frame| !frame.code.chunk.is_library).find_map(|frame| {
        let outline = &frame.code.chunk.outline;
        Some((frame.depth, outline.start_of(outline.statement_at(frame.op)?).op))
    });
    let Some((depth, start)) = place else { return false };
    while fiber.depth() > depth {
        fiber.pop_frame();
    }
    fiber.go_to(start);
    fiber.clear_dead_registers();
    (fiber.awaited, fiber.is_halted) = (None, true);
    true
}

/// Pops frames until a handler takes over or only the bottom frame is left. An error that a
/// cancellation overtakes can no longer be caught, and goes to `report`.
pub(super) fn unwind<'gc>(
    heap: &Heap<'gc>,
    fuel: &mut Fuel,
    fiber: &mut Fiber<'gc>,
    mut reason: Reason,
    report: &mut dyn FnMut(Error),
) -> Unwound {
    fiber.awaited = None;
    let runs_handlers = !matches!(&reason, Reason::Error(error) if is_fatal(error));
    loop {
        let (code, op) = (fiber.code(), fiber.op_index());
        for handler in code.chunk.handlers_at(op).take_while(|_| runs_handlers) {
            fuel.owe(1);
            match (handler.kind, reason) {
                (HandlerKind::Recover { error: reg, at }, Reason::Error(error)) => {
                    fiber.set(reg, as_table(heap, &error));
                    fiber.go_to(at);
                    return Unwound::Handled;
                }
                (HandlerKind::Cleanup { state, at, .. }, reason) => {
                    remember(heap, fiber, state, reason);
                    fiber.go_to(at);
                    return Unwound::Handled;
                }
                (HandlerKind::InCleanup { state }, later) => {
                    reason = combine(recall(fiber, state), later, report);
                }
                (HandlerKind::Recover { .. }, same) => reason = same,
            }
        }
        if code.chunk.kind == FunctionKind::Generator {
            generator::abandon(fiber);
        } else if code.chunk.is_bridge() {
            fiber.realm = Bridge::home(fiber.registers());
        }
        match (fiber.pop_frame(), reason) {
            (_, Reason::Close) => return Unwound::Handled,
            (None, Reason::Error(error)) => return Unwound::Failed(error),
            (None, Reason::Cancel) => return Unwound::Cancelled,
            (Some(_), same) => reason = same,
        }
    }
}

/// If the fiber is inside a deferred block, lets that block finish, and turns what follows it into
/// a cancellation. Gives `false`, and does nothing, if the fiber is in no such block.
pub(super) fn cancel_after_cleanup(fiber: &mut Fiber<'_>, report: &mut dyn FnMut(Error)) -> bool {
    let running = fiber.frames().filter_map(|frame| {
        let state = |handler: &Handler| match handler.kind {
            HandlerKind::InCleanup { state } => Some(frame.base + state.0.index()),
            _ => None,
        };
        frame.code.chunk.handlers_at(frame.op).filter_map(state).last()
    });
    let Some(outermost) = running.last() else { return false };
    let [link, outgoing, ..] = &mut fiber.stack()[outermost..] else { return false };
    if let Some(failure) = outgoing.as_failure().filter(|_| link.as_int() == Some(FAILING)) {
        report(failure.0.clone());
    }
    *link = CANCELLING.into();
    true
}

/// The reason to go on unwinding with, when `later` breaks out of a deferred block that was running
/// for `earlier`.
fn combine(earlier: Option<Reason>, later: Reason, report: &mut dyn FnMut(Error)) -> Reason {
    match (earlier, later) {
        (Some(Reason::Error(earlier)), Reason::Error(later)) => Reason::Error(later.after(earlier)),
        (Some(Reason::Error(error)), Reason::Cancel)
        | (Some(Reason::Cancel), Reason::Error(error)) => {
            report(error);
            Reason::Cancel
        }
        (_, later) => later,
    }
}

/// Stores `reason` in the state registers of a deferred block that is about to run.
fn remember<'gc>(heap: &Heap<'gc>, fiber: &mut Fiber<'gc>, state: Regs<2>, reason: Reason) {
    let [link, outgoing] = state.each();
    let marker = match reason {
        Reason::Error(error) => {
            fiber.set(outgoing, Value::failure(heap, error));
            FAILING
        }
        Reason::Cancel => CANCELLING,
        Reason::Close => CLOSING,
    };
    fiber.set(link, marker);
}

/// Takes the reason for which a deferred block was running, if it was an unwinding.
fn recall(fiber: &mut Fiber<'_>, state: Regs<2>) -> Option<Reason> {
    let [link, outgoing] = state.each();
    let reason = match fiber.get(link).as_int()? {
        FAILING => {
            let error = fiber.get(outgoing).as_failure().map(|failure| failure.0.clone());
            fiber.set(outgoing, Value::NIL);
            Reason::Error(error.unwrap_or_else(|| Error::runtime("this task failed")))
        }
        CANCELLING => Reason::Cancel,
        CLOSING => Reason::Close,
        _ => return None,
    };
    fiber.set(link, Value::NIL);
    Some(reason)
}

/// Ends a deferred block. If it ran for an unwinding, gives the reason to go on with. Otherwise
/// jumps back to just after where the block was entered.
pub(super) fn leave_cleanup(fiber: &mut Fiber<'_>, state: Regs<2>) -> Option<Reason> {
    recall(fiber, state).or_else(|| {
        let site = fiber.get(state.0).as_int().unwrap_or(0);
        fiber.go_to(OpIndex(site as u32 + 1));
        None
    })
}

/// The error as `@recover` sees it.
fn as_table<'gc>(heap: &Heap<'gc>, error: &Error) -> Table<'gc> {
    let keys = ["message", "file", "line"].map(|key| Str::literal(heap, key));
    let [message, file] =
        [error.message(), error.file().unwrap_or("")].map(|text| Str::new(heap, text).into());
    Table::new(
        heap,
        Shape::of(heap, None, &keys),
        &[message, file, error.line().unwrap_or(0).into()],
    )
}
