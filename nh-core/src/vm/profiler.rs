//! Adds up the time that each function takes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use foldhash::fast::RandomState;
use nh_compiler::bytecode::{Chunk, Verified};

use super::Vm;

/// What one function has cost, from [`Vm::take_profile`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FunctionTime {
    /// The function's name.
    pub function: String,
    /// The file that declares the function.
    pub file: String,
    /// The line that the function starts on, counted from 1.
    pub line: usize,
    /// How many times the function was entered.
    pub calls: u64,
    /// The time spent in the function's own code, including the built-ins and host functions that
    /// it called but not other script functions.
    pub time: Duration,
}

pub(super) struct Profiler {
    /// What reading the clock adds to each stretch.
    overhead: Duration,
    /// The calls and time of each chunk, by its address. The entry holds the chunk, so that the
    /// address cannot be used again.
    functions: RefCell<HashMap<*const Chunk, (Verified, u64, Duration), RandomState>>,
}

impl Profiler {
    fn new() -> Self {
        let overhead = (0..100).map(|_| Instant::now().elapsed()).min().unwrap_or_default();
        Self { overhead, functions: RefCell::default() }
    }

    pub(super) fn start(&self) -> Instant {
        Instant::now()
    }

    /// Adds the time since `started` to `chunk`. If that stretch ended in a call, counts one call
    /// of `entered`.
    pub(super) fn stop(&self, started: Instant, chunk: &Verified, entered: Option<&Verified>) {
        self.add(chunk, 0, started.elapsed().saturating_sub(self.overhead));
        entered.into_iter().for_each(|callee| self.add(callee, 1, Duration::ZERO));
    }

    fn add(&self, chunk: &Verified, calls: u64, time: Duration) {
        let mut functions = self.functions.borrow_mut();
        let entry = functions
            .entry(&raw const **chunk)
            .or_insert_with(|| (chunk.clone(), 0, Duration::ZERO));
        (entry.1, entry.2) = (entry.1 + calls, entry.2 + time);
    }
}

impl Vm {
    /// Starts or stops timing scripts' functions. While it is on, calls are several times slower,
    /// and code that a reload has replaced is kept until the profile is taken.
    pub fn set_profiling(&mut self, is_on: bool) -> &mut Self {
        self.host.profiler = is_on.then(|| self.host.profiler.take().unwrap_or_else(Profiler::new));
        self
    }

    /// The functions that have run since this was last called, those that took the most time first.
    /// The versions of an edited function count as one.
    pub fn take_profile(&mut self) -> Vec<FunctionTime> {
        let taken =
            self.host.profiler.iter().flat_map(|profiler| profiler.functions.take().into_values());
        let mut by_name = HashMap::new();
        for (chunk, calls, time) in taken.filter(|(chunk, ..)| !chunk.is_bridge()) {
            let (file, line) = (chunk.file.path().to_owned(), chunk.file.line_of(chunk.span));
            let function = chunk.signature.name().to_owned();
            let key = (file.clone(), function.clone(), chunk.is_lambda().then_some(line));
            let sum = by_name.entry(key).or_insert(FunctionTime {
                function,
                file,
                line,
                calls: 0,
                time: Duration::ZERO,
            });
            (sum.calls, sum.time) = (sum.calls + calls, sum.time + time);
        }
        let mut profile: Vec<_> = by_name.into_values().collect();
        profile.sort_by(|a, b| b.time.cmp(&a.time).then_with(|| a.function.cmp(&b.function)));
        profile
    }
}
