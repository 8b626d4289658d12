//! Moves the frames of a task or a generator onto the new code, or says why they cannot move.
//!
//! A task is a stack of frames, and they are judged together. Suppose that `main` calls `attack` in
//! an endless loop, and `attack` is waiting. An edit above that wait is not left behind, since the
//! loop will call `attack` again, so the edit will show. Without the loop, the task moves all the same,
//! and the edit is reported as not shown. Only a live edit above an endless loop restarts a task, since
//! that has no progress to lose, and would otherwise never show the edit.
//!
//! Any frame, or any generator that a frame holds, may turn out to prevent the move. So the new
//! frames are built beside the old ones, and the rest of the work is put off in a [`Plan`].

use std::rc::Rc;
use std::sync::Arc;

use gc_arena::Gc;
use nh_compiler::bytecode::{Chunk, Op, OpIndex, SlotName};
use nh_compiler::language::{FunctionKind, Hidden};
use nh_compiler::source::Location;

use super::arguments::follow_parameters;
use super::behind::{Past, Position, loops_around};
use super::edit::{Diff, Occasion};
use super::landing::{Landing, Landings, Moved};
use super::plan::{Plan, Refusal, Unfilled};
use crate::heap::{Fiber, Generator, GeneratorState, Start, Task, Value};
use crate::vm::closures::{successor, update_closure};
use crate::vm::{Activation, Context, Part, assemble, take_apart};

/// Plans the moves of one script's tasks and generators.
pub(super) struct Mover<'m, 'a, 'gc> {
    pub(super) context: &'m mut Context<'a, 'gc>,
    pub(super) landings: Landings<'gc>,
    pub(super) occasion: Occasion,
}

fn is_in_endless_loop(frame: &Activation<'_>) -> bool {
    frame.site().is_some_and(|site| {
        let loops = loops_around(Position { code: &frame.code, site: &site });
        loops.into_iter().any(|line| frame.code.chunk.outline.line(line).is_endless)
    })
}

fn name_of(frame: &Activation<'_>) -> String {
    frame.code.chunk.signature.name().to_owned()
}

/// The first edit in code that these frames, outermost first, have run and will not run again, after
/// the position of its frame.
///
/// They will come round to all that is in their outermost loop, unless an endless loop further in
/// keeps them. `is_repeated` says that they will be run again from their start, so that only an
/// endless loop can leave anything behind.
fn edit_left_behind<'p>(pasts: &[&'p Past], is_repeated: bool) -> Option<(usize, &'p Location)> {
    let loops = || {
        pasts
            .iter()
            .enumerate()
            .flat_map(|(depth, past)| past.loops.iter().map(move |around| (depth, around)))
    };
    let endless = loops().rfind(|(_, around)| around.is_endless);
    if endless.is_none() && is_repeated {
        return None;
    }
    let boundary = endless.or(loops().next());
    let below = &pasts[..boundary.map_or(pasts.len(), |(depth, _)| depth)];
    let edits = below.iter().map(|past| &past.edit_before_wait);
    let edits = edits.chain(boundary.map(|(_, around)| &around.edit_before));
    edits.enumerate().find_map(|(depth, edit)| Some((depth, edit.as_ref()?)))
}

