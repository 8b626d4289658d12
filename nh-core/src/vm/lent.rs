//! Holds a `&mut` that the host has lent, without a lifetime on the VM.
//!
//! # Invariants
//! 1. The slot is full only while [`Lent::lend`] is running, which holds the real reference. Its
//!    guard shares the slot, so it empties it even if the VM is moved or a panic passes.
//! 2. [`Lent::borrow`] empties the slot while its borrow lasts, so there is never a second one.
//! 3. A [`Borrowed`] is kept only inside a call from a script, which ends before the loan does.

use std::any::TypeId;
use std::cell::Cell;
use std::ptr::NonNull;
use std::rc::Rc;

/// The type and address of what is lent, if anything is.
type Loan = Option<(TypeId, NonNull<()>)>;

/// The slot that holds the loan.
#[derive(Default)]
pub(crate) struct Lent(Rc<Cell<Loan>>);

/// A loan that has been taken out of its slot. Dropping this puts it back.
pub(crate) struct Borrowed<'a> {
    slot: &'a Cell<Loan>,
    loan: Loan,
}

impl Drop for Borrowed<'_> {
    #[inline]
    fn drop(&mut self) {
        self.slot.set(self.loan);
    }
}

impl Lent {
    /// Another reference to the same slot.
    pub(crate) fn share(&self) -> Self {
        Self(self.0.clone())
    }

    /// Lends `context` while `run` runs, and then puts back any earlier loan.
    pub(crate) fn lend<C: 'static, T>(&self, context: &mut C, run: impl FnOnce() -> T) -> T {
        let loan = self.0.replace(Some((TypeId::of::<C>(), NonNull::from(context).cast())));
        let _earlier = Borrowed { slot: &self.0, loan };
        run()
    }

    /// Takes the loan out of the slot until the result is dropped.
    #[inline]
    pub(crate) fn borrow(&self) -> Borrowed<'_> {
        Borrowed { slot: &self.0, loan: self.0.take() }
    }
}

impl Borrowed<'_> {
    /// The lent reference. `None` if nothing is lent, or if what is lent is not a `C`.
    #[inline]
    pub(crate) fn get<C: 'static>(&mut self) -> Option<&mut C> {
        let (_, pointer) = self.loan.filter(|loan| loan.0 == TypeId::of::<C>())?;
        // SAFETY: the type is the one lent, the loan is live (1 and 3), and it is ours alone (2).
        Some(unsafe { pointer.cast().as_mut() })
    }
}
