//! Calls to the host that are answered later.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::HostResult;
use crate::heap::Value;
use crate::vm::{Context, Fault, FaultKind};

/// Where an answer is left. A `Pending` and its `Answer` are the only owners, so each can tell from
/// the count that the other has gone.
type Slot<T> = Arc<Mutex<Option<T>>>;

/// What a host function returns to make the calling task wait for an [`Answer`].
///
/// ```
/// # use nh_core::{Pending, Vm};
/// let (questions, asked) = std::sync::mpsc::channel();
/// let mut vm = Vm::new();
/// vm.register("ask_name", move || {
///     let (pending, answer) = Pending::<String>::new();
///     questions.send(answer).map(|()| pending)
/// });
/// let script = vm.load_source("demo.nh", r#"#main() => "Hello, " + /ask_name/."#)?;
/// let main = vm.start(script, "main", ())?;
/// asked.recv().unwrap().give("Ada".to_owned());
/// assert!(vm.tick().is_empty());
/// assert_eq!(vm.result::<String>(&main)?.as_deref(), Some("Hello, Ada"));
/// # Ok::<(), nh_core::Error>(())
/// ```
#[must_use = "return it from the host function"]
pub struct Pending<T>(Slot<T>);

/// Lets a waiting task go on, at its script's next tick. It may be sent to another thread. Dropping
/// it unanswered makes the call fail.
pub struct Answer<T>(Slot<T>);

impl<T> Pending<T> {
    /// Makes a `Pending` for the host function to return, and the [`Answer`] that will end its
    /// wait.
    pub fn new() -> (Self, Answer<T>) {
        let slot = Slot::default();
        (Self(slot.clone()), Answer(slot))
    }

    /// Makes the task wait, and gives the answer to `convert` when it comes.
    #[doc(hidden)]
    pub fn suspend(
        self,
        convert: for<'gc> fn(T, &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault>,
    ) -> Fault
    where
        T: 'static,
    {
        let poll = move || -> Option<crate::vm::Reply> {
            let is_abandoned = Arc::strong_count(&self.0) == 1;
            match self.0.lock().unwrap_or_else(PoisonError::into_inner).take() {
                Some(value) => Some(Box::new(move |context| convert(value, context))),
                None if is_abandoned => Some(Box::new(|_| {
                    Err(Fault::new(
                        "the host will never answer this call",
                        "it dropped the request",
                    ))
                })),
                None => None,
            }
        };
        FaultKind::Await(Box::new(poll)).into()
    }
}

impl<T: HostResult + 'static> HostResult for Pending<T> {
    fn into_result<'gc>(self, _: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        Err(self.suspend(T::into_result))
    }
}

impl<T> Answer<T> {
    /// Gives the call its result.
    pub fn give(self, value: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    }

    /// Whether a task still waits for this answer. None does once the task has been cancelled or
    /// restarted, or its script has ended.
    pub fn is_awaited(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl<T> fmt::Debug for Pending<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pending")
    }
}

impl<T> fmt::Debug for Answer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Answer")
    }
}
