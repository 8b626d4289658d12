//! Times the frames of a game that holds a million objects and makes steady garbage, beside Luau.
//! Each run has a process of its own, so that none inherits another's allocator.

mod luau;

use std::process::Command;
use std::time::{Duration, Instant};

use nh_core::{Limits, Vm};

const FRAMES: usize = 10_000;
const BUDGET: Duration = Duration::from_millis(1);
const RUNS: [&str; 3] = ["nh", "nh with a budget of 1 ms", "Luau"];

const NH: &str = "world := []. seed := 1.
#fill() > for id in 0..1000000 > /push/world/{ id: id, x: 0.5, y: 0.5 }. < <
#frame() >
    total := 0.
    loop 500 >
        seed = seed * 48271 % 2147483647.
        at := seed % 1000000.
        world[at] = { id: world[at]->id + 1, x: 0.5, y: 0.5 }.
        for i in 0..4 > total += { trail: [at, i] }->trail[1] + world[at]->id. <
    <
    << total.
<";

const LUAU: &str = "local world, seed = {}, 1
for id = 0, 999999 do table.insert(world, { id = id, x = 0.5, y = 0.5 }) end
return function()
    local total = 0
    for _ = 1, 500 do
        seed = seed * 48271 % 2147483647
        local at = seed % 1000000 + 1
        world[at] = { id = world[at].id + 1, x = 0.5, y = 0.5 }
        for i = 0, 3 do total += ({ trail = { at, i } }).trail[2] + world[at].id end
    end
    return total
end";

fn nh(budget: Option<Duration>) -> Box<dyn FnMut() -> i64> {
    let (mut vm, mut limits) = (Vm::new(), Limits::default());
    limits.memory_bytes = 1 << 30;
    let script = vm.set_limits(limits).load_source("a.nh", NH).unwrap();
    vm.call::<()>(script, "fill", ()).unwrap();
    vm.set_collection_budget(budget);
    Box::new(move || {
        vm.begin_frame();
        vm.call(script, "frame", ()).unwrap()
    })
}

fn luau() -> Box<dyn FnMut() -> i64> {
    let lua = luau::optimising_luau();
    lua.sandbox(true).unwrap();
    let frame: mlua::Function = lua.load(LUAU).eval().unwrap();
    std::mem::forget(lua);
    Box::new(move || frame.call(()).unwrap())
}

fn main() {
    let mut frame =
        match std::env::args().nth(1).and_then(|run| RUNS.iter().position(|name| *name == run)) {
            Some(0) => nh(None),
            Some(1) => nh(Some(BUDGET)),
            Some(_) => luau(),
            None => return compare(),
        };
    let (mut times, mut total) = (Vec::new(), 0);
    for _ in 0..FRAMES {
        let started = Instant::now();
        total += frame();
        times.push(started.elapsed().as_secs_f64() * 1e3);
    }
    times.sort_by(f64::total_cmp);
    let mean = times.iter().sum::<f64>() / FRAMES as f64;
    let [p99, p999, worst] = [990, 999, 1000].map(|rank| times[FRAMES * rank / 1000 - 1]);
    println!("{total} {mean:.2} | {p99:.2} | {p999:.2} | {worst:.2}");
    std::mem::forget(frame);
}

fn compare() {
    println!("| Frame (ms) | Mean | 99% | 99.9% | Worst |\n|---|--:|--:|--:|--:|");
    let totals = RUNS.map(|run| {
        let output = Command::new(std::env::current_exe().unwrap()).arg(run).output().unwrap();
        let line = String::from_utf8(output.stdout).unwrap();
        let (total, times) =
            line.trim().split_once(' ').expect("a run prints its total and its times");
        println!("| {run} | {times} |");
        total.to_owned()
    });
    assert!(totals.iter().all(|total| *total == totals[0]), "the runs disagree: {totals:?}");
}
