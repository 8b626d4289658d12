//! Why an instruction could not finish.

use crate::Error;

pub(crate) type Outcome<T> = Result<T, Fault>;

/// Boxed, so that an [`Outcome`] stays small.
pub(crate) struct Fault(pub(crate) Box<FaultKind>);

pub(crate) enum FaultKind {
    /// The VM adds the location and the stack.
    Error(Error),
    /// The instruction has had no effect, and may be run again once there is this much room.
    NeedsMemory(usize),
    /// The caller knows the function's signature, and words the error from it.
    Argument { index: usize, wanted: String, found: String },
}

impl Fault {
    #[cold]
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Error::runtime(message).with_help(help).into()
    }

    #[cold]
    pub(crate) fn needs_memory(bytes: usize) -> Self {
        Self(Box::new(FaultKind::NeedsMemory(bytes)))
    }

    #[cold]
    pub(crate) fn argument(index: usize, wanted: &str, found: String) -> Self {
        Self(Box::new(FaultKind::Argument { index, wanted: wanted.to_owned(), found }))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(FaultKind::Error(error)))
    }
}
