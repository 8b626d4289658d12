//! Calls of every sort: functions, closures, tasks, generators, built-ins and the host's.

use gc_arena::Gc;
use nh_compiler::bytecode::{Reg, Window};
use nh_compiler::catalogue::{BuiltinId, Control};
use nh_compiler::environment::HostId;
use nh_compiler::language::{FunctionKind, Language};
use nh_compiler::signature::HostKind;

use super::bridge::{Bridge, Entry};
use super::context::{Context, Exit};
use super::spending::{Meter, Spender};
use super::step::{Step, burn};
use super::{Fault, FaultKind, Outcome, closures};
use crate::heap::{Code, Fiber, Generator, Start, Task, Value, View};
use crate::{Error, Limit, Signature};

/// The fuel for starting a task, beyond that of the call.
const TASK_COST: usize = 16;

/// The most ticks that one wait lasts: longer than any game runs, yet far from overflowing the
/// count of ticks.
pub(super) const LONGEST_WAIT: u64 = 1 << 40;

/// A call whose callee and arguments are in the top frame's registers.
#[derive(Clone, Copy)]
pub(super) struct CallSite {
    /// The position of the callee. The arguments follow it.
    pub(super) callee: usize,
    /// How many arguments there are.
    pub(super) arguments: usize,
    pub(super) result: Reg,
    /// Whether the caller reads the result. If not, a task that the call starts has no handle.
    pub(super) keeps_result: bool,
    /// Whether calling a task function starts a task. It is false for a task's own first call,
    /// where the task already exists and the function is simply entered.
    pub(super) starts_tasks: bool,
}

impl CallSite {
    pub(super) fn new(window: Window, result: Reg, keeps_result: bool) -> Self {
        let (callee, arguments) = (window.first.index(), usize::from(window.count) - 1);
        Self { callee, arguments, result, keeps_result, starts_tasks: true }
    }

    /// The callee, then the arguments.
    pub(super) fn parts<'f, 'gc>(self, fiber: &'f Fiber<'gc>) -> &'f [Value<'gc>] {
        &fiber.registers()[self.callee..=self.callee + self.arguments]
    }
}

/// Makes the call at `site`, whatever sort of value its callee is.
pub(super) fn invoke<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    site: CallSite,
) -> Step<'gc> {
    let (callee, args) = (site.parts(fiber)[0], &site.parts(fiber)[1..]);
    let here = context.stamp.script();
    let result = match callee.view() {
        View::Function(script, _) if script != here => {
            return Bridge::visit(context, fiber, site, script);
        }
        View::Closure(closure) if closure.stamp().script() != here => {
            return Bridge::visit(context, fiber, site, closure.stamp().script());
        }
        View::Function(_, slot) => {
            let Some(&Some(code)) = context.functions.get(slot.0 as usize) else {
                let layout = context.module.layout.borrow();
                let message =
                    format!("the function `{}` no longer exists", layout.functions.name(slot.0));
                return Err(Fault::new(
                    message,
                    "an edit removed or renamed it; store the new one",
                ));
            };
            return enter(context, fiber, site, code);
        }
        View::Closure(closure) => {
            closures::update_closure(context, closure);
            return enter(context, fiber, site, closure.code());
        }
        View::Builtin(id) => {
            if !id.arity().allows(args.len()) {
                return Err(wrong_count(context.language, id.signature(), args.len()).into());
            }
            if let Some(kind) = id.control() {
                let argument = args.first().copied();
                return control(context, fiber, kind, argument, site.result);
            }
            builtin(context, id, args)?
        }
        View::Host(id) => host(context, id, args)?,
        View::Method(object, id) => host(context, id, &[&[object.into()], args].concat())?,
        _ => {
            let message = format!("cannot call {}", context.described(callee));
            let help = match callee.as_int() {
                Some(0) => "a missing field or element reads as 0; check the name of the function",
                _ => "only a function can be called; a variable may be hiding the one you meant",
            };
            return Err(Fault::new(message, help));
        }
    };
    fiber.set(site.result, result);
    Ok(None)
}

fn wrong_count(language: Language, signature: &Signature, given: usize) -> Error {
    let mut help = format!("call it as `{}`", signature.written_in(language));
    if language == Language::Nh {
        help += "; each `/` starts an argument, so divide in parentheses";
    }
    Error::runtime(signature.arity_message(given)).with_help(help)
}

/// Calls script code of the present realm: checks the count of arguments, burns fuel, and then
/// starts a task, makes a generator or pushes a frame.
fn enter<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    site: CallSite,
    code: Gc<'gc, Code<'gc>>,
) -> Step<'gc> {
    let (chunk, given) = (&code.chunk, site.arguments);
    if !chunk.signature.arity.allows(given) {
        let mut error = wrong_count(context.language, &chunk.signature, given);
        if fiber.depth() == 0 {
            // The host made the call, so the declaration is the only line to show.
            let help =
                format!("declare it with {}", nh_compiler::error::count_of(given, "parameter"));
            error = error.with_help(help).at(chunk.file.locate(chunk.span));
        }
        return Err(error.into());
    }
    if let Some(pause) = burn(context, fiber, code.cost)? {
        return Ok(Some(pause));
    }
    match chunk.kind {
        FunctionKind::Task if site.starts_tasks => {
            let task = start_task(context, site.parts(fiber), chunk.frame_size, site.keeps_result)?;
            // A call through the library or from another script has the script's own line below it.
            if let Some(caller) = fiber.frames().find(|frame| !frame.code.chunk.is_library) {
                task.set_start(context.heap.mc, Start::At(caller.code, caller.op));
            }
            fiber.set(site.result, task);
            return Ok(Some(Exit::Started(task)));
        }
        FunctionKind::Generator => {
            let args = &site.parts(fiber)[1..];
            let generator = Generator::new(&context.heap, code, context.stamp.script(), args);
            fiber.set(site.result, generator);
        }
        _ => {
            fiber.push_frame(
                &context.heap,
                code,
                site.callee,
                site.result,
                context.limits().call_depth,
            )?;
            let parameters = chunk.signature.arity.most.unwrap_or(given);
            fiber.registers_mut()[given..parameters].fill(Value::UNSET);
        }
    }
    Ok(None)
}

