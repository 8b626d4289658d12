//! Times reloading, saving and loading a script with many waiting tasks.

use std::time::Instant;

use nh_core::{Snapshot, Vm};

const ROUNDS: usize = 9;

fn source(edit: usize) -> String {
    format!(
        "#pause(ticks) > /wait/ticks. << {edit}. <
         @task #orbit(id) > state := {{ id: id, angle: 0.0 }}. loop > state->angle += {edit} + /pause/(1 + id % 7). < <
         #start(count) > for id in 0..count > /orbit/id. < <"
    )
}

fn timed<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let (started, result) = (Instant::now(), work());
    *best = best.min(started.elapsed().as_secs_f64() * 1e3);
    result
}

fn main() {
    println!(
        "| Tasks | Reload (ms) | Save | To RON | From RON | Load | RON (KiB) |\n|--:|--:|--:|--:|--:|--:|--:|"
    );
    for tasks in [1_000, 10_000] {
        let (mut vm, mut best, mut bytes) = (Vm::new(), [f64::INFINITY; 5], 0);
        let mut script = vm.load_source("a.nh", source(0)).unwrap();
        vm.call::<()>(script, "start", (tasks,)).unwrap();
        for edit in 1..=ROUNDS {
            assert!(vm.tick().is_empty());
            let program = vm.compiler().compile("a.nh", source(edit)).unwrap();
            assert_eq!(
                timed(&mut best[0], || vm.reload(script, &program)).unwrap().tasks_kept,
                tasks
            );
            let saved = timed(&mut best[1], || vm.save(&[script])).unwrap();
            let text = timed(&mut best[2], || saved.to_ron());
            let read = timed(&mut best[3], || Snapshot::from_ron(&text)).unwrap();
            script = timed(&mut best[4], || vm.restore(&read, &[script])).unwrap()[0];
            bytes = text.len();
        }
        println!(
            "| {tasks} | {} | {} |",
            best.map(|time| format!("{time:.1}")).join(" | "),
            bytes >> 10
        );
    }
}
