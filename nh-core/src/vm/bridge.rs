//! A *bridge* is the frame that makes a call on behalf of something that is not script code in the
//! same realm: a task's start, the host, or another script. Its registers are:
//!
//! ```text
//! result | home realm | callee, arguments... | unset | copy of callee, arguments...
//! ```
//!
//! The home realm is the one to go back to afterwards. The bridge calls the copy, which the
//! callee's frame may overwrite, so a task's original arguments are still there if it must start
//! again.

use nh_compiler::bytecode::{Chunk, Reg};

use super::call::{self, CallSite};
use super::context::{Context, Exit};
use super::step::Step;
use crate::ScriptId;
use crate::heap::{Fiber, Value};

/// The register that holds the realm to go back to.
const HOME: Reg = Reg::new(1);
/// The position of the *parts* of the call: the callee, and then its arguments.
const PARTS: usize = 2;

/// How a bridge makes its call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entry {
    /// As a task's first call: a task function is entered, rather than started as another task.
    Task,
    /// As an ordinary call.
    Call,
}

/// The functions that know the layout of a bridge's registers.
pub(crate) struct Bridge;

impl Bridge {
    pub(super) const RESULT: Reg = Reg::new(0);

    /// How many registers a bridge needs for `parts` values: a callee and its arguments.
    pub(crate) fn room_for(parts: usize) -> usize {
        PARTS + 2 * parts + 1
    }

    /// Readies the top frame, a bridge with enough room, to call `parts[0]` with the rest.
    pub(crate) fn load<'gc>(fiber: &mut Fiber<'gc>, parts: &[Value<'gc>], entry: Entry) {
        fiber.set(HOME, fiber.realm.0 as i64);
        let registers = &mut fiber.registers_mut()[PARTS..];
        registers[..parts.len()].copy_from_slice(parts);
        // No argument is ever unset, so this marks their end.
        registers[parts.len()] = Value::UNSET;
        fiber.go_to(match entry {
            Entry::Task => Chunk::TASK_ENTRY,
            Entry::Call => Chunk::CALL_ENTRY,
        });
    }

    /// The callee and arguments of the bridge whose registers these are.
    pub(crate) fn parts<'r, 'gc>(registers: &'r [Value<'gc>]) -> &'r [Value<'gc>] {
        let parts = &registers[PARTS..];
        &parts[..parts.iter().position(|part| part.is_unset()).unwrap_or(0)]
    }

    /// The callee and arguments that a task was started with.
    pub(crate) fn own_call<'r, 'gc>(fiber: &'r Fiber<'gc>) -> &'r [Value<'gc>] {
        fiber.frames().last().map_or(&[], |bottom| Self::parts(fiber.registers_of(bottom)))
    }

    /// Where a bridge puts the copy of its callee.
    pub(super) fn callee_position(parts: usize) -> usize {
        PARTS + parts + 1
    }

    /// The realm of the frames below the bridge whose registers these are.
    pub(crate) fn home(registers: &[Value<'_>]) -> ScriptId {
        ScriptId(registers[HOME.index()].as_int().unwrap_or(0) as u64)
    }

    /// Carries out `Op::Enter`: copies the callee and its arguments, and makes the call.
    pub(super) fn enter<'gc>(
        context: &mut Context<'_, 'gc>,
        fiber: &mut Fiber<'gc>,
        starts_tasks: bool,
    ) -> Step<'gc> {
        let count = Self::parts(fiber.registers()).len();
        let callee = Self::callee_position(count);
        fiber.registers_mut().copy_within(PARTS..PARTS + count, callee);
        let site = CallSite {
            callee,
            arguments: count - 1,
            result: Self::RESULT,
            keeps_result: true,
            starts_tasks,
        };
        call::invoke(context, fiber, site)
    }

    /// Calls a function of another script through a new bridge, so that it sees that script's
    /// globals.
    pub(super) fn visit<'gc>(
        context: &mut Context<'_, 'gc>,
        fiber: &mut Fiber<'gc>,
        site: CallSite,
        script: ScriptId,
    ) -> Step<'gc> {
        let parts = site.parts(fiber).to_vec();
        let depth = context.limits().call_depth;
        fiber.make_room(&context.heap, site.callee + 1 + Self::room_for(parts.len()))?;
        fiber.push_frame(&context.heap, context.bridge, site.callee, site.result, depth)?;
        Self::load(fiber, &parts, if site.starts_tasks { Entry::Call } else { Entry::Task });
        fiber.realm = script;
        context.fuel.owe(8);
        Ok(Some(Exit::GoOn))
    }

    /// Carries out `Op::Halt`, once the bridge's call has returned. The bottom bridge ends the
    /// fiber's run; any other goes back to its home realm.
    pub(super) fn halt<'gc>(fiber: &mut Fiber<'gc>) -> Exit<'gc> {
        if fiber.depth() == 0 {
            // Were it ever resumed, it must not go on to return from the bottom frame.
            fiber.rewind();
            return Exit::Returned(fiber.get(Self::RESULT));
        }
        fiber.realm = Self::home(fiber.registers());
        Exit::GoOn
    }
}