/// Says why the top frame of `stack` cannot move, if its function is now a task function and its
/// caller uses the result. The call that is under way would give its own result, where the caller's
/// new code expects a task.
fn result_differs(stack: &[Part<'_>], landing: &Landing<'_>) -> Option<String> {
    let [.., Part::Frame(caller), Part::Frame(frame)] = stack else { return None };
    let is_kept = matches!(
        caller.code.op(caller.op),
        Op::Call { keep: true, .. } | Op::CallValue { keep: true, .. }
    );
    (is_kept && landing.code.chunk.kind == FunctionKind::Task)
        .then(|| format!("it was inside `{}`, which is now a task", name_of(frame)))
}

/// Says why a frame cannot move onto new code that needs a value for `name`.
fn lacks(name: &SlotName) -> String {
    match name {
        SlotName::Local(name) if name != "_" => format!("it has no value for `{name}`"),
        SlotName::Local(_) | SlotName::Operand => {
            "the statement that it was in has changed".to_owned()
        }
        SlotName::Hidden(Hidden::Link) => {
            "it was leaving a block whose clean-up has changed".to_owned()
        }
        SlotName::Hidden(_) => "it is now inside a loop that it never began".to_owned(),
    }
}

impl<'gc> Mover<'_, '_, 'gc> {
    /// Finds where a frame lands in the new code, or why it cannot move. `Ok(None)` if the frame is
    /// to stay in the code that it has.
    fn landing(
        &mut self,
        frame: &Activation<'gc>,
        plan: &mut Plan<'gc>,
    ) -> Result<Option<Rc<Landing<'gc>>>, Refusal> {
        let old = &frame.code.chunk;
        let code = match frame.callee.as_closure() {
            Some(closure) => {
                update_closure(self.context, closure);
                Some(closure.code())
            }
            None => successor(self.context, old),
        };
        let is_generator = |kind| kind == FunctionKind::Generator;
        match code {
            Some(code) if Gc::ptr_eq(code, frame.code) => {
                let is_current = Arc::ptr_eq(&old.origin, &self.context.module.program.0.files);
                plan.outdated.extend((!is_current).then(|| name_of(frame)));
                Ok(None)
            }
            Some(code) if is_generator(code.chunk.kind) == is_generator(old.kind) => {
                let landing = self.landings.get(frame, code);
                if landing.is_some() || old.is_library {
                    return Ok(landing);
                }
                let at = old.locate(frame.op);
                let what = if frame.is_halted {
                    "the block that it failed in"
                } else {
                    "what it was waiting in"
                };
                Err(Refusal::Restart(format!(
                    "{what}, at {}:{}, is gone",
                    at.file.path(),
                    at.line()
                )))
            }
            _ if old.is_library => Ok(None),
            _ => {
                Err(Refusal::Restart(format!("it was inside `{}`, which is gone", name_of(frame))))
            }
        }
    }

    /// Finds in the new code the call that started `task`, so that a trace gives its present line.
    pub(super) fn follow_start(&mut self, task: Task<'gc>) {
        let (old, line) = match task.start() {
            Start::At(code, op) => (code, code.chunk.map.site_at(op).map(|site| site.line)),
            Start::Moved(code, line) => (code, Some(line)),
            Start::Host | Start::Described(_) => return,
        };
        // A function of another script may have started the task.
        let [theirs, ours] = [&old.chunk.origin, &self.context.module.program.0.files];
        let is_own = theirs.first().map(|file| file.path()) == ours.first().map(|file| file.path());
        let moved = successor(self.context, &old.chunk)
            .filter(|_| is_own)
            .and_then(|new| Some(Start::Moved(new, self.landings.line(old, line?, &new.chunk)?)));
        let heap = &self.context.heap;
        let described = || task.start().frame().map(|call| Start::described(heap, call));
        task.set_start(heap.mc, moved.or_else(described).unwrap_or(Start::Host));
    }

    /// Moves the place at which a task has halted out to the call that an edit has changed, if the
    /// function that failed is itself unedited. The mistake was then in what that call passed.
    fn blame_edited_call(&mut self, parts: &mut Vec<Part<'gc>>) {
        for depth in (0..parts.len()).rev() {
            let Part::Frame(frame) = &mut parts[depth] else { return };
            let old = &Gc::as_ref(frame.code).chunk;
            let new = successor(self.context, old).map(|new| &Gc::as_ref(new).chunk);
            let Some(new) = new.filter(|new| new.fingerprint != old.fingerprint) else { continue };
            let Some(line) = old.outline.statement_at(frame.op).filter(|_| !frame.is_halted) else {
                return;
            };
            let diff = Diff::new([old, new], &self.landings.renames);
            if diff.lines.successor(line).is_none_or(|now| diff.is_edited(now)) {
                (frame.op, frame.is_halted) = (old.outline.start_of(line).op, true);
                return parts.truncate(depth + 1);
            }
        }
    }

    /// The new fiber for a task, or why it cannot move.
    pub(super) fn task(
        &mut self,
        fiber: &Fiber<'gc>,
        plan: &mut Plan<'gc>,
    ) -> Result<Fiber<'gc>, Refusal> {
        let (mut parts, mut is_own) = (take_apart(fiber), true);
        if !follow_parameters(self.context, &mut parts) {
            return Err(Refusal::Stay("it needs an argument that it never had".to_owned()));
        }
        if fiber.is_halted {
            self.blame_edited_call(&mut parts);
        }
        let is_endless =
            |part: &Part<'_>| matches!(part, Part::Frame(it) if is_in_endless_loop(it));
        plan.may_restart = self.occasion == Occasion::LiveEdit && parts.iter().any(is_endless);
        let mut moving = Vec::new();
        for (depth, part) in parts.iter().enumerate() {
            match part {
                Part::Call { realm, .. } => is_own = *realm == self.context.stamp.script(),
                Part::Frame(frame) if is_own => {
                    moving.extend(self.landing(frame, plan)?.map(|landing| (depth, landing)))
                }
                Part::Frame(_) => {}
            }
        }
        if let Some(reason) = moving.iter().find_map(|(at, to)| result_differs(&parts[..=*at], to))
        {
            return Err(plan.refusal(reason));
        }
        let pasts: Vec<_> = moving.iter().map(|(_, landing)| &landing.past).collect();
        // An edit may have given the loop an end, which will then come.
        plan.may_restart &= pasts.iter().flat_map(|past| &past.loops).any(|it| it.is_endless);
        if let Some((depth, edit)) = edit_left_behind(&pasts, false) {
            plan.leave_behind(edit, moving[depth].1.code.chunk.signature.name())?;
        }
        let last_endless =
            pasts.iter().rposition(|past| past.loops.iter().any(|around| around.is_endless));
        let mut loops = 0;
        for (at, (depth, landing)) in moving.iter().enumerate() {
            let Part::Frame(frame) = &mut parts[*depth] else { continue };
            let is_called_again = loops > 0 && last_endless.is_none_or(|endless| endless < at);
            loops += landing.past.loops.len();
            match landing.receive(&self.context.heap, frame, &self.landings.renames) {
                Ok(Moved { frame: moved, unfilled }) => {
                    plan.unfilled.extend(
                        unfilled.into_iter().map(|slot| Unfilled { frame: Err(*depth), slot }),
                    );
                    *frame = moved;
                    self.generators_in(&frame.registers, loops > 1, plan)?;
                }
                // The call can finish in the old code, and if a loop makes it again, that will show
                // the edit. A closure cannot, since its captures have already been rearranged for its
                // new body, and a statement that has failed would only fail again.
                Err(name) if frame.callee.as_closure().is_some() || frame.is_halted => {
                    return Err(Refusal::Restart(lacks(name)));
                }
                Err(name) if plan.may_restart && !is_called_again => {
                    return Err(Refusal::Restart(lacks(name)));
                }
                Err(name) => plan.outdate(frame, Some(&landing.code.chunk), &lacks(name)),
            }
        }
        assemble(&self.context.heap, self.context.bridge, &parts, usize::MAX)
            .map_err(|_| Refusal::Stay("its stack is too large".to_owned()))
    }

    /// Plans for the suspended generators among `values`, and for those that they hold.
    pub(super) fn generators_in(
        &mut self,
        values: &[Value<'gc>],
        is_repeated: bool,
        plan: &mut Plan<'gc>,
    ) -> Result<(), Refusal> {
        let generator_in =
            |value: &Value<'gc>| value.as_cell().map_or(*value, |cell| cell.get()).as_generator();
        let mut pending: Vec<_> = values.iter().filter_map(generator_in).collect();
        while let Some(generator) = pending.pop() {
            let is_own = generator.script() == self.context.stamp.script();
            let is_suspended = matches!(generator.state(), GeneratorState::Suspended(_));
            if is_own
                && is_suspended
                && plan.seen.insert(Value::from(generator).address())
                && let Some(frame) = self.generator(generator, is_repeated, plan)?
            {
                pending.extend(frame.registers.iter().filter_map(generator_in));
                plan.generators.push((generator, frame));
            }
        }
        Ok(())
    }

    /// The new frame for a suspended generator, or why it cannot move. `Ok(None)` if it is to stay
    /// in the code that it has.
    fn generator(
        &mut self,
        generator: Generator<'gc>,
        is_repeated: bool,
        plan: &mut Plan<'gc>,
    ) -> Result<Option<Activation<'gc>>, Refusal> {
        let (code, registers) = (generator.code(), generator.registers().collect());
        let op = generator.last_yield().unwrap_or(OpIndex(u32::MAX));
        let frame = Activation {
            code,
            op,
            callee: generator.into(),
            registers,
            result: Value::NIL,
            is_halted: false,
        };
        if generator.last_yield().is_none() {
            let fits = |new: &Chunk| {
                (new.kind, new.signature.arity) == (code.chunk.kind, code.chunk.signature.arity)
            };
            let new = successor(self.context, &code.chunk).filter(|new| fits(&new.chunk));
            let gone =
                || format!("its generator `{}` is gone, or takes other arguments", name_of(&frame));
            let code = new.ok_or_else(|| plan.refusal(gone()))?;
            return Ok(Some(Activation { code, ..frame }));
        }
        let Some(landing) = self.landing(&frame, plan)? else { return Ok(None) };
        if let Some((_, edit)) = edit_left_behind(&[&landing.past], is_repeated) {
            plan.leave_behind(edit, &name_of(&frame))?;
        }
        let moved = landing.receive(&self.context.heap, &frame, &self.landings.renames);
        let moved = moved.map_err(|name| plan.refusal(lacks(name)))?;
        plan.unfilled
            .extend(moved.unfilled.into_iter().map(|slot| Unfilled { frame: Ok(generator), slot }));
        Ok(Some(moved.frame))
    }
}