/// Makes a task that is ready to call `parts[0]` with the rest. `frame_size` is the room to leave
/// for the callee's registers, and `is_named` says whether anything will hold the task's handle.
pub(super) fn start_task<'gc>(
    context: &mut Context<'_, 'gc>,
    parts: &[Value<'gc>],
    frame_size: usize,
    is_named: bool,
) -> Outcome<Task<'gc>> {
    let limit = context.limits().tasks;
    if context.state.budget.tasks.get() >= limit {
        let error = Error::limit(Limit::Tasks, format!("this passes the limit of {limit} tasks"));
        return Err(error.with_help("let tasks end, or `/cancel/` those that are done").into());
    }
    let room = Bridge::room_for(parts.len()) + frame_size;
    context.heap.reserve(512 + room * size_of::<Value>())?;
    context.fuel.owe(TASK_COST);
    let mut fiber = Fiber::new(&context.heap, context.bridge, context.stamp.script(), room);
    Bridge::load(&mut fiber, parts, Entry::Task);
    Ok(context.state.new_task(&context.heap, fiber, is_named))
}

/// Runs a built-in. The count of `args` must already be one that its arity allows.
#[inline(always)]
pub(super) fn builtin<'gc>(
    context: &mut Context<'_, 'gc>,
    id: BuiltinId,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    context.fuel.owe(1);
    let meter = Meter::read(context);
    let result = (context.host.languages.bodies[id.index()])(context, args);
    meter.bill(context, || Some(Spender::Builtin(id)));
    result.map_err(|fault| explain(context, fault, || id.signature(), meter.allocated))
}

/// [`builtin`], never inlined, for an instruction whose shortcut did not apply.
#[inline(never)]
pub(super) fn builtin_apart<'gc>(
    context: &mut Context<'_, 'gc>,
    id: BuiltinId,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    builtin(context, id, args)
}

/// Calls a host function. For a member of a class, the first of `args` is the object.
#[inline]
pub(crate) fn host<'gc>(
    context: &mut Context<'_, 'gc>,
    id: HostId,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let (function, meter) = (&context.host.functions[id.0 as usize], Meter::read(context));
    // The arity is checked at run time, because the function may have been registered again since
    // the script was compiled.
    let given = args.len() - usize::from(function.signature.kind == HostKind::Member);
    if !function.signature.arity.allows(given) {
        return Err(wrong_count(context.language, &function.signature, given).into());
    }
    context.fuel.pay(2)?;
    let result = (function.body)(context, args);
    meter.bill(context, || Some(Spender::Host(id)));
    result.map_err(|fault| explain(context, fault, || &function.signature, meter.allocated))
}

/// Completes the fault of a native function: words a wrong argument from its signature, and adds to
/// a need for memory what the function had already allocated. `allocated` is the heap's reading
/// from before the call.
#[cold]
#[inline(never)]
fn explain<'s>(
    context: &Context<'_, '_>,
    fault: Fault,
    signature: impl Fn() -> &'s Signature,
    allocated: u64,
) -> Fault {
    let signature = signature();
    match *fault.0 {
        FaultKind::Argument { index, wanted, found } => Fault::new(
            format!(
                "`{}` needs {wanted} for `{}`, not {}",
                signature.name(),
                signature.param(index),
                context.rules().type_word(found)
            ),
            format!("call it as `{}`", signature.written_in(context.language)),
        ),
        // When the function is run again, it will allocate again all that it did this time.
        FaultKind::NeedsMemory(bytes) => Fault::needs_memory(
            bytes.saturating_add((context.heap.allocated() - allocated) as usize),
        ),
        other => other.into(),
    }
}

/// Carries out `yield`, `wait`, `join` or `cancel`: the built-ins that act on tasks, and so give an
/// [`Exit`] rather than have a body.
pub(super) fn control<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    control: Control,
    argument: Option<Value<'gc>>,
    result: Reg,
) -> Step<'gc> {
    let argument = argument.unwrap_or(Value::NIL);
    let wrong = |name: &str, wanted: &str, help: &str| {
        Fault::new(format!("`{name}` needs {wanted}, not {}", argument.described()), help)
    };
    let own_task = |name: &str| match argument.as_task() {
        Some(task) if task.script == context.state.script => Ok(task),
        Some(_) => Err(Fault::new(
            "this task belongs to another script",
            "signal it through a `@shared` variable",
        )),
        None => Err(wrong(name, "a task", "calling a `@task` function gives one")),
    };
    let exit = match control {
        Control::Yield => Some(Exit::Wait(1)),
        Control::Wait => {
            let ticks = argument.as_number().ok_or_else(|| {
                wrong("wait", "a number", "give it a count of ticks, of which 60 make a second")
            })?;
            let ticks = ticks.whole_ticks().min(LONGEST_WAIT);
            context.state.spending.empty_waits += u64::from(ticks == 0);
            (ticks > 0).then_some(Exit::Wait(ticks))
        }
        Control::Join => Some(Exit::Join(own_task("join")?)),
        // So that `/cancel/handle` is safe before there is a task to put in `handle`.
        Control::Cancel if !argument.is_truthy() => None,
        Control::Cancel => Some(Exit::Cancel(own_task("cancel")?)),
    };
    fiber.set(result, Value::NIL);
    Ok(exit)
}
