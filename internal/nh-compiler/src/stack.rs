//! Gives the stages that recurse a native stack of their own, so that the size of the caller's does
//! not matter.

use std::cell::Cell;
use std::thread;

/// The size of the stack. Only the part that is used takes memory.
const SIZE: usize = 64 << 20;
/// How much of that a parser may use. The rest is for later stages, whose frames may be larger.
const PARSER_SHARE: usize = SIZE / 8;
/// How much a parser may use of the caller's stack, where there are no threads, as on the web.
const SHARE_WITHOUT_THREADS: usize = 384 << 10;

thread_local! {
    static HAS_ROOM: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a thread with a large stack, and waits for it. If no thread can be made, it runs
/// here.
pub(crate) fn with_room<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if HAS_ROOM.get() {
        return work();
    }
    let mut work = Some(work);
    let done = thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(SIZE).spawn_scoped(scope, || {
            HAS_ROOM.set(true);
            work.take().map(|work| work())
        });
        worker.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    done.or_else(|| work.map(|work| work())).expect("the work has either been done or been left")
}

/// The bytes of this thread's stack that a parser may use.
pub(crate) fn parser_share() -> usize {
    if HAS_ROOM.get() { PARSER_SHARE } else { SHARE_WITHOUT_THREADS }
}
