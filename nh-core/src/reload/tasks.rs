//! Decides what becomes of each suspended task.
//!
//! A task goes on where it was if the text of every function that it is inside is unchanged. Its
//! frames are then moved onto the new code, which may differ in line numbers and folded constants.
//! Otherwise it is cancelled, with the tasks it started, and starts again at the next tick.

use std::collections::HashMap;

use gc_arena::Gc;

use super::Reload;
use super::closures::{successor, update_closure};
use crate::bytecode::{Chunk, ChunkRole, Live, OpIndex, Storage};
use crate::heap::{Cancellation, Code, Fiber, FrameView, Task, TaskId, Value, View};
use crate::vm::{Bridge, Context, Entry, Tasks};

/// Where a frame goes in the new code.
#[derive(Clone)]
struct Landing<'gc> {
    code: Gc<'gc, Code<'gc>>,
    op: OpIndex,
    /// The registers that hold the site of a deferred block's caller.
    links: Vec<usize>,
}

/// Thousands of tasks wait at the same few places.
type Landings<'gc> = HashMap<(usize, u32), Option<Landing<'gc>>>;

/// Tasks started after `last_old` were started by the new code.
pub(super) fn migrate<'gc>(
    context: &mut Context<'_, 'gc>,
    tasks: &mut Tasks<'_, 'gc>,
    last_old: TaskId,
    report: &mut Reload,
) {
    let mut all = [tasks.scheduler.tasks(), std::mem::take(tasks.failed)].concat();
    all.sort_by_key(|task| task.id);
    // The VM's own work must not use up the script's frame.
    let (fuel, mut landings) = (context.fuel, Landings::new());
    for task in all.into_iter().filter(|task| task.id <= last_old) {
        let has_failed = task.awaits_reload.get();
        if task.cancellation.get() != Cancellation::None || (task.has_ended() && !has_failed) {
            continue;
        }
        let has_moved = !has_failed
            && task
                .fiber(context.heap.mc)
                .as_mut()
                .is_some_and(|fiber| move_frames(context, fiber, &mut landings));
        if has_moved {
            report.tasks_kept += 1;
        } else {
            restart(context, tasks, task, report);
        }
    }
    context.fuel = fuel;
}

/// Moves all the frames that run this script's code, or none.
fn move_frames<'gc>(
    context: &mut Context<'_, 'gc>,
    fiber: &mut Fiber<'gc>,
    landings: &mut Landings<'gc>,
) -> bool {
    let mut moves = Vec::new();
    let mut realm = fiber.realm;
    for frame in fiber.frames().collect::<Vec<_>>() {
        let old = &frame.code.chunk;
        if old.is_bridge() {
            realm = Bridge::home(&fiber.stack()[frame.base..]);
        } else if realm == context.stamp.script() {
            let place = (Gc::as_ptr(frame.code).addr(), frame.op.0);
            match landings.entry(place).or_insert_with(|| landing(context, frame)) {
                Some(landing) => moves.push((frame, landing.clone())),
                // A task whose own lambda has no new body runs on in the old, as a closure does.
                None if frame.depth == 1
                    && keeps_old_body(context, fiber.stack()[frame.base - 1], frame) => {}
                None => return false,
            }
        }
    }
    for (frame, Landing { code, op, links }) in moves {
        if let Some(closure) =
            fiber.stack()[frame.base - 1].as_closure().filter(|_| is_lambda(&code.chunk))
        {
            update_closure(context, closure);
        }
        for link in links {
            let link = &mut fiber.stack()[frame.base + link];
            let site = link
                .as_int()
                .and_then(|op| frame.code.chunk.map.site_at(OpIndex(op.try_into().ok()?)));
            *link = site.map_or(*link, |site| i64::from(code.chunk.map.sites[site].op.0).into());
        }
        fiber.move_frame(frame, code, op);
    }
    true
}

fn is_lambda(chunk: &Chunk) -> bool {
    matches!(chunk.role, ChunkRole::Lambda { .. })
}

