//! Times everyday operations at N items and at ten times as many, to find any that is quadratic.

mod timing;

use std::process::ExitCode;

use nh_core::{Limits, Program, Vm};

use self::timing::{best_of_each, seconds};

/// Both fit in the processor's cache. Where only the smaller does, cache misses look like growth.
const SIZES: [i64; 2] = [1_000, 10_000];
const ROUNDS: usize = 41;
const MOST_GROWTH: f64 = 15.0;

/// Each file, with the text that starts the line of an operation.
const FILES: [(&str, &str, &str); 2] = [
    ("operations.nh", include_str!("../growth/operations.nh"), "#op_"),
    ("operations.dnh", include_str!("../growth/operations.dnh"), "function op_"),
];

/// The time of one call. A small size is called until it has handled as many items as the large one,
/// so that both make enough garbage for the collector to run.
fn time(program: &Program, name: &str, items: i64) -> f64 {
    let (mut vm, mut limits) = (Vm::new(), Limits::default());
    limits.fuel_per_frame = None;
    let script = vm.set_limits(limits).load(program).unwrap();
    let calls = SIZES[1] / items;
    let all = seconds(|| {
        for _ in 0..calls {
            let done: f64 = vm.call(script, &format!("op_{name}"), (items,)).unwrap();
            assert_eq!(done, items as f64, "{name}");
        }
    });
    all / calls as f64
}

fn main() -> ExitCode {
    let mut worst = 0.0_f64;
    println!("| File | Operation | {} items (ms) | Growth |\n|---|---|--:|--:|", SIZES[1]);
    for (file, source, mark) in FILES {
        let program = Vm::new().compiler().compile(file, source).unwrap();
        for name in source.lines().filter_map(|line| line.strip_prefix(mark)?.split('(').next()) {
            let [few, many] =
                best_of_each(ROUNDS, || SIZES.map(|items| time(&program, name, items)));
            println!("| {file} | {name} | {:.2} | {:.1} |", many * 1e3, many / few);
            worst = worst.max(many / few);
        }
    }
    println!("\nThe most that any grew is {worst:.1} times.");
    if worst <= MOST_GROWTH { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
