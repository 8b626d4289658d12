//! Why an instruction could not finish.

use super::{Context, Vm};
use crate::heap::{NoFrame, NoRoom, Value};
use crate::{Error, Limit};

/// The result of an instruction or of native code.
pub(crate) type Outcome<T> = Result<T, Fault>;

/// Makes the result of a call to the host that did not end at once.
pub type Reply = Box<dyn for<'gc> FnOnce(&mut Context<'_, 'gc>) -> Outcome<Value<'gc>>>;
/// The work of a host function that needs the whole VM. It runs outside the arena.
pub(crate) type Reentry = Box<dyn FnOnce(&mut Vm) -> Reply>;
/// Polls a call to the host that a task is waiting in. Gives the reply once there is one.
pub(crate) type Awaited = Box<dyn Fn() -> Option<Reply>>;

/// Why native code did not give a value: an error, or a need that the VM must meet first, such as
/// more memory. It is boxed, so that a `Result` stays small.
pub struct Fault(pub(crate) Box<FaultKind>);

pub(crate) enum FaultKind {
    /// A script error. The VM adds the location and the stack.
    Error(Error),
    /// The instruction has had no effect, and may be run again once there is this much room.
    NeedsMemory(usize),
    /// The host function needs the whole VM, so the arena must be left first.
    Reenter(Reentry),
    /// The host will answer later, and the task must wait.
    Await(Awaited),
    /// An argument is not what the function takes. The caller knows the function's signature, and
    /// words the error from it.
    Argument { index: usize, wanted: String, found: String },
}

impl Fault {
    /// A run-time error, with advice on how to fix it.
    #[cold]
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Error::runtime(message).with_help(help).into()
    }

    #[cold]
    pub(crate) fn needs_memory(bytes: usize) -> Self {
        Self(Box::new(FaultKind::NeedsMemory(bytes)))
    }

    /// The fault for argument `index`, counted from 0, being `found` rather than `wanted`.
    #[cold]
    pub(crate) fn argument(index: usize, wanted: &str, found: String) -> Self {
        Self(Box::new(FaultKind::Argument { index, wanted: wanted.to_owned(), found }))
    }

    /// Turns the fault into an error, for work that is not a script's call and so can neither wait
    /// nor be tried again.
    pub(crate) fn into_error(self) -> Error {
        match *self.0 {
            FaultKind::Error(error) => error,
            FaultKind::Argument { wanted, found, .. } => {
                Error::request(format!("the host expected {wanted}, but the script gave {found}"))
            }
            _ => Error::limit(Limit::Memory, "this value is too large for a script"),
        }
    }
}

impl From<FaultKind> for Fault {
    fn from(kind: FaultKind) -> Self {
        Self(Box::new(kind))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(FaultKind::Error(error)))
    }
}

impl From<NoRoom> for Fault {
    #[cold]
    fn from(NoRoom(bytes): NoRoom) -> Self {
        Self::needs_memory(bytes)
    }
}

impl From<NoFrame> for Fault {
    #[cold]
    fn from(refusal: NoFrame) -> Self {
        match refusal {
            NoFrame::TooDeep(_) => Error::limit(Limit::CallDepth, refusal.to_string())
                .with_help("make sure that the recursion has a case that stops it")
                .into(),
            NoFrame::NoRoom(no_room) => no_room.into(),
        }
    }
}
