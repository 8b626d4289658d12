//! Loads a script, and gives a running script new code without losing its state. A first load is a
//! reload in which everything is new.
//!
//! A reload keeps whatever the edit did not touch. Functions need no work: code and values refer to
//! a function by its slot, and every version of a script has the same slots. A global keeps its
//! value unless the edit affects its initialiser. The hard part is a task that is waiting in the
//! middle of code that has been replaced.
//!
//! # An edit to a waiting task
//!
//! ```text
//! 1  @task #volley() >
//! 2      angle := 0.
//! 3      loop >
//! 4          /fire/angle.
//! 5          angle += 7.
//! 6          /wait/20.        <- the task is here, and `angle` is 21
//! 7      <
//! 8  <
//! ```
//!
//! The new code may have other instructions and other registers, so the task's frame is read in the
//! words of the source: "at the wait on line 6, with `angle` = 21". The two versions are paired
//! line by line, as a diff would pair them, to find that wait again. What happens next depends on
//! where the edit is:
//!
//! - Change `7` to `9` on line 5. The loop will come round to that line, so the task *moves*: it
//!   gets a frame in the new code, at the same wait, with the same `angle` and the rest of its
//!   delay.
//! - Add `next := angle + 1.` above the wait, and read `next` below it. The task moves, but has no
//!   value for `next`, so it *catches up*: that one expression is run during the reload.
//! - Change `0` to `90` on line 2. The task has *left that line behind*, and its loop is endless, so
//!   it would never show the edit. It *restarts* with its first arguments. If the loop had an end, or
//!   if a saved game were being loaded, it would move, and the edit would be reported as not shown.
//!
//! # The steps
//!
//! [`script`] runs these in order, and [`report`] holds the account of them that the host is given.
//!
//! 1. [`edit`] pairs the declarations of the two versions. [`renames`] and [`moved_globals`] find those
//!    that were only renamed, so that they keep their slots.
//! 2. The new code is linked. [`globals`] runs the initialisers that the edit affects, with the help of
//!    [`staleness`], [`in_place`] and [`removed_fields`], and [`structs`] gives live structs their new
//!    fields. If either fails, the script is put back as it was, from a `vm::Checkpoint`. After this
//!    step the reload cannot fail.
//! 3. [`strings`] lists the edited strings for the host.
//! 4. [`tasks`] moves or restarts each task. [`alignment`] pairs the lines of two versions,
//!    [`landing`] finds the wait and the locals in the new one, [`behind`] looks for edits in code
//!    that has already run, and [`frames`] decides from these, in a [`plan`]. [`arguments`] follows a
//!    change of parameters, [`catch_up`] works out the locals that are new, and [`sleep`] shortens
//!    waits.
//! 5. [`set_up`] runs the lines that were added to set-up code, if they can stand alone.
//! 6. [`unshown`] names the edits to code that is not among what [`liveness`] finds, and [`doubts`]
//!    those that may mislead the new code about the old data.
//! 7. Tasks that had failed go on.
//!
//! A closure that no task is running needs no step: `vm::closures` gives it its new body when it is
//! next called. `docs/hot-reload.md` has the rules as a script's author sees them.

mod alignment;
mod arguments;
mod behind;
mod catch_up;
mod doubts;
mod edit;
mod frames;
mod globals;
mod in_place;
mod landing;
mod liveness;
mod moved_globals;
mod plan;
mod removed_fields;
mod renames;
mod report;
mod script;
mod set_up;
mod sleep;
mod staleness;
mod strings;
mod structs;
mod tasks;
mod unshown;

pub use report::{Caveat, CaveatKind, Reload, Restart};
pub(crate) use script::{TaskPolicy, add, cancel_tasks_after, load, reload, remove, unload};
pub(crate) use set_up::set_up;