fn keeps_old_body<'gc>(
    context: &mut Context<'_, 'gc>,
    callee: Value<'gc>,
    frame: FrameView<'gc>,
) -> bool {
    callee.as_closure().filter(|_| is_lambda(&frame.code.chunk)).is_some_and(|closure| {
        update_closure(context, closure);
        Gc::ptr_eq(closure.code(), frame.code)
    })
}

fn landing<'gc>(context: &mut Context<'_, 'gc>, frame: FrameView<'gc>) -> Option<Landing<'gc>> {
    let old = &*frame.code.chunk;
    let code = successor(context, old)?;
    let new = &*code.chunk;
    let is_same = (old.fingerprint, old.kind, &old.captures)
        == (new.fingerprint, new.kind, &new.captures)
        && old.map.sites.iter().map(|site| &site.callee).eq(new
            .map
            .sites
            .iter()
            .map(|site| &site.callee));
    let at = old.map.site_at(frame.op).filter(|_| is_same)?;
    let live = new.map.live(&new.map.sites[at]);
    let links =
        live.iter().enumerate().filter(|(_, live)| matches!(live, Live::Local(_, Storage::Link)));
    let links = links.map(|(register, _)| register).collect();
    (live == old.map.live(&old.map.sites[at])).then_some(Landing {
        code,
        op: new.map.sites[at].op,
        links,
    })
}

fn restart<'gc>(
    context: &mut Context<'_, 'gc>,
    tasks: &mut Tasks<'_, 'gc>,
    task: Task<'gc>,
    report: &mut Reload,
) {
    let mc = context.heap.mc;
    let Some((parts, realm)) = task.fiber(mc).as_mut().map(|fiber| {
        let bottom = fiber.frames().last().map_or(0, |frame| frame.base);
        let registers = &fiber.stack()[bottom..];
        (Bridge::parts(registers).to_vec(), Bridge::home(registers))
    }) else {
        return;
    };
    let (name, can_start) = entry_point(context, &parts);
    let names = if can_start { &mut report.restarted } else { &mut report.cancelled };
    if !names.contains(&name) {
        names.push(name);
    }
    if !can_start {
        return tasks.cancel(context, task);
    }

    let mut fresh = Fiber::new(&context.heap, context.bridge, realm, Bridge::room_for(parts.len()));
    Bridge::load(&mut fresh, &parts, Entry::Task);
    let old = task.fiber(mc).replace(fresh);
    let descendants = task.with_descendants().into_iter().filter(|&other| other != task);
    if task.awaits_reload.replace(false) {
        context.state.tasks_alive += 1;
    } else if let Some(old) = old {
        // The handle stays with the new run, so the old one unwinds as a task of its own.
        let unwinding = context.state.new_task(&context.heap, old, false);
        tasks.active.push(unwinding);
        tasks.cancel_alone(mc, unwinding);
    }
    tasks.scheduler.hasten(mc, task, context.state.tick);
    descendants.for_each(|other| tasks.cancel_alone(mc, other));
}

/// The name of a task's function, and whether it still takes the task's arguments.
fn entry_point<'gc>(context: &mut Context<'_, 'gc>, parts: &[Value<'gc>]) -> (String, bool) {
    let describe = |code: Gc<'gc, Code<'gc>>| {
        let signature = &code.chunk.signature;
        (signature.name().to_owned(), signature.arity.allows(parts.len() - 1))
    };
    let here = context.stamp.script();
    match parts[0].view() {
        View::Function(script, slot) if script == here => {
            match context.functions.get(slot.0 as usize) {
                Some(&Some(code)) => describe(code),
                _ => (context.module.layout.borrow().functions.name(slot.0).to_owned(), false),
            }
        }
        View::Closure(closure) if closure.stamp().script() == here => {
            update_closure(context, closure);
            describe(closure.code())
        }
        _ => ("a function of another script".to_owned(), true),
    }
}
