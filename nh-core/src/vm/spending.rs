//! Keeps a rough account of what a frame's fuel has gone on, to explain running out of it.

use nh_compiler::bytecode::{Atom, LineId, LineKind, Op};
use nh_compiler::catalogue::BuiltinId;
use nh_compiler::environment::HostId;

use super::context::Context;
use super::fuel::BYTES_PER_FUEL;
use crate::Error;
use crate::heap::{Fiber, FrameView};

/// Work that costs no more than this is ordinary, and is left out of the account.
const MOST_ORDINARY: i64 = 32;
/// This many waits that did not wait are taken for the reason why a loop never paused.
const MANY_EMPTY_WAITS: u64 = 16;
/// How many of the innermost calls are searched for a loop or a recursion.
const DEEPEST_SEARCH: usize = 16;

/// Something that can use much fuel at one go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spender {
    Builtin(BuiltinId),
    Host(HostId),
    Joining,
    Slicing,
    Formatting,
    Ranges,
    Indexing,
    Comparing,
    Collecting,
}

impl Spender {
    /// What an instruction counts as. A call is left to the function that it calls.
    pub(super) fn of(op: Op) -> Option<Self> {
        Some(match op {
            Op::Add { .. } | Op::Arithmetic { .. } => Self::Joining,
            Op::Slice { .. } => Self::Slicing,
            Op::Format { .. } => Self::Formatting,
            Op::NewRange { .. } => Self::Ranges,
            Op::GetIndex { .. } | Op::SetIndex { .. } => Self::Indexing,
            Op::Compare { .. }
            | Op::JumpIfEqual { .. }
            | Op::JumpIfEqualString { .. }
            | Op::JumpIfLess { .. }
            | Op::JumpIfLessOrEqual { .. }
            | Op::JumpIfGreater { .. }
            | Op::JumpIfGreaterOrEqual { .. } => Self::Comparing,
            _ => return None,
        })
    }

    fn describe(self, context: &Context<'_, '_>) -> String {
        let words = match self {
            Self::Builtin(id) if !id.is_intrinsic() => return format!("`{}`", id.name()),
            Self::Host(id) => {
                return format!("`{}`", context.host.functions[id.0 as usize].signature.name());
            }
            Self::Builtin(_) => "copying arrays",
            Self::Joining => "joining arrays or strings",
            Self::Slicing => "slicing",
            Self::Formatting => "building strings",
            Self::Ranges => "making arrays from ranges",
            Self::Indexing => "indexing with long keys, or past the end of an array,",
            Self::Comparing => "comparing arrays or strings",
            Self::Collecting => "collecting garbage near the memory limit",
        };
        words.to_owned()
    }
}

/// One script's account for the present frame.
#[derive(Default)]
pub(crate) struct Spending {
    heavy: Vec<(Spender, i64)>,
    /// The waits of less than a tick since the running task began its turn.
    pub(super) empty_waits: u64,
    /// The fuel that had been used when the running task began its turn.
    used_by_others: i64,
}

impl Spending {
    pub(super) fn clear(&mut self) {
        self.heavy.clear();
        self.begin_turn(0);
    }

    #[inline]
    pub(super) fn begin_turn(&mut self, used: i64) {
        (self.used_by_others, self.empty_waits) = (used, 0);
    }

    #[cold]
    pub(super) fn add(&mut self, spender: Spender, fuel: i64) {
        match self.heavy.iter_mut().find(|entry| entry.0 == spender) {
            Some(entry) => entry.1 += fuel,
            None => self.heavy.push((spender, fuel)),
        }
    }
}

/// A reading of a script's fuel and allocation, from before some work.
#[derive(Clone, Copy)]
pub(super) struct Meter {
    used: i64,
    pub(super) allocated: u64,
}

impl Meter {
    #[inline(always)]
    pub(super) fn read(context: &Context<'_, '_>) -> Self {
        Self { used: context.fuel.used(), allocated: context.heap.allocated() }
    }

    /// Puts the work since the reading down to `spender`, if it was more than ordinary.
    #[inline(always)]
    pub(super) fn bill(
        self,
        context: &mut Context<'_, '_>,
        spender: impl FnOnce() -> Option<Spender>,
    ) {
        let allocation = (context.heap.allocated() - self.allocated) / BYTES_PER_FUEL;
        let fuel = context.fuel.used() - self.used + allocation as i64;
        if fuel > MOST_ORDINARY
            && let Some(spender) = spender()
        {
            context.state.spending.add(spender, fuel);
        }
    }
}

/// The error for `fiber` having run out of fuel, which says what used it and what to do.
/// `can_wait` is false for the host's own call, where no wait ends the frame.
pub(super) fn explain(context: &Context<'_, '_>, fiber: &Fiber<'_>, can_wait: bool) -> Error {
    let (spending, rules) = (&context.state.spending, context.rules());
    let share =
        |fuel: i64| (100 * i128::from(fuel) / i128::from(context.fuel.used().max(1))).min(100);
    let spread = format!(
        "a task can spread the work over several ticks, with `{}`",
        rules.pause_statement()
    );
    let frames = || fiber.frames().take(DEEPEST_SEARCH);
    let library = frames().take_while(|frame| frame.code.chunk.is_library).last();
    let is_recursive = frames()
        .any(|frame| frames().filter(|it| std::ptr::eq(&*it.code, &*frame.code)).count() > 2);
    let heaviest = spending.heavy.iter().max_by_key(|entry| entry.1).filter(|it| share(it.1) >= 33);
    let (cause, help) = if spending.empty_waits >= MANY_EMPTY_WAITS {
        let help = "`wait` counts whole ticks, of which 60 make a second; give it 1 or more";
        (Some("a wait of 0 whole ticks does not wait".to_owned()), help.to_owned())
    } else if let Some(&(spender, fuel)) = heaviest {
        let cause = format!("{} used {}% of it", spender.describe(context), share(fuel));
        (Some(cause), format!("do that less often, or with less data; {spread}"))
    } else if share(spending.used_by_others) >= 67 {
        let cause =
            format!("other tasks and hooks had used {}% of it", share(spending.used_by_others));
        (
            Some(cause),
            "the whole script shares the limit, so let less of it work in each tick".to_owned(),
        )
    } else if frames()
        .any(|frame| !frame.code.chunk.is_library && is_in_restless_loop(frame, can_wait))
    {
        (None, rules.endless_loop_help().to_owned())
    } else if let Some(frame) = library.filter(|frame| !frame.code.chunk.is_bridge()) {
        let cause = format!("`{}` was still at work", frame.code.chunk.signature.name());
        (Some(cause), "give it less data, or call it less often".to_owned())
    } else if is_recursive {
        (
            Some("a recursion made too many calls".to_owned()),
            "keep the results that it works out again and again".to_owned(),
        )
    } else {
        (None, format!("this is more than one frame has time for; {spread}"))
    };
    context.fuel.exhausted_by(cause).with_help(help)
}

/// Whether the frame is inside a loop that has no set number of passes, and no wait.
fn is_in_restless_loop(FrameView { code, op, .. }: FrameView<'_>, can_wait: bool) -> bool {
    let (outline, span) = (&code.chunk.outline, code.chunk.locate(op).span);
    let waits = |id| outline.terms_of(LineId(id)).iter().any(|term| term.atom == Atom::PAUSE);
    let loops = (0..).zip(&outline.lines).filter(|(_, line)| line.kind == LineKind::While);
    let innermost = loops.filter(|(_, line)| line.span.contains(span)).last();
    innermost.is_some_and(|(id, line)| !(can_wait && (id..line.end.0).any(waits)))
}
