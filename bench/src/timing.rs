//! Times two things side by side.

use std::time::Instant;

pub(crate) fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// The two sides take turns, so noise falls on both alike.
pub(crate) fn best_of_each(rounds: usize, mut both: impl FnMut() -> [f64; 2]) -> [f64; 2] {
    (0..rounds)
        .map(|_| both())
        .fold([f64::INFINITY; 2], |best, new| [best[0].min(new[0]), best[1].min(new[1])])
}
