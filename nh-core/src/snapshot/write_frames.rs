//! Writes tasks and generators, through the frame maps of their code.

use gc_arena::Gc;
use nh_compiler::bytecode::{Slot, Storage};

use super::format::{self as saved, Frame, Object, Place, Wait, WaitKind};
use super::write::{Step, Writer};
use crate::Error;
use crate::heap::{Cancellation, Generator, GeneratorState, Status, Task, Value};
use crate::vm::{Activation, Entry, Link, Part, take_apart};

/// The most that the names in all saved frames may add up to. Each frame repeats its names, so they
/// can take far more room than the frames do in the VM.
const MOST_NAME_BYTES: usize = 256 << 20;

impl<'gc> Writer<'_, '_, 'gc> {
    pub(super) fn task(&mut self, task: Task<'gc>) -> Result<saved::Task, Error> {
        let script = self.owner(task.script, Step::Unnamed)?;
        let status = match task.status() {
            Status::Returned(value) => saved::Status::Returned(self.value(value, Step::Unnamed)?),
            Status::Failed => saved::Status::Failed,
            Status::Sleeping(due) if script.is_some() => saved::Status::WakesAt(due),
            Status::Joining(other) if script.is_some() => {
                saved::Status::Joins(self.id(other.into(), Step::Unnamed))
            }
            _ => saved::Status::Cancelled,
        };
        let fiber = task.fiber(self.context.heap.mc);
        let (is_awaiting, parts) = fiber
            .as_ref()
            .filter(|_| script.is_some())
            .map_or((false, Vec::new()), |fiber| (fiber.awaited.is_some(), take_apart(fiber)));
        drop(fiber);
        if is_awaiting {
            return Err(self.refusal(
                Step::Unnamed,
                "is waiting for the game to answer a call",
                "save once it has been answered",
            ));
        }
        let start = task.start().frame().filter(|_| !parts.is_empty());
        self.index.name_bytes += start.as_ref().map_or(0, |it| it.function.len() + it.file.len());
        Ok(saved::Task {
            script,
            number: task.id.0,
            started: task.started,
            status,
            parent: task
                .parent()
                .filter(|_| script.is_some())
                .map(|parent| self.id(parent.into(), Step::Unnamed)),
            started_by: start.map(|call| (call.function, call.file, call.line)),
            has_handle: task.is_named,
            is_cancelled: !task.has_ended() && task.cancellation.get() != Cancellation::None,
            stack: parts.into_iter().map(|part| self.frame(part)).collect::<Result<_, _>>()?,
        })
    }

    fn frame(&mut self, part: Part<'gc>) -> Result<Frame, Error> {
        Ok(match part {
            Part::Call { parts, entry, realm } => Frame::Call {
                script: self.owner(realm, Step::Unnamed)?,
                call: self.values(parts)?,
                starts_task: entry == Entry::Call,
            },
            Part::Frame(frame) => Frame::In {
                code: self.code(&frame.code.chunk),
                of: self.value(frame.callee, Step::Unnamed)?,
                wait: self.wait(&frame)?,
            },
        })
    }

    pub(super) fn generator(&mut self, generator: Generator<'gc>) -> Result<Object, Error> {
        let (code, callee) = (generator.code(), generator.into());
        let state = match (generator.state(), generator.last_yield()) {
            (GeneratorState::Running, _) => saved::Generator::Running,
            (GeneratorState::Finished, _) => saved::Generator::Finished,
            (_, None) => saved::Generator::Unstarted(self.values(generator.registers())?),
            (_, Some(op)) => {
                let registers = generator.registers().collect();
                saved::Generator::Suspended(self.wait(&Activation {
                    code,
                    op,
                    callee,
                    registers,
                    result: Value::NIL,
                    is_halted: false,
                })?)
            }
        };
        Ok(Object::Generator {
            script: self.owner(generator.script(), Step::Unnamed)?,
            code: self.code(&code.chunk),
            state,
        })
    }

    /// Describes a suspended frame in the words of the source: the place of its site, and the name
    /// and value of each live slot.
    fn wait(&mut self, frame: &Activation<'gc>) -> Result<Wait, Error> {
        let chunk = &Gc::as_ref(frame.code).chunk;
        let Some((site, kind)) =
            frame.site().and_then(|site| Some((site, WaitKind::of(chunk, &site)?)))
        else {
            return Err(self.refusal(
                Step::Unnamed,
                "is not at a wait",
                "this is a bug in nh; please report it",
            ));
        };
        let (live, mut locals, mut pending) = (chunk.map.live(&site), Vec::new(), Vec::new());
        let names: Vec<_> = live.iter().map(|slot| slot.name.to_string()).collect();
        self.index.name_bytes += chunk.owner.len() + names.iter().map(String::len).sum::<usize>();
        if self.index.name_bytes > MOST_NAME_BYTES {
            let what =
                "passes the limit of 256 MiB for the names of waiting calls and their variables";
            return Err(self.refusal(Step::Unnamed, what, "look for a recursion that never ends"));
        }
        for (slot, name) in live.into_iter().zip(names) {
            let value = self.slot(frame, slot)?;
            if slot.local().is_some() {
                locals.push((name, value));
            } else {
                pending.push((name, Place::in_chunk(chunk, slot.span), value));
            }
        }
        Ok(Wait {
            kind,
            at: Place::in_chunk(chunk, site.span),
            locals,
            pending,
            result: self.value(frame.result, Step::Unnamed)?,
        })
    }

    /// The stored form of what a slot holds. A link becomes the reason why its deferred block is
    /// running.
    fn slot(&mut self, frame: &Activation<'gc>, slot: &'gc Slot) -> Result<saved::Value, Error> {
        let (chunk, value) = (&frame.code.chunk, frame.registers[slot.reg.index()]);
        Ok(match Link::of(value).filter(|_| slot.storage == Storage::Link) {
            Some(Link::From(op)) => saved::Value::Leaving(Place::in_chunk(
                chunk,
                chunk.map.site_at(op).map_or(slot.span, |site| site.span),
            )),
            Some(Link::Failing) => saved::Value::Failing,
            Some(Link::Cancelling) => saved::Value::Cancelling,
            Some(Link::Closing) => saved::Value::Closing,
            None => self.value(value, slot.local().map_or(Step::Unnamed, Step::Variable))?,
        })
    }
}
