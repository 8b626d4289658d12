//! Gives the stages that recurse a native stack of their own, so that the size of the caller's does
//! not matter.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The size of the stack. Only the part that is used takes memory.
const SIZE: usize = 64 << 20;
/// How much of that a parser may use. The rest is for later stages, whose frames may be larger.
const PARSER_SHARE: usize = SIZE / 8;
/// How much a parser may use of the caller's stack, where there are no threads, as on the web.
const SHARE_WITHOUT_THREADS: usize = 384 << 10;

thread_local! {
    static HAS_ROOM: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a large stack. If none can be had, it runs on this one.
pub(crate) fn with_room<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if HAS_ROOM.get() {
        return work();
    }
    let mut work = Some(work);
    let done = on_new_stack(|| {
        HAS_ROOM.set(true);
        let done = catch_unwind(AssertUnwindSafe(|| work.take().map(|work| work())));
        HAS_ROOM.set(false);
        done
    });
    let done = done.and_then(|done| done.unwrap_or_else(|panic| resume_unwind(panic)));
    done.or_else(|| work.map(|work| work())).expect("the work has either been done or been left")
}

/// Switches this thread's stack. A new thread would get a new heap from glibc, and growing that
/// makes compiling a fifth slower.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn on_new_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    Some(corosensei::on_stack(corosensei::stack::DefaultStack::new(SIZE).ok()?, work))
}

/// Runs `work` on a new thread, and waits for it.
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
fn on_new_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(SIZE).spawn_scoped(scope, work).ok()?.join().ok()
    })
}

/// The bytes of this thread's stack that a parser may use.
pub(crate) fn parser_share() -> usize {
    if HAS_ROOM.get() { PARSER_SHARE } else { SHARE_WITHOUT_THREADS }
}
